"""A table as it was read: its columns are found by role, as text or as numbers in our units."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ..._base import TEXT, Array, Bools, Floats, Ints, counted, listing
from ..._errors import InputError
from ..._notes import Note
from .headers import Vocabulary, compact, without_brackets
from .numbers import FORMULA_WITHOUT_VALUE, decimal_marks, may_be_thousands, to_number

OptionSet = Literal["table", "model", "stations", "none"]
"""Which options the user has to say how a table is read. Messages suggest only those.

The main "table" of a command has ``columns``, ``names``, ``encoding`` and ``sheet``. A "model" has
its own ``columns`` and ``names``, and "stations" have ``stations_names``.
"""

# Limits that keep a message short.
_ROWS_LISTED = 8
_HEADERS_LISTED = 30
_CHARACTERS_QUOTED = 40

_DECIMAL_MARK_SAMPLE_ROWS = 200
"""Enough rows to show which decimal mark a table uses."""


class ColumnPlace(NamedTuple):
    """The index of a column, and the unit that was stated for it."""

    column: int
    unit: str | None


@dataclass(eq=False)
class InputTable:
    """The cells of a table, with the notes and warnings that reading them gives.

    ``cells`` has one array a column. ``lines`` has each row's line number, and is None for a table
    in memory. ``places`` has the columns that could hold each role. ``role in table`` says whether
    there is any. ``chosen_roles`` are those that the user gave a column.
    """

    name: str
    header: list[str]
    cells: list[Array]
    lines: Ints | None
    vocabulary: Vocabulary
    option_set: OptionSet = "table"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: list[dict[str, str]] = field(default_factory=list)
    delimiter: str = ""
    places: dict[str, list[ColumnPlace]] = field(default_factory=dict)
    chosen_roles: set[str] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.cells[0])

    def __contains__(self, role: str) -> bool:
        return role in self.places

    # Finding columns

    def assign_roles(self, chosen: Mapping[str, str]) -> None:
        """Find each role's columns: first those that the user chose, then by their headers."""
        for name, header in chosen.items():
            self._assign_chosen(name, header)
        self.chosen_roles, chosen_columns = set(self.places), self._assigned_columns()
        for second_choice in (False, True):
            settled_roles = set(self.places)
            for column, header in enumerate(self.header):
                meaning = self.vocabulary.match(header)
                if meaning is None or meaning.role in settled_roles or column in chosen_columns:
                    continue
                if self.vocabulary.is_second_choice(header) == second_choice:
                    place = ColumnPlace(column, meaning.unit)
                    self.places.setdefault(meaning.role, []).append(place)

    def _assign_chosen(self, name: str, header: str) -> None:
        """Give the column `header` the role, and perhaps the unit, that `name` states."""
        meaning = self.vocabulary.match(name)
        if meaning is None:
            roles = list(self.vocabulary.roles)
            raise InputError(
                Note("chosen_role_unknown", name=name, roles=roles, option_set=self.option_set)
            )
        role, unit = meaning
        column = self._column_headed(header)
        # A name in our own unit only picks the column, so a unit in the header still counts.
        if unit is None or self.vocabulary.roles[role].units[unit] == 1:
            unit = self.vocabulary.unit_in(self.header[column], role) or unit
        self.places[role] = [ColumnPlace(column, unit)]

    def _column_headed(self, header: str) -> int:
        """The one column with exactly this header, or else with a like spelling."""
        columns = [i for i, own in enumerate(self.header) if own == header]
        if not columns:
            columns = [i for i, own in enumerate(self.header) if compact(own) == compact(header)]
        if len(columns) != 1:
            raise InputError(
                f"{self.name} has {len(columns) or 'no'} columns named {header!r}. "
                f"Its columns are: {listing(self.header, _HEADERS_LISTED)}"
            )
        return columns[0]

    def _assigned_columns(self) -> set[int]:
        return {place.column for places in self.places.values() for place in places}

    def place(self, role: str) -> ColumnPlace:
        """The column that holds a role. It is an error if there is none, or more than one."""
        if role not in self.places:
            raise self.missing_column(role)
        places = self.places[role]
        if len(places) > 1:
            headers = [self.header[place.column] for place in places]
            raise InputError(Note("columns_share_a_role", headers=headers, **self.about(role)))
        return places[0]

    def title(self, role: str) -> str:
        """The header of a role's column, as the table spells it."""
        return self.header[self.place(role).column]

    def unit(self, role: str) -> str | None:
        """The unit that was stated for a role's column."""
        return self.place(role).unit

    def is_second_choice(self, role: str) -> bool:
        """Whether a role has its column only by a spelling that may well mean something else."""
        headers = (self.header[place.column] for place in self.places[role])
        return role not in self.chosen_roles and all(map(self.vocabulary.is_second_choice, headers))

    @contextmanager
    def unless_unreadable(self, role: str) -> Iterator[None]:
        """Leave a second choice unused, with a warning, if reading it in this block fails."""
        try:
            yield
        except InputError as error:
            if not self.is_second_choice(role):
                raise
            del self.places[role]
            self.warnings.append(Note("column_not_read", role=role, reason=str(error)))

    # Reading columns

    def text(self, role: str) -> Array:
        """A role's values as text, which is empty where blank."""
        self._refuse_formulas(self.place(role).column)
        return self.column_text(self.place(role).column)

    def column_text(self, index: int) -> Array:
        cells = self.cells[index]
        if cells.dtype.kind == "f":
            return np.array([_float_as_name(value) for value in cells.tolist()], dtype=TEXT)
        return cells.astype(TEXT)

    def numbers(self, role: str) -> Floats:
        """A role's values in our units, which are NaN where blank."""
        column, unit = self.place(role)
        values = self.column_numbers(column)
        factor = self.vocabulary.roles[role].units[unit] if unit else 1.0
        if factor == 1:
            return values
        note = Note("column_unit_converted", header=self.header[column], role=role, unit=unit)
        if note not in self.notes:
            self.notes.append(note)
        if factor == 1e-3:
            # 0.001 is not exact in binary. Dividing gives the same float as typing the value in km.
            return values / 1000
        return values * factor

    def complete(self, role: str) -> Floats:
        """A role's values in our units, none of which may be missing."""
        values = self.numbers(role)
        self.refuse(role, ~np.isfinite(values), "must be a finite number")
        return values

    def column_numbers(self, index: int) -> Floats:
        """A column's values as they are written, with no change of unit."""
        cells = self.cells[index]
        if cells.dtype.kind in "fiu":
            return cells.astype(float)
        values = _plain_numbers(cells)
        if values is None:
            self._refuse_formulas(index)
            parsed = [to_number(cell) for cell in cells.tolist()]
            if None in parsed:
                bad = np.array([value is None for value in parsed])
                raise self.error(index, bad, "is not a number. Correct it, or leave it blank")
            values = np.array(parsed, dtype=float)
            self._refuse_ambiguous_mark(index, ",")
        self._refuse_ambiguous_mark(index, ".")
        return values

    def _refuse_formulas(self, index: int) -> None:
        cells = self.cells[index]
        if cells.dtype == TEXT and (cells == FORMULA_WITHOUT_VALUE).any():
            raise InputError(
                f"{self.name}, {self.where(cells == FORMULA_WITHOUT_VALUE)}: the column "
                f"{self.header[index]!r} has formulas whose values are not stored in the workbook. "
                "Open it in a spreadsheet program, let it calculate, and save it again"
            )

    def _refuse_ambiguous_mark(self, index: int, mark: str) -> None:
        """Refuse 1,234 unless the table shows that a comma is its decimal mark; likewise 1.234."""
        samples = (cells[:_DECIMAL_MARK_SAMPLE_ROWS] for cells in self.cells if cells.dtype == TEXT)
        marks_in_table = decimal_marks(cell for sample in samples for cell in sample)
        # Spreadsheets write semicolons in the countries where the decimal mark is a comma.
        may_use_commas = "," in marks_in_table or self.delimiter == ";"
        if marks_in_table == {mark} or (mark == "." and not may_use_commas):
            return
        cells = self.cells[index].tolist()
        ambiguous = np.array([may_be_thousands(cell, mark) for cell in cells])
        if ambiguous.any() and decimal_marks(cells) != {mark}:
            raise self.error(
                index,
                ambiguous,
                f"is ambiguous, because its {mark!r} may separate decimals or thousands. "
                "Write it without that mark, or with a fourth decimal",
            )

    # Saying what is wrong

    def refuse(self, role: str, bad: Bools, why: str) -> None:
        """Raise an error if any row is `bad`. `why` ends a sentence that starts with the value."""
        if np.any(bad):
            raise self.error(self.place(role).column, bad, why)

    def error(self, index: int, bad: Bools, why: str) -> InputError:
        """The error that `refuse` raises, for a column that is given by its index."""
        return InputError(f"{self._first_cell(index, bad)} {why}")

    def refuse_unit(self, role: str, bad: Bools, unit: str) -> None:
        """Refuse values that are too large for our unit. `unit` is the one that they may be in."""
        if np.any(bad):
            note = Note(
                "value_suggests_another_unit",
                cell=self._first_cell(self.place(role).column, bad),
                header=self.title(role),
                role=role,
                unit=unit,
                role_in_unit=re.sub("_(km_s|km|s)$", "_" + unit.replace("/", "_"), role),
                option_set=self.option_set,
            )
            raise InputError(note)

    def refuse_unknown_unit(self, role: str) -> None:
        """Refuse a header such as "depth (leagues)", which would otherwise be passed over."""
        if role in self.places:
            return
        assigned = self._assigned_columns()
        for column, header in enumerate(self.header):
            name = without_brackets(header)
            if column in assigned or name == header or self.vocabulary.is_second_choice(name):
                continue
            meaning = self.vocabulary.match(name)
            if meaning and meaning.role == role and self.vocabulary.roles[role].units:
                raise InputError(Note("column_unit_unknown", header=header, **self.about(role)))

    def missing_column(self, role: str) -> InputError:
        """The error for a role that no column has."""
        self.refuse_unknown_unit(role)
        return InputError(Note("column_missing", headers=self.header, **self.about(role)))

    def about(self, role: str) -> dict[str, str]:
        """The values that a note needs, to ask the user about a role's column."""
        return {"file": self.name, "role": role, "option_set": self.option_set}

    def about_rows(self, rows: Bools) -> dict[str, object]:
        """The values that a note needs, to name some rows."""
        return rows_for_note(self.row_numbers(rows)) | {"in_file": self.lines is not None}

    def row_numbers(self, rows: Bools) -> Ints:
        """The line numbers of some rows, or their positions from 1 in a table in memory."""
        return np.flatnonzero(rows) + 1 if self.lines is None else self.lines[rows]

    def where(self, rows: Bools) -> str:
        """Some rows as an error names them: "lines 2, 3", or "rows 1, 2" in a table in memory."""
        numbers = self.row_numbers(rows)
        noun = "row" if self.lines is None else "line"
        plural = "s" if len(numbers) > 1 else ""
        return f"{noun}{plural} {listing(numbers)}"

    def _first_cell(self, index: int, bad: Bools) -> str:
        """The place and the value of the first bad cell, with a count of the others."""
        first = int(bad.argmax())
        place = self.where(np.arange(len(bad)) == first)
        if bad.sum() > 1:
            place += f" ({counted(int(bad.sum()) - 1, 'more row')} too)"
        value = str(self.cells[index][first])[:_CHARACTERS_QUOTED]
        return f"{self.name}, {place}, column {self.header[index]!r}: {value!r}"


def rows_for_note(numbers: Sequence[int] | Ints) -> dict[str, object]:
    """The values with which a note names rows: their count, and only the first few numbers."""
    return {"count": len(numbers), "first_numbers": [int(n) for n in numbers[:_ROWS_LISTED]]}


def _plain_numbers(cells: Array) -> Floats | None:
    """The values, if NumPy can read them all. That is many times quicker than `to_number`."""
    if (np.strings.find(cells, "_") >= 0).any():  # NumPy would take the typo 1_0 for 10
        return None
    try:
        return cells.astype(float)
    except ValueError:
        return None


def _float_as_name(value: float) -> str:
    """Station 41 is "41", though a DataFrame makes it 41.0 if its column has a gap."""
    if value % 1 == 0:
        return f"{value:.17g}"
    return "" if math.isnan(value) else repr(value)
