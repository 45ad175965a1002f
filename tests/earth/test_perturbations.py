import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert import read_velocity_model
from qinvert.earth.perturbations import change_basis, draw_change, slabs


@pytest.mark.parametrize("seed", range(5))
def test_changes_obey_equation_7_and_have_no_mean(seed):
    model, thickness = slabs(read_velocity_model("northridge"), 32, 5)
    random = np.random.default_rng(seed)
    time = random.random(len(thickness))
    change = draw_change(change_basis(model.top_km, thickness, time, 5), thickness, 4, random)
    assert thickness.max() <= 5
    assert np.abs(change) @ thickness / 32 == pytest.approx(0.04)
    assert_allclose([change @ thickness, change @ time], 0, atol=1e-9)
