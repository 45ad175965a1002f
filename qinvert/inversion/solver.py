"""The best model of a problem at a given weight."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .._base import Floats
from .convex import LARGEST_COST, SCALE, solve_convex, unscaled
from .problem import Problem

MOST_STEPS = 60
SETTLED_STEP = 1e-3
"""A Gauss-Newton step smaller than this share of the model ends the iteration."""
SETTLED_OBJECTIVE = 1e-7
"""So does a fall in the objective of less than this share."""
STEP_LENGTHS = 0.5 ** np.arange(14)


@dataclass(frozen=True, eq=False)
class Solution:
    """1/Q in all cells, and how the Gauss-Newton iteration ended."""

    q_inverse: Floats
    steps: int = 1
    converged: bool = True


def solve(problem: Problem, weight: float, start: Floats) -> Solution:
    """Solve exactly if κ is linear in 1/Q, and else by damped Gauss-Newton steps from `start`."""
    q_inverse = problem.mesh.whole(start[problem.mesh.free])
    if problem.operator.is_linear:
        return Solution(_linearised_minimum(problem, q_inverse, weight))
    objective = problem.objective(q_inverse, weight)
    for steps in range(1, MOST_STEPS + 1):
        step = _linearised_minimum(problem, q_inverse, weight) - q_inverse
        if np.linalg.norm(step) <= SETTLED_STEP * np.linalg.norm(q_inverse + step):
            return Solution(q_inverse + step, steps)
        before = objective
        q_inverse, objective = _line_search(problem, weight, q_inverse, step, objective)
        if before - objective <= SETTLED_OBJECTIVE * before:
            return Solution(q_inverse, steps)
    return Solution(q_inverse, MOST_STEPS, converged=False)


def _line_search(
    problem: Problem, weight: float, start: Floats, step: Floats, objective: float
) -> tuple[Floats, float]:
    """Halve the step for as long as that helps, since full steps tend to zigzag."""
    best = start
    for length in STEP_LENGTHS:
        trial = start + length * step
        trial_objective = problem.objective(trial, weight)
        if trial_objective < objective:
            best, objective = trial, trial_objective
        elif best is not start:
            break
    return best, objective


def _linearised_minimum(problem: Problem, q_inverse: Floats, weight: float) -> Floats:
    """The exact minimum of the problem with its operator linearised at a model."""
    mesh = problem.mesh
    if not mesh.free.any():
        return mesh.held
    if problem.huber_s is None:
        return mesh.whole(problem.penalty.solver(problem.linearised_smooth(q_inverse))(weight))
    times, offset = problem.operator.linearise(q_inverse)
    kappa = problem.kappa - offset
    return mesh.whole(_huber_minimum(problem, times, kappa, weight, problem.huber_s))


def _huber_minimum(
    problem: Problem, times: Floats, kappa: Floats, weight: float, threshold_s: float
) -> Floats:
    """The free cells under Huber's misfit. The solver sees residuals in units of the threshold."""
    import cvxpy

    mesh, site = problem.mesh, problem.site
    scaled_q = cvxpy.Variable(mesh.free.sum(), nonneg=True)
    unexplained = kappa - times @ mesh.whole(0.0)
    residual = csr_array(times[:, mesh.free]) @ scaled_q / SCALE - unexplained
    constraints = []
    if site is not None:
        terms = cvxpy.Variable(site.max() + 1)
        residual = residual + threshold_s * terms[site]
        # A bootstrap sample may leave out a site, whose term must not enter the zero sum.
        present = np.bincount(site, problem.scale) > 0
        constraints = [cvxpy.sum(terms[present]) == 0]
    misfit = cvxpy.sum(cvxpy.huber(cvxpy.multiply(problem.scale / threshold_s, residual), 1))
    cost = min((2 / (weight * threshold_s * SCALE)) ** 2, LARGEST_COST)
    objective = cvxpy.Minimize(misfit + cost * problem.penalty.expression(scaled_q))
    solve_convex(cvxpy.Problem(objective, constraints), "the Huber fit")
    return unscaled(scaled_q.value)
