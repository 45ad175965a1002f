"""Force Q in a depth range and see what that costs (Hough & Anderson 1988, figures 8–10)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Columns, Floats, Progress, joined_tables, reciprocal, rms
from .._errors import InputError
from .._notes import Note
from ..inversion.fingerprint import fingerprint
from ..inversion.mesh import ROUNDING_KM
from ..inversion.problem import Problem
from ..inversion.result import Result, default_ranges
from ..inversion.significance import SIGNIFICANCE_LEVEL
from ..inversion.solver import solve
from .confidence_region import confidence_region
from .curves import kappa_curve
from .finding import Appraisal, summary_values
from .misfit_profile import cells_within, needs_two_values, refined_profile
from .premises import premises
from .refinement import least_chi2

USUAL_FACTORS = (1 / 4, 1 / 2, 1 / 1.4, 1, 1.4, 2, 4, 8, np.inf)
"""The default values, as multiples of the range's own Q. They are closest together near it."""
MOST_TIMES_CONSTANT_Q = 4
LARGEST_CENTRAL_Q = 1e4
"""A range's own Q may be infinite, so these limit the value that the factors multiply."""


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
    delta_chi2_limit : float
        The Δχ² above which a value is rejected.
    q_below : float or None
        The run's Q in the next range down, if there is one.
    contrast_is_resolved : bool or None
        Whether that Q lies outside the interval, and the data also reject one Q for both ranges.
    unconverged_count : int
        The number of forced fits for which Gauss-Newton did not converge.
    is_linearised : bool
        Whether κ is not linear in 1/Q, and was linearised for this test.
    limits_outliers : bool
        Whether gross outliers were left out, because the run has Huber's misfit.
    uniform_q_fits : bool
        Whether any uniform Q in the range fits the data as a Q that varies there does.
    cell_km : float
        The thickness in km of the thickest of the test's own cells.
    has_settled : bool
        Whether halving those cells had stopped changing the answer.
    frees_station_mean : bool
        Whether the run has station terms, whose mean was then taken as unknown.
    holds_profile : bool
        Whether the Q of a shallow profile was taken as exact.
    keeps_wrong_weights : bool
        Whether the run weights its rows by errors that the scatter rules out.
    raised_error_count : int
        The number of rows whose error is so far below the rest that the test raised it.
    clustered_by : tuple of str
        ``"station"``, ``"event"`` or both, if the run warns that their records share a residual.
        The stated level does not hold then.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> found = qinvert.force(result, (0, 4))
    >>> round(found.q_low), found.contrast_is_resolved
    (55, False)
    """

    top_km: float
    bottom_km: float
    q_low: float
    q_high: float
    significance_level: float
    delta_chi2_limit: float
    q_below: float | None
    contrast_is_resolved: bool | None
    unconverged_count: int
    is_linearised: bool
    limits_outliers: bool
    uniform_q_fits: bool
    cell_km: float
    has_settled: bool
    frees_station_mean: bool
    holds_profile: bool
    keeps_wrong_weights: bool
    raised_error_count: int
    clustered_by: tuple[str, ...]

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
    region = confidence_region(problem, result, estimate_sigma=True)
    problem = _cut_at(problem, range_km, region.deepest_km)
    mesh = problem.mesh
    start = result.q_model.q_inverse_at(mesh.top_km)
    forced_cells = cells_within(mesh, range_km) & mesh.free
    if not problem.operator.ray_time(start)[forced_cells].any():
        raise InputError(f"No ray samples a free cell from {top_km:g} to {bottom_km:g} km")
    below_km = _range_below(result, bottom_km)
    q_inverse_below = None if below_km is None else result.q_model.mean_q_inverse(*below_km)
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

    refined = refined_profile(region, range_km, further_cuts_km=below_km or ())
    profile, free_chi2 = refined.answer, least_chi2(refined.fit.matrix, refined.fit.data)
    delta_chi2 = np.array([profile.delta_chi2(value) for value in reciprocal(forced_q)])
    table: Columns = {
        "forced_q": forced_q,
        "rms_s": np.array(misfits_s),
        "delta_chi2": delta_chi2,
        "rejected": delta_chi2 > profile.limit,
    }
    q_inverse_low, q_inverse_high = profile.interval
    q_below = contrast_is_resolved = None
    if below_km is not None and q_inverse_below is not None:
        q_below = float(reciprocal(q_inverse_below))
        is_outside = not q_inverse_low <= q_inverse_below <= q_inverse_high
        # The Q below is itself uncertain, so lying outside the interval is not enough.
        contrast_is_resolved = is_outside and needs_two_values(
            refined.fit, range_km, below_km, limit=profile.limit
        )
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
        delta_chi2_limit=profile.limit,
        q_below=q_below,
        contrast_is_resolved=contrast_is_resolved,
        unconverged_count=unconverged_count,
        uniform_q_fits=profile.least_chi2 - free_chi2 <= region.limit(1 - SIGNIFICANCE_LEVEL),
        **premises(result, region, refined),
    )
    return replace(found, summary=Note("force_summary", **summary_values(found)))


def _cut_at(problem: Problem, range_km: tuple[float, float], deepest_km: float) -> Problem:
    """The problem with a cell top at each end of the range that lies within a cell."""
    edges_km = problem.mesh.edges_km
    end_km = max(edges_km[-1], deepest_km + 2 * ROUNDING_KM)  # rays may go below a maximum depth
    cuts_km = [
        depth_km
        for depth_km in range_km
        if edges_km[0] < depth_km < end_km and np.abs(edges_km[:-1] - depth_km).min() > ROUNDING_KM
    ]
    if not cuts_km:
        return problem
    return problem.on(problem.mesh.cut_at(cuts_km))


def _range_below(result: Result, depth_km: float) -> tuple[float, float] | None:
    """From a depth to the next bottom of the run's default ranges, if there is one."""
    for _, bottom_km in default_ranges(result):
        if bottom_km > depth_km:
            return depth_km, bottom_km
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
