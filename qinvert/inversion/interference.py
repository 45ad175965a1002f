"""Errors for a window run whose table has none.

The window model adds the arrivals' energies. Their phases make the true κ scatter about that,
the more so the more evenly the arrivals share the energy.
"""

from __future__ import annotations

import numpy as np

from .._base import Floats
from .problem import Problem, Solution

FLOORS = np.geomspace(0.1, 10, 21)
"""Other noise, as a share of the interference. The least keeps any row from weighing too much."""
SIGNIFICANT = 5.41
"""Twice the log-likelihood ratio at the 1% level, for a variance that cannot be negative."""


def interference_errors(problem: Problem, solution: Solution) -> Floats | None:
    """The likeliest σ of each row, or None if the residuals do not show this pattern."""
    if problem.forward.window is None or problem.huber_s is not None:
        return None
    squares = (problem.kappa - problem.predict(solution.q_inverse)[0]) ** 2 + 1e-12
    shapes = FLOORS[:, None] ** 2 + problem.forward.window.interference(solution.q_inverse)
    variance = shapes * np.mean(squares / shapes, axis=1, keepdims=True)
    gain = (problem.record.max() + 1) * (np.log(squares.mean()) - np.log(variance).mean(axis=1))
    return np.sqrt(variance[gain.argmax()]) if gain.max() > SIGNIFICANT else None
