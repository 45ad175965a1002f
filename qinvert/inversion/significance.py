"""Whether the data need any structure in Q(z), and whether a positive Q(z) can explain them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from .penalties import Penalty, diagonalise
from .reduced import Reduced, non_negative

SIGNIFICANCE_LEVEL = 0.05
RANK_TOLERANCE = 1e-9


def structure_p_value(reduced: Reduced, penalty: Penalty) -> float:
    """The chance that noise on a constant Q would favour structure this strongly.

    It is the smaller of two p-values, doubled (Bonferroni). One tests for structure at any depth.
    The other tests for a lower Q in the top cell, which is the usual departure, and for which the
    first has little power when records are few.
    """
    diagonal = diagonalise(reduced, replace(penalty, kind="mean"))
    if diagonal.count < 3 or not len(diagonal.singular):
        return 1.0
    degrees_of_freedom = diagonal.count - 2
    constant_squares = reduced.squares(np.full(reduced.matrix.shape[1], reduced.best_constant()))

    # A likelihood-ratio test against weight 0, the constant model.
    deviance = diagonal.deviance(np.append(0, diagonal.weights()))
    # Structure that needs a negative 1/Q is no evidence, so the best q ≥ 0 limits the ratio.
    limit = diagonal.count * np.log(constant_squares / reduced.squares(reduced.best()))
    ratio = min(deviance[0] - deviance.min(), limit)
    # The null lies on the edge of the range of weights, which halves the tail (Self & Liang 1987).
    anywhere = fdtrc(1, degrees_of_freedom, ratio) / 2 if ratio > 0 else 1.0

    on_top = _lossy_top_p_value(reduced, constant_squares, degrees_of_freedom)
    return float(min(1.0, 2 * anywhere, 2 * on_top))


def _lossy_top_p_value(reduced: Reduced, constant_squares: float, degrees_of_freedom: int) -> float:
    """An F test of two layers: the highest cell that rays sample, and all the others."""
    is_top = np.arange(reduced.matrix.shape[1]) == np.argmax(reduced.matrix.any(axis=0))
    layers = np.column_stack([is_top, ~is_top])
    values = non_negative(reduced.matrix @ layers, reduced.data)
    if values[0] <= values[1]:
        return 1.0
    gain = max(constant_squares / reduced.squares(layers @ values) - 1, 0)
    return float(fdtrc(1, degrees_of_freedom, gain * degrees_of_freedom))


def positivity_p_value(reduced: Reduced) -> float:
    """An upper limit on the chance that noise alone makes q ≥ 0 cost this much misfit."""
    unconstrained, _, rank, _ = np.linalg.lstsq(reduced.matrix, reduced.data, rcond=RANK_TOLERANCE)
    degrees_of_freedom = reduced.count - rank
    if degrees_of_freedom < 1:
        return 1.0
    cost = max(reduced.squares(reduced.best()) / reduced.squares(unconstrained) - 1, 0)
    return float(fdtrc(rank, degrees_of_freedom, cost * degrees_of_freedom / rank))
