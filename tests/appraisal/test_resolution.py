from numpy.testing import assert_allclose

import qinvert
from qinvert import invert
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"


def test_kernels_are_the_inversions_own_response():
    table = kappa_table(0, ([0, 6, 7], [700, 650, 700]), noise=0)
    result = invert(table, MODEL, weight=0.3)
    found = qinvert.resolution(result)
    kernels = found.tables["resolution_kernels"]["share"].reshape(33, 33)
    assert_allclose(kernels.sum(1), 1)
    assert_allclose(result.q_model.q_inverse, 1 / 700 + kernels[:, 6] * (1 / 650 - 1 / 700))


def test_perfect_data_resolve_each_cell():
    found = qinvert.resolution(invert(kappa_table(0, noise=1e-8), MODEL))
    assert_allclose(found.table["width_km"][4:16], 1, rtol=0.01)
    recovery = found.tables["resolution_recovery"]
    well = (
        (recovery["test"] == "checkerboard") & (recovery["top_km"] > 3) & (recovery["top_km"] < 16)
    )
    assert_allclose(recovery["q_inverse"][well], recovery["q_inverse_true"][well], rtol=0.01)
