"""Match a header to rows that have another number of fields, or say that it cannot be done.

A mismatch shifts every later column, and the values under the wrong names are often believable.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from ..._errors import InputError
from ..._notes import Note
from .headers import compact
from .layout import (
    HEAD_LINES,
    WHITESPACE,
    KnownHeaders,
    Layout,
    Rows,
    split_lines,
    without_comment_mark,
    without_trailing_blanks,
)
from .numbers import to_number

_REMARK_HEADER = re.compile("(comment|remark|note|flag)s?|")
"""A last column with such a header, or with none, is often left out of the rows."""
_MOST_WORDS_IN_HEADER = 4
_EVEN_STEPS = ("top_km", "depth_km", "bottom_km", "thickness_km", "z", "frequency_hz")
_ROW_NAMES = "row_name"

Sample = list[tuple[int, list[str]]]

_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')


def fitted_to_rows(
    layout: Layout, lines: Sequence[str], known: KnownHeaders, *, name: str, option_set: str
) -> tuple[Layout, list[Note]]:
    """The layout with one header for each field of its rows, and a note if they did not match."""
    sample = _sample(layout, lines, name)
    if layout.header is None or not sample:
        return layout, []
    header, width = layout.header, _usual_width(sample)
    if width < len(header):
        joined = _joined_header(layout, lines, sample, known)
        if joined is not None:
            note = Note("header_words_joined", headers=[h for h in joined if h not in header])
            return replace(layout, header=joined, width=len(joined), header_as_split=header), [note]
        if _are_remarks(header[width:]) and not _joined_by_meaning(header, known)[1]:
            return layout, []
        rows = split_lines(lines, layout.delimiter, layout.first_line, name)
        if any(len(cells) >= len(without_trailing_blanks(header)) for _, cells in rows):
            return layout, []
        if not _may_be_shifted(header, sample, known, layout.delimiter):
            cells = next(cells for _, cells in sample if len(cells) == width)
            return layout, [Note("last_columns_empty", file=name, headers=header, cells=cells)]
    elif all(len(cells) == len(header) + 1 for _, cells in sample) and _fill_last_field(sample):
        if _start_with_row_names(header, sample, lines, known):
            wider = replace(
                layout, header=[_ROW_NAMES, *header], width=width, header_as_split=header
            )
            return wider, [Note("first_field_is_row_name")]
    else:
        return layout, []
    raise InputError(
        Note(
            "header_does_not_fit_rows",
            file=name,
            headers=header,
            cells=next(cells for _, cells in sample if len(cells) == width),
            option_set=option_set,
        )
    )


def fitted_to_names(
    layout: Layout, lines: Sequence[str], count: int, *, name: str, option_set: str
) -> Layout:
    """The layout for `count` names from the user, which describe the rows and not the header."""
    sample = _sample(layout, lines, name)
    if not sample:
        return layout
    if layout.header is None:
        # The rows of a model may end after any column, as they do in fk.
        if option_set == "model" and layout.delimiter == WHITESPACE:
            return replace(layout, width=max(len(cells) for _, cells in sample))
        return layout
    width = _usual_width(sample)
    if width > layout.width and _fill_last_field(sample):
        return replace(layout, width=width)
    if count <= width < layout.width:
        rows = split_lines(lines, layout.delimiter, layout.first_line, name)
        if all(len(cells) <= width or cells == layout.header for _, cells in rows):
            return replace(layout, width=width)
    return layout


def with_blank_cells(rows: Rows, layout: Layout, lines: Sequence[str], name: str) -> Rows:
    """The rows of a table of aligned columns, each with its blank cells in their places."""
    columns = None
    if layout.delimiter == WHITESPACE:
        sample_lines = [lines[number - 1] for number, _ in _sample(layout, lines, name)]
        columns = column_spans(sample_lines, layout.width)
    if columns is None:
        yield from rows
        return
    for number, cells in rows:
        if len(cells) < layout.width:
            cells = placed_cells(lines[number - 1], cells, columns)
        yield number, cells


def _sample(layout: Layout, lines: Sequence[str], name: str) -> Sample:
    rows = split_lines(lines, layout.delimiter, layout.first_line, name)
    return [row for row in islice(rows, HEAD_LINES) if row[1] != layout.header]


def _usual_width(sample: Sample) -> int:
    return Counter(len(cells) for _, cells in sample).most_common(1)[0][0]


def _are_remarks(headers: Sequence[str]) -> bool:
    return all(_REMARK_HEADER.fullmatch(compact(header)) for header in headers)


def _may_be_shifted(header: list[str], sample: Sample, known: KnownHeaders, delimiter: str) -> bool:
    """Whether short rows may lack another field than the last, so that a known column moves."""
    width = _usual_width(sample)
    rows = [cells for _, cells in sample if len(cells) == width]
    last_known = max((i for i, name in enumerate(header) if name in known), default=len(header))
    if last_known >= width:
        return True
    for column, (first, second) in enumerate(pairwise(header[: last_known + 1])):
        both = f"{first} {second}"
        if delimiter != WHITESPACE:  # one field, such as a date and time, may serve two names
            may_be_one = first not in known and any(" " in row[column].strip() for row in rows)
        else:
            may_be_one = both in known or first not in known or second not in known
        name = next((each for each in (both, second, first) if each in known), both)
        joined = [*header[:column], name, *header[column + 2 :]][:width]
        if may_be_one and _has_numbers(joined, rows, known):
            return True
    return False


# A header with spaces in its names


def _joined_header(
    layout: Layout, lines: Sequence[str], sample: Sample, known: KnownHeaders
) -> list[str] | None:
    """The header with some of its words joined, if their places or their meanings show which."""
    if layout.delimiter != WHITESPACE or layout.header is None:
        return None
    width = _usual_width(sample)
    columns = column_spans([lines[number - 1] for number, _ in sample], width)
    joined = None
    if columns is not None:
        joined = _joined_by_place(
            without_comment_mark(lines[layout.score.header_line - 1]), columns
        )
    if joined is not None:
        return joined if len(joined) < len(layout.header) else None
    joined, _ = _joined_by_meaning(layout.header, known)
    # Two unknown words in a row may be the one name, as in "Origin Time".
    has_other_pair = any(a not in known and b not in known for a, b in pairwise(joined))
    if len(joined) == width and not has_other_pair:
        return joined
    return None


def _joined_by_place(line: str, columns: Sequence[Span]) -> list[str] | None:
    """The words above each column, or None unless the header is aligned with the columns."""
    words = word_spans(line)
    remarks: list[str] = []
    while words and words[-1].start >= columns[-1].end and _are_remarks([line[slice(*words[-1])]]):
        remarks.insert(0, line[slice(*words.pop())])
    # A wider gap always separates two names. A single space does so only between two columns.
    names: list[Span] = []
    for index, word in enumerate(words):
        if names and word.start == names[-1].end + 1:
            both = Span(names[-1].start, word.end)
            if len(columns_under(both, columns)) <= 1:
                names[-1] = both
                continue
            if not columns_under(words[index - 1], columns):
                return None  # that word may as well start this name as end the one before
        names.append(word)
    if [columns_under(name, columns) for name in names] != [[i] for i in range(len(columns))]:
        return None
    # Text with single spaces throughout is not aligned, though it may look so by chance.
    if all(right.start == left.end + 1 for left, right in pairwise(names)):
        return None
    return [line[slice(*name)].strip('"') for name in names] + remarks


def _joined_by_meaning(header: list[str], known: KnownHeaders) -> tuple[list[str], bool]:
    """The header with "Event", "ID" as one name, and whether there were any such words.

    Words that are each known, as in "Event", "Depth", may as well be two names.
    """
    joined: list[str] = []
    words = list(header)
    while words:
        count = next(
            (
                count
                for count in range(min(_MOST_WORDS_IN_HEADER, len(words)), 1, -1)
                if " ".join(words[:count]) in known
                and not all(word in known or not word for word in words[:count])
            ),
            1,
        )
        joined.append(" ".join(words[:count]))
        del words[:count]
    return joined, len(joined) < len(header)


# R's write.table, which gives the row names no header


def _fill_last_field(sample: Sample) -> bool:
    """Whether the last fields are values, and not a comment or what follows a last delimiter."""
    if any("#" in cell for _, cells in sample for cell in cells[-2:]):
        return False
    return any(cells[-1].strip() for _, cells in sample)


def _start_with_row_names(
    header: list[str], sample: Sample, lines: Sequence[str], known: KnownHeaders
) -> bool:
    """Whether the field without a header is the first. It might also be the last."""
    rows = [cells for _, cells in sample]
    names = [cells[0] for cells in rows]
    if len(set(names)) < len(names) or not _has_numbers(header, [row[1:] for row in rows], known):
        return False
    if not _has_numbers(header, rows, known):
        return True
    # Unless they were set, row names count from 1. R quotes them, and never quotes a number.
    if all(lines[number - 1].startswith(f'"{cells[0]}"') for number, cells in sample):
        return all(name.isdigit() for name in names)
    are_counted = names == [str(number) for number in range(1, len(names) + 1)]
    # Events may be numbered in that way too, and a model may have a node at each kilometre.
    meaning = known.vocabulary.match(header[0])
    may_count = not _is_quantity(header[0], known) or (meaning and meaning.role in _EVEN_STEPS)
    return are_counted and len(names) > 2 and not may_count


def _has_numbers(header: list[str], rows: Sequence[list[str]], known: KnownHeaders) -> bool:
    """Whether each column that is named as a quantity holds numbers."""
    quantities = [column for column, name in enumerate(header) if _is_quantity(name, known)]
    return all(to_number(cells[column]) is not None for cells in rows for column in quantities)


def _is_quantity(header: str, known: KnownHeaders) -> bool:
    meaning = known.vocabulary.match(header)
    return meaning is not None and bool(known.vocabulary.roles[meaning.role].units)


# Aligned columns. Counting words fails where a name has a space in it, or a cell is blank. The
# places of the words still show which column each belongs to.


class Span(NamedTuple):
    """The characters of a line from ``start`` up to ``end``."""

    start: int
    end: int

    def overlaps(self, other: Span) -> bool:
        return self.start < other.end and other.start < self.end


def word_spans(line: str) -> list[Span]:
    """The place of each word, up to any comment."""
    spans = []
    for word in _WORD.finditer(line.expandtabs()):
        if word[0].startswith("#"):
            break
        spans.append(Span(*word.span()))
    return spans


def column_spans(lines: Sequence[str], width: int) -> list[Span] | None:
    """The place of each column in lines of `width` words, or None if they are not aligned."""
    rows = [spans for spans in map(word_spans, lines) if len(spans) == width]
    if not rows:
        return None
    columns = [
        Span(min(span.start for span in column), max(span.end for span in column))
        for column in zip(*rows, strict=True)
    ]
    if any(left.end >= right.start for left, right in pairwise(columns)):
        return None
    return columns


def columns_under(word: Span, columns: Sequence[Span]) -> list[int]:
    """The indices of the columns that a word overlaps."""
    return [index for index, column in enumerate(columns) if word.overlaps(column)]


def placed_cells(line: str, cells: list[str], columns: Sequence[Span]) -> list[str]:
    """The cells of a short row, with a blank in each column that it skips.

    They are returned as they are, unless each stands in a column of its own.
    """
    places = [columns_under(span, columns) for span in word_spans(line)]
    if len(places) != len(cells) or any(len(place) != 1 for place in places):
        return cells
    cell_in_column = {place[0]: cell for place, cell in zip(places, cells, strict=True)}
    if len(cell_in_column) != len(cells):
        return cells
    return [cell_in_column.get(column, "") for column in range(max(cell_in_column) + 1)]
