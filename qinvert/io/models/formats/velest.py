"""VELEST's model file: a title, a block of P layers, and perhaps a block of S layers.

A block starts with its number of layers. Each layer has a velocity, the depth of its top and a
damping factor, which is not used here. Any line may end with a remark, and that of a block's first
layer usually names its phase. What follows the blocks is not read.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...._base import Columns, Floats
from ...._errors import InputError
from ...._notes import Note
from ....earth.layers import layer_of, layer_tops
from ....earth.velocity import SPEED_COLUMN
from .base import ModelFormat, ModelRow, ModelText
from .phases import fits_better_as_other, phase_named, phase_question

_LABEL = "VELEST"
_NUMBERS_IN_LAYER = (2, 3)
"""A blank damping is 0 to Fortran."""
_MOST_BLOCKS = 2
_USUAL_MOST_LAYERS = 100


class _Block(NamedTuple):
    velocity: Floats
    top_km: Floats
    phase_in_remark: str | None


def _has_shape(text: ModelText) -> bool:
    rows = text.rows_after(1)
    if len(rows) < 2 or rows[1].numbers not in _NUMBERS_IN_LAYER:
        return False
    # A count that is a little too large is a slip, which reading reports.
    return 0 < (rows[0].stated_count or 0) < max(len(rows), _USUAL_MOST_LAYERS)


def _read(text: ModelText, phase: str | None = None) -> Columns:
    """`phase` is that of the first block."""
    blocks = _blocks(text)
    phase = phase or _first_phase(text, blocks)
    # P and S may have different layers, so the model is cut at the tops of both.
    top_km = np.unique(np.concatenate([block.top_km for block in blocks]))
    columns = {"top_km": top_km}
    for block_phase, block in zip("PS" if phase == "P" else "SP", blocks, strict=False):
        columns[SPEED_COLUMN[block_phase]] = block.velocity[layer_of(block.top_km, top_km)]
    return columns


def _first_phase(text: ModelText, blocks: list[_Block]) -> str:
    """P, as VELEST has it, unless the file says S. The user is asked if the signs disagree."""
    velocity, top_km, in_remark = blocks[0]
    if len(blocks) == _MOST_BLOCKS:
        is_slower = velocity.max() < blocks[1].velocity.max()
        return "S" if in_remark == "S" and is_slower else "P"
    phase, file = in_remark or "P", Path(text.name).name
    says_s_too = (
        phase == "P"
        and phase_named(text.lines[0]) == "S"
        and not fits_better_as_other("S", top_km, velocity)
    )
    if fits_better_as_other(phase, top_km, velocity) or (says_s_too and in_remark is None):
        raise phase_question(text, label=_LABEL, format="velest", top_km=top_km, velocity=velocity)
    if says_s_too:
        text.notes.append(Note("model_phase_in_doubt", file=file, phase=phase, format="velest"))
    if phase == "S":
        text.notes.append(Note("phase_from_title", file=file, phase=phase))
    return phase


def _blocks(text: ModelText) -> list[_Block]:
    rows = text.rows_after(1)
    if not rows:
        raise InputError(f"{text.name} has no layers")
    blocks: list[_Block] = []
    while len(blocks) < _MOST_BLOCKS and (not blocks or _may_start_block(rows)):
        count_row, *rows = rows
        count = count_row.stated_count
        if not count or count > len(rows):
            raise InputError(
                f"{text.name}, line {count_row.line}: this should count the layers that follow"
            )
        velocity, depth_km = text.columns(rows[:count], least=2, most=2)
        remark = " ".join(rows[0].words[rows[0].numbers :])
        in_remark = remark.upper() if remark.upper() in ("P", "S") else phase_named(remark)
        blocks.append(_Block(velocity, layer_tops(text.name, depth_km), in_remark))
        rows = rows[count:]
    text.pass_over(rows)
    return blocks


def _may_start_block(rows: list[ModelRow]) -> bool:
    """Whether these rows are more than remarks, such as "4 runs were made"."""
    if not rows or not rows[0].numbers:
        return False
    is_bare_number = len(rows[0].words) == 1
    return is_bare_number or any(row.numbers > 1 for row in rows[:2])


VELEST = ModelFormat(
    name="velest", label=_LABEL, read=_read, has_shape=_has_shape, has_own_titles=True
)
VELEST_P = ModelFormat(name="velest-p", label=_LABEL, read=partial(_read, phase="P"))
VELEST_S = ModelFormat(name="velest-s", label=_LABEL, read=partial(_read, phase="S"))
