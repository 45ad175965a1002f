"""Speed beside the peers: `python -m benchmarks.speed [NAME ...]`, from the top folder.

Each ratio comes from this one run, after a check that both sides give the same answer. Run it on
an idle Unix machine. Pyrocko is installed into .venv/cake unless CAKE_PYTHON names a Python that
has it.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import cvxpy
import laytracer
import numpy as np
import pandas
from numpy.testing import assert_allclose
from scipy.optimize import nnls
from threadpoolctl import threadpool_limits

import qinvert
from benchmarks.networks import make_network
from qinvert.io.tables.writing import save_csv
from tests.synthetic import ANZA, kappa_table, record, survey, write_sac

ROOT = Path(__file__).parents[1]
EIGHT = qinvert.read_velocity_model(ROOT / "examples/full-wave/model.csv")
CELLS = np.arange(40.0)
WINDOW = {"f1_hz": 5, "f2_hz": 20, "window_s": 9}
NETWORKS_OF_1500_ROWS = (2, 3, 13, 54)
QINVERT = [sys.executable, "-m", "qinvert"]


def timed(work, repeats=1):
    """The least time of some repeats, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def command(*words, repeats=1):
    """The least seconds of a whole process, and its peak memory in MB."""

    def run():
        # A small parent in between, or this process's own memory would count as the child's.
        meter = (
            "import os,sys; print(os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), "
            "0)[1:][1].ru_maxrss)"
        )
        done = subprocess.run(
            [sys.executable, "-S", "-c", meter, *map(str, words)], capture_output=True, text=True
        )
        assert not re.search(r"error:|Traceback", done.stderr), done.stderr
        return int(done.stdout.split()[-1]) / (2**20 if sys.platform == "darwin" else 2**10)

    return timed(run, repeats)


def report(name, ratio, target, detail):
    met = ratio >= float(target[2:]) if target.startswith(">") else ratio <= float(target[2:])
    print(
        f"{name}: {ratio:.3g} x (target {target}: {'met' if met else 'MISSED'}); {detail}",
        flush=True,
    )


def by_laytracer(top, speed, rows, cells):
    """Times and T of direct rays. T is filled in from its ray parameters, which costs it little."""
    table = 1000 * pandas.DataFrame({"Depth": top, "Vp": 1.73 * speed, "Vs": speed})
    distance, depth = rows["distance_km"], rows["source_depth_km"]
    sources = 1000 * np.column_stack([distance, 0 * distance, depth])
    found = laytracer.trace_rays(
        sources,
        np.zeros(3),
        table,
        "SH",
        requested=("travel_times", "ray_parameters"),
        n_jobs=1,
        max_iter=50,
        verbose=False,
    )
    slabs = np.union1d(top, cells)
    v = speed[np.searchsorted(top, slabs, side="right") - 1]
    thickness = np.diff(np.minimum(np.append(slabs, np.inf), depth[:, None]))
    cosine = np.sqrt(np.maximum(1 - (1000 * found.ray_parameters[:, None] * v) ** 2, 1e-30))
    return found.travel_times, np.add.reduceat(
        thickness / v / cosine, np.searchsorted(slabs, cells), axis=1
    )


def clear_of_interfaces(depth):
    """LayTracer loses up to 0.08 s for a source metres under an interface, so keep 50 m away."""
    return np.floor(10 * depth) / 10 + 0.05


def rays_and_inversion():
    rows = kappa_table(0, count=100_000, model=EIGHT)
    rows["source_depth_km"] = clear_of_interfaces(rows["source_depth_km"])
    geometry = rows["distance_km"], rows["source_depth_km"]
    tracing, (times, matrix) = timed(lambda: by_laytracer(EIGHT.top_km, EIGHT.vs_km_s, rows, CELLS))
    assert_allclose(qinvert.trace(EIGHT, *geometry, rays="direct").time_s, times, atol=1e-6)
    ours, _ = timed(lambda: qinvert.trace(EIGHT, *geometry).layer_times(CELLS), 3)
    report(
        "first arrivals, against LayTracer",
        tracing / ours,
        ">=100",
        f"{10 * ours:.2f} and {10 * tracing:.0f} µs a ray",
    )

    def stacked(weight):
        system = np.block(
            [[weight / 2 * matrix, np.zeros((len(matrix), 1))], [np.eye(40), -np.ones((40, 1))]]
        )
        return nnls(system, np.append(weight / 2 * rows["kappa_s"], np.zeros(40)))[0][:-1]

    weights = np.geomspace(1e-3, 1, 50)
    solving, models = timed(lambda: [stacked(weight) for weight in weights])
    same = qinvert.invert(rows, EIGHT, rays="direct", max_depth_km=40, weight=weights[30])
    assert_allclose(same.q_model.q_inverse, models[30], atol=1e-7)
    ours, _ = timed(lambda: qinvert.invert(rows, EIGHT, max_depth_km=40), 3)
    report(
        "invert, against LayTracer and nnls",
        (tracing + solving) / ours,
        ">=70",
        f"{ours:.2f} and {tracing + solving:.1f} s",
    )


def gradients():
    python = os.environ.get("CAKE_PYTHON") or ROOT / ".venv/cake/bin/python"
    if not Path(python).exists():
        subprocess.run([sys.executable, "-m", "venv", ROOT / ".venv/cake"], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "pyrocko"], check=True)
    model, (distance, depth) = qinvert.read_velocity_model("anza"), survey(0, 100_000).values()
    depths = [*((z, z) for z in model.top_km[:-1]), (32, 31.999), (32, 32), (200, 200)]
    nodes = [[z, *(float(model.velocity_at(at, phase)) for phase in "PS")] for z, at in depths]
    job = json.dumps({"nodes": nodes, "rays": np.column_stack([distance, depth])[:300].tolist()})
    done = subprocess.run(
        [python, Path(__file__).with_name("cake_peer.py")],
        input=job,
        text=True,
        capture_output=True,
        check=True,
    )
    cake = json.loads(done.stdout)
    ours, matrix = timed(lambda: qinvert.trace(model, distance, depth).layer_times(CELLS), 3)
    apart = np.abs(matrix[:300].sum(1) / cake["times"] - 1)
    assert np.nanpercentile(apart, 95) < 0.005  # cake is spherical
    each = cake["seconds"] / 300
    report(
        "gradients, against cake",
        each / (ours / 1e5),
        ">=300",
        f"{10 * ours:.1f} and {1e6 * each:.0f} µs a ray",
    )


def ensemble():
    rows, sample = kappa_table(0), 30
    direct = qinvert.perturb(
        qinvert.invert(rows, "hadley-kanamori", weight=0.3, rays="direct", max_depth_km=33),
        members=sample,
    )
    models = direct.tables["perturb_models"]

    def peer(member):
        own = models["member"] == member
        matrix = by_laytracer(
            models["top_km"][own], models["velocity_km_s"][own], rows, CELLS[:33]
        )[1]
        q = cvxpy.Variable(33, nonneg=True)
        cost = cvxpy.sum_squares(0.15 * (matrix @ q - 1000 * rows["kappa_s"])) + cvxpy.sum_squares(
            q - cvxpy.Variable()
        )
        cvxpy.Problem(cvxpy.Minimize(cost)).solve(cvxpy.CLARABEL)
        return q.value / 1000

    theirs, solutions = timed(lambda: [peer(member) for member in range(1, sample + 1)])
    assert_allclose(direct.table["q_inverse"], np.ravel(solutions), atol=1e-5)
    result = qinvert.invert(rows, "hadley-kanamori", weight=0.3)
    ours, _ = timed(lambda: qinvert.perturb(result, members=1000), 2)
    theirs *= 1000 / sample
    report(
        "1,000 velocity models, against LayTracer and CVXPY",
        theirs / ours,
        ">=25",
        f"{ours:.2f} and {theirs:.0f} s",
    )


def window():
    rows = survey(0, 5000) | WINDOW
    for name, model in ("8 layers", EIGHT), ("anza", "anza"):
        kappa = qinvert.forward(rows, model, qinvert.QModel.from_q(*ANZA), rays="window")
        data = qinvert.read_observations(
            rows | {"kappa_s": kappa + np.random.default_rng(0).normal(0, 0.004, 5000)}
        )
        (first, _), (full, result) = (
            timed(lambda r=rays, d=data, m=model: qinvert.invert(d, m, rays=r, checks=False), 3)
            for rays in ("first", "window")
        )
        assert result.converged
        report(
            f"window inversion, against first arrivals, {name}",
            full / first,
            "<=50",
            f"{full:.2f} and {first:.3f} s",
        )


def posterior():
    """The default posterior of some networks, against their window inversions."""
    for seed in NETWORKS_OF_1500_ROWS:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name) / "network"
            make_network(seed, folder)
            data = qinvert.read_observations(folder / "kappa.csv")
            model = qinvert.read_velocity_model(folder / "model.csv")
        invert = partial(qinvert.invert, data, model, rays="window", checks=False)
        inverting, result = timed(invert, 2)
        sampling, _ = timed(partial(qinvert.posterior, result), 2)
        detail = f"{sampling:.1f} and {inverting:.2f} s for {len(data)} rows"
        report("posterior, against a window inversion", sampling / inverting, "<=30", detail)


def large_posterior():
    """100 stations, with 33 rows for each event."""
    with tempfile.TemporaryDirectory() as name:
        folder, runs = Path(name), []
        for count in 10_000, 100_000:
            random, events = np.random.default_rng(0), 3 * count // 100
            event, station = np.arange(count) % events, random.integers(100, size=count)
            table = survey(0, count) | {"event": event, "station": station}
            table["source_depth_km"] = table["source_depth_km"][event].round(1)
            table |= {name: np.full(count, value) for name, value in WINDOW.items()}
            true_q = qinvert.QModel.from_q(*ANZA)
            kappa = 0.02 + qinvert.forward(table, "hadley-kanamori", true_q, rays="window")
            kappa += random.normal(0, 0.008, 100)[station] + random.normal(0, 0.004, events)[event]
            table["kappa_s"] = kappa + 0.003 * random.standard_t(4, count)
            result = qinvert.invert(table, "hadley-kanamori", checks=False)
            qinvert.save_run(result, folder / str(count), report=False)
            runs.append(command(*QINVERT, "posterior", folder / str(count), "--no-report"))
            found = pandas.read_csv(folder / str(count) / "kappa0.csv")
            assert_allclose(found["kappa0_s"].mean(), 0.02 + 5 / 3.18 / 300, atol=0.004)
    (small, _), (large, memory) = runs
    detail = f"{large:.0f} and {small:.0f} s; {memory:.0f} MB of at most 2000"
    report("posterior of 100,000 rows, against 10,000", large / small, "<=12", detail)


def million():
    with tempfile.TemporaryDirectory() as name:
        folder, runs = Path(name), []
        for count in 100_000, 1_000_000:
            labels = {
                "event": np.char.add("E", (np.arange(count) // 20).astype(str)),
                "station": np.char.add("S", (np.arange(count) % 20).astype(str)),
            }
            save_csv(folder / "kappa.csv", labels | kappa_table(0, count=count))
            runs.append(
                command(
                    *QINVERT,
                    "invert",
                    folder / "kappa.csv",
                    "--model",
                    "hadley-kanamori",
                    "--out",
                    folder / "run",
                    "--overwrite",
                )
            )
            assert_allclose(
                1 / qinvert.read_q_model(folder / "run").mean_q_inverse(0, 5), 300, rtol=0.03
            )
    (small, _), (large, memory) = runs
    report(
        "1,000,000 rows, against 100,000",
        large / small,
        "<=11",
        f"{large:.1f} and {small:.1f} s; {memory:.0f} MB of at most 1000",
    )


def measuring():
    read = "import obspy, pathlib, sys\nfor p in pathlib.Path(sys.argv[1]).iterdir(): obspy.read(p)"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seed in range(2000):
            stream = record(seed, 0.03, noise=1e-4)
            stream += stream[0].copy()
            stream[2].stats.channel = "HNZ"
            for part in ["all"] + ["some"] * (seed < 500):
                write_sac(stream, folder / part)
        theirs, _ = command(sys.executable, "-c", read, folder / "all", repeats=3)
        (one, memory), (two, _), (_, fewer) = (
            command(
                *QINVERT,
                "measure",
                folder / part,
                "--out",
                folder / f"{part}{jobs}",
                "--overwrite",
                "--no-report",
                "--jobs",
                jobs,
                repeats=3,
            )
            for part, jobs in (("all", 1), ("all", 2), ("some", 1))
        )
        assert (folder / "all1/kappa.csv").read_bytes() == (folder / "all2/kappa.csv").read_bytes()
        assert_allclose(
            qinvert.read_observations(folder / "all1/kappa.csv").kappa_s.mean(), 0.03, atol=1e-3
        )
    report("measure, against ObsPy reading", one / theirs, "<=1.5", f"{one:.2f} and {theirs:.2f} s")
    report(
        "measure on two cores, against one",
        one / two,
        ">=1.6",
        f"{two:.2f} s; {fewer:.0f} MB for 500 records and {memory:.0f} MB for 2,000",
    )


def start():
    ours, theirs = (
        command(*QINVERT, "--help", repeats=9)[0],
        command(sys.executable, "-c", "import numpy", repeats=9)[0],
    )
    report(
        "--help, against importing NumPy", ours / theirs, "<=2.5", f"{ours:.3f} and {theirs:.3f} s"
    )


if __name__ == "__main__":
    rows = {
        f.__name__: f
        for f in (
            rays_and_inversion,
            gradients,
            ensemble,
            window,
            posterior,
            large_posterior,
            million,
            measuring,
            start,
        )
    }
    with threadpool_limits(1):
        for name in sys.argv[1:] or rows:
            rows[name]()
