"""New records' κ, in a half-space where the true κ is known in closed form."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import InputError
from tests.workflows.test_posterior import HALF_SPACE, SITE_S, Q, network

pytestmark = pytest.mark.usefixtures("few_earths")
FITTED = 30 * 12


@pytest.fixture(scope="module")
def table():
    return network(events=70)[0]


def part(table, rows):
    return {name: np.resize(values, len(table["kappa_s"]))[rows] for name, values in table.items()}


@pytest.fixture(scope="module")
def run(table, tmp_path_factory, few_earths):
    """The first 30 events, with their posterior."""
    result = qinvert.invert(part(table, slice(FITTED)), HALF_SPACE, checks=False)
    folder = tmp_path_factory.mktemp("predict") / "run"
    found = qinvert.posterior(result, [(0, 15)], draws=400)
    qinvert.save_run(result, folder, appraisals=[found], report=False)
    return folder


def codes(notes):
    return {note.code for note in notes}


def test_the_intervals_hold_the_records_of_new_events(table, run):
    new = part(table, slice(FITTED, None))
    found = qinvert.predict(run, {name: new[name] for name in new if name != "kappa_s"})
    held = (found.predicted_low_s < new["kappa_s"]) & (new["kappa_s"] < found.predicted_high_s)
    assert held.mean() == pytest.approx(0.9, abs=0.06)
    # What is left is the events' terms and the noise.
    assert np.std(new["kappa_s"] - found.predicted_kappa_s) == pytest.approx(0.005, rel=0.2)
    assert found.quotable
    assert codes(found.warnings) == {
        "predicted_beyond_data"
    }  # two events are deeper than any before


def test_known_stations_and_events_have_their_own_terms_and_narrower_intervals(table, run):
    rows = {
        "station": ["S5", "S5", "new", "new"],
        "event": ["E3", "x", "E3", "x"],
        "distance_km": 50,
    }
    found = qinvert.predict(run, rows)
    sd_s = (found.predicted_high_s - found.predicted_low_s) / 3.29
    expected_s = np.sqrt(0.003**2 + np.array([0, 0.004**2, 0.0088**2, 0.004**2 + 0.0088**2]))
    assert_allclose(sd_s, expected_s, rtol=0.3)
    path_s = np.hypot(50, 10) / 3.5 / Q
    assert_allclose(
        found.predicted_kappa_s[[1, 3]], path_s + SITE_S + np.array([0.012, 0]), atol=0.002
    )
    assert codes(found.assumptions) >= {"predicted_as_new", "predicted_with_run_values"}


def test_a_row_does_not_depend_on_the_others_and_far_ones_are_warned_of(run):
    row = {"station": ["S1"], "distance_km": [30.0], "source_depth_km": [8.0]}
    others = {"station": ["S2"] * 300, "distance_km": [250.0] * 300, "source_depth_km": [30] * 300}
    alone = qinvert.predict(run, row)
    among = qinvert.predict(run, {name: row[name] + others[name] for name in row})
    for column in ("predicted_low_s", "predicted_kappa_s", "predicted_high_s"):
        assert among.table[column][0] == pytest.approx(alone.table[column][0], abs=0.0007)
    assert [note.values["column"] for note in among.warnings] == ["distance_km", "source_depth_km"]
    assert (
        among.predicted_low_s[1] < np.hypot(250, 30) / 3.5 / Q + SITE_S < among.predicted_high_s[1]
    )


def test_the_command_keeps_every_row_in_its_order(cli, run):
    Path("new.csv").write_text("phase;dist;remark\nS;80;far\nS;;lost\nP;20;=P\nS;10,5;near\n")
    done = cli("predict", run, "new.csv", "--level", 0.5)
    assert [row["remark"] for row in done.rows] == ["far", "lost", "'=P", "near"]
    far, lost, other_phase, near = done.column("predicted_kappa_s")
    assert np.isnan([lost, other_phase]).all()
    assert far - near == pytest.approx((np.hypot(80, 10) - np.hypot(10.5, 10)) / 3.5 / Q, rel=0.1)
    assert "other phase" in done.err
    width_s = done.column("predicted_high_s")[3] - done.column("predicted_low_s")[3]
    assert width_s == pytest.approx(1.35 * 0.0101, rel=0.25)


def test_the_stored_draws_are_those_of_the_quoted_values(run):
    draws = np.genfromtxt(run / "posterior_draws.csv", delimiter=",", names=True, deletechars="")
    kappa0 = np.genfromtxt(run / "kappa0.csv", delimiter=",", names=True, dtype=None)
    assert np.median(draws["kappa0_s_S5"]) == pytest.approx(kappa0["kappa0_s"][5], abs=1e-6)
    cells = [name for name in draws.dtype.names if name.startswith("q_inverse")][:8]
    thickness_km = [-np.subtract(*map(float, name[10:].split(":"))) for name in cells]
    crust_s = sum(draws[name] * km / 3.5 for name, km in zip(cells, thickness_km, strict=True))
    assert_allclose(draws["site_kappa0_s"] + crust_s, draws["kappa0_s"], rtol=1e-6)


def test_bad_input_is_refused_with_its_cause(run, tmp_path):
    shutil.copytree(run, tmp_path / "run")
    lines = (run / "posterior_draws.csv").read_text().splitlines()
    (tmp_path / "run/posterior_draws.csv").write_text("\n".join(lines[:50]))
    with pytest.raises(InputError, match=r"posterior_draws\.csv has lost"):
        qinvert.predict(tmp_path / "run", {"distance_km": [10]})
    with pytest.raises(InputError, match="no rows of S waves"):
        qinvert.predict(run, {"distance_km": [10], "phase": ["P"]})
    with pytest.raises(InputError, match="level"):
        qinvert.predict(run, {"distance_km": [10]}, level=90)


@pytest.mark.parametrize("stored", ["posterior-run", "window-run"])
def test_a_released_run_gets_a_new_posterior_and_stays_as_it_is(stored, quick_posterior):
    folder = Path(__file__).parents[1] / "format-1" / stored
    before = sorted(folder.rglob("*"))
    found = qinvert.predict(folder, {"distance_km": [20, 40]})
    assert (found.predicted_low_s < found.predicted_high_s).all()
    assert found.assumptions[0].values == {"is_old": stored == "posterior-run"}
    assert "predicted_from_unquotable" in codes(found.warnings)  # from so few draws
    assert sorted(folder.rglob("*")) == before
