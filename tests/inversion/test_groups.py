import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import InputError, invert
from qinvert._notes import with_code
from qinvert.inversion.groups import events, records, sites, stations
from tests.synthetic import kappa_table

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def test_station_terms_are_recovered():
    offsets, station = np.array([0.01, -0.004, -0.006]), np.arange(400) % 3
    table = kappa_table(0, noise=0)
    table |= {
        "station": np.array(list("ABC"))[station],
        "kappa_s": table["kappa_s"] + offsets[station],
    }
    assert invert(table, MODEL, station_terms=True).station_terms == pytest.approx(
        dict(zip("ABC", offsets, strict=True)), abs=1e-6
    )


def table_with_blank_stations():
    """Stations A and B, and six records without a name, each with an offset of its own."""
    table = kappa_table(0, count=86, noise=0)
    offsets = np.concatenate([[0.005, -0.005] * 40, [0.03, 0.02, 0.01, -0.01, -0.02, -0.03]])
    return table | {"station": ["A", "B"] * 40 + [""] * 6, "kappa_s": table["kappa_s"] + offsets}


def test_each_record_without_a_station_has_its_own_term():
    result = invert(table_with_blank_stations(), MODEL, station_terms=True)
    assert list(result.station_terms) == ["A", "B", *(f"unnamed {n}" for n in range(1, 7))]
    expected = [0.005, -0.005, 0.03, 0.02, 0.01, -0.01, -0.02, -0.03]
    assert_allclose(list(result.station_terms.values()), expected, atol=1e-4)
    (note,) = with_code(result.assumptions, "blank_names")
    assert note.values == {"column": "station", "rows": 6}


def test_terms_of_unnamed_records_are_read_back(tmp_path):
    result = invert(table_with_blank_stations(), MODEL, station_terms=True, checks=False)
    qinvert.save_run(result, tmp_path, report=False)
    assert qinvert.read_run(tmp_path).station_terms == result.station_terms


def test_records_without_a_station_are_not_inverted_as_one():
    assert list(qinvert.invert_each_station(table_with_blank_stations(), MODEL)) == ["A", "B"]


def test_a_table_of_only_blank_stations_has_no_station_to_solve_for():
    table = table_with_blank_stations() | {"station": [""] * 86}
    with pytest.raises(InputError, match="none can be inverted alone"):
        qinvert.invert_each_station(table, MODEL)
    with pytest.raises(InputError, match="absorb the data"):
        invert(table, MODEL, station_terms=True)


@pytest.mark.parametrize("blank", ["", "  ", None, np.nan])
@pytest.mark.parametrize(("column", "groups_of"), [("station", sites), ("event", events)])
def test_blank_names_are_apart_but_the_components_of_a_record_are_not(column, groups_of, blank):
    names = ["unnamed 1", blank, blank, blank, "unnamed 1"]
    table = pd.DataFrame({column: names, "distance_km": [5, 6, 6, 7, 8], "kappa_s": 0.02})
    names, index = groups_of(qinvert.read_observations(table))
    assert (names, index.tolist()) == (["unnamed 1", "unnamed 2", "unnamed 3"], [0, 1, 1, 2, 0])


@pytest.mark.parametrize(("event", "count"), [("", 5), ("one", 1)])
def test_many_rows_without_an_event_are_not_one_record(event, count):
    table = {"station": "A", "event": [event] * 5, "distance_km": [9] * 5}
    table["kappa_s"] = [0.02, 0.023, 0.019, 0.026, 0.021]
    assert len(set(records(qinvert.read_observations(table)))) == count


def test_the_sensors_of_a_borehole_are_two_sites_of_one_station():
    table = {"station": ["B", "", "B", "A"], "receiver_depth_km": [0, 0, 0.1, 0]}
    data = qinvert.read_observations(table | {"distance_km": [5, 6, 5, 7], "kappa_s": 0.02})
    names, index = stations(data)
    assert (names, index.tolist()) == (["B", "A", "unnamed 1"], [0, 2, 0, 1])
    assert sites(data)[0] == ["B", "B at 100 m", "A", "unnamed 1"]
