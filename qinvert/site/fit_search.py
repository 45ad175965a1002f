"""Find the least misfit of a profile, which has many minima in Vs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import least_squares

from .._base import Floats
from ..spectra.fits import long_run_variance

STARTING_Q = 15
"""Typical of soil. The misfit has one minimum in Q, so the choice matters little."""
STARTING_LOG_VS_FACTOR = 0.5
"""The starting factors on Vs reach from exp(−0.5) to exp(0.5), which is inside their range."""
STARTING_GRID_SIZE = 150
"""About this many starting profiles are tried, however many groups have their Vs fitted."""
STARTS_REFINED = 4
"""Least squares is run from this many of the best, in case the very best is in a side minimum."""
ROUGH_STEPS = 5
"""These are enough to tell which start leads to the least misfit."""
TOLERANCE = 1e-5
"""A step that lowers the misfit by less than this share moves by a small part of an error."""
STARTING_REFRACTIONS = (0.02, 0.25, 0.5, 0.75, 0.98)
"""Squares of the factor on the sines: from nearly vertical rays to nearly straight ones."""
REFRACTION_MEAN, REFRACTION_SD = 0.5, 0.5
"""Where the ratio cannot tell that square from Vs, both of its ends are within one error."""

Residual = Callable[[Floats], Floats]
"""Gives the predicted less the observed log ratio, for the unknowns."""


@dataclass(frozen=True, eq=False)
class BestFit:
    """The least misfit. ``prior_weights`` say how firmly each unknown was held near a value."""

    unknowns: Floats
    residuals: Floats
    jacobian: Floats
    prior_weights: Floats


def starting_grid(*, q_count: int, vs_count: int) -> list[Floats]:
    """The logarithms of Q and of the factors on Vs, at each point of a grid."""
    points_per_group = int(STARTING_GRID_SIZE ** (1 / max(vs_count, 1)))
    # An odd number of points includes the profile as it was given.
    points_per_group = points_per_group // 2 * 2 + 1
    log_factors = np.zeros(1)
    if points_per_group > 1:
        log_factors = np.linspace(-STARTING_LOG_VS_FACTOR, STARTING_LOG_VS_FACTOR, points_per_group)
    log_q = [np.log(STARTING_Q)] * q_count
    return [np.array([*log_q, *log_vs]) for log_vs in product(log_factors, repeat=vs_count)]


def solve(residual: Residual, starts: Sequence[Floats], limits: Floats) -> BestFit:
    """Refine the best few starts. `limits` has a row of lower and a row of upper limits."""
    rough = [
        least_squares(residual, start, bounds=limits, max_nfev=ROUGH_STEPS)
        for start in _best(residual, starts)
    ]
    start = min(rough, key=lambda solution: solution.cost).x
    best = least_squares(residual, start, bounds=limits, ftol=TOLERANCE)
    return BestFit(best.x, best.fun, best.jac, prior_weights=np.zeros(len(best.x)))


def solve_with_refraction(residual: Residual, starts: Sequence[Floats], limits: Floats) -> BestFit:
    """As `solve`, with the squared factor on the sines as a last unknown."""
    starts = _best(residual, [np.append(start, REFRACTION_MEAN) for start in starts])
    starts = [np.append(start[:-1], each) for start in starts for each in STARTING_REFRACTIONS]
    limits = np.column_stack([limits, [0, 1]])
    free = solve(residual, starts, limits)

    # The misfit that is left says how much the prior weighs beside the data.
    prior_weights = np.zeros(len(free.unknowns))
    variance = long_run_variance(free.residuals, len(free.unknowns))
    prior_weights[-1] = np.sqrt(variance) / REFRACTION_SD

    def with_prior(unknowns: Floats) -> Floats:
        return np.append(residual(unknowns), prior_weights[-1] * (unknowns[-1] - REFRACTION_MEAN))

    best = least_squares(with_prior, free.unknowns, bounds=limits, ftol=TOLERANCE)
    return BestFit(best.x, best.fun[:-1], best.jac[:-1], prior_weights=prior_weights)


def _best(residual: Residual, starts: Sequence[Floats]) -> list[Floats]:
    return sorted(starts, key=lambda start: float(np.sum(residual(start) ** 2)))[:STARTS_REFINED]
