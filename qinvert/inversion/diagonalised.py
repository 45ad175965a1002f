"""The penalised problem in its singular vectors, where every weight costs almost nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats
from .penalties import Penalty
from .reduced import Reduced

WEIGHTS_PER_DECADE = 8
NEGLIGIBLE_SINGULAR_VALUE = 1e-10
"""Relative to the largest. Smaller ones are rounding errors."""
LEAST_RESOLVED = 1e-5
"""No data are precise enough to need a weight that fits a weaker direction than this."""
FLAT_ENDS = (0.01, 200)
"""Weight × singular value at which a direction is all penalty, and at which it is all data."""


@dataclass(frozen=True, eq=False)
class Diagonalised:
    """The problem without q ≥ 0, with the unpenalised constant projected out.

    ``coefficient`` holds the data along each singular vector, and ``rest`` is the sum of squares
    that lies outside all of them.
    """

    singular: Floats
    coefficient: Floats
    rest: float
    count: int

    def effective_parameters(self, weight: Floats) -> Floats:
        """The trace of the influence matrix at each weight, with one for the constant."""
        gain = self._gain(weight)
        return 1 + (gain / (1 + gain)).sum(axis=-1)

    def deviance(self, weight: Floats, squares: Floats | None = None) -> Floats:
        """−2 ln of the marginal likelihood, with the constant integrated out and σ profiled.

        It is (n − 1) ln S + Σ ln(1 + gain). S (`squares`) is the least of misfit plus penalty,
        by default that without q ≥ 0.
        """
        gain = self._gain(weight)
        if squares is None:
            squares = self.rest + (self.coefficient**2 / (1 + gain)).sum(axis=-1)
        return (self.count - 1) * np.log(squares) + np.log1p(gain).sum(axis=-1)

    def weights(self) -> Floats:
        """Weights from where the model is constant to where the penalty no longer acts."""
        if not len(self.singular):
            return np.logspace(-2, 2, 4 * WEIGHTS_PER_DECADE + 1)
        weakest = max(self.singular[-1], LEAST_RESOLVED * self.singular[0])
        low = np.log10(FLAT_ENDS[0] / self.singular[0])
        high = np.log10(FLAT_ENDS[1] / weakest)
        steps = np.arange(np.floor(low * WEIGHTS_PER_DECADE), high * WEIGHTS_PER_DECADE)
        return 10 ** (steps / WEIGHTS_PER_DECADE)

    def _gain(self, weight: Floats) -> Floats:
        """How far the data outweigh the penalty, for each weight (rows) in each direction."""
        return (weight[:, None] / 2 * self.singular) ** 2


def diagonalise(reduced: Reduced, penalty: Penalty) -> Diagonalised:
    """Bring the penalty to the identity, remove the constant, and take singular values."""
    constant = reduced.matrix.sum(axis=1)
    length = np.linalg.norm(constant)
    constant /= max(length, 1e-300)
    matrix = reduced.matrix @ np.linalg.pinv(penalty.matrix, rcond=NEGLIGIBLE_SINGULAR_VALUE)
    matrix -= np.outer(constant, constant @ matrix)
    data = reduced.data - constant * (constant @ reduced.data)
    left, singular, _ = np.linalg.svd(matrix, full_matrices=False)
    keep = singular > NEGLIGIBLE_SINGULAR_VALUE * length
    keep[max(reduced.count - 1, 0) :] = False  # the constant has used one datum
    coefficient = left[:, keep].T @ data
    rest = float(np.sum((data - left[:, keep] @ coefficient) ** 2)) + reduced.between
    return Diagonalised(singular[keep], coefficient, rest, reduced.count)
