"""Read a folder's own tables again, also after a spreadsheet has saved them in its own way.

result.json has a copy of each short table. A file that agrees with its copy, apart from rounding,
is read as that copy. So saving it from a spreadsheet changes no result, not even in the last digit.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Container, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._base import Array, Bools, Columns, Floats, Ints, counted, listing
from ..._errors import InputError
from ..tables.layout import Rows, split_lines
from ..tables.numbers import to_number
from ..tables.rows import gather_columns
from ..text import decode_lines, open_input

SPREADSHEET_DELIMITERS = (",", ";", "\t", "|")
ROWS_SEARCHED = 20
"""The header may follow a title, or the line ``sep=;`` that tells Excel the delimiter."""

_WITH_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")

COPIES = "table_copies"
"""The key in result.json. Each column is one text there, since JSON has no infinity or NaN."""
COARSEST_ROUNDING = 0.05
"""As a share of a column's largest value. A larger change is taken to be an edit."""
NEGLIGIBLE = 1e-5
"""In the units of any of these tables."""

MOST_DIGITS = 12
"""Differences in later digits are always allowed. Spreadsheets keep 15."""
LAST_DIGITS_SHARE = 1e-11
"""Those differences, as a share of the value."""
SHORT_DIGITS = 6
"""A number this short fits in any cell, so it changes only with its whole column's format."""
PLAIN_RANGE = (1e-4, 1e11)
"""Outside this a number gets an exponent, and Excel then keeps only three digits."""
THREE_DIGITS_SHARE = 5e-3


class Damage(ValueError):
    """A folder's files no longer agree. The reader of that folder says what to do about it."""


def read_stored_table(
    path: Path, *, needed: Collection[str], numeric: Container[str] | None = None
) -> Columns:
    """The columns of a table. Those in `numeric` are numbers, and by default only `needed` are."""
    numeric = needed if numeric is None else numeric
    if not path.exists():
        raise Damage(f"{path.name} is missing")
    source = open_input(path)
    try:
        lines = decode_lines(source)
        header, rows = _header_and_rows(lines, needed, path.name)
        gathered = gather_columns(
            rows, name=path.name, header=header, fewest_cells=len(header), may_have_summaries=False
        )
    except InputError as error:
        raise Damage(str(error)) from None
    # A spreadsheet may add columns that have no name.
    texts = {
        name: cells for name, cells in zip(gathered.header, gathered.cells, strict=True) if name
    }
    has_decimal_commas = any(_has_comma(texts[name]).any() for name in needed if name in numeric)
    columns = {}
    for name, cells in texts.items():
        if name in numeric:
            columns[name] = _numbers(cells, gathered.lines, file=path.name, column=name)
        elif has_decimal_commas:
            columns[name] = _with_decimal_points(cells)
        else:
            columns[name] = cells
    return columns


def _header_and_rows(
    lines: Sequence[str], needed: Collection[str], file: str
) -> tuple[list[str], Rows]:
    """Find the delimiter, and the row, that give all the needed names."""
    fewest_missing = list(needed)
    for delimiter in SPREADSHEET_DELIMITERS:
        rows = split_lines(lines, delimiter, 1, file)
        with suppress(InputError):  # quotes that make no sense with this delimiter
            for _, cells in islice(rows, ROWS_SEARCHED):
                header = [cell.strip() for cell in cells]
                missing = [name for name in needed if name not in header]
                if not missing:
                    return header, rows
                fewest_missing = min(fewest_missing, missing, key=len)
    raise Damage(f"{file} has no column {listing(fewest_missing)}")


def _numbers(cells: Array, lines: Ints, *, file: str, column: str) -> Floats:
    try:
        return np.where(cells == "", "nan", cells).astype(float)
    except ValueError:
        values = [to_number(cell) for cell in cells.tolist()]  # slower, but knows every spelling
    if None in values:
        row = values.index(None)
        raise Damage(f"{file}, line {lines[row]} has {cells[row]!r} for {column}")
    return np.array(values, dtype=float)


def _has_comma(cells: Array) -> Array:
    return np.strings.find(cells, ",") >= 0


def _with_decimal_points(cells: Array) -> Array:
    """Text in which each number is spelt as it was written. Some such columns are read later."""
    for row in np.flatnonzero(_has_comma(cells)):
        if _WITH_DECIMAL_COMMA.fullmatch(cells[row]):
            cells[row] = cells[row].replace(",", ".")
    return cells


def copy_of(table: Mapping[str, ArrayLike]) -> dict[str, str]:
    """A table of numbers, with all their digits, as result.json holds it."""
    columns = {name: np.asarray(values, dtype=float).tolist() for name, values in table.items()}
    return {name: " ".join(map(repr, values)) for name, values in columns.items()}


def read_against_copy(path: Path, copy: Mapping[str, str]) -> Columns:
    """The table as it was written, provided that its file still says the same."""
    written = {name: np.array(str(text).split(), dtype=float) for name, text in dict(copy).items()}
    found = read_stored_table(path, needed=written)
    for name, values in written.items():
        if len(found[name]) != len(values):
            raise Damage(
                f"{path.name} has {counted(len(found[name]), 'row')}, but was written with "
                f"{len(values)}"
            )
        differs = ~_agrees(found[name], values)
        if differs.any():
            row = int(differs.argmax())
            raise Damage(
                f"row {row + 1} of {path.name} has {_shown(found[name][row])} for {name}, but was "
                f"written with {_shown(values[row])}"
            )
    return written


def _agrees(found: Floats, written: Floats) -> Bools:
    allowed = rounding_error(found, short_precision(written))
    # A column that is all but zero, as the size of a flat model is, may be rounded away whole.
    if found.any() or largest_size(written) > NEGLIGIBLE:
        allowed = np.minimum(allowed, COARSEST_ROUNDING * largest_size(written))
    with np.errstate(invalid="ignore"):  # infinity less infinity
        is_close = np.abs(found - written) <= allowed
    return is_close | (found == written) | (np.isnan(found) & np.isnan(written))


def _shown(value: float) -> str:
    return "a blank" if np.isnan(value) else f"{value:.12g}"


class Precision(NamedTuple):
    """The most significant digits, and the most decimals, that any number of a column has."""

    digits: int
    decimals: int


def short_precision(values: Floats) -> Precision | None:
    """The precision of a column of short numbers, such as a catalogue's depths. Otherwise None."""
    sizes = np.abs(values[_has_digits(values)])
    if not _fits_in(sizes, SHORT_DIGITS).all():
        return None
    return _precision(np.unique(sizes))


def rounding_error(values: Floats, written_with: Precision | None = None) -> Floats:
    """The most by which each of a column's values can differ from what it was before rounding.

    `written_with` is the `short_precision` that the column had. If it has that still, then it has
    not been rounded, though its numbers look as if they might have been.
    """
    has_digits = _has_digits(values)
    sizes = np.abs(values[has_digits])
    is_plain = (sizes >= PLAIN_RANGE[0]) & (sizes < PLAIN_RANGE[1])
    leading_place = 10.0 ** _exponents(sizes)
    own_error = 5 * leading_place * 10.0 ** -_digits(sizes)

    error = np.zeros(len(values))
    if written_with is None or any(np.less(_precision(sizes), written_with)):
        # Final zeros are not shown, so the longest numbers tell more than a number's own digits.
        # The column was rounded either to some decimals or to some significant digits.
        shown = _precision(sizes[is_plain] if is_plain.any() else sizes)
        error[:] = 0.5 * 10.0**-shown.decimals
        error[has_digits] = np.maximum(error[has_digits], 5 * leading_place * 10.0**-shown.digits)
        if shown.digits >= SHORT_DIGITS:
            error *= 10  # Excel fills a fixed width, so a minus sign can cost a digit
    with_exponent = np.where(is_plain, 0.0, THREE_DIGITS_SHARE * sizes)
    error[has_digits] = np.minimum(error[has_digits] + with_exponent, own_error)
    error[has_digits] += LAST_DIGITS_SHARE * sizes
    return np.where(np.isfinite(values), error, 0.0)


def largest_size(values: Floats) -> float:
    """The largest absolute value that is finite, or 0."""
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def _has_digits(values: Floats) -> Bools:
    return np.isfinite(values) & (values != 0)


def _precision(sizes: Floats) -> Precision:
    digits = _digits(sizes)
    decimals = digits - 1 - _exponents(sizes)
    return Precision(digits=int(digits.max(initial=0)), decimals=int(decimals.max(initial=0)))


def _exponents(sizes: Floats) -> Ints:
    # The limit keeps the powers of ten within the range of a float.
    return np.floor(np.log10(np.maximum(sizes, 1e-290))).astype(np.intp)


def _digits(sizes: Floats) -> Ints:
    """The number of significant digits of each positive number, without its final zeros."""
    digits = np.full(len(sizes), MOST_DIGITS)
    shorter = np.arange(len(sizes))
    for count in range(MOST_DIGITS - 1, 0, -1):
        shorter = shorter[_fits_in(sizes[shorter], count)]
        digits[shorter] = count
    return digits


def _fits_in(sizes: Floats, digits: int) -> Bools:
    whole = sizes / 10.0 ** (_exponents(sizes) + 1 - digits)
    return np.abs(whole - np.round(whole)) <= 10.0 ** -(MOST_DIGITS + 2) * whole
