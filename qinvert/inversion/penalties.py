"""What a rough model costs, and the best q ≥ 0 at a given weight."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base import Bools, Floats
from .convex import SCALE, solve_convex
from .reduced import Reduced, non_negative


@dataclass(frozen=True, eq=False)
class Penalty:
    """A penalty on the free cells. Cells that are held take no part in it."""

    kind: str
    thickness_km: Floats
    free: Bools

    @cached_property
    def matrix(self) -> Floats:
        h = self.thickness_km[self.free]
        if self.kind == "mean":  # the unknown mean is solved out
            return np.sqrt(h)[:, None] * (np.eye(len(h)) - h / max(h.sum(), 1e-300))
        steps = np.diff(np.eye(len(h)), axis=0)
        if self.kind == "difference":
            steps /= np.sqrt((h[1:] + h[:-1]) / 2)[:, None]
        return steps[np.diff(np.flatnonzero(self.free)) == 1]

    def size(self, q_inverse: Floats) -> float:
        """The square root of the penalty."""
        terms = self.matrix @ q_inverse
        if self.kind == "blocky":
            return float(np.sqrt(np.abs(terms).sum() / SCALE))
        return float(np.linalg.norm(terms))

    def expression(self, scaled_q: Any) -> Any:
        """The penalty × SCALE², for CVXPY."""
        import cvxpy

        if not len(self.matrix):
            return 0
        return (cvxpy.norm1 if self.kind == "blocky" else cvxpy.sum_squares)(self.matrix @ scaled_q)

    def solver(self, reduced: Reduced) -> Callable[[float], Floats]:
        """A function from the weight to the best q ≥ 0."""
        if self.kind == "blocky" and len(self.matrix):
            return self._blocky_solver(reduced)
        zeros = np.zeros(len(self.matrix))

        def solve(weight: float) -> Floats:
            stacked = np.vstack([weight / 2 * reduced.matrix, self.matrix])
            return non_negative(stacked, np.append(weight / 2 * reduced.data, zeros))

        return solve

    def _blocky_solver(self, reduced: Reduced) -> Callable[[float], Floats]:
        import cvxpy

        # An explicit residual of unit size keeps the solver's tolerances meaningful.
        unit = SCALE * np.sqrt(reduced.between / max(reduced.count, 1))
        unit = max(unit, 1e-4 * SCALE * float(np.linalg.norm(reduced.data)))
        q = cvxpy.Variable(self.matrix.shape[1], nonneg=True)
        cost = cvxpy.Parameter(nonneg=True)
        misfit = cvxpy.sum_squares((reduced.matrix @ q - SCALE * reduced.data) / unit)
        problem = cvxpy.Problem(cvxpy.Minimize(misfit + cost * self.expression(q)))
        flat = non_negative(reduced.matrix.sum(1, keepdims=True), reduced.data)[0]
        pull = 2 * SCALE * reduced.matrix.T @ (reduced.data - flat * reduced.matrix.sum(1))
        connected = len(self.matrix) == len(pull) - 1

        def solve(weight: float) -> Floats:
            if connected and (2 / weight) ** 2 >= 2 * np.abs(np.cumsum(pull)).max():
                return np.full(len(pull), flat)  # no step can pay for itself
            cost.value = min((2 / weight / unit) ** 2, 1e9)
            solve_convex(problem, "the blocky fit")
            return tidy(q.value)

        return solve


def tidy(scaled_q: Floats) -> Floats:
    """1/Q from an interior-point solution, which never quite reaches zero."""
    return np.where(scaled_q > 1e-6, scaled_q, 0.0) / SCALE
