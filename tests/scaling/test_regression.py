import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import fit_scaling, predict_scaling
from tests.scaling.petukhin import (
    COLUMNS,
    PRINTED_ERRORS_AT_2_HZ,
    PRINTED_TABLE_4,
    decay_as_printed,
    recomputed_table_4,
)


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
            level + decay_as_printed(mw, r, f, q0) - decay_as_printed(mw, 100, f, q0)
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
    assert small.warnings[0].values == {"coefficient": "beta2", "frequencies_hz": [0.5, 5]}
    assert np.isfinite(predict_scaling(small, [5, 7]).table["fsa_cm_s"]).tolist() == [
        True,
        True,
        False,
        False,
    ]
    no_reference = fit_scaling(synthetic(), terms_for=["A", "B", "PET"]).coefficients
    assert np.isnan([no_reference[k] for k in ("c0", "c_A", "c_PET")]).all()
    assert_allclose(no_reference["beta1"], 0.8)


def test_kamchatka_matches_an_independent_recomputation(examples):
    table = fit_scaling(examples / "kamchatka.csv").coefficients
    ours = np.column_stack([table[name] for name in COLUMNS])
    recomputed = [recomputed_table_4(frequency_hz) for frequency_hz in PRINTED_TABLE_4]
    assert_allclose(ours, recomputed, atol=1e-9)
    # These are not the paper's values. They are those that docs/validation.md gives as ours.
    assert_allclose(ours[2], [0.70, 0.61, 0.73, 0.12, 0.00, 0.05, 0.33], atol=0.006)


def test_kamchatka_at_2_hz_is_within_the_papers_errors_except_at_two_stations(examples):
    table = fit_scaling(examples / "kamchatka.csv").coefficients
    printed = zip(COLUMNS, PRINTED_TABLE_4[2], PRINTED_ERRORS_AT_2_HZ, strict=False)
    differing = [name for name, value, error in printed if abs(table[name][2] - value) > error]
    assert differing == ["c_KBG", "c_KRI"]
