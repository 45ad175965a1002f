import csv
import json
import subprocess
import sys

import click
import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert.cli import qinvert as group
from qinvert.operators import RAY_MODULES
from tests.synthetic import record, write_sac

TABLE = "station,distance_km,kappa_s\nA,5,0.02\nA,30,0.03\nB,60,0.04\nB,90,0.06\n"


def commands(parent=group, path=()):
    for name, command in parent.commands.items():
        yield (*path, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))


@pytest.mark.parametrize("path", list(commands()), ids=" ".join)
def test_each_help_has_an_example(cli, path):
    assert f"Example:\n    qinvert {' '.join(path)}" in cli(*path, "--help").out


def test_help_does_not_load_numpy():
    code = (
        "import sys; from qinvert.cli import main; main(['--help']); assert "
        "'numpy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_invert_writes_the_files_of_a_run(cli, tmp_path, examples):
    found = cli(
        "invert",
        examples / "san-fernando.csv",
        "--model",
        "northridge",
        "--out",
        "run",
        "--no-report",
        "--json",
    ).json
    assert found == json.loads((tmp_path / "run/result.json").read_text())
    assert found.keys() >= {
        "format_version",
        "qinvert_version",
        "settings",
        "inputs",
        "count",
        "weight",
        "rms_s",
        "constant_q",
        "constant_q_rms_s",
        "structure_required",
        "warnings",
    }
    assert [(item["name"], len(item["sha256"])) for item in found["inputs"]] == [
        ("san-fernando.csv", 64),
        ("northridge", 64),
    ]
    assert any("12 km" in note for note in found["assumptions"])
    headers = {
        path.name: path.read_text().splitlines()[0] for path in (tmp_path / "run").glob("*.csv")
    }
    assert headers["q_model.csv"] == "top_km,bottom_km,q_inverse,q,ray_time_s"
    assert headers["tradeoff.csv"] == "weight,rms_s,model_size"
    with (tmp_path / "run/fit.csv").open() as stream:
        predicted = [float(row["predicted_kappa_s"]) for row in csv.DictReader(stream)]
    again = cli(
        "forward", "run/fit.csv", "--model", "run/velocity_model.csv", "--q", "run/q_model.csv"
    )
    assert_allclose(again.column("predicted_kappa_s"), predicted, rtol=1e-12)


def test_trace_and_models(cli, tmp_path):
    (tmp_path / "rows.csv").write_text("note,dist,depth\nkept,3,4\n")
    (tmp_path / "model.csv").write_text(cli("models", "hadley-kanamori").out)
    found = cli("trace", "rows.csv", "--model", "model.csv", "--phase", "p")
    assert (found.rows[0]["note"], found.rows[0]["arrival"]) == ("kept", "direct")
    assert_allclose(
        [found.column(k)[0] for k in ("time_s", "ray_parameter_s_km", "deepest_km")],
        [5 / 5.5, 0.6 / 5.5, 4],
    )
    every = cli("trace", "rows.csv", "--model", "model.csv", "--all-arrivals", "--window", 1)
    assert_allclose(every.column("time_s"), np.hypot(3, [4, 7]) / 3.18)
    assert {row["name"] for row in cli("models").rows} == {
        "anza",
        "cus",
        "gil7",
        "hadley-kanamori",
        "mcgee-creek",
        "northridge",
    }


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (None, [], "no such file"),
        (TABLE.replace("kappa_s", "x"), [], "kappa_s"),
        (TABLE, ["--station", "C"], "no station 'C'"),
        (TABLE, ["--station", "A"], "Too few rows"),
        (TABLE, ["--model", "mars"], "hadley-kanamori"),
        (TABLE.replace(",30,", ",-30,"), [], "line 3"),
        (TABLE, ["--weight", "heavy"], "--weight"),
        (TABLE, ["--weight", "nan"], "--weight"),
        (TABLE, ["--layer-thickness", "1e-9"], "limit"),
        (TABLE, ["--distance-range", "500:"], "no rows"),
        (TABLE, ["--each-station"], "alone"),
        (TABLE, ["--out", "table.csv/run"], "Cannot write"),
    ],
)
def test_bad_input_gets_one_message_and_no_run(cli, tmp_path, table, arguments, message):
    if table:
        (tmp_path / "table.csv").write_text(table)
    found = cli("invert", "table.csv", "--model", "cus", "--out", "run", *arguments)
    assert (found.status, found.out, found.err.count("\n")) == (2, "", 1)
    assert found.err.startswith("qinvert: error: ")
    assert message in found.err
    assert {path.name for path in tmp_path.iterdir()} <= {"table.csv"}


def test_appraise_notes_what_it_cannot_do(cli, tmp_path, quick_posterior):
    (tmp_path / "table.csv").write_text(TABLE)
    found = cli(
        "invert",
        "table.csv",
        "--model",
        "anza",
        "--out",
        "run",
        "--appraise",
        "--layer-thickness",
        3,
        "--json",
    ).json
    assert found["appraisal"]["bounds"]["summary"].startswith("Not available")
    assert (
        (tmp_path / "run/perturb.csv")
        .read_text()
        .startswith("member,perturbation_percent,top_km,q_inverse\n")
    )


def test_the_report_of_many_records_is_paged(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("qinvert.report.measurement.PER_PAGE", 2)
    for seed in range(5):
        write_sac(
            record(seed, 0.03, noise=1.0 if seed == 4 else 1e-4, kevnm="<b>"), tmp_path / "records"
        )
    assert cli("measure", "records", "--out", "out", "--json").json["rejected"] == {"noise": 1}
    pages = [path.read_text("utf-8") for path in (tmp_path / "out").rglob("report.html")]
    assert sorted(page.count("<svg") for page in pages) == [1, 2, 2]
    assert all("&lt;b&gt;" in page for page in pages)


def test_romania_goes_from_records_to_q(shared, cli):
    assert (
        cli(
            "measure",
            shared / "records/romania",
            "--quantity",
            "velocity",
            "--band",
            "10:25",
            "--out",
            "k",
            "--no-report",
        ).status
        == 0
    )
    rows = {
        row["group"]: float(row["kappa0_s"])
        for row in cli("trend", "k/kappa.csv", "--common", "slope").rows
    }
    assert rows["PLOR"] > rows["VRI"] + 0.02
    assert (
        cli(
            "invert",
            "k/kappa.csv",
            "--model",
            "hadley-kanamori",
            "--station-terms",
            "--out",
            "q",
            "--no-report",
        ).status
        == 0
    )


@pytest.mark.parametrize(
    "report", [["--no-report"], ["--no-posterior"]], ids=["no report", "report"]
)
def test_later_arrivals_are_warned_of_once(cli, tmp_path, examples, report):
    table, model = examples / "full-wave/kappa.csv", examples / "full-wave/model.csv"
    found = cli("invert", table, "--model", model, "--out", "run", *report)
    (warning,) = [line for line in found.err.splitlines() if "later arrivals" in line]
    assert warning.startswith("warning: ")
    assert warning.endswith("try --rays window.")
    assert "With later arrivals" not in found.out
    manifest = json.loads((tmp_path / "run/result.json").read_text("utf-8"))
    assert manifest["window_check"]["material"]
    assert manifest["window_check"]["summary"] in manifest["warnings"]


def test_each_station_names_those_left_out_and_records_without_a_name(cli, tmp_path):
    unnamed = "".join(f",{distance},0.03\n" for distance in (10, 40, 70))
    (tmp_path / "table.csv").write_text(TABLE + "A,50,0.035\n" + unnamed)
    options = ["--model", "cus", "--out", "run", "--each-station", "--no-report", "--json"]
    found = cli("invert", "table.csv", *options)
    assert [entry["station"] for entry in found.json["stations"]] == ["A"]
    assert "inverted alone: B, unnamed 1, unnamed 2, unnamed 3." in found.err


@pytest.mark.parametrize("command", ["invert", "forward"])
def test_every_kind_of_ray_is_offered(command):
    (rays,) = [option for option in group.commands[command].params if option.name == "rays"]
    assert list(rays.type.choices) == list(RAY_MODULES)


@pytest.mark.parametrize(
    ("options", "message"),
    [("--window 3", "needs --all-arrivals"), ("--all-arrivals --rays direct", "leave out --rays")],
)
def test_trace_refuses_options_that_would_have_no_effect(cli, options, message):
    found = cli("trace", "rows.csv", "--model", "cus", *options.split())
    assert (found.status, message in found.err) == (2, True)
