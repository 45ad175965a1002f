"""Standard errors of a fit to a smoothed curve, whose residuals are correlated and uneven."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri, stdtrit

from .._base import Floats
from ..spectra.fits import long_run_variance

DAMPING = 1e-12
"""Lets JᵀJ be inverted when a parameter has no effect. Its error is then very large."""
UPPER_QUANTILE = 0.975
"""Errors are widened so that 1.96 of them make a 95% interval."""
FEWEST_DEGREES_OF_FREEDOM = 2.0
"""Below this, Student's t would grow without bound."""


def standard_errors(
    residuals: Floats, jacobian: Floats, *, prior_weights: Floats, correlated_points: int
) -> Floats:
    """The error of each parameter, widened by Student's t.

    A parameter is a weighted sum Σ wᵢ rᵢ of the residuals. Its variance is σ² Σ wᵢ² if they scatter
    evenly. But a resonance has both a large weight and a large residual. So the variance is also
    estimated from the products wᵢ rᵢ (Newey & West 1987), and the larger of the two is taken.
    `prior_weights` are those of any equations that hold a parameter near a value.
    """
    count = jacobian.shape[1]
    variance = long_run_variance(residuals, count)
    inverse = np.linalg.inv(jacobian.T @ jacobian + np.diag(prior_weights**2 + DAMPING))
    weights = inverse @ jacobian.T
    even = variance * np.diag(inverse)

    # Sums over a moving stretch give Newey and West's triangular weights on the lags.
    stretch = np.ones(correlated_points)
    uneven = variance * ((inverse * prior_weights) ** 2).sum(axis=1)
    uneven += [np.sum(np.convolve(row * residuals, stretch) ** 2) / len(stretch) for row in weights]

    # A parameter that rests on one or two peaks has only that many independent residuals.
    shares = np.array([np.convolve(row**2, stretch) for row in weights]) + DAMPING**2
    stretches = shares.sum(axis=1) ** 2 / (shares**2).sum(axis=1) / len(stretch)
    degrees = np.maximum(stretches, FEWEST_DEGREES_OF_FREEDOM)
    widening = stdtrit(degrees, UPPER_QUANTILE) / ndtri(UPPER_QUANTILE)
    return widening * np.sqrt(np.maximum(even, uneven))
