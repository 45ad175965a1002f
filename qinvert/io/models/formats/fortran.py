"""Layers in Fortran's fixed columns, which people also type with no regard to the columns.

The format F5.2 takes five characters. It puts the decimal point before the last two if there is
none, and reads blanks as 0. So ``  480    0`` is 4.8 and 0, and `` 6.1010.00`` is 6.1 and 10.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...._base import Floats
from ...._errors import InputError
from ...._notes import Note
from ....earth.velocity import VelocityModel
from ...tables.numbers import is_number
from ..sense import Sense, judge
from .base import ModelRow, ModelText

_FIELD = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)", re.ASCII)


def fixed_fields(line: str, *, width: int, decimals: int, count: int) -> list[str] | None:
    """The first fields of a line as plain numbers, or None if it does not keep to the columns."""
    fields = []
    for start in range(0, count * width, width):
        text = line[start : start + width].strip()
        if text and not _FIELD.fullmatch(text):
            return None
        fields.append(text if "." in text else f"{text or 0}e-{decimals}")
    return fields if line[:width].strip() else None


def layer_rows(
    text: ModelText, rows: Sequence[ModelRow], *, width: int, decimals: int, count: int = 2
) -> list[ModelRow]:
    """Rows that start with a velocity and a depth, each split in the way that it was meant.

    Two separate numbers with decimal points need no columns. Without the points they may be read
    in two ways, and the one that makes more sense is taken. If both make as much, they are taken as
    separate numbers, with a warning.
    """
    by_column, by_word = [], []
    for row in rows:
        fields = fixed_fields(text.lines[row.line - 1], width=width, decimals=decimals, count=count)
        has_points = row.numbers > 1 and all(re.search("[.,]", word) for word in row.words[:2])
        in_columns = row if fields is None or has_points else ModelRow(row.line, fields)
        by_column.append(in_columns)
        by_word.append(row if row.numbers > 1 else in_columns)
    if not rows or not all(len(row.words) > 1 and is_number(row.words[1]) for row in by_column):
        return by_column
    fixed, free = (text.columns(each, least=2, most=2) for each in (by_column, by_word))
    if np.array_equal(fixed, free):
        return by_column
    fixed_sense, free_sense = _sense(fixed), _sense(free)
    if fixed_sense != free_sense or fixed_sense == Sense.IMPOSSIBLE:
        return by_column if fixed_sense < free_sense else by_word
    first = int((fixed != free).any(axis=0).argmax())
    doubt = Note(
        "model_numbers_in_doubt",
        file=Path(text.name).name,
        line=rows[first].line,
        taken=free[:, first].tolist(),
        in_columns=fixed[:, first].tolist(),
    )
    text.notes.append(doubt)
    return by_word


def _sense(velocity_and_top: Floats) -> Sense:
    """The better sense that the layers make as Vp or as Vs."""
    velocity, top_km = velocity_and_top
    if (np.diff(top_km) <= 0).any():
        return Sense.IMPOSSIBLE
    try:
        as_p = VelocityModel(top_km, vp_km_s=velocity)
    except InputError:
        return Sense.IMPOSSIBLE
    return min(judge(as_p).sense, judge(VelocityModel(top_km, vs_km_s=velocity)).sense)
