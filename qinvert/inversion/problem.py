"""One inverse problem, and its solution at a given weight."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from .._base import Floats, Ints
from .convex import SCALE, solve_convex
from .forward import Forward
from .observations import records, row_scale, sites
from .penalties import Penalty, tidy
from .reduced import Reduced, reduce, site_terms
from .survey import Survey

MAX_STEPS = 60
TOLERANCE = 1e-3
"""A Gauss-Newton step smaller than this share of the model ends the iteration."""


@dataclass(frozen=True, eq=False)
class Solution:
    q_inverse: Floats
    steps: int = 1
    converged: bool = True


@dataclass(frozen=True, eq=False)
class Problem:
    """``held`` is NaN for a free cell, else its 1/Q. At ``huber_s`` the misfit turns linear."""

    forward: Forward
    kappa: Floats
    scale: Floats
    record: Ints
    site: Ints | None
    thickness_km: Floats
    held: Floats
    penalty_kind: str
    distance: Floats
    smooth_km: float | None
    huber_s: float | None = None

    @cached_property
    def penalty(self) -> Penalty:
        return Penalty(self.penalty_kind, self.thickness_km, np.isnan(self.held))

    @property
    def linear(self) -> bool:
        return self.forward.window is None and self.huber_s is None

    def whole(self, free_q: Floats | float) -> Floats:
        """All cells, from the values of the free ones."""
        q_inverse = self.held.copy()
        q_inverse[self.penalty.free] = free_q
        return q_inverse

    def predict(self, q_inverse: Floats) -> tuple[Floats, Floats]:
        """κ of each row, and the station term within it."""
        kappa = self.forward.predict(q_inverse)
        terms: Floats = np.zeros(len(kappa))
        if self.site is None:
            return kappa, terms
        for _ in range(1 if self.huber_s is None else 100):
            scale = self.scale * np.sqrt(self.trust(self.kappa - kappa - terms))
            before, terms = terms, site_terms(self.kappa - kappa, scale, self.site)[self.site]
            if np.abs(terms - before).max() < 1e-10:
                break
        return kappa + terms, terms

    def trust(self, residual: Floats) -> Floats:
        """The share of each residual that the misfit counts: below 1 for Huber's outliers."""
        if self.huber_s is None:
            return np.ones(len(residual))
        return self.huber_s / np.maximum(np.abs(self.scale * residual), self.huber_s)

    def linear_rows(self, q_inverse: Floats) -> tuple[Floats, Floats]:
        """T and κ of the plain least-squares problem that stands for this one near a model.

        Outliers become Huber's pseudo-observations, which have the robust fit's variance.
        """
        times, offset = self.forward.linearise(q_inverse)
        kappa = self.kappa
        if self.huber_s is not None:
            predicted = self.predict(q_inverse)[0]
            trust = self.trust(kappa - predicted)
            kappa = predicted + (kappa - predicted) * trust / max(np.mean(trust == 1), 0.5)
        return times, kappa - offset

    def linearised(self, q_inverse: Floats) -> Reduced:
        """All cells and unsmoothed rows: what statistics are drawn from."""
        return reduce(*self.linear_rows(q_inverse), self.scale, self.site, self.record)

    def smoothed(self, values: Floats) -> Floats:
        """The running mean of rows over ± the smoothing distance."""
        if not self.smooth_km:
            return values
        order = np.argsort(self.distance, kind="stable")
        low = np.searchsorted(self.distance[order], self.distance - self.smooth_km, "left")
        high = np.searchsorted(self.distance[order], self.distance + self.smooth_km, "right")
        weight = (self.scale**2)[order].reshape(-1, *[1] * (values.ndim - 1))
        sums, total = (
            np.insert(np.cumsum(a, 0), 0, 0, 0) for a in (weight * values[order], weight)
        )
        return (sums[high] - sums[low]) / np.maximum(total[high] - total[low], 1e-300)

    def objective(self, q_inverse: Floats, weight: float) -> float:
        residual = self.smoothed(self.kappa - self.predict(q_inverse)[0])
        trust = self.trust(residual)
        misfit = np.sum((self.scale * residual) ** 2 * trust * (2 - trust))
        return (weight / 2) ** 2 * misfit + self.penalty.size(q_inverse[self.penalty.free]) ** 2

    def step(self, q_inverse: Floats, weight: float) -> Floats:
        """The exact minimum of the problem linearised at a model."""
        if not self.penalty.free.any():
            return self.held
        times, offset = self.forward.linearise(q_inverse)
        times, kappa = self.smoothed(times), self.smoothed(self.kappa - offset)
        if self.huber_s is not None:
            return self.whole(self._huber_step(times, kappa, weight, self.huber_s))
        reduced = reduce(times, kappa, self.scale, self.site).holding(self.held)
        return self.whole(self.penalty.solver(reduced)(weight))

    def _huber_step(self, times: Floats, kappa: Floats, weight: float, knee: float) -> Floats:
        import cvxpy

        free = self.penalty.free
        q = cvxpy.Variable(free.sum(), nonneg=True)
        residual = csr_array(times[:, free]) @ q / SCALE - (kappa - times @ self.whole(0.0))
        constraints = []
        if self.site is not None:
            terms = cvxpy.Variable(self.site.max() + 1)
            residual = residual + knee * terms[self.site]
            present = np.bincount(self.site, self.scale) > 0
            constraints = [cvxpy.sum(terms[present]) == 0]
        misfit = cvxpy.sum(cvxpy.huber(cvxpy.multiply(self.scale / knee, residual), 1))
        cost = min((2 / (weight * knee * SCALE)) ** 2, 1e9)
        objective = cvxpy.Minimize(misfit + cost * self.penalty.expression(q))
        solve_convex(cvxpy.Problem(objective, constraints), "the Huber fit")
        return tidy(q.value)

    def solve(self, weight: float, start: Floats) -> Solution:
        """The best model at one weight: exact if κ is linear, else by damped Gauss-Newton."""
        q_inverse = self.whole(start[self.penalty.free])
        if self.forward.window is None:
            return Solution(self.step(q_inverse, weight))
        value = self.objective(q_inverse, weight)
        for count in range(1, MAX_STEPS + 1):
            change = self.step(q_inverse, weight) - q_inverse
            small = TOLERANCE * np.linalg.norm(q_inverse + change)
            if np.linalg.norm(change) <= small:
                return Solution(q_inverse + change, count)
            before, best = value, q_inverse
            # Halve the step for as long as that helps, since full steps tend to zigzag.
            for damping in 0.5 ** np.arange(14):
                trial = q_inverse + damping * change
                if (tried := self.objective(trial, weight)) < value:
                    value, best = tried, trial
                elif best is not q_inverse:
                    break
            q_inverse = best
            if before - value <= 1e-7 * before:
                return Solution(q_inverse, count)
        return Solution(q_inverse, MAX_STEPS, converged=False)


def make_problem(survey: Survey, forward: Forward, top_km: Floats, held: Floats) -> Problem:
    data, settings = survey.data, survey.settings
    return Problem(
        forward,
        data.kappa_s,
        row_scale(data),
        records(data),
        sites(data)[1] if settings.station_terms else None,
        np.append(np.diff(top_km), settings.layer_thickness_km),
        held,
        settings.penalty,
        data.distance_km,
        settings.smooth_km,
    )
