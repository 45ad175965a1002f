import json

import numpy as np
import pytest

import qinvert
from benchmarks.coverage.boreholes import Site, make_records
from qinvert.cli import main
from qinvert.site.delay import Delay, common_delay
from tests.synthetic import write_sac


def records(site, angles_deg):
    return make_records(np.random.default_rng(3), site, angles_deg, noise=(0.001, 0.003))


def fit_q(stream, **options):
    return qinvert.analyse_borehole(stream, profile=Site().profile(50), fit_q=[[1, 2]], **options)


def codes(notes):
    return [getattr(note, "code", None) for note in notes]


@pytest.mark.parametrize(
    "site", [Site(), Site(upper_km=0.005), Site(upper_km=0.06), Site(sine_factor=0.4)]
)
def test_q_is_found_at_each_events_incidence_and_each_sensors_depth(site):
    angles_deg = np.array([10, 45, 71])
    found = fit_q(records(site, angles_deg))
    (q,), (error,) = found.tables["fit"]["value"], found.tables["fit"]["error"]
    assert abs(q - 20) < 2 * error < 2
    sines = np.sin(np.radians(found.tables["events"]["incidence_deg"]))
    assert sines == pytest.approx(site.sine_factor * np.sin(np.radians(angles_deg)), abs=0.02)
    traces = found.tables["traces"]
    assert np.std(traces["synthetic"] - traces["surface"]) < 0.1 * np.std(traces["surface"])


@pytest.mark.parametrize("options", [{}, {"depth_km": 0.15}, {"upper_depth_km": 0.06}])
def test_the_interval_velocity_is_that_between_the_sensors(options):
    found = qinvert.analyse_borehole(records(Site(upper_km=0.06), [0]), **options)
    assert (found.upper_depth_km, found.depth_km) == pytest.approx((0.06, 0.15))
    assert found.interval_velocity_km_s == pytest.approx(1.2, rel=0.02)


def test_sensors_out_of_order_are_refused():
    with pytest.raises(qinvert.InputError, match="must be below"):
        qinvert.analyse_borehole(records(Site(upper_km=0.06), [0]), depth_km=0.05)


def test_an_incidence_that_is_given_holds_for_all_events_even_if_it_is_zero(tmp_path):
    stream = records(Site(), [30, 60])
    folder = write_sac(stream[:2] + stream[4:6], tmp_path / "upper")
    lower = write_sac(stream[2:4] + stream[6:], tmp_path / "lower")
    for given, expected in (({}, [30, 60]), ({"incidence_deg": 0}, [0, 0])):
        found = qinvert.analyse_borehole(stream, profile=Site().profile(20), **given)
        assert found.tables["events"]["incidence_deg"] == pytest.approx(expected)
    line = ["site", "borehole", str(folder), "--downhole", str(lower), "--no-report", "--overwrite"]
    for given, from_events in (([], True), (["--incidence", "0"], False)):
        assert main([*line, "--out", str(tmp_path / "out"), *given]) == 0
        settings = json.loads((tmp_path / "out/result.json").read_text("utf8"))["settings"]
        assert settings["incidence_from_events"] is from_events


def test_a_doubted_delay_gives_no_q(tmp_path):
    # With the downhole sensor taken as turned by 180°, the first pulse is negative.
    found = fit_q(records(Site(q=8), [0]), orientation_deg=250)
    assert "borehole_pulse_not_distinct" in codes(found.warnings)
    assert found.delta_kappa_s > 2 * found.delta_kappa_error_s
    assert np.isnan([found.mean_q, *found.tables["fit"]["value"]]).all()
    assert found.profile.qs[0] == pytest.approx(50)
    qinvert.save_borehole(found, tmp_path / "out")


@pytest.mark.parametrize(
    ("lags_s", "margins", "trusted"),
    [
        ([0.2, 0.21, 0.5], [9, 9, 9], [True, True, False]),
        ([0.2, 0.21, 0.2], [9, 1, 9], [True, False, True]),
        ([0.2, 0.2], [9, 1], [False, False]),
        ([0.2, 0.6], [9, 9], [False, False]),
    ],
)
def test_most_events_must_agree_on_a_distinct_delay(lags_s, margins, trusted):
    delays = [
        Delay(lag_s, 1, margin, np.zeros(0), np.zeros(0))
        for lag_s, margin in zip(lags_s, margins, strict=True)
    ]
    assert common_delay(delays)[1].tolist() == trusted
