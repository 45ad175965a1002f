"""The seismic moment of a magnitude, and the corner frequency of Brune's source."""

from __future__ import annotations

import numpy as np

SOURCE_SPEED_M_S = 3500.0
"""A usual S-wave speed at the depth of crustal earthquakes."""
PA_PER_MPA = 1e6


def moment_n_m(mw: float) -> float:
    """log10 M0 = 1.5 Mw + 9.05, with M0 in N m (Hanks & Kanamori 1979)."""
    return 10 ** (1.5 * mw + 9.05)


def magnitude(moment: float) -> float:
    """The moment magnitude Mw of a moment in N m. It is the inverse of `moment_n_m`."""
    return float((np.log10(moment) - 9.05) / 1.5)


def brune_corner_hz(
    moment: float, stress_drop_mpa: float, speed_m_s: float = SOURCE_SPEED_M_S
) -> float:
    """fc = 0.4906 β (Δσ / M0)^(1/3), with M0 in N m (Brune 1970)."""
    return 0.4906 * speed_m_s * (PA_PER_MPA * stress_drop_mpa / moment) ** (1 / 3)
