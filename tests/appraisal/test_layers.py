import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import invert
from tests.synthetic import ANZA, kappa_table


@pytest.mark.parametrize("thickness", [1, 0.5])
def test_three_layers_are_found(thickness):
    table = qinvert.layers(
        invert(kappa_table(0, count=2000, model="anza"), "anza", layer_thickness_km=thickness)
    ).table
    assert_allclose(table["top_km"][table["supported"]], ANZA[0], atol=1)
    assert_allclose(table["q"][table["supported"]], ANZA[1], rtol=0.1)


def test_the_supported_model_is_in_the_attributes(run):
    found = qinvert.layers(run)
    assert found.layer_count == len(found.q) == len(found.boundary_low_km) + 1 == 3
    assert_allclose(found.top_km, ANZA[0], atol=2)
    assert (found.boundary_low_km <= found.top_km[1:]).all()
    assert (found.top_km[1:] <= found.boundary_high_km).all()
