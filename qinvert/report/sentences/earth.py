"""Notes on velocity models."""

from __future__ import annotations

from . import sentence


@sentence
def density_from_vp() -> str:
    return "Density is from Vp, by the Nafe-Drake curve as fitted by Brocher (2005)."
