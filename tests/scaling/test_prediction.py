import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from qinvert import Decay, predict_scaling, published_scaling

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
