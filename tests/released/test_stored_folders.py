"""Folders that the release wrote still open, grow and can be replaced.

The numbers that come from them are held by the ``stored-*`` cases of `commands.py`.
"""

import json
import re

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qinvert

from .commands import STORED_FOLDERS
from .results import differences, reduce
from .workspace import FORMAT_1, read_folder

RUNS = ["window-run", "appraised-run", "appraised-run/stations/BBB"]


def manifest_of(folder):
    return json.loads((folder / "result.json").read_text("utf-8"))


@pytest.mark.parametrize("name", STORED_FOLDERS)
def test_a_stored_folder_is_whole_and_of_format_1(name):
    manifest = manifest_of(FORMAT_1 / name)
    assert (manifest["format_version"], manifest["qinvert_version"]) == (1, "1.0.0")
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
    for column in ("event", "station", "distance_km", "source_depth_km", "kappa_s", "a0"):
        assert list(result.data[column]) == stored["fit.csv"][column]
    for column, values in stored["velocity_model.csv"].items():
        assert_array_equal(result.model.columns()[column], values)
    for column, values in stored["tradeoff.csv"].items():
        assert_array_equal(getattr(result.tradeoff, column), values)


@pytest.mark.parametrize("name", RUNS)
def test_a_run_still_predicts_its_own_fit(name):
    """This traces the rays again, from the stored model and settings."""
    result = qinvert.read_run(FORMAT_1 / name)
    scored = qinvert.score(result, result.q_model)
    assert scored.table["rms_s"][0] == pytest.approx(result.rms_s, rel=1e-9)


def test_a_new_appraisal_keeps_the_earlier_ones_and_draws_a_report(workspace):
    _, folder = workspace.run("layers {appraised-run} --most 2", report=True)
    before, after = read_folder(FORMAT_1 / "appraised-run"), read_folder(folder)
    assert len(before["layers.csv"]["layers"]) > len(after["layers.csv"]["layers"])

    manifest = before.pop("result.json")
    for file in manifest["appraisal"].pop("layers")["files"]:
        del before[file]
    for file in before:
        assert (folder / file).read_bytes() == (FORMAT_1 / "appraised-run" / file).read_bytes()
    assert list(differences(reduce(manifest), after["result.json"], tolerance=1e-12)) == []

    page = (folder / "report.html").read_text("utf-8")
    assert len(manifest["appraisal"]) == 9
    for name, earlier in manifest["appraisal"].items():
        for number in re.findall(r"\d[\d.]+\d", earlier["summary"]):
            assert number in page, f"The report has lost the summary of {name}"
    assert (folder / "figures" / "q_model.png").exists()
    assert (folder / "figures" / "layers.png").exists()


def test_a_window_run_takes_an_appraisal_from_python_and_draws_a_report(workspace):
    folder = workspace.copy_of("window-run")
    qinvert.add_appraisal(folder, qinvert.seismicity(qinvert.read_run(folder)))
    assert list(manifest_of(folder)["appraisal"]) == ["seismicity"]
    assert (folder / "report.html").exists()
    assert qinvert.read_run(folder).settings.rays == "window"


def test_a_measurement_is_read_whole():
    stored = read_folder(FORMAT_1 / "measurement")["kappa.csv"]
    data = qinvert.read_observations(FORMAT_1 / "measurement" / "kappa.csv")
    for column in ("event", "station", "distance_km", "kappa_s", "kappa_error_s", "a0", "f2_hz"):
        assert list(data[column]) == stored[column]


def test_a_fitted_profile_is_read_whole():
    stored = read_folder(FORMAT_1 / "borehole")["profile.csv"]
    profile = qinvert.read_velocity_model(FORMAT_1 / "borehole" / "profile.csv", site=True)
    for column, values in stored.items():
        assert_array_equal(profile.columns()[column], values)


def test_a_scaling_fit_is_read_whole():
    stored, fit = read_folder(FORMAT_1 / "scaling"), qinvert.read_scaling(FORMAT_1 / "scaling")
    manifest = stored["result.json"]
    for column, values in stored["coefficients.csv"].items():
        assert_array_equal(fit.coefficients[column], values)
    assert fit.decay == qinvert.Decay(**manifest["settings"])
    assert list(fit.mw_range) == manifest["mw_range"]
    assert list(fit.distance_range_km) == manifest["distance_range_km"]


@pytest.mark.parametrize(
    ("name", "line", "stale_file"),
    [
        ("window-run", "invert near.csv --model anza", None),
        ("appraised-run", "invert near.csv --model anza", "stations/AAA/fit.csv"),
        ("measurement", "measure small-records --method displacement", "spectra.csv"),
        ("borehole", "site borehole borehole", "misfit.csv"),
        ("scaling", "scaling fit kamchatka.csv", None),
    ],
    ids=list(STORED_FOLDERS),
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
