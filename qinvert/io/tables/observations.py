"""Read a table of κ or t* measurements."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..._base import Bools, Columns, Floats
from ..._errors import InputError
from ..._notes import Note, with_code
from ...inversion.observations import Observations
from ..folders.manifest import FORMAT_VERSION
from ..inputs import ObservationsLike, TableLike
from ..text import InputFile, open_input
from .distances import epicentral_distances, hypocentral_for_survey
from .quantities import HEIGHT_ROLES, heights, phases, source_depths, with_gaps
from .reader import read_table, unused_options
from .roles import OBSERVATIONS
from .sourcespec import is_result, read_results, results_in_folder, with_exported_roles
from .stations import read_stations
from .table import InputTable

if TYPE_CHECKING:
    from obspy import Inventory

LARGEST_KAPPA_S = 5.0
"""Even the t* of teleseismic S waves is only about 4 s. A larger value is in milliseconds."""
LOWEST_KAPPA_S = -0.5
"""Noise can make a measured κ negative, but a lower value is a mark for a missing one."""
_NEGLIGIBLE_ERROR_RATIO = 1e-3
"""An error below this part of the median counts as zero: it would outweigh a million rows."""


def read_observations(
    data: TableLike,
    *,
    columns: Mapping[str, str] | None = None,
    names: Sequence[str] | None = None,
    stations: TableLike | Inventory | None = None,
    stations_names: Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    require_kappa: bool = True,
    use_errors: bool = True,
) -> Observations:
    """Read measurements of κ or t* from a text table, a workbook, a DataFrame or a dict.

    Columns are recognised by their headers, in the usual spellings, and are converted to km and s
    where a header ends with another unit. Rows without a κ or a distance are dropped, with a
    warning in the result.

    Parameters
    ----------
    data : path, DataFrame or dict of arrays
        The table, with one measurement in each row. It needs a κ and a distance. SourceSpec's
        database, its file of one event, or its folder of events is such a table too.
    columns : dict of str to str, optional
        The header of each column that is not recognised, by our name for it. The name may end with
        the column's unit, as in ``{"kappa_ms": "decay"}``.
    names : sequence of str, optional
        The names of a file's columns, in order, if it has no header. ``"-"`` skips a column.
    stations : path, DataFrame, dict of arrays or obspy.Inventory, optional
        A table or a StationXML file that gives each station's position. A table may also give its
        elevation, sensor depth and travel-time correction. A column in `data` outranks these.
    stations_names : sequence of str, optional
        As `names`, for the file of stations.
    encoding : str, optional
        The encoding of a text file, such as ``"cp1251"``. By default it is found from the content.
    sheet : str, optional
        The sheet of a workbook. By default it is the one sheet that holds such a table. For
        SourceSpec's results it is the id of a run.
    require_kappa : bool, default True
        If False, κ is neither needed nor checked, as when the table only gives rays to `forward`.
    use_errors : bool, default True
        If False, a column of κ errors is not used, so that all rows weigh the same.

    Returns
    -------
    Observations
        The recognised columns under our names and in our units, and the others as they were. Its
        ``notes`` say what was assumed, and its ``warnings`` what was dropped or replaced.

    Raises
    ------
    InputError
        If a column is missing or ambiguous, or a value is impossible. The message gives the line.

    Notes
    -----
    Without a column of epicentral distances, they are computed from the coordinates of the event
    and the station, on the WGS84 ellipsoid. Without those, they are Δ = √(R² − (z + h)²), from the
    hypocentral distance R, the source depth z, and the sensor's height h above sea level.

    Examples
    --------
    >>> data = qinvert.read_observations({"Repi (km)": [10, 50], "t* (ms)": [31, 42]})
    >>> data.kappa_s
    array([0.031, 0.042])

    Say what a column holds, if its header does not:

    >>> table = {"distance_km": [10, 50], "decay": [31, 42]}
    >>> qinvert.read_observations(table, columns={"kappa_ms": "decay"}).notes
    ("'decay' is read as kappa_s, converted from ms.",)
    """
    observations, keep = read_all_rows(
        data,
        columns=columns,
        names=names,
        stations=stations,
        stations_names=stations_names,
        encoding=encoding,
        sheet=sheet,
        require_kappa=require_kappa,
        use_errors=use_errors,
    )
    return observations if keep.all() else observations.take(keep)


def read_all_rows(
    data: TableLike,
    *,
    columns: Mapping[str, str] | None = None,
    names: Sequence[str] | None = None,
    stations: TableLike | Inventory | None = None,
    stations_names: Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    require_kappa: bool = True,
    use_errors: bool = True,
) -> tuple[Observations, Bools]:
    """Every row of a table, and a mask of those that `read_observations` keeps."""
    table = _input_table(data, columns=columns, names=names, encoding=encoding, sheet=sheet)
    _refuse_later_format(table)
    values = _recognised_columns(table, require_kappa=require_kappa)

    listed_stations: Columns = {}
    if stations is not None:
        station_list = read_stations(stations, stations_names)
        doubts = with_code(station_list.notes, "height_unit_in_doubt")
        table.notes += [note for note in station_list.notes if note not in doubts]
        table.warnings += doubts
        table.inputs += station_list.inputs
        listed_stations = station_list.columns_for(table.text("station"))
        values = _as_station_columns(listed_stations, table) | values
    if stations_names is not None and (stations is None or station_list.inventory is not None):
        table.warnings.append(
            Note("options_not_used", options=["stations_names"], because="no_station_file")
        )
    values["distance_km"] = epicentral_distances(
        table, values=values, listed_stations=listed_stations
    )

    keep = _rows_to_keep(table, values)
    if require_kappa and use_errors and "kappa_error_s" in table:
        values |= _kappa_errors(table, keep)
    if not use_errors and "kappa_error_s" not in table:
        table.warnings.append(Note("options_not_used", options=["use_errors"], because="no_errors"))
    for role in ("receiver_depth_km", "station_correction_s"):
        if role in values:
            values[role] = _gaps_as_zero(table, role, values[role])
    all_columns = _in_table_order(table, values, require_kappa=require_kappa)
    all_columns |= hypocentral_for_survey(table, values)
    observations = Observations(
        all_columns,
        name=table.name,
        lines=table.lines,
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
        inputs=tuple(table.inputs),
    )
    return observations, keep


def _input_table(
    data: TableLike,
    *,
    columns: Mapping[str, str] | None,
    names: Sequence[str] | None,
    encoding: str | None,
    sheet: str | None,
) -> InputTable:
    """The cells of a table, or of SourceSpec's results."""
    source: TableLike | InputFile = data
    if isinstance(data, str | os.PathLike):
        files = results_in_folder(data) or [open_input(data)]
        if is_result(files[0]):
            table = read_results(files, name=str(data), columns=columns, run=sheet)
            table.warnings += unused_options("not_text", names=names, encoding=encoding)
            return table
        source = files[0]
    table = read_table(
        source, OBSERVATIONS, columns=columns, names=names, encoding=encoding, sheet=sheet
    )
    return with_exported_roles(table, columns or {})


def _refuse_later_format(table: InputTable) -> None:
    """The tables that `measure` writes have a version, and a later one may mean other things."""
    if "format_version" in table.header:
        column = table.header.index("format_version")
        later = table.column_numbers(column) > FORMAT_VERSION
        if later.any():
            why = "is a later format than this qinvert reads, so upgrade qinvert"
            raise table.error(column, later, why)


def _recognised_columns(table: InputTable, *, require_kappa: bool) -> Columns:
    """The table's own values by role, apart from the distances and the errors."""
    for role in OBSERVATIONS.roles:
        table.refuse_unknown_unit(role)
    values = {role: table.text(role) for role in ("station", "event") if role in table}
    if "phase" in table:
        values["phase"] = phases(table)
    if require_kappa:
        values["kappa_s"] = _kappa(table)
    if "source_depth_km" in table:
        with table.unless_unreadable("source_depth_km"):
            values["source_depth_km"] = source_depths(table)
    for role in HEIGHT_ROLES:
        if role in table:
            values[role] = heights(table, role, may_ask=False)
    for role in ("station_correction_s", "a0", "f1_hz", "f2_hz", "window_s", "measured_with_alpha"):
        if role in table:
            values[role] = with_gaps(table, role)
    for role in ("receiver_depth_km", "f1_hz", "f2_hz", "window_s"):
        if role in table:
            table.refuse(role, values[role] < 0, "must not be negative")
    return values


def _as_station_columns(listed: Columns, table: InputTable) -> Columns:
    """The columns from a list of stations. A table's own coordinates outrank the list's."""
    columns = dict(listed)
    for axis in ("latitude", "longitude"):
        position = columns.pop(axis, None)
        if position is not None and f"station_{axis}" not in table:
            columns[f"station_{axis}"] = position
    return columns


def _kappa(table: InputTable) -> Floats:
    kappa_s = with_gaps(table, "kappa_s")
    # One value may come near the limit, but a table whose median is half of it is in milliseconds.
    limit_s = LARGEST_KAPPA_S
    sizes = np.abs(kappa_s[np.isfinite(kappa_s)])
    if len(sizes) and np.median(sizes) > LARGEST_KAPPA_S / 2:
        limit_s = LARGEST_KAPPA_S / 2
    table.refuse_unit("kappa_s", np.abs(kappa_s) > limit_s, "ms")
    table.refuse(
        "kappa_s", kappa_s < LOWEST_KAPPA_S, "is not a κ in seconds. Leave a missing one blank"
    )
    return kappa_s


def _rows_to_keep(table: InputTable, values: Columns) -> Bools:
    """The rows that have a κ and a distance. A warning names the others."""
    keep = np.ones(len(table), dtype=bool)
    for role, quantity in (("kappa_s", "κ"), ("distance_km", "distance")):
        if role not in values:
            continue
        gaps = keep & np.isnan(values[role])
        if gaps.any():
            table.warnings.append(
                Note("rows_without_value_dropped", quantity=quantity, **table.about_rows(gaps))
            )
            keep &= ~gaps
        if not keep.any():
            raise InputError(f"{table.name} has no row with a {quantity}")
    return keep


def _kappa_errors(table: InputTable, keep: Bools) -> Columns:
    """The column of errors, with the median in place of zeros and gaps. It may not be usable."""
    role = "kappa_error_s"
    errors_s = with_gaps(table, role)
    table.refuse(role, keep & (errors_s < 0), "is a negative error")
    table.refuse_unit(role, keep & (errors_s > LARGEST_KAPPA_S), "ms")
    positive = keep & (errors_s > 0)
    if not positive.any():
        table.warnings.append(Note("kappa_errors_all_missing"))
        return {}
    median_s = float(np.median(errors_s[positive]))
    replaced = keep & ~(errors_s > _NEGLIGIBLE_ERROR_RATIO * median_s)  # this includes NaN
    if replaced.any():
        table.warnings.append(
            Note("kappa_errors_replaced", median_s=median_s, **table.about_rows(replaced))
        )
    return {role: np.where(replaced, median_s, errors_s)}


def _gaps_as_zero(table: InputTable, role: str, values: Floats) -> Floats:
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    table.notes.append(Note("missing_values_taken_as_zero", role=role, count=int(gaps.sum())))
    return np.where(gaps, 0.0, values)


def _in_table_order(table: InputTable, values: Columns, *, require_kappa: bool) -> Columns:
    """Every column in the table's order, and then those that were computed.

    The recognised columns take our names. The others keep their own.
    """
    role_of_column = {table.place(role).column: role for role in values if role in table}
    # An unused column must not take a name by which it would later be used.
    reserved_names = set(values)
    if require_kappa:
        reserved_names.add("kappa_error_s")
    columns: Columns = {}
    for column, header in enumerate(table.header):
        if column in role_of_column:
            role = role_of_column[column]
            columns[role] = values[role]
            if header != role and not _has_note_on(table, header):
                table.notes.append(Note("column_read_as", header=header, role=role))
        elif header or (table.column_text(column) != "").any():
            name = header or f"column_{column + 1}"
            while name in reserved_names or name in columns:
                name += "_unused"
            columns[name] = table.cells[column]
    return columns | values


def _has_note_on(table: InputTable, header: str) -> bool:
    return any(
        isinstance(note, Note) and note.values.get("header") == header for note in table.notes
    )


def as_observations(data: ObservationsLike) -> Observations:
    """Read the data, unless they have been read already."""
    if not isinstance(data, Observations):
        return read_observations(data)
    if data.kappa_s.dtype.kind != "f":
        # They were read for `forward`, which leaves the column of κ as text.
        return replace(read_observations(data.columns), name=data.name, inputs=data.inputs)
    return data
