"""Test the assumed decay: do the residuals of the regression change with distance?"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base import Floats
from .least_squares import LeastSquaresFit, fit_least_squares

SMALLEST_ERROR = 1e-9
"""Exact data give an error of zero, which cannot be used for a weight."""


def distance_trends(distance_km: Floats, residual: Floats) -> dict[str, float]:
    """The last coefficient, and its error, of each regression in Table 5 of Petukhin et al."""
    constant, log_distance = np.ones(len(distance_km)), np.log10(distance_km)
    regressions = {
        "slope_1_km": [constant, distance_km],
        "log_slope": [constant, log_distance],
        "log_curvature": [constant, log_distance, log_distance**2],
    }
    trends = {}
    for name, columns in regressions.items():
        fit = fit_least_squares(np.transpose(columns), residual)
        trends[name] = fit.coefficients[-1]
        trends[f"{name}_error"] = fit.errors[-1]
    return trends


def refined_q0(fits: Sequence[LeastSquaresFit], assumed_q0: float) -> dict[str, float]:
    """The Q0 that would leave no trend with distance, and its range of one standard error.

    There is a fit for each frequency. Its last coefficient x multiplies the assumed loss, so the
    true loss is 1 + x times that, and the true Q0 is the assumed one over 1 + x.
    """
    changes = np.array([fit.coefficients[-1] for fit in fits])
    errors = np.array([fit.errors[-1] for fit in fits])
    known = np.isfinite(changes) & np.isfinite(errors)
    if not known.any():
        return {"q0": np.nan, "q0_low": np.nan, "q0_high": np.nan}
    weights = 1 / np.maximum(errors[known], SMALLEST_ERROR) ** 2
    loss_factor = 1 + np.average(changes[known], weights=weights)
    # The frequencies share their records, so together they are taken as no surer than one.
    error = np.average(errors[known], weights=weights)

    def q0_for(factor: float) -> float:
        return assumed_q0 / factor if factor > 0 else np.inf

    return {
        "q0": q0_for(loss_factor),
        "q0_low": q0_for(loss_factor + error),
        "q0_high": q0_for(loss_factor - error),
    }
