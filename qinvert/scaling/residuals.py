"""Test the assumed decay: do the residuals of the regression change with distance?

The values are those of least squares, as in the paper. Each is a weighted sum of the records, so
its error follows from their scatter, and allows for the events and stations that they share.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .frequency_fit import FrequencyFit
from .least_squares import fit_least_squares

SMALLEST_ERROR = 1e-9
"""Exact data give an error of zero, which cannot be used for a weight."""


@dataclass(frozen=True)
class LossChange:
    """One frequency's estimate x, where the true loss is 1 + x times the assumed one.

    The frequencies are weighted by ``independent_error``, which takes the records as independent.
    ``response`` is the share of a true change that the estimate shows.
    """

    value: float
    error: float
    independent_error: float
    response: float = 1.0


def distance_trends(fit: FrequencyFit) -> dict[str, float]:
    """The last coefficient, and its error, of each regression in Table 5 of Petukhin et al."""
    distance_km = fit.records.hypocentral_km
    constant, log_distance = np.ones(len(distance_km)), np.log10(distance_km)
    regressions = {
        "slope_1_km": [constant, distance_km],
        "log_slope": [constant, log_distance],
        "log_curvature": [constant, log_distance, log_distance**2],
    }
    trends = {}
    for name, columns in regressions.items():
        trend = fit_least_squares(np.transpose(columns), fit.residual)
        trends[name], trends[f"{name}_error"] = trend.coefficients[-1], np.nan
        if np.isfinite(trend.errors[-1]):
            trends[f"{name}_error"] = fit.scatter.error(fit.on_records(trend.inverse[-1]))
    return trends


def loss_change_of_residuals(fit: FrequencyFit) -> LossChange:
    """The paper's estimate, from the slope of the residuals.

    Where distance is correlated with magnitude or station, the regression has already taken up
    a part of the change, and this estimate is too small.
    """
    loss = fit.records.log10_loss
    trend = fit_least_squares(np.column_stack([np.ones(len(loss)), loss]), fit.residual)
    weights = fit.on_records(trend.inverse[-1])
    return LossChange(
        value=trend.coefficients[-1],
        error=fit.scatter.error(weights),
        independent_error=trend.errors[-1],
        response=float(weights @ loss),
    )


def joint_loss_change(fit: FrequencyFit) -> LossChange:
    """The estimate from fitting the loss together with the other coefficients."""
    records = fit.records
    design_and_loss = np.column_stack([records.design, records.log10_loss])
    joint = fit_least_squares(design_and_loss, records.log10_reduced)
    return LossChange(
        value=joint.coefficients[-1],
        error=fit.scatter.error(joint.inverse[-1]),
        independent_error=joint.errors[-1],
    )


def refined_q0(changes: Sequence[LossChange], assumed_q0: float) -> dict[str, float]:
    """The Q0 that would leave no trend with distance, and its range of one standard error.

    There is a change x for each frequency. The true Q0 is the assumed one over 1 + x.
    """
    known = [each for each in changes if np.isfinite([each.value, each.independent_error]).all()]
    if not known:
        return {"q0": np.nan, "q0_low": np.nan, "q0_high": np.nan}
    weights = 1 / np.maximum([each.independent_error for each in known], SMALLEST_ERROR) ** 2
    change = np.average([each.value for each in known], weights=weights)
    # The frequencies share their records, so together they are taken as no surer than one.
    error = np.average([each.error for each in known], weights=weights)
    response = np.average([each.response for each in known], weights=weights)

    # The range is that of the true change, and is stretched to reach an estimate that falls short.
    least, most = -np.inf, np.inf
    if response > 0:
        least = min((change - error) / response, change)
        most = max((change + error) / response, change)

    def q0_for(loss_change: float) -> float:
        return np.inf if loss_change <= -1 else assumed_q0 / (1 + loss_change)

    return {"q0": q0_for(change), "q0_low": q0_for(most), "q0_high": q0_for(least)}
