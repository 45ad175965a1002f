"""Whole commands, with their start-up and their files."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import qinvert
from benchmarks.speed.table import CannotRun, Row
from benchmarks.speed.timing import QUICK_REPEATS, ROOT, python, qinvert_command, race
from qinvert.io.tables.writing import save_csv
from tests.synthetic import kappa_table, record, write_sac

ITALY = ROOT.parent / "shared/data/records/ne-italy"
READ_WITH_OBSPY = """
import obspy, pathlib, sys
for path in pathlib.Path(sys.argv[1]).iterdir():
    obspy.read(path)
"""


@contextmanager
def scratch():
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def into(folder):
    return "--out", folder, "--overwrite"


def million(count=1_000_000):
    with scratch() as folder:
        sides, sizes = [], (count, count // 10)
        for rows in sizes:
            labels = {
                "event": np.char.add("E", (np.arange(rows) // 20).astype(str)),
                "station": np.char.add("S", (np.arange(rows) % 20).astype(str)),
            }
            table, run = folder / f"{rows}.csv", folder / str(rows)
            save_csv(table, labels | kappa_table(0, count=rows))
            sides.append(qinvert_command("invert", table, "--model", "hadley-kanamori", *into(run)))
        large, small = race(*sides, repeats=1)
        for rows in sizes:
            q_model = qinvert.read_q_model(folder / str(rows))
            assert_allclose(1 / q_model.mean_q_inverse(0, 5), 300, rtol=0.03)
    yield Row(
        work=f"`invert` on {count:,} rows, with the report",
        against=f"{count // 10:,} rows",
        ours_s=large.seconds,
        theirs_s=small.seconds,
        target=11,
        memory_mb=large.memory_mb,
        most_memory_mb=1000,
    )


def measuring(count=2000):
    kappa_s, fewer = 0.03, count // 4
    with scratch() as folder:
        for seed in range(count):
            stream = record(seed, kappa_s, noise=1e-4)
            stream += stream[0].copy()
            stream[2].stats.channel = "HNZ"
            write_sac(stream, folder / "all")
            if seed < fewer:
                write_sac(stream, folder / "some")

        def measure(part, jobs):
            out = into(folder / f"{part}{jobs}")
            return qinvert_command("measure", folder / part, *out, "--no-report", "--jobs", jobs)

        reading, one_core, two_cores, some = race(
            python("-c", READ_WITH_OBSPY, folder / "all"),
            measure("all", jobs=1),
            measure("all", jobs=2),
            measure("some", jobs=1),
        )
        assert (folder / "all1/kappa.csv").read_bytes() == (folder / "all2/kappa.csv").read_bytes()
        measured = qinvert.read_observations(folder / "all1/kappa.csv")
        assert_allclose(measured.kappa_s.mean(), kappa_s, atol=1e-3)
    yield Row(
        work=f"`measure` on {count:,} SAC records",
        against="ObsPy only reading them",
        ours_s=one_core.seconds,
        theirs_s=reading.seconds,
        target=1.5,
    )
    yield Row(
        work="the same",
        against=f"{fewer:,} records, in {some.memory_mb:.0f} MB",
        ours_s=one_core.seconds,
        theirs_s=some.seconds,
        memory_mb=one_core.memory_mb,
    )
    yield Row(
        work="the same on two cores",
        against="one core",
        ours_s=two_cores.seconds,
        theirs_s=one_core.seconds,
        target=1.6,
        is_gain=True,
    )


def require_checkout(other_checkout):
    if other_checkout is None:
        raise CannotRun("no other version was named with --other-checkout")
    if not (other_checkout / "qinvert/__main__.py").is_file():
        raise CannotRun(f"{other_checkout} is not a checkout of qinvert")


def italy(other_checkout, records=ITALY):
    """Two versions may measure in different ways, so the row says how many κ each one gave."""
    if not records.is_dir():
        raise CannotRun(f"the Italian records are not in {records}")
    require_checkout(other_checkout)
    with scratch() as folder:
        ours, theirs = race(
            qinvert_command("measure", records, *into(folder / "ours")),
            qinvert_command("measure", records, *into(folder / "theirs"), checkout=other_checkout),
        )
        our_rows, their_rows = (
            len(qinvert.read_observations(folder / name / "kappa.csv"))
            for name in ("ours", "theirs")
        )
    yield Row(
        work=f"`measure` on the Italian records, with the report ({our_rows} κ)",
        against=f"the version in `{other_checkout.resolve().name}` ({their_rows} κ)",
        ours_s=ours.seconds,
        theirs_s=theirs.seconds,
        target=1.2,
    )


def report():
    invert = "invert", ROOT / "examples/san-fernando.csv", "--model", "northridge", "--no-posterior"
    with scratch() as folder:
        drawn, plain = folder / "drawn", folder / "plain"
        ours, theirs = race(
            qinvert_command(*invert, *into(drawn)),
            qinvert_command(*invert, *into(plain), "--no-report"),
            repeats=QUICK_REPEATS,
        )
        assert (drawn / "report.html").exists()
        assert not (plain / "report.html").exists()
        assert (drawn / "q_model.csv").read_bytes() == (plain / "q_model.csv").read_bytes()
    yield Row(
        work="`invert --no-posterior` on San Fernando",
        against="the same with `--no-report`",
        ours_s=ours.seconds,
        theirs_s=theirs.seconds,
        target=3,
    )


def start():
    ours, theirs = race(
        qinvert_command("--help"), python("-c", "import numpy"), repeats=QUICK_REPEATS
    )
    yield Row(
        work="`qinvert --help`",
        against="importing NumPy",
        ours_s=ours.seconds,
        theirs_s=theirs.seconds,
        target=2.5,
    )
