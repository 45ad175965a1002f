import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert import VelocityModel, trace, trace_arrivals
from qinvert.rays.coefficients import Medium, free_surface, scatter, vertical_slowness
from qinvert.rays.window import window_model
from tests.synthetic import q_error, random_model, random_rows

LAYER = VelocityModel([0, 10], [5.2, 7], [3, 4], density_g_cm3=[2.5, 3])
SH = 2 * np.sqrt(1 / 5)


def test_reflections_and_multiples_are_those_of_image_sources():
    arrivals = trace_arrivals(LAYER, 15, 4)
    vertical = np.array([4, 16, 24, 36, 44])
    length = np.hypot(15, vertical)
    p = 15 / length / 3
    upper, lower = 2.5 * 9 * np.sqrt(1 / 9 - p**2 + 0j), 3 * 16 * np.sqrt(1 / 16 - p**2 + 0j)
    bounces = np.abs((upper - lower) / (upper + lower)) ** [0, 1, 1, 2, 2]
    assert list(arrivals.arrival[:5]) == ["direct", "reflected", "multiple", "multiple", "multiple"]
    assert list(arrivals.surface_bounces[:5]) == [0, 0, 1, 1, 2]
    assert_allclose(arrivals.time_s[:5], length / 3)
    assert_allclose(arrivals.amplitude_1_km[:5], SH * bounces / length, rtol=1e-6)


def test_a_vertical_wave_is_transmitted_by_its_impedance():
    # Spreading is Σ h v / v_source; the displacement coefficient is 2 Z1 / (Z1 + Z2).
    expected = SH * 2 * 12 / (12 + 7.5) / ((5 * 4 + 10 * 3) / 4)
    assert trace_arrivals(LAYER, 0, 15).amplitude_1_km[0] == pytest.approx(expected)


def test_a_head_wave_has_its_asymptotic_amplitude():
    arrivals = trace_arrivals(LAYER, 120, 4)
    run = 120 - 16 * 3 / np.sqrt(7)
    expected = 2 * 48 / 4 / (22.5 * (1 / 9 - 1 / 16)) / (20 * np.pi * np.sqrt(120) * run**1.5)
    assert arrivals.arrival[0] == "head"
    assert arrivals.amplitude_1_km[0] == pytest.approx(SH * expected, rel=1e-3)


def test_spreading_and_multiples_in_a_gradient():
    model = VelocityModel([0], vs_km_s=[3], vs_gradient_1_s=[0.05])
    arrivals = trace_arrivals(model, 100, 0)
    legs = np.array([1, 2, 3])
    assert_allclose(arrivals.time_s[:3], legs * 2 / 0.05 * np.arcsinh(0.05 * 100 / legs / 6))
    assert arrivals.amplitude_1_km[0] == pytest.approx(SH / (100 * np.hypot(1, 0.05 * 100 / 6)))


def test_a_buried_receiver_sees_the_surface_ghost():
    arrivals = trace_arrivals(VelocityModel([0], vs_km_s=[3]), 12, 7, 2)
    assert_allclose(arrivals.time_s, [13 / 3, 5])
    assert_allclose(arrivals.amplitude_1_km, SH / 2 / np.array([13, 15]))


@pytest.mark.parametrize("p", [0, 0.05, 0.13, 0.16, 0.19])
def test_p_coefficients_solve_the_zoeppritz_equations(p):
    a1, b1, r1, a2, b2, r2 = 5.2, 3.0, 2.5, 7.0, 4.0, 3.0
    si1, sj1, si2, sj2 = p * np.array([a1, b1, a2, b2])
    ci1, cj1, ci2, cj2 = np.sqrt(1 - np.array([si1, sj1, si2, sj2]) ** 2 + 0j)
    system = [
        [-si1, -cj1, si2, cj2],
        [ci1, -sj1, ci2, -sj2],
        [
            2 * r1 * b1 * sj1 * ci1,
            r1 * b1 * (1 - 2 * sj1**2),
            2 * r2 * b2 * sj2 * ci2,
            r2 * b2 * (1 - 2 * sj2**2),
        ],
        [
            -r1 * a1 * (1 - 2 * sj1**2),
            2 * r1 * b1 * sj1 * cj1,
            r2 * a2 * (1 - 2 * sj2**2),
            -2 * r2 * b2 * sj2 * cj2,
        ],
    ]
    waves = np.linalg.solve(system, [si1, ci1, 2 * r1 * b1 * sj1 * ci1, r1 * a1 * (1 - 2 * sj1**2)])
    slowness = np.array([p])
    etas = vertical_slowness(a1, slowness), vertical_slowness(a2, slowness)
    reflected, through = scatter("P", Medium(a1, b1, r1), Medium(a2, b2, r2), slowness, *etas)
    assert abs(reflected[0]) == pytest.approx(abs(waves[0]))
    assert through[0] == pytest.approx(
        abs(waves[2]) ** 2 * r2 * a2 * ci2.real / (r1 * a1 * ci1.real)
    )


def test_p_at_the_free_surface_of_a_poisson_solid():
    # It is wholly reflected at normal incidence, and wholly converted at 60°.
    reflected, motion = free_surface("P", Medium(np.sqrt(3), 1.0, 1.0), np.array([0, 0.5]))
    assert_allclose(reflected, [1, 0], atol=1e-12)
    assert motion[0] == pytest.approx(4)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from("SP"))
def test_every_row_has_its_first_arrival_and_no_weight_is_infinite(seed, phase):
    model = random_model(seed)
    distance, source, receiver = random_rows(seed, model, 30)
    arrivals = trace_arrivals(model, distance, source, receiver, phase=phase, window_s=8)
    first = np.searchsorted(arrivals.row, np.arange(30))
    assert_allclose(
        arrivals.time_s[first],
        trace(model, distance, source, receiver, phase=phase).time_s,
        atol=1e-6,
    )
    assert_allclose(arrivals.layer_times(np.arange(20)).sum(1), arrivals.time_s, atol=1e-6)
    scaled = arrivals.amplitude_1_km * np.hypot(distance, source - receiver)[arrivals.row]
    assert ((scaled > 0) & (scaled < 20)).all()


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
