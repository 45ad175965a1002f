"""Whether a posterior is quotable, on tables in a half-space that have one known fault."""

import numpy as np
import pytest

import qinvert

pytestmark = pytest.mark.usefixtures("few_earths")
HALF_SPACE = qinvert.VelocityModel([0], [6.0], [3.5])
KM_PER_DEGREE = 111.19


def sound_table():
    """Twelve stations record most of 50 events within 90 km. Q is 700, and sites add 0.02 s."""
    random = np.random.default_rng(0)
    events_km, stations_km = random.uniform(0, 90, (50, 2)), random.uniform(0, 90, (12, 2))
    event, station = np.nonzero(random.random((50, 12)) < 0.7)
    distance_km = np.hypot(*(events_km[event] - stations_km[station]).T)
    depth_km = random.uniform(3, 14, 50).round(2)[event]
    kappa_s = np.hypot(distance_km, depth_km) / 3.5 / 700 + 0.02
    kappa_s += random.normal(0, 0.005, 12)[station] + random.normal(0, 0.003, 50)[event]
    table = {
        "event": np.char.add("E", event.astype(str)),
        "station": np.char.add("S", station.astype(str)),
        "distance_km": distance_km,
        "source_depth_km": depth_km,
        "magnitude": random.uniform(1.5, 3.5, 50)[event],
        "kappa_s": kappa_s + random.normal(0, 0.004, len(event)),
    }
    for kind, places_km in (("event", events_km[event]), ("station", stations_km[station])):
        table[f"{kind}_latitude"], table[f"{kind}_longitude"] = places_km.T / KM_PER_DEGREE
    return table


def posterior(table, change_s=0.0, *, model=HALF_SPACE, draws=400):
    result = qinvert.invert(table | {"kappa_s": table["kappa_s"] + change_s}, model, checks=False)
    return qinvert.posterior(result, [(0, 12)], draws=draws)


def values_of(found, code):
    return [note.values for note in found.warnings if note.code == code]


def test_a_sound_table_is_quotable_and_predicts_its_own_events():
    found = posterior(sound_table())
    assert (found.quotable, found.reasons, found.spoilt, found.warnings) == (True, (), (), ())
    assert set(found.tables["posterior_tests"]["check"]) >= {"depth", "magnitude", "azimuth"}
    assert found.held_out_share == pytest.approx(0.9, abs=0.05)
    # Q is constant, so both leave the events' terms and the noise.
    for rms_s in (found.held_out_rms_s, found.held_out_constant_q_rms_s):
        assert rms_s == pytest.approx(np.hypot(0.003, 0.004), rel=0.15)


def test_kappa_that_falls_with_distance():
    table = sound_table()
    found = posterior(table, 0.05 - (1 / 3.5 / 700 + 2e-4) * table["distance_km"])
    assert not found.quotable
    assert found.reasons[0].code == "kappa_falls_with_distance"
    assert found.reasons[0].values["fall_s"] / found.reasons[0].values["over_km"] == pytest.approx(
        2e-4, rel=0.2
    )
    assert "q" in found.spoilt
    assert "not quotable" in found.summary


def test_one_negative_kappa0_is_named_and_spoils_nothing():
    table = sound_table()
    found = posterior(table, -0.05 * (table["station"] == "S0"))
    assert [values["stations"] for values in values_of(found, "kappa0_negative")] == [["S0"]]
    assert found.quotable
    assert found.q_low[0] < 700 < found.q_high[0]


def test_a_negative_mean_kappa0_is_not_quotable():
    found = posterior(sound_table(), -0.04)
    (values,) = values_of(found, "mean_kappa0_negative")
    assert values["kappa0_s"] == pytest.approx(0.02 + 5 / 3.5 / 700 - 0.04, abs=0.005)
    assert "kappa0" in found.spoilt


def test_a_trend_with_magnitude_is_told_but_does_not_change_q():
    table = sound_table()
    found = posterior(table, 0.01 * (table["magnitude"] - 2.5))
    (values,) = values_of(found, "residuals_trend")
    assert (values["against"], found.quotable) == ("magnitude", True)
    assert values["swing_s"] == pytest.approx(0.018, rel=0.3)
    assert found.q_low[0] < 700 < found.q_high[0]


def test_a_q_that_differs_between_bands_is_not_quotable():
    table = sound_table()
    f2_hz = np.random.default_rng(1).uniform(8, 40, len(table["kappa_s"]))
    path_s = table["distance_km"] / 3.5 / 700
    found = posterior(table | {"f1_hz": 1, "f2_hz": f2_hz}, path_s * ((f2_hz / 20) ** -0.6 - 1))
    assert "band" in [note.values.get("against") for note in found.reasons]
    assert "q" in found.spoilt


def test_a_station_whose_kappa0_depends_on_the_azimuth_spoils_only_itself():
    table = sound_table()
    north, east = (table[f"event_{x}"] - table[f"station_{x}"] for x in ("latitude", "longitude"))
    found = posterior(table, 0.03 * (table["station"] == "S3") * np.cos(np.arctan2(east, north)))
    assert [values["stations"] for values in values_of(found, "kappa0_depends_on_azimuth")] == [
        ["S3"]
    ]
    assert (found.quotable, found.spoilt) == (False, ("kappa0_of_named_stations",))


@pytest.mark.parametrize("events", [40, 400])
def test_the_rise_of_a_swarm_is_not_left_to_the_errors_however_many_rows_there_are(events):
    """κ rises by 0.04 s over the first 30 km, and then stays level."""
    random = np.random.default_rng(6)
    radius_km = np.append([2, 3, 4, 5, 9, 13], np.linspace(20, 70, 14))
    stations_km = radius_km * np.exp(1j * random.uniform(0, 2 * np.pi, 20))
    events_km = random.normal(0, 1.2, (events, 2)) @ [1, 1j]
    event, station = np.nonzero(random.random((events, 20)) < np.exp(-radius_km / 30))
    distance_km = np.abs(events_km[event] - stations_km[station])
    kappa_s = 0.03 + 0.04 * (1 - np.exp(-((distance_km / 16) ** 2)))
    kappa_s += random.normal(0, 0.008, 20)[station] + random.normal(0, 0.007, events)[event]
    table = {
        "event": event,
        "station": station,
        "distance_km": distance_km,
        "source_depth_km": random.uniform(2.5, 4.5, events)[event],
        "kappa_s": kappa_s + random.normal(0, 0.008, len(event)),
    }
    basin = {"top_km": [0, 1, 2, 3.5, 6], "vs_km_s": [2.3, 2.7, 3.0, 3.3, 3.5]}
    found = posterior(table | {"f1_hz": 1, "f2_hz": 30, "window_s": 5}, model=basin, draws=200)
    left_s = found.tables["posterior_fit"]["path_residual_s"]
    assert abs(left_s[distance_km > 25].mean() - left_s[distance_km < 8].mean()) < 0.01
    assert found.q[0] < 800  # a straight line through these κ gives about 400


def test_a_table_without_any_scatter_is_checked_too(quick_posterior):
    table = sound_table()
    exact_s = 0.02 + np.hypot(table["distance_km"], table["source_depth_km"]) / 3.5 / 700
    for kappa_s, falls in ((exact_s, False), (0.03, False), (0.08 - exact_s, True)):
        found = posterior(table | {"kappa_s": kappa_s})
        assert bool(values_of(found, "kappa_falls_with_distance")) == falls
        assert np.isfinite(found.tables["posterior_tests"]["p_value"]).all()
