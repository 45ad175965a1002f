import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert import Decay, fit_scaling, predict_scaling, published_scaling

HERTZ = np.array([0.5, 1, 2, 3, 5, 10, 16])
TABLE_6 = {  # Petukhin et al. (1999), by distance, for Mw 6, 7 and 8
    25: [
        [4.80, 8.55, 12.94, 13.84, 12.25, 8.74, 3.71],
        [23.52, 40.09, 55.07, 44.07, 35.59, 16.38, 5.40],
        [61.19, 118.50, 171.27, 110.77, 80.45, 38.11, 8.61],
    ],
    50: [
        [2.32, 3.95, 5.88, 6.25, 5.47, 3.83, 1.60],
        [12.16, 19.74, 26.85, 21.32, 16.98, 7.67, 2.49],
        [39.44, 73.01, 104.4, 66.96, 48.14, 22.35, 4.97],
    ],
    200: [
        [0.44, 0.58, 0.79, 0.80, 0.65, 0.41, 0.16],
        [2.39, 2.97, 3.72, 2.80, 2.08, 0.84, 0.25],
        [9.21, 13.01, 17.13, 10.44, 6.97, 2.91, 0.59],
    ],
}


def printed_decay(mw, r, f, q0=250):
    """Equation 2 as printed, which is real above Mw 4.5."""
    radius = 0.4 * 10 ** (0.5 * mw - 1.85)
    finite = r**2 / radius**2 * np.log((r**2 + radius**2) / (r**2 + 1))
    return np.log10(np.exp(-np.pi * f * r / (q0 * max(f, 1) ** 0.8 * 3.5)) / r * np.sqrt(finite))


def synthetic(mw_range=(4.8, 7.8), q0=250):
    random = np.random.default_rng(0)
    event = np.arange(120) // 3
    mw, r, station = (
        random.uniform(*mw_range, 40)[event],
        random.uniform(30, 250, 120),
        random.choice(["A", "B", "PET"], 120),
    )
    level = 0.7 + np.where(mw < 6.5, 0.8, 0.5) * (mw - 6.5) - 0.2 * (station == "PET")
    table = {"event": event, "station": station, "mw": mw, "hypocentral_km": r}
    for f in (0.5, 5):
        table[f"fsa_{f}"] = 10 ** (
            level + printed_decay(mw, r, f, q0) - printed_decay(mw, 100, f, q0)
        )
    table["fsa_5"][::7] = np.nan
    return table


def test_coefficients_are_recovered_and_predict_the_table(tmp_path):
    table = synthetic()
    fit = fit_scaling(table)
    assert_allclose(
        [fit.coefficients[k] for k in ("beta1", "beta2", "c0", "c_PET")],
        np.repeat([[0.8], [0.5], [0.7], [-0.2]], 2, 1),
    )
    qinvert.save_scaling(fit, tmp_path / "fit", report=False)
    row = np.argmax(table["station"] == "PET")
    again = predict_scaling(
        qinvert.read_scaling(tmp_path / "fit"),
        table["mw"][row],
        table["hypocentral_km"][row],
        station="PET",
    )
    assert again.table["fsa_cm_s"][0] == pytest.approx(table["fsa_0.5"][row])


def test_q0_is_refined():
    plain, joint = fit_scaling(synthetic(q0=400)).tables["refined_q0"]["q0"]
    assert joint == pytest.approx(400)
    assert plain == pytest.approx(400, rel=0.05)


def test_what_the_data_cannot_determine_is_named_and_blank():
    small = fit_scaling(synthetic((4.8, 6.3)))
    assert np.isnan(small.coefficients["beta2"]).all()
    assert "beta2" in small.warnings[0]
    assert np.isfinite(predict_scaling(small, [5, 7]).table["fsa_cm_s"]).tolist() == [
        True,
        True,
        False,
        False,
    ]
    no_reference = fit_scaling(synthetic(), terms_for=["A", "B", "PET"]).coefficients
    assert np.isnan([no_reference[k] for k in ("c0", "c_A", "c_PET")]).all()
    assert_allclose(no_reference["beta1"], 0.8)


def test_kamchatka_gives_the_recomputed_values(examples):
    table = fit_scaling(examples / "kamchatka.csv").coefficients
    at_2_hz = [table[k][2] for k in ("beta1", "beta2", "c0", "c_KBG", "c_PET", "c_KRI", "sigma")]
    assert_allclose(at_2_hz, [0.70, 0.61, 0.73, 0.12, 0.00, 0.05, 0.33], atol=0.006)


@pytest.mark.parametrize("distance", TABLE_6)
def test_distance_ratios_match_table_6(distance):
    found = predict_scaling(published_scaling("table6"), [6, 7, 8], distance).table["fsa_cm_s"]
    assert_allclose(found, np.ravel(TABLE_6[distance]), rtol=0.015)


@given(st.floats(3, 9) | st.just(2 * (np.log10(2.5) + 1.85)), st.floats(1, 1000))
def test_ratios_are_finite_and_smooth_in_magnitude(mw, distance):
    here, near = (Decay().log10_ratio(m, distance, HERTZ) for m in (mw, mw + 1e-4))
    assert np.isfinite(here).all()
    assert_allclose(here, near, atol=1e-4)


def test_f_max_falls_with_magnitude_and_equation_8_holds():
    found = predict_scaling(published_scaling("table6"), [5, 8], 1000)
    table = found.table
    assert_allclose(table["f_max_hz"][[0, -1]], [12, 3], rtol=0.08)
    f = table["frequency_hz"]
    dyne_cm = (
        4
        * np.pi
        * 2.7
        * 3.5e5**3
        / (2 * np.pi * f) ** 2
        * 1e8
        * table["fsa_cm_s"]
        / np.exp(-np.pi * f * 1000 / (250 * np.maximum(f, 1) ** 0.8 * 3.5))
    )
    assert_allclose(table["moment_rate_n_m"], 1e-7 * dyne_cm)
    assert len(found.warnings) == 2


def test_measure_writes_a_table_that_can_be_fitted(cli, tmp_path):
    from tests.synthetic import record, write_sac

    for seed in range(8):
        stream = record(seed, 0.02, mag=5 + seed / 7)
        for trace in stream:
            trace.data *= 10 ** (0.6 * seed / 7)
        write_sac(stream, tmp_path / "records")
    assert (
        cli(
            "measure", "records", "--unit", "cm", "--fsa", "5,10", "--out", "m", "--no-report"
        ).status
        == 0
    )
    assert_allclose(fit_scaling(tmp_path / "m/spectra.csv").coefficients["beta1"], 0.6, atol=0.15)
