import csv
import errno
import html
import json
import re
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qinvert
from qinvert import InputError
from qinvert.report import run as run_module
from tests.synthetic import kappa_table

STORED = Path(__file__).parents[1] / "format-1"
NAMES = ["<script>alert(1)</script>", "=1+1", "../x", "$a_b^$", "_hidden"]


@pytest.fixture(scope="module")
def result():
    return qinvert.invert(
        kappa_table(0, count=60), "hadley-kanamori", layer_thickness_km=3, max_depth_km=45
    )


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_a_run_reads_back_exactly(result, tmp_path):
    qinvert.save_run(result, tmp_path / "a", report=False)
    again = qinvert.read_run(tmp_path / "a")
    assert_array_equal(again.q_model.q_inverse, result.q_model.q_inverse)
    assert (again.rms_s, again.settings) == (result.rms_s, result.settings)
    assert_array_equal(qinvert.bounds(again).table["q_low"], qinvert.bounds(result).table["q_low"])


def test_the_report_needs_no_network_and_the_same_seed_gives_the_same_files(result, tmp_path):
    for name in "ab":
        qinvert.save_run(result, tmp_path / name)
        qinvert.add_appraisal(tmp_path / name, qinvert.perturb(result, members=4, seed=1))
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    page = (tmp_path / "a/report.html").read_text("utf-8")
    assert not re.search(r"https?:|<script|<link", page)
    figures = list((tmp_path / "a/figures").glob("*.png"))
    assert page.count('src="data:image/png') == len(figures) == 6
    assert all(path.with_suffix(".pdf").exists() for path in figures)


def test_users_names_stay_text(tmp_path):
    table = kappa_table(0, count=50) | {"station": NAMES * 10}
    options = {"model": "cus", "layer_thickness_km": 5}
    result = qinvert.invert(table, station_terms=True, **options)
    qinvert.save_run(
        result, tmp_path / "run", stations=qinvert.invert_each_station(table, **options)
    )
    page = (tmp_path / "run/report.html").read_text("utf-8")
    assert "<script" not in page
    assert all(name in html.unescape(page) for name in NAMES)
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    assert sorted(
        qinvert.read_run(p).data["station"][0] for p in (tmp_path / "run/stations").iterdir()
    ) == sorted(NAMES)
    for path in tmp_path.rglob("*.csv"):
        assert not any(
            cell.startswith("=")
            for row in csv.reader(path.read_text("utf-8").splitlines())
            for cell in row
        )
    assert list(qinvert.read_run(tmp_path / "run").station_terms) == NAMES


@pytest.mark.parametrize(
    "fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")]
)
def test_a_failed_write_leaves_the_earlier_run_whole(result, tmp_path, monkeypatch, fault):
    qinvert.save_run(result, tmp_path / "run", report=False)
    before = contents(tmp_path)

    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(run_module, "save_figure", fail)
    with pytest.raises((KeyboardInterrupt, InputError)):
        qinvert.save_run(result, tmp_path / "run", overwrite=True)
    with pytest.raises((KeyboardInterrupt, InputError)):
        qinvert.add_appraisal(tmp_path / "run", qinvert.layers(result))
    assert contents(tmp_path) == before
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_only_a_run_is_overwritten_and_users_files_are_kept(result, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not overwritten"):
        qinvert.save_run(result, tmp_path, overwrite=True)
    qinvert.save_run(result, tmp_path / "run", appraisals=[qinvert.layers(result)], report=False)
    shutil.copy(tmp_path / "notes.txt", tmp_path / "run")
    with pytest.raises(InputError, match="--overwrite"):
        qinvert.save_run(result, tmp_path / "run")
    for _ in range(2):
        qinvert.save_run(result, tmp_path / "run", report=False, overwrite=True)
    assert (tmp_path / "run/notes.txt").read_text() == "mine"
    assert not (tmp_path / "run/layers.csv").exists()


def test_damaged_and_later_runs_are_refused(result, tmp_path):
    qinvert.save_run(result, tmp_path, report=False)
    (tmp_path / "fit.csv").write_text("distance_km,kappa_s\n1,0.1\n")
    with pytest.raises(InputError, match="damaged"):
        qinvert.read_run(tmp_path)
    manifest = json.loads((tmp_path / "result.json").read_text())
    (tmp_path / "result.json").write_text(json.dumps(manifest | {"format_version": 99}))
    with pytest.raises(InputError, match="upgrade"):
        qinvert.read_run(tmp_path)


def test_format_version_1_still_opens(tmp_path):
    shutil.copytree(STORED / "run", tmp_path / "run")
    stored = qinvert.read_run(tmp_path / "run")
    assert (stored.count, stored.data["station"][0], stored.settings.station_terms) == (
        12,
        "041",
        True,
    )
    assert qinvert.score(stored, stored.q_model).table["rms_s"][0] == pytest.approx(stored.rms_s)
    qinvert.add_appraisal(tmp_path / "run", qinvert.layers(stored))
    assert "Strict bounds" in (tmp_path / "run/report.html").read_text("utf-8")
    again = qinvert.invert(
        STORED / "kappa.csv", "cus", station_terms=True, layer_thickness_km=5, weight=stored.weight
    )
    assert_allclose(again.q_model.q_inverse, stored.q_model.q_inverse, rtol=1e-6, atol=1e-12)


def test_the_q_figure_has_a_log_axis_depth_down_and_unsampled_cells(result):
    ax = qinvert.plot_q_model(result)
    assert (ax.get_xscale(), ax.yaxis_inverted()) == ("log", True)
    assert "no rays" in ax.get_legend_handles_labels()[1]
    assert np.isnan(ax.lines[0].get_xdata()[-1])
    plt.close("all")


@pytest.mark.parametrize("model", ["anza", "northridge"])
def test_drawn_rays_end_at_their_sources(model):
    result = qinvert.invert(kappa_table(0, count=25), model)
    ends = [
        line.get_xydata()[-1]
        for line in qinvert.plot_rays(result)[1].lines
        if len(line.get_xdata()) > 30
    ]
    assert_allclose(np.sort(np.array(ends)[:, 0]), np.sort(result.data.distance_km), rtol=1e-3)
    plt.close("all")


def test_the_window_model_is_suggested_where_it_matters(examples, tmp_path):
    data = qinvert.read_observations(examples / "full-wave/kappa.csv")
    for name, rows, material in (
        ("all", data, True),
        ("near", data.select(distance_km=(0, 16)), False),
    ):
        qinvert.save_run(qinvert.invert(rows, examples / "full-wave/model.csv"), tmp_path / name)
        assert (
            "rays=&#34;window" in (tmp_path / name / "report.html").read_text("utf-8")
        ) == material
