"""Epicentral distances: from their own column, from coordinates, or from hypocentral ones."""

from __future__ import annotations

import warnings

import numpy as np

from ..._base import Columns, Floats
from ..._errors import InputError
from ..._notes import Note
from ...inversion.hypocentres import other_side_km, sensor_height_km
from .quantities import coordinates, lengths, sure_heights
from .table import InputTable

Positions = tuple[Floats, Floats]
"""Latitudes and longitudes in degrees."""

_ROUNDING_KM = 0.1
"""Rounding alone can make a hypocentral distance this much less than the source depth."""


def epicentral_distances(table: InputTable, *, values: Columns, listed_stations: Columns) -> Floats:
    """Each row's distance in km, from the most direct information that there is.

    `values` has the depths and heights that are known. `listed_stations` has the columns of a
    separate station table, row by row, or is empty.
    """
    if "distance_km" in table:
        return lengths(table, "distance_km")

    # A plain "latitude" is the event's, unless the event has a column of its own.
    if "event_latitude" in table:
        event_roles = ("event_latitude", "event_longitude")
    else:
        event_roles = ("latitude", "longitude")
    has_events = event_roles[0] in table
    has_stations = (
        "station_latitude" in table
        or "latitude" in listed_stations
        or ("latitude" in table and "event_latitude" in table)
    )
    if has_events and has_stations:
        events = coordinates(table, *event_roles)
        stations = _station_positions(table, listed_stations)
        table.notes.append(Note("distances_from_coordinates"))
        return _distances_km(events, stations)
    if "hypocentral_km" in table:
        return _from_hypocentral(table, values)
    if has_events:
        raise InputError(Note("station_positions_missing", file=table.name))
    raise table.missing_column("distance_km")


def geodesic(lat1: float, lon1: float, lat2: float, lon2: float) -> tuple[float, float]:
    """Distance in km on WGS84, and the azimuth in degrees from the second point to the first."""
    from obspy.geodetics import gps2dist_azimuth

    # Only the difference in longitude matters. Wrapping it serves pairs on both sides of 180°.
    longitude_difference = (lon2 - lon1 + 180) % 360 - 180
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        distance_m, _, back_azimuth = gps2dist_azimuth(lat1, 0.0, lat2, longitude_difference)
    return distance_m / 1000, back_azimuth


def _station_positions(table: InputTable, listed_stations: Columns) -> Positions:
    if "station_latitude" in table:
        return coordinates(table, "station_latitude", "station_longitude")
    if "latitude" in listed_stations:
        if "longitude" not in listed_stations:
            raise InputError(
                f"The station table gives no longitude for any station of {table.name}. Fill in "
                "its column of longitudes"
            )
        return listed_stations["latitude"], listed_stations["longitude"]
    return coordinates(table, "latitude", "longitude")


def _distances_km(events: Positions, stations: Positions) -> Floats:
    """Distances on WGS84, which are NaN where a coordinate is missing."""
    pairs = np.column_stack([*events, *stations])
    known = np.isfinite(pairs).all(axis=1)
    # ObsPy takes one pair at a time, so a pair that several rows share is computed once.
    distinct_pairs, pair_of_row = np.unique(pairs[known], axis=0, return_inverse=True)
    distinct_km = np.array([geodesic(*pair)[0] for pair in distinct_pairs.tolist()])
    distance_km = np.full(len(pairs), np.nan)
    distance_km[known] = distinct_km[pair_of_row.ravel()]
    return distance_km


def _from_hypocentral(table: InputTable, values: Columns) -> Floats:
    """Δ = √(R² − (z + h)²), for the source depth z and the sensor's height h."""
    if "source_depth_km" not in values:
        raise InputError(
            f"{table.name} has hypocentral distances but no source depths, which are needed to "
            "make them epicentral. Add a source_depth_km column"
        )
    hypocentral_km, depth_km = lengths(table, "hypocentral_km"), values["source_depth_km"]
    height_km = sensor_height_km(sure_heights(table, values))
    too_short = hypocentral_km < np.abs(depth_km + height_km) - _ROUNDING_KM
    if too_short.any():
        # Many tables take every station to be at sea level. Such a row shows that this one does.
        too_short_at_sea_level = hypocentral_km < np.abs(depth_km) - _ROUNDING_KM
        table.refuse("hypocentral_km", too_short_at_sea_level, "is less than the source depth")
        table.warnings.append(Note("hypocentral_without_heights", **table.about_rows(too_short)))
        height_km = 0.0
    table.notes.append(Note("epicentral_from_hypocentral", with_heights=bool(np.any(height_km))))
    return other_side_km(hypocentral_km, depth_km + height_km)


def hypocentral_for_survey(table: InputTable, values: Columns) -> Columns:
    """The hypocentral distances, if placing the rows in a model may need them.

    They imply a depth that is missing, and they hold when a datum leaves out the elevations.
    """
    if "hypocentral_km" not in table:
        return {}
    lacks_depths = "source_depth_km" not in values or np.isnan(values["source_depth_km"]).any()
    if not lacks_depths and ("distance_km" in table or "station_elevation_km" not in values):
        return {}
    try:
        return {"hypocentral_km": lengths(table, "hypocentral_km")}
    except InputError as error:
        table.warnings.append(Note("hypocentral_not_read", reason=str(error)))
        return {}
