"""VELEST's model file: a title, a block of P layers, and perhaps a block of S layers.

A block starts with its number of layers. Each layer has a velocity, the depth of its top and a
damping factor, which is not used here. Any line may end with a remark.
"""

from __future__ import annotations

import numpy as np

from ...._base import Columns, Floats
from ...._errors import InputError
from ....earth.layers import layer_of, layer_tops
from ...tables.numbers import is_number
from .base import ModelFormat, ModelText, all_numbers

_VELOCITY_OF_BLOCK = ("vp_km_s", "vs_km_s")
_NUMBERS_IN_LAYER = 3
_COUNT_DIGITS = 9
"""More than any count of layers has. Python refuses to convert thousands of digits."""


def _starts_with_block(text: ModelText) -> bool:
    rows = [row.words for row in text.rows_after(1)]
    if len(rows) < 2 or not _starts_with_numbers(rows[0], 1):
        return False
    count = _layer_count(rows[0][0])
    if not count:
        return False
    return all(_starts_with_numbers(words, _NUMBERS_IN_LAYER) for words in rows[1 : 1 + count])


def _starts_with_numbers(words: list[str], count: int) -> bool:
    """Whether there are exactly `count` numbers, before a remark or the end of the line."""
    if len(words) < count or not all_numbers(words[:count]):
        return False
    return len(words) == count or not is_number(words[count])


def _layer_count(word: str) -> int | None:
    if word.isascii() and word.isdigit():
        return int(word[:_COUNT_DIGITS])
    return None


def _read(text: ModelText) -> Columns:
    blocks = _blocks(text)
    own_tops_km = [layer_tops(text.name, depth_km) for _, depth_km in blocks]
    # P and S may have different layers, so the model is cut at the tops of both.
    top_km = np.unique(np.concatenate(own_tops_km))
    columns = {"top_km": top_km}
    for name, (velocity, _), own_top_km in zip(
        _VELOCITY_OF_BLOCK, blocks, own_tops_km, strict=False
    ):
        columns[name] = velocity[layer_of(own_top_km, top_km)]
    return columns


def _blocks(text: ModelText) -> list[Floats]:
    """The velocities and the depths of each block."""
    rows = text.rows_after(1)
    if not rows:
        raise InputError(f"{text.name} has no layers")
    blocks: list[Floats] = []
    while rows and len(blocks) < len(_VELOCITY_OF_BLOCK):
        count_row, *rows = rows
        count = _layer_count(count_row.words[0])
        if count is None or count > len(rows):
            raise InputError(
                f"{text.name}, line {count_row.line}: this should count the layers that follow"
            )
        blocks.append(text.columns(rows[:count], least=2, most=2))
        rows = rows[count:]
    return blocks


VELEST = ModelFormat(name="velest", label="VELEST", read=_read, has_signature=_starts_with_block)
