from numpy.testing import assert_allclose

import qinvert
from qinvert import VelocityModel, invert
from tests.synthetic import kappa_table

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def test_a_shallow_profile_is_held_and_the_crust_is_solved():
    profile = VelocityModel([0, 0.03], vs_km_s=[0.3, 3], qs=[10, 100])
    whole = VelocityModel([0, 0.03, 5.5, 16, 32], vs_km_s=[0.3, 3.18, 3.64, 3.87, 4.5])
    table = kappa_table(0, ([0, 0.03], [10, 700]), noise=0, model=whole)
    result = invert(table, MODEL, shallow=profile)
    assert_allclose(result.q_model.top_km[:3], [0, 0.03, 1])
    assert_allclose(result.q_model.q, [10] + [700] * 33, rtol=1e-4)
    assert not result.structure_required
