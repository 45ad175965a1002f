"""HYPOINVERSE's .crh file: a title, and then the velocity and the top of each layer, as 2F5.2.

The rest of a line is not read. A file holds one phase, and only its title may say which.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path

from ...._base import Columns, Floats
from ...._notes import Note
from ....earth.velocity import SPEED_COLUMN
from ...tables.numbers import to_number
from .base import ModelFormat, ModelText, all_numbers
from .fortran import fixed_fields, layer_rows
from .phases import fits_better_as_other, phase_hinted, phase_named, phase_question

_LABEL = "HYPOINVERSE"
_FIELDS = {"width": 5, "decimals": 2, "count": 2}


def _has_shape(text: ModelText) -> bool:
    """Whether a title is followed by pairs of numbers, the first of which is at depth 0."""
    if text.suffix == ".crh":
        return True
    rows = text.rows_after(1)
    if not rows or all_numbers(text.lines[0].split()):
        return False
    pairs = []
    for row in rows:
        pair = row.words if row.numbers > 1 else fixed_fields(text.lines[row.line - 1], **_FIELDS)
        if pair is None or row.numbers > 2:
            return False
        pairs.append(pair)
    return to_number(pairs[0][1]) == 0 and bool(to_number(pairs[0][0]))


def _read(text: ModelText, phase: str | None = None) -> Columns:
    rows = layer_rows(text, text.rows_after(1), **_FIELDS)
    velocity, top_km = text.columns(rows, least=2, most=2)
    if phase is None:
        phase = _phase(text, top_km, velocity)
    return {"top_km": top_km, SPEED_COLUMN[phase]: velocity}


def _phase(text: ModelText, top_km: Floats, velocity: Floats) -> str:
    title, file = text.lines[0], Path(text.name).name
    phase = phase_named(title)
    if phase is not None and not fits_better_as_other(phase, top_km, velocity):
        text.notes.append(Note("phase_from_title", file=file, phase=phase))
        return phase
    phase = phase_hinted(title, top_km, velocity)
    if phase is None:
        raise phase_question(text, label=_LABEL, format="crh", top_km=top_km, velocity=velocity)
    text.notes.append(Note("model_phase_in_doubt", file=file, phase=phase, format="crh"))
    return phase


CRH = ModelFormat(name="crh", label=_LABEL, read=_read, has_shape=_has_shape, suffix=".crh")
CRH_P = ModelFormat(name="crh-p", label=_LABEL, read=partial(_read, phase="P"))
CRH_S = ModelFormat(name="crh-s", label=_LABEL, read=partial(_read, phase="S"))
