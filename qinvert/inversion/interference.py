"""Errors for a window run whose table has none.

The window model adds the arrivals' energies. Their phases make the true κ scatter about that, and
it scatters more where the arrivals share the energy more evenly.
"""

from __future__ import annotations

import numpy as np

from .._base import Floats
from .problem import Problem

OTHER_NOISE = np.geomspace(0.1, 10, 21)
"""Trial sizes, relative to the interference. The least keeps any row from weighing too much."""
SIGNIFICANT_GAIN = 5.41
"""Twice the log-likelihood ratio at the 1% level, for a variance that cannot be negative."""
LEAST_VARIANCE_S2 = 1e-12
"""Keeps the logarithm finite for noise-free data."""


def interference_errors(problem: Problem, q_inverse: Floats) -> Floats | None:
    """The likeliest σ of each row in s, or None if the residuals do not show this pattern."""
    if problem.huber_s is not None:
        return None
    interference = problem.operator.interference(q_inverse)
    if interference is None:
        return None
    squares = problem.residual(q_inverse) ** 2 + LEAST_VARIANCE_S2
    # One row of variances for each trial, each scaled to its own greatest likelihood.
    shapes = OTHER_NOISE[:, None] ** 2 + interference
    variance = shapes * np.mean(squares / shapes, axis=1, keepdims=True)
    gain = problem.record_count * (np.log(squares.mean()) - np.log(variance).mean(axis=1))
    if gain.max() <= SIGNIFICANT_GAIN:
        return None
    return np.sqrt(variance[gain.argmax()])
