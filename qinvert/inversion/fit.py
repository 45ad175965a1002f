"""Choose the weight and solve, in turn where each depends on the other."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Floats, rms
from .problem import HUBER_THRESHOLD, Problem
from .reduced import Reduced, reduce
from .solver import Solution, solve
from .tradeoff import WeightChoice, choose_weight, for_smoothed_rows

MOST_ALTERNATIONS = 6
SETTLED_WEIGHT = 0.1
"""The model hardly changes with a weight that moves by less than this share."""
SIGMA_PER_MEDIAN_RESIDUAL = 1.4826
"""For Gaussian noise."""
LEAST_NOISE_S = 1e-6
ROBUST_ITERATIONS = 12
LIGHT_PENALTY = 300
"""Weight × the largest singular value: enough to fit all real structure and still be stable."""
MOST_CONSTANT_STEPS = 30
SETTLED_CONSTANT = 1e-4


@dataclass(frozen=True, eq=False)
class Fit:
    """A solved problem. ``reduced`` is the linear problem on which the weight was chosen.

    ``added_scatter_s`` is what was added in quadrature to the table's errors.
    """

    problem: Problem
    solution: Solution
    reduced: Reduced
    choice: WeightChoice
    added_scatter_s: float = 0.0


def fit(problem: Problem) -> Fit:
    """Solve at the weight that the survey's settings ask for."""
    settings, mesh = problem.survey.settings, problem.mesh
    errors = problem.survey.data.columns.get("kappa_error_s")
    given_error_s = None if errors is None else rms(problem.scale * errors)
    q_inverse = mesh.whole(0.0)
    if not problem.operator.is_linear:
        q_inverse = mesh.whole(problem.linearised_free(q_inverse).best_constant())
    if settings.misfit == "huber":
        problem, q_inverse = with_huber_threshold(problem, q_inverse)

    last_weight, steps = 0.0, 0
    for _ in range(MOST_ALTERNATIONS):
        reduced = problem.linearised_free(q_inverse)
        choice = choose_weight(reduced, problem, settings.weight, given_error_s)
        if settings.smooth_km:
            problem, choice = for_smoothed_rows(problem, q_inverse, reduced, choice)
        if problem.is_least_squares and not settings.smooth_km:
            # The reduced problem is then the problem itself, which spares a second factorisation.
            solution = Solution(mesh.whole(problem.penalty.solver(reduced)(choice.weight)))
        elif problem.huber_s is None and not settings.smooth_km:
            solution = solve(problem, choice.weight, start=q_inverse, at_start=reduced.by_rows())
        else:
            solution = solve(problem, choice.weight, start=q_inverse)
        q_inverse = solution.q_inverse
        steps += solution.steps
        settled = abs(choice.weight - last_weight) <= SETTLED_WEIGHT * last_weight
        if problem.is_least_squares or settled:
            break
        last_weight = choice.weight
    return Fit(problem, replace(solution, steps=steps), reduced, choice)


def best_constant(fitted: Fit) -> float:
    """The constant 1/Q that fits best. A non-linear problem is linearised again at each value."""
    problem, value = fitted.problem, fitted.reduced.best_constant()
    if problem.is_least_squares:
        return value
    for _ in range(MOST_CONSTANT_STEPS):
        before = value
        value = problem.linearised_free(problem.mesh.whole(before)).best_constant()
        if abs(value - before) <= SETTLED_CONSTANT * value:
            break
    return value


def with_huber_threshold(problem: Problem, q_inverse: Floats) -> tuple[Problem, Floats]:
    """Set the threshold from the residuals of a lightly penalised, reweighted fit, also given."""
    mesh, penalty = problem.mesh, replace(problem.penalty, kind="mean")
    huber_weights: Floats = np.ones(len(problem.kappa))
    for _ in range(ROBUST_ITERATIONS):
        times, offset = problem.operator.linearise(q_inverse)
        scale = problem.scale * np.sqrt(huber_weights)
        reduced = reduce(times, problem.kappa - offset, scale, problem.site).holding(mesh.held)
        weight = LIGHT_PENALTY / np.linalg.norm(reduced.matrix, 2)
        q_inverse = mesh.whole(penalty.solver(reduced)(weight))
        residual = problem.residual(q_inverse)
        noise_s = SIGMA_PER_MEDIAN_RESIDUAL * float(np.median(np.abs(problem.scale * residual)))
        problem = replace(problem, huber_s=HUBER_THRESHOLD * max(noise_s, LEAST_NOISE_S))
        huber_weights = problem.huber_weights(residual)
    return problem, q_inverse
