import numpy as np
import pytest
from numpy.testing import assert_array_equal

import qinvert
from qinvert import invert
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"


def test_bootstrap_scatter_is_that_of_new_noise():
    options = {"layer_thickness_km": 6, "weight": 3}
    fresh = [
        invert(kappa_table(seed, ([0], [500])), MODEL, checks=False, **options)
        for seed in range(80)
    ]
    drawn = qinvert.bootstrap(fresh[0], members=150).table["q_inverse"].reshape(150, -1)
    assert drawn[:, 1].std() == pytest.approx(
        np.std([r.q_model.q_inverse[1] for r in fresh]), rel=0.3
    )


@pytest.mark.parametrize(
    ("labels", "unit"),
    [({"event": 9, "station": 7}, "event"), ({"event": 1, "station": 7}, "station"), ({}, "row")],
)
def test_what_the_bootstrap_resamples(labels, unit):
    table = kappa_table(0, count=60) | {
        name: np.arange(60) % count for name, count in labels.items()
    }
    assert qinvert.bootstrap(invert(table, MODEL), members=2).settings["by"] == unit


def members(table, by):
    return qinvert.bootstrap(invert(table, MODEL, weight=3), members=3, by=by).table["q_inverse"]


@pytest.mark.parametrize("column", ["event", "station"])
def test_a_record_with_a_blank_name_is_drawn_on_its_own(column):
    table = kappa_table(0, count=30)
    blank = ["A"] * 10 + [""] * 20
    distinct = ["A"] * 10 + [f"B{number}" for number in range(20)]
    # Unnamed records are numbered in the order of their source depths.
    table["source_depth_km"] = np.sort(table["source_depth_km"])
    assert_array_equal(
        members(table | {column: blank}, column), members(table | {column: distinct}, column)
    )


def test_the_sensors_of_a_borehole_are_drawn_together():
    table = kappa_table(0, count=30) | {"receiver_depth_km": [0, 0.1] * 15}
    names = np.arange(30) // 6
    assert_array_equal(
        members(table | {"station": names}, "station"), members(table | {"event": names}, "event")
    )
