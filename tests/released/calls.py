"""The Python calls whose results are recorded, by the name of their test.

Each runs among the files of `inputs.py`. Every public attribute of what it returns is recorded.
Arguments are passed by position where the release allowed it, because callers do so too.
"""

import dataclasses
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import obspy

import qinvert

from .inputs import FORMAT_1

DISTANCES_KM = [0, 12, 45, 130]
FREQUENCIES_HZ = np.array([0.5, 2.0, 8.0])
CELL_TOPS_KM = [0, 2, 7, 20]


def model(name="crust.csv"):
    return qinvert.read_velocity_model(name)


def run(table="kappa.csv", **options):
    return qinvert.invert(table, "crust.csv", layer_thickness_km=6, weight=2, **options)


def q_model():
    return qinvert.QModel.from_q([0, 3, 9], [120, np.inf, 400])


def blocky_run():
    """Its sizes at small weights are what the solver leaves of zero, and differ by machine."""
    found = qinvert.invert("kappa.csv", "crust.csv", layer_thickness_km=3, penalty="blocky")
    return {"q_model": found.q_model, "weight": found.weight, "rms_s": found.tradeoff.rms_s}


def ray_matrices(trace):
    rays = trace(model("mountain.csv"), DISTANCES_KM, 6, 0.1, phase="P")
    return {
        "count": len(rays),
        "times": rays.layer_times(CELL_TOPS_KM),
        "lengths": rays.layer_lengths(CELL_TOPS_KM),
    }


def velocity_model_methods():
    gradients = qinvert.VelocityModel([0, 4], [5.0, 6.0], [2.9, 3.5], [0.1, 0], [0.05, 0])
    velocity, gradient = gradients.profile("P")
    return {
        "columns": gradients.columns(),
        "velocity": velocity,
        "gradient": gradient,
        "at_depths": gradients.velocity_at([0, 2, 4, 9]),
        "replaced": dataclasses.replace(gradients, qs=np.array([50.0, 500.0])),
    }


def q_model_methods():
    return {"at": q_model().q_inverse_at([1, 3, 20]), "mean": q_model().mean_q_inverse(1, 12)}


def observations_methods():
    data = qinvert.read_observations("kappa.csv")
    return {
        "count": len(data),
        "has": ["a0" in data, "f1_hz" in data],
        "column": data["station"],
        "taken": data.take([5, 0]),
        "selected": data.select(station="AAA", distance_km=(5, 50), source_depth_km=(3, 13)),
    }


def source_methods():
    source = qinvert.Source(shape="savage", moment_n_m=1e18, length_km=8)
    return {"corners": source.corners_hz(3.5), "rate": source.moment_rate(FREQUENCIES_HZ, 3.5)}


def decay_methods():
    decay = qinvert.Decay(q0=180, hinge_mw=6.2)
    return {
        "branches": decay.branches(np.array([5.0, 7.0])),
        "loss": decay.log10_loss(150.0, FREQUENCIES_HZ),
        "ratio": decay.log10_ratio(7.0, 40.0, FREQUENCIES_HZ),
    }


def kappa_fit(method, **options):
    frequency_hz = np.arange(1, 161) / 4
    shapes = {
        "acceleration": 1,
        "displacement": frequency_hz**2,
        "brune": frequency_hz**2 / (frequency_hz**2 + 6**2),
    }
    ripple = np.exp(0.1 * np.sin(7 * frequency_hz))
    amplitude = 3 * shapes[method] * np.exp(-np.pi * 0.03 * frequency_hz) * ripple
    fit = qinvert.fit_kappa(frequency_hz, amplitude, (2, 30), method=method, **options)
    return {"fit": fit, "curve": fit.log_amplitude(FREQUENCIES_HZ)}


def measure_obspy_objects():
    return qinvert.measure(
        obspy.read("network/*.mseed"),
        stations=obspy.read_inventory("stations.xml"),
        events=obspy.read_events("events.xml"),
        fsa_hz=[2, 5],
    )


def bootstrap_in_parallel():
    steps = []
    with ThreadPoolExecutor(2) as executor:
        found = qinvert.bootstrap(
            run(), members=4, executor=executor, progress=lambda *step: steps.append(step)
        )
    done, total = steps[-1]
    return {"found": found, "finished": done == total}


def run_saved_and_read():
    result = run(station_terms=True)
    stations = qinvert.invert_each_station("kappa.csv", "crust.csv", layer_thickness_km=6)
    appraisals = [qinvert.seismicity(result)]
    qinvert.save_run(result, "saved-run", appraisals=appraisals, stations=stations, report=False)
    qinvert.add_appraisal("saved-run", qinvert.score(result, q_model()), report=False)
    return {"files": file_names("saved-run"), "run": qinvert.read_run("saved-run")}


def scaling_saved_and_read():
    qinvert.save_scaling(qinvert.fit_scaling("spectra.csv"), "saved-scaling", report=False)
    return {"files": file_names("saved-scaling"), "fit": qinvert.read_scaling("saved-scaling")}


def table6_saved_and_read():
    qinvert.save_scaling(qinvert.published_scaling("table6"), "saved-table6", report=False)
    return qinvert.read_scaling("saved-table6")


def posterior():
    """The only case that runs the sampler."""
    stored = qinvert.read_run(FORMAT_1 / "posterior-run")
    return qinvert.posterior(stored, [(0, 3), (3, 12)], level=0.8, kappa0_depth_km=6, draws=400)


SAMPLED = [
    *("level", "top_km", "bottom_km", "kappa0_depth_km", "settings"),
    *("t_star_s", "t_star_high_s", "kappa0_s", "kappa0_low_s", "kappa0_high_s", "row_sd_s"),
]
"""What is recorded of the posterior: its settings, and what so few draws are enough to find."""


def measurement_saved():
    qinvert.save_measurement(qinvert.measure("small-records"), "saved-measurement", report=False)
    return {"files": file_names("saved-measurement")}


def borehole_saved():
    qinvert.save_borehole(qinvert.analyse_borehole("borehole"), "saved-borehole", report=False)
    return {"files": file_names("saved-borehole")}


def file_names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


CALLS = {
    "bundled-models": lambda: {"files": list(qinvert.bundled_models())},
    "read-velocity-model": lambda: model("mountain.csv"),
    "read-velocity-model-site": lambda: qinvert.read_velocity_model("soil.csv", site=True),
    "read-q-model": lambda: qinvert.read_q_model("q.csv"),
    "read-observations": lambda: qinvert.read_observations("near.csv", use_errors=False),
    "read-observations-dict": lambda: qinvert.read_observations(
        {"far": [5, 20], "decay": [11, 19]}, columns={"distance_km": "far", "kappa_ms": "decay"}
    ),
    "velocity-model-methods": velocity_model_methods,
    "q-model": q_model,
    "q-model-methods": q_model_methods,
    "observations-methods": observations_methods,
    "source-methods": source_methods,
    "decay-methods": decay_methods,
    "trace": lambda: qinvert.trace(model(), DISTANCES_KM, 12),
    "trace-direct": lambda: qinvert.trace(model(), DISTANCES_KM, [1, 3, 9, 25], rays="direct"),
    "trace-matrices": lambda: ray_matrices(qinvert.trace),
    "trace-arrivals": lambda: qinvert.trace_arrivals(model(), DISTANCES_KM, 6, window_s=3),
    "trace-arrivals-matrices": lambda: ray_matrices(partial(qinvert.trace_arrivals, window_s=1)),
    "forward": lambda: qinvert.forward({"distance_km": DISTANCES_KM}, model(), q_model()),
    "invert": lambda: run(station_terms=True),
    "invert-each-station": lambda: qinvert.invert_each_station(
        "near.csv", "crust.csv", shallow="soil.csv", layer_thickness_km=6
    ),
    "appraise": lambda: {found.name: found for found in qinvert.appraise(run("near.csv"), seed=1)},
    "bounds": lambda: qinvert.bounds(run(), [(0, 6), (0, 12)]),
    "resolution": lambda: qinvert.resolution(run(), checker_km=6),
    "bootstrap-in-parallel": bootstrap_in_parallel,
    "force": lambda: qinvert.force(run(), (0, 6), [100, np.inf]),
    "score": lambda: qinvert.score(run(), q_model()),
    "layers": lambda: qinvert.layers(run(), most=2),
    "perturb": lambda: qinvert.perturb(run(), members=2),
    "seismicity": lambda: qinvert.seismicity(run(), [2, 5, 6, 7, 11]),
    "q-ratio": lambda: qinvert.q_ratio(run(), run("kappa-p.csv", phase="P"), members=4),
    "total-q": lambda: qinvert.total_q(run(), c=0.01),
    "trend": lambda: qinvert.trend("kappa.csv", by="station"),
    "fit-kappa-acceleration": partial(kappa_fit, "acceleration"),
    "fit-kappa-displacement": partial(kappa_fit, "displacement"),
    "fit-kappa-brune": partial(kappa_fit, "brune"),
    "measure-obspy-objects": measure_obspy_objects,
    "invert-a-measurement": lambda: run(qinvert.measure("records", keep_plots=False).kappa).q_model,
    "site-response": lambda: qinvert.site_response(model("mcgee-creek"), FREQUENCIES_HZ),
    "analyse-borehole": lambda: qinvert.analyse_borehole("borehole", profile="soil.csv"),
    "fourier-spectrum": lambda: qinvert.fourier_spectrum(
        FREQUENCIES_HZ, qinvert.Source(mw=6), 90, 8, q=q_model(), model=model(), rays="direct"
    ),
    "fit-scaling": lambda: qinvert.fit_scaling("spectra.csv", decay=qinvert.Decay(q0=200)),
    "published-scaling": lambda: qinvert.published_scaling(),
    "published-scaling-table6": lambda: qinvert.published_scaling("table6"),
    "predict-scaling": lambda: qinvert.predict_scaling(qinvert.published_scaling(), [6, 7], 80),
    "run-saved-and-read": run_saved_and_read,
    "scaling-saved-and-read": scaling_saved_and_read,
    "measurement-saved": measurement_saved,
    "borehole-saved": borehole_saved,
    "table6-saved-and-read": table6_saved_and_read,
    "posterior": posterior,
    "invert-blocky": blocky_run,
    "invert-without-checks": lambda: run(checks=False),
    "fit-kappa-alpha": partial(kappa_fit, "brune", alpha=0.3),
    "measure-joint-spectra": lambda: qinvert.measure(
        "amplitudes.csv", spectra=True, method="joint", alpha=0.2, amplification="site-curves.csv"
    ),
    "trend-least-squares": lambda: qinvert.trend("kappa.csv", by="station", least_squares=True),
    "site-response-q-exponent": lambda: qinvert.site_response(
        "mcgee-creek", FREQUENCIES_HZ, q_exponent=0.5
    ),
    "predict-scaling-stress-drop": lambda: qinvert.predict_scaling(
        qinvert.published_scaling(), 6, 80, stress_drop_mpa=8
    ),
}

# Three functions of the first release took `**options`, so their signatures do not say which
# keywords they accepted. Each is passed with a value other than its default, so that it cannot just
# be ignored.

EACH_STATION_KEYWORDS = {
    "geometry": {"phase": "P", "model": "mountain.csv", "datum": "surface"},
    "direct": {"data": "three-stations.csv", "source_depth_km": 7, "rays": "direct"},
    "window": {"rays": "window", "band_hz": (5, 20), "window_s": 2, "weight": 2},
    "eikonal": {"data": "near.csv", "rays": "eikonal", "grid_km": 1},
    "cells": {"layer_thickness_km": 4, "max_depth_km": 36, "grid_km": 1, "station_terms": True},
    "huber": {"data": "outliers.csv", "misfit": "huber", "penalty": "difference", "weight": 5},
    "smooth_km": {"smooth_km": 10},
}
BOREHOLE_KEYWORDS = {
    "geometry": {
        "depth_km": 0.05,
        "orientation_deg": 30,
        "back_azimuth_deg": 70,
        "incidence_deg": 30,
    },
    "spectra": {
        "window_s": 4,
        "band_hz": (1, 12),
        "smoothing": "boxcar",
        "smooth_decades": 0.04,
        "low_pass_hz": 6,
    },
    "fit": {"fit_q": [[1, 2]], "fit_vs": [[1, 2]]},
}
SCALING_NAMES = ["event", "station", "mw", "hypocentral_km", "fsa_1", "fsa_3", "fsa_10"]
SCALING_KEYWORDS = {
    "columns": {"table": "spectra-odd-headers.csv", "columns": {"mw": "size"}},
    "names-encoding": {
        "table": "spectra-no-header.csv",
        "names": SCALING_NAMES,
        "encoding": "utf-16",
    },
    "sheet": {"table": "spectra.xlsx", "sheet": "rows"},
}


def each_station_with(keywords):
    usual = {"data": "kappa.csv", "model": "crust.csv", "layer_thickness_km": 6}
    results = qinvert.invert_each_station(**usual | keywords)
    return {
        station: {"q_inverse": result.q_model.q_inverse, "rms_s": result.rms_s}
        for station, result in results.items()
    }


def borehole_with(keywords):
    found = qinvert.analyse_borehole("borehole", profile="soil.csv", **keywords)
    return {
        "settings": found.settings,
        "events": found.tables["events"],
        "ratio": found.tables["ratio"],
        "traces": found.tables["traces"],
        "delta_kappa_s": found.delta_kappa_s,
        "fit": found.tables.get("fit", {}),
    }


def scaling_with(keywords):
    return qinvert.fit_scaling(**keywords).coefficients


for name, keywords in EACH_STATION_KEYWORDS.items():
    CALLS[f"keyword-invert-each-station-{name}"] = partial(each_station_with, keywords)
for name, keywords in BOREHOLE_KEYWORDS.items():
    CALLS[f"keyword-analyse-borehole-{name}"] = partial(borehole_with, keywords)
for name, keywords in SCALING_KEYWORDS.items():
    CALLS[f"keyword-fit-scaling-{name}"] = partial(scaling_with, keywords)
