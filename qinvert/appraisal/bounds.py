"""Strict bounds on depth averages of 1/Q, after Stark et al. (1986)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Bools, Floats, reciprocal, rows_to_columns
from .._notes import Note
from ..earth.attenuation import overlap_km
from ..inversion.convex import SCALE, SCALED_ZERO, solve_convex
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.result import Result, default_ranges, sampled
from ..rays.first import trace
from .confidence_region import ConfidenceRegion, SigmaSource, confidence_region
from .finding import Appraisal, Ranges, summary_values

USUAL_CONFIDENCE = 0.95
ROUNDING_SHARE = 1e-9
"""A smaller share of a depth range without rays is rounding error."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Bounds(Appraisal):
    """Strict bounds over depth ranges, as `bounds` gives them.

    The table ``bounds`` has the same numbers, and the bounds on 1/Q.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    confidence : float
        The chance that all the bounds hold at once.
    top_km, bottom_km : numpy.ndarray
        The depth ranges, in km.
    q_low, q_high : numpy.ndarray
        The bounds on the Q that stands for the mean 1/Q of each range. `q_low` is 0 where rays do
        not sample all of the range, and `q_high` is infinite where it may be free of loss.
    t_star_low_s, t_star_high_s : numpy.ndarray
        The bounds on the vertical t* of each range, in s.
    sigma_s : float
        The error of a record of mean weight, in s.
    sigma_from : {"table", "scatter"}
        Whether that is from the table's errors or from the scatter of the data.
    scatter_over_errors : float or None
        How many times larger the scatter is than the table's errors, if that ruled them out.
    record_count : int
        The number of records.
    is_linearised : bool
        Whether κ is not linear in 1/Q, and was linearised for this test.
    limits_outliers : bool
        Whether outliers were limited as in the run's Huber fit, which makes the test approximate.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> found = qinvert.bounds(result, [(0, 12)])
    >>> found.sigma_from, found.t_star_high_s.round(3)
    ('scatter', array([0.023]))
    """

    confidence: float
    top_km: Floats
    bottom_km: Floats
    q_low: Floats
    q_high: Floats
    t_star_low_s: Floats
    t_star_high_s: Floats
    sigma_s: float
    sigma_from: SigmaSource
    scatter_over_errors: float | None
    record_count: int
    is_linearised: bool
    limits_outliers: bool

    def _facts(self) -> tuple[str, ...]:
        return ("top_km", "bottom_km", "q_low", "q_high")


def ranges_to_bound(result: Result) -> Ranges:
    """The run's ranges, and the top two joined, which is often well bounded where they are not."""
    ranges_km = default_ranges(result)
    if len(ranges_km) > 2:
        ranges_km.append((ranges_km[0][0], ranges_km[1][1]))
    return ranges_km


def find_bounds(
    problem: Problem,
    result: Result,
    ranges_km: Ranges,
    *,
    confidence: float,
    estimate_sigma: bool = False,
) -> Bounds:
    """The extremes of each range's mean 1/Q and vertical t*, over all q ≥ 0 that fit the data."""
    mesh = problem.mesh
    bounded = mesh.free & sampled(result)
    region = confidence_region(
        problem,
        result.q_model.q_inverse,
        cells=bounded,
        confidence=confidence,
        estimate_sigma=estimate_sigma,
    )
    extremes = _Extremes(region, cells=bounded, held=np.nan_to_num(mesh.held))
    covered_km = _depths_covered_km(problem)
    rows = []
    for top_km, bottom_km in ranges_km:
        upper_km, lower_km = np.clip([top_km, bottom_km], *covered_km)
        share = overlap_km(mesh.top_km, upper_km, lower_km) / (bottom_km - top_km)
        share_without_rays = share[mesh.free & ~bounded].sum() + 1 - share.sum()
        is_open = share_without_rays > ROUNDING_SHARE
        mean_low, mean_high = extremes.of(share, is_open=is_open)
        time_s = _vertical_times_s(problem, upper_km, lower_km)
        t_star_low_s, t_star_high_s = extremes.of(time_s, is_open=is_open)
        rows.append(
            {
                "top_km": top_km,
                "bottom_km": bottom_km,
                "q_inverse_low": mean_low,
                "q_inverse_high": mean_high,
                "t_star_low_s": t_star_low_s,
                "t_star_high_s": t_star_high_s,
                "q_low": float(reciprocal(mean_high)),
                "q_high": float(reciprocal(mean_low)),
            }
        )
    table = rows_to_columns(rows)
    found = Bounds(
        name="bounds",
        summary="",
        tables={"bounds": table},
        settings={"confidence": confidence, "estimate_sigma": estimate_sigma},
        run_fingerprint=fingerprint(result),
        confidence=confidence,
        top_km=table["top_km"],
        bottom_km=table["bottom_km"],
        q_low=table["q_low"],
        q_high=table["q_high"],
        t_star_low_s=table["t_star_low_s"],
        t_star_high_s=table["t_star_high_s"],
        sigma_s=region.noise.sigma_s,
        sigma_from=region.noise.source,
        scatter_over_errors=region.noise.scatter_over_errors,
        record_count=problem.record_count,
        is_linearised=not problem.operator.is_linear,
        limits_outliers=problem.huber_s is not None,
    )
    return replace(found, summary=Note("bounds_summary", **summary_values(found)))


def _depths_covered_km(problem: Problem) -> tuple[float, float]:
    """The top and bottom of the depths that the cells stand for."""
    top_km, bottom_km = problem.mesh.edges_km[[0, -1]]
    if problem.survey.settings.max_depth_km is not None:
        # The last cell then holds all the rays that go deeper.
        bottom_km = max(bottom_km, float(problem.survey.trace().deepest_km.max()))
    return top_km, bottom_km


def _vertical_times_s(problem: Problem, upper_km: float, lower_km: float) -> Floats:
    """The time in each cell of a vertical ray between two depths."""
    if lower_km <= upper_km:
        return np.zeros(len(problem.mesh))
    survey = problem.survey
    vertical = trace(survey.model, 0.0, lower_km, upper_km, phase=survey.phase)
    return vertical.layer_times(problem.mesh.top_km)[0]


class _Extremes:
    """Minimises c·q over the q ≥ 0 of a region. CVXPY compiles that once, for every c.

    `cells` are those that the region is about. `held` is the 1/Q of held cells, and else 0.
    """

    def __init__(self, region: ConfidenceRegion, *, cells: Bools, held: Floats) -> None:
        import cvxpy

        self.cells, self.held = cells, held
        scaled_q = cvxpy.Variable(region.matrix.shape[1], nonneg=True)
        self.direction = cvxpy.Parameter(region.matrix.shape[1])
        fits = cvxpy.norm2(region.matrix / SCALE @ scaled_q - region.data) <= 1
        self.program = cvxpy.Problem(cvxpy.Minimize(self.direction @ scaled_q), [fits])

    def of(self, coefficients: Floats, *, is_open: bool) -> tuple[float, float]:
        """The least and greatest Σ c q over all cells. An open sum has no greatest value."""
        held_part = float(coefficients @ self.held)
        low = held_part + self._least(coefficients[self.cells])
        if is_open:
            return low, np.inf
        return low, held_part - self._least(-coefficients[self.cells])

    def _least(self, coefficients: Floats) -> float:
        size = np.abs(coefficients).sum()
        if size == 0:
            return 0.0
        # Of unit size, so that the solver's tolerances mean the same for every bound.
        self.direction.value = coefficients / size
        if solve_convex(self.program, "a bound", allow=("unbounded",)) == "unbounded":
            return -np.inf
        value = float(self.program.value)
        if abs(value) < SCALED_ZERO:
            return 0.0
        return value * size / SCALE
