"""The α of a table's rows, which were measured as t*(f) = κ (f / 10 Hz)^−α.

Many things are called alpha. So a column of that name is the exponent only if `measure` wrote it.
Any other table says so with a column ``measured_with_alpha``.
"""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from .._base import TEXT, Array
from .._errors import InputError
from .._notes import Note
from ..earth.frequency_dependence import LARGEST_ALPHA
from .observations import Observations, with_columns, with_notes

STATED = "measured_with_alpha"
HEADERS = (STATED, "alpha", "α")
"""The columns that may hold α. The first outranks the others."""
DECIMALS = 6
_WRITTEN_WITH_ALPHA = {"window_start_utc", "window_end_utc"}
"""`measure` began to write these when it began to write α."""


def alpha_of(data: Observations) -> float:
    """The α that all rows share, or else 0."""
    header = alpha_header(data.columns)
    values = [0.0] if header is None else _distinct_values(data[header])
    return values[0] if len(values) == 1 and _is_exponent(values[0]) else 0.0


def alpha_header(headers: Collection[str]) -> str | None:
    """The column that holds α, if one does."""
    if STATED in headers:
        return STATED
    header = _alpha_like(headers)
    if header is None:
        return None
    # In a table that has lost some columns, α still stands where `measure` put it.
    names = [_plain(name) for name in headers]
    place = names.index(_plain(header))
    follows_components = "components" not in names or names[place - 1] == "components"
    is_in_place = follows_components and "format_version" in names[place:]
    return header if is_in_place or set(names) >= _WRITTEN_WITH_ALPHA else None


def with_one_alpha(data: Observations) -> Observations:
    """The rows, with a note on their α. κ of different α mean different things, and never mix."""
    header = alpha_header(data.columns)
    found = header or _alpha_like(data.columns)
    values = [0.0] if found is None else _distinct_values(data[found])
    if not all(map(_is_exponent, values)):  # such as an angle, or the speed of P
        if found == STATED:
            raise InputError(f"{data.name}: {STATED} must be from 0 to {LARGEST_ALPHA:g}")
        return with_notes(data, notes=[Note("alpha_column_is_no_exponent", largest=LARGEST_ALPHA)])
    if header is None and any(values):
        warning = Note("alpha_column_not_used", table=data.name, header=found)
        return with_notes(data, warnings=[warning])
    if len(values) > 1:
        raise InputError(Note("alphas_mixed", table=data.name, values=values))
    return with_notes(data, notes=notes_on_alpha(values[0]))


def with_alpha(data: Observations, alpha: float) -> Observations:
    """The rows with this α, unless they state their own."""
    if STATED in data or alpha_of(data) == alpha:
        return data
    return with_columns(data, **{STATED: np.full(len(data), alpha)})


def notes_on_alpha(alpha: float) -> list[Note]:
    """That Q is given at 10 Hz, unless it is the same at all frequencies."""
    return [Note("q_is_at_reference_frequency", alpha=alpha)] if alpha else []


def _is_exponent(value: float) -> bool:
    return 0 <= value <= LARGEST_ALPHA


def _alpha_like(headers: Collection[str]) -> str | None:
    return next((header for header in headers if _plain(header) in HEADERS), None)


def _plain(header: str) -> str:
    return "_".join(header.lower().split())


def _distinct_values(column: Array) -> list[float]:
    """A blank is 0, as in the rows of a table that had no such column. Other text is NaN."""
    cells = np.unique(column if column.dtype.kind == "f" else column.astype(TEXT))
    return sorted({_as_number(str(cell)) for cell in cells})


def _as_number(cell: str) -> float:
    if cell.strip().lower() in ("", "nan", "na", "none"):
        return 0.0
    try:
        return round(float(cell.replace(",", ".")), DECIMALS)
    except ValueError:
        return math.nan
