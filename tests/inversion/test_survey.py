import numpy as np
import pytest

import qinvert
from qinvert import QModel, VelocityModel, invert

MODEL = qinvert.read_velocity_model("hadley-kanamori")


@pytest.mark.parametrize(
    ("top", "datum", "source", "height"),
    [
        (0, None, 5, 5),
        (0, "sea-level", 5, 6),
        (-3, None, 5, 6),
        (-3, "surface", 5, 5),
        (-3, None, -0.5, 0.5),
        (0, None, -0.5, 0),
    ],
)
@pytest.mark.filterwarnings("ignore:1 source above")
def test_the_datum_rule(top, datum, source, height):
    rows = {"distance_km": [4], "source_depth_km": [source], "station_elevation_km": [1.0]}
    kappa = qinvert.forward(
        rows, VelocityModel([top], vs_km_s=[2]), QModel([0], [0.01]), datum=datum
    )
    assert kappa[0] == pytest.approx(np.hypot(4, height) / 200)


def test_doubts_are_warned_of():
    table = {
        "distance_km": [5, 90, 400],
        "source_depth_km": [-1, -2, 9],
        "kappa_s": [0.01, 0.03, 0.1],
    }
    warnings = " ".join(invert(table, MODEL).warnings)
    assert "2 sources above" in warnings
    assert "Flat layers" in warnings
