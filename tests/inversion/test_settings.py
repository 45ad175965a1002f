import pytest

import qinvert
from qinvert import InputError, invert
from tests.synthetic import kappa_table

MODEL = qinvert.read_velocity_model("hadley-kanamori")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layer_thickness_km": 1e-9}, "limit"),
        ({"layer_thickness_km": 0}, "positive"),
        ({"max_depth_km": 1e12}, "limit"),
        ({"weight": -1}, "positive"),
        ({"weight": "best"}, "auto, lcurve"),
        ({"rays": "window"}, "band_hz="),
        ({"station_terms": True}, "no column 'station'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        invert(kappa_table(0, count=20), MODEL, **options)
