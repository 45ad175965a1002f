import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert import InputError, QModel, VelocityModel, read_velocity_model
from qinvert.earth.perturbations import change_basis, draw_change, slabs
from qinvert.earth.velocity import density, spliced


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vp_km_s": [5, -6]}, "must be positive"),
        ({"vp_km_s": [5, 0]}, "must be positive"),
        ({"vp_km_s": [3, 3.5], "vs_km_s": [5, 6]}, "swapped"),
        ({"vs_km_s": [3000, 3500]}, "m/s"),
        ({"vs_km_s": [3, 4], "vs_gradient_1_s": [-1, 0]}, "reaches 0"),
        ({"vs_km_s": [3, 4], "vs_gradient_1_s": [0, -0.01]}, "reaches 0"),
        ({"vs_km_s": [3, np.nan]}, "finite"),
        ({"vs_km_s": [3]}, "1 values for 2 layers"),
        ({"vs_km_s": [3, 4], "density_g_cm3": [2500, 2700]}, "kg/m"),
        ({}, "no velocities"),
    ],
)
def test_impossible_models_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        VelocityModel([0, 5], **arguments)


def test_depths_must_be_sorted():
    with pytest.raises(InputError, match="Sort"):
        VelocityModel([0, 9, 5], vs_km_s=[3, 4, 5])


def test_density_follows_brochers_curve():
    # 1.6612·6 − 0.4721·36 + 0.0671·216 − 0.0043·1296 + 0.000106·7776
    assert_allclose(density(VelocityModel([0], [6.0])), 2.716656)


def test_mean_q_is_over_thickness():
    assert QModel([0, 1], [0.01, 0.002]).mean_q_inverse(0, 4) == pytest.approx(0.004)


def test_splicing_keeps_both_parts():
    both = spliced(read_velocity_model("anza"), read_velocity_model("mcgee-creek"))
    assert_allclose(both.velocity_at([0.01, 0.02, 0.1, 1, 40]), [0.29, 0.62, 2.8, 3.07, 4.5])


@pytest.mark.parametrize("seed", range(5))
def test_changes_obey_equation_7_and_have_no_mean(seed):
    model, thickness = slabs(read_velocity_model("northridge"), 32, 5)
    random = np.random.default_rng(seed)
    time = random.random(len(thickness))
    change = draw_change(change_basis(model.top_km, thickness, time, 5), thickness, 4, random)
    assert thickness.max() <= 5
    assert np.abs(change) @ thickness / 32 == pytest.approx(0.04)
    assert_allclose([change @ thickness, change @ time], 0, atol=1e-9)
