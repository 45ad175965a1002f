"""HYPOINVERSE's .crh file: a title, and then the velocity and the top of each layer.

A file holds one phase, and only its title may say which.
"""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from ...._base import Columns
from ...._errors import InputError
from ...._notes import Note
from ...tables.numbers import to_number
from .base import ModelFormat, ModelRow, ModelText, all_numbers

_FIELD_WIDTH = 5
"""The layers are written with Fortran's format 2F5.2."""
_PHASE_IN_TITLE = re.compile(r"\b(?:V([PS])|([PS])[ -](?:WAVE|VEL\w*|MODEL))\b")
"""As in VP, S-WAVE, P VELOCITY or S MODEL."""


def _layer_rows(text: ModelText) -> list[ModelRow]:
    rows = []
    for line, words in text.rows_after(1):
        if len(words) == 1:  # the two fields touch at depths of 100 km and more
            fields = text.lines[line - 1]
            words = [fields[:_FIELD_WIDTH], fields[_FIELD_WIDTH : 2 * _FIELD_WIDTH]]
        rows.append(ModelRow(line, words))
    return rows


def _has_shape(text: ModelText) -> bool:
    """Whether a title is followed by pairs of numbers, the first of which is at depth 0."""
    if text.suffix == ".crh":
        return True
    if len(text.rows) < 2 or all_numbers(text.rows[0].words):
        return False
    layers = [row.words for row in _layer_rows(text)]
    are_pairs = all(len(words) == 2 and all_numbers(words) for words in layers)
    return are_pairs and to_number(layers[0][1]) == 0


def _read(text: ModelText, phase: str | None = None) -> Columns:
    velocity, top_km = text.columns(_layer_rows(text), least=2, most=2)
    if phase is None:
        phase = _phase_from_title(text)
    return {"top_km": top_km, f"v{phase.lower()}_km_s": velocity}


def _phase_from_title(text: ModelText) -> str:
    matches = _PHASE_IN_TITLE.findall(text.lines[0].upper())
    phases = {after_v or before_word for after_v, before_word in matches}
    if len(phases) != 1:
        raise InputError(Note("hypoinverse_phase_unclear", file=text.name))
    phase = phases.pop()
    text.notes.append(Note("hypoinverse_phase_from_title", file=Path(text.name).name, phase=phase))
    return phase


CRH = ModelFormat(name="crh", label="HYPOINVERSE", read=_read, has_shape=_has_shape, suffix=".crh")
CRH_P = ModelFormat(name="crh-p", label="HYPOINVERSE", read=partial(_read, phase="P"))
CRH_S = ModelFormat(name="crh-s", label="HYPOINVERSE", read=partial(_read, phase="S"))
