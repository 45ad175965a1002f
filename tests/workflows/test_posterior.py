"""The posterior on tables of every kind, whose κ is known in closed form."""

import json
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qinvert
from benchmarks.networks import make_network
from qinvert import InputError
from qinvert.inference.ensemble import EARTHS

pytestmark = pytest.mark.usefixtures("few_earths")
HALF_SPACE = qinvert.VelocityModel([0], [6.0], [3.5])
Q, SITE_S, DRAWS = 600, 0.02, 360
RANGE = [(0, 15)]


def network(*, stations=12, events=30, speed=3.5, height_km=0.0, seed=0):
    """Every station records every event. Gives the table, and each station's true κ0."""
    random = np.random.default_rng(seed)
    event, station = np.divmod(np.arange(events * stations), stations)
    distance_km = random.uniform(3, 120, len(event))
    depth_km = random.uniform(4, 16, events)
    height_km = height_km * np.linspace(0, 1, stations)
    site_s = SITE_S + 0.008 * np.resize([-1, 1, -0.3, 0.3, -1.5, 1.5], stations)
    kappa = np.hypot(distance_km, depth_km[event] + height_km[station]) / speed / Q
    kappa += site_s[station] + random.normal(0, 0.004, events)[event]
    table = {
        "event": np.char.add("E", event.astype(str)),
        "station": np.char.add("S", station.astype(str)),
        "distance_km": distance_km,
        "source_depth_km": (depth_km + random.normal(0, 1, events)).round(2)[event],
        "station_elevation_km": height_km[station],
        "kappa_s": kappa + random.normal(0, 0.003, len(event)),
    }
    return table | {"f1_hz": 5, "f2_hz": 20, "window_s": 9}, site_s + (5 + height_km) / speed / Q


def posterior(table, *, level=0.95, **options):
    result = qinvert.invert(table, HALF_SPACE, checks=False, **options)
    return qinvert.posterior(result, RANGE, draws=DRAWS, level=level)


def codes(notes):
    return {note.code for note in notes}


def holds_q(found):
    return found.q_low[0] < Q < found.q_high[0]


def share_of_kappa0_held(found, kappa0_s):
    table = found.tables["kappa0"]
    return np.mean((table["kappa0_low_s"] < kappa0_s) & (kappa0_s < table["kappa0_high_s"]))


def width(found):
    return found.kappa0_high_s - found.kappa0_low_s


@pytest.fixture(scope="module")
def usual(few_earths):
    return posterior(network()[0])


def test_it_recovers_q_the_sites_and_the_three_deviations(usual):
    assert usual.q[0] == pytest.approx(Q, rel=0.1)
    assert holds_q(usual)
    assert usual.q_high[0] / usual.q_low[0] < 2
    assert usual.site_low_s < SITE_S < usual.site_high_s
    assert usual.t_star_s[0] == pytest.approx(SITE_S + 15 / 3.5 / Q, abs=0.002)
    assert_allclose(usual.tables["kappa0"]["kappa0_s"], network()[1], atol=0.003)
    assert share_of_kappa0_held(usual, network()[1]) > 0.8
    sds_s = usual.station_sd_s, usual.event_sd_s, usual.row_sd_s
    assert sds_s == pytest.approx((0.0088, 0.004, 0.003), rel=0.25)
    assert "posterior_disagrees" in codes(usual.findings)
    assert "sites" in usual.findings[-1].values["reasons"]


def test_the_tables_have_the_columns_that_the_manual_names(usual):
    names = {name: list(table) for name, table in usual.tables.items()}
    assert names["posterior"] == ["quantity", "top_km", "bottom_km", "low", "median", "high"]
    assert names["posterior_profile"][:4] == [
        *("top_km", "q_inverse_low", "q_inverse_median", "q_inverse_high")
    ]
    assert names["kappa0"] == ["station", "count", "kappa0_s", "kappa0_low_s", "kappa0_high_s"]
    assert names["event_terms"] == ["event", "count", "term_s", "term_low_s", "term_high_s"]
    assert list(usual.table["quantity"]) == ["q_inverse", "t_star_s"]
    assert set(usual.tables["kappa0"]["count"]) == {30}
    assert usual.to_dataframe()["median"][0] == pytest.approx(1 / usual.q[0])


def test_depths_that_no_ray_reaches_are_marked(usual):
    profile = usual.tables["posterior_profile"]
    assert profile["unmoved"][profile["top_km"] >= 28].all()
    assert not profile["unmoved"][(profile["top_km"] >= 3) & (profile["top_km"] < 10)].any()


def test_p_waves():
    table, kappa0_s = network(speed=6.0)
    found = posterior(table, phase="P")
    assert holds_q(found)
    assert share_of_kappa0_held(found, kappa0_s) > 0.8


def test_the_sea_level_datum():
    table, kappa0_s = network(height_km=2.0)
    found = posterior(table, datum="sea-level")
    assert holds_q(found)
    assert found.tables["posterior_profile"]["top_km"][0] == -2
    assert_allclose(found.tables["kappa0"]["kappa0_s"], kappa0_s, atol=0.003)


def test_the_ground_of_a_station_on_the_sea_floor_is_the_sea_floor():
    table, _ = network(speed=6.0)
    table |= {"receiver_depth_km": 3.0, "source_depth_km": table["source_depth_km"] + 3}
    sea = qinvert.VelocityModel([0, 3], [1.5, 6.0], [0, 3.5])
    result = qinvert.invert(table | {"window_s": 2}, sea, phase="P", checks=False)
    found = qinvert.posterior(result, [(3, 18)], kappa0_depth_km=8, draws=DRAWS)
    assert found.tables["posterior_profile"]["top_km"][0] == 3
    assert found.kappa0_s == pytest.approx(SITE_S + 5 / 6 / Q, abs=0.002)


def test_a_held_profile_stays_held_and_counts_in_kappa0(usual):
    soil = qinvert.VelocityModel([0, 0.03], [0.6, 6], [0.3, 3.5], qs=[10, Q])
    found = posterior(network()[0], shallow=soil)
    profile = found.tables["posterior_profile"]
    assert (profile["q_inverse_low"][0], profile["q_inverse_high"][0]) == (0.1, 0.1)
    # The soil takes 0.03 / 0.3 / 10 = 0.01 s from the sites, and κ0 is what it was.
    assert found.site_s == pytest.approx(usual.site_s - 0.01, abs=0.003)
    assert found.kappa0_s == pytest.approx(usual.kappa0_s, abs=0.002)


def test_one_station_knows_its_own_kappa0_but_not_that_of_the_average_site(usual):
    table, kappa0_s = network(stations=1, events=150)
    found = posterior(table)
    own = found.tables["kappa0"]
    assert holds_q(found)
    assert share_of_kappa0_held(found, kappa0_s) == 1
    assert width(found) > 2 * (own["kappa0_high_s"] - own["kappa0_low_s"])[0]
    assert "posterior_one_station" in codes(found.findings)


def test_one_event_cannot_tell_its_term_from_the_sites():
    table, kappa0_s = network(stations=90, events=1)
    found = posterior(table)
    assert holds_q(found)
    assert share_of_kappa0_held(found, kappa0_s) > 0.85
    assert width(found) > 0.012  # the sites' mean alone would be known to 0.004 s
    assert "posterior_one_event" in codes(found.findings)
    assert "only the sum" in found.summary


def test_a_table_without_names_depths_or_windows():
    table = network()[0]
    found = posterior({name: table[name] for name in ("distance_km", "kappa_s")})
    assert holds_q(found)
    assert len(found.tables["kappa0"]["station"]) == len(found.tables["event_terms"]["event"]) == 0
    assert found.station_sd_s is None
    assert "posterior_without_stations" in codes(found.warnings)
    assert "depths_unlocated" in codes(found.assumptions)


def test_components_count_once_and_outliers_hardly_count(usual):
    table = {name: np.repeat(np.resize(v, 360), 2) for name, v in network()[0].items()}
    assert_allclose(posterior(table).q, usual.q, rtol=0.05)
    assert width(posterior(table)) == pytest.approx(width(usual), rel=0.25)
    table = network()[0]
    table["kappa_s"][::17] += 0.1  # which would raise a mean by 0.006 s
    assert posterior(table).kappa0_s == pytest.approx(usual.kappa0_s, abs=0.002)


def test_a_few_tiny_errors_do_not_take_over(usual):
    table = network()[0] | {"kappa_error_s": np.where(np.arange(360) % 100, 0.002, 1e-5)}
    assert_allclose(posterior(table).q, usual.q, rtol=0.06)


def test_the_seed_alone_decides_the_draws(monkeypatch):
    monkeypatch.setattr("qinvert.inference.sampler.MOST_DRAWS_FACTOR", 1)
    result = qinvert.invert(network(stations=4, events=6)[0], HALF_SPACE)
    steps = []
    first = qinvert.posterior(result, draws=100, progress=lambda *step: steps.append(step))
    with ProcessPoolExecutor(2) as executor:
        shared = qinvert.posterior(result, draws=100, executor=executor)
    assert_array_equal(first.q_inverse_draws, shared.q_inverse_draws)
    assert first.summary == shared.summary
    assert first.kappa0_s != qinvert.posterior(result, draws=100, seed=1).kappa0_s
    assert steps[:100] == sorted(steps[:100])
    assert steps[-1] == (100, 100)
    assert "posterior_not_converged" in codes(first.reasons)
    assert not first.quotable


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 90}, "level must be a number from 0.5 to 0.99"),
        ({"depths_km": [(5, 2)]}, "top above"),
        ({"velocity_error_percent": -1}, "velocity error"),
        ({"draws": 3}, "number of draws"),
        ({"kappa0_depth_km": float("nan")}, "depth of κ0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        qinvert.posterior(qinvert.invert(network()[0], HALF_SPACE), **options)


def test_a_full_wave_network_that_the_papers_method_gets_wrong(tmp_path, monkeypatch):
    monkeypatch.setattr("qinvert.inference.ensemble.EARTHS", EARTHS)
    make_network(1002, tmp_path / "network")
    truth = json.loads((tmp_path / "network/truth.json").read_text())
    result = qinvert.invert(tmp_path / "network/kappa.csv", tmp_path / "network/model.csv")
    found = qinvert.posterior(result, [(0, 5), (5, 12), (12, 24)], level=0.99, draws=600)
    true_q = 1 / np.array(list(truth["q_inverse"].values()))
    assert ((found.q_low < true_q) & (true_q < found.q_high)).all()
    assert found.kappa0_low_s < truth["t_star_to_5_km_s"] < found.kappa0_high_s
    assert "rows_cluster" in codes(result.warnings)


def test_an_error_that_an_event_shares_is_used():
    """A third of the events have a wrong corner frequency, which the table says that they may."""
    table = network()[0]
    event = np.char.lstrip(table["event"], "E").astype(int)
    error_s = np.where(event % 3 == 0, 0.02, 0.0005)
    table["kappa_s"] = table["kappa_s"] + error_s * np.random.default_rng(5).normal(size=30)[event]
    told, untold = (
        qinvert.posterior(qinvert.invert(rows, HALF_SPACE, checks=False), RANGE, draws=DRAWS)
        for rows in (table | {"kappa_event_error_s": error_s}, table)
    )
    assert "event_errors_from_table" in codes(told.assumptions)
    assert told.event_sd_s == pytest.approx(0.004, rel=0.35)
    assert untold.event_sd_s > 2 * told.event_sd_s
    assert holds_q(told)
