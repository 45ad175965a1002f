import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from tests.synthetic import record, sac_trace


def measure_many(kappa, count=200, options=None, **header):
    stream = obspy.Stream(
        [trace for seed in range(count) for trace in record(seed, kappa, **header)]
    )
    return qinvert.measure(stream, keep_plots=False, **(options or {})).kappa


@pytest.mark.parametrize("kappa", [0.005, 0.04, 0.1])
def test_kappa_is_unbiased_and_its_errors_hold(kappa):
    table = measure_many(kappa)
    miss = table["kappa_s"] - kappa
    assert len(miss) >= 198
    assert abs(miss.mean()) < 0.001
    assert 0.6 <= np.mean(np.abs(miss) < table["kappa_error_s"]) <= 0.8


@pytest.mark.parametrize("p_pick", [10.0, 0.1], ids=["noise window", "no noise window"])
def test_a_noise_floor_within_the_band_gives_no_bias(p_pick):
    table = measure_many(0.06, options={"band_hz": (3, 38)}, noise=3e-3, a=p_pick)
    assert np.median(table["f2_hz"]) < 28
    assert abs(table["kappa_s"].mean() - 0.06) < 0.001


@pytest.mark.parametrize(
    ("method", "mag", "corner"),
    [("acceleration", 4, 2.8), ("brune", 3.2, 7.1), ("displacement", 0.5, 160)],
)
def test_each_method_deals_with_the_corner(method, mag, corner):
    table = measure_many(0.03, 40, {"method": method}, mag=mag, shape=brune(corner), noise=1e-10)
    assert table["kappa_s"].mean() == pytest.approx(0.03, abs=0.001)
    assert method != "brune" or np.median(table["corner_hz"]) == pytest.approx(corner, rel=0.1)


def test_an_exact_pulse_gives_its_a0_kappa_and_levels():
    # A Lorentzian of half-width κ/2 and unit area has the spectrum exp(−π κ f).
    time = np.arange(4000) / 100 - 18
    pulse = 7 * 0.03 / np.pi / (0.03**2 + time**2)
    stream = obspy.Stream([sac_trace(pulse, code) for code in ("HNE", "HNN")])
    found = qinvert.measure(stream, band_hz=(2, 15), window_s=20, unit="cm", fsa_hz=(1, 5, 45))
    assert_allclose([found.kappa["kappa_s"][0], found.kappa["a0"][0]], [0.06, 7], rtol=2e-3)
    assert_allclose(
        [found.spectra[f"fsa_{f}"][0] for f in (1, 5, 45)],
        [7 * np.exp(-0.06 * np.pi), 7 * np.exp(-0.3 * np.pi), np.nan],
        rtol=0.02,
    )


def test_levels_are_blank_where_noise_dominates():
    spectra = qinvert.measure(record(0, 0.1, noise=3e-3), unit="cm", fsa_hz=(3, 30)).spectra
    assert np.isfinite(spectra["fsa_3"][0])
    assert np.isnan(spectra["fsa_30"][0])


@settings(max_examples=15)
@given(st.floats(0, 360), st.floats(1e-3, 1e3))
def test_orientation_and_gain_do_not_change_kappa(degrees, gain):
    stream = record(0, 0.03)
    expected = qinvert.measure(stream).kappa["kappa_s"]
    turned = (
        gain
        * np.exp(1j * np.radians(degrees))
        * (stream[0].data + 1j * stream[1].data.astype(float))
    )
    stream[0].data, stream[1].data = turned.real, turned.imag
    assert_allclose(qinvert.measure(stream).kappa["kappa_s"], expected, rtol=1e-4)


def brune(corner):
    return lambda f: f**2 / (f**2 + corner**2)
