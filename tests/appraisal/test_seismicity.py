import numpy as np
import pytest

import qinvert
from qinvert import invert

MODEL = "hadley-kanamori"


def test_each_event_is_counted_once_in_the_histogram():
    table = {
        "event": list("aab"),
        "distance_km": [5, 40, 70],
        "source_depth_km": [3.5, 3.5, 8.2],
        "kappa_s": [0.01, 0.02, 0.03],
    }
    count = qinvert.seismicity(invert(table, MODEL)).table["count"]
    assert (count[3], count[8], count.sum()) == (1, 1, 2)


def test_each_record_with_a_blank_event_is_counted():
    table = {
        "event": ["a", "a", "", "", ""],
        "distance_km": [5, 40, 70, 70, 20],  # the third and fourth rows are one record
        "source_depth_km": [3.5, 3.5, 8.2, 8.2, 6.5],
        "kappa_s": [0.01, 0.02, 0.03, 0.031, 0.02],
    }
    found = qinvert.seismicity(invert(table, MODEL))
    assert (found.count, found.counted) == (3, "events")
    assert list(np.flatnonzero(found.table["count"])) == [3, 6, 8]


def test_q_is_averaged_in_and_around_the_zone(run):
    found = qinvert.seismicity(run, [*range(4, 15), np.nan])
    assert (found.count, found.zone_top_km, found.zone_bottom_km) == (11, 5, 13)
    assert found.q_above == pytest.approx(1 / run.q_model.q_inverse[:5].mean())
    assert found.q_within == pytest.approx(1 / run.q_model.q_inverse[5:13].mean())
    one_depth = qinvert.seismicity(run, [8, 8])
    assert (one_depth.has_zone, one_depth.q_above) == (False, None)
