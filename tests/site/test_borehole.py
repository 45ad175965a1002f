import numpy as np
import pytest
from scipy.signal import resample

from qinvert import VelocityModel, analyse_borehole
from tests.synthetic import borehole_pair as pair

GUESS = VelocityModel([0, 0.06], vs_km_s=[0.3, 1.5], density_g_cm3=[2, 2.4], qs=[40, np.inf])


def apart(a, b):
    return abs((a - b + 180) % 360 - 180)


@pytest.mark.parametrize(("seed", "azimuth"), list(enumerate([0, 37, 135, 181, 225, 300])))
def test_orientation_velocity_and_q_are_recovered(seed, azimuth):
    found = analyse_borehole(pair(seed, azimuth, noise=0.02), profile=GUESS, fit_q=[[1]])
    assert apart(found.orientation_deg, azimuth) < 2
    assert found.interval_velocity_km_s == pytest.approx(0.3, rel=0.05)
    assert found.tables["fit"]["value"][0] == pytest.approx(10, rel=0.15)
    assert found.delta_kappa_s == pytest.approx(0.2 / 10, abs=found.delta_kappa_error_s)
    assert found.mean_q == pytest.approx(0.2 / found.delta_kappa_s, rel=0.05)


def test_the_papers_orientation_holds_for_pure_sh():
    assert (
        apart(analyse_borehole(pair(0, 225, sv=0)).tables["events"]["sh_orientation_deg"][0], 225)
        < 2
    )


def test_vs_is_fitted_over_stacked_events_and_the_surface_is_synthesised():
    slow = VelocityModel([0, 0.06], vs_km_s=[0.23, 1.5], qs=[40, np.inf])
    found = analyse_borehole(pair(0, 70) + pair(1, 70), profile=slow, fit_q=[[1]], fit_vs=[[1]])
    traces = found.tables["traces"]
    assert found.profile.vs_km_s[0] == pytest.approx(0.3, rel=0.01)
    assert found.tables["ratio"]["events"].max() == 2
    assert np.std(traces["synthetic"] - traces["surface"]) < 0.1 * np.std(traces["surface"])


def test_other_rates_and_start_times_are_aligned():
    stream = pair(0, 120)
    for trace in stream[2:]:
        trace.data = resample(trace.data, 10_000)[313:]
        trace.stats.sampling_rate = 250
        trace.stats.starttime += 313 / 250
    found = analyse_borehole(stream[:2], stream[2:])
    assert found.travel_time_s == pytest.approx(
        analyse_borehole(pair(0, 120)).travel_time_s, abs=0.001
    )
    assert apart(found.orientation_deg, 120) < 2


def test_large_strain_is_warned_of():
    assert not any("strain" in text for text in analyse_borehole(pair(0, 0), unit="cm").warnings)
    assert any(
        "linear" in text for text in analyse_borehole(pair(0, 0, gain=500), unit="cm").warnings
    )


def test_exchanged_horizontals_are_warned_of():
    stream = pair(0, 30)
    stream[2].data, stream[3].data = stream[3].data, stream[2].data
    assert analyse_borehole(stream).warnings[0].code == "borehole_horizontals_mirrored"
