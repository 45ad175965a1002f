"""Strict bounds on depth averages of 1/Q, after Stark et al. (1986)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._base import Floats, reciprocal
from .._errors import InputError
from .._notes import Note
from ..earth.attenuation import overlap_km
from ..inversion.fine_mesh import SAME_DEPTH_KM
from ..inversion.fingerprint import fingerprint
from ..inversion.mesh import Mesh
from ..inversion.problem import Problem
from ..inversion.result import Result, default_ranges, survey_of
from ..rays.first import trace
from .confidence_region import (
    SETTLED_SHARE,
    CellFit,
    ConfidenceRegion,
    SigmaSource,
    cluster_warnings,
    confidence_region,
    intervals_agree,
    least_chi2,
    premises,
    refine,
)
from .extremes import Extremes
from .finding import Appraisal, Ranges, summary_values

RANGE_DECIMALS = 3
"""Default ranges are cut to the rays in whole metres."""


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
        The bounds on the Q that stands for the mean 1/Q of each range. `q_low` is 0 where the data
        set no limit, as below the deepest ray. `q_high` is infinite where there may be no loss.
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
        Whether gross outliers were left out, because the run has Huber's misfit.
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
    cell_km: float
    has_settled: bool
    frees_station_mean: bool
    holds_profile: bool
    keeps_wrong_weights: bool
    raised_error_count: int
    clustered_by: tuple[str, ...]

    def _facts(self) -> tuple[str, ...]:
        return ("top_km", "bottom_km", "q_low", "q_high")


def ranges_to_bound(result: Result) -> Ranges:
    """The run's ranges, and the top two joined, which is often well bounded where they are not.

    They span only the depths that rays reach, since any other part would leave a range unbounded.
    """
    ranges_km, survey = default_ranges(result), survey_of(result)
    highest_km = min(survey.geometry.receiver.min(), survey.geometry.source.min())
    deepest_km = survey.trace().deepest_km.max()
    steps_per_km = 10**RANGE_DECIMALS
    start_km = math.ceil((highest_km - SAME_DEPTH_KM) * steps_per_km) / steps_per_km
    end_km = math.floor((deepest_km + SAME_DEPTH_KM) * steps_per_km) / steps_per_km
    reached_km = [(max(top, start_km), min(bottom, end_km)) for top, bottom in ranges_km]
    ranges_km = [(top, bottom) for top, bottom in reached_km if top < bottom] or ranges_km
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
    region = confidence_region(problem, result, estimate_sigma=estimate_sigma)
    if region.noise.source == "scatter" and not region.shows_noise:
        raise InputError(
            f"Bounds need the noise level, and {problem.record_count} records are too few to show "
            "it. Give the table a kappa_error_s column"
        )
    find = partial(_search, region=region, ranges_km=ranges_km, limit=region.limit(confidence))
    refined = refine(region, np.ravel(ranges_km), find, _agree)
    if refined.answer.ends is None:
        raise InputError(_why_nothing_fits(region, result, confidence))
    mean, t_star_s = refined.answer.ends[:, 0], refined.answer.ends[:, 1]
    top_km, bottom_km = np.transpose(ranges_km)
    table = {
        "top_km": top_km,
        "bottom_km": bottom_km,
        "q_inverse_low": mean[:, 0],
        "q_inverse_high": mean[:, 1],
        "t_star_low_s": t_star_s[:, 0],
        "t_star_high_s": t_star_s[:, 1],
        "q_low": reciprocal(mean[:, 1]),
        "q_high": reciprocal(mean[:, 0]),
    }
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
        scatter_over_errors=region.scatter_over_errors,
        record_count=problem.record_count,
        **premises(result, region, refined),
    )
    return replace(found, summary=Note("bounds_summary", **summary_values(found)))


@dataclass(frozen=True, eq=False)
class _Search:
    """The least χ² on one mesh, and the bounds, which are None if no model on it fits.

    The axes of ``ends`` are the range, the mean 1/Q or t*, and the low or high end.
    """

    least_chi2: float
    ends: Floats | None


def _search(fit: CellFit, *, region: ConfidenceRegion, ranges_km: Ranges, limit: float) -> _Search:
    least = least_chi2(fit.matrix, fit.data)
    if least >= limit:
        return _Search(least, ends=None)
    mesh = fit.mesh
    extremes = Extremes(fit.matrix, fit.data, limit)
    ends = np.empty((len(ranges_km), 2, 2))
    for index, (top_km, bottom_km) in enumerate(ranges_km):
        upper_km, lower_km = np.clip([top_km, bottom_km], mesh.top_km[0], region.deepest_km)
        is_open = max(upper_km - top_km, bottom_km - lower_km) > 2 * SAME_DEPTH_KM
        inside_km = overlap_km(mesh.top_km, upper_km, lower_km)
        is_inside = inside_km > SAME_DEPTH_KM
        share = inside_km / (bottom_km - top_km)
        time_s = _vertical_times_s(region.problem, mesh, upper_km, lower_km)
        for which, coefficients in enumerate((share * is_inside, time_s * is_inside)):
            free = coefficients[mesh.free]
            high = np.inf if is_open else extremes.greatest(free)
            ends[index, which] = extremes.least(free), high
            ends[index, which] += coefficients @ mesh.whole(0.0)
    return _Search(least, ends)


def _agree(before: _Search, after: _Search) -> bool:
    if after.ends is None:
        # Finer cells may yet hold a model that fits, so long as χ² still falls.
        return before.least_chi2 - after.least_chi2 <= SETTLED_SHARE * after.least_chi2
    return before.ends is not None and intervals_agree(before.ends, after.ends)


def _vertical_times_s(problem: Problem, mesh: Mesh, upper_km: float, lower_km: float) -> Floats:
    """The time in each cell of a vertical ray between two depths."""
    if lower_km <= upper_km:
        return np.zeros(len(mesh))
    survey = problem.survey
    vertical = trace(survey.model, 0.0, lower_km, upper_km, phase=survey.phase)
    return vertical.layer_times(mesh.top_km)[0]


def _why_nothing_fits(region: ConfidenceRegion, result: Result, confidence: float) -> str:
    text = (
        f"No Q(z) with 1/Q ≥ 0 fits the data at {100 * confidence:g}% confidence, so there are no "
        "bounds. The velocity model, the kind of ray or site terms may be at fault."
    )
    if not region.problem.operator.is_linear:
        text += " For this test, the predicted κ is linearised at a smooth fit."
    if cluster_warnings(result, region):
        text += " The residuals cluster, so use the posterior, which allows for that."
    return text
