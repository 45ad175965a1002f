"""Force Q in a depth range and see what that costs (Hough & Anderson 1988, figures 8–10)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import fdtri

from .._base import Bools, Columns, Floats, Progress, joined_tables, reciprocal, rms
from .._errors import InputError
from .._notes import Note
from ..inversion.fingerprint import fingerprint
from ..inversion.mesh import ROUNDING_KM
from ..inversion.problem import Problem
from ..inversion.result import Result, default_ranges
from ..inversion.significance import SIGNIFICANCE_LEVEL
from ..inversion.solver import solve
from .curves import kappa_curve
from .finding import Appraisal, summary_values

USUAL_FACTORS = (1 / 4, 1 / 2, 1 / 1.4, 1, 1.4, 2, 4, 8, np.inf)
"""The default values, as multiples of the range's own Q. They are closest together near it."""
MOST_TIMES_CONSTANT_Q = 4
LARGEST_CENTRAL_Q = 1e4
"""A range's own Q may be infinite, so these limit the value that the factors multiply."""
SEARCHED_Q_INVERSE = 10
"""An interval that is still open this far above the best 1/Q is taken to have no end."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Force(Appraisal):
    """What the data allow of a uniform Q in one depth range, as `force` gives it.

    The table ``force`` has the misfit of each forced value, and ``force_curves`` the κ against
    distance that each predicts.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    top_km, bottom_km : float
        The depth range, in km.
    q_low, q_high : float
        The interval of Q that the data allow, with the other cells free. `q_high` may be infinite.
    significance_level : float
        The level at which values outside the interval are rejected.
    q_below : float or None
        The run's Q in the next range down, if there is one.
    contrast_is_resolved : bool or None
        Whether that Q lies outside the interval.
    unconverged_count : int
        The number of forced fits for which Gauss-Newton did not converge.
    is_linearised : bool
        Whether κ is not linear in 1/Q, and was linearised for this test.
    limits_outliers : bool
        Whether outliers were limited as in the run's Huber fit, which makes the test approximate.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> found = qinvert.force(result, (0, 4))
    >>> round(found.q_low), found.contrast_is_resolved
    (56, True)
    """

    top_km: float
    bottom_km: float
    q_low: float
    q_high: float
    significance_level: float
    q_below: float | None
    contrast_is_resolved: bool | None
    unconverged_count: int
    is_linearised: bool
    limits_outliers: bool

    def _facts(self) -> tuple[str, ...]:
        return ("top_km", "bottom_km", "q_low", "q_high", "contrast_is_resolved")


def force_range(
    problem: Problem,
    result: Result,
    range_km: tuple[float, float],
    *,
    forced_q: Floats | None = None,
    progress: Progress | None = None,
) -> Force:
    """Hold a range at each Q in turn and solve for the rest, and find the Q that the data allow."""
    top_km, bottom_km = range_km
    problem = _cut_at(problem, range_km)
    mesh = problem.mesh
    start = result.q_model.q_inverse_at(mesh.top_km)
    in_range = (mesh.top_km >= top_km - ROUNDING_KM) & (mesh.top_km < bottom_km - ROUNDING_KM)
    forced_cells = in_range & mesh.free
    if not problem.operator.ray_time(start)[forced_cells].any():
        raise InputError(f"No ray samples a free cell from {top_km:g} to {bottom_km:g} km")
    q_inverse_below = _q_inverse_below(result, bottom_km)
    if forced_q is None:
        forced_q = _usual_values(result, range_km, q_inverse_below)

    misfits_s, curves, unconverged_count = [], [], 0
    for done, q in enumerate(forced_q, 1):
        forced = replace(problem, mesh=mesh.holding(forced_cells, reciprocal(q)))
        solution = solve(forced, result.weight, start)
        unconverged_count += not solution.converged
        predicted_s = forced.predict(solution.q_inverse)[0]
        misfits_s.append(rms(problem.kappa - predicted_s))
        curve = kappa_curve(result.data.distance_km, predicted_s)
        curves.append({"forced_q": np.full(len(curve["distance_km"]), q)} | curve)
        if progress:
            progress(done, len(forced_q))

    profile = _MisfitProfile(problem, start, forced_cells)
    delta_chi2 = np.array([profile.delta_chi2(value) for value in reciprocal(forced_q)])
    table: Columns = {
        "forced_q": forced_q,
        "rms_s": np.array(misfits_s),
        "delta_chi2": delta_chi2,
        "rejected": delta_chi2 > profile.limit,
    }
    q_inverse_low, q_inverse_high = profile.interval()
    q_below = contrast_is_resolved = None
    if q_inverse_below is not None:
        q_below = float(reciprocal(q_inverse_below))
        contrast_is_resolved = not q_inverse_low <= q_inverse_below <= q_inverse_high
    found = Force(
        name="force",
        summary="",
        tables={"force": table, "force_curves": joined_tables(curves)},
        settings={"top_km": top_km, "bottom_km": bottom_km},
        run_fingerprint=fingerprint(result),
        top_km=top_km,
        bottom_km=bottom_km,
        q_low=float(reciprocal(q_inverse_high)),
        q_high=float(reciprocal(q_inverse_low)),
        significance_level=SIGNIFICANCE_LEVEL,
        q_below=q_below,
        contrast_is_resolved=contrast_is_resolved,
        unconverged_count=unconverged_count,
        is_linearised=not problem.operator.is_linear,
        limits_outliers=problem.huber_s is not None,
    )
    return replace(found, summary=Note("force_summary", **summary_values(found)))


def _cut_at(problem: Problem, range_km: tuple[float, float]) -> Problem:
    """The problem with a cell top at each end of the range that lies within a cell."""
    edges_km = problem.mesh.edges_km
    cuts_km = [
        depth_km
        for depth_km in range_km
        if edges_km[0] < depth_km < edges_km[-1] and np.abs(edges_km - depth_km).min() > ROUNDING_KM
    ]
    if not cuts_km:
        return problem
    return problem.on(problem.mesh.cut_at(cuts_km))


def _q_inverse_below(result: Result, depth_km: float) -> float | None:
    """The run's mean 1/Q from a depth to the next bottom of its default ranges, if there is one."""
    for _, bottom_km in default_ranges(result):
        if bottom_km > depth_km:
            return result.q_model.mean_q_inverse(depth_km, bottom_km)
    return None


def _usual_values(
    result: Result, range_km: tuple[float, float], q_inverse_below: float | None
) -> Floats:
    """Values of Q around the range's own, and that of the range below, to two digits."""
    own_q = float(reciprocal(result.q_model.mean_q_inverse(*range_km)))
    central_q = min(own_q, MOST_TIMES_CONSTANT_Q * result.constant_q, LARGEST_CENTRAL_Q)
    values = [central_q * factor for factor in USUAL_FACTORS]
    if q_inverse_below:
        values.append(1 / q_inverse_below)
    return np.unique([float(f"{value:.2g}") for value in values])


class _MisfitProfile:
    """The least misfit as a function of one uniform 1/Q in some cells, with no penalty on the rest.

    A value is rejected if Δχ² = (S(value) − S(best)) / σ² exceeds the F(1, ν) ``limit``.
    """

    def __init__(self, problem: Problem, q_inverse: Floats, forced_cells: Bools) -> None:
        all_cells = problem.linearised(q_inverse)
        # The forced cells share one unknown, which comes first.
        forced_column = all_cells.matrix[:, forced_cells].sum(axis=1)
        other_columns = all_cells.matrix[:, problem.mesh.free & ~forced_cells]
        self.reduced = replace(
            all_cells.holding(problem.mesh.held),
            matrix=np.column_stack([forced_column, other_columns]),
        )
        best = self.reduced.best()
        self.best_q_inverse = float(best[0])
        self.least_squares = self.reduced.squares(best)
        self.variance = self.reduced.noise() ** 2
        degrees_of_freedom = max(all_cells.count - int(np.count_nonzero(best)), 1)
        self.limit = float(fdtri(1, degrees_of_freedom, 1 - SIGNIFICANCE_LEVEL))

    def delta_chi2(self, q_inverse: float) -> float:
        held = np.full(self.reduced.matrix.shape[1], np.nan)
        held[0] = q_inverse
        others = self.reduced.holding(held)
        return max(others.squares(others.best()) - self.least_squares, 0) / self.variance

    def interval(self) -> tuple[float, float]:
        """The least and the greatest 1/Q that are not rejected."""
        low, high = 0.0, np.inf
        if self.delta_chi2(0.0) > self.limit:
            low = self._crossing_before(0.0)
        farthest = self.best_q_inverse + SEARCHED_Q_INVERSE
        if self.delta_chi2(farthest) > self.limit:
            high = self._crossing_before(farthest)
        return low, high

    def _crossing_before(self, rejected: float) -> float:
        """The 1/Q at which Δχ² reaches its limit, between the best value and a rejected one."""

        def above_limit(q_inverse: float) -> float:
            return self.delta_chi2(q_inverse) - self.limit

        return brentq(above_limit, self.best_q_inverse, rejected, xtol=1e-12)
