"""Write CSV and JSON that keep every digit, and in which text stays text."""

from __future__ import annotations

import csv
import hashlib
import json
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import ArrayLike

from ..._base import Array, blocks

_CHUNK_ROWS = 20_000
"""Rows are written a chunk at a time, so that few Python objects exist at once."""
_NEEDS_ESCAPE = re.compile(r"'*[=+\-@#\t\r]")
"""The start of a formula or a comment. Apostrophes before it count, so that they are kept too."""
_ESCAPE_INITIALS = frozenset("=+-@#'\t\r")
"""The first characters of `_NEEDS_ESCAPE`, which are quicker to test for."""
_HARMLESS_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|-")

_RESERVED_ON_WINDOWS = {"con", "prn", "aux", "nul"} | {
    f"{port}{number}" for port in ("com", "lpt") for number in range(10)
}
_LONGEST_FILE_NAME = 60
"""This leaves room for the folders, within the 260 characters of a path on Windows."""
_CHECKSUM_DIGITS = 8
"""Enough to keep thousands of names apart."""


def escape(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run, or a reader skip as a comment."""
    if _NEEDS_ESCAPE.match(text) and not _HARMLESS_NUMBER.fullmatch(text):
        return "'" + text
    return text


def unescape(cells: Array) -> Array:
    """Undo `escape` in an array of text, which is changed in place."""
    for row in np.flatnonzero(np.strings.startswith(cells, "'")):
        if _NEEDS_ESCAPE.match(cells[row], 1):
            cells[row] = cells[row][1:]
    return cells


def write_csv(stream: TextIO, columns: Mapping[str, ArrayLike]) -> None:
    """Write a table with its header. NaN and None are written as empty cells."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(escape, columns))
    arrays = [np.asarray(values) for values in columns.values()]
    row_count = len(arrays[0]) if arrays else 0
    for rows in blocks(row_count, _CHUNK_ROWS):
        writer.writerows(zip(*(_csv_cells(array[rows]) for array in arrays), strict=True))


def save_csv(path: Path, columns: Mapping[str, ArrayLike]) -> None:
    """Write a table to a UTF-8 file."""
    with path.open("w", encoding="utf-8", newline="") as stream:
        write_csv(stream, columns)


def _csv_cells(values: Array) -> list[str] | list[float | str]:
    """One column's cells. The csv module writes Python's numbers with all their digits."""
    cells = values.tolist()
    kind = values.dtype.kind
    if kind == "f":
        for row in np.flatnonzero(np.isnan(values)).tolist():
            cells[row] = ""
    if kind in "fiu":
        return cells
    if kind == "b":
        return ["true" if cell else "false" for cell in cells]
    texts = ("" if cell is None else str(cell) for cell in cells)
    return [escape(text) if text[:1] in _ESCAPE_INITIALS else text for text in texts]


def plain(value: object) -> Any:
    """The same value in JSON's own types. A number that is not finite becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def to_json(value: object) -> str:
    """A JSON document that any parser accepts: it has null in place of NaN and infinity."""
    return json.dumps(plain(value), indent=2, allow_nan=False) + "\n"


def table_rows(columns: Mapping[str, ArrayLike]) -> list[dict[str, Any]]:
    """A table as one dict for each row."""
    values = (np.asarray(column).tolist() for column in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)]


def file_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct, harmless file name for each name, on any file system."""
    file_name_of: dict[str, str] = {}
    taken = set(_RESERVED_ON_WINDOWS)  # in lower case, since some file systems ignore case
    for name in names:
        file_name = re.sub(r"[^A-Za-z0-9_-]+", "_", name).lstrip("-")[:_LONGEST_FILE_NAME]
        # Two names may be simplified alike, so a checksum of the whole name keeps them apart.
        if file_name != name or not file_name or file_name.lower() in taken:
            checksum = hashlib.sha256(name.encode(errors="replace")).hexdigest()
            file_name += "_" + checksum[:_CHECKSUM_DIGITS]
        taken.add(file_name.lower())
        file_name_of[name] = file_name
    return file_name_of
