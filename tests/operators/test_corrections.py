import pytest

import qinvert
from qinvert import InputError, QModel, VelocityModel

HALF_SPACE = VelocityModel([0], vs_km_s=[2.0])


def test_a_station_correction_is_time_in_the_top_3_km():
    rows = {"distance_km": [9.0], "source_depth_km": [12], "station_correction_s": [0.3]}
    kappa = qinvert.forward(rows, HALF_SPACE, QModel([0, 1, 3], [0.02, 0.01, 0]))
    assert kappa[0] == pytest.approx((0.625 + 0.1) * 0.02 + (1.25 + 0.2) * 0.01)
    with pytest.raises(InputError, match="station correction"):
        qinvert.forward(
            rows | {"station_correction_s": [-5]}, HALF_SPACE, QModel([0, 3], [0.02, 0])
        )
