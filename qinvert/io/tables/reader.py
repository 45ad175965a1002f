"""The one table reader: cells by column, found by role, as text or as numbers in our units."""

from __future__ import annotations

import re
import shlex
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from ..._base import MAX_ROWS, TEXT, Array, Bools, Columns, Floats, InputError, counted, listing
from ..text import InputFile, decode_lines, open_input
from .headers import Vocabulary, squeeze, without_brackets
from .layout import (
    MAX_COLUMNS,
    Layout,
    Rows,
    commented_rows,
    split_lines,
    text_layout,
    workbook_layout,
)
from .numbers import decimal_marks, may_be_thousands, to_number
from .writing import unescape

MAX_TABLE_ENTRIES = 100_000_000
_SUMMARIES = ("total", "totals", "grand total", "average")


@dataclass(eq=False)
class InputTable:
    """``lines`` is None for a table in memory. ``flag`` prefixes options in messages."""

    name: str
    header: list[str]
    cells: list[Array]
    lines: Array | None
    vocabulary: Vocabulary
    flag: str = "--"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: list[dict[str, str]] = field(default_factory=list)
    semicolons: bool = False
    found: dict[str, list[tuple[int, str | None]]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.cells[0])

    def __contains__(self, role: str) -> bool:
        return role in self.found

    def assign(self, chosen: Mapping[str, str]) -> None:
        """Find each role's columns: first those that the user named, then by their headers."""
        for name, header in chosen.items():
            if not (match := self.vocabulary.match(name)):
                raise InputError(
                    f"{self.flag}column: {name!r} is no column that can be read. "
                    f"Use one of {listing(self.vocabulary.roles, 30)}"
                )
            role, unit = match
            where = [i for i, h in enumerate(self.header) if h == header] or [
                i for i, h in enumerate(self.header) if squeeze(h) == squeeze(header)
            ]
            if len(where) != 1:
                raise InputError(
                    f"{self.name} has {len(where) or 'no'} columns named {header!r}. "
                    f"Its columns: {listing(self.header, 30)}"
                )
            # The native name only picks the column, so a unit in the header still counts.
            own = self.vocabulary.unit_in(self.header[where[0]], role)
            native = unit is None or self.vocabulary.roles[role].units[unit] == 1
            self.found[role] = [(where[0], own or unit if native else unit)]
        named = dict(self.found)
        taken = {places[0][0] for places in named.values()}
        for i, header in enumerate(self.header):
            match = self.vocabulary.match(header)
            if match and match[0] not in named and i not in taken:
                self.found.setdefault(match[0], []).append((i, match[1]))

    def place(self, role: str) -> tuple[int, str | None]:
        """The column that holds a role, and the unit that was stated for it."""
        if role not in self.found:
            self.refuse_odd_unit(role)
            raise InputError(
                f"{self.name} has no {role} column among {listing(self.header, 30)}. To mark "
                f"it, {self.advice(role)}"
            )
        if len(places := self.found[role]) > 1:
            names = " and ".join(repr(self.header[i]) for i, _ in places)
            raise InputError(
                f"{self.name}: {names} could each be {role}. Which is it? "
                f"To say so, {self.advice(role)}"
            )
        return places[0]

    def refuse_odd_unit(self, role: str) -> None:
        """A header that would name the role but for what its brackets hold is not passed over."""
        taken = {index for places in self.found.values() for index, _ in places}
        for index, header in enumerate(self.header if role not in self.found else ()):
            match = None if index in taken else self.vocabulary.match(without_brackets(header))
            if (
                header != without_brackets(header)
                and match
                and match[0] == role
                and self.vocabulary.roles[role].units
            ):
                raise InputError(
                    f"{self.name}: the unit of {header!r} is not known. If the column is {role}, "
                    f"in that unit, {self.advice(role, header)}"
                )

    def advice(self, name: str, header: str = "HEADER") -> str:
        """How the user can tell us that a column is `name`."""
        if self.flag in ("--", "--model-"):
            return f"give {self.flag}column {shlex.quote(f'{name}={header}')}"
        return f"head the column {name}" + (f", or give {self.flag}names" if self.flag else "")

    def refuse_unit(self, role: str, bad: Any, unit: str) -> None:
        """Refuse values that can only be in another unit: `unit` is the likely one."""
        name = re.sub("_(km_s|km|s)$", "_" + unit.replace("/", "_"), role)
        word = {"m": "metres (m)", "ms": "milliseconds (ms)"}.get(unit, unit)
        advice = self.advice(name, self.title(role))
        self.refuse(role, bad, f"is too large for {role}. If it is in {word}, {advice}")

    def title(self, role: str) -> str:
        return self.header[self.place(role)[0]]

    def unit(self, role: str) -> str | None:
        return self.place(role)[1]

    def text(self, role: str) -> Array:
        return self.column_text(self.place(role)[0])

    def column_text(self, index: int) -> Array:
        cells = self.cells[index]
        if cells.dtype.kind == "f":  # a DataFrame's whole numbers turn to floats beside a gap
            return np.array(
                [f"{v:.17g}" if v % 1 == 0 else "" if v != v else repr(v) for v in cells.tolist()],
                dtype=TEXT,
            )
        return cells.astype(TEXT)

    def numbers(self, role: str) -> Floats:
        """A role's values in our units, NaN where blank."""
        index, unit = self.place(role)
        factor = self.vocabulary.roles[role].units[unit] if unit else 1.0
        values = self.column_numbers(index)
        if factor == 1:
            return values
        note = f"{self.header[index]!r} is read as {role}, converted from {unit}."
        if note not in self.notes:
            self.notes.append(note)
        return values / 1000 if factor == 1e-3 else values * factor

    def column_numbers(self, index: int) -> Floats:
        cells = self.cells[index]
        if cells.dtype.kind in "fiu":
            return cells.astype(float)
        try:
            if (np.strings.find(cells, "_") >= 0).any():
                raise ValueError
            values = cells.astype(float)
        except ValueError:
            parsed = [to_number(cell) for cell in cells.tolist()]
            if None in parsed:
                bad = np.array([value is None for value in parsed])
                raise self.error(
                    index, bad, "is not a number. Correct it, or leave it blank"
                ) from None
            values = np.array(parsed, dtype=float)
            self._check_mark(index, ",")
        self._check_mark(index, ".")
        return values

    def _check_mark(self, index: int, mark: str) -> None:
        """Refuse 1,234 unless the table shows that a comma is its decimal mark; likewise 1.234."""
        marks = decimal_marks(c for col in self.cells if col.dtype == TEXT for c in col[:200])
        if marks == {mark} or (mark == "." and "," not in marks and not self.semicolons):
            return
        cells = self.cells[index].tolist()
        doubtful = np.array([may_be_thousands(cell, mark) for cell in cells])
        if doubtful.any() and decimal_marks(cells) != {mark}:
            why = f"is ambiguous: its {mark!r} may part decimals or thousands. Write it without one"
            raise self.error(index, doubtful, why + ", or with a fourth decimal")

    def where(self, rows: Bools) -> str:
        numbers = np.flatnonzero(rows) + 1 if self.lines is None else self.lines[rows]
        word = "row" if self.lines is None else "line"
        return f"{word}{'s' if len(numbers) > 1 else ''} {listing(numbers)}"

    def error(self, index: int, bad: Bools, why: str) -> InputError:
        first = np.arange(len(bad)) == bad.argmax()
        others = f" ({counted(int(bad.sum()) - 1, 'more row')} too)" if bad.sum() > 1 else ""
        value = str(self.cells[index][bad.argmax()])[:40]
        return InputError(
            f"{self.name}, {self.where(first)}{others}, column {self.header[index]!r}: "
            f"{value!r} {why}"
        )

    def refuse(self, role: str, bad: Any, why: str) -> None:
        if np.any(bad):
            raise self.error(self.place(role)[0], bad, why)

    def complete(self, role: str) -> Floats:
        """Numbers, none of which may be missing."""
        values = self.numbers(role)
        self.refuse(role, ~np.isfinite(values), "must be a finite number")
        return values


def read_table(
    data: Any,
    vocabulary: Vocabulary,
    *,
    columns: Mapping[str, str] | None = None,
    names: Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    flag: str = "--",
) -> InputTable:
    """Read a path, an opened `InputFile`, a DataFrame or a dict of arrays."""
    if hasattr(data, "keys"):
        table = _from_mapping(data, vocabulary)
    elif isinstance(data, InputFile | str) or hasattr(data, "__fspath__"):
        source = data if isinstance(data, InputFile) else open_input(data)
        wanted = {squeeze(header) for header in (columns or {}).values()}
        table = _from_file(source, vocabulary, wanted, names, encoding, sheet, flag)
    else:
        raise InputError(f"A table is a path, a DataFrame or a dict, not {type(data).__name__}")
    table.flag = flag
    table.assign(columns or {})
    return table


def _from_mapping(data: Any, vocabulary: Vocabulary) -> InputTable:
    header, cells = [], []
    for key, values in data.items():
        try:
            array = np.asarray(values)
        except ValueError:
            raise InputError(f"Column {key!r} must hold one value a row") from None
        if array.dtype.kind == "O":
            texts = [
                "" if v is None or (isinstance(v, float) and v != v) else str(v) for v in array.flat
            ]
            array = np.array(texts).reshape(array.shape)
        header.append(str(key))
        cells.append(
            array
            if array.dtype.kind in "fiu"
            else array.astype(str).astype(TEXT)
            if array.dtype != TEXT
            else array
        )
    shapes = {array.shape for array in cells if array.ndim}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1 or not shape[0]:
        sizes = listing(f"{h}: {c.size}" for h, c in zip(header, cells, strict=True))
        raise InputError(
            f"The table's columns must have the same number of rows, above 0 ({sizes})"
        )
    if shape[0] > MAX_ROWS:
        raise InputError(f"The table has over {MAX_ROWS:,} rows, the limit")
    cells = [array if array.ndim else np.repeat(array, shape[0]) for array in cells]
    return InputTable("The table", header, cells, None, vocabulary)


def _from_file(
    source: InputFile,
    vocabulary: Vocabulary,
    wanted: set[str],
    names: Sequence[str] | None,
    encoding: str | None,
    sheet: str | None,
    flag: str,
) -> InputTable:
    def named(header: str) -> bool:
        return bool(wanted) and squeeze(header) in wanted

    notes: list[str] = []
    if source.content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name} is an old or protected workbook. Save it as xlsx or CSV")
    if source.content.startswith(b"PK\x03\x04"):
        layout, rows = workbook_layout(source, vocabulary, named, sheet)
    else:
        lines, notes = decode_lines(source, encoding)
        layout, rows = text_layout(lines, vocabulary, named, source.name)
        if skipped := commented_rows(lines, layout):
            notes.append(
                f"Rows that start with # are comments, and are left out: lines {listing(skipped)}."
            )
    if not layout.width:
        raise InputError(f"{source.name} has no rows of numbers")
    if layout.width > MAX_COLUMNS:
        raise InputError(f"{source.name} has over {MAX_COLUMNS:,} columns, the limit")
    header = _header(source.name, layout, names, flag)
    table = InputTable(
        source.name, header, [], None, vocabulary, notes=notes, semicolons=layout.delimiter == ";"
    )
    table.inputs.append(source.fingerprint())
    needed = [i for i, h in enumerate(header) if vocabulary.match(h) or named(h)]
    _fill(table, rows, layout.header, max(needed, default=len(header) - 1) + 1)
    return table


def _header(name: str, layout: Layout, names: Sequence[str] | None, flag: str) -> list[str]:
    if names is None:
        if layout.header is None:
            raise InputError(
                f"{name} has {counted(layout.width, 'column')} and no header. "
                + (
                    f"Name them in order with {flag}names, parted by commas, with - "
                    "for a column to skip"
                    if flag
                    else "Add one"
                )
            )
        return layout.header
    if len(names) > layout.width:
        raise InputError(
            f"{flag}names gives {len(names)} names, but {name} has {layout.width} columns"
        )
    padded = [*names, *[""] * (layout.width - len(names))]
    return [
        f"column_{i}" if n.strip() in ("", "-", "_") else n.strip() for i, n in enumerate(padded, 1)
    ]


def _fill(table: InputTable, rows: Rows, own_header: list[str] | None, needed: int) -> None:
    """Gather rows into columns, a chunk at a time so that few strings live at once."""
    width, short, count = len(table.header), [], 0
    chunks: list[list[Array]] = [[] for _ in range(width)]
    lines = []
    while chunk := list(islice(rows, 20_000)):
        kept = []
        for number, cells in chunk:
            if len(cells) > width:
                cut = next(
                    (i for i, c in enumerate(cells) if "#" in c and i >= width - 1), len(cells)
                )
                if not "".join(cells[width : cut + 1]).split("#")[0].strip():
                    cells = cells[:width]
            if len(cells) != width:
                if not needed <= len(cells) < width:
                    raise InputError(
                        f"{table.name}, line {number} has {counted(len(cells), 'field')} where "
                        f"{width} are expected: {listing(map(repr, cells))}. Check its delimiters "
                        "and decimal commas, or start a remark with #"
                    )
                short += [number] if table.header[len(cells)] else []
                cells += [""] * (width - len(cells))
            if cells[0][:1] in "TAGtag" and cells[0].strip(": ").lower() in _SUMMARIES:
                table.warnings.append(
                    f"Line {number} is a {cells[0].strip(': ')!r} row, and is left out."
                )
            elif own_header is None or cells[0] != own_header[0] or cells != own_header:
                kept.append(cells)
                lines.append(number)
        count += len(kept)
        if count > MAX_ROWS or count * width > MAX_TABLE_ENTRIES:
            raise InputError(
                f"{table.name} exceeds the limit of {MAX_ROWS:,} rows or "
                f"{MAX_TABLE_ENTRIES:,} cells"
            )
        for parts, column in zip(chunks, zip(*kept, strict=True), strict=False):
            parts.append(unescape(np.strings.strip(np.array(column, dtype=TEXT))))
    if not count:
        raise InputError(f"{table.name} has a header but no rows")
    table.cells, table.lines = [np.concatenate(parts) for parts in chunks], np.array(lines)
    table.header = unescape(np.array(table.header, dtype=TEXT)).tolist()
    if short:
        table.warnings.append(
            f"{table.name}: the last fields are missing on lines {listing(short)}."
        )


def read_own_table(path: Any, numeric: Container[str] | None = None) -> Columns:
    """A CSV that qinvert wrote, with nothing guessed. By default every column holds numbers."""
    source = open_input(path)
    lines = decode_lines(source)[0]
    rows = split_lines(lines, ",", 1, source.name)
    table = InputTable(source.name, next(rows, (1, [""]))[1], [], None, Vocabulary({}))
    _fill(table, rows, None, len(table.header))
    return {
        name: np.where(cells == "", "nan", cells).astype(float)
        if numeric is None or name in numeric
        else cells
        for name, cells in zip(table.header, table.cells, strict=True)
    }
