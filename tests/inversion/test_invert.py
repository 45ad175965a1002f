import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert import invert
from tests.synthetic import ANZA, kappa_table, q_error

MODEL = qinvert.read_velocity_model("hadley-kanamori")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weight": 1e4},
        {"penalty": "blocky"},
        {"misfit": "huber"},
        {"smooth_km": 10, "weight": 1e6},
    ],
)
def test_noise_free_data_are_recovered(options):
    result = invert(kappa_table(0, noise=0), MODEL, **options)
    assert q_error(result.q_model, ANZA) < 0.01
    assert result.rms_s < 1e-5


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(0.1, 10))
def test_order_does_not_matter_and_q_scales_with_kappa(seed, factor):
    table = kappa_table(seed, count=50)
    order = np.random.default_rng(seed).permutation(50)
    other = {key: values[order] for key, values in table.items()}
    other["kappa_s"] = factor * other["kappa_s"]
    one, two = invert(table, MODEL, checks=False), invert(other, MODEL, checks=False)
    assert (one.q_model.q_inverse >= 0).all()
    assert_allclose(two.q_model.q_inverse, factor * one.q_model.q_inverse, atol=1e-8)
    assert (np.diff(one.tradeoff.rms_s) < 1e-10).all()
    assert (np.diff(one.tradeoff.model_size) > -1e-9).all()
    assert one.tradeoff.rms_s[0] == pytest.approx(one.constant_q_rms_s, rel=1e-3)


def test_real_data(examples):
    result = invert(examples / "san-fernando.csv", "northridge")
    assert (result.count, result.record_count, result.structure_required) == (196, 98, True)
    assert result.rms_s <= 0.0152
    assert result.constant_q_rms_s == pytest.approx(0.0285, abs=5e-5)
    assert 55 <= 1 / result.q_model.mean_q_inverse(0, 4) <= 70
    el_centro = qinvert.read_observations(examples / "three-stations.csv").select(
        station="ElCentro"
    )
    assert invert(el_centro, "northridge").rms_s <= 0.0136
