import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import VelocityModel, trace_arrivals
from qinvert.rays.window import window_model
from tests.synthetic import q_error

LAYER = VelocityModel([0, 10], [5.2, 7], [3, 4], density_g_cm3=[2.5, 3])


@pytest.mark.parametrize("name", ["hadley-kanamori", "anza"])
def test_the_jacobian_matches_finite_differences(name):
    distance, ones = np.linspace(5, 170, 12), np.ones(12)
    arrivals = trace_arrivals(qinvert.read_velocity_model(name), distance, 7, window_s=9)
    window = window_model(arrivals, np.array([0.0, 3, 8, 20, 32]), 5 * ones, 20 * ones, 9 * ones)
    q = 1 / np.array([100, 900, 400, 600, 1000])
    differences = [
        (window.predict(q + step)[0] - window.predict(q - step)[0]) / 2e-8
        for step in 1e-8 * np.eye(5)
    ]
    assert_allclose(window.combine(window.predict(q)[1]), np.transpose(differences), atol=1e-5)


def test_a_window_of_one_arrival_gives_its_t_star():
    rows = {"distance_km": [5, 40, 160], "source_depth_km": [8, 8, 8]}
    q = qinvert.QModel.from_q([0, 5], [100, 800])
    alone = qinvert.forward(rows, "cus", q, rays="window", band_hz=(5, 20), window_s=1e-3)
    assert_allclose(alone, qinvert.forward(rows, "cus", q))


def test_kappa_is_the_slope_of_the_summed_power():
    arrivals, q = (
        trace_arrivals(LAYER, 45, 4, window_s=30),
        qinvert.QModel.from_q([0, 3], [60, 900]),
    )
    f = np.linspace(4, 18, 4001)
    power = arrivals.amplitude_1_km**2 @ np.exp(
        -2 * np.pi * np.outer(arrivals.layer_times([0, 3]) @ q.q_inverse, f)
    )
    row = {
        "distance_km": [45],
        "source_depth_km": [4],
        "f1_hz": [4],
        "f2_hz": [18],
        "window_s": [30],
    }
    expected = -np.polyfit(f, np.log(power), 1)[0] / (2 * np.pi)
    assert qinvert.forward(row, LAYER, q, rays="window")[0] == pytest.approx(expected, rel=1e-4)


def test_against_full_wave_seismograms(examples):
    data, model, truth = (
        examples / "full-wave" / name for name in ("kappa.csv", "model.csv", "q-true.csv")
    )
    miss = (
        qinvert.forward(data, model, truth, rays="window") - qinvert.read_observations(data).kappa_s
    )
    result = qinvert.invert(data, model, rays="window")
    assert np.sqrt(np.mean(miss**2)) < 0.0046
    assert result.converged
    assert q_error(result.q_model, ([0, 5, 12], [150, 1500, 500]), 24) < 0.15
