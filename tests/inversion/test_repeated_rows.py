"""A row that is in the table several times is one record, and the user is told."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert._notes import with_code
from qinvert.inversion.groups import records
from tests.synthetic import kappa_table

ROWS = 40
NAMES = {"station": np.arange(ROWS) % 5, "event": np.arange(ROWS) // 5}


def table_with(names):
    return kappa_table(0, count=ROWS) | {name: NAMES[name] for name in names}


def repeated(table, times):
    return {name: np.tile(values, times) for name, values in table.items()}


@pytest.mark.parametrize("times", [2, 5])
@pytest.mark.parametrize("names", [[], ["station"], ["event"], ["station", "event"]])
def test_repeats_are_named_and_make_no_result_more_precise(names, times):
    table = table_with(names)
    once, often = (
        qinvert.invert(rows, "hadley-kanamori", layer_thickness_km=4, checks=False)
        for rows in (table, repeated(table, times))
    )
    assert often.record_count == ROWS
    # The test tries a grid of weights, and that grid moves with the number of rows.
    assert often.structure_p_value == pytest.approx(once.structure_p_value, rel=0.1)
    once_trend, often_trend = qinvert.trend(table), qinvert.trend(repeated(table, times))
    assert_allclose(often_trend.table["kappa0_error_s"], once_trend.table["kappa0_error_s"], 1e-4)
    for found in (often, often_trend):
        (warning,) = with_code(found.warnings, "rows_repeated")
        assert warning.values["rows"] == ROWS * (times - 1)
        assert f"row {ROWS + 1} repeats row 1" in warning
    assert not with_code(once.warnings, "rows_repeated")


def test_repeats_in_a_file_are_named_by_their_lines(tmp_path):
    (tmp_path / "k.csv").write_text("distance_km,kappa_s\n5,0.02\n30,0.03\n60,0.05\n30,0.03\n")
    (warning,) = with_code(qinvert.trend(tmp_path / "k.csv").warnings, "rows_repeated")
    assert "line 5 repeats line 3" in warning


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("distances", [5, 100])
def test_values_that_rounding_makes_equal_are_not_repeats(seed, distances):
    random = np.random.default_rng(seed)
    distance_km = np.repeat(np.linspace(1, 100, distances), 1000 // distances)
    kappa_s = random.normal(0.02 + 2e-4 * distance_km, 0.003).round(3)
    table = {"distance_km": distance_km, "kappa_s": kappa_s}
    assert records(qinvert.read_observations(table)).max() + 1 == 1000
    assert not qinvert.trend(table).warnings


def test_components_with_one_value_are_not_repeats():
    table = repeated(table_with(["station", "event"]), 2)
    assert not qinvert.trend(table | {"component": np.repeat(["E", "N"], ROWS)}).warnings
