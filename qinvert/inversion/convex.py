"""The one place where CVXPY problems are solved, so that every status is checked."""

from __future__ import annotations

import warnings
from typing import Any

from .._base import InputError

SCALE = 1000.0
"""Brings 1/Q near 1 for the solver."""


def solve_convex(problem: Any, what: str, *, allow: tuple[str, ...] = ()) -> str:
    """Solve to full accuracy or fail. Returns ``optimal`` or one of the statuses allowed."""
    import cvxpy

    status = "no answer"
    for options in (
        {"solver": cvxpy.CLARABEL, "tol_gap_abs": 1e-9, "tol_gap_rel": 1e-9},
        {"solver": cvxpy.CLARABEL, "tol_gap_abs": 1e-6, "tol_gap_rel": 1e-6, "tol_feas": 1e-6},
        {"solver": cvxpy.SCS, "eps": 1e-7, "max_iters": 200_000},
    ):
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                problem.solve(**options)
        except cvxpy.SolverError:
            continue
        status = problem.status
        if status == "optimal" or status in allow:
            return status
    raise InputError(
        f"The solver could not finish {what} (status: {status}). Try a larger --layer-thickness"
    )
