"""Notes on site profiles and their transfer functions."""

from __future__ import annotations

from collections.abc import Sequence

from . import sentence
from .earth import density_from_vp
from .quantities import show


@sentence
def site_gradients_cut(steps: int) -> str:
    return f"Each gradient is cut into {steps} uniform layers, and the half-space is uniform."


@sentence
def site_density_from_vs() -> str:
    return f"{density_from_vp()} Vp is from Vs, by his equation 9."


@sentence
def site_without_damping(model: str) -> str:
    return f"{model} has no qs, so there is no damping."


@sentence
def site_top_is_ground(top_km: float) -> str:
    return f"The model's top, at {top_km:g} km, is taken as the ground."


@sentence
def site_resonances(frequencies_hz: Sequence[float], amplitudes: Sequence[float]) -> str:
    peaks = zip(frequencies_hz, amplitudes, strict=True)
    return ", ".join(f"{hertz:.2f} Hz ({show(amplitude)})" for hertz, amplitude in peaks) or "none"


@sentence
def site_profile_values(
    impedance_amplification: float, transmission: float, kappa0_s: float, quarter_wave_hz: float
) -> str:
    return (
        f"impedance_amplification {show(impedance_amplification)}, "
        f"transmission {show(transmission)}, kappa0_s {show(kappa0_s)}, "
        f"quarter_wave_hz {show(quarter_wave_hz)}"
    )
