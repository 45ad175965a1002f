"""Numbers as people and programs spell them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

BLANKS = frozenset(
    ["", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "--", "---", "."]
)
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?|[+-]?inf(inity)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([ ',.])\d{3})(?:\1\d{3})*(?!\1)[.,]\d+", re.ASCII)
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}([ ']\d{3})+", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | {"∞": "inf", "’": "'"})


def clean(text: str) -> str:
    """One spelling for signs, spaces and exponents, without a trailing comment."""
    if not text.isascii():
        text = re.sub(r"[⁰¹²³⁴-⁹]", "^", text)  # or 10² would become 102
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    if "#" in text[1:]:
        text = text[: text.index("#", 1)]
    return text.strip().lower()


def to_number(text: str) -> float | None:
    """The value, NaN for a blank, or None if this is no number. A lone comma is a decimal one."""
    text = clean(text)
    if text in BLANKS:
        return float("nan")
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", ".").replace("d", "e"))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    if _SPACED.fullmatch(text):
        return float(re.sub("[ ']", "", text))
    return None


def is_number(text: str) -> bool:
    value = to_number(text)
    return value is not None and value == value


def may_be_thousands(text: str, mark: str) -> bool:
    """Whether `mark` in this cell could part thousands as well as decimals, as in 1,234."""
    return mark in text and bool(_THOUSANDS.fullmatch(clean(text)))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells can only be using for decimals."""
    marks = set()
    for text in map(clean, cells):
        if _NUMBER.fullmatch(text) and not _THOUSANDS.fullmatch(text):
            marks |= set(text) & {".", ","}
    return marks
