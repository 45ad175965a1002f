"""Go from records to a report with the lowest dependencies, and check the answer.

Run it in an empty folder, with a Python that has qinvert and those dependencies.
"""

import csv
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
RECORD_COUNT, SPOILT_COUNT = 300, 2
KAPPA0_TOLERANCE_S = 0.005
"""The true κ0 range from 0.013 to 0.039 s, and are usually found to about 0.001 s."""


def python(*words):
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def check_versions():
    """A floor that cannot be installed would leave a later version to be tested in its place."""
    for requirement in map(Requirement, metadata.requires("qinvert")):
        if requirement.marker is None:  # not of an extra
            [floor] = [each.version for each in requirement.specifier if each.operator == ">="]
            installed = metadata.version(requirement.name)
            assert Version(installed) == Version(floor), f"{requirement}, but it is {installed}"


def check_report(folder):
    assert "<img" in (folder / "report.html").read_text("utf-8")
    for suffix, start in {"png": b"\x89PNG", "pdf": b"%PDF"}.items():
        figures = list(folder.glob(f"figures/*.{suffix}"))
        assert figures, f"{folder} has no {suffix} figures"
        assert all(figure.read_bytes().startswith(start) for figure in figures)


check_versions()
truth = dict(re.findall(r"True κ0 at (\w+): ([\d.]+)", python(EXAMPLES / "network_records.py")))

python(
    *("-m", "qinvert", "measure", "runs/download/waveforms", "--method", "joint", "--out", "kappa"),
    *("--stations", "runs/download/stations.xml", "--events", "runs/download/events.xml"),
)
assert len(rows_of("kappa/kappa.csv")) == RECORD_COUNT - SPOILT_COUNT
assert len(rows_of("kappa/rejected.csv")) == SPOILT_COUNT
check_report(Path("kappa"))

python("-m", "qinvert", "invert", "kappa/kappa.csv", "--model", "hadley-kanamori", "--out", "run")
found = {row["station"]: float(row["kappa0_s"]) for row in rows_of("run/kappa0.csv")}
assert found.keys() == truth.keys()
worst_s = max(abs(found[station] - float(truth[station])) for station in truth)
assert worst_s < KAPPA0_TOLERANCE_S, f"κ0 is {found}, and should be {truth}"
check_report(Path("run"))

print(f"With the lowest dependencies, the κ0 of {len(found)} stations is right to {worst_s:.4f} s.")
