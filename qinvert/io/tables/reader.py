"""The one table reader, for text files, workbooks, DataFrames and dicts."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..._base import MAX_ROWS, TEXT, Array, listing
from ..._errors import InputError
from ..._notes import Note
from ..inputs import DataFrameLike, TableLike
from ..text import InputFile, decode_text, open_input, split_into_lines
from .headers import Vocabulary, compact
from .layout import MAX_COLUMNS, KnownHeaders, Layout, commented_rows, split_lines, text_layout
from .rows import gather_columns, refuse_long_text
from .seisan_stations import seisan_stations
from .table import InputTable, OptionSet, rows_for_note
from .widths import fitted_to_names, fitted_to_rows, with_blank_cells
from .workbooks import is_workbook, read_workbook

_SKIPPED_NAMES = ("", "-", "_")
"""In `names`, these stand for a column that is not used."""


def read_table(
    data: TableLike | InputFile,
    vocabulary: Vocabulary,
    *,
    columns: Mapping[str, str] | None = None,
    names: Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    option_set: OptionSet = "table",
) -> InputTable:
    """Read a path, an opened file, a DataFrame or a dict of arrays, and find its columns' roles.

    `columns`, `names`, `encoding` and `sheet` are as in `read_observations`. `option_set` says
    which of them the user can give for this table.
    """
    columns = columns or {}
    if isinstance(data, str | os.PathLike):
        data = open_input(data)
    if isinstance(data, InputFile):
        known = KnownHeaders(vocabulary, {compact(header) for header in columns.values()})
        table = _from_file(
            data, known, names=names, encoding=encoding, sheet=sheet, option_set=option_set
        )
        if is_workbook(data):
            table.warnings += unused_options("not_text", encoding=encoding)
        else:
            table.warnings += unused_options("not_workbook", sheet=sheet)
    elif hasattr(data, "keys"):
        table = _from_memory(data, vocabulary, option_set)
        if option_set == "table":
            table.warnings += unused_options(
                "not_file", names=names, encoding=encoding, sheet=sheet
            )
    else:
        raise InputError(f"A table is a path, a DataFrame or a dict, not {type(data).__name__}")
    table.assign_roles(columns)
    return table


def unused_options(because: str, **values: object) -> list[Note]:
    """A warning for those of some options that were given, and cannot be used."""
    given = [name for name, value in values.items() if value is not None]
    return [Note("options_not_used", options=given, because=because)] if given else []


def _from_file(
    source: InputFile,
    known: KnownHeaders,
    *,
    names: Sequence[str] | None,
    encoding: str | None,
    sheet: str | None,
    option_set: OptionSet,
) -> InputTable:
    is_main_table = option_set == "table"
    notes: list[str] = []
    if is_workbook(source):
        layout, rows = read_workbook(source, known, sheet, has_option=is_main_table)
    else:
        text, notes = decode_text(source, encoding, has_option=is_main_table)
        refuse_long_text(text, known, source.name)
        lines = split_into_lines(text, source.name)
        del text  # a large table's is as much again as its lines
        stations = seisan_stations(lines) if option_set == "stations" else None
        if stations is not None:
            table = _from_memory(stations, known.vocabulary, option_set)
            return replace(table, name=source.name, inputs=[source.fingerprint()])
        layout = text_layout(lines, known, source.name)
        if names is None:
            layout, width_notes = fitted_to_rows(
                layout, lines, known, name=source.name, option_set=option_set
            )
            notes += width_notes
        else:
            layout = fitted_to_names(
                layout, lines, len(names), name=source.name, option_set=option_set
            )
        rows = split_lines(lines, layout.delimiter, layout.first_line, source.name)
        rows = with_blank_cells(rows, layout, lines, source.name)
        commented = commented_rows(lines, layout)
        if commented:
            notes.append(Note("commented_rows_left_out", **rows_for_note(commented)))
    if not layout.width:
        raise InputError(f"{source.name} has no rows of numbers")
    if layout.width > MAX_COLUMNS:
        raise InputError(f"{source.name} has more than the limit of {MAX_COLUMNS:,} columns")

    header = _header(source.name, layout, names, option_set)
    # A row may end early, but not before the last column that has a meaning.
    known_columns = [number for number, name in enumerate(header, 1) if name in known]
    gathered = gather_columns(
        rows,
        name=source.name,
        header=header,
        fewest_cells=max(known_columns, default=len(header)),
        header_in_file=layout.header_as_split or layout.header,
    )
    return InputTable(
        name=source.name,
        header=gathered.header,
        cells=gathered.cells,
        lines=gathered.lines,
        vocabulary=known.vocabulary,
        option_set=option_set,
        notes=notes,
        warnings=gathered.warnings,
        inputs=[source.fingerprint()],
        delimiter=layout.delimiter,
    )


def _header(
    file: str, layout: Layout, names: Sequence[str] | None, option_set: OptionSet
) -> list[str]:
    """The name of each column: from the user's `names` if there are any, or else from the file."""
    about_file = {"file": file, "width": layout.width, "option_set": option_set}
    if names is None:
        if layout.header is None:
            raise InputError(Note("table_has_no_header", **about_file))
        return layout.header
    if len(names) > layout.width:
        raise InputError(Note("more_names_than_columns", count=len(names), **about_file))
    header = [f"column_{number}" for number in range(1, layout.width + 1)]
    for column, name in enumerate(names):
        if name.strip() not in _SKIPPED_NAMES:
            header[column] = name.strip()
    return header


def _from_memory(
    data: DataFrameLike | Mapping[str, ArrayLike], vocabulary: Vocabulary, option_set: OptionSet
) -> InputTable:
    """A table from a DataFrame or a dict. A single value stands for every row of its column."""
    header, cells = [], []
    for key, values in data.items():
        with suppress(TypeError):  # a single value has no length
            if not isinstance(values, str) and len(values) > MAX_ROWS:  # type: ignore[arg-type]
                raise InputError(f"The table has more than the limit of {MAX_ROWS:,} rows")
        header.append(str(key))
        cells.append(_numbers_or_text(key, values))
    row_count = _row_count(header, cells)
    return InputTable(
        name="The table",
        header=header,
        cells=[column if column.ndim else np.repeat(column, row_count) for column in cells],
        lines=None,
        vocabulary=vocabulary,
        option_set=option_set,
    )


def _numbers_or_text(key: object, values: ArrayLike) -> Array:
    """One column as an array. Whatever is not purely numbers becomes text."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"Column {key!r} must hold one value in each row") from None
    if array.dtype.kind in "fiu" or array.dtype == TEXT:
        return array
    if array.dtype.kind == "O":
        array = np.array([_object_as_text(value) for value in array.flat]).reshape(array.shape)
    return array.astype(str).astype(TEXT)


def _object_as_text(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(value)


def _row_count(header: list[str], cells: list[Array]) -> int:
    """The one length that all columns have, apart from single values."""
    shapes = {column.shape for column in cells if column.ndim}
    shape = shapes.pop() if len(shapes) == 1 else ()
    if len(shape) != 1 or shape[0] == 0:
        sizes = (f"{name}: {column.size}" for name, column in zip(header, cells, strict=True))
        raise InputError(
            f"The table's columns must have the same number of rows, above 0 ({listing(sizes)})"
        )
    return shape[0]
