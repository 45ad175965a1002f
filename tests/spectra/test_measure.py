import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert.spectra.fits import rms_equivalent_f_max
from tests.synthetic import q_error, record, sac_trace


def measure_many(kappa, count=200, options=None, **header):
    stream = obspy.Stream(
        [trace for seed in range(count) for trace in record(seed, kappa, **header)]
    )
    return qinvert.measure(stream, keep_plots=False, **(options or {})).kappa


def brune(corner):
    return lambda f: f**2 / (f**2 + corner**2)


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


def test_the_quantity_is_asked_for_and_then_used():
    stream = record(0, 0.03, idep=None, shape=lambda f: 1 / np.maximum(f, 1))
    with pytest.raises(qinvert.InputError, match="--quantity"):
        qinvert.measure(stream)
    assert qinvert.measure(stream, quantity="velocity").kappa["kappa_s"][0] == pytest.approx(
        0.03, abs=0.002
    )


def test_windows():
    short_noise = qinvert.measure(record(0, 0.03, a=1.5), window_s=12).kappa
    assert (short_noise["window_s"][0], short_noise["noise_from"][0]) == (12, "window")
    stream = record(0, 0.03, a=None, t0=None, o=None, noise=1e-3)
    for trace in stream:  # a P wave a fifth as large, 7 s earlier
        trace.data += 0.2 * np.roll(trace.data, -700)
    unpicked = qinvert.measure(stream).kappa
    assert unpicked["arrival_from"][0] == "energy"
    assert unpicked["arrival_s"][0] == pytest.approx(15.7, abs=0.8)


def test_p_is_measured_on_the_vertical_before_s():
    vertical = record(0, 0.02, a=15.0, t0=21.0)[0]
    vertical.stats.channel = "HNZ"
    row = qinvert.measure(record(0, 0.08, a=15.0, t0=21.0) + vertical, phase="P", window_s=10).kappa
    assert row["kappa_s"][0] == pytest.approx(0.02, abs=0.004)
    assert (row["window_s"][0], row["phase"][0]) == (6, "P")


def spoiled(change, **header):
    stream = record(0, 0.03, **header)
    change(stream)
    return stream


@pytest.mark.parametrize(
    ("stream", "reason"),
    [
        (lambda: spoiled(lambda s: np.clip(s[0].data, -0.4, 0.4, out=s[0].data)), "clipped"),
        (lambda: spoiled(lambda s: s[0].data.__setitem__(slice(1700, 1760), 0)), "gap"),
        (
            lambda: spoiled(
                lambda s: s.cutout(s[0].stats.starttime + 17, s[0].stats.starttime + 18)
            ),
            "gap",
        ),
        (lambda: spoiled(lambda s: s[1].data.fill(0)), "no signal"),
        (lambda: record(0, 0.03, noise=1.0), "noise"),
        (lambda: record(0, 0.03, mag=1.5), "narrow band"),
        (lambda: record(0, 0.03, t0=90), "window"),
        (
            lambda: record(0, 0.03, shape=lambda f: 1 + 5 * np.exp(-(((f - 14) / 2) ** 2))),
            "resonance",
        ),
        (
            lambda: record(0, 0.03, shape=lambda f: 1 - 0.9 * np.exp(-(((f - 14) / 1.5) ** 2))),
            "notch",
        ),
        (lambda: record(0, 0.01)[:1] + record(0, 0.07)[1:], "horizontals disagree"),
    ],
)
def test_faults_are_named(stream, reason):
    assert [text.split(":")[0] for text in qinvert.measure(stream()).rejected["reason"]] == [reason]


def test_equation_5():
    f = np.linspace(0.005, 100, 20_000)
    amplitude = brune(0.1)(f) * np.exp(-np.pi * 0.05 * f)
    assert rms_equivalent_f_max(f, amplitude) == pytest.approx(3.76, abs=0.005)
    fit = qinvert.fit_kappa(f, amplitude, (0.02, 20), method="brune")
    assert_allclose([fit.kappa_s, fit.corner_hz, fit.a0], [0.05, 0.1, 1], rtol=1e-3)


def test_a_bent_spectrum_has_a_larger_error():
    f = np.linspace(5, 25, 200)
    fit = qinvert.fit_kappa(f, np.exp(-0.1 * f - 0.002 * f**2), (5, 25))
    # Moving the band's middle by δ changes the slope of this parabola by 0.004 δ.
    assert fit.band_error_s == pytest.approx(
        0.004 * np.std([0, 0.75, 1.5]) * np.sqrt(2) / np.pi, rel=0.02
    )
    assert fit.kappa_error_s >= fit.band_error_s


def test_full_wave_records_give_their_table_and_their_q(shared, examples):
    found = qinvert.measure(shared / "full-wave/records", band_hz=(5, 20), window_s=9)
    table = qinvert.read_observations(examples / "full-wave/kappa.csv")
    assert found.kappa["event"].tolist() == table["event"].tolist()
    assert np.sqrt(np.mean((found.kappa["kappa_s"] - table.kappa_s) ** 2)) < 0.002
    result = qinvert.invert(found.kappa, examples / "full-wave/model.csv", rays="window")
    assert q_error(result.q_model, ([0, 5, 12], [150, 1500, 500]), 24) < 0.3
