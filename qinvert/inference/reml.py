"""Variances by restricted maximum likelihood (REML), and errors that allow for their uncertainty.

The deviance, −2 ln L, is a log-determinant plus a misfit. The data's covariance is linear in the
variances, so Fisher's information is −½ the second derivative of the log-determinant alone. All
derivatives are therefore taken by differences, and only the equations need be solved.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from scipy.optimize import nnls
from scipy.special import ndtri, stdtrit

from .._base import Floats, Ints
from .._errors import InputError

ERRORS_TO_95 = float(ndtri(0.975))
"""1.96. Every error is scaled so that this many of it, on either side, make a 95% interval."""
DIFFERENCE_SHARE = 0.003
"""The step of a difference, in standard errors of its variance: smooth, and above rounding."""
MOST_STEP_EXCESS = 5
"""Differences with steps that prove this many times too long are taken again."""
MOST_STEP_GROWTH = 100
"""A step lost in rounding shows no information, and must not therefore become endless."""
SETTLED_DEVIANCE = 1e-4
"""A smaller gain means that each variance is within a hundredth of its error of the best."""
MOST_ITERATIONS = 50
MOST_BOUNDED_STEPS = 200
"""Of the solver for one step. SciPy's own limit, three for each variance, leaves no margin."""
MOST_HALVINGS = 10
LEAST_EIGENVALUE = 1e-3
"""Of the information scaled to a unit diagonal. Below it, only a sum of variances is known."""

OfVariances = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class VarianceSearch:
    """Variances, of which those at the places in ``free`` are fitted, and stay above ``least``.

    ``steps`` are for the differences, and a gain below ``settled`` ends the search.
    ``covariance`` is that of the free variances.
    If the variances are ratios to one more, which the deviance fits by itself in closed form, then
    ``scale_freedom`` is the degrees of freedom of that fit.
    """

    variances: Floats
    free: Ints
    least: Floats
    steps: Floats
    scale_freedom: float = np.inf
    settled: float = SETTLED_DEVIANCE
    deviance_parts: Floats | None = None
    covariance: Floats | None = None

    @property
    def deviance(self) -> float:
        return np.inf if self.deviance_parts is None else float(self.deviance_parts.sum())


def most_likely(
    deviance_parts: OfVariances, search: VarianceSearch, *, least_gain: float = 0
) -> VarianceSearch:
    """Fisher scoring. `deviance_parts` gives the log-determinant and the misfit.

    The search ends at once if its first step promises less than `least_gain` in the deviance.
    """
    free = search.free
    for _ in range(MOST_ITERATIONS):
        parts, first, second = _derivatives(deviance_parts, search, search.deviance_parts)
        taken_by_scale = np.outer(first[:, 0], first[:, 0]) / search.scale_freedom
        information = -0.5 * (second[:, :, 0] + taken_by_scale)
        longest = (search.variances + MOST_STEP_GROWTH * search.steps)[free]
        scale = 1 / np.sqrt(np.maximum(np.diag(information), (DIFFERENCE_SHARE / longest) ** 2))
        eigenvalues, vectors = np.linalg.eigh(information * np.outer(scale, scale))
        # With this root, the covariance of the variances is root rootᵀ.
        root = scale[:, None] * vectors / np.sqrt(np.maximum(eigenvalues, LEAST_EIGENVALUE))

        steps = search.steps.copy()
        steps[free] = DIFFERENCE_SHARE * scale
        were_steps_short = np.all(search.steps <= MOST_STEP_EXCESS * steps)
        search = replace(search, steps=steps, deviance_parts=parts, covariance=root @ root.T)
        if not were_steps_short:
            continue
        change, gain = _scoring_step(search, first.sum(axis=1), root, scale)
        is_worth_a_step = gain > max(least_gain, search.settled)
        better = _descend(deviance_parts, search, change) if is_worth_a_step else None
        if better is None:
            break
        search, least_gain = better, 0
    return search


def adjusted_variances(
    variances_of_estimates: OfVariances, search: VarianceSearch
) -> tuple[Floats, Floats]:
    """The variance of each estimate, and its degrees of freedom, given the fitted variances.

    With Φ an estimate's variance and W the covariance of the fitted variances θ, these are
    Φ − Σ W_ij ∂²Φ/∂θ_i∂θ_j (Kenward & Roger 1997) and 2 Φ² / (∇Φᵀ W ∇Φ) (Satterthwaite 1946).
    A variance that was fitted as zero stays in W, since it is no better known than the others.
    """
    assert search.covariance is not None
    plain, first, second = _derivatives(variances_of_estimates, search)
    adjusted = plain + np.maximum(-np.einsum("ij,ijk->k", search.covariance, second), 0)
    spread = np.einsum("ik,ij,jk->k", first, search.covariance, first)
    # Where a fitted variance is zero, Φ can all but vanish, and would leave no degree of freedom.
    typical = np.maximum(plain, adjusted / 2)
    with np.errstate(divide="ignore"):
        return adjusted, np.maximum(2 * typical**2 / spread, 1)


def widening(degrees_of_freedom: Floats | float) -> Floats:
    """The factor on a standard error that makes 1.96 of it the 95% interval of Student's t."""
    return stdtrit(degrees_of_freedom, 0.975) / ERRORS_TO_95


def _derivatives(
    function: OfVariances, search: VarianceSearch, value: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """A function's values, and their first and second derivatives in the free variances.

    The differences are forward ones, because a variance may be zero.
    """
    steps = search.steps[search.free]
    moves = np.diag(search.steps)[search.free]
    if value is None:
        value = function(search.variances)
    rises = np.array([function(search.variances + move) - value for move in moves])
    second = np.empty((len(steps), *rises.shape))
    for i, j in combinations_with_replacement(range(len(steps)), 2):
        rise = function(search.variances + moves[i] + moves[j]) - value
        second[i, j] = second[j, i] = (rise - rises[i] - rises[j]) / (steps[i] * steps[j])
    first = rises / steps[:, None] - 0.5 * steps[:, None] * np.einsum("iik->ik", second)
    return value, first, second


def _scoring_step(
    search: VarianceSearch, gradient: Floats, root: Floats, scale: Floats
) -> tuple[Floats, float]:
    """The change d that minimises gradient · d + dᵀ I d within the bounds, and what it gains."""
    whitening = np.linalg.inv(root / scale[:, None])
    room = (search.variances - search.least)[search.free]
    unbounded = -0.5 * root.T @ gradient
    wanted = unbounded + whitening @ (room / scale)
    try:
        above_least, shortfall = nnls(whitening, wanted, maxiter=MOST_BOUNDED_STEPS)
    except RuntimeError:  # its only way to say that it has reached the limit
        raise InputError(
            "The scatter cannot be divided among events, stations and records, because the solver "
            f"reached its limit of {MOST_BOUNDED_STEPS:,} iterations. Look for a value or an error "
            "in the table that is far out of range"
        ) from None
    change = np.zeros(len(search.variances))
    change[search.free] = above_least * scale - room  # so that a bound of 0 is reached exactly
    return change, float(unbounded @ unbounded - shortfall**2)


def _descend(
    deviance_parts: OfVariances, search: VarianceSearch, change: Floats
) -> VarianceSearch | None:
    """The search after the change, halved until it lowers the deviance. None if it never does."""
    for halvings in range(MOST_HALVINGS):
        trial = np.maximum(search.variances + change / 2**halvings, search.least)
        try:
            parts = deviance_parts(trial)
        except np.linalg.LinAlgError:  # so little noise that the equations cannot be solved
            continue
        if parts.sum() < search.deviance:
            return replace(search, variances=trial, deviance_parts=parts)
    return None
