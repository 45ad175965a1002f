"""Repeat the validation figures: `python -m benchmarks.accuracy [NAME ...]`."""

import sys
from pathlib import Path

import numpy as np
import obspy

import qinvert
from tests.synthetic import ANZA, borehole_pair, kappa_table, q_error, record, survey

from .wavenumber import window_power

MODEL = qinvert.read_velocity_model("hadley-kanamori")
FULL_WAVE = Path(__file__).parents[1] / "examples" / "full-wave"
CONSTANT = ([0], [700])


def label(earth):
    return " / ".join(f"{q:g}" for q in earth[1])


def weights():
    """Median (90th percentile) error of q over 0-18 km, in 30 trials."""
    for earth in ANZA, ([0, 3, 12], [30, 800, 1000]), CONSTANT:
        errors, cornerless = {}, 0
        for seed in range(30):
            data = qinvert.read_observations(kappa_table(seed, earth))
            curve = qinvert.invert(data, MODEL, checks=False).tradeoff
            cornerless += curve.rules["lcurve"] is None
            for rule, tried in [*((rule, [rule]) for rule in curve.rules), ("best", curve.weight)]:
                found = (
                    qinvert.invert(data, MODEL, weight=weight, checks=False).q_model
                    for weight in tried
                )
                errors.setdefault(rule, []).append(min(q_error(model, earth) for model in found))
        cells = ", ".join(
            f"{k} {np.median(v):.2f} ({np.percentile(v, 90):.2f})" for k, v in errors.items()
        )
        print(f"{label(earth)}: {cells}; no corner in {cornerless}")
        assert np.median(errors["auto"]) <= 1.4 * np.median(errors["best"]) + 0.02
    declared = sum(
        qinvert.invert(kappa_table(seed, CONSTANT), MODEL, checks=False).structure_required
        for seed in range(300)
    )
    print(f"structure declared on the constant Earth in {declared} of 300 trials")
    assert declared <= 21


def bounds():
    """How wide the 95% bounds are. benchmarks.coverage has how often they hold."""
    for earth in ANZA, ([0, 5, 12], [125, np.inf, 850]), CONSTANT:
        truth, widths = qinvert.QModel.from_q(*earth).mean_q_inverse(0, 5), []
        for seed in range(15):
            table = kappa_table(seed, earth) | {"kappa_error_s": 0.004}
            found = qinvert.bounds(qinvert.invert(table, MODEL, checks=False), [(0, 5)]).table
            widths.append((found["q_inverse_high"][0] - found["q_inverse_low"][0]) / truth)
        print(f"{label(earth)}: the top 5 km is {np.median(widths):.2f} of the truth wide")


def appraisal():
    """Forced Q, layers and the Huber misfit, in 30 trials each."""
    for earth, value, count, noise in (
        (ANZA, 1500, 400, 0.004),
        (([0, 5], [800, 1200]), 1200, 400, 0.004),
        (([0, 5], [800, 1200]), 1200, 100, 0.01),
    ):
        runs = [
            qinvert.invert(kappa_table(seed, earth, count, noise), MODEL, checks=False)
            for seed in range(30)
        ]
        tables = [qinvert.force(run, (0, 5), [value]).table for run in runs]
        rise = np.median(
            [table["rms_s"][0] / run.rms_s for table, run in zip(tables, runs, strict=True)]
        )
        rejected = sum(table["rejected"][0] for table in tables)
        print(
            f"{label(earth)}, {count} rays, noise {noise}: forcing {value} multiplies the misfit "
            f"by {rise:.3f}; rejected {rejected} times"
        )
    right = 0
    for seed in range(30):
        table = qinvert.layers(
            qinvert.invert(kappa_table(seed, count=2000, model="anza"), "anza", checks=False)
        ).table
        tops = table["top_km"][table["supported"]]
        right += len(tops) == 3 and np.abs(tops - ANZA[0]).max() <= 1
    print(f"three layers found to 1 km in {right} trials")
    errors = []
    for seed in range(30):
        table = kappa_table(seed)
        clean = qinvert.invert(table, MODEL, checks=False)
        table["kappa_s"][::20] += np.random.default_rng(seed).uniform(0.05, 0.15, 20)
        fits = [
            clean,
            *(
                qinvert.invert(table, MODEL, misfit=misfit, checks=False)
                for misfit in ("huber", "squares")
            ),
        ]
        errors.append([q_error(fit.q_model, ANZA) for fit in fits])
    print(
        "error of q: clean {:.2f}; with 5% outliers, Huber {:.2f} and squares {:.2f}".format(
            *np.median(errors, axis=0)
        )
    )


EARTHS = {  # tops, Vs, density, Q
    "hadley-kanamori": (
        [0, 5.5, 16, 32],
        [3.18, 3.64, 3.87, 4.5],
        [2.5, 2.75, 2.9, 3.3],
        [250, 1200, 600, 1000],
    ),
    "gil7": (
        [0, 1, 3, 4, 5, 17, 25],
        [1.5, 2.4, 2.78, 3.18, 3.4, 3.98, 4.52],
        [2.28, 2.28, 2.58, 2.58, 2.68, 3, 3.26],
        [50, 100, 200, 200, 600, 300, 800],
    ),
    "cus": (
        [0, 1, 10, 20, 40],
        [2.89, 3.52, 3.7, 3.87, 4.7],
        [2.5, 2.73, 2.82, 2.9, 3.36],
        [100, 800, 2000, 1500, 1000],
    ),
    "low-velocity zone": (
        [0, 2, 8, 13, 19, 35],
        [2.7, 3.4, 3.6, 3.4, 3.85, 4.55],
        [2.3, 2.65, 2.75, 2.7, 2.9, 3.3],
        [120, 500, 1000, 250, 900, 900],
    ),
}


def full_wave_kappa(earth, rows, changes=(0,)):
    """κ by wavenumber integration, from the power averaged over small changes of the velocities."""
    top, vs, density, q = map(np.array, earth)
    kappa = np.empty(len(rows))
    for depth in np.unique(rows["source_depth_km"]):
        own, total = rows["source_depth_km"] == depth, 0
        for change in changes:
            speeds, distance = vs * (1 + change), rows.distance_km[own]
            first = qinvert.trace(
                qinvert.VelocityModel(top, vs_km_s=speeds), distance, depth
            ).time_s
            frequency, power = window_power(top, speeds, density, q, depth, distance, first)
            total = total + power
        kappa[own] = -np.polyfit(frequency, np.log(total).T, 1)[0] / (2 * np.pi)
    return kappa


def full_wave():
    """Against full-wave κ: the rms error of κ from the true Q, and the error of q over 0-24 km."""
    rows, model = (
        qinvert.read_observations(FULL_WAVE / "kappa.csv"),
        qinvert.read_velocity_model(FULL_WAVE / "model.csv"),
    )
    given = (
        model.top_km,
        model.vs_km_s,
        model.density_g_cm3,
        qinvert.read_q_model(FULL_WAVE / "q-true.csv").q,
    )
    for name, earth in {"examples/full-wave": given, **EARTHS}.items():
        top, vs, density, q = earth
        table = rows.columns | ({} if earth is given else {"kappa_s": full_wave_kappa(earth, rows)})
        model, cells = qinvert.VelocityModel(top, vs_km_s=vs, density_g_cm3=density), []
        for rays in "first", "window":
            predicted = qinvert.forward(table, model, qinvert.QModel.from_q(top, q), rays=rays)
            error = q_error(
                qinvert.invert(table, model, rays=rays, checks=False).q_model, (top, q), 24
            )
            cells.append(
                f"{rays} {np.sqrt(np.mean((predicted - table['kappa_s']) ** 2)):.4f} s, {error:.2f}"
            )
        blocky = q_error(
            qinvert.invert(table, model, rays="window", penalty="blocky", checks=False).q_model,
            (top, q),
            24,
        )
        print(f"{name}: {'; '.join(cells)}; window and blocky {blocky:.2f}")
        if earth is given:
            own = full_wave_kappa(earth, rows) - rows.kappa_s
            # Changes of 0.5% shift the arrivals' phases and hardly their energies.
            changes = 0.005 * np.random.default_rng(0).standard_normal((4, len(vs)))
            mixed = full_wave_kappa(earth, rows, [*changes, *-changes]) - predicted
            print(f"  our integration is {np.sqrt(np.mean(own**2)):.4f} s from that table")
            print(
                f"  the window model is {np.sqrt(np.mean(mixed**2)):.4f} s from power averaged "
                "over 8 phase draws"
            )


def eikonal():
    """The median and 95th percentile difference of κ from that of exact rays, in percent."""
    rows, q = survey(0), qinvert.QModel.from_q(*ANZA)
    for model in "hadley-kanamori", "northridge", "anza":
        exact, cells = qinvert.forward(rows, model, q), []
        for grid in 0.8, 0.4, 0.2, 0.1, 0.05:
            error = 100 * np.abs(
                qinvert.forward(rows, model, q, rays="eikonal", grid_km=grid) / exact - 1
            )
            cells.append("{} km {:.2f} ({:.2f})".format(grid, *np.percentile(error, [50, 95])))
        print(f"{model}: {', '.join(cells)}")


def measuring():
    """The bias of κ, and how often its 68% error holds the truth, on 1,000 stochastic records."""
    for noise, band in (1e-7, None), (3e-3, (3, 38)):
        for kappa in 0.005, 0.02, 0.05, 0.1:
            stream = obspy.Stream(
                [trace for seed in range(1000) for trace in record(seed, kappa, noise=noise)]
            )
            table = qinvert.measure(stream, band_hz=band, keep_plots=False).kappa
            miss = table["kappa_s"] - kappa
            held = 100 * np.mean(np.abs(miss) < table["kappa_error_s"])
            print(
                f"noise {noise:g}, kappa {kappa}: kept {len(miss)}, bias {miss.mean():+.5f} s, "
                f"held {held:.0f}%, band to {np.median(table['f2_hz']):.0f} Hz"
            )


def boreholes():
    """The largest errors over 50 synthetic pairs with noise."""
    guess, errors = qinvert.VelocityModel([0, 0.06], vs_km_s=[0.3, 1.5], qs=[40, np.inf]), []
    for seed in range(50):
        found = qinvert.analyse_borehole(
            borehole_pair(seed, 47 * seed, noise=0.02), profile=guess, fit_q=[[1]]
        )
        turn = (found.orientation_deg - 47 * seed + 180) % 360 - 180
        errors.append(
            [
                turn,
                100 * (found.interval_velocity_km_s / 0.3 - 1),
                10 * (found.tables["fit"]["value"][0] - 10),
            ]
        )
    print(
        "orientation {:.1f} degrees, interval velocity {:.1f}%, Q {:.1f}%".format(
            *np.abs(errors).max(axis=0)
        )
    )


if __name__ == "__main__":
    studies = {
        f.__name__: f
        for f in (weights, bounds, appraisal, full_wave, eikonal, measuring, boreholes)
    }
    for name in sys.argv[1:] or studies:
        print(f"\n{name}: {studies[name].__doc__}", flush=True)
        studies[name]()
