"""The weight of a run that fits the running mean of its rows.

A rule says how well the rows as measured should be fitted. Smoothing weakens the data against the
penalty, so it takes a larger weight to fit that well. A mean over distance also mixes sources of
different depths, and if that hides too much, no weight is large enough.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base import Floats
from .diagonalised import diagonalise
from .problem import Problem
from .reduced import Reduced
from .tradeoff import Sweep, Tradeoff, sweep
from .weight import WeightChoice, weight_reaching

UNSMOOTHED_SHARES = (0.0, 0.05, 0.1, 0.2, 0.4, 1.0)
"""How much of each row's departure from the mean may be kept. The least that serves is used."""
SIMILAR_CHI2 = 4.0
"""A fit whose χ² is this little above another's is as good."""


def for_smoothed_rows(
    problem: Problem, q_inverse: Floats, reduced: Reduced, choice: WeightChoice
) -> tuple[Problem, WeightChoice]:
    """The problem and the weight that fit the rows as well as `choice` does without smoothing.

    `reduced` is the unsmoothed problem near `q_inverse`. A weight that is given stays as it is.
    """
    row_count, unsmoothed = len(problem.kappa), choice.tradeoff
    is_given = not isinstance(problem.survey.settings.weight, str)
    slack = SIMILAR_CHI2 * reduced.by_rows().noise() ** 2

    def asked_squares(weight: float) -> float:
        rms_s = np.interp(np.log(weight), np.log(unsmoothed.weight), unsmoothed.rms_s)
        return float(row_count * rms_s**2)

    for share in UNSMOOTHED_SHARES:
        problem = replace(problem, unsmoothed_share=share)
        curve = _curve(problem, q_inverse, reduced.by_rows())
        if is_given or curve.squares.min() <= asked_squares(choice.weight) + slack:
            break

    def moved(weight: float) -> float:
        # The least misfit itself lies on a flat stretch, where the weight would be left to chance.
        attainable = curve.squares.min() + slack / SIMILAR_CHI2
        return weight_reaching(curve, max(asked_squares(weight), attainable))

    tradeoff = Tradeoff(
        weight=curve.weight,
        rms_s=np.sqrt(curve.squares / row_count),
        model_size=curve.size,
        rules={name: weight and moved(weight) for name, weight in unsmoothed.rules.items()},
    )
    weight = choice.weight if is_given else moved(choice.weight)
    return problem, replace(choice, weight=weight, tradeoff=tradeoff)


def _curve(problem: Problem, q_inverse: Floats, reduced: Reduced) -> Sweep:
    """The fits to the smoothed rows, each with its misfit to the rows as measured."""
    smoothed = problem.linearised_smooth(q_inverse)
    curve = sweep(smoothed, problem.penalty, diagonalise(smoothed, problem.penalty))
    return replace(curve, squares=np.array([reduced.squares(model) for model in curve.models]))
