import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import InputError
from qinvert.io.tables.extras import read_extras

ROWS = {"station": ["A", "B", "A"], "distance_km": [5, 20, 40], "kappa_s": [0.02, 0.03, 0.04]}


def extras(**columns):
    return read_extras(qinvert.read_observations(ROWS | columns))


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("source_depth_error_km", 1),
        ("ERZ", 1),
        ("Depth err (km)", 1),
        ("depth_uncertainty_m", 1000),
    ],
)
def test_depth_errors_under_their_usual_names(header, factor):
    found = extras(**{header: factor * np.array([0.5, 0, np.nan])})[0]
    assert_allclose(found["source_depth_error_km"], [0.5, np.nan, np.nan])


def test_a_decimal_comma_survives_the_run_folder(tmp_path):
    (tmp_path / "k.csv").write_text("distance_km;kappa_s;erz\n5;0,02;1,5\n20;0,03;\n40;0,04;0,8\n")
    qinvert.save_run(qinvert.invert(tmp_path / "k.csv", "cus"), tmp_path / "run", report=False)
    found = read_extras(qinvert.read_run(tmp_path / "run").data)[0]
    assert_allclose(found["source_depth_error_km"], [1.5, np.nan, 0.8])


@pytest.mark.parametrize(
    ("values", "message"), [([800, 1500, 400], "source_depth_error_m"), (["1", "big", "2"], "big")]
)
def test_depth_errors_that_cannot_be_right_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        extras(depth_uncertainty=values)


def test_a_magnitude_that_cannot_be_read_only_costs_a_figure():
    found, notes = extras(mag=["ML2.1", "x", "3"])
    assert (found, [note.code for note in notes]) == ({}, ["extra_column_unread"])
    assert_allclose(extras(mw=[2, -9, 3], ml=[1, 1, 1])[0]["magnitude"], [2, np.nan, 3])


def test_a_plain_latitude_is_the_stations_only_if_it_goes_with_the_station():
    assert "station_latitude" in extras(lat=[45, 46, 45], lon=[13, 12, 13])[0]
    assert not extras(lat=[45, 46, 47], lon=[13, 12, 13])[0]


def test_coordinates_come_from_a_table_of_stations_too():
    stations = {"station": ["B", "A"], "lat": [46, 45], "lon": [12, 13]}
    found = read_extras(qinvert.read_observations(ROWS, stations=stations))[0]
    assert_allclose(found["station_latitude"], [45, 46, 45])
