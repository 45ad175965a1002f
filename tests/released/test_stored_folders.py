"""Folders that a release wrote still open, grow and can be replaced.

The numbers that come from them are held by the ``stored-*`` cases of `commands.py`.
"""

import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from numpy.testing import assert_allclose, assert_array_equal

import qinvert

from .commands import STORED_FOLDERS
from .inputs import FORMAT_1
from .releases import RELEASES
from .results import differences, reduce
from .workspace import read_folder

RELEASE_OF = {name: RELEASES[commit] for commit, names in STORED_FOLDERS.items() for name in names}
RUNS_WITH_CODES = ["posterior-run", "alpha-run", "smoothed-run"]
RUNS = ["window-run", "appraised-run", "appraised-run/stations/BBB", *RUNS_WITH_CODES]
READ_COLUMNS = {
    *("event", "station", "distance_km", "source_depth_km", "kappa_s", "kappa_error_s", "a0"),
    *("f1_hz", "f2_hz", "alpha", "kappa_event_error_s", "estimated_error_s"),
}


def manifest_of(folder):
    return json.loads((folder / "result.json").read_text("utf-8"))


def as_text(column):
    """Some columns are carried along as they were written."""
    return [str(cell) for cell in column]


@pytest.fixture
def blank_figures(monkeypatch):
    """Each figure is still built from the stored tables. Only its slow rendering is left out."""
    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda _, path, **__: save(Figure((0.1, 0.1)), path))
    monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *_: None)


@pytest.mark.parametrize("name", RELEASE_OF)
def test_a_stored_folder_is_whole_and_of_format_1(name):
    manifest = manifest_of(FORMAT_1 / name)
    assert (manifest["format_version"], manifest["qinvert_version"]) == (
        1,
        RELEASE_OF[name].version,
    )
    assert sorted(read_folder(FORMAT_1 / name)) == manifest["files"]


@pytest.mark.parametrize("name", RUNS)
def test_a_run_is_read_whole(name):
    stored, result = read_folder(FORMAT_1 / name), qinvert.read_run(FORMAT_1 / name)
    manifest = stored["result.json"]
    for key in ("count", "weight", "rms_s", "constant_q", "structure_p_value", "iterations"):
        assert getattr(result, key) == pytest.approx(manifest[key], rel=1e-12)
    for key, value in manifest["settings"].items():
        assert value == (result.model.name if key == "model" else getattr(result.settings, key))
    assert list(result.assumptions) == manifest["assumptions"]
    assert list(result.warnings) == manifest["warnings"]
    assert result.tradeoff.rules == manifest["rule_weights"]
    assert result.station_terms == pytest.approx(manifest["station_terms_s"], rel=1e-12)

    assert_array_equal(result.q_model.top_km, stored["q_model.csv"]["top_km"])
    assert_array_equal(result.q_model.q_inverse, stored["q_model.csv"]["q_inverse"])
    assert_array_equal(result.ray_time_s, stored["q_model.csv"]["ray_time_s"])
    assert_allclose(result.residual_s, stored["fit.csv"]["residual_s"], atol=1e-15)
    for column in READ_COLUMNS & stored["fit.csv"].keys():
        assert as_text(result.data[column]) == as_text(stored["fit.csv"][column])
    for column, values in stored["velocity_model.csv"].items():
        assert_array_equal(result.model.columns()[column], values)
    for column, values in stored["tradeoff.csv"].items():
        assert_array_equal(getattr(result.tradeoff, column), values)


@pytest.mark.parametrize("name", RUNS_WITH_CODES)
def test_a_run_gives_its_notes_back_with_their_codes(name):
    manifest, result = manifest_of(FORMAT_1 / name), qinvert.read_run(FORMAT_1 / name)
    stored = {entry["text"]: entry for entry in manifest["note_codes"]}
    for note in (result.weight_reason, *result.assumptions, *result.warnings):
        assert (note.code, set(note.values)) == (stored[note]["code"], set(stored[note]["values"]))
    assert result.window_check == manifest.get("window_check", {}).get("summary")


@pytest.mark.parametrize("name", RUNS)
def test_a_run_still_predicts_its_own_fit(name):
    """This traces the rays again, from the stored model and settings."""
    result = qinvert.read_run(FORMAT_1 / name)
    scored = qinvert.score(result, result.q_model)
    assert scored.table["rms_s"][0] == pytest.approx(result.rms_s, rel=1e-9)


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize(("name", "other_count"), [("appraised-run", 9), ("posterior-run", 10)])
def test_a_new_appraisal_keeps_the_earlier_ones_and_draws_a_report(workspace, name, other_count):
    _, folder = workspace.run(f"layers {{{name}}} --most 2", report=True)
    before, after = read_folder(FORMAT_1 / name), read_folder(folder)
    assert len(before["layers.csv"]["layers"]) > len(after["layers.csv"]["layers"])

    manifest = before.pop("result.json")
    for file in manifest["appraisal"].pop("layers")["files"]:
        del before[file]
    for file in before:
        assert (folder / file).read_bytes() == (FORMAT_1 / name / file).read_bytes()
    assert list(differences(reduce(manifest), after["result.json"], tolerance=1e-12)) == []

    page = (folder / "report.html").read_text("utf-8")
    assert len(manifest["appraisal"]) == other_count
    for appraisal, earlier in manifest["appraisal"].items():
        for number in re.findall(r"\d[\d.]+\d", earlier["summary"]):
            assert number in page, f"The report has lost the summary of {appraisal}"
    assert (folder / "figures" / "q_model.png").exists()
    assert (folder / "figures" / "layers.png").exists()


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize("name", ["window-run", "alpha-run"])
def test_a_window_run_takes_an_appraisal_from_python_and_draws_a_report(workspace, name):
    folder = workspace.copy_of(name)
    qinvert.add_appraisal(folder, qinvert.seismicity(qinvert.read_run(folder)))
    assert list(manifest_of(folder)["appraisal"]) == ["seismicity"]
    assert ("10 Hz" in (folder / "report.html").read_text("utf-8")) == (name == "alpha-run")
    assert qinvert.read_run(folder).settings.rays == "window"


def test_a_stored_posterior_is_replaced_by_a_new_one(workspace):
    folder, posterior = workspace.copy_of("posterior-run"), workspace.returned("posterior")
    qinvert.add_appraisal(folder, posterior, report=False)
    before, after = manifest_of(FORMAT_1 / "posterior-run"), manifest_of(folder)
    assert after["appraisal"].pop("posterior")["kappa0_s"] == posterior.kappa0_s
    del before["appraisal"]["posterior"]
    assert after["appraisal"] == before["appraisal"]
    assert np.unique(read_folder(folder)["posterior.csv"]["bottom_km"]).tolist() == [3, 12]


@pytest.mark.parametrize("name", ["measurement", "joint-measurement"])
def test_a_measurement_is_read_whole(name):
    stored = read_folder(FORMAT_1 / name)["kappa.csv"]
    data = qinvert.read_observations(FORMAT_1 / name / "kappa.csv")
    for column in READ_COLUMNS & stored.keys():
        assert as_text(data[column]) == as_text(stored[column])


def test_a_fitted_profile_is_read_whole():
    stored = read_folder(FORMAT_1 / "borehole")["profile.csv"]
    profile = qinvert.read_velocity_model(FORMAT_1 / "borehole" / "profile.csv", site=True)
    for column, values in stored.items():
        assert_array_equal(profile.columns()[column], values)


@pytest.mark.parametrize("name", ["scaling", "scaling-with-covariance"])
def test_a_scaling_fit_is_read_whole(name):
    stored, fit = read_folder(FORMAT_1 / name), qinvert.read_scaling(FORMAT_1 / name)
    manifest = stored["result.json"]
    for column, values in stored["coefficients.csv"].items():
        assert_array_equal(fit.coefficients[column], values)
    assert fit.decay == qinvert.Decay(**manifest["settings"])
    assert list(fit.mw_range) == manifest["mw_range"]
    assert list(fit.distance_range_km) == manifest["distance_range_km"]
    assert list(fit.assumptions) == manifest["assumptions"]
    assert_array_equal(fit.covariance, manifest.get("covariance"))


@pytest.mark.parametrize(
    ("name", "line", "stale_file"),
    [
        ("window-run", "invert near.csv --model anza", None),
        ("appraised-run", "invert near.csv --model anza", "stations/AAA/fit.csv"),
        ("measurement", "measure small-records --method displacement", "spectra.csv"),
        ("borehole", "site borehole borehole", "misfit.csv"),
        ("scaling", "scaling fit kamchatka.csv", None),
        ("posterior-run", "invert near.csv --model anza", "kappa0.csv"),
        ("joint-measurement", "measure small-records --method displacement", "events.csv"),
    ],
)
def test_overwrite_replaces_our_files_and_keeps_the_users(workspace, name, line, stale_file):
    folder = workspace.copy_of(name)
    (folder / "notes.txt").write_text("mine", encoding="utf-8")
    workspace.run(f"{line} --out OUT --overwrite", out=folder)

    before, after = manifest_of(FORMAT_1 / name), manifest_of(folder)
    assert after["kind"] == before["kind"]
    assert after["inputs"] != before["inputs"]
    assert set(read_folder(folder)) <= set(after["files"])
    assert (folder / "notes.txt").read_text("utf-8") == "mine"
    if stale_file:
        assert stale_file in before["files"]
        assert not (folder / stale_file).exists()
