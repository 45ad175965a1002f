import pytest

import qinvert
from qinvert import invert
from tests.synthetic import kappa_table, q_error

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def test_lcurve_notices_when_there_is_no_corner():
    flat = invert(kappa_table(0, ([0], [700])), MODEL, weight="lcurve")
    assert "no true corner" in flat.weight_reason
    assert flat.weight == flat.tradeoff.rules["auto"]
    earth = ([0, 3, 12], [30, 800, 1000])
    assert q_error(invert(kappa_table(0, earth), MODEL, weight="lcurve").q_model, earth) < 0.2


def test_discrepancy_fits_to_the_given_errors():
    result = invert(kappa_table(0) | {"kappa_error_s": 0.005}, MODEL, weight="discrepancy")
    assert result.rms_s == pytest.approx(0.005, rel=0.01)
