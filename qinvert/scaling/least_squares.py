"""Linear least squares that says which coefficients the data do not determine."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats

SMALLEST_SINGULAR_SHARE = 1e-10
"""A singular value below this share of the largest is rounding error, and counts as zero."""
RESOLUTION_TOLERANCE = 1e-8
"""A determined coefficient has a resolution of 1, apart from rounding error."""


@dataclass(frozen=True, eq=False)
class LeastSquaresFit:
    """``coefficients`` and their standard ``errors`` are NaN where they are not determined.

    ``least_norm`` is a whole solution, which gives the right residuals even then. ``sigma`` is
    their standard deviation. The ``errors`` take the data as independent. ``inverse`` times the
    data is the solution.
    """

    coefficients: Floats
    errors: Floats
    least_norm: Floats
    sigma: float
    inverse: Floats


def fit_least_squares(design: Floats, data: Floats) -> LeastSquaresFit:
    """Solve with the pseudo-inverse G⁺. The diagonal of G⁺ G is each coefficient's resolution."""
    count = design.shape[1]
    if not len(data):
        blank = np.full(count, np.nan)
        return LeastSquaresFit(
            coefficients=blank,
            errors=blank,
            least_norm=np.zeros(count),
            sigma=np.nan,
            inverse=design.T,
        )
    inverse = np.linalg.pinv(design, rcond=SMALLEST_SINGULAR_SHARE)
    solution = inverse @ data
    resolution = np.diag(inverse @ design)
    determined = resolution > 1 - RESOLUTION_TOLERANCE
    # The resolutions add up to the rank of the design.
    degrees_of_freedom = len(data) - round(resolution.sum())
    sigma = np.nan
    if degrees_of_freedom:
        sigma = float(np.sqrt(np.sum((data - design @ solution) ** 2) / degrees_of_freedom))
    return LeastSquaresFit(
        coefficients=np.where(determined, solution, np.nan),
        errors=np.where(determined, sigma * np.linalg.norm(inverse, axis=1), np.nan),
        least_norm=solution,
        sigma=sigma,
        inverse=inverse,
    )
