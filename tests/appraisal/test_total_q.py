import numpy as np
import pytest

import qinvert
from qinvert import invert
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"


def test_records_with_blank_events_share_no_source():
    """The unnamed sources grow with distance, which one term for all would take for a low c."""
    table = kappa_table(0, count=40)
    hypocentral_km = np.hypot(table["distance_km"], table["source_depth_km"])
    is_named = np.arange(40) < 20
    source = np.where(is_named, 1.0, hypocentral_km)
    table["a0"] = source * np.exp(-np.pi * 0.02 * hypocentral_km / 3.5) / hypocentral_km
    table["event"] = np.where(is_named, "A", "")
    found = qinvert.total_q(invert(table, MODEL))
    assert found.c_hz == pytest.approx(0.02)
    assert (found.c_is_significant, found.velocity_km_s) == (True, 3.5)


def test_the_total_adds_c_over_f(run):
    found = qinvert.total_q(run, c=0.02)
    intrinsic = run.q_model.mean_q_inverse(found.top_km[0], found.bottom_km[0])
    assert 1 / found.q[0] == pytest.approx(intrinsic + 0.02 / found.frequency_hz)
    assert (found.c_error_hz, found.c_is_significant) == (None, None)
