"""What a format is given, which is a file's text, and what it has to provide."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...._base import Columns, Floats
from ...._errors import InputError
from ...tables.numbers import is_number, to_number

USUAL_ORDER = ("vp_km_s", "vs_km_s", "density_g_cm3", "qp", "qs")
"""The order in which most programs give a layer's properties, after its depth or thickness."""

_LARGEST_NUMBER = 1e30
"""No property of a layer comes near this, and products of smaller numbers cannot overflow."""


class ModelRow(NamedTuple):
    """The words of one line, without any comment, and that line's number from 1."""

    line: int
    words: list[str]


@dataclass(eq=False)
class ModelText:
    """A model file's name and lines. A format adds to ``notes`` what it assumes."""

    name: str
    lines: list[str]
    notes: list[str] = field(default_factory=list)

    @cached_property
    def suffix(self) -> str:
        """The end of the file's name in lower case, such as ".nd"."""
        return Path(self.name).suffix.lower()

    @cached_property
    def rows(self) -> list[ModelRow]:
        """The lines that hold anything besides a comment."""
        words_by_line = (re.split(r"#|//", line)[0].split() for line in self.lines)
        return [ModelRow(line, words) for line, words in enumerate(words_by_line, 1) if words]

    @cached_property
    def numeric_rows(self) -> list[ModelRow]:
        """The rows that hold nothing but numbers."""
        return [row for row in self.rows if all_numbers(row.words)]

    @property
    def title_count(self) -> int:
        """How many rows hold something besides numbers."""
        return len(self.rows) - len(self.numeric_rows)

    def rows_after(self, line: int) -> list[ModelRow]:
        """The rows below this line number."""
        return [row for row in self.rows if row.line > line]

    def columns(self, rows: Sequence[ModelRow], *, least: int, most: int) -> Floats:
        """The leading numbers of these rows, with one array for each column.

        There are as many columns as every row has, but from `least` to `most`.
        """
        if not rows:
            raise InputError(f"{self.name} has no layers")
        width = max(least, min(most, *(len(row.words) for row in rows)))
        for line, words in rows:
            for word in words[:width]:
                if not is_number(word):
                    raise InputError(f"{self.name}, line {line}: {word!r} is not a number")
            if len(words) < width:
                raise InputError(f"{self.name}, line {line}: it needs {least} numbers")
        values = np.array([[to_number(word) for word in row.words[:width]] for row in rows], float)
        too_large = ~(np.abs(values) < _LARGEST_NUMBER).all(axis=1)
        if too_large.any():
            line = rows[too_large.argmax()].line
            raise InputError(f"{self.name}, line {line}: a number is not finite")
        return values.T


@dataclass(frozen=True, kw_only=True)
class ModelFormat:
    """How to recognise and read one format. With neither test, it is read only when asked for.

    Attributes
    ----------
    name
        What the user gives as the format. It is None for a reading that can only be detected.
    label
        What a note calls the format.
    read
        Gives the columns of a `VelocityModel`, in our units.
    has_signature
        Whether a file has a keyword or a structure that only this format has.
    has_shape
        Whether a file's numbers are laid out as in this format. It is asked only if no format
        finds its signature, and the file is not a table with a header.
    suffix
        An end of a file's name which shows that the file is not a table, whatever its title says.
    """

    name: str | None
    label: str
    read: Callable[[ModelText], Columns]
    has_signature: Callable[[ModelText], bool] | None = None
    has_shape: Callable[[ModelText], bool] | None = None
    suffix: str | None = None


def all_numbers(words: Iterable[str]) -> bool:
    return all(map(is_number, words))


def in_usual_order(columns: Iterable[Floats]) -> Columns:
    """Name the columns by `USUAL_ORDER`. The last ones may be absent."""
    return dict(zip(USUAL_ORDER, columns, strict=False))
