"""Sums over the rows of fit.csv in result.json, which show whether those rows are still the run's.

The table may be too long to copy, and a checksum would not survive a spreadsheet. A sum survives
sorting, and rounding changes it by no more than a known amount. Each column is also summed with κ
as its weight, which shows whether its values are still in the right rows.
"""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from typing import Any

import numpy as np

from ..._base import TEXT, Array, Columns, Floats
from ...inversion.alpha import HEADERS as ALPHA_HEADERS
from ...inversion.alpha import alpha_header
from ...inversion.observations import ESTIMATED_ERROR, factorize
from ..tables import roles
from ..tables.headers import Vocabulary
from ..tables.numbers import to_number
from .stored_tables import Damage, Precision, largest_size, rounding_error, short_precision

ROW_SUMS = "row_sums"
"""The key in result.json."""
WEIGHT = "kappa_s"
NAME_COLUMNS = ("station", "event", "a0_unit")
"""What counts in these is which rows share a name. A spreadsheet may change its spelling."""
OPTIONAL_IN_FIT = (
    "kappa_error_s",
    ESTIMATED_ERROR,
    "receiver_depth_km",
    "station_elevation_km",
    "station_correction_s",
    "station_term_s",
)
"""A user may add columns, but not these, since the fit would have been another one with them."""
NOT_READ_AGAIN = ("residual_s", "smoothed_kappa_s")
COARSEST_ROUNDING = 0.01
"""As a share of a column's largest value. Coarser rounding would show in the results."""
MINOR_COLUMNS = ("kappa_error_s", ESTIMATED_ERROR, "station_term_s")
COARSEST_MINOR_ROUNDING = 0.1
"""These are small beside κ, and are not known better than this themselves."""
NEGLIGIBLE = 1e-9
"""A column of values this small, such as the terms of equal stations, may be rounded to zeros."""

_LEADING_ZERO = re.compile(r"0[0-9]+")
_INVISIBLE = re.compile("[\ufeff\u200b]")
_LINE_END = re.compile(r"\r+\n|\r")

RowSums = dict[str, dict[str, Any]]
"""For each column, what is kept of it."""


def row_sums(rows: Columns, numeric: Container[str]) -> RowSums:
    """What result.json keeps of each column that can change a result."""
    rows = {_as_read(name): column for name, column in rows.items()}
    kappa = _as_numbers(rows[WEIGHT])
    sums: RowSums = {}
    for name in dict.fromkeys([WEIGHT, *rows]):
        if name in NAME_COLUMNS:
            sums[name] = _describe_names(rows[name], kappa)
        elif (name in numeric and name not in NOT_READ_AGAIN) or _is_read_later(name):
            values = _as_numbers(rows[name])
            sums[name] = {
                "blanks": _blank_count(values),
                "precision": short_precision(values),
                **_sums(values, kappa),
            }
    return sums


def check_rows(rows: Columns, written: Mapping[str, Mapping[str, Any]]) -> None:
    """Raise `Damage` unless the rows have the sums that they were written with."""
    alpha = alpha_header(rows)
    for name in rows:
        if name not in written and name in (*OPTIONAL_IN_FIT, alpha):
            raise Damage(f"fit.csv has a column {name}, which the run did not have")
    kappa = _as_numbers(rows[WEIGHT])
    for name in dict.fromkeys([WEIGHT, *written]):
        if name not in rows:
            raise Damage(f"fit.csv has no column {name}")
        if name in NAME_COLUMNS:
            if not _names_agree(rows[name], kappa, written, name):
                raise Damage(
                    f"the rows of fit.csv no longer share their {name} as they did. A spreadsheet "
                    "does this when it takes long names for numbers"
                )
        elif not _numbers_agree(_as_numbers(rows[name]), kappa, written, name):
            raise Damage(f"{name} in fit.csv has been changed, or rounded to too few digits")


def with_leading_zeros(rows: Columns, written: Mapping[str, Mapping[str, Any]]) -> Columns:
    """The rows with their names restored, where a spreadsheet has turned 041 into 41."""
    restored = dict(rows)
    for name in NAME_COLUMNS:
        originals = str(written.get(name, {}).get("with_leading_zero", "")).split()
        if originals:
            names, index = factorize(rows[name])
            lost = {str(int(original)): original for original in set(originals) - set(names)}
            restored[name] = np.array([lost.get(each, each) for each in names], dtype=TEXT)[index]
    return restored


def _is_read_later(header: str) -> bool:
    """Whether a column that is stored as text, under the user's own header, can change a result."""
    errors = {name: role for name, role in roles.EXTRAS.items() if "error" in name}
    return header.lower() in ALPHA_HEADERS or bool(Vocabulary(errors).match(header))


def _as_numbers(column: Array) -> Floats:
    """A column as numbers, with NaN for whatever is not one."""
    if column.dtype.kind in "fiub":
        return column.astype(float, copy=False)
    texts, index = factorize(column)
    return np.array([to_number(text) for text in texts], dtype=float)[index]


def _blank_count(values: Floats) -> int:
    return int(np.count_nonzero(~np.isfinite(values)))


def _sums(values: Floats, kappa: Floats) -> dict[str, float]:
    known = np.isfinite(values)
    if not known.any():
        return {}
    return {
        "least": float(values[known].min()),
        "largest": float(values[known].max()),
        "sum": float(values[known].sum()),
        "weighted_sum": float((values * kappa)[known].sum()),
    }


def _allowed(values: Floats, written: Mapping[str, Mapping[str, Any]], name: str) -> Floats:
    """How far rounding may have moved each value."""
    precision = written[name]["precision"]
    error = rounding_error(values, Precision(*precision) if precision else None)
    share = COARSEST_MINOR_ROUNDING if name in MINOR_COLUMNS else COARSEST_ROUNDING
    return np.minimum(error, max(share * largest_size(values), NEGLIGIBLE))


def _numbers_agree(
    values: Floats, kappa: Floats, written: Mapping[str, Mapping[str, Any]], name: str
) -> bool:
    if _blank_count(values) != written[name]["blanks"]:
        return False
    changes = {key: abs(value - written[name][key]) for key, value in _sums(values, kappa).items()}
    if not any(changes.values()):  # the usual case, which spares judging the rounding
        return True
    error, kappa_error = _allowed(values, written, name), _allowed(kappa, written, WEIGHT)
    sizes = np.where(np.isfinite(values), np.abs(values), 0.0)
    allowed = {
        "least": error.max(),
        "largest": error.max(),
        "sum": error.sum(),
        "weighted_sum": np.sum(error * np.abs(kappa) + (sizes + error) * kappa_error),
    }
    return all(change <= allowed[key] for key, change in changes.items())


def _as_read(text: str) -> str:
    """Text as it comes back from a file, which keeps neither outer spaces nor invisible marks."""
    if not text.isprintable():
        text = _LINE_END.sub("\n", _INVISIBLE.sub("", text))
    return text.strip()


def _groups(column: Array) -> tuple[list[str], Array]:
    """The distinct names as a file would give them, and each row's index among them."""
    if column.dtype.kind == "f":
        column = np.where(np.isnan(column), "", column.astype(TEXT))
    elif column.dtype.kind == "O":
        column = np.array(["" if cell is None else str(cell) for cell in column])
    spellings, index = factorize(column)
    names, merged = factorize(np.array([_as_read(name) for name in spellings], dtype=TEXT))
    return names, merged[index]


def _describe_names(column: Array, kappa: Floats) -> dict[str, Any]:
    names, index = _groups(column)
    return {
        "names": len(names),
        "blanks": int(np.count_nonzero(index == names.index(""))) if "" in names else 0,
        "sum_of_squared_sums": float(np.sum(np.bincount(index, kappa) ** 2)),
        "with_leading_zero": " ".join(filter(_LEADING_ZERO.fullmatch, names)),
    }


def _names_agree(
    column: Array, kappa: Floats, written: Mapping[str, Mapping[str, Any]], name: str
) -> bool:
    found = _describe_names(column, kappa)
    if any(found[key] != written[name][key] for key in ("names", "blanks")):
        return False
    change = abs(found["sum_of_squared_sums"] - written[name]["sum_of_squared_sums"])
    if not change:
        return True
    _, index = _groups(column)
    totals, errors = np.bincount(index, kappa), np.bincount(index, _allowed(kappa, written, WEIGHT))
    return bool(change <= np.sum(errors * (2 * np.abs(totals) + errors)))
