"""Other results come only with another version, and what qinvert stores names that version."""

import json
import sys

import pytest

import qinvert

from .correct import corrected
from .releases import RELEASES, digest_of, pinned_values, read_corrections, version_faults
from .results import differences, reduce

RELEASED = reduce({"kappa_s": [0.02, 0.03], "station": "AAA"})
NO_CORRECTIONS = {"version": "1.0.0", "corrected": {}}


def test_corrections_belong_to_this_version_which_is_not_released():
    assert list(version_faults(read_corrections(), qinvert.__version__)) == []


@pytest.mark.parametrize("commit", RELEASES)
def test_the_record_of_a_release_has_not_been_edited(commit):
    assert digest_of(commit) == RELEASES[commit].digest


@pytest.mark.parametrize(
    ("theirs", "ours", "fault"),
    [
        ("1.0.0", "1.0.0", "1.0.0 is released"),
        ("0.9.0", "0.9.0", "Raise the version"),
        ("98.0.0", "99.0.0", "are of version 98.0.0"),
    ],
)
def test_a_correction_needs_a_version_of_its_own(theirs, ours, fault):
    corrections = {"version": theirs, "corrected": {"Why.": {"case": {"station": ["missing"]}}}}
    assert [fault in found for found in version_faults(corrections, ours)] == [True]


def test_a_correction_allows_one_new_value_and_no_other():
    def pin(corrections, today, reason):
        return corrected(corrections, case="case", released=RELEASED, today=today, reason=reason)

    def changed(corrections, today):
        pinned = pinned_values(corrections, "case")
        return [each.path for each in differences(RELEASED, today, 1e-6, pinned=pinned)]

    released = {"kappa_s": [0.02, 0.03], "station": "AAA"}
    right = released | {"kappa_s": [0.02, 0.04]}
    assert changed(NO_CORRECTIONS, right) == ["kappa_s"]

    first = pin(NO_CORRECTIONS, right, "First.")
    assert changed(first, right) == []
    assert changed(first, released) == ["kappa_s"]
    assert changed(first, right | {"kappa_s": [0.02, 0.0401]}) == ["kappa_s"]
    assert changed(first, {"kappa_s": right["kappa_s"]}) == ["station"]

    second = pin(first, right | {"station": "BBB"}, "Second.")
    assert {why: list(cases["case"]) for why, cases in second["corrected"].items()} == {
        "First.": ["kappa_s"],
        "Second.": ["station"],
    }
    assert pin(second, released, "Back.")["corrected"] == {}


@pytest.mark.parametrize(
    "case", ["invert-defaults", "measure-brune", "site-borehole-no-profile", "scaling-fit-terms"]
)
def test_each_kind_of_folder_names_this_version(workspace, case):
    assert workspace.results(case)["result.json"]["qinvert_version"] == qinvert.__version__


def test_a_run_and_each_appraisal_name_the_version_that_made_them(workspace):
    _, folder = workspace.run("seismicity {posterior-run}")
    manifest = json.loads((folder / "result.json").read_bytes())
    assert manifest["qinvert_version"] == "1.0.0"
    assert manifest["appraisal"]["seismicity"]["qinvert_version"] == qinvert.__version__
    assert "qinvert_version" not in manifest["appraisal"]["posterior"]


def test_the_journal_of_another_version_is_measured_again(workspace, tmp_path, monkeypatch):
    def measure():
        return qinvert.measure(workspace.folder / "small-records", journal=tmp_path / "journal")

    assert [measure().resumed, measure().resumed] == [0, 2]
    for name, module in list(sys.modules.items()):
        if name.startswith("qinvert") and "__version__" in vars(module):
            monkeypatch.setattr(module, "__version__", "99.0.0")
    later = measure()
    assert later.resumed == 0
    assert "journal_results_discarded" in [note.code for note in later.warnings]
