"""Choose among the ways in which a file can be read, or ask the user to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..._errors import InputError
from ..._notes import Note
from ...earth.velocity import VelocityModel
from .sense import Sense, Verdict

_ROWS_SHOWN = 3
_READINGS_SHOWN = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """One way to read a file: in a program's ``format``, or as plain columns with ``names``.

    ``model`` is None if the numbers make no model at all. ``margin`` is how many steps of `Sense`
    worse than another reading this one may be, and still put that in doubt.
    """

    model: VelocityModel | None
    verdict: Verdict
    label: str = ""
    format: str | None = None
    names: tuple[str, ...] = ()
    margin: int = 0

    @property
    def is_sensible(self) -> bool:
        return self.verdict.sense < Sense.IMPOSSIBLE


def chosen_model(file: str, formats: Sequence[Reading], plain: Sequence[Reading]) -> VelocityModel:
    """The first sensible reading in a format, with a warning if another makes as much sense.

    The user is asked if that other is a serious rival. Plain columns are never taken, since nothing
    documents their order. They are only offered.
    """
    sensible = [reading for reading in (*formats, *plain) if reading.is_sensible]
    first = next((reading for reading in formats if reading.is_sensible), None)
    if first is None:
        offered = sorted(sensible, key=lambda reading: (reading.verdict.sense, -reading.margin))
    else:
        rivals = [r for r in sensible if r.verdict.sense <= first.verdict.sense + r.margin]
        offered = [first, *rivals]
    offered = _distinct(offered)
    if first is not None and first.model is not None:
        model, others = first.model, offered[1:]
        if not others:
            return model
        if not any(_is_serious_rival(other, first) for other in others):
            doubt = Note(
                "model_reading_in_doubt",
                file=Path(file).name,
                taken=_described(first),
                other=_described(others[0]),
            )
            return replace(model, notes=(*model.notes, doubt))
    raise InputError(
        Note(
            "model_reading_unclear",
            file=file,
            readings=[_described(reading) for reading in offered[:_READINGS_SHOWN]],
            rejected=[_described(reading) for reading in formats if not reading.is_sensible],
        )
    )


def _is_serious_rival(other: Reading, first: Reading) -> bool:
    """Whether a reading gives other numbers, and is a format, the commonest or more sensible."""
    if _has_same_numbers(first.model, other.model):
        return False
    return bool(other.format) or other.margin > 0 or other.verdict.sense < first.verdict.sense


def _distinct(readings: Sequence[Reading]) -> list[Reading]:
    distinct: list[Reading] = []
    for reading in readings:
        if not any(_agree(reading.model, other.model) for other in distinct):
            distinct.append(reading)
    return distinct


def _agree(one: VelocityModel | None, other: VelocityModel | None) -> bool:
    """Whether two models have the same layers, with the same velocities and gradients."""
    if one is None or other is None or one.phases != other.phases:
        return False
    return _has_same_numbers(one, other) and all(
        np.allclose(one.profile(phase)[1], other.profile(phase)[1]) for phase in one.phases
    )


def _has_same_numbers(model: VelocityModel | None, other: VelocityModel | None) -> bool:
    """Whether `other` differs at most in its gradients, or in the name or the lack of one phase."""
    if model is None or other is None or len(model.top_km) != len(other.top_km):
        return False
    own_phases = model.phases if len(model.phases) == 1 else other.phases
    return (
        len(own_phases) == len(other.phases)
        and np.allclose(model.top_km, other.top_km)
        and all(
            np.allclose(model.profile(own)[0], other.profile(phase)[0])
            for own, phase in zip(own_phases, other.phases, strict=True)
        )
    )


def _described(reading: Reading) -> dict[str, object]:
    first_rows = {}
    if reading.model is not None:
        first_rows = {
            column: values[:_ROWS_SHOWN].tolist()
            for column, values in reading.model.columns().items()
            if column in ("top_km", "vp_km_s", "vs_km_s") or "gradient" in column
        }
    return {
        "label": reading.label,
        "format": reading.format,
        "names": list(reading.names),
        "first_rows": first_rows,
        "reason": str(reading.verdict.reason),
    }
