import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert

DISTANCE_KM = np.linspace(10, 120, 12)
NAMES = ["A"] * 4 + ["B"] * 4 + [""] * 4
# The unnamed records have a κ0 that rises with distance. As one group they would steepen the slope.
KAPPA0_S = np.array([0.01] * 4 + [0.03] * 4 + [0.0, 0.02, 0.04, 0.06])


def table_with_blanks(column):
    return {column: NAMES, "distance_km": DISTANCE_KM, "kappa_s": KAPPA0_S + 2e-4 * DISTANCE_KM}


def write_table(path, table):
    rows = [",".join(map(str, row)) for row in zip(*table.values(), strict=True)]
    path.write_text("\n".join([",".join(table), *rows]) + "\n")


@pytest.mark.parametrize("column", ["station", "event"])
def test_blank_names_are_not_one_group(column):
    found = qinvert.trend(table_with_blanks(column), by=column.title())
    assert found.table["count"].tolist() == [4, 4, 1, 1, 1, 1]
    assert_allclose(found.table["kappa0_s"], [0.01, 0.03, *[np.nan] * 4])
    notes = {note.code: note.values for note in found.assumptions}
    assert notes["blank_names"] == {"column": column, "rows": 4}


@pytest.mark.parametrize("common", ["slope", "curve"])
@pytest.mark.parametrize(("column", "by"), [("station", None), ("event", "event")])
def test_blank_names_do_not_bend_a_common_trend(column, by, common):
    found = qinvert.trend(table_with_blanks(column), by=by, common=common)
    assert_allclose(found.table["slope_s_km"], 2e-4, rtol=1e-6)
    assert_allclose(found.table["kappa0_s"], [0.01, 0.03, *KAPPA0_S[8:]], atol=1e-8)


@pytest.mark.parametrize(
    ("column", "options"),
    [("station", "--by station"), ("event", "--by event"), ("station", "--common slope")],
)
def test_the_command_keeps_blank_names_apart(cli, tmp_path, column, options):
    write_table(tmp_path / "table.csv", table_with_blanks(column))
    found = cli("trend", "table.csv", *options.split())
    assert found.column("count").tolist() == [4, 4, 1, 1, 1, 1]
    assert_allclose(found.column("slope_s_km")[:2], 2e-4)
    assert f"note: The {column} has no name in 4 rows" in found.err


def test_a_blank_in_another_column_is_a_class_like_the_rest():
    found = qinvert.trend(table_with_blanks("site_class"), by="site_class")
    assert found.table["group"].tolist() == ["A", "B", ""]


def test_a_curve_has_no_hinge(cli, tmp_path):
    table = table_with_blanks("station")
    with pytest.raises(qinvert.InputError, match='common="slope" with hinge_km'):
        qinvert.trend(table, common="curve", hinge_km=50)
    write_table(tmp_path / "table.csv", table)
    refused = cli("trend", "table.csv", "--common", "curve", "--hinge", 50)
    assert "--common slope with --hinge" in refused.err


def test_a_trend_shows_itself():
    found = qinvert.trend(table_with_blanks("station") | {"station": ["<b>"] * 12}, by="station")
    assert repr(found).startswith("Trend(groups=1, kappa0_s=")
    assert "&lt;b&gt;" in found._repr_html_()
    assert list(found.to_dataframe()) == list(found.table)
    assert {type(table) for table in (found.table, found.points, found.curves)} == {qinvert.Table}
    assert found.velocity_km_s == 3.5
