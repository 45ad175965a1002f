"""What a table's hypocentral distances and event names imply about its geometry.

A hypocentral distance R runs from the source to the sensor: R² = Δ² + (z + h)², where Δ is the
epicentral distance, z the source's depth, and h the sensor's height above the zero of depth.
"""

from __future__ import annotations

import numpy as np

from .._base import DEEPEST_SOURCE_KM, TEXT, Columns, Floats, Ints
from .._notes import Note, with_code
from .groups import is_blank
from .observations import Observations, factorize, resolution, with_columns, with_notes
from .settings import Datum

WELL_IMPLIED_KM = 1.0
"""A depth from rounded distances that is less certain than this yields to its event's best."""


def sensor_height_km(columns: Columns, datum: Datum = "sea-level") -> Floats | float:
    """The height of each row's sensor above the zero of depth. What is not known counts as 0."""
    height_km = 0.0 - np.nan_to_num(columns.get("receiver_depth_km", 0.0))
    if datum == "sea-level":
        height_km = height_km + np.nan_to_num(columns.get("station_elevation_km", 0.0))
    return height_km


def other_side_km(hypocentral_km: Floats, side_km: Floats) -> Floats:
    """√(R² − side²): Δ from the vertical distance, or the reverse. It is 0 if R is too short."""
    return np.sqrt(np.maximum(hypocentral_km**2 - side_km**2, 0))


def with_distances_on_datum(data: Observations, datum: Datum) -> Observations:
    """Keep each sensor at its hypocentral distance, where the datum takes away its elevation."""
    derived = with_code(data.notes, "epicentral_from_hypocentral")
    with_heights = any(note.values.get("with_heights") for note in derived)
    if datum == "sea-level" or not with_heights or not _has_hypocentral(data):
        return data
    depth_km = np.maximum(data["source_depth_km"], 0)  # no source is above this datum
    vertical_km = depth_km + sensor_height_km(data.columns, datum)
    return with_columns(data, distance_km=other_side_km(data["hypocentral_km"], vertical_km))


def with_implied_depths(data: Observations, datum: Datum) -> Observations:
    """Fill gaps in the source depths: from other rows of the event, or from the two distances."""
    depth_km = data.columns.get("source_depth_km", np.full(len(data), np.nan))
    gaps = np.isnan(depth_km)
    if not gaps.any():
        return data
    error_km = np.where(gaps, np.inf, 0.0)
    if _has_hypocentral(data):
        implied_km, implied_error_km = _from_distances(data, datum)
        depth_km = np.where(gaps, implied_km, depth_km)
        error_km = np.where(gaps, implied_error_km, 0.0)
    best_row = _best_row_of_event(data, error_km)
    is_borrowed = (error_km > WELL_IMPLIED_KM) & (error_km[best_row] < error_km)
    depth_km = np.where(is_borrowed, depth_km[best_row], depth_km)

    from_event = is_borrowed & ~gaps[best_row]
    from_distances = gaps & ~from_event & ~np.isnan(depth_km)
    notes = []
    if from_event.any():
        notes.append(Note("depths_from_same_event", rows=int(from_event.sum())))
    if from_distances.any():
        notes.append(Note("depths_from_two_distances", rows=int(from_distances.sum())))
    if not notes:
        return data
    return with_notes(with_columns(data, source_depth_km=depth_km), notes=notes)


def _has_hypocentral(data: Observations) -> bool:
    return "hypocentral_km" in data and data["hypocentral_km"].dtype.kind == "f"


def _from_distances(data: Observations, datum: Datum) -> tuple[Floats, Floats]:
    """Each row's depth and its error from rounding, in km. They are NaN and ∞ if R is too short."""
    hypocentral_km = data["hypocentral_km"]
    vertical_km = other_side_km(hypocentral_km, data.distance_km)
    # A greater depth shows that the two distances are not what their headers say.
    known = (vertical_km > 0) & (vertical_km < DEEPEST_SOURCE_KM)
    rounding_km = max(resolution(hypocentral_km), resolution(data.distance_km))
    error_km = np.full(len(data), np.inf)
    np.divide(hypocentral_km * rounding_km, vertical_km, out=error_km, where=known)
    depth_km = vertical_km - sensor_height_km(data.columns, datum)
    return np.where(known, depth_km, np.nan), error_km


def _best_row_of_event(data: Observations, error_km: Floats) -> Ints:
    """For each row, the row of its event with the least error. A row without a name is alone."""
    rows = np.arange(len(data))
    if "event" not in data:
        return rows
    names, event = factorize(data["event"])
    by_error = np.argsort(error_km, kind="stable")
    _, first_of_event = np.unique(event[by_error], return_index=True)
    has_name = ~is_blank(np.array(names, dtype=TEXT))[event]
    return np.where(has_name, by_error[first_of_event][event], rows)
