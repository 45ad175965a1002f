import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert import read_velocity_model


def test_tops_or_nodes(read):
    text = "depth,vs\n0,3\n10,4\n"
    assert (read(text).velocity_at(5), read(text, format="nodes").velocity_at(5)) == (3, 3.5)
    assert "tops" in read(text).notes[0]


@pytest.mark.parametrize("column", [{"damping": [0.025, 0]}, {"damping (%)": [2.5, 0]}])
def test_damping_gives_q(column):
    model = read_velocity_model({"top_km": [0, 1], "vs": [0.5, 2]} | column)
    assert_allclose(model.qs, [20, np.inf])
