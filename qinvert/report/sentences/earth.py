"""Notes on velocity models."""

from __future__ import annotations

from . import option, sentence


@sentence
def density_from_vp() -> str:
    return "Density is from Vp, by the Nafe-Drake curve as fitted by Brocher (2005)."


@sentence
def velocity_from_vp_vs(phase: str, vp_vs: float) -> str:
    return f"V{phase.lower()} is assumed from Vp/Vs = {vp_vs:g}."


@sentence
def vp_vs_not_used(model: str) -> str:
    return f"{model} has both Vp and Vs, so the Vp/Vs ratio given is not used."


@sentence
def model_lacks_phase(model: str, phase: str) -> str:
    ratio = option("read_velocity_model(..., vp_vs=...)", "--vp-vs")
    return (
        f"{model} has no V{phase.lower()}. Give the ratio with {ratio} (often 1.73), "
        f"or choose the other {option('phase', '--phase')}"
    )
