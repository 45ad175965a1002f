"""Path terms, shared by theoretical spectra and the regional regression."""

from __future__ import annotations

import numpy as np

from .._base import Floats

ALMOST_ZERO_HZ = 1e-9
"""Stands for 0 Hz in a power law, so that Q is neither zero nor infinite there."""
LEAST_EXCESS = 1e-12
"""ln(1 + x) / x tends to 1. A smaller x is replaced by this, to avoid 0 / 0."""
DENSITY_RANGE_G_CM3 = (0.5, 20)
"""It holds every rock, and refuses values in kg/m³."""
Q_EXPONENT_RANGE = (-1.5, 1.5)
"""Wider than the published exponents of Q, which lie between 0 and about 1."""
MW_RANGE = (-5, 10)
"""From events in mines to beyond the largest earthquake."""
FARTHEST_KM = 20_000
"""Half of the Earth's circumference. A larger distance is probably in metres."""


def power_law_q(
    frequency_hz: Floats | float, q0: float, exponent: float, flat_below_hz: float = 0.0
) -> Floats:
    """Q = Q0 f^η, held constant below a frequency."""
    return q0 * np.maximum(frequency_hz, max(flat_below_hz, ALMOST_ZERO_HZ)) ** exponent


def log_attenuation(frequency_hz: Floats | float, t_star_s: Floats | float) -> Floats:
    """The natural logarithm of exp(−π f t*)."""
    return -np.pi * np.asarray(frequency_hz) * t_star_s


def far_field(density_g_cm3: float, velocity_km_s: float, distance_km: float) -> float:
    """1 / (4π ρ v³ R): the displacement spectrum in cm s, for a moment rate of 1 N m."""
    # Each 1e3 converts to SI units, and the 100 converts the result from m to cm.
    return 100 / (4 * np.pi * 1e3 * density_g_cm3 * (1e3 * velocity_km_s) ** 3 * 1e3 * distance_km)


def log_finite_source(
    distance_km: Floats | float, radius_km: Floats | float, coherence_km: float
) -> Floats:
    """The natural logarithm of the saturation near a source that is an incoherent disc.

    Petukhin et al. (1999, equation 2) give its square as (R² / Rs²) ln((R² + Rs²) / (R² + Rc²)),
    which changes sign where the radius Rs equals the coherence radius Rc. Here it is divided by
    its far-field value, which cancels between distances. That leaves a form that is always finite:

        R² / (R² + Rc²) × ln(1 + x) / x,  with x = (Rs² − Rc²) / (R² + Rc²)
    """
    softened_km2 = distance_km**2 + coherence_km**2
    excess = (radius_km**2 - coherence_km**2) / softened_km2
    excess = np.where(np.abs(excess) < LEAST_EXCESS, LEAST_EXCESS, excess)
    return np.log(distance_km**2 / softened_km2 * np.log1p(excess) / excess) / 2
