import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from qinvert import VelocityModel, trace, trace_arrivals
from tests.synthetic import random_model, random_rows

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
