"""The sampler against two independent programs."""

import emcee
import numpy as np
import pandas
import pytest
import statsmodels.formula.api as statsmodels
from scipy import stats
from scipy.special import logsumexp

from qinvert.inference import linear_terms, q_prior, site_prior
from qinvert.inference.arrivals import WindowArrivals
from qinvert.inference.crossed import Grouping
from qinvert.inference.crust import Fields
from qinvert.inference.model import HierarchicalModel
from qinvert.inference.noise import TAIL_PRIOR, Noise
from qinvert.inference.sampler import sample_model
from qinvert.inference.scales import LogNormal
from qinvert.inversion.mesh import Mesh

# Two cells, with one change between them. The second is the anchor.
TWO_CELLS = q_prior.QPrior(shapes=np.array([[1.0], [0.0]]), thresholds=np.array([[0.8], [1.5]]))
SD = LogNormal(0.006, 0.5)
FLOOR, STATED, ERROR = LogNormal(0.004, 0.5), LogNormal(1.0, 0.4), LogNormal(1.0, 0.4)


def single_rays(times, fine_errors):
    """The fields of rows that each have one ray, in two Earths that are alike."""
    rows, cells = times.shape
    basis = np.linalg.qr(np.column_stack([np.ones(rows), times, fine_errors]))[0]
    earth = WindowArrivals(
        counts=np.ones(rows, dtype=int),
        times_s=times.astype(np.float32),
        energy=np.ones(rows),
        frequency_hz=np.repeat([[5.0], [20.0]], rows, axis=1),
    )
    return Fields(
        basis=basis,
        site=basis.sum(axis=0),
        broad_errors=np.zeros((1, basis.shape[1])),
        fine_errors=fine_errors.T @ basis,
        windows=WindowArrivals.join([earth, earth]),
        mesh=Mesh(np.arange(cells), 1, np.full(cells, np.nan)),
        of_nodes=basis,
        of_cells=np.zeros((cells, basis.shape[1])),
        errors_of_nodes=np.zeros((0, *basis.shape)),
    )


def small_case(station):
    random = np.random.default_rng(3)
    count = len(station)
    event = np.arange(count) // (count // 2)
    times = np.column_stack([random.uniform(1.5, 4, count), random.uniform(1, 35, count)])
    wave = 0.004 * np.sin(times[:, 1:] / 8)
    stated_s = random.uniform(0.001, 0.005, count)
    kappa = times @ [1 / 200, 1 / 900] + 0.015 + random.normal(0, 0.006, count)[station]
    kappa += random.normal(0, 0.004, count)
    kappa[2] += 0.03  # an outlier
    return HierarchicalModel(
        kappa=kappa,
        fields=single_rays(times, wave),
        q_prior=TWO_CELLS,
        fine_prior=ERROR,
        groupings={
            "station": Grouping(station, np.ones((count, 1)), (SD,)),
            "event": Grouping(event, np.ones((count, 1)), (SD,)),
        },
        noise=Noise(np.square([np.ones(count), stated_s]), (FLOOR, STATED)),
        mean_times=times.mean(axis=0),
    )


def natural(model, walkers):
    """The model's quantities from standard normal numbers, with nothing integrated out."""
    change, roughness, anchor, site, *rest = walkers.T
    priors = (SD, SD, ERROR, FLOOR, STATED, TAIL_PRIOR)
    station_sd, event_sd, error_size, floor, stated, tail = (
        prior.median * np.exp(prior.log_sd * normal)
        for prior, normal in zip(priors, rest, strict=False)
    )
    error, *terms = rest[len(priors) :]

    def step(beyond, slope):
        sharpness = q_prior.STEP_SHARPNESS
        return slope * np.log1p(np.exp(sharpness * beyond)) / sharpness

    smooth = q_prior.ROUGHNESS.median * np.exp(q_prior.ROUGHNESS.log_sd * roughness) * change
    deep = np.exp(q_prior.ANCHOR_Q.log_sd * anchor) / q_prior.ANCHOR_Q.median
    return {
        "shallow": deep * np.exp(smooth + step(change - 0.8, 2.0) - step(-change - 1.5, 2.6)),
        "deep": deep,
        "site": 0.02 * np.abs(site),
        "station_sd": station_sd,
        "event_sd": event_sd,
        "error_size": error_size,
        "error": error_size * error,
        "floor": floor,
        "stated": stated,
        "freedom": 1 + tail,
        "events": event_sd * np.array(terms[:2]),
        "stations": station_sd * np.array(terms[2:]),
    }


def log_posterior(walkers, model):
    x = natural(model, walkers)
    times = model.fields.windows.times_s[: len(model.kappa)]
    wave = model.fields.basis @ model.fields.fine_errors.T
    predicted = times @ np.array([x["shallow"], x["deep"]]) + x["site"] + wave * x["error"]
    predicted += x["stations"][model.groupings["station"].index]
    predicted += x["events"][model.groupings["event"].index]
    scale = np.sqrt(x["floor"] ** 2 + model.noise.squared_shapes[1][:, None] * x["stated"] ** 2)
    rows = stats.t.logpdf(model.kappa[:, None], x["freedom"], predicted, scale).sum(axis=0)
    scales, shares = (np.array(v)[:, None] for v in (site_prior.SCALES_S, site_prior.SHARES))
    site = logsumexp(-0.5 * (x["site"] / scales) ** 2, b=shares / scales, axis=0)
    return rows + site - 0.5 * np.sum(np.delete(walkers, 3, axis=1) ** 2, axis=1)


@pytest.mark.parametrize(
    ("stations", "is_crowded"),
    [(3, False), (6, True)],
    ids=["several records each", "two records each, and the events integrated out in part"],
)
def test_the_posterior_is_that_of_emcee(stations, is_crowded, monkeypatch):
    if is_crowded:
        monkeypatch.setattr(linear_terms, "MOST_DENSE_TERMS", 0)
        monkeypatch.setattr(linear_terms, "FREED_SHAPES", 1)
    model = small_case(np.arange(12) % stations)
    assert (model.integration.crowded is not None) == is_crowded
    size = 13 + stations
    ensemble = emcee.EnsembleSampler(
        200, size, log_posterior, args=[model], vectorize=True, moves=emcee.moves.DEMove()
    )
    start = emcee.State(
        np.random.default_rng(0).normal(0, 0.5, (200, size)),
        random_state=np.random.RandomState(0).get_state(),  # noqa: NPY002, RUF100
    )
    ensemble.run_mcmc(start, 2500)
    theirs = natural(model, ensemble.get_chain(discard=700, thin=20, flat=True))
    theirs |= {"first_station": theirs["stations"][0], "first_event": theirs["events"][0]}

    sample = sample_model(model, draws=6000, seed=0)
    ours = {
        "shallow": lambda draw: draw.q_inverse[0],
        "deep": lambda draw: draw.q_inverse[1],
        "site": lambda draw: draw.site_s,
        "station_sd": lambda draw: draw.sds["station"][0],
        "event_sd": lambda draw: draw.sds["event"][0],
        "error_size": lambda draw: draw.fine_size,
        "freedom": lambda draw: draw.degrees_of_freedom,
        "first_station": lambda draw: draw.terms["station"][0],
        "first_event": lambda draw: draw.terms["event"][0],
    }
    for name, of_draw in ours.items():
        draws = sample.values(of_draw).ravel()
        # Each side is worth about a thousand draws, whose distributions differ by 0.04 by chance.
        assert stats.ks_2samp(draws, theirs[name]).statistic < 0.07, name


def test_the_variances_are_those_of_statsmodels():
    random = np.random.default_rng(1)
    station, event = np.divmod(random.choice(25 * 40, 450, replace=False), 40)
    time_s = random.uniform(2, 40, 450)
    kappa = 0.03 + time_s / 700 + random.normal(0, 0.004, 450)
    kappa += random.normal(0, 0.01, 25)[station] + random.normal(0, 0.006, 40)[event]
    rows = pandas.DataFrame(
        {"ms": 1000 * kappa, "time": time_s, "s": station, "e": event, "all": 1}
    )
    crossed = {"event": "0 + C(e)", "station": "0 + C(s)"}
    fitted = statsmodels.mixedlm("ms ~ time", rows, groups="all", vc_formula=crossed).fit()

    vague, ones = LogNormal(0.005, 3.0), np.ones((450, 1))
    model = HierarchicalModel(
        kappa=kappa,
        fields=single_rays(time_s[:, None], 1e-9 * random.normal(size=(450, 1))),
        q_prior=q_prior.QPrior(shapes=np.zeros((1, 0)), thresholds=np.zeros((2, 0))),
        fine_prior=ERROR,
        groupings={
            "event": Grouping(event, ones, (vague,)),
            "station": Grouping(station, ones, (vague,)),
        },
        noise=Noise(ones.T, (vague,), tail_prior=None),
        mean_times=np.array([20.0]),
    )
    sample = sample_model(model, draws=2400, seed=0)
    sds_s = np.median(sample.values(lambda draw: [draw.sds[name][0] for name in crossed]), (0, 1))
    assert 1000 * sds_s == pytest.approx(np.sqrt(fitted.vcomp), rel=0.04)
    assert 1000 * np.median(sample.noise_rms_s) == pytest.approx(np.sqrt(fitted.scale), rel=0.01)
    slope = 1000 * sample.values(lambda draw: draw.q_inverse)
    assert slope.mean() == pytest.approx(fitted.params["time"], abs=0.15 * fitted.bse["time"])
    assert slope.std() == pytest.approx(fitted.bse["time"], rel=0.1)
