"""Path and site terms, shared by theoretical spectra and the regional regression."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base import Floats, InputError, finite


def power_law_q(
    frequency_hz: Any, q0: float, exponent: float, flat_below_hz: float = 0.0
) -> Floats:
    return q0 * np.maximum(frequency_hz, max(flat_below_hz, 1e-9)) ** exponent


def log_attenuation(frequency_hz: Any, t_star_s: Any) -> Floats:
    """The natural logarithm of exp(−π f t*)."""
    return -np.pi * frequency_hz * t_star_s


def far_field(density_g_cm3: float, velocity_km_s: float, distance_km: Any) -> Any:
    """1 / (4π ρ v³ R): displacement spectrum in cm s for a moment rate of 1 N m."""
    return 100 / (4 * np.pi * 1e3 * density_g_cm3 * (1e3 * velocity_km_s) ** 3 * 1e3 * distance_km)


def log_finite_source(distance_km: Any, radius_km: Any, coherence_km: float) -> Floats:
    """ln of the near-source saturation of an incoherent disc (Petukhin et al. 1999, equation 2).

    It is divided by its own far-field value, which cancels between distances. That keeps it
    finite where the printed logarithm changes sign, at a radius equal to the coherence radius.
    """
    base = distance_km**2 + coherence_km**2
    excess = (radius_km**2 - coherence_km**2) / base
    excess = np.where(np.abs(excess) < 1e-12, 1e-12, excess)
    return np.log(distance_km**2 / base * np.log1p(excess) / excess) / 2


def from_table(name: str, frequency_hz: Floats, table: tuple[Any, Any]) -> tuple[Floats, list[str]]:
    """Interpolate on logarithmic axes. Beyond the table its end values hold, with a warning."""
    known, values = (
        finite(f"The frequencies of {name}", table[0], least=0),
        finite(name, table[1], least=0),
    )
    if len(known) != len(values) or not len(known) or len(np.unique(known)) < len(known):
        raise InputError(f"{name} needs one value at each of its frequencies")
    order = np.argsort(known)
    x, y, at = (
        np.log(np.maximum(v, 1e-300))
        for v in (np.maximum(known[order], 1e-6), values[order], frequency_hz)
    )
    outside = frequency_hz.min() < known.min() or frequency_hz.max() > known.max()
    warning = (
        f"{name} covers {known.min():g}–{known.max():g} Hz; beyond that its end values are used."
    )
    return np.exp(np.interp(at, x, y)), [warning] if outside else []
