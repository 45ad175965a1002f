"""Split a table's lines into cells, and find its delimiter, its header and its first row."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from ..._errors import InputError
from .headers import Vocabulary, compact
from .numbers import FORMULA_WITHOUT_VALUE, is_number

Rows = Iterator[tuple[int, list[str]]]
"""The line number and the cells of each row."""

MAX_COLUMNS = 2_000
"""Room for a spectrum in each row. A wider file has most likely lost its line ends."""
HEAD_LINES = 300
"""The header is sought in this many lines, which leaves room for a long preamble."""

# Samples that are large enough to judge by, and keep the search quick.
_SAMPLE_ROWS = 20
_SAMPLE_CELLS = 50
_SPREADSHEET_ERRORS = (
    "#N/A",
    "#DIV/0!",
    "#VALUE!",
    "#REF!",
    "#NAME?",
    "#NUM!",
    "#NULL!",
    FORMULA_WITHOUT_VALUE,
)

WHITESPACE = " "
"""As a delimiter, this stands for any run of spaces and tabs."""
DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
"""The first wins a tie. Commas and spaces are last, since they also occur within cells."""

_HEAD_COMMENT_MARKS = ("#", "%", "!", "//")
"""Above the rows, those of MATLAB, Fortran and C count too. Among the rows only # does."""
_QUOTED_OR_BARE_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')


@dataclass(frozen=True)
class KnownHeaders:
    """The headers that are looked for: a vocabulary's, and those that the user named.

    ``named_by_user`` are spelt by `compact`.
    """

    vocabulary: Vocabulary
    named_by_user: Collection[str] = ()

    def __contains__(self, header: str) -> bool:
        if self.named_by_user and compact(header) in self.named_by_user:
            return True
        return self.vocabulary.match(header) is not None


class HeadLine:
    """One of the first lines of a table. A comment is included, since it may be the header."""

    def __init__(self, number: int, cells: list[str], *, commented: bool) -> None:
        self.number = number
        self.cells = cells
        self.commented = commented
        self.numeric_cells = sum(map(is_number, cells[:_SAMPLE_CELLS]))


class LayoutScore(NamedTuple):
    """How much sense a layout makes. Scores compare field by field, so the first counts most."""

    known_and_fits: bool = False
    known_headers: int = 0
    fits_rows: bool = False
    numeric_cells: int = 0
    header_line: int = 0  # of two equal candidates, the one nearer to the rows wins


@dataclass(frozen=True)
class Layout:
    """Where a table's rows start and how wide they are. ``header`` is None if there is none.

    ``header_as_split`` has the header's own cells, if they had to be fitted to the rows.
    """

    header: list[str] | None
    first_line: int
    width: int
    score: LayoutScore
    delimiter: str = ""
    header_as_split: list[str] | None = None


def is_comment(text: str, marks: tuple[str, ...] = ("#",)) -> bool:
    """Whether a line or a cell is a comment. A spreadsheet's #N/A is a value."""
    return text.startswith(marks) and not text.startswith(_SPREADSHEET_ERRORS)


def without_trailing_blanks(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def find_layout(head: Sequence[HeadLine], known: KnownHeaders) -> Layout:
    """Try each line as the header, and keep the best. Having no header is a candidate too."""
    rows = [line for line in head if line.numeric_cells and not line.commented]
    widths = [len(row.cells) for row in rows]
    usual_width = max(widths, key=widths.count, default=0)
    first_row = _first_row_number(rows, usual_width)
    numeric_cells = sum(row.numeric_cells for row in rows[-_SAMPLE_ROWS:])

    best = Layout(None, first_row, usual_width, LayoutScore(numeric_cells=numeric_cells))
    for index, line in enumerate(head):
        # A header that comes after a full row is a remark, or a repeat of the real header.
        if index and _is_full_row(head[index - 1], usual_width):
            break
        known_headers = sum(cell in known for cell in line.cells)
        if not _may_be_header(line, known_headers, first_row):
            continue
        header, first_line = _header_with_units(head, index, known.vocabulary)
        fits_rows = _fits_most_rows(header, [row for row in rows if row.number >= first_line])
        if not known_headers and not fits_rows:
            continue
        score = LayoutScore(
            known_and_fits=known_headers > 0 and fits_rows,
            known_headers=known_headers,
            fits_rows=fits_rows,
            numeric_cells=numeric_cells,
            header_line=line.number,
        )
        if score > best.score:
            best = Layout(header, first_line, len(header), score)
    return best


def _first_row_number(rows: Sequence[HeadLine], usual_width: int) -> int:
    """The line at which the data start, given all the lines that hold a number."""
    # A lone number before a wider table is a count of its rows.
    start = HEAD_LINES
    for row in rows:
        if len(without_trailing_blanks(row.cells)) > 1 or usual_width == 1:
            start = row.number
            break
    # A title may hold a year, but is mostly words. A row that is only short is not skipped.
    for row in rows:
        mostly_numbers = 2 * row.numeric_cells >= len(row.cells)
        if row.number >= start and (len(row.cells) == usual_width or mostly_numbers):
            return row.number
    return start


def _is_full_row(line: HeadLine, usual_width: int) -> bool:
    """Whether a line is surely data: it has the usual width and several numbers."""
    return not line.commented and line.numeric_cells > 1 and len(line.cells) == usual_width


def _may_be_header(line: HeadLine, known_headers: int, first_row: int) -> bool:
    if line.numeric_cells:
        # One known word among numbers may be a value, such as a station named "R".
        return known_headers >= 2
    return known_headers > 0 or (not line.commented and line.number < first_row)


def _header_with_units(
    head: Sequence[HeadLine], index: int, vocabulary: Vocabulary
) -> tuple[list[str], int]:
    """The header at `index`, joined with a line of units below it, and the next line's number."""
    header = [cell.strip() for cell in head[index].cells]
    if index + 1 < len(head):
        below = head[index + 1]
        if _is_line_of_units(below.cells, vocabulary) and _has_width(below.cells, len(header)):
            for column, unit in enumerate(below.cells[: len(header)]):
                if vocabulary.is_unit(unit):
                    header[column] += f" ({unit.strip(' ()[]')})"
            return header, below.number + 1
    return header, head[index].number + 1


def _is_line_of_units(cells: list[str], vocabulary: Vocabulary) -> bool:
    """Whether most of the filled cells are units, and none is a number."""
    filled = [cell for cell in cells if cell.strip(" -–()[]")]
    return 2 * sum(map(vocabulary.is_unit, filled)) > len(filled) and not any(map(is_number, cells))


def _has_width(cells: list[str], width: int) -> bool:
    """Whether there are `width` cells, followed by nothing but blank ones."""
    return len(without_trailing_blanks(cells)) <= width <= len(cells)


def _fits_most_rows(header: list[str], rows: Sequence[HeadLine]) -> bool:
    """Whether over half of the rows have one cell for each header."""
    # A delimiter at the end of the header makes a blank name, for which rows need no cell.
    fewest_cells = len(header) - header[-1:].count("")
    sample = rows[:_SAMPLE_ROWS]
    fitting = sum(
        len(without_trailing_blanks(row.cells)) <= len(header) and len(row.cells) >= fewest_cells
        for row in sample
    )
    return 2 * fitting > len(sample)


def text_layout(lines: Sequence[str], known: KnownHeaders, name: str) -> Layout:
    """Try each delimiter, and keep the one that makes most sense of the header and the rows."""
    layouts = [
        replace(find_layout(_head(lines, delimiter, name), known), delimiter=delimiter)
        for delimiter in DELIMITERS
    ]
    return max(layouts, key=lambda layout: layout.score)


def split_lines(lines: Sequence[str], delimiter: str, first_line: int, name: str) -> Rows:
    """The rows from line number `first_line` on, without comments and empty rows."""
    number = first_line

    def uncommented_lines() -> Iterator[str]:
        # The csv module never sees the comments, so the line number is kept here.
        nonlocal number
        for number, line in enumerate(islice(lines, first_line - 1, None), first_line):  # noqa: B007
            if "#" not in line or not is_comment(line.lstrip()):
                yield line + "\n"

    if delimiter == WHITESPACE:
        for line in uncommented_lines():
            cells = _split_words(line)
            if cells:
                yield number, cells
        return
    previous = first_line - 1
    try:
        for cells in csv.reader(uncommented_lines(), delimiter=delimiter, skipinitialspace=True):
            if number > previous + 1 and _cell_holds_a_row(cells, delimiter):
                raise csv.Error("a quotation mark is not closed")
            # Looking at the first cell alone settles nearly every row, and is quicker.
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield number, cells
            previous = number
    except csv.Error as error:
        raise InputError(f"{name}, line {previous + 1}: {error}. Check its quotes") from None


def commented_rows(lines: Sequence[str], layout: Layout) -> list[int]:
    """The line numbers of comments that look like rows, since a name may start with # too."""
    separator = None if layout.delimiter == WHITESPACE else layout.delimiter
    # The first cell would be the name, and the last of three or more may be a remark.
    numeric_column = -2 if layout.width >= 3 else -1
    numbers = []
    for number, line in enumerate(islice(lines, layout.first_line - 1, None), layout.first_line):
        if "#" in line and is_comment(line.lstrip()):
            cells = line.strip("# ").split(separator)
            if cells and len(cells) == layout.width and is_number(cells[numeric_column]):
                numbers.append(number)
    return numbers


def without_comment_mark(line: str) -> str:
    """A line above the rows with spaces for its comment mark, so that its words stay in place."""
    line = line.expandtabs()
    return line.lstrip().lstrip("".join(_HEAD_COMMENT_MARKS)).rjust(len(line))


def _head(lines: Sequence[str], delimiter: str, name: str) -> list[HeadLine]:
    """The first lines, each split on its own, so that a quote in a title spoils no other line."""
    head = []
    for number, line in enumerate(lines[:HEAD_LINES], 1):
        commented = is_comment(line.lstrip(), _HEAD_COMMENT_MARKS)
        if commented:
            line = line.lstrip().lstrip("".join(_HEAD_COMMENT_MARKS))
        try:
            _, cells = next(split_lines([line], delimiter, 1, name))
        except (StopIteration, InputError):  # it is empty, or cannot be split in this way
            continue
        if delimiter == WHITESPACE:
            cells = _join_units_to_names(cells)
        head.append(HeadLine(number, cells, commented=commented))
    return head


def _cell_holds_a_row(cells: list[str], delimiter: str) -> bool:
    """Whether a quoted cell runs over a line end and takes in a whole row's delimiters."""
    delimiters_in_row = len(cells) - 1
    return delimiters_in_row > 0 and any(
        "\n" in cell and cell.count(delimiter) >= delimiters_in_row for cell in cells
    )


def _split_words(line: str) -> list[str]:
    """Split at whitespace, up to any comment. Quoted words stay together."""
    if '"' not in line and "#" not in line:
        return line.split()
    cells = []
    for quoted, bare in _QUOTED_OR_BARE_WORD.findall(line):
        if is_comment(bare):
            break
        cells.append(quoted or bare)
    return cells


def _join_units_to_names(cells: list[str]) -> list[str]:
    """``dist (km)`` is one header, even where spaces separate the columns."""
    joined: list[str] = []
    for cell in cells:
        if joined and cell.startswith(("(", "[")) and not joined[-1].endswith((")", "]")):
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return joined
