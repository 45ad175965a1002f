"""Distances, depths and heights, from a table to the ends of its rays. Vs is 3 km/s throughout."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert import QModel, VelocityModel, read_observations
from qinvert._notes import with_code
from qinvert.io.tables.amplitudes import read_spectral_table


@pytest.fixture
def trace(cli, tmp_path):
    def trace(table, *options, top_km=-3):
        (tmp_path / "model.csv").write_text(f"top_km,vp_km_s,vs_km_s\n{top_km},5.2,3.0\n")
        (tmp_path / "table.csv").write_text(table, encoding="utf-8")
        return cli("trace", "table.csv", "--model", "model.csv", *options)

    return trace


def test_a_hypocentral_distance_reaches_up_to_the_station(trace):
    found = trace("station,rhyp,depth,elevation_m,tstar\nA,5.0,2,2000,0.021\n")
    assert_allclose([found.column("distance_km"), found.column("time_s")], [[3], [5 / 3]])


@given(
    st.floats(5, 100),
    st.floats(0, 20),
    st.floats(0, 3),
    st.floats(0, 1),
    st.sampled_from(["surface", "sea-level"]),
    st.sampled_from(["distance_km", "source_depth_km"]),
)
def test_a_straight_ray_is_as_long_as_the_hypocentral_distance(
    distance_km, below_station_km, elevation_km, sensor_km, datum, given_column
):
    vertical_km = below_station_km + 0.5
    hypocentral_km = np.hypot(distance_km, vertical_km)
    known = {"distance_km": distance_km, "source_depth_km": vertical_km + sensor_km - elevation_km}
    if datum == "surface" and known["source_depth_km"] < 0:
        known["source_depth_km"] = 0.0
    table = {
        given_column: [known[given_column]],
        "hypocentral_km": [hypocentral_km],
        "station_elevation_km": [elevation_km],
        "receiver_depth_km": [sensor_km],
    }
    model = VelocityModel([-4 if datum == "sea-level" else 0], vs_km_s=[3])
    time_s = qinvert.forward(table, model, QModel([0], [1]), datum=datum)
    assert_allclose(time_s, hypocentral_km / 3)


def test_hypocentral_distances_that_leave_out_the_heights_are_known_by_a_near_row(trace):
    found = trace("rhyp,depth,elevation_m\n5,4,2000\n13,12,500\n")
    assert_allclose(found.column("distance_km"), [3, 5])
    assert "leave out the heights" in found.err


def test_a_spectral_table_counts_the_heights_too():
    table = {"event": "E", "station": "A", "mw": 5, "repi": 3, "depth": 2.5, "fsa_1": [1.0]}
    heights = {"elevation_m": 2000, "sensor depth (m)": 500}
    assert read_spectral_table(table | heights).hypocentral_km.tolist() == [5]


@pytest.mark.parametrize(
    "header", ["hypocentral_depth_km", "EarthquakeDepth", "Depth of focus (km)", "origin_depth"]
)
def test_a_depth_is_found_under_its_longer_names(trace, header):
    found = trace(f"station,repi_km,{header},kappa\nA,4,3.0,0.02\n")
    assert_allclose(found.column("time_s"), 5 / 3)


def test_a_plain_depth_outranks_a_longer_name():
    data = read_observations({"r": [4], "depth": [3], "origin depth": [9], "kappa": [0.02]})
    assert data["source_depth_km"].tolist() == [3]


@pytest.mark.parametrize(
    "header", ["Z", "h_km", "Profundidad", "centroid depth", "Глубина", "深度"]
)
def test_a_column_that_looks_like_the_assumed_depth_is_named(trace, header):
    found = trace(f"repi,{header},kappa,azimuth\n5,3.0,0.02,10\n", top_km=0)
    assert_allclose(found.column("time_s"), 13 / 3)
    assert f"warning: The source depth is assumed, and {header!r} in" in found.err


def test_other_assumptions_name_their_look_alikes_too():
    table = {"r": [5, 9, 20], "kappa": [0.02, 0.03, 0.04], "depth err": 1, "receiver_depth_km": 0}
    table |= {"phase_type": "P", "Height": 800}
    result = qinvert.invert(table, "cus", datum="sea-level", checks=False)
    named = [note.values for note in with_code(result.warnings, "unused_column_looks_like")]
    assert [(values["column"], values["headers"]) for values in named] == [
        ("phase", ["phase_type"]),
        ("station_elevation_km", ["Height"]),
    ]


def test_two_distances_imply_the_depth_unless_one_is_given(trace):
    table = "repi,rhyp,kappa\n4,5,0.02\n12,13,0.02\n30,30,0.02\n"
    found = trace(table, top_km=0)
    assert_allclose(found.column("source_depth_km"), [3, 5, 12])
    assert "assumed to be 12 km for 1 row" in found.err
    assert_allclose(trace(table, "--source-depth", 7).column("source_depth_km"), 7)


def test_an_event_lends_its_best_depth_to_its_other_rows(trace):
    rows = "A,4,5,\nA,150,151,\nB,10,,8\nB,20,,\n,30,,9\n,40,,\n"
    found = trace("event,repi,rhyp,depth\n" + rows, top_km=0)
    assert_allclose(found.column("source_depth_km"), [3, 3, 8, 8, 9, 12])


@pytest.mark.parametrize("heights", ["3 9 5", "1 2 0", "2.5 7.25 4", "-2.5 4.1 1.5"])
def test_small_elevations_that_are_used_are_a_question(trace, heights):
    table = "Repi,depth,elevation\n" + "".join(f"15,8,{height}\n" for height in heights.split())
    found = trace(table)
    assert (found.status, "--column station_elevation_m=elevation" in found.err) == (2, True)
    in_metres = trace(table, "--column", "station_elevation_m=elevation")
    assert_allclose(1000 * in_metres.column("station_elevation_km"), np.double(heights.split()))


@pytest.mark.parametrize(
    ("heights", "in_km"),
    [([1.2, 0.3], [1.2, 0.3]), ([-3.852, 4.52], [-3.852, 4.52]), ([3, 850], [0.003, 0.85])],
)
def test_other_elevations_show_their_unit(heights, in_km):
    data = read_observations({"r": 15, "kappa": 0.02, "elevation": heights})
    assert data["station_elevation_km"].tolist() == in_km


@pytest.mark.parametrize("column", [{"sensor depth": [0, 1.5]}, {"elevation_km": [9.5, 2]}])
def test_other_heights_that_may_be_metres(column):
    (warning,) = read_observations({"r": 15, "kappa": 0.02} | column).warnings
    assert "may well be in metres" in warning


@pytest.mark.parametrize("heights", [[4.2, 4.5], [-2.2, -3.1], [1, 3], [3, 9]])
@pytest.mark.parametrize("in_station_file", [False, True])
def test_elevations_that_are_not_used_stop_nothing(trace, tmp_path, heights, in_station_file):
    first, second = heights
    (tmp_path / "s.csv").write_text(f"station,lat,lon,elev\nA,1,1,{first}\nB,2,2,{second}\n")
    table = f"station,rhyp,depth,elev\nA,15,9,{first}\nB,30,9,{second}\n"
    if in_station_file:
        table = table.replace("elev", "other")
    found = trace(table, *["--stations", "s.csv"] * in_station_file, top_km=0)
    assert_allclose(found.column("time_s"), [5, 10])
    assert "warning" not in found.err


def test_the_elevations_of_a_plateau_are_used_with_a_warning(trace):
    found = trace("repi,depth,elevation\n0,1.8,4.2\n0,4.5,4.5\n")
    assert_allclose(found.column("time_s"), [2, 3])
    assert "warning: Check table.csv: 'elevation' has 4.2, 4.5, and is taken as km" in found.err


@pytest.mark.parametrize(
    "columns", [{"elevation": 3}, {"elevation": "high"}, {"elev": 800, "altitude": 900}]
)
def test_a_spectral_table_does_without_elevations_that_are_unclear(columns):
    table = {"event": "E", "station": "A", "mw": 5, "repi": 3, "depth": 4, "fsa_1": [1.0]}
    found = read_spectral_table(table | columns)
    assert (found.hypocentral_km.tolist(), len(found.warnings)) == ([5], 1)


@pytest.mark.parametrize(
    "columns", [{"depth_source": "ISC"}, {"origin depth": 9000}, {"zhypo": 3, "focus depth": 4}]
)
def test_a_longer_name_for_depth_that_cannot_be_read_is_carried_along(columns):
    data = read_observations({"r": [4], "kappa": [0.02]} | columns)
    assert set(data.columns) == {"distance_km", "kappa_s", *columns}
    assert [warning.code for warning in data.warnings] == ["column_not_read"]


@pytest.mark.parametrize(
    ("depth_km", "elevation_m", "vertical_km", "warning"),
    [(-1.8, 2000, 0.2, ""), (-1.8, 1000, 0.8, "higher than both"), (-1.8, 0, 0, "moved down")],
)
def test_a_high_source_stays_where_the_top_layer_reaches_its_station(
    trace, depth_km, elevation_m, vertical_km, warning
):
    table = f"station,distance_km,depth_km,elevation_m\nA,1.0,{depth_km},{elevation_m}\n"
    found = trace(table, "--datum", "sea-level", top_km=0)
    assert_allclose(found.column("time_s"), np.hypot(1, vertical_km) / 3)
    assert warning in found.err
    assert ("warning" in found.err) == bool(warning)
