"""The methods paragraph, and the commands of a report, which are run here as a shell would."""

import html
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert.io.tables.writing import save_csv
from qinvert.report.run_methods import REFERENCES
from tests.report.folders import STORED, contents, manifest_of, page_of
from tests.synthetic import kappa_table

STATIONS = ["O'Hare 1", 'the "B"', "-C $HOME", "D"]


def part_of(folder, tag):
    found = re.search(f"<{tag}>(.*?)</{tag}>", (folder / "report.html").read_text("utf-8"), re.S)
    return html.unescape(found[1]) if found else ""


def repeat(cli, folder):
    for line in part_of(folder, "pre").splitlines():
        program, *words = shlex.split(line)
        done = cli(*words)
        assert (program, done.status) == ("qinvert", 0), done.err


@pytest.fixture
def no_figures(monkeypatch):
    """They take most of the time, and play no part here."""
    monkeypatch.setattr("qinvert.report.run.save_run_figures", lambda *_: None)
    monkeypatch.setattr("qinvert.report.run.save_appraisal_figure", lambda *_: None)


pytestmark = pytest.mark.usefixtures("no_figures")


def test_the_commands_give_the_same_files_and_hold_no_path_of_the_machine(cli, tmp_path):
    table = kappa_table(0, count=48)
    rows = {"site": STATIONS * 12, "far": table["distance_km"], "decay": 1000 * table["kappa_s"]}
    save_csv(tmp_path / "my κ's.csv", rows | {"depth_km": table["source_depth_km"]})
    places = {"latitude": [46.0] * 4, "longitude": [13.0] * 4, "elevation_m": [5, 90, 400, 7]}
    save_csv(tmp_path / "the stations.csv", {"station": STATIONS, **places})
    (tmp_path / "model $1.txt").write_text("0 5.5\n6 6.3\n30 7.8\n")
    (tmp_path / "-depths.csv").write_text("depth_km\n3\n5\n8\n9\n")
    run = tmp_path / "first run"
    commands = [
        [
            *("invert", "my κ's.csv", "--out", run, "--overwrite", "--no-posterior", "--json"),
            *("--model=model $1.txt", "--model-names", "top_km,vp_km_s", "--vp-vs", "1.7320508"),
            *(
                "--column",
                "kappa_ms=decay",
                "--column",
                "distance_km=far",
                "--column",
                "station=site",
            ),
            *("--stations", "the stations.csv", "--datum", "sea-level", "--distance-range", ":150"),
            *(word for station in STATIONS[:3] for word in ("--station", station)),
            *("--layer-thickness", "4", "--station-terms"),
        ],
        ["bootstrap", run, "--members", "9", "--seed", "1"],
        ["bootstrap", "--seed", "7", "--members", "5", run, "--jobs", "1"],
        ["force", run, "--depths", "-0.4:7.6", "--values", "100,inf", "--no-report"],
        ["seismicity", run, "--events", "-depths.csv"],
    ]
    for command in commands:
        done = cli(*command)
        assert done.status == 0, done.err
    assert len(part_of(run, "pre").splitlines()) == 4
    repeat(cli, run)
    assert contents(tmp_path / "repeated-run") == contents(run)
    assert not any(str(tmp_path).encode() in content for content in contents(run).values())


def test_what_python_added_is_not_claimed_to_be_repeated(cli, tmp_path):
    save_csv(tmp_path / "-k.csv", kappa_table(0, count=20))
    options = "--model", "cus", "--out", "run", "--no-posterior", "--layer-thickness", 6
    assert cli("invert", *options, "--appraise", "--seed", 4, "--", "-k.csv").status == 0
    run = tmp_path / "run"
    repeat(cli, run)
    assert contents(tmp_path / "repeated-run") == contents(run)
    assert "No command is stored" not in page_of(run)
    qinvert.add_appraisal(run, qinvert.layers(qinvert.read_run(run), most=2))
    assert "No command is stored for layers." in page_of(run)


@pytest.mark.parametrize(
    "options",
    [
        {"phase": "P", "weight": 2.5, "penalty": "difference", "max_depth_km": 21},
        {"datum": "sea-level", "station_terms": True, "misfit": "huber", "rays": "direct"},
        {"rays": "window", "band_hz": (4, 18), "window_s": 6},
        {"smooth_km": 10, "source_depth_km": 9},
    ],
    ids=lambda options: next(iter(options)),
)
def test_a_run_from_python_is_repeated_from_its_own_tables(cli, tmp_path, monkeypatch, options):
    table = kappa_table(0, count=40) | {"station": STATIONS * 10}
    table |= {"station_elevation_km": [0.1, 0.5, 0.9, 0] * 10}
    table |= {"kappa_error_s": np.linspace(0.0005, 0.002, 40)}
    table["source_depth_km"][:5] = np.nan
    result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=5, **options)
    qinvert.save_run(result, tmp_path / "run")
    monkeypatch.chdir(tmp_path / "run")
    repeat(cli, Path())
    assert_allclose(qinvert.read_run("repeated-run").q_model.q_inverse, result.q_model.q_inverse)


@pytest.mark.parametrize("stored", ["run", "window-run", "appraised-run"])
def test_a_released_run_is_repeated_from_its_own_tables(cli, tmp_path, monkeypatch, stored):
    monkeypatch.chdir(shutil.copytree(STORED / stored, tmp_path / "run"))
    assert cli("layers", ".").status == 0
    repeat(cli, Path())
    before, after = (qinvert.read_run(folder).q_model for folder in (".", "repeated-run"))
    assert_allclose(after.q_inverse, before.q_inverse, rtol=1e-3)
    assert "layers" in manifest_of(Path("repeated-run"))["appraisal"]


def test_no_command_is_made_up_for_a_held_profile(tmp_path):
    result = qinvert.invert(kappa_table(0, count=20), "cus", shallow="mcgee-creek", checks=False)
    qinvert.save_run(result, tmp_path)
    assert not part_of(tmp_path, "pre")
    assert "held at those of a site profile down to 0.166 km" in part_of(tmp_path, "blockquote")


def test_the_methods_have_the_runs_settings_and_a_reference_for_each_citation(tmp_path):
    table = kappa_table(0, count=30) | {"station": list("ABC") * 10, "measured_with_alpha": 0.3}
    result = qinvert.invert(
        table, "northridge", phase="P", misfit="huber", weight=3, layer_thickness_km=4
    )
    appraisals = [qinvert.bootstrap(result, members=7, by="row"), qinvert.resolution(result)]
    qinvert.save_run(result, tmp_path, appraisals=appraisals)
    paragraph = part_of(tmp_path, "blockquote")
    for words in (
        "30 values of the P-wave",
        "3 stations",
        "f^0.3",
        "cells of 4 km",
        "7 resamplings",
    ):
        assert words in paragraph
    assert "posterior" not in paragraph
    cited = set(re.findall(r"[A-Z]\w+(?: & \w+| et al\.)? \d{4}", paragraph))
    assert cited == {citation for citation, work in REFERENCES.items() if work in page_of(tmp_path)}
    assert {"Graves & Pitarka 2010", "Huber 1964", "Backus & Gilbert 1970"} < cited


def test_a_users_model_is_not_cited_as_the_bundled_one_of_its_name(tmp_path):
    model = qinvert.VelocityModel([0, 5], vs_km_s=[3, 3.6], name="northridge")
    qinvert.save_run(qinvert.invert(kappa_table(0, count=20), model, checks=False), tmp_path)
    assert "Graves" not in page_of(tmp_path)
