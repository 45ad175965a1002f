"""The trade-off curve between misfit and model size, and the rules that pick a weight on it.

A rule says how well the rows as measured should be fitted. A run may fit their running mean
instead. That weakens the data against the penalty, so it takes a larger weight to fit as well. A
mean over distance also mixes sources of different depths. If that hides too much, no weight is
large enough.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Floats
from .._display import Displayed, Overview
from .._notes import Note
from .convex import SCALE
from .penalties import WEIGHTS_PER_DECADE, Diagonalised, Penalty, diagonalise
from .problem import Problem
from .reduced import Reduced
from .settings import WeightRule
from .significance import SIGNIFICANCE_LEVEL, structure_p_value

BLOCKY_WEIGHTS = np.logspace(-0.25, 4, 35)
"""Relative to the weight at which the first step appears."""
LEAST_DECADES = 3
SETTLED_SIZE = 1.002
SETTLED_MISFIT = 1 + 1e-5
"""A sweep ends once half a decade adds this little size, and the misfit is this near its least."""

LEAST_CORNER_POINTS = 5
LEAST_TURN_DEG = 15
CURVE_STEP = 0.02
"""In natural logarithms, along the curve."""
REMAINING_FALL = 0.1
"""A corner is sought where the misfit has at most this share of its whole fall still to make."""

CAUTION = 0.8
"""A factor on the likeliest weight. It is tuned: too rough a Q(z) is worse than too smooth."""
LEAST_STEP = 1e-4
"""A smaller step in a blocky model, relative to its largest 1/Q, is the solver's rounding."""

UNSMOOTHED_SHARES = (0.0, 0.05, 0.1, 0.2, 0.4, 1.0)
"""How much of each row's departure from the mean may be kept. The least that serves is used."""
SIMILAR_CHI2 = 4.0
"""A fit whose χ² is this little above another's is as good."""


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff(Displayed):
    """Misfit and model size against the weight, as a run's ``tradeoff`` holds them.

    Parameters
    ----------
    weight : numpy.ndarray
        The weights that were tried, in rising order.
    rms_s : numpy.ndarray
        The weighted rms misfit at each weight, in s.
    model_size : numpy.ndarray
        The square root of the penalty at each weight.
    rules : dict of str to float or None
        The weight that each rule picks. That of ``lcurve`` is None if there is no true corner.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16, 30], "kappa_s": [0.012, 0.016, 0.020, 0.027]}
    >>> curve = qinvert.invert(table, "cus").tradeoff
    >>> list(curve.rules), bool(curve.rms_s[-1] < curve.rms_s[0])
    (['auto', 'lcurve', 'gcv', 'discrepancy'], True)
    """

    weight: Floats
    rms_s: Floats
    model_size: Floats
    rules: dict[str, float | None]

    def _overview(self) -> Overview:
        table = {"weight": self.weight, "rms_s": self.rms_s, "model_size": self.model_size}
        return Overview(facts=self.rules, table=table)


@dataclass(frozen=True, eq=False)
class Sweep:
    """The best free cells (``models``) at each weight, their sum of squares, and their size."""

    weight: Floats
    models: list[Floats]
    squares: Floats
    size: Floats


def sweep(reduced: Reduced, penalty: Penalty, diagonal: Diagonalised) -> Sweep:
    """Solve at rising weights until both ends of the curve are flat."""
    weights = _blocky_weights(reduced) if penalty.kind == "blocky" else diagonal.weights()
    solve = penalty.solver(reduced)
    least_squares = reduced.squares(reduced.best())
    models, squares, size = [], [], []
    for weight in weights:
        models.append(solve(weight))
        squares.append(reduced.squares(models[-1]))
        size.append(penalty.size(models[-1]))
        if (
            len(size) > LEAST_DECADES * WEIGHTS_PER_DECADE
            and size[-1] <= SETTLED_SIZE * size[-1 - WEIGHTS_PER_DECADE // 2]
            and squares[-1] <= least_squares * SETTLED_MISFIT
        ):
            break
    return Sweep(weights[: len(size)], models, np.array(squares), np.array(size))


def _blocky_weights(reduced: Reduced) -> Floats:
    """The blocky penalty is linear, so the weight at which structure starts depends on κ."""
    constant = np.full(reduced.matrix.shape[1], reduced.best_constant())
    gradient = reduced.matrix.T @ (reduced.data - reduced.matrix @ constant)
    largest_gain = np.abs(np.cumsum(gradient)).max()
    return BLOCKY_WEIGHTS / np.sqrt(SCALE / 2 * max(largest_gain, 1e-12))


def corner(curve: Sweep) -> float | None:
    """The weight at the sharpest bend toward the origin on logarithmic axes, if it is a true one.

    It is true if the curve turns through 15° or more. It is sought where the misfit has made 90%
    of its whole fall, since an earlier bend would leave real structure unfitted.
    """
    has_structure = curve.size > 1e-6 * curve.size.max()
    if has_structure.sum() < LEAST_CORNER_POINTS:
        return None
    size, misfit, weight = (
        np.log(values[has_structure])
        for values in (curve.size, np.sqrt(curve.squares), curve.weight)
    )
    length = np.append(0, np.cumsum(np.hypot(np.diff(size), np.diff(misfit))))
    # Equal steps along the curve, so that crowded points at its ends make no false corner.
    along = np.arange(0, length[-1], CURVE_STEP)
    if len(along) < LEAST_CORNER_POINTS:
        return None
    size, misfit, weight = (np.interp(along, length, values) for values in (size, misfit, weight))
    steepness = np.arctan2(-np.diff(misfit), np.diff(size))
    mostly_fitted = misfit[1:-1] - misfit.min() <= REMAINING_FALL * np.ptp(misfit)
    bend = (steepness[:-1] - steepness[1:]) * mostly_fitted
    if steepness.max() - steepness[-1] < np.radians(LEAST_TURN_DEG) or bend.max() <= 0:
        return None
    return float(np.exp(weight[1 + bend.argmax()]))


@dataclass(frozen=True, eq=False)
class WeightChoice:
    """A weight, why it was chosen, the curve that it lies on, and the p-value of a constant Q."""

    weight: float
    reason: Note
    tradeoff: Tradeoff
    structure_p_value: float


def choose_weight(
    reduced: Reduced, problem: Problem, rule: float | WeightRule, given_error_s: float | None = None
) -> WeightChoice:
    """Sweep the weight, find what every rule picks, and follow the one that is asked for.

    `reduced` holds the problem's free cells. `given_error_s` is the error of a row of unit weight,
    if the table has errors.
    """
    penalty = problem.penalty
    p_value = structure_p_value(reduced, penalty)
    reduced = reduced.by_rows()
    diagonal = diagonalise(reduced, penalty)
    curve = sweep(reduced, penalty, diagonal)
    count = reduced.count

    if penalty.kind == "blocky":
        parameters = 1 + np.array([_count_steps(model) for model in curve.models])
        information_criterion = count * np.log(curve.squares) + parameters * np.log(count)
        likeliest = curve.weight[np.argmin(information_criterion)]
    else:
        parameters = diagonal.effective_parameters(curve.weight)
        # The minimum is that with q ≥ 0, or the rule would chase detail that needs a negative 1/Q.
        least_objective = curve.squares + (2 * curve.size / curve.weight) ** 2
        deviance = diagonal.deviance(curve.weight, least_objective)
        likeliest = CAUTION * _weight_of_least(curve.weight, deviance)
    cross_validation = curve.squares / np.maximum(count - parameters, 1e-6) ** 2

    noise_s = reduced.noise()
    at_noise = _weight_reaching(curve, count * noise_s**2)
    discrepancy, errors_fit = at_noise, None
    if given_error_s is not None:
        errors_fit = bool(count * given_error_s**2 >= curve.squares[-1])
        if errors_fit:
            discrepancy = _weight_reaching(curve, count * given_error_s**2)

    auto = float(max(likeliest, at_noise))
    rules = {
        "auto": auto,
        "lcurve": corner(curve) if p_value < SIGNIFICANCE_LEVEL else None,
        "gcv": float(curve.weight[np.argmin(cross_validation)]),
        "discrepancy": discrepancy,
    }
    tradeoff = Tradeoff(
        weight=curve.weight,
        rms_s=np.sqrt(curve.squares / len(problem.kappa)),
        model_size=curve.size,
        rules=rules,
    )
    if not isinstance(rule, str):
        return WeightChoice(float(rule), Note("weight_given"), tradeoff, p_value)
    picked = rules[rule]
    if rule == "auto" or picked is None:
        reason = Note(
            "weight_by_auto",
            caution=None if penalty.kind == "blocky" else CAUTION,
            raised_to_noise=bool(likeliest < at_noise),
            for_lack_of_corner=picked is None,
        )
    elif rule == "discrepancy":
        reason = Note("weight_by_discrepancy", noise_s=noise_s, errors_fit=errors_fit)
    elif rule == "gcv":
        reason = Note("weight_by_gcv")
    else:
        reason = Note("weight_by_corner")
    return WeightChoice(auto if picked is None else picked, reason, tradeoff, p_value)


def _count_steps(q_inverse: Floats) -> int:
    return int(np.sum(np.abs(np.diff(q_inverse)) > LEAST_STEP * q_inverse.max()))


def _weight_of_least(weight: Floats, score: Floats) -> float:
    """The weight of least score, placed between the sweep's steps by a parabola."""
    best = int(score.argmin())
    if best in (0, len(score) - 1):
        return float(weight[best])
    before, at, after = score[best - 1 : best + 2]
    shift = (before - after) / max(2 * (before - 2 * at + after), 1e-300)
    return float(weight[best] * (weight[best + 1] / weight[best]) ** shift)


def _weight_reaching(curve: Sweep, target_squares: float) -> float:
    """The least weight whose misfit is down to the target."""
    falling = np.minimum.accumulate(curve.squares)
    # np.interp needs rising abscissae, hence the minus signs.
    return float(np.exp(np.interp(-target_squares, -falling, np.log(curve.weight))))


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
        curve = _smoothed_curve(problem, q_inverse, reduced.by_rows())
        if is_given or curve.squares.min() <= asked_squares(choice.weight) + slack:
            break

    def moved(weight: float) -> float:
        # The least misfit itself lies on a flat stretch, where the weight would be left to chance.
        attainable = curve.squares.min() + slack / SIMILAR_CHI2
        return _weight_reaching(curve, max(asked_squares(weight), attainable))

    tradeoff = Tradeoff(
        weight=curve.weight,
        rms_s=np.sqrt(curve.squares / row_count),
        model_size=curve.size,
        rules={name: weight and moved(weight) for name, weight in unsmoothed.rules.items()},
    )
    weight = choice.weight if is_given else moved(choice.weight)
    return problem, replace(choice, weight=weight, tradeoff=tradeoff)


def _smoothed_curve(problem: Problem, q_inverse: Floats, reduced: Reduced) -> Sweep:
    """The fits to the smoothed rows, each with its misfit to the rows as measured."""
    smoothed = problem.linearised_smooth(q_inverse)
    curve = sweep(smoothed, problem.penalty, diagonalise(smoothed, problem.penalty))
    return replace(curve, squares=np.array([reduced.squares(model) for model in curve.models]))
