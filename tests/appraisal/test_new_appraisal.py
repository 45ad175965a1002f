"""A new appraisal is one record and its code, and then everything works with it."""

import html
import os
import subprocess
import sys
from dataclasses import replace

import pytest

import qinvert
from qinvert._appraisals import APPRAISALS
from qinvert.report import sentences
from tests.appraisal.toy_record import FAR_ROWS
from tests.conftest import ROOT
from tests.report.folders import manifest_of, page_of

TABLE = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}


@pytest.fixture(scope="module")
def small():
    return qinvert.invert(TABLE, "hadley-kanamori", layer_thickness_km=4)


def command(folder, line):
    """The commands are made when the command line is imported, so this needs a new process."""
    done = subprocess.run(
        [sys.executable, "-m", "tests.appraisal.toy_record", *line.split()],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return " ".join(done.stdout.split())


def test_it_is_in_the_help_which_still_loads_no_numpy(tmp_path):
    tests = command(tmp_path, "--help").partition("Test a run:")[2].partition("Compare a run")[0]
    assert "far-rows Count the far rows." in tests
    own = command(tmp_path, "far-rows --help")
    assert "--beyond KM Count the rows from this distance on. [default: 25.0]" in own
    assert "seismicity, far-rows." in command(tmp_path, "invert --help")


def test_its_command_adds_it_to_a_run_and_to_the_report(small, tmp_path):
    run = tmp_path / "run"
    qinvert.save_run(small, run, report=False)
    printed = command(tmp_path, "far-rows run --beyond 15")
    assert "20 40 60 3 rows are far. Give --beyond 9 for more." in printed
    assert "Are there far rows? There are 3. yes One row is enough." in printed
    assert manifest_of(run)["appraisal"]["far_rows"]["settings"] == {"least_distance_km": 15}
    assert (run / "figures/far_rows.pdf").exists()
    page = html.unescape(page_of(run))
    for words in (
        "<h2>Far rows</h2>",
        "The distances of the far rows.",
        "Rows beyond 15 km were counted.",
        "qinvert far-rows repeated-run --beyond 15",
    ):
        assert words in page


def test_appraise_runs_it_and_its_option_is_checked(small, monkeypatch):
    # Its sentence is registered on import, and must not stay for the other tests.
    monkeypatch.setattr(sentences, "_SENTENCES", dict(sentences.catalogue()))
    for name in list(APPRAISALS):
        monkeypatch.setitem(APPRAISALS, name, replace(APPRAISALS[name], is_usual=False))
    monkeypatch.setitem(APPRAISALS, FAR_ROWS.name, FAR_ROWS)
    (found,) = qinvert.appraise(small)
    assert found.summary == "2 rows are far. Give least_distance_km=9 for more."
    with pytest.raises(qinvert.InputError, match="least distance must be a number from 0 to 500"):
        FAR_ROWS.load_function()(small, least_distance_km=-1)
