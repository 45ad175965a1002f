"""Split a text file or a workbook into a header and rows of cells."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ..._base import MAX_ROWS, InputError, listing
from ..text import InputFile
from .headers import Vocabulary
from .numbers import is_number

Rows = Iterator[tuple[int, list[str]]]
"""Line numbers and cells."""

MAX_COLUMNS = 2_000
MAX_UNPACKED = 500_000_000
HEAD = 300
"""Lines searched for the header."""
DELIMITERS = ("\t", ";", "|", ",", " ")
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_COMMENT = ("#", "%", "!", "//")
_SHEET_ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!")


def is_comment(text: str, marks: tuple[str, ...] = ("#",)) -> bool:
    return text.startswith(marks) and not text.startswith(_SHEET_ERRORS)


@dataclass(frozen=True)
class Layout:
    """``header`` is None if the file has none. ``start`` is the line number of the first row."""

    header: list[str] | None
    start: int
    width: int
    score: tuple[float, ...]
    delimiter: str = ""


def split_lines(lines: Sequence[str], delimiter: str, start: int, name: str) -> Rows:
    """Rows from line number `start` on, without comments and empty rows."""
    number = start

    def content() -> Iterator[str]:
        nonlocal number
        for number, line in enumerate(islice(lines, start - 1, None), start):  # noqa: B007
            if "#" not in line or not is_comment(line.lstrip()):
                yield line + "\n"

    if delimiter == " ":
        for line in content():
            if cells := _split_words(line):
                yield number, cells
        return
    previous = start - 1
    try:
        for cells in csv.reader(content(), delimiter=delimiter, skipinitialspace=True):
            if number > previous + 1 and any(
                "\n" in c and c.count(delimiter) >= len(cells) - 1 > 0 for c in cells
            ):
                raise csv.Error("a quotation mark is not closed")
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield number, cells
            previous = number
    except csv.Error as error:
        raise InputError(f"{name}, line {previous + 1}: {error}. Check its quotes") from None


def _split_words(line: str) -> list[str]:
    if '"' not in line and "#" not in line:
        return line.split()
    cells = []
    for quoted, word in _WORD.findall(line):
        if is_comment(word):
            break
        cells.append(quoted or word)
    return cells


def text_layout(
    lines: Sequence[str], vocabulary: Vocabulary, named: Callable[[str], bool], name: str
) -> tuple[Layout, Rows]:
    """Try each delimiter, and keep the one that makes most sense of the header and the rows."""
    best: tuple[Layout, str] | None = None
    for delimiter in DELIMITERS:
        head = []
        for number, line in enumerate(lines[:HEAD], 1):
            bare = line.lstrip()
            commented = is_comment(bare, _COMMENT)
            try:
                row = next(
                    split_lines([bare.lstrip("#%!/") if commented else line], delimiter, 1, name)
                )
            except (StopIteration, InputError):
                continue
            head.append((number, _joined_units(row[1]) if delimiter == " " else row[1], commented))
        layout = _find_header(head, vocabulary, named)
        if best is None or layout.score > best[0].score:
            best = layout, delimiter
    assert best is not None
    return replace(best[0], delimiter=best[1]), split_lines(lines, best[1], best[0].start, name)


def commented_rows(lines: Sequence[str], layout: Layout) -> list[int]:
    """Comments that look like rows, since a name may start with # too."""
    found = []
    for number, line in enumerate(islice(lines, layout.start - 1, None), layout.start):
        if "#" in line and is_comment(line.lstrip()):
            cells = line.strip("# ").split(layout.delimiter.strip(" ") or None)
            found += (
                [number]
                if len(cells) == layout.width
                and is_number(cells[-1] if len(cells) < 3 else cells[-2])
                else []
            )
    return found


def _joined_units(cells: list[str]) -> list[str]:
    """``dist (km)`` is one header, even where spaces part the columns."""
    joined: list[str] = []
    for cell in cells:
        if joined and cell.startswith(("(", "[")) and not joined[-1].endswith((")", "]")):
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return joined


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def _find_header(
    head: list[tuple[int, list[str], bool]], vocabulary: Vocabulary, named: Callable[[str], bool]
) -> Layout:
    numbers = {n: sum(map(is_number, cells[:50])) for n, cells, _ in head}
    data = [(n, cells) for n, cells, commented in head if numbers[n] and not commented]
    widths = [len(cells) for _, cells in data]
    width = max(widths, key=widths.count, default=0)
    # Titles and a lone count come before the rows. A row that is merely short is not skipped.
    start = next((n for n, cells in data if len(_trimmed(cells)) > 1 or width == 1), HEAD)
    start = next(
        (n for n, c in data if n >= start and (len(c) == width or 2 * numbers[n] >= len(c))), start
    )
    found = sum(numbers[n] for n, _ in data[-20:])
    best = Layout(None, start, width, (0, 0, 0, found, 0))
    for i, (number, cells, commented) in enumerate(head):
        known = sum(1 for cell in cells if named(cell) or vocabulary.match(cell))
        if not (known or (not numbers[number] and not commented and number < start)):
            continue
        if numbers[number] and known < 2:
            continue
        header, after = [cell.strip() for cell in cells], number + 1
        if i + 1 < len(head) and _is_units(head[i + 1][1], vocabulary):
            units = head[i + 1][1]
            if len(_trimmed(units)) <= len(header) <= len(units):
                header = [
                    f"{h} ({u.strip(' ()[]')})" if vocabulary.is_unit(u) else h
                    for h, u in zip(header, units, strict=False)
                ]
                after = head[i + 1][0] + 1
        below = [row for n, row in data if n >= after][:20]
        fit = sum(
            len(_trimmed(row)) <= len(header) <= len(row) + header[-1:].count("") for row in below
        ) / max(len(below), 1)
        if not known and fit <= 0.5:
            continue
        # A header that rows come before is a remark, or a repeat of the real one.
        leads = not any(n < number and len(row) == width > 1 and numbers[n] > 1 for n, row in data)
        score = (known > 0 and leads and fit > 0.5, known * leads, fit > 0.5, found, number * leads)
        if leads and score > best.score:
            best = Layout(header, after, len(header), score)
    return best


def _is_units(cells: list[str], vocabulary: Vocabulary) -> bool:
    filled = [cell for cell in cells if cell.strip(" -–()[]")]
    return 2 * sum(map(vocabulary.is_unit, filled)) > len(filled) and not any(map(is_number, cells))


def workbook_layout(
    source: InputFile, vocabulary: Vocabulary, named: Callable[[str], bool], sheet: str | None
) -> tuple[Layout, Rows]:
    import openpyxl

    def unreadable(error: Exception) -> InputError:
        return InputError(f"{source.name} is no readable xlsx workbook ({error}). Save it as CSV")

    def rows(title: str, start: int = 1) -> Rows:
        page = book[title]
        page.reset_dimensions()
        try:
            for number, cells in enumerate(page.iter_rows(min_row=start), start):
                if number > MAX_ROWS:
                    raise InputError(f"{source.name} has over {MAX_ROWS:,} rows, the limit")
                if texts := _trimmed([_cell_text(cell) for cell in cells[: MAX_COLUMNS + 1]]):
                    yield number, texts
        except InputError:
            raise
        except Exception as error:  # openpyxl raises many kinds on a damaged file
            raise unreadable(error) from None

    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            unpacked = sum(item.file_size for item in archive.infolist())
        if unpacked > MAX_UNPACKED:
            raise ValueError(f"it unpacks to over {MAX_UNPACKED / 1e6:g} MB, the limit")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(
                io.BytesIO(source.content), read_only=True, data_only=True
            )
    except Exception as error:
        raise unreadable(error) from None
    titles = [page.title for page in book.worksheets]
    if sheet is not None and sheet not in titles:
        raise InputError(f"{source.name} has no sheet {sheet!r}. It has: {listing(titles)}")
    layouts = {}
    for title in titles if sheet is None else [sheet]:
        head = list(islice(rows(title), HEAD))
        width = max((len(cells) for _, cells in head), default=0)
        padded = [
            (n, [c[0].lstrip("#"), *c[1:], *[""] * (width - len(c))], is_comment(c[0]))
            for n, c in head
        ]
        layouts[title] = _find_header(padded, vocabulary, named)
    ranked = sorted(layouts, key=lambda title: layouts[title].score, reverse=True)
    if not ranked:
        raise InputError(f"{source.name} has no sheets")
    if (
        len(ranked) > 1
        and layouts[ranked[1]].score[:2] >= min(layouts[ranked[0]].score[:2], (1, 2))
        and layouts[ranked[1]].width
    ):
        raise InputError(f"{source.name} has the sheets {listing(titles)}. Choose one with --sheet")
    layout = layouts[ranked[0]]
    return layout, (
        (number, cells + [""] * (layout.width - len(cells)))
        for number, cells in rows(ranked[0], layout.start)
        if not is_comment(cells[0])
    )


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # a station shown as 041
    if isinstance(value, float) and re.fullmatch(r"-?\d{1,3}\.\d{3}", repr(value)):
        return f"{value!r}0"  # a true number, never a thousands mark
    return str(value)
