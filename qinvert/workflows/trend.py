"""Fit κ against distance."""

from __future__ import annotations

from typing import Any

from ..appraisal.distance import table_trend
from ..earth.velocity import Phase
from ..spectra.trend import Trend
from .observations import as_observations


def trend(
    data: Any,
    *,
    by: str | None = None,
    bin_km: float | None = None,
    hinge_km: float | str | None = None,
    common: str | None = None,
    velocity_km_s: float | None = None,
    phase: Phase | None = None,
) -> Trend:
    """Fit κ = κ0 + m R, for all rows or for each value of the column `by`.

    `bin_km` fits the means in distance bins. `hinge_km`, a distance or ``auto``, lets the slope
    change. `common` is ``slope`` or ``curve``, for one shape with a κ0 for each group. Q is
    1 / (m × `velocity_km_s`), by default 3.5 km/s for S and 6 for P.

    >>> found = trend({"distance_km": [0, 50, 100], "kappa_s": [0.03, 0.04, 0.05]})
    >>> found.table["kappa0_s"].round(6), found.table["q"].round()
    (array([0.03]), array([1429.]))
    """
    return table_trend(as_observations(data), by, bin_km, hinge_km, common, velocity_km_s, phase)
