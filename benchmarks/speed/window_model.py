"""The window model, and the posterior that is built on it."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas
from numpy.testing import assert_allclose

import qinvert
from benchmarks.networks import make_network
from benchmarks.speed.against_peers import EIGHT_LAYERS
from benchmarks.speed.commands import require_checkout
from benchmarks.speed.table import Row
from benchmarks.speed.timing import QUICK_REPEATS, call, qinvert_command, race
from tests.synthetic import ANZA, survey

WINDOW = {"f1_hz": 5, "f2_hz": 20, "window_s": 9}
NOISE_S = 0.004
NETWORKS_OF_1500_ROWS = (2, 3, 13, 54)
SITE_S = 0.02


def window(count=5000):
    rows = survey(0, count) | WINDOW
    for source, work in (
        (EIGHT_LAYERS, f"a window inversion of {count:,} rows, 8 layers"),
        ("anza", "the same through `anza`"),
    ):
        model = qinvert.read_velocity_model(source)
        kappa = qinvert.forward(rows, model, qinvert.QModel.from_q(*ANZA), rays="window")
        kappa += np.random.default_rng(0).normal(0, NOISE_S, count)
        data = qinvert.read_observations(rows | {"kappa_s": kappa})
        full, first = race(
            call(qinvert.invert, data, model, rays="window", checks=False),
            call(qinvert.invert, data, model, rays="first", checks=False),
            repeats=QUICK_REPEATS,
        )
        assert full.answer.converged
        assert_allclose(full.answer.rms_s, NOISE_S, rtol=0.1)
        yield Row(work, "first arrivals", ours_s=full.seconds, theirs_s=first.seconds, target=20)


def posterior(other_checkout):
    """The default posterior of some networks, against that of another version."""
    require_checkout(other_checkout)
    for seed in NETWORKS_OF_1500_ROWS:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            make_network(seed, folder)
            result = qinvert.invert(folder / "kappa.csv", folder / "model.csv", checks=False)
            for run in ("ours", "theirs"):
                qinvert.save_run(result, folder / run, report=False)
            ours, theirs = race(
                _posterior_of(folder / "ours"),
                _posterior_of(folder / "theirs", checkout=other_checkout),
                repeats=1,
            )
            our_draws, their_draws = (_effective_draws(folder / run) for run in ("ours", "theirs"))
        yield Row(
            work=f"the posterior of {result.count:,} rows ({our_draws:.0f} effective draws)",
            against=f"the version in `{other_checkout.resolve().name}` ({their_draws:.0f})",
            ours_s=ours.seconds,
            theirs_s=theirs.seconds,
            target=4,
        )


def awkward_posterior():
    """Very many stations, and very many layers, each against a usual job of the same size."""
    crust = qinvert.read_velocity_model("hadley-kanamori")
    top_km = np.linspace(0, 40, 200)
    speed = crust.velocity_at(top_km) * (0.97 + 0.06 * top_km / 40)
    many_layers = qinvert.VelocityModel(top_km, vs_km_s=speed)
    small = _large_network(1500, stations=20, events=100)
    pairs = {
        ("10,000 rows, 1,000 stations and 1,000 events", "100 stations and 300 events"): [
            (_large_network(10_000, stations=1000, events=1000), crust),
            (_large_network(10_000, stations=100, events=300), crust),
        ],
        ("1,500 rows through 200 layers", "4 layers"): [(small, many_layers), (small, crust)],
    }
    for (work, against), jobs in pairs.items():
        with tempfile.TemporaryDirectory() as name:
            folders = [Path(name) / side for side in ("awkward", "usual")]
            for folder, job in zip(folders, jobs, strict=True):
                qinvert.save_run(qinvert.invert(*job, checks=False), folder, report=False)
            awkward, usual = race(*map(_posterior_of, folders), repeats=1)
        yield Row(f"the posterior of {work}", against, awkward.seconds, usual.seconds, target=3)


def _posterior_of(folder, **checkout):
    return qinvert_command("posterior", folder, "--no-report", **checkout)


def _effective_draws(folder):
    manifest = json.loads((folder / "result.json").read_text("utf-8"))
    return manifest["appraisal"]["posterior"]["effective_draws"]


def large_posterior(count=100_000):
    with tempfile.TemporaryDirectory() as name:
        folders = {rows: Path(name) / str(rows) for rows in (count, count // 10)}
        for rows, folder in folders.items():
            table = _large_network(rows, stations=100, events=3 * rows // 100)
            result = qinvert.invert(table, "hadley-kanamori", checks=False)
            qinvert.save_run(result, folder, report=False)
        large, small = race(*map(_posterior_of, folders.values()), repeats=1)
        for folder in folders.values():
            kappa0_s = pandas.read_csv(folder / "kappa0.csv")["kappa0_s"]
            assert_allclose(kappa0_s.mean(), SITE_S + 5 / 3.18 / 300, atol=0.004)
    yield Row(
        work=f"the posterior of {count:,} rows",
        against=f"{count // 10:,} rows",
        ours_s=large.seconds,
        theirs_s=small.seconds,
        target=12,
        memory_mb=large.memory_mb,
        most_memory_mb=2000,
    )


def _large_network(count, *, stations, events):
    random = np.random.default_rng(0)
    event, station = np.arange(count) % events, random.integers(stations, size=count)
    table = survey(0, count) | {"event": event, "station": station}
    table["source_depth_km"] = table["source_depth_km"][event].round(1)
    table |= {name: np.full(count, value) for name, value in WINDOW.items()}
    true_q = qinvert.QModel.from_q(*ANZA)
    kappa = SITE_S + qinvert.forward(table, "hadley-kanamori", true_q, rays="window")
    kappa += random.normal(0, 0.008, stations)[station] + random.normal(0, 0.004, events)[event]
    return table | {"kappa_s": kappa + 0.003 * random.standard_t(4, count)}
