"""Read one physical quantity from a table, and refuse values that it cannot have."""

from __future__ import annotations

import numpy as np

from ..._base import DEEPEST_SOURCE_KM, HIGHEST_GROUND_KM, TEXT, Array, Columns, Floats
from ..._errors import InputError
from ..._notes import Note, with_code
from ...inversion.observations import factorize, resolution
from .table import InputTable

HALF_THE_EARTH_KM = 20_040.0
"""No two places are further apart along the surface."""
HIGHEST_KM = 11.0
"""No station stands further from sea level, nor lies deeper in a borehole."""
HIGHEST_STATION_KM = 6.0
"""Hardly any station stands higher, so a larger number is not surely in km."""
HEIGHT_ROLES = ("station_elevation_km", "receiver_depth_km")
_COMMON_IN_KM = {"station_elevation_km": 3.0, "receiver_depth_km": 1.0}
"""Beyond these, a height to one decimal is as likely that of a lowland or a vault, in metres."""
LEAST_MAGNITUDE, LARGEST_MAGNITUDE = -5, 10
"""A value outside these is a mark for "unknown", or belongs to another column."""
_HEIGHTS_QUOTED = 3

# What programs write for a missing value. Each counts only where it cannot be a real one.
_GAPS_IN_ANY_COLUMN = (-999, -999.25, -999.9, -999.99, -9999, -9999.9, -12345, -99999)
_GAPS_NEAR_MINUS_99 = (-99, -99.9, -99.99)  # a real longitude, or an elevation in m
_GAPS_IN_KAPPA = (999, 999.9, 999.99, 9999, 99999)
_GAPS_IN_KAPPA_SECONDS = (-9, -9.9, -9.99, -9.999)  # a real κ in ms


def with_gaps(table: InputTable, role: str) -> Floats:
    """A role's values in our units, with NaN for −999 and other marks of a missing value."""
    values = table.numbers(role)
    as_written = table.column_numbers(table.place(role).column)
    table.refuse(role, np.isinf(values), "must be finite")
    gap_marks: list[float] = [*_GAPS_IN_ANY_COLUMN]
    if not role.endswith(("longitude", "elevation_km")):
        gap_marks += _GAPS_NEAR_MINUS_99
    if role in ("kappa_s", "kappa_error_s"):
        gap_marks += _GAPS_IN_KAPPA
        written_in_seconds = np.array_equal(values, as_written, equal_nan=True)
        if written_in_seconds:
            gap_marks += _GAPS_IN_KAPPA_SECONDS
    return np.where(np.isin(as_written, gap_marks), np.nan, values)


def lengths(table: InputTable, role: str) -> Floats:
    """Epicentral or hypocentral distances in km."""
    distance_km = with_gaps(table, role)
    table.refuse(role, distance_km < 0, "is a negative distance")
    table.refuse_unit(role, distance_km > HALF_THE_EARTH_KM, "m")
    return distance_km


def source_depths(table: InputTable) -> Floats:
    """Source depths in km."""
    role = "source_depth_km"
    depth_km = with_gaps(table, role)
    table.refuse_unit(role, depth_km > DEEPEST_SOURCE_KM, "m")
    table.refuse(role, depth_km < HIGHEST_GROUND_KM, "is above any ground. Depth is positive down")
    return depth_km


def heights(table: InputTable, role: str, *, may_ask: bool = True) -> Floats:
    """Station elevations or sensor depths in km.

    They are often given in metres, so a column without a unit is judged by its size. Where the size
    fits both units, the user is asked. Without `may_ask`, which is for tables whose results may not
    depend on the heights, the column is taken as km with a warning.
    """
    values = with_gaps(table, role)
    if table.unit(role) is None:
        unit = "km"
        if (np.abs(values) > HIGHEST_KM).any():
            values, unit = values / 1000, "m"
        note = Note("height_unit_from_size", header=table.title(role), unit=unit)
        if note not in table.notes:
            table.notes.append(note)
        in_doubt = unit == "km" and _may_be_metres(values, role)
    else:
        in_doubt = role == "station_elevation_km" and bool((values > -HIGHEST_GROUND_KM).any())
    table.refuse_unit(role, np.abs(values) > HIGHEST_KM, "m")
    if in_doubt and not _doubts(table, role):
        quoted = values[np.nan_to_num(values) != 0][:_HEIGHTS_QUOTED].tolist()
        about = {"header": table.title(role), "values": quoted, **table.about(role)}
        is_likely = _is_likely_in_km(values, role)
        if may_ask and not is_likely:
            raise InputError(Note("height_unit_unclear", **about))
        table.warnings.append(Note("height_unit_in_doubt", is_likely=is_likely, **about))
    return values


def sure_heights(table: InputTable, columns: Columns) -> Columns:
    """The elevations and sensor depths among some columns, without those that may well be in m."""
    return {
        role: columns[role]
        for role in HEIGHT_ROLES
        if role in columns and all(note.values["is_likely"] for note in _doubts(table, role))
    }


def _doubts(table: InputTable, role: str) -> list[Note]:
    doubts = with_code(table.warnings, "height_unit_in_doubt")
    return [note for note in doubts if note.values["role"] == role]


def _is_likely_in_km(values: Floats, role: str) -> bool:
    """Whether heights that may be metres are also just those of a plateau, or of a sea floor."""
    known = values[~np.isnan(values)]
    fit_one_region = max(known.max(), np.ptp(known)) <= HIGHEST_STATION_KM
    return bool(role == "station_elevation_km" and resolution(known) < 1 and fit_one_region)


def _may_be_metres(values: Floats, role: str) -> bool:
    """Whether small numbers may be a few metres. Heights in km need decimals to be of any use."""
    known = values[~np.isnan(values)]
    if not known.any():
        return False
    if resolution(known) == 1 or known.max() > HIGHEST_STATION_KM:
        return True
    is_coarse = resolution(known) > 0.01
    return bool(is_coarse and np.abs(known).max() > _COMMON_IN_KM.get(role, HIGHEST_KM))


def coordinates(table: InputTable, latitude: str, longitude: str) -> tuple[Floats, Floats]:
    """Latitudes and longitudes in degrees, from the columns with these two roles."""
    north_deg, east_deg = with_gaps(table, latitude), with_gaps(table, longitude)
    table.refuse(
        latitude, np.abs(north_deg) > 90, "is not a latitude. Are the coordinates swapped?"
    )
    table.refuse(longitude, np.abs(east_deg) > 360, "is not a longitude in degrees")
    return north_deg, east_deg


def magnitudes(table: InputTable, role: str = "magnitude") -> Floats:
    """A column of magnitudes, with NaN where one is missing."""
    values = with_gaps(table, role)
    impossible = (values < LEAST_MAGNITUDE) | (values > LARGEST_MAGNITUDE)
    table.refuse(role, impossible, "is no magnitude")
    return values


def phases(table: InputTable) -> Array:
    """Each row's phase as "P" or "S", from names such as Pg, sn and Lg."""
    names, name_of_row = factorize(table.text("phase"))
    letters = np.array([_wave_type(name) for name in names], dtype=TEXT)
    unknown = (letters != "P") & (letters != "S")
    table.refuse("phase", unknown[name_of_row], "is neither P nor S")
    return letters[name_of_row]


def _wave_type(phase_name: str) -> str:
    if phase_name.upper() == "LG":  # S waves that are guided by the crust
        return "S"
    return phase_name[:1].upper()
