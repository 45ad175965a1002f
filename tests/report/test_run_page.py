import csv
import html
import re
import shutil

import pytest

import qinvert
from qinvert import Appraisal
from qinvert.report.run_summary import findings, headline
from tests.report.folders import STORED, contents, page_of
from tests.synthetic import kappa_table

NAMES = ["<script>alert(1)</script>", "=1+1", "../x", "$a_b^$", "_hidden"]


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


@pytest.mark.parametrize(("farthest_km", "material"), [(500, True), (16, False)])
def test_the_check_of_later_arrivals_is_shown_once(examples, tmp_path, farthest_km, material):
    data = qinvert.read_observations(examples / "full-wave/kappa.csv")
    rows = data.select(distance_km=(0, farthest_km))
    result = qinvert.invert(rows, examples / "full-wave/model.csv")
    assert (result.window_check in result.warnings) == material
    qinvert.save_run(result, tmp_path)
    assert page_of(tmp_path).count(result.window_check) == 1
    qinvert.add_appraisal(tmp_path, Appraisal("remark", "Seen.", {}))
    assert page_of(tmp_path).count(result.window_check) == 1


@pytest.mark.parametrize("how", ["add_appraisal", "save_run"])
def test_a_released_run_gets_its_window_check_with_its_first_report(tmp_path, how):
    shutil.copytree(STORED / "run", tmp_path / "run")
    folder, remark = tmp_path / "run", Appraisal("remark", "Seen.", {})
    qinvert.add_appraisal(folder, remark, report=False)
    assert qinvert.read_run(folder).window_check is None
    if how == "add_appraisal":
        qinvert.add_appraisal(folder, remark)
    else:
        qinvert.save_run(qinvert.read_run(folder), folder, overwrite=True)
    check = qinvert.read_run(folder).window_check
    assert check.code == "later_arrivals"
    assert check.values["rms_s"] > 0
    assert page_of(folder).count(check) == 1


def test_the_findings_hold_the_results_numbers(result):
    misfit, weight = findings(result)
    assert misfit.startswith(f"The rms misfit is {result.rms_s:.3g} s")
    assert weight.startswith(f"The weight is {result.weight:.3g} (")
    assert headline(result).endswith("S waves through hadley-kanamori, by first arrivals.")
    window_run = qinvert.read_run(STORED / "window-run")
    assert findings(window_run)[-1] == f"Gauss-Newton converged in {window_run.iterations} steps."


def test_each_row_of_tests_leads_to_details_that_fold_out(result, tmp_path):
    own = Appraisal("constant", "Mine, with the name of one of the run's own tests.", {})
    qinvert.save_run(result, tmp_path, appraisals=[qinvert.seismicity(result), own])
    page = page_of(tmp_path)
    targets = re.findall(r'<tr><td><a href="#(.*?)"', page)
    assert len(set(targets)) == 4
    assert all(f'</summary>\n<div id="{target}"' in page for target in targets)
    assert (
        page.index('class="advice"')
        < page.index("<img")
        < page.index("<th>Agrees")
        < page.index("<details>")
    )
