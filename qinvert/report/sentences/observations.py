"""Notes on choosing rows, and on placing them in a velocity model."""

from __future__ import annotations

from . import sentence


@sentence
def phase_assumed() -> str:
    return "The phase is not given, so S is assumed."
