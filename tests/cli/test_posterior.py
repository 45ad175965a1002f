import csv
import html
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from qinvert import InputError
from qinvert.io.tables.writing import save_csv
from qinvert.workflows import analysis, posterior

NAMES = ["<b>A</b>", "=1+1", "$x^$", "Ключи"]
FILES = ["posterior.csv", "posterior_profile.csv", "kappa0.csv", "event_terms.csv"]
FILES += ["posterior_draws.csv", "posterior_tests.csv"]


@pytest.fixture
def invert(cli, tmp_path, monkeypatch):
    """Invert a small network, whose stations lie on both sides of 180°."""
    monkeypatch.setattr("qinvert.inference.ensemble.EARTHS", 8)
    random = np.random.default_rng(0)
    event, station = np.divmod(np.arange(40), 4)
    distance_km = random.uniform(5, 100, 40)
    table = {
        "station": np.array(NAMES)[station],
        "event": event,
        "distance_km": distance_km,
        "depth_km": 4.1 + event,
        "kappa_s": 0.03 + distance_km / 3500 + 0.004 * station + random.normal(0, 0.002, 40),
        "ML": 2 + event / 5,
        "stla": -17.0 - station / 5,
        "stlo": np.array([179.6, 179.9, -179.8, -179.5])[station],
    }
    save_csv(tmp_path / "kappa.csv", table)
    (tmp_path / "model.csv").write_text("top_km,vs_km_s\n0,3.5\n")
    return lambda *words: cli("invert", "kappa.csv", "--model", "model.csv", "--out", *words)


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_invert_leads_with_the_posterior_and_keeps_the_papers_method(invert, cli):
    done = invert("run")
    assert done.status == 0, done.err
    assert done.out.index("Quote these values with their 90%") < done.out.index("paper's method")
    assert "R-hat" in done.out
    (line,) = [line for line in done.err.splitlines() if line.startswith(("note:", "warning:"))]
    assert line.startswith("note: The paper's method alone has")
    page = Path("run/report.html").read_text("utf-8")
    assert page.index("90% interval (s)") < page.index("<figure>") < page.index("The rms misfit")
    assert "<b>A" not in page
    assert all(name in html.unescape(page) for name in NAMES)
    assert [row["station"] for row in rows("run/kappa0.csv")] == ["<b>A</b>", "'=1+1", *NAMES[2:]]
    for figure in ("posterior", "posterior_checks", "kappa0_map"):
        assert Path(f"run/figures/{figure}.pdf").exists()

    assert invert("plain", "--no-report").status == 0
    assert Path("plain/q_model.csv").read_bytes() == Path("run/q_model.csv").read_bytes()
    # The page is written again for another appraisal, and must keep the posterior.
    assert cli("seismicity", "run").status == 0
    assert (
        Path("run/report.html").read_text("utf-8").count("<figure>") == page.count("<figure>") + 1
    )


def test_a_posterior_that_is_not_quotable_says_so_first_with_its_cause(invert, monkeypatch):
    monkeypatch.setattr("qinvert.inference.sampler.MOST_DRAWS_FACTOR", 1)
    table = rows("kappa.csv")
    for row in table:
        row["kappa_s"] = float(row["kappa_s"]) + 0.05 - float(row["distance_km"]) / 1500
    save_csv(Path("kappa.csv"), {name: [row[name] for row in table] for name in table[0]})
    done = invert("run")
    first_screen = " ".join(done.out[: done.out.index("90% interval")].split())
    page = html.unescape(Path("run/report.html").read_text("utf-8"))
    for text in (first_screen, page[: page.index("90% interval")]):
        assert "Do not quote these values. κ falls with distance" in text
        assert "You may still quote the differences between the stations' κ0" in text
    assert "Quote these" not in done.out + page
    assert "κ falls" not in done.err  # it is said once
    entry = json.loads(Path("run/result.json").read_text("utf-8"))["appraisal"]["posterior"]
    assert (entry["quotable"], entry["reasons"][0]) == (False, "kappa_falls_with_distance")


def test_when_it_is_left_out_invert_says_how_to_ask_for_it(invert, monkeypatch, quick_posterior):
    assert "qinvert posterior a`" in invert("a", "--no-report").err
    assert "qinvert posterior b" not in invert("b", "--no-report", "--no-posterior").err
    monkeypatch.setattr(analysis, "MOST_ROWS_FOR_POSTERIOR", 39)
    assert "for more than 39 rows" in invert("c").err
    assert not any(Path(run, "posterior.csv").exists() for run in "abc")
    assert invert("d", "--no-report", "--posterior", "--json").json["appraisal"]["posterior"][
        "r_hat"
    ]


@pytest.mark.parametrize("fault", [InputError("No ray was found"), MemoryError()])
def test_invert_succeeds_and_says_why_if_the_posterior_cannot_be_computed(
    invert, monkeypatch, fault
):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(posterior, "find_posterior", fail)
    done = invert("run")
    assert done.status == 0
    assert f"could not be computed. {fault}" in done.err
    assert "could not be computed" in Path("run/report.html").read_text("utf-8")


def test_the_same_seed_gives_the_same_files_with_any_workers(invert, cli, quick_posterior):
    options = "--depths", "0:5,5:12", "--draws", 200, "--seed", 3, "--kappa0-depth", 2
    for run, jobs in (("a", 1), ("b", 2)):
        invert(run, "--no-report")
        assert cli("posterior", run, *options, "--jobs", jobs).status == 0
    assert contents("a") == contents("b")
    page = html.unescape(Path("a/report.html").read_text("utf-8"))
    assert 'repeated-run --depths "0:5,5:12" --kappa0-depth 2 --draws 200 --seed 3<' in page
    assert all(words in page for words in ("(seed 3)", "t* down to 2 km", "Vehtari, A."))
    assert [(row["quantity"], row["bottom_km"]) for row in rows("a/posterior.csv")] == [
        *(("q_inverse", "5.0"), ("t_star_s", "5.0"), ("q_inverse", "12.0"), ("t_star_s", "12.0"))
    ]


@pytest.mark.parametrize("stored", ["run", "window-run"])
def test_a_released_run_takes_a_posterior(cli, stored, quick_posterior):
    shutil.copytree(Path(__file__).parents[1] / "format-1" / stored, "run")
    found = cli("posterior", "run", "--draws", 100, "--no-report", "--json").json
    assert all(row["low"] < row["median"] < row["high"] for row in found["posterior"])
    assert set(FILES) < set(json.loads(Path("run/result.json").read_text("utf-8"))["files"])


def test_two_commands_on_the_italian_records_take_in_the_published_values(cli, shared):
    """Gentili & Franceschina (2011): Q near 2,100, and κ0 from 0.017 to 0.053 s."""
    folder = shared / "records/ne-italy"
    assert cli("measure", folder, "--out", "kappa", "--no-report").status == 0
    run = cli(
        "invert", "kappa/kappa.csv", "--model", folder / "model.csv", "--out", "run", "--json"
    )
    warned = {
        note["code"] for note in run.json["note_codes"] if note["text"] in run.json["warnings"]
    }
    assert {"site_term_matters", "rows_cluster"} <= warned
    (crust,) = (
        r for r in rows("run/posterior.csv") if (r["quantity"], r["top_km"]) == ("q_inverse", "5.0")
    )
    assert float(crust["low"]) < 1 / 2100 < float(crust["high"])
    assert 0.017 < run.json["appraisal"]["posterior"]["kappa0_s"] < 0.053
    assert Path("run/figures/kappa0_map.png").exists()


def test_invert_warns_of_a_seed_or_a_grid_that_it_does_not_use(invert):
    warnings = invert("run", "--no-report", "--seed", 0, "--grid", 0.2, "--json").json["warnings"]
    assert sum("--seed" in text or "--grid" in text for text in warnings) == 2
