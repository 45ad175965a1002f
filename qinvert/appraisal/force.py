"""Force Q in a depth range and see what that costs (Hough & Anderson 1988, figures 8–10)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri

from .._base import Bools, Columns, Floats, Progress, joined_tables, reciprocal, rms
from .._errors import InputError
from .._notes import Note
from ..inversion.fine_mesh import SAME_DEPTH_KM
from ..inversion.fingerprint import fingerprint
from ..inversion.mesh import ROUNDING_KM, Mesh
from ..inversion.problem import Problem
from ..inversion.reduced import non_negative
from ..inversion.result import Result, default_ranges
from ..inversion.significance import SIGNIFICANCE_LEVEL
from ..inversion.solver import solve
from .confidence_region import (
    CellFit,
    ConfidenceRegion,
    NoiseLevel,
    Refined,
    confidence_region,
    intervals_agree,
    least_chi2,
    premises,
    refine,
)
from .extremes import LARGEST_Q_INVERSE
from .finding import Appraisal, kappa_curve, summary_values

Range = tuple[float, float]

USUAL_FACTORS = (1 / 4, 1 / 2, 1 / 1.4, 1, 1.4, 2, 4, 8, np.inf)
"""The default values, as multiples of the range's own Q. They are closest together near it."""
MOST_TIMES_CONSTANT_Q = 4
LARGEST_CENTRAL_Q = 1e4
"""A range's own Q may be infinite, so these limit the value that the factors multiply."""
SIMULATIONS = 160
SIMULATED_QUANTILE = 0.975
"""Above 95%, to allow for the few simulations and for their coarse cells."""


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
        Always false, since the test finds its own weights for the rows.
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
    range_km: Range,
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
    forced_cells = _cells_within(mesh, range_km) & mesh.free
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

    refined = _refined_profile(region, range_km, further_cuts_km=below_km or ())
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
        contrast_is_resolved = is_outside and _needs_two_values(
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


def _cut_at(problem: Problem, range_km: Range, deepest_km: float) -> Problem:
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


def _range_below(result: Result, depth_km: float) -> Range | None:
    """From a depth to the next bottom of the run's default ranges, if there is one."""
    for _, bottom_km in default_ranges(result):
        if bottom_km > depth_km:
            return depth_km, bottom_km
    return None


def _usual_values(result: Result, range_km: Range, q_inverse_below: float | None) -> Floats:
    """Values of Q around the range's own, and that of the range below, to two digits."""
    own_q = float(reciprocal(result.q_model.mean_q_inverse(*range_km)))
    central_q = min(own_q, MOST_TIMES_CONSTANT_Q * result.constant_q, LARGEST_CENTRAL_Q)
    values = [central_q * factor for factor in USUAL_FACTORS]
    if q_inverse_below:
        values.append(1 / q_inverse_below)
    return np.unique([float(f"{value:.2g}") for value in values])


def _cells_within(mesh: Mesh, range_km: Range) -> Bools:
    """The cells of a range, in a mesh that is cut at its ends."""
    top_km, bottom_km = range_km
    return (mesh.top_km >= top_km - SAME_DEPTH_KM) & (mesh.top_km < bottom_km - SAME_DEPTH_KM)


def _refined_profile(
    region: ConfidenceRegion, range_km: Range, *, further_cuts_km: Sequence[float]
) -> Refined[_MisfitProfile]:
    """The profile of a range, on cells so fine that its interval has stopped moving."""
    limits: list[float] = []
    if not region.problem.operator.is_linear:
        # The error of linearising can be far above the simulated limit, so the region's is used.
        limits.append(region.limit(1 - SIGNIFICANCE_LEVEL))

    def profile(fit: CellFit) -> _MisfitProfile:
        if not limits:
            # The limit is simulated once, on the coarsest cells.
            limits.append(_delta_chi2_limit(fit, range_km, region.noise))
        return _MisfitProfile(fit, range_km, limits[0])

    def agree(before: _MisfitProfile, after: _MisfitProfile) -> bool:
        return intervals_agree(before.interval, after.interval)

    return refine(region, [*range_km, *further_cuts_km], profile, agree)


def _delta_chi2_limit(fit: CellFit, range_km: Range, noise: NoiseLevel) -> float:
    """The Δχ² that the true value of a range exceeds no more often than the level allows.

    Without q ≥ 0 it would be F(1, ν). With it, a value below the true one leaves loss that the
    other cells can spend on fitting the noise, so the true value looks worse than it should
    (Batlle et al. 2023). That gain is large where the other cells are truly free of loss. So
    noise is drawn for that case, always with the same seed.
    """
    is_forced = _cells_within(fit.mesh, range_km)[fit.mesh.free]
    forced, others = fit.matrix @ is_forced, fit.matrix[:, ~is_forced]
    forced /= max(float(np.linalg.norm(forced)), 1e-300)
    # A value that is free in both directions takes up whatever lies along its own column.
    others_across = others - np.outer(forced, forced @ others)
    gains = [
        least_chi2(others, draw) - least_chi2(others_across, draw - forced * (forced @ draw))
        for draw in np.random.default_rng(0).standard_normal((SIMULATIONS, len(forced)))
    ]
    confidence = 1 - SIGNIFICANCE_LEVEL
    factor = np.quantile(gains, SIMULATED_QUANTILE) / chdtri(1, SIGNIFICANCE_LEVEL)
    return noise.limit(1, confidence) * max(float(factor), 1.0)


def _needs_two_values(fit: CellFit, upper_km: Range, lower_km: Range, *, limit: float) -> bool:
    """Whether one Q for two ranges raises χ² by more than `limit` above a Q for each."""
    upper, lower = (_cells_within(fit.mesh, each)[fit.mesh.free] for each in (upper_km, lower_km))
    others = fit.matrix[:, ~(upper | lower)]
    one = np.column_stack([fit.matrix @ (upper | lower), others])
    two = np.column_stack([fit.matrix @ upper, fit.matrix @ lower, others])
    return least_chi2(one, fit.data) - least_chi2(two, fit.data) > limit


class _MisfitProfile:
    """The least misfit as a function of one uniform 1/Q in a range, with the rest free.

    A value is rejected if Δχ² = χ²(value) − χ²(best) exceeds ``limit``. ``interval`` holds the
    least and the greatest 1/Q that are not rejected.
    """

    def __init__(self, fit: CellFit, range_km: Range, limit: float) -> None:
        is_forced = _cells_within(fit.mesh, range_km)[fit.mesh.free]
        self.forced, self.others = fit.matrix @ is_forced, fit.matrix[:, ~is_forced]
        self.data = fit.data
        together = np.column_stack([self.forced, self.others])
        self.best_q_inverse = float(non_negative(together, self.data)[0])
        self.least_chi2 = least_chi2(together, self.data)
        self.limit = limit

        low, high = 0.0, np.inf
        if self.delta_chi2(0.0) > self.limit:
            low = self._crossing_before(0.0)
        farthest = self.best_q_inverse + LARGEST_Q_INVERSE
        if self.delta_chi2(farthest) > self.limit:
            high = self._crossing_before(farthest)
        self.interval = np.array([low, high])

    def delta_chi2(self, q_inverse: float) -> float:
        chi2 = least_chi2(self.others, self.data - q_inverse * self.forced)
        return max(chi2 - self.least_chi2, 0.0)

    def _crossing_before(self, rejected: float) -> float:
        """The 1/Q at which Δχ² reaches its limit, between the best value and a rejected one."""

        def above_limit(q_inverse: float) -> float:
            return np.sqrt(self.delta_chi2(q_inverse)) - np.sqrt(self.limit)

        return brentq(above_limit, self.best_q_inverse, rejected, xtol=1e-12)
