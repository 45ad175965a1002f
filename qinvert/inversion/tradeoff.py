"""The trade-off curve between misfit and model size, and its corner."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats
from .._display import Displayed, Overview
from .convex import SCALE
from .penalties import WEIGHTS_PER_DECADE, Diagonalised, Penalty
from .reduced import Reduced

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
