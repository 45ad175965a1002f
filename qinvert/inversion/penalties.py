"""What a rough model costs, and the best q ≥ 0 at a given weight."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._base import Floats
from .convex import LARGEST_COST, SCALE, solve_convex, unscaled
from .mesh import Mesh
from .reduced import Reduced, non_negative
from .settings import PenaltyName

if TYPE_CHECKING:
    import cvxpy

LEAST_RELATIVE_NOISE = 1e-4
"""Stands in for the noise of exact data, as a share of their size."""

WEIGHTS_PER_DECADE = 8
NEGLIGIBLE_SINGULAR_VALUE = 1e-10
"""Relative to the largest. Smaller ones are rounding errors."""
LEAST_RESOLVED = 1e-5
"""No data are precise enough to need a weight that fits a weaker direction than this."""
FLAT_ENDS = (0.01, 200)
"""Weight × singular value at which a direction is all penalty, and at which it is all data."""


@dataclass(frozen=True, eq=False)
class Penalty:
    """A penalty on the free cells. Cells that are held take no part in it.

    With h the cells' thickness in km, the kinds are:

    - ``mean``: Σ hᵢ (qᵢ − q̄)², equation 4 of Hough & Anderson (1988);
    - ``difference``: Σ (qᵢ₊₁ − qᵢ)² / h, the integral of the squared gradient;
    - ``blocky``: Σ |qᵢ₊₁ − qᵢ| / 1000, which favours a few sharp steps.
    """

    kind: PenaltyName
    mesh: Mesh

    @cached_property
    def matrix(self) -> Floats:
        """L, such that the penalty is the squared norm of L q, or its 1-norm if blocky."""
        thickness = self.mesh.thickness_km[self.mesh.free]
        identity = np.eye(len(thickness))
        if self.kind == "mean":
            # The best q̄ is the thickness-weighted mean, so it need not be an unknown.
            mean = thickness / max(thickness.sum(), 1e-300)
            return np.sqrt(thickness)[:, None] * (identity - mean)
        steps = np.diff(identity, axis=0)
        if self.kind == "difference":
            steps /= np.sqrt((thickness[1:] + thickness[:-1]) / 2)[:, None]
        adjoining = np.diff(np.flatnonzero(self.mesh.free)) == 1
        return steps[adjoining]

    def size(self, free_q: Floats) -> float:
        """The model's size, which is the square root of the penalty."""
        terms = self.matrix @ free_q
        if self.kind == "blocky":
            return float(np.sqrt(np.abs(terms).sum() / SCALE))
        return float(np.linalg.norm(terms))

    def expression(self, scaled_q: cvxpy.Variable) -> cvxpy.Expression | float:
        """The penalty × SCALE², for CVXPY."""
        import cvxpy

        if not len(self.matrix):
            return 0
        if self.kind == "blocky":
            return cvxpy.norm1(self.matrix @ scaled_q)
        return cvxpy.sum_squares(self.matrix @ scaled_q)

    def solver(self, reduced: Reduced) -> Callable[[float], Floats]:
        """A function from the weight w to the q ≥ 0 that minimises (w/2)² misfit + penalty."""
        if self.kind == "blocky" and len(self.matrix):
            return self._blocky_solver(reduced)
        zeros = np.zeros(len(self.matrix))

        def solve(weight: float) -> Floats:
            stacked = np.vstack([weight / 2 * reduced.matrix, self.matrix])
            return non_negative(stacked, np.append(weight / 2 * reduced.data, zeros))

        return solve

    def _blocky_solver(self, reduced: Reduced) -> Callable[[float], Floats]:
        import cvxpy

        # Residuals in units of the noise keep the solver's tolerances meaningful.
        noise = SCALE * np.sqrt(reduced.between / max(reduced.count, 1))
        noise = max(noise, LEAST_RELATIVE_NOISE * SCALE * float(np.linalg.norm(reduced.data)))
        cells = self.matrix.shape[1]
        scaled_q = cvxpy.Variable(cells, nonneg=True)
        cost = cvxpy.Parameter(nonneg=True)  # so that one compiled problem serves every weight
        misfit = cvxpy.sum_squares((reduced.matrix @ scaled_q - SCALE * reduced.data) / noise)
        problem = cvxpy.Problem(cvxpy.Minimize(misfit + cost * self.expression(scaled_q)))

        # At the best constant, a step at some depth lowers the misfit by the gradient summed over
        # the cells above it. Where no step can pay its penalty, the constant is the exact answer.
        constant = reduced.best_constant()
        residual = reduced.data - constant * reduced.matrix.sum(axis=1)
        gradient = 2 * SCALE * reduced.matrix.T @ residual
        largest_gain = np.abs(np.cumsum(gradient)).max()
        all_adjoin = len(self.matrix) == cells - 1

        def solve(weight: float) -> Floats:
            if all_adjoin and (2 / weight) ** 2 >= 2 * largest_gain:
                return np.full(cells, constant)
            cost.value = min((2 / weight / noise) ** 2, LARGEST_COST)
            solve_convex(problem, "the blocky fit")
            return unscaled(scaled_q.value)

        return solve


@dataclass(frozen=True, eq=False)
class Diagonalised:
    """The penalised problem in its singular vectors, where every weight costs almost nothing.

    It is without q ≥ 0, and has the unpenalised constant projected out.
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
