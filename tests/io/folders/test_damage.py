"""A folder's files must still agree with its result. Saving them again is no damage."""

import csv
import json
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import qinvert
from qinvert import InputError
from qinvert.io.folders.stored_tables import rounding_error, short_precision
from tests.io.folders.spreadsheets import (
    as_excel_shows,
    drop_column,
    edit_rows,
    resave,
    set_cell,
    sort_one_column,
)
from tests.report.folders import STORED, contents, edit_manifest, manifest_of
from tests.synthetic import kappa_table

SAVINGS = {
    "excel": {"encoding": "utf-8-sig"},
    "german-excel": {"delimiter": ";", "decimal_mark": ",", "encoding": "cp1252"},
    "unicode-text": {"delimiter": "\t", "encoding": "utf-16", "spare_cells": 2},
    "calc": {"show": "{:.15g}".format, "decimal_mark": ",", "quoting": csv.QUOTE_ALL},
    "four-digits": {"show": "{:.4g}".format, "line_end": "\r"},
    "six-decimals": {"show": "{:.6f}".format},
}
OLDER_RUNS = ["run", "window-run", "appraised-run", "appraised-run/stations/AAA"]
each_saving = pytest.mark.parametrize("saving", SAVINGS.values(), ids=SAVINGS)


@pytest.fixture(scope="module")
def network():
    count = 80
    table = kappa_table(1, count=count)
    random = np.random.default_rng(1)
    table |= {
        "source_depth_km": table["source_depth_km"].round(1),
        "kappa_error_s": random.uniform(0.003, 0.005, count),
        "station": np.resize(["041", "PFO", "007", "1.5"], count),
        "event": [f"E{row // 4}" for row in range(count)],
        "depth_error_km": random.uniform(0.5, 3, count).round(2),
        "kappa_event_error_s": np.repeat(random.uniform(0.001, 0.002, count // 4), 4),
        "alpha": np.full(count, 0.3),
    }
    return qinvert.invert(table, "hadley-kanamori", layer_thickness_km=3, station_terms=True)


@pytest.fixture
def run(network, tmp_path):
    qinvert.save_run(network, tmp_path / "run", report=False)
    return tmp_path / "run"


def copied(name, tmp_path):
    return shutil.copytree(STORED / name, tmp_path / "older")


def resave_all(folder, **saving):
    for file in folder.glob("*.csv"):
        resave(file, **saving)


@each_saving
def test_a_run_saved_from_a_spreadsheet_is_the_same_run(network, run, saving):
    resave_all(run, **saving)
    stored = qinvert.read_run(run)
    assert_array_equal(stored.q_model.q_inverse, network.q_model.q_inverse)
    assert_array_equal(stored.model.vs_km_s, network.model.vs_km_s)
    assert_allclose(stored.data.kappa_s, network.data.kappa_s, rtol=5e-4)
    assert list(stored.data["station"][:3]) == ["041", "PFO", "007"]
    assert_allclose(
        stored.data["depth_error_km"].astype(float), network.data["depth_error_km"].astype(float)
    )
    # Appraisals of the result before and after both belong there.
    qinvert.add_appraisal(run, qinvert.seismicity(network), report=False)
    qinvert.add_appraisal(run, qinvert.seismicity(network), result=network, report=False)
    qinvert.add_appraisal(run, qinvert.seismicity(stored), result=stored, report=False)


@each_saving
@pytest.mark.parametrize("name", OLDER_RUNS)
def test_so_is_a_run_of_the_first_version(name, saving, tmp_path):
    folder, before = copied(name, tmp_path), qinvert.read_run(STORED / name)
    resave_all(folder, **saving)
    stored = qinvert.read_run(folder)
    assert_allclose(stored.q_model.q_inverse, before.q_model.q_inverse, rtol=5e-4, atol=5e-7)
    assert_allclose(stored.data.kappa_s, before.data.kappa_s, rtol=5e-4)


def test_rows_may_be_sorted_and_given_a_column_of_remarks(network, run):
    def sort(rows):
        return [row | {"remark": "seen"} for row in sorted(rows, key=lambda row: row["kappa_s"])]

    edit_rows(run / "fit.csv", sort)
    assert qinvert.read_run(run).rms_s == pytest.approx(network.rms_s, rel=1e-12)


AWKWARD_TEXT = st.text(" \t\n\u200b\xa0,;\"'#=-01.Aé", max_size=4)


@given(
    names=st.one_of(
        st.lists(AWKWARD_TEXT, min_size=5, max_size=5),
        st.lists(st.sampled_from([1.0, 2.5, np.nan]), min_size=5, max_size=5),
    ),
    header=AWKWARD_TEXT,
)
def test_a_run_that_no_one_has_touched_opens_whatever_its_names(tmp_path_factory, names, header):
    table = kappa_table(0, count=5) | {"station": names, "event": names[::-1]}
    table |= {f"remark{header}s": names, " depth error ": [1, 2, 3, "", "?"]}
    result = qinvert.invert(table, "cus", layer_thickness_km=10, weight=1, checks=False)
    folder = tmp_path_factory.mktemp("names")
    qinvert.save_run(result, folder, report=False)
    assert_array_equal(qinvert.read_run(folder).data.kappa_s, result.data.kappa_s)
    qinvert.add_appraisal(folder, qinvert.seismicity(result), result=result, report=False)


def faster(speed):
    return speed * 1.03


EDITS = {
    "lost-layers": ("velocity_model.csv", lambda rows: rows[:1]),
    "faster-layer": ("velocity_model.csv", set_cell(1, "vs_km_s", faster)),
    "blank-velocity": ("velocity_model.csv", set_cell(1, "vs_km_s", "")),
    "lost-phase": ("velocity_model.csv", drop_column("vs_km_s")),
    "lost-cell": ("q_model.csv", lambda rows: rows[:-1]),
    "other-q": ("q_model.csv", set_cell(0, "q_inverse", lambda value: value * 1.2)),
    "only-q": ("q_model.csv", set_cell(0, "q", "50")),
    "blank-time": ("q_model.csv", set_cell(0, "ray_time_s", "")),
    "source-in-the-air": ("fit.csv", set_cell(2, "source_depth_km", "-7")),
    "lost-row": ("fit.csv", lambda rows: rows[1:]),
    "blank-error": ("fit.csv", set_cell(2, "kappa_error_s", "")),
    "blank-depth": ("fit.csv", set_cell(2, "source_depth_km", "")),
    "blank-prediction": ("fit.csv", set_cell(2, "predicted_kappa_s", "")),
    "word-for-kappa": ("fit.csv", set_cell(2, "kappa_s", "bad")),
    "other-kappa": ("fit.csv", set_cell(2, "kappa_s", lambda value: value + 0.001)),
    "other-distance": ("fit.csv", set_cell(2, "distance_km", lambda value: value + 10)),
    "one-column-sorted": ("fit.csv", sort_one_column("distance_km")),
}
EDITS_SEEN_SINCE_COPIES = {
    "lost-mantle": ("velocity_model.csv", lambda rows: rows[:-1]),
    "lost-weights": ("tradeoff.csv", lambda rows: rows[:5]),
    "other-error": ("fit.csv", set_cell(2, "kappa_error_s", lambda value: value * 2)),
    "lost-errors": ("fit.csv", drop_column("kappa_error_s")),
    "other-depth": ("fit.csv", set_cell(2, "source_depth_km", lambda value: value + 0.1)),
    "other-depth-error": ("fit.csv", set_cell(2, "depth_error_km", "")),
    "other-event-error": ("fit.csv", set_cell(2, "kappa_event_error_s", "0.01")),
    "lost-alpha": ("fit.csv", drop_column("alpha")),
    "new-depths": ("fit.csv", lambda rows: [row | {"receiver_depth_km": "0.1"} for row in rows]),
    "other-station": ("fit.csv", set_cell(2, "station", "PFO")),
    "merged-events": ("fit.csv", lambda rows: [row | {"event": "2.02E+13"} for row in rows]),
}


@pytest.mark.parametrize("is_resaved", [False, True])
@pytest.mark.parametrize("edit", EDITS | EDITS_SEEN_SINCE_COPIES)
def test_an_edit_is_refused_and_its_file_is_named(run, edit, is_resaved):
    file, change = (EDITS | EDITS_SEEN_SINCE_COPIES)[edit]
    edit_rows(run / file, change)
    if is_resaved:
        resave_all(run)
    with pytest.raises(InputError, match=f"is damaged: .*{file}"):
        qinvert.read_run(run)


@pytest.mark.parametrize("name", ["run", "window-run"])
@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_to_a_run_of_the_first_version_is_refused(name, edit, tmp_path):
    folder, (file, change) = copied(name, tmp_path), EDITS[edit]
    edit_rows(folder / file, change)
    with pytest.raises(InputError, match=f"is damaged: .*{file}"):
        qinvert.read_run(folder)


def test_rounded_gradients_are_no_damage_to_an_older_run_but_a_lost_layer_is(tmp_path):
    top_km, vs_km_s = np.array([0, 1.8, 4.5, 9, 30]), np.array([3.5, 5.6, 6.1, 6.4, 7]) / 3**0.5
    gradient = np.append(np.diff(vs_km_s) / np.diff(top_km), 0)
    model = qinvert.VelocityModel(top_km, vs_km_s=vs_km_s, vs_gradient_1_s=gradient)
    window = {"rays": "window", "band_hz": (5, 30), "window_s": 8}
    result = qinvert.invert(kappa_table(0, count=60), model, weight=1, **window)
    qinvert.save_run(result, tmp_path, report=False)
    edit_manifest(tmp_path, table_copies=None, row_sums=None)
    resave_all(tmp_path, show="{:.4g}".format)
    assert qinvert.read_run(tmp_path).rms_s == pytest.approx(result.rms_s, rel=1e-3)
    edit_rows(tmp_path / "velocity_model.csv", lambda rows: rows[:3])
    with pytest.raises(InputError, match="no longer predict"):
        qinvert.read_run(tmp_path)


def test_an_older_run_opens_with_a_column_that_meant_nothing_then(tmp_path):
    folder = copied("window-run", tmp_path)
    edit_rows(folder / "fit.csv", lambda rows: [row | {"alpha": "0.6"} for row in rows])
    assert qinvert.read_run(folder).rms_s == manifest_of(folder)["rms_s"]
    assert qinvert.read_run(folder).alpha == 0


def test_rounding_that_would_change_the_answer_is_refused(run):
    resave(run / "fit.csv", show="{:.2f}".format)
    with pytest.raises(InputError, match="damaged"):
        qinvert.read_run(run)


@pytest.mark.parametrize("file", ["velocity_model.csv", "q_model.csv", "tradeoff.csv", "fit.csv"])
@settings(max_examples=25)
@given(share=st.floats(0, 1))
def test_a_file_cut_anywhere_gives_the_same_run_or_a_message(
    network, tmp_path_factory, file, share
):
    folder = tmp_path_factory.mktemp("cut")
    qinvert.save_run(network, folder, report=False)
    content = (folder / file).read_bytes()
    (folder / file).write_bytes(content[: int(share * len(content))])
    try:
        stored = qinvert.read_run(folder)
    except InputError as error:
        assert file in str(error)
    else:
        assert qinvert.seismicity(network).belongs_to(stored)


@pytest.mark.parametrize(
    "changes", [{"weight": 3.0}, {"appraisal": {"bounds": 1}}, {"appraisal": 2}, {"count": None}]
)
def test_an_edited_manifest_is_refused(run, changes):
    edit_manifest(run, **changes)
    with pytest.raises(InputError, match="damaged"):
        qinvert.read_run(run)


def test_edited_settings_are_refused_but_another_layout_of_the_manifest_is_not(network, run):
    manifest = json.loads((run / "result.json").read_text("utf-8"), parse_float=without_point_zero)
    (run / "result.json").write_text(json.dumps(manifest, sort_keys=True), "utf-16")
    assert qinvert.read_run(run).settings == network.settings
    manifest["settings"]["rays"] = "direct"
    (run / "result.json").write_text(json.dumps(manifest), "utf-8")
    with pytest.raises(InputError, match="settings"):
        qinvert.read_run(run)


def without_point_zero(text):
    return int(text[:-2]) if text.endswith(".0") else float(text)


@pytest.mark.parametrize("command", ["layers", "posterior"])
def test_a_command_leaves_a_damaged_run_as_it_is(cli, run, command):
    edit_rows(run / "velocity_model.csv", lambda rows: rows[:1])
    before = contents(run)
    found = cli(command, run)
    assert found.status == 2
    assert "velocity_model.csv has 1 row, but was written with 4" in found.err
    assert contents(run) == before


SHOWN = st.one_of(
    st.just(as_excel_shows),
    st.integers(3, 15).map(lambda digits: f"{{:.{digits}g}}".format),
    st.integers(0, 12).map(lambda decimals: f"{{:.{decimals}f}}".format),
)


@settings(max_examples=400)
@given(
    mantissas=st.lists(st.floats(-10, 10, allow_subnormal=False), min_size=1, max_size=12),
    power=st.integers(-7, 5),
    decimals=st.one_of(st.none(), st.integers(0, 6)),
    show=SHOWN,
)
def test_the_allowed_error_covers_any_rounding(mantissas, power, decimals, show):
    written = np.round(mantissas, 14) * 10.0**power
    if decimals is not None:
        written = written.round(decimals)
    found = np.array([float(show(value)) for value in written])
    assert (np.abs(found - written) <= rounding_error(found, short_precision(written))).all()


@pytest.fixture(scope="module")
def fit(examples):
    return qinvert.fit_scaling(examples / "kamchatka.csv")


@each_saving
def test_a_scaling_fit_saved_from_a_spreadsheet_is_the_same_fit(fit, saving, tmp_path):
    qinvert.save_scaling(fit, tmp_path / "fit", report=False)
    older = copied("scaling", tmp_path)
    for folder in (tmp_path / "fit", older):
        resave_all(folder, **saving)
    for name, values in qinvert.read_scaling(tmp_path / "fit").coefficients.items():
        assert_array_equal(values, fit.coefficients[name])
    before = qinvert.read_scaling(STORED / "scaling").coefficients
    assert_allclose(qinvert.read_scaling(older).coefficients["c0"], before["c0"], rtol=5e-4)


@pytest.mark.parametrize(
    "change", [lambda rows: rows[:-1], set_cell(0, "c0", "1.5"), set_cell(0, "beta1", "")]
)
def test_edited_coefficients_are_refused(fit, change, tmp_path):
    qinvert.save_scaling(fit, tmp_path, report=False)
    edit_rows(tmp_path / "coefficients.csv", change)
    with pytest.raises(InputError, match=r"damaged: .*coefficients\.csv"):
        qinvert.read_scaling(tmp_path)


def test_a_shortened_fit_of_the_first_version_is_refused(tmp_path):
    folder = copied("scaling", tmp_path)
    edit_rows(folder / "coefficients.csv", lambda rows: rows[:-1])
    with pytest.raises(InputError, match="fewer frequencies"):
        qinvert.read_scaling(folder)


def test_a_scaling_fit_keeps_its_notes_and_inputs(fit, tmp_path):
    qinvert.save_scaling(fit, tmp_path, report=False)
    stored = qinvert.read_scaling(tmp_path)
    assert fit.assumptions
    for name in ("assumptions", "warnings", "inputs"):
        assert getattr(stored, name) == getattr(fit, name)
    assert [note.code for note in stored.assumptions] == [note.code for note in fit.assumptions]
    older = qinvert.read_scaling(STORED / "scaling")
    assert list(older.assumptions) == manifest_of(STORED / "scaling")["assumptions"]
