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

from ..._base import Array, blocks

_RISKY = frozenset("=+-@#'\t\r")
_FORMULA = re.compile(r"'*[=+\-@#\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|-")


def escape(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run, or a reader skip as a comment."""
    return "'" + text if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def unescape(cells: Array) -> Array:
    for i in np.flatnonzero(np.strings.startswith(cells, "'")):
        if _FORMULA.match(cells[i], 1):
            cells[i] = cells[i][1:]
    return cells


def write_csv(stream: TextIO, columns: Mapping[str, Any]) -> None:
    """NaN is written as an empty cell."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(escape, columns))
    arrays = [np.asarray(values) for values in columns.values()]
    for rows in blocks(len(arrays[0]) if arrays else 0, 20_000):
        writer.writerows(zip(*(_cells(array[rows]) for array in arrays), strict=True))


def _cells(values: Array) -> list[Any]:
    cells = values.tolist()
    if values.dtype.kind == "f":
        return ["" if v != v else v for v in cells] if np.isnan(values).any() else cells
    if values.dtype.kind in "iu":
        return cells
    if values.dtype.kind == "b":
        return ["true" if v else "false" for v in cells]
    texts = ("" if v is None else str(v) for v in cells)
    return [escape(text) if text[:1] in _RISKY else text for text in texts]


def save_csv(path: Path, columns: Mapping[str, Any]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        write_csv(stream, columns)


def plain(value: Any) -> Any:
    """The same value in JSON's own types. What is not finite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(value: Any) -> str:
    return json.dumps(plain(value), indent=2, allow_nan=False) + "\n"


def table_rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    values = (np.asarray(column).tolist() for column in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)]


def file_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct, harmless file name for each name, on any file system."""
    chosen: dict[str, str] = {}
    used = {"con", "prn", "aux", "nul"} | {f"{p}{n}" for p in ("com", "lpt") for n in range(10)}
    for name in names:
        safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name).lstrip("-")[:60]
        if safe != name or not safe or safe.lower() in used:
            safe += "_" + hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
        used.add(safe.lower())
        chosen[name] = safe
    return chosen
