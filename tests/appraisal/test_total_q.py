import numpy as np
import pytest
from scipy import stats

import qinvert
from qinvert import invert
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"


def test_records_with_blank_events_share_no_source():
    """The unnamed sources grow with distance, which one term for all would take for a low c."""
    table = kappa_table(0, count=40)
    hypocentral_km = np.hypot(table["distance_km"], table["source_depth_km"])
    is_named = np.arange(40) < 20
    source = np.where(is_named, 1.0, hypocentral_km)
    table["a0"] = source * np.exp(-np.pi * 0.02 * hypocentral_km / 3.5) / hypocentral_km
    table["event"] = np.where(is_named, "A", "")
    found = qinvert.total_q(invert(table, MODEL))
    assert found.c_hz == pytest.approx(0.02)
    assert (found.c_is_significant, found.velocity_km_s) == (True, 3.5)


def test_the_total_adds_c_over_f(run):
    found = qinvert.total_q(run, c=0.02)
    intrinsic = run.q_model.mean_q_inverse(found.top_km[0], found.bottom_km[0])
    assert 1 / found.q[0] == pytest.approx(intrinsic + 0.02 / found.frequency_hz)
    assert (found.c_error_hz, found.c_is_significant) == (None, None)


def test_stations_that_amplify_are_in_the_error_of_c():
    """Each station keeps nearly one distance, so its level could pass for a decay."""
    random = np.random.default_rng(0)
    event, station = np.divmod(np.arange(200), 10)
    distance_km = 10 + 12 * station + random.normal(0, 0.1, 200)
    path_km = np.hypot(distance_km, 10)
    log_level = random.normal(0, 1, 20)[event] + random.normal(0, 0.4, 10)[station]
    log_level += random.normal(0, 0.2, 200) - np.pi * 0.02 * path_km / 3.5
    table = {"event": event, "station": station, "distance_km": distance_km}
    table |= {"source_depth_km": np.full(200, 10), "kappa_s": path_km / 2000}
    found = qinvert.total_q(invert(table | {"a0": np.exp(log_level) / path_km}, MODEL, weight=1))

    # The records then say no more than the line through the ten stations' means.
    line = stats.linregress(*(each.reshape(20, 10).mean(axis=0) for each in (path_km, log_level)))
    half_width_hz = stats.t.ppf(0.975, 8) * line.stderr * 3.5 / np.pi
    assert found.c_hz == pytest.approx(-line.slope * 3.5 / np.pi, rel=0.01)
    assert 1.96 * found.c_error_hz == pytest.approx(half_width_hz, rel=0.02)
    assert found.record_sd == pytest.approx(0.2, rel=0.1)
    assert found.event_sd is None
    assert found.summary.values["station_sd"] == found.station_sd == found.settings["station_sd"]
