"""Whether a list of velocities is Vp or Vs, in formats that hold one phase at a time."""

from __future__ import annotations

import re
from typing import Any

from ...._base import Floats
from ...._errors import InputError
from ...._notes import Note
from ....earth.velocity import SPEED_COLUMN, VelocityModel
from ..sense import Sense, judge
from .base import ModelText

_LAYERS_SHOWN = 3
_BELOW_BASINS_KM = 12
_ALONE = r"(?<![\w'’´`.])(?<!\b[A-Z][-/])"
"""The S of "lab's model", "U.S model" and "N-S model" is not a word."""
_NAMED_PHASE = re.compile(
    rf"{_ALONE}(?:V([PS])\b|([PS])[ _-](?:WAVES?|VEL\w*|MODEL|SPEEDS?)\b|(SHEAR|COMPRESSIONAL)"
    r"[ _-](?:WAVES?|VEL\w*|SPEEDS?)\b)"
)
"""As in VP, S-WAVE, P VELOCITY, S MODEL or SHEAR WAVES."""
_HINTED_PHASE = re.compile(r"\b(?:V([PS])|([PS])[ -](?:WAVE|VEL\w*|MODEL))\b")
_OTHER = {"P": "S", "S": "P"}
_BOTH_PHASES = re.compile(rf"{_ALONE}(P\W*(AND|OR|TO)?\W+S|S\W*(AND|OR|TO)?\W+P)\b")
_VERSUS = re.compile(
    r"(?<=[^\W\d] )(?<!MODEL )(?<!VELOCITY )VS\.? (?=[^\W\d])(?!MODEL|VEL|FROM|PROF)"
)
"""As in NORTH VS SOUTH."""


def phase_named(title: str) -> str | None:
    """The phase, if a title clearly names just one."""
    title = title.upper()
    if _BOTH_PHASES.search(title):
        return None
    phases = _phases_in(title)
    if phases == {"S"} and not _phases_in(_VERSUS.sub(" ", title)):
        return None
    return phases.pop() if len(phases) == 1 else None


def phase_hinted(title: str, top_km: Floats, velocity: Floats) -> str | None:
    """The likely phase for a title that does not clearly name one, if there is any.

    "Vp for P and S picks" has a velocity's name, which counts unless the layers speak against it.
    The S of "P and S model" or "North vs south" may be chance, so the layers must speak for it.
    """
    title = title.upper()
    hints = {by_name or by_letter for by_name, by_letter in _HINTED_PHASE.findall(title)}
    if len(hints) != 1:
        return None
    phase = hints.pop()
    starts_with_it = re.match(rf"\W*{phase}[ -](WAVE|VEL|MODEL)", title)
    if starts_with_it or f"V{phase}" in re.split(r"\W", _VERSUS.sub(" ", title)):
        return None if fits_better_as_other(phase, top_km, velocity) else phase
    own_sense, other_sense = (sense_as(each, top_km, velocity) for each in (phase, _OTHER[phase]))
    return phase if own_sense < other_sense else None


def _phases_in(title: str) -> set[str]:
    found = ("".join(groups) for groups in _NAMED_PHASE.findall(title))
    return {"P" if word[0] in "PC" else "S" for word in found}


def sense_as(phase: str, top_km: Floats, velocity: Floats) -> Sense:
    """How like the Earth the layers are, if they are of this phase."""
    speeds: dict[str, Any] = {SPEED_COLUMN[phase]: velocity}
    try:
        return judge(VelocityModel(top_km, **speeds)).sense
    except InputError:
        return Sense.IMPOSSIBLE


def fits_better_as_other(phase: str, top_km: Floats, velocity: Floats) -> bool:
    """Whether the velocities speak against a phase, as when a title was copied."""
    own_sense, other_sense = (sense_as(each, top_km, velocity) for each in (phase, _OTHER[phase]))
    # Slow P is common in basins, so it counts against P only where the model is of the whole crust.
    if phase == "P" and top_km[-1] < _BELOW_BASINS_KM:
        return False
    return other_sense < own_sense


def phase_question(
    text: ModelText, *, label: str, format: str, top_km: Floats, velocity: Floats
) -> InputError:
    """The error that asks for the phase. `format` with -p or -s is the answer."""
    return InputError(
        Note(
            "model_phase_unclear",
            file=text.name,
            label=label,
            format=format,
            top_km=top_km[:_LAYERS_SHOWN].tolist(),
            velocity_km_s=velocity[:_LAYERS_SHOWN].tolist(),
        )
    )
