"""The least and greatest c·q over the q ≥ 0 with ‖matrix q − data‖² within a limit."""

from __future__ import annotations

import math

import numpy as np

from .._base import Floats
from ..inversion.reduced import non_negative
from .confidence_region import least_chi2

LARGEST_Q_INVERSE = 10.0
"""A mean 1/Q that may be this large is taken to have no limit. No wave crosses such rock."""
SEARCH_FACTOR = 4.0
MOST_SEARCH_STEPS = 80
RELATIVE_TOLERANCE = 1e-7
"""Of χ², at its limit."""


class Extremes:
    """The extremes of sums with coefficients c ≥ 0. The region must not be empty.

    One more row in a non-negative least-squares fit pulls c·q toward a target. No model with the
    same χ² gets further, so the extreme is where the pull brings χ² to its limit. On hundreds of
    cells this is several times as fast as a cone solver, and agrees with it.
    """

    def __init__(self, matrix: Floats, data: Floats, limit: float) -> None:
        # Cells differ in thickness by a factor of thousands, so each column is brought to size 1.
        size = np.linalg.norm(matrix, axis=0)
        self.is_seen = size > 0
        self.size = size[self.is_seen]
        self.matrix, self.data, self.limit = matrix[:, self.is_seen] / self.size, data, limit
        self.best = non_negative(self.matrix, data)

    def least(self, coefficients: Floats) -> float:
        scaled = coefficients[self.is_seen] / self.size
        if least_chi2(self.matrix[:, scaled == 0], self.data) <= self.limit:
            return 0.0
        return self._extreme(scaled, direction=-1, largest=math.inf)

    def greatest(self, coefficients: Floats) -> float:
        if coefficients[~self.is_seen].any():
            return math.inf
        if not coefficients.any():
            return 0.0
        scaled = coefficients[self.is_seen] / self.size
        return self._extreme(scaled, direction=1, largest=LARGEST_Q_INVERSE * coefficients.sum())

    def _extreme(self, scaled: Floats, *, direction: int, largest: float) -> float:
        unit = float(np.median(scaled[scaled > 0]))
        stacked = np.vstack([self.matrix, scaled / unit])
        start = float(stacked[-1] @ self.best)

        # The limit lies between a pull that is too weak and one that is too strong.
        weak, strong, pull = 0.0, math.inf, SEARCH_FACTOR * math.sqrt(self.limit)
        value = math.inf
        for _ in range(MOST_SEARCH_STEPS):
            model = non_negative(stacked, np.append(self.data, start + direction * pull))
            residual = self.matrix @ model - self.data
            excess, value = residual @ residual - self.limit, float(scaled @ model)
            if abs(excess) <= RELATIVE_TOLERANCE * self.limit:
                break
            if excess > 0:
                strong = pull
            elif value >= largest:
                break
            else:
                weak = pull
            pull += _step_to_limit(stacked[:, model > 0], direction * residual, excess)
            if math.isinf(strong) and not weak < pull < SEARCH_FACTOR**2 * weak:
                pull = SEARCH_FACTOR**2 * weak
            elif not weak < pull < strong:
                pull = (weak + strong) / 2
        return value if value < largest else math.inf


def _step_to_limit(active: Floats, residual: Floats, excess: float) -> float:
    """The change of pull that removes an excess of χ², if the same cells stay above zero.

    The residual then moves along a line, so this is the root of a quadratic. It is NaN if there is
    none. `active` holds the columns of those cells, with the pulling row last.
    """
    basis = np.linalg.qr(active)[0]
    rate = basis[:-1] @ basis[-1]
    curvature, slope = float(rate @ rate), float(rate @ residual)
    discriminant = slope**2 - curvature * excess
    if discriminant < 0 or slope <= 0:
        return math.nan
    return -excess / (slope + math.sqrt(discriminant))
