"""The one place where CVXPY problems are solved, so that every status is checked."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from .._base import Floats
from .._errors import InputError
from .._notes import Note

if TYPE_CHECKING:
    import cvxpy

SCALE = 1000.0
"""The solver's unknown is SCALE / Q, which is near 1 in the crust."""
SCALED_ZERO = 1e-6
"""An interior-point solution never quite reaches zero. This is a Q of 10⁹."""
LARGEST_COST = 1e9
"""A larger factor on the penalty changes nothing, but ruins the solver's precision."""
ATTEMPTS = (
    {"solver": "CLARABEL", "tol_gap_abs": 1e-9, "tol_gap_rel": 1e-9, "tol_feas": 1e-8},
    {"solver": "CLARABEL", "tol_gap_abs": 1e-6, "tol_gap_rel": 1e-6, "tol_feas": 1e-6},
    {"solver": "SCS", "eps": 1e-7, "max_iters": 200_000},
)
"""From the most precise to the most tolerant of a badly conditioned problem.

CVXPY keeps a solver's settings with the problem. So each attempt names every tolerance that another
one changes, or the next solve would keep the looser value.
"""


def solve_convex(problem: cvxpy.Problem, what: str) -> None:
    """Solve to full accuracy or fail."""
    import cvxpy

    status = "no answer"
    for options in ATTEMPTS:
        try:
            with warnings.catch_warnings():
                # The status says the same, and is checked below.
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                problem.solve(**options)
        except cvxpy.SolverError:
            continue
        status = problem.status
        if status == "optimal":
            return
    raise InputError(Note("solver_failed", what=what, status=status))


def unscaled(scaled_q: Floats) -> Floats:
    """1/Q from the solver's unknown, with true zeros."""
    return np.where(scaled_q > SCALED_ZERO, scaled_q, 0.0) / SCALE
