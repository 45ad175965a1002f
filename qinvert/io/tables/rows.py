"""Gather the rows of a file into columns of text."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..._base import MAX_ROWS, TEXT, Array, Ints, counted, listing
from ..._errors import InputError
from ..._notes import Note
from ..text import split_into_lines
from .layout import HEAD_LINES, MAX_COLUMNS, KnownHeaders, Rows, text_layout
from .table import rows_for_note
from .writing import unescape

MAX_TABLE_ENTRIES = 100_000_000
"""At 16 bytes for each cell of text, this is 1.6 GB."""

_CHUNK_ROWS = 20_000
"""Rows are turned into arrays a chunk at a time, so that few Python strings exist at once."""
_SUMMARY_LABELS = ("total", "totals", "grand total", "average")
"""How a spreadsheet's row of sums or means starts."""
_SUMMARY_INITIALS = "".join(label[0] + label[0].upper() for label in _SUMMARY_LABELS)
_LINE = re.compile(r".*\n")
_NO_ROW = re.compile(rf'\n[ \t,;|"]*+(?=[\s#]|\Z|(?i:{"|".join(_SUMMARY_LABELS)})\b)')
"""The start of an empty line, a comment or a summary."""
_ODD_QUOTES = re.compile(r'\n(?:[^"\n]*+"[^"\n]*+")*+[^"\n]*+"')


@dataclass(frozen=True, eq=False)
class TextColumns:
    """A file's header and columns, with the line number of each row."""

    header: list[str]
    cells: list[Array]
    lines: Ints
    warnings: list[str]


def gather_columns(
    rows: Rows,
    *,
    name: str,
    header: list[str],
    fewest_cells: int,
    header_in_file: list[str] | None = None,
    may_have_summaries: bool = True,
) -> TextColumns:
    """Collect the rows, apart from summaries and repeats of `header_in_file`.

    A row may end early, if it has at least `fewest_cells`. A file that qinvert wrote has no
    summaries, so "Total" is a name there like any other.
    """
    width = len(header)
    chunks_by_column: list[list[Array]] = [[] for _ in header]
    lines: list[int] = []
    short_lines: list[int] = []
    warnings: list[str] = []
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        kept = []
        for number, cells in chunk:
            if cells == header_in_file:
                continue
            if len(cells) > width and _only_a_comment_follows(cells, width):
                cells = cells[:width]
            if len(cells) != width:
                if not fewest_cells <= len(cells) < width:
                    raise _wrong_width(name, number, cells, width)
                if header[len(cells)]:  # nothing is missing if that column has no name
                    short_lines.append(number)
                cells += [""] * (width - len(cells))
            # This runs for every row, so the first letter is tested before the whole label.
            may_be_summary = may_have_summaries and cells[0][:1] in _SUMMARY_INITIALS
            if may_be_summary and _label(cells).lower() in _SUMMARY_LABELS:
                warnings.append(Note("summary_row_left_out", line=number, label=_label(cells)))
            elif cells != header_in_file:
                kept.append(cells)
                lines.append(number)
        _refuse_too_many(len(lines), width, name)
        for chunks, column in zip(chunks_by_column, zip(*kept, strict=True), strict=False):
            chunks.append(unescape(np.strings.strip(np.array(column, dtype=TEXT))))
    if not lines:
        raise InputError(f"{name} has a header but no rows")
    if short_lines:
        warnings.append(Note("last_fields_missing", file=name, **rows_for_note(short_lines)))
    return TextColumns(
        header=unescape(np.array(header, dtype=TEXT)).tolist(),
        cells=[np.concatenate(chunks) for chunks in chunks_by_column],
        lines=np.array(lines),
        warnings=warnings,
    )


def refuse_long_text(text: str, known: KnownHeaders, name: str) -> None:
    """Refuse a table over the limits before it is split, which takes far more time and memory.

    Only lines that are surely rows are counted here, so `gather_columns` has the last word.
    """
    line_ends = text.count("\n")
    if _is_within_limits(line_ends + 1, MAX_COLUMNS):
        return
    head = split_into_lines("".join(m[0] for m in islice(_LINE.finditer(text), HEAD_LINES)), name)
    layout = text_layout(head, known, name)
    rows = line_ends + 1 - (layout.first_line - 1)
    if _is_within_limits(rows, layout.width):
        return
    start = sum(len(line) + 1 for line in head[: layout.first_line - 1])
    rows -= sum(1 for _ in _NO_ROW.finditer(text, max(start - 1, 0)))
    if layout.header is not None:
        rows -= text.count("\n" + head[layout.score.header_line - 1], start - 1)
    if '"' in text:
        # A quoted cell may run over several lines.
        odd_lines = (match.end() for match in _ODD_QUOTES.finditer(text, max(start - 1, 0)))
        rows -= sum(text.count("\n", opens, next(odd_lines, len(text))) for opens in odd_lines)
    _refuse_too_many(rows, layout.width, name)


def _is_within_limits(rows: int, width: int) -> bool:
    return rows <= MAX_ROWS and rows * width <= MAX_TABLE_ENTRIES


def _refuse_too_many(rows: int, width: int, name: str) -> None:
    if not _is_within_limits(rows, width):
        raise InputError(
            f"{name} exceeds the limit of {MAX_ROWS:,} rows or {MAX_TABLE_ENTRIES:,} cells"
        )


def _label(cells: list[str]) -> str:
    return cells[0].strip(": ")


def _only_a_comment_follows(cells: list[str], width: int) -> bool:
    """Whether the cells beyond `width` are blank, or are pieces of a comment with delimiters."""
    if "#" in cells[width - 1]:
        return True
    before_comment = "".join(cells[width:]).split("#")[0]
    return not before_comment.strip()


def _wrong_width(name: str, number: int, cells: list[str], width: int) -> InputError:
    return InputError(
        f"{name}, line {number} has {counted(len(cells), 'field')} where {width} are expected: "
        f"{listing(map(repr, cells))}. Check its delimiters and decimal commas, or start a remark "
        "with #"
    )
