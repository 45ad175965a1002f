import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import qinvert
from qinvert import Appraisal, InputError
from tests.report.folders import contents, edit_manifest, manifest_of, page_of
from tests.synthetic import kappa_table

TABLE = {"value": [1.0, 2.0]}


@pytest.fixture(scope="module")
def other():
    """The same cells and the same rays as `result`, with other noise."""
    table = kappa_table(0, count=60, noise=0.005)
    return qinvert.invert(table, "hadley-kanamori", layer_thickness_km=3, max_depth_km=45)


@pytest.fixture
def run(result, tmp_path):
    qinvert.save_run(result, tmp_path / "run", appraisals=[qinvert.layers(result)], report=False)
    return tmp_path / "run"


def assert_refused(run, message, appraisal, **options):
    before = contents(run.parent)
    with pytest.raises(InputError, match=message):
        qinvert.add_appraisal(run, appraisal, **options)
    assert contents(run.parent) == before
    assert not list(run.parent.rglob(".*"))


def test_another_runs_appraisal_is_refused(run, result, other):
    foreign = qinvert.seismicity(other)
    assert_refused(run, "'seismicity' was made from another run", foreign)
    assert_refused(run, "'seismicity' was made from another run", foreign, result=result)
    with pytest.raises(InputError, match="another run"):
        qinvert.save_run(result, run.parent / "new", appraisals=[foreign])
    assert [path.name for path in run.parent.iterdir()] == ["run"]


@pytest.mark.parametrize("as_released", [False, True])
def test_only_the_folders_own_result_is_taken(run, result, other, as_released):
    if as_released:
        edit_manifest(run, fingerprint=None)
    for appraisal in (qinvert.seismicity(other), Appraisal("mine", "Fine.", {})):
        assert_refused(run, "not that of the run", appraisal, result=other)
    for own in (result, qinvert.read_run(run)):
        qinvert.add_appraisal(run, qinvert.seismicity(result), result=own, report=False)
    assert list(manifest_of(run)["appraisal"]) == ["layers", "seismicity"]


def test_a_users_own_appraisal_is_stored_and_shown(run):
    tables = {"jackknife": TABLE, "jackknife_rows": pd.DataFrame(TABLE)}
    own = Appraisal("jackknife", "It is <b>stable</b>.", tables, {"blocks": np.int64(3)})
    qinvert.add_appraisal(run, own)
    assert (run / "jackknife_rows.csv").read_text() == "value\n1.0\n2.0\n"
    assert manifest_of(run)["appraisal"]["jackknife"]["settings"] == {"blocks": 3}
    page = (run / "report.html").read_text("utf-8")
    section = page[page.index("<h2>jackknife</h2>") :].partition("</section>")[0]
    assert "It is &lt;b&gt;stable&lt;/b&gt;." in section
    assert re.findall('href="(.*?)"', section) == ["jackknife.csv", "jackknife_rows.csv"]
    assert "<img" not in section

    qinvert.add_appraisal(run, replace(own, tables={"jackknife": TABLE}))
    assert "jackknife_rows.csv" not in manifest_of(run)["files"]
    assert not (run / "jackknife_rows.csv").exists()


def test_a_users_appraisal_takes_no_figure_by_its_name(result, tmp_path):
    own_rays = Appraisal("rays", "My rays.", {"rays": TABLE})
    qinvert.save_run(result, tmp_path, appraisals=[qinvert.layers(result), own_rays])
    assert page_of(tmp_path).count("<img") == 6
    qinvert.add_appraisal(tmp_path, Appraisal("layers", "My layers.", {"layers": TABLE}))
    assert page_of(tmp_path).count("<img") == 5
    assert "My layers." in page_of(tmp_path)
    assert not list(tmp_path.glob("figures/layers.*"))
    assert manifest_of(tmp_path)["files"] == sorted(p.as_posix() for p in contents(tmp_path))


@pytest.mark.parametrize("name", ["../up", "a/b", "a\\b", "", ".", "nul", "x" * 300, "a:b", 7])
def test_a_name_that_is_no_safe_file_name_is_refused(run, name):
    assert_refused(run, "safe file name", Appraisal(name, "Text.", {"mine": TABLE}))
    assert_refused(run, "safe file name", Appraisal("mine", "Text.", {name: TABLE}))


@pytest.mark.parametrize("name", ["fit", "Q_Model", "tradeoff", "velocity_model", "stations"])
def test_the_runs_own_files_are_not_replaced(run, result, name):
    appraisal = Appraisal("mine", "Text.", {name: TABLE})
    assert_refused(run, "run's own files", appraisal)
    assert_refused(run, "run's own files", Appraisal(name, "Text.", {}))
    with pytest.raises(InputError, match="run's own files"):
        qinvert.save_run(result, run.parent / "new", appraisals=[appraisal])
    assert not (run.parent / "new").exists()


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        ({"Layers": TABLE}, {}, "belongs to the appraisal 'layers'"),
        ({"mine": TABLE, "MINE": TABLE}, {}, "belongs to the appraisal 'mine'"),
        ({"mine": {"a": [1], "b": [1, 2]}}, {}, "columns of one length"),
        ({"mine": {"a": 1}}, {}, "columns of one length"),
        ({"mine": [1, 2]}, {}, "columns of one length"),
        ({"mine": TABLE}, {"rule": object()}, "must be numbers, text"),
    ],
)
def test_an_appraisal_that_cannot_be_stored_is_refused(run, tables, settings, message):
    assert_refused(run, message, Appraisal("mine", "Text.", tables, settings))


def test_a_changed_appraisal_is_drawn_only_while_its_tables_fit(run, result):
    layers = qinvert.layers(result)
    as_text = {name: dict.fromkeys(table, ("a",)) for name, table in layers.tables.items()}
    for own, is_drawn in [
        (Appraisal("layers", "Mine.", layers.tables, layers.settings), True),
        (replace(layers, tables={"layers": TABLE}), False),
        (replace(layers, summary="Mine."), True),
        (replace(layers, tables=as_text), False),
    ]:
        qinvert.add_appraisal(run, own)
        assert (run / "figures/layers.png").exists() == is_drawn
        assert page_of(run).count("<img") == 5 + is_drawn
