from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert.earth.plausible import CHOICES, plausible_model, with_fewer_layers
from qinvert.inference.ensemble import well_spread
from tests.synthetic import random_model

DEPTHS_KM = np.linspace(0.01, 50, 200)
CRUST = qinvert.read_velocity_model("hadley-kanamori")


EARTHS = 600


@cache
def spread_earths(layers):
    return well_spread(EARTHS, CHOICES * layers)


def draw(model, seed, speed=0.03, interface=0.1, gradient=0.6, exact_above_km=-np.inf, phase="S"):
    """The Earth of that number among 600 that are spread as the posterior's are."""
    quantiles = spread_earths(len(model.top_km))[seed % EARTHS]
    return plausible_model(
        model,
        phase,
        speed_error=speed,
        interface_error=interface,
        gradient_chance=gradient,
        exact_above_km=exact_above_km,
        quantiles=quantiles.reshape(CHOICES, -1),
    )


@given(st.integers(0, 10**6))
def test_without_errors_the_model_is_unchanged(seed):
    model = random_model(seed)
    same = draw(model, seed, speed=0, interface=0, gradient=0)
    middle_km = model.top_km + np.append(np.diff(model.top_km), 5) / 2
    assert_allclose(same.velocity_at(middle_km), model.velocity_at(middle_km), rtol=2e-3)


@given(st.integers(0, 10**6), st.sampled_from("SP"))
def test_every_earth_is_valid_and_keeps_its_ratio(seed, phase):
    earth = draw(random_model(seed), seed, speed=0.08, interface=0.3, phase=phase)
    assert_allclose(earth.velocity_at(DEPTHS_KM, "P") / earth.velocity_at(DEPTHS_KM, "S"), 1.8)


def test_the_errors_have_their_stated_sizes():
    earths = [draw(CRUST, seed, gradient=0) for seed in range(600)]
    speeds = np.log([earth.vs_km_s / CRUST.vs_km_s for earth in earths])
    depths = np.log([earth.top_km[1:] / CRUST.top_km[1:] for earth in earths])
    assert_allclose(speeds.std(axis=0), 0.03, rtol=0.1)
    assert_allclose(depths.std(axis=0), 0.1, rtol=0.1)
    assert not np.any([earth.vs_gradient_1_s for earth in earths])


def test_steps_become_partly_gradients_at_the_stated_chance():
    def top_step_is_spread(earth):
        return earth.vs_gradient_1_s[0] > 0

    earths = [draw(CRUST, seed, speed=0, interface=0) for seed in range(600)]
    assert np.mean([top_step_is_spread(earth) for earth in earths]) == pytest.approx(0.6, abs=0.06)
    assert all((np.diff(earth.velocity_at(DEPTHS_KM)) > -1e-9).all() for earth in earths)


def test_a_smooth_model_gets_no_steps():
    earth = draw(qinvert.read_velocity_model("anza"), seed=1)
    nodes_km = earth.top_km[1:-1]
    assert_allclose(earth.velocity_at(nodes_km - 1e-9), earth.velocity_at(nodes_km), rtol=1e-6)


def test_water_and_a_held_profile_stay_as_they_are():
    sea = qinvert.VelocityModel([0, 3, 8, 25], [1.5, 5, 6, 8], [0, 2.8, 3.5, 4.5])
    earth = draw(sea, seed=0)
    assert (earth.top_km[1], earth.vs_km_s[0], earth.vp_km_s[0]) == (3, 0, 1.5)
    soil = qinvert.VelocityModel([0, 0.01, 0.03, 10], vs_km_s=[0.2, 0.5, 3, 3.6])
    earth = draw(soil, seed=0, exact_above_km=0.03)
    assert_allclose(earth.top_km[:3], [0, 0.01, 0.03])
    assert_allclose(earth.velocity_at([0.009, 0.029]), [0.2, 0.5])


def vertical_time_s(model, phase):
    return qinvert.trace(model, 0, 45, phase=phase).time_s[0]


@given(st.integers(0, 10**6), st.integers(3, 20))
def test_joined_layers_keep_the_vertical_time_and_the_moho(seed, most):
    top_km = np.linspace(0, 40, 201)
    speed = (
        2.5 + top_km / 30 + 0.8 * (top_km >= 30) + np.random.default_rng(seed).normal(0, 0.01, 201)
    )
    model = qinvert.VelocityModel(top_km, 1.8 * speed, speed)
    fewer = with_fewer_layers(model, "S", most=most, exact_above_km=-np.inf)
    assert len(fewer.top_km) == most
    assert most < 5 or 30 in fewer.top_km
    for phase in "PS":
        assert vertical_time_s(fewer, phase) == pytest.approx(vertical_time_s(model, phase))


def test_water_and_a_held_profile_are_not_joined():
    top_km = np.append([0, 2, 2.01], np.linspace(2.02, 40, 50))
    speed = np.append([0, 0.3, 0.31], np.linspace(2.5, 4, 50))
    model = qinvert.VelocityModel(top_km, np.maximum(1.8 * speed, 1.5), speed)
    fewer = with_fewer_layers(model, "S", most=5, exact_above_km=2.02)
    assert_allclose(fewer.top_km[:4], [0, 2, 2.01, 2.02])
    assert len(fewer.top_km) == 8
    assert with_fewer_layers(CRUST, "S", most=5, exact_above_km=-np.inf) is CRUST
