"""Read a table of κ or t* measurements."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._base import TEXT, Array, Columns, Floats, InputError, counted, listing
from ...inversion.observations import Observations, factorize
from ..folders.staging import FORMAT_VERSION
from .reader import InputTable, read_table
from .roles import OBSERVATIONS
from .stations import coordinates, distances_km, heights, read_stations, with_gaps

LARGEST_KAPPA_S = 5.0
LOWEST_KAPPA_S = -0.5
HALF_THE_EARTH_KM = 20_040.0
DEEPEST_SOURCE_KM = 800.0
HIGHEST_SOURCE_KM = -9.0


def read_observations(
    data: Any,
    *,
    columns: Mapping[str, str] | None = None,
    names: Sequence[str] | None = None,
    stations: Any = None,
    stations_names: Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    require_kappa: bool = True,
    use_errors: bool = True,
) -> Observations:
    """Read measurements from a text table, a workbook, a DataFrame or a dict of arrays.

    `columns` maps our names to the table's headers, as in ``{"kappa_ms": "decay"}``. `names`
    names the columns of a file without a header. `stations` is a second table or StationXML with
    positions and corrections, and `stations_names` names its columns. Rows without a κ or a
    distance are dropped, with a warning in the result.

    >>> data = read_observations({"Repi (km)": [10, 50], "t* (ms)": [31, 42]})
    >>> data.kappa_s
    array([0.031, 0.042])
    """
    table = read_table(
        data, OBSERVATIONS, columns=columns, names=names, encoding=encoding, sheet=sheet
    )
    _check_version(table)
    for role in OBSERVATIONS.roles:
        table.refuse_odd_unit(role)
    found: Columns = {role: table.text(role) for role in ("station", "event") if role in table}
    if "phase" in table:
        found["phase"] = phases(table)
    if require_kappa:
        found["kappa_s"] = _kappa(table)
    if "source_depth_km" in table:
        found["source_depth_km"] = source_depths(table)
    for role in ("station_elevation_km", "receiver_depth_km"):
        if role in table:
            found[role] = heights(table, role)
    for role in ("station_correction_s", "a0", "f1_hz", "f2_hz", "window_s"):
        if role in table:
            found[role] = with_gaps(table, role)
    for role in ("receiver_depth_km", "f1_hz", "f2_hz", "window_s"):
        if role in table:
            table.refuse(role, found[role] < 0, "must not be negative")
    listed = {} if stations is None else _join(table, stations, stations_names)
    found = {
        role: listed.pop(role)
        for role in list(listed)
        if role in OBSERVATIONS.roles and role not in ("latitude", "longitude")
    } | found
    found["distance_km"] = _distances(table, found, listed)

    keep = np.ones(len(table), dtype=bool)
    for role, what in (("kappa_s", "κ"), ("distance_km", "distance")):
        gaps = keep & np.isnan(found.get(role, np.zeros(1)))
        if gaps.any():
            table.warnings.append(
                f"Dropped {counted(gaps.sum(), 'row')} without a {what}: {table.where(gaps)}."
            )
            keep &= ~gaps
        if not keep.any():
            raise InputError(f"{table.name} has no row with a {what}")
    if require_kappa and use_errors and "kappa_error_s" in table:
        found |= _errors(table, keep)
    for role in ("receiver_depth_km", "station_correction_s"):
        if role in found and (gaps := np.isnan(found[role])).any():
            table.notes.append(f"A missing {role} is taken as 0, in {counted(gaps.sum(), 'row')}.")
            found[role] = np.where(gaps, 0.0, found[role])
    result = Observations(
        _in_order(table, found, require_kappa),
        table.name,
        table.lines,
        tuple(table.notes),
        tuple(table.warnings),
        tuple(table.inputs),
    )
    return result if keep.all() else result.take(keep)


def _check_version(table: InputTable) -> None:
    if "format_version" in table.header:
        index = table.header.index("format_version")
        newer = table.column_numbers(index) > FORMAT_VERSION
        if newer.any():
            raise table.error(index, newer, "is a later format than this qinvert reads: upgrade it")


def _in_order(table: InputTable, found: Columns, with_kappa: bool) -> Columns:
    """Every column in the file's order: ours under their native names, the rest as they are."""
    roles = {table.place(role)[0]: role for role in found if role in table}
    columns: Columns = {}
    for i, header in enumerate(table.header):
        if i in roles:
            columns[roles[i]] = found[roles[i]]
            if header != roles[i] and not any(repr(header) in note for note in table.notes):
                table.notes.append(f"{header!r} is read as {roles[i]}.")
        elif header or (table.column_text(i) != "").any():
            name = header or f"column_{i + 1}"
            while name in found or name in columns or (with_kappa and name == "kappa_error_s"):
                name += "_unused"
            columns[name] = table.cells[i]
    return columns | found


def phases(table: InputTable) -> Array:
    names, index = factorize(table.text("phase"))
    letters = np.array(["S" if n.upper() == "LG" else n[:1].upper() for n in names], dtype=TEXT)
    table.refuse("phase", ((letters != "P") & (letters != "S"))[index], "is neither P nor S")
    return letters[index]


def _kappa(table: InputTable) -> Floats:
    kappa = with_gaps(table, "kappa_s")
    size = np.abs(kappa[np.isfinite(kappa)])
    limit = LARGEST_KAPPA_S / (2 if len(size) and np.median(size) > LARGEST_KAPPA_S / 2 else 1)
    table.refuse_unit("kappa_s", np.abs(kappa) > limit, "ms")
    table.refuse("kappa_s", kappa < LOWEST_KAPPA_S, "is no κ in seconds. Leave a missing one blank")
    return kappa


def _errors(table: InputTable, keep: Any) -> Columns:
    errors = with_gaps(table, "kappa_error_s")
    table.refuse("kappa_error_s", keep & (errors < 0), "is a negative error")
    table.refuse_unit("kappa_error_s", keep & (errors > LARGEST_KAPPA_S), "ms")
    usable = keep & (errors > 0)
    if not usable.any():
        table.warnings.append("Every κ error is zero or missing, so all rows weigh the same.")
        return {}
    typical = float(np.median(errors[usable]))
    if (bad := keep & ~(errors > 1e-3 * typical)).any():
        table.warnings.append(
            f"A zero or missing κ error is replaced by the median, {typical:.3g} s, in "
            f"{counted(bad.sum(), 'row')}: {table.where(bad)}."
        )
    return {"kappa_error_s": np.where(bad, typical, errors)}


def source_depths(table: InputTable) -> Floats:
    role = "source_depth_km"
    depth = with_gaps(table, role)
    table.refuse_unit(role, depth > DEEPEST_SOURCE_KM, "m")
    table.refuse(role, depth < HIGHEST_SOURCE_KM, "is above any ground. Depth is positive down")
    return depth


def _join(table: InputTable, source: Any, names: Sequence[str] | None) -> Columns:
    """The station table's columns, row by row."""
    stations = read_stations(source, names)
    table.notes += stations.notes
    table.inputs += stations.inputs
    wanted, index = factorize(table.text("station"))
    entries = [stations.find(name) for name in wanted]
    if missing := [name for name, entry in zip(wanted, entries, strict=True) if entry is None]:
        raise InputError(f"{stations.name} lacks the stations {listing(map(repr, missing))}")
    keys = sorted({key for entry in entries for key in entry or ()})
    return {k: np.array([(entry or {}).get(k, np.nan) for entry in entries])[index] for k in keys}


def lengths(table: InputTable, role: str) -> Floats:
    distance = with_gaps(table, role)
    table.refuse(role, distance < 0, "is a negative distance")
    table.refuse_unit(role, distance > HALF_THE_EARTH_KM, "m")
    return distance


def _distances(table: InputTable, found: Columns, listed: Columns) -> Floats:
    if "distance_km" in table:
        return lengths(table, "distance_km")
    event = "event_" if "event_latitude" in table else ""
    station = "station_" if "station_latitude" in table else ""
    own = f"{station}latitude" in table and (station or event)
    if f"{event}latitude" in table and (own or "latitude" in listed):
        here = coordinates(table, f"{event}latitude", f"{event}longitude")
        if "latitude" in listed and not station:
            there = listed["latitude"], listed["longitude"]
        else:
            there = coordinates(table, f"{station}latitude", f"{station}longitude")
        table.notes.append("Distances are from event and station coordinates, on WGS84.")
        return distances_km(*here, *there)
    if "hypocentral_km" in table:
        if "source_depth_km" not in found:
            raise InputError(
                f"{table.name} has hypocentral distances but no source depths, which are needed to "
                "make them epicentral. Add a source_depth_km column"
            )
        slant, depth = lengths(table, "hypocentral_km"), np.abs(found["source_depth_km"])
        table.refuse("hypocentral_km", slant < depth - 0.1, "is less than the source depth")
        table.notes.append("Epicentral distances are from hypocentral distance and source depth.")
        return np.sqrt(np.maximum(slant**2 - depth**2, 0))
    if f"{event}latitude" in table:
        raise InputError(
            f"{table.name} has no distances or station positions. Give --stations FILE"
        )
    return table.numbers("distance_km")  # raises, naming the columns
