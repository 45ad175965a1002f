"""Columns that the inversion passes on unread, and that the posterior can use."""

from __future__ import annotations

import numpy as np

from ..._base import Floats
from ..._errors import InputError
from ..._notes import Note
from ...inversion.observations import Observations, factorize
from . import roles
from .headers import Vocabulary
from .quantities import LARGEST_MAGNITUDE, LEAST_MAGNITUDE, coordinates, with_gaps
from .reader import read_table
from .table import InputTable

LARGEST_DEPTH_ERROR_KM = 100.0
LARGEST_MEDIAN_DEPTH_ERROR_KM = 30.0
"""Larger errors are far more likely to be in metres, as QuakeML has them, than to be meant."""


def read_extras(data: Observations) -> tuple[dict[str, Floats], tuple[Note, ...]]:
    """Each row's errors of depth and of its event, magnitude and coordinates, if it has them.

    An error changes the result, so one that cannot be read is refused. The others only go into
    figures, so they are left out with a note.
    """
    extras: dict[str, Floats] = {}
    notes = []
    depth_errors = _columns_for(data, "source_depth_error_km")
    if depth_errors is not None:
        extras["source_depth_error_km"] = _depth_errors_km(depth_errors)
    event_errors = _columns_for(data, "kappa_event_error_s")
    if event_errors is not None:
        errors_s = np.nan_to_num(with_gaps(event_errors, "kappa_event_error_s"))
        event_errors.refuse("kappa_event_error_s", errors_s < 0, "is a negative error")
        if errors_s.any():
            extras["kappa_event_error_s"] = errors_s
            notes.append(Note("event_errors_from_table", records=int(np.count_nonzero(errors_s))))
    for what, read in (("magnitudes", _magnitudes), ("coordinates", _coordinates)):
        try:
            extras |= read(data)
        except InputError as error:
            notes.append(Note("extra_column_unread", column=f"the {what}", reason=str(error)))
    return extras, tuple(notes)


def _columns_for(data: Observations, *names: str, first_only: bool = False) -> InputTable | None:
    """The columns that have these roles, or None unless each role has one."""
    vocabulary = Vocabulary({name: roles.EXTRAS[name] for name in names})
    matches = {header: vocabulary.match(header) for header in data.columns}
    headers = [header for header, meaning in matches.items() if meaning]
    if {meaning.role for meaning in matches.values() if meaning} != set(names):
        return None
    chosen = {header: data[header] for header in (headers[:1] if first_only else headers)}
    table = read_table(chosen, vocabulary, option_set="none")
    table.name, table.lines = data.name, data.lines
    return table


def _depth_errors_km(table: InputTable) -> Floats:
    """A blank, zero or negative error is a catalogue's way to say that it has none."""
    role = "source_depth_error_km"
    errors_km = with_gaps(table, role)
    errors_km = np.where(errors_km > 0, errors_km, np.nan)
    known = errors_km[~np.isnan(errors_km)]
    if len(known) and np.median(known) > LARGEST_MEDIAN_DEPTH_ERROR_KM:
        table.refuse(
            role,
            errors_km > LARGEST_MEDIAN_DEPTH_ERROR_KM,
            "is too large for a depth error in km. If it is in metres, name the column "
            "source_depth_error_m",
        )
    return np.minimum(errors_km, LARGEST_DEPTH_ERROR_KM)


def _magnitudes(data: Observations) -> dict[str, Floats]:
    table = _columns_for(data, "magnitude", first_only=True)
    if table is None:
        return {}
    values = table.numbers("magnitude")
    values = np.where((values > LEAST_MAGNITUDE) & (values < LARGEST_MAGNITUDE), values, np.nan)
    return {"magnitude": values} if np.isfinite(values).any() else {}


def _coordinates(data: Observations) -> dict[str, Floats]:
    found: dict[str, Floats] = {}
    for prefix in ("event_", "station_", ""):
        names = f"{prefix}latitude", f"{prefix}longitude"
        table = _columns_for(data, *names)
        if table is not None:
            found |= dict(zip(names, coordinates(table, *names), strict=True))
    if "latitude" in found:
        place = found.pop("latitude"), found.pop("longitude")
        if "station_latitude" not in found and _is_one_place_for_each_station(data, place):
            found["station_latitude"], found["station_longitude"] = place
    return found


def _is_one_place_for_each_station(data: Observations, place: tuple[Floats, Floats]) -> bool:
    """A plain latitude may be the event's. It is the station's if it goes with the station."""
    if "station" not in data:
        return False
    names, index = factorize(data["station"])
    pairs = np.unique([index, *place], axis=1).shape[1]
    return 1 < len(names) == pairs == np.unique(place, axis=1).shape[1]
