"""What every package shares: array types, limits and small checks.

Each check takes the `name` by which its message calls the value. It raises `InputError`, or gives
the value back.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Array = NDArray[Any]
Columns = dict[str, Array]
"""A table, as arrays of one length by the name of the column."""
Progress = Callable[[int, int], None]
"""Called with the number of items done and their total."""

TEXT = np.dtypes.StringDType()
"""Strings of any length, so that one long cell does not widen a whole column."""
CM_PER_M = 100.0
TINY = 1e-300
"""Added to a divisor, or under a logarithm, that may be zero. It changes no other value."""
HIGHEST_GROUND_KM, DEEPEST_SOURCE_KM = -9, 800
"""As depths: just above the highest mountain, and below the deepest earthquake (700 km)."""
SOURCE_DEPTHS_KM = (HIGHEST_GROUND_KM, DEEPEST_SOURCE_KM)
MAX_ROWS = 5_000_000
"""Of a table. More would take several gigabytes to read."""
MAX_LAYERS = 5_000
"""Of a velocity model. The work of tracing a ray grows with their number."""
MAX_CELLS = 2_000
"""Depth cells of an inversion. The work of solving grows with the cube of their number."""
MAX_MATRIX = 400_000_000
"""Entries of the matrix T of ray times, rows by cells: 3.2 GB."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join the first few items, and count the rest."""
    # An array is left as it is, since a list of a million rows would be slow to make.
    values = items if isinstance(items, np.ndarray) else list(items)
    shown = ", ".join(str(value) for value in values[:most])
    if len(values) <= most:
        return shown
    return f"{shown} and {len(values) - most} more"


def counted(count: int, noun: str) -> str:
    """A number with its noun, as in "1 row" and "2 rows"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def blocks(count: int, size: int = 4096) -> Iterator[slice]:
    """Slices over `count` rows, each so small that its work arrays stay in the cache."""
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


def floats(name: str, values: object) -> Floats:
    """A one-dimensional array of numbers."""
    try:
        array = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, not {values!r:.60}") from None
    if array.ndim != 1:
        raise InputError(f"{name} must have one dimension, not the shape {array.shape}")
    return array


def finite(name: str, values: object, *, least: float = -math.inf) -> Floats:
    """A one-dimensional array of finite numbers, none below `least`."""
    array = floats(name, values)
    bad = ~(np.isfinite(array) & (array >= least))
    if bad.any():
        bound = f" and at least {least:g}" if least > -math.inf else ""
        raise InputError(
            f"{name} must be finite{bound}, but value {bad.argmax() + 1} is {array[bad][0]:g}"
        )
    return array


def within(name: str, value: float, low: float, high: float = math.inf) -> float:
    """A finite number from `low` to `high`."""
    if not (_is_finite(value) and low <= value <= high):
        span = f"from {low:g} to {high:g}" if high < math.inf else f"of at least {low:g}"
        raise InputError(f"{name} must be a number {span}, not {value}")
    return value


def whole_number(name: str, value: int, low: int, high: float = math.inf) -> int:
    """An integer from `low` to `high`."""
    within(name, value, low, high)
    if not isinstance(value, int | np.integer):
        raise InputError(f"{name} must be a whole number, with no decimal point, not {value}")
    return value


def positive(name: str, value: float) -> float:
    """A finite number above zero."""
    if not (_is_finite(value) and value > 0):
        raise InputError(f"{name} must be a positive number, not {value}")
    return value


def one_of(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices."""
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def band(name: str, ends: Sequence[float]) -> tuple[float, float]:
    """Two frequencies in Hz, the lower first."""
    if not (len(ends) == 2 and 0 <= ends[0] < ends[1] < math.inf):
        raise InputError(f"{name} must be two frequencies, the lower first, not {tuple(ends)}")
    return float(ends[0]), float(ends[1])


def reciprocal(values: Any) -> Any:
    """Q from 1/Q or the reverse, for a number or an array. 0 and infinity give each other."""
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / (np.asarray(values, dtype=float) + 0.0)  # + 0.0 turns −0 into 0


def rms(values: Array) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(np.square(values))))


def rows_to_columns(rows: Sequence[dict[str, Any]]) -> Columns:
    """A table from rows that all have the same keys."""
    if not rows:
        return {}
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def joined_tables(tables: Sequence[Columns]) -> Columns:
    """The rows of several tables with the same columns, one table after another."""
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _is_finite(value: object) -> bool:
    """Whether this is a finite number. Text and None are not, and raise no error."""
    return isinstance(value, int | float | np.integer | np.floating) and math.isfinite(value)
