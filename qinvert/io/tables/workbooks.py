"""Find the table in an xlsx workbook, and give its cells as text."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from itertools import islice
from typing import TYPE_CHECKING

from ..._base import MAX_ROWS, listing
from ..._errors import InputError
from ..._notes import Note
from ..text import InputFile
from .layout import (
    HEAD_LINES,
    MAX_COLUMNS,
    HeadLine,
    KnownHeaders,
    Layout,
    Rows,
    find_layout,
    is_comment,
    without_trailing_blanks,
)

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell.read_only import ReadOnlyCell

MAX_UNPACKED_BYTES = 500_000_000
"""An xlsx file is a zip archive, and a small one could unpack to more than the memory holds."""

_XLSX_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
"""An xlsx file with a password starts in this way too."""
_CONVINCING_HEADER = (True, 2)
"""The start of a `LayoutScore`: a header that fits its rows, and has two known names."""


def is_workbook(source: InputFile) -> bool:
    """Whether the file is a workbook, of a kind that can be read or not."""
    return source.content.startswith((_XLSX_SIGNATURE, _XLS_SIGNATURE))


def read_workbook(
    source: InputFile, known: KnownHeaders, sheet: str | None, *, has_option: bool
) -> tuple[Layout, Rows]:
    """The layout and rows of `sheet`, or else of the one sheet that holds such a table.

    `has_option` says whether the user can choose this file's sheet, so that messages may ask
    for it.
    """
    book = _open_workbook(source)
    titles = [worksheet.title for worksheet in book.worksheets]
    if sheet is not None:
        if sheet not in titles:
            raise InputError(f"{source.name} has no sheet {sheet!r}. It has: {listing(titles)}")
        titles = [sheet]
    if not titles:
        raise InputError(f"{source.name} has no sheets")

    layouts = {title: _sheet_layout(_rows(book, title, source.name), known) for title in titles}
    title = _sheet_with_table(layouts)
    if title is None:
        raise InputError(
            Note("workbook_sheet_unclear", file=source.name, sheets=titles, has_option=has_option)
        )
    layout = layouts[title]
    rows = (
        (number, _padded(cells, layout.width))
        for number, cells in _rows(book, title, source.name, layout.first_line)
        if not is_comment(cells[0])
    )
    return layout, rows


def _open_workbook(source: InputFile) -> Workbook:
    if source.content.startswith(_XLS_SIGNATURE):
        raise InputError(f"{source.name} is an old or protected workbook. Save it as xlsx or CSV")

    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            unpacked_bytes = sum(item.file_size for item in archive.infolist())
        if unpacked_bytes > MAX_UNPACKED_BYTES:
            raise ValueError(
                f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB"
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they concern styles, which are not read
            return openpyxl.load_workbook(
                io.BytesIO(source.content), read_only=True, data_only=True
            )
    except Exception as error:  # openpyxl raises many kinds on a damaged file
        raise _unreadable(source.name, error) from None


def _unreadable(name: str, error: Exception) -> InputError:
    return InputError(f"{name} is not a readable xlsx workbook ({error}). Save it as CSV")


def _rows(book: Workbook, title: str, name: str, first_line: int = 1) -> Rows:
    """The rows of one sheet that are not empty."""
    worksheet = book[title]
    worksheet.reset_dimensions()  # some programs store a wrong size, which would cut the table
    try:
        for number, cells in enumerate(worksheet.iter_rows(min_row=first_line), first_line):
            if number > MAX_ROWS:
                raise InputError(f"{name} has more than the limit of {MAX_ROWS:,} rows")
            # One column beyond the limit is kept, so that the reader sees that it is passed.
            texts = without_trailing_blanks([_cell_text(cell) for cell in cells[: MAX_COLUMNS + 1]])
            if texts:
                yield number, texts
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds on a damaged file
        raise _unreadable(name, error) from None


def _sheet_layout(rows: Rows, known: KnownHeaders) -> Layout:
    first_rows = list(islice(rows, HEAD_LINES))
    width = max((len(cells) for _, cells in first_rows), default=0)
    head = []
    for number, (first_cell, *other_cells) in first_rows:
        cells = _padded([first_cell.lstrip("#"), *other_cells], width)
        head.append(HeadLine(number, cells, commented=is_comment(first_cell)))
    return find_layout(head, known)


def _sheet_with_table(layouts: Mapping[str, Layout]) -> str | None:
    """The title of the best sheet, or None if a second one could be meant as well."""
    best, *others = sorted(layouts, key=lambda title: layouts[title].score, reverse=True)
    if others:
        # The second sheet is a rival if its header is as good as the best, or good in itself.
        second = layouts[others[0]]
        if second.width and second.score[:2] >= min(layouts[best].score[:2], _CONVINCING_HEADER):
            return None
    return best


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _cell_text(cell: ReadOnlyCell) -> str:
    """A cell's value, as text that the number parser cannot misread."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # a station that is shown as 041
    if isinstance(value, float) and re.fullmatch(r"-?\d{1,3}\.\d{3}", repr(value)):
        return f"{value!r}0"  # a fourth decimal shows that 1.234 is not a thousand and more
    return str(value)
