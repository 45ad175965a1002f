import numpy as np
import pandas as pd
import pytest

import qinvert
from qinvert import InputError, invert
from tests.synthetic import kappa_table

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def test_phases_are_never_mixed_silently():
    table = kappa_table(0, count=20) | {"phase": ["Pg", "S"] * 10}
    with pytest.raises(InputError, match="10 P rows and 10 S rows"):
        invert(table, MODEL)
    assert invert(table, MODEL, phase="P").count == 10
    assert invert(table | {"phase": "P"}, MODEL).settings.phase == "P"


@pytest.fixture
def numbered_stations():
    table = {"station": ["1", "2", "3", "1"], "distance_km": [5, 6, 7, 8], "kappa_s": 0.02}
    return qinvert.read_observations(table)


@pytest.mark.parametrize(
    "stations",
    [
        ["1", "3"],
        [1, 3],
        {"1", "3"},
        np.array(["1", "3"]),
        np.array(["1", "3"], dtype=np.dtypes.StringDType()),
        np.array([1, 3]),
        pd.Series(["1", "3"], index=[7, 9]),
        pd.Series([1, 3, 1]),
        pd.Series(["1", "3", "1"]).unique(),
        {"1": 0, "3": 0}.keys(),
    ],
    ids=lambda stations: type(stations).__name__,
)
def test_stations_are_selected_by_any_collection(numbered_stations, stations):
    assert numbered_stations.select(station=stations).distance_km.tolist() == [5, 7, 8]


@pytest.mark.parametrize(
    "station", ["1", 1, np.int64(1), np.str_("1"), np.array("1"), np.array([1])]
)
def test_one_station_is_selected_by_its_name_or_number(numbered_stations, station):
    assert numbered_stations.select(station=station).distance_km.tolist() == [5, 8]


@pytest.mark.parametrize("none", [None, (), np.array([])])
def test_no_station_is_no_condition(numbered_stations, none):
    assert len(numbered_stations.select(station=none)) == 4


def test_an_unknown_station_in_an_array_is_named(numbered_stations):
    with pytest.raises(InputError, match=r"no station '4'\. Its stations are: 1, 2, 3"):
        numbered_stations.select(station=np.array([1, 4]))
