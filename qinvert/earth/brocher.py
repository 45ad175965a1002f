"""Empirical relations between velocity and density in the crust (Brocher 2005)."""

from __future__ import annotations

import numpy as np

from .._base import Floats

DENSITY_FROM_VP = (0.000106, -0.0043, 0.0671, -0.4721, 1.6612, 0)
"""The coefficients of equation 1, the Nafe-Drake curve, from the highest power down."""
VP_FROM_VS = (-0.0251, 0.2683, -0.8206, 2.0947, 0.9409)
"""The coefficients of equation 9, from the highest power down."""

# A polynomial cannot be trusted outside the range that it was fitted to.
FITTED_VP_KM_S = (1.5, 8.5)
HIGHEST_FITTED_VS_KM_S = 4.5


def density_from_vp(vp_km_s: Floats) -> Floats:
    """Density in g/cm³."""
    return np.polyval(DENSITY_FROM_VP, np.clip(vp_km_s, *FITTED_VP_KM_S))


def vp_from_vs(vs_km_s: Floats) -> Floats:
    """Vp in km/s."""
    return np.polyval(VP_FROM_VS, np.minimum(vs_km_s, HIGHEST_FITTED_VS_KM_S))
