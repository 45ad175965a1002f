"""The line of one group, or the shape that several share: its estimates and their errors.

The errors come from a mixed model of the records:

    κ = κ0[group] + shape(distance) + a station's term + an event's term + noise
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from .._base import Array, Floats, Ints
from ..inference.mixed import MixedData, MixedFit, MixedSolution, ScatterParts, fit_mixed
from ..inference.reml import ERRORS_TO_95, widening
from .segments import (
    CURVE_KNOTS,
    Points,
    SegmentFit,
    curve_knots,
    fit_best_hinge,
    fit_segments,
    fit_smooth_curve,
    mean_slope_shares,
    segment_lengths,
    trial_hinges,
)

Hinge = float | Literal["auto"]
CommonShape = Literal["slope", "curve"]

LEAST_CURVE_FREEDOM = 5
"""A free curve gives up knots until it leaves this many degrees of freedom for the scatter."""
MOST_HINGE_ROUNDS = 3
"""The hinge and the variances are fitted in turn. They nearly always settle in two rounds."""
FINE_HINGE_TRIALS = 31
"""Across the hinges that the data allow, which in a large table lie between two trial hinges."""
BOTH_SLOPES = np.eye(2)


@dataclass(frozen=True)
class TrendSettings:
    """What is fitted, and how. See `trend`."""

    velocity_km_s: float
    bin_km: float | None = None
    hinge_km: Hinge | None = None
    common: CommonShape | None = None
    least_squares: bool = False


@dataclass(frozen=True, eq=False)
class NamedPoints:
    """Points, with the index of each one's "station" and "event" where the table names those.

    With ``has_errors`` each weight is 1 / error², and otherwise the weights are only relative.
    """

    points: Points
    names: Mapping[str, Ints]
    has_errors: bool

    def take(self, rows: Array) -> NamedPoints:
        names = {kind: index[rows] for kind, index in self.names.items()}
        return replace(self, points=self.points.take(rows), names=names)

    def merged(self, record: Ints) -> NamedPoints:
        """One point for the components of each record."""
        first = self.take(self.points.merging(record)[0])
        # They have one distance. Its mean could be rounded across the edge of a bin.
        points = replace(self.points.merged(record), distance=first.points.distance)
        return replace(first, points=points)

    def mixed_data(self) -> MixedData:
        level = np.unique(self.points.group, return_inverse=True)[1]
        return MixedData(
            self.points.kappa, level, self.names, 1 / self.points.weight, self.has_errors
        )


@dataclass(frozen=True, eq=False)
class Lines:
    """One fit, of one group or of several with a common shape.

    The ``estimates`` are each group's κ0, and then the slope, or the near slope, the far slope and
    the hinge. ``records`` are as they were fitted: less their terms, and with their final weights.
    """

    segments: SegmentFit
    estimates: Floats
    errors: Floats
    records: Points
    farthest_km: float
    scatter: ScatterParts = field(default_factory=ScatterParts)


def fit_lines(records: NamedPoints, settings: TrendSettings) -> Lines | None:
    """The fit, or None if there are too few distances."""
    if settings.least_squares:
        return _least_squares(records.points, settings)
    of_records = _fit_records(records, settings)
    if of_records is None:
        return None
    # Least squares on the records less their terms gives the mixed model's own line again. Bins
    # and smooth curves are made from the same records.
    mixed = of_records.mixed
    corrected = replace(records.points, kappa=mixed.corrected)
    if mixed.scatter.rows > 0:
        corrected = replace(corrected, weight=mixed.solution.equations.weights)
    lines = _least_squares(corrected, settings)
    if lines is None:
        return None
    return replace(lines, errors=of_records.errors_of(lines.estimates), scatter=mixed.scatter)


def records_or_bins(records: Points, bin_km: float | None) -> Points:
    if bin_km is None:
        return records
    bins = records.merged(records.distance // bin_km)
    # All bins weigh the same, so that a crowded distance does not decide the slope.
    return replace(bins, weight=np.ones(len(bins.kappa)))


def _fit_records(records: NamedPoints, settings: TrendSettings) -> RecordFit | None:
    points, data = records.points, records.mixed_data()
    if settings.common == "curve":
        return fit_curved_records(points, data)
    if settings.hinge_km is None:
        return fit_straight_records(points, data)
    if settings.hinge_km == "auto":
        return fit_records_with_free_hinge(points, data)
    return fit_hinged_records(points, data, settings.hinge_km)


def _least_squares(records: Points, settings: TrendSettings) -> Lines | None:
    """The fit whose errors take the records, or the bins, as independent and the hinge as known."""
    points = records_or_bins(records, settings.bin_km)
    segments = _fit_shape(points, settings)
    if segments is None:
        return None
    if settings.hinge_km is None:
        shares, hinges_km = mean_slope_shares(points, segments.knots_km)[None], np.array([])
    else:
        shares, hinges_km = np.eye(2), segments.knots_km
    slope_errors = np.sqrt(np.diag(shares @ segments.covariance @ shares.T))
    return Lines(
        segments=segments,
        estimates=np.concatenate([segments.kappa0_s, shares @ segments.slopes_s_km, hinges_km]),
        errors=np.concatenate([segments.kappa0_error_s, slope_errors, np.zeros_like(hinges_km)]),
        records=records,
        farthest_km=points.distance.max(),
    )


def _fit_shape(points: Points, settings: TrendSettings) -> SegmentFit | None:
    if settings.common == "curve":
        return fit_smooth_curve(points)
    if settings.hinge_km == "auto":
        return fit_best_hinge(points)
    knots_km = [] if settings.hinge_km is None else [settings.hinge_km]
    return fit_segments(points, np.array(knots_km, dtype=float))


@dataclass(frozen=True, eq=False)
class RecordFit:
    """The estimates of the mixed model, and their errors.

    They are each group's κ0, and then the slope, or the near slope, the far slope and the hinge.
    """

    mixed: MixedFit
    estimates: Floats
    errors: Floats

    def errors_of(self, estimates: Floats) -> Floats:
        """The errors of other estimates of the same things, such as those from bins.

        The mixed model's estimate is the efficient one. Its own error is therefore independent of
        its difference from another estimate (Hausman 1978), and the two add in quadrature.
        """
        return np.hypot(self.errors, estimates - self.estimates)


def fit_straight_records(points: Points, data: MixedData) -> RecordFit | None:
    """One slope. None, here and below, means that the distances do not fix the shape."""
    if fit_segments(points, np.array([])) is None:
        return None
    mixed = fit_mixed(data, points.distance[:, None], np.eye(1))
    return RecordFit(mixed, mixed.estimates, mixed.errors)


def fit_hinged_records(points: Points, data: MixedData, hinge_km: float) -> RecordFit | None:
    """Two slopes that meet at a given hinge."""
    if fit_segments(points, np.array([hinge_km])) is None:
        return None
    mixed = fit_mixed(data, _hinged_design(points, hinge_km), BOTH_SLOPES)
    return RecordFit(mixed, np.append(mixed.estimates, hinge_km), np.append(mixed.errors, 0))


def fit_curved_records(points: Points, data: MixedData) -> RecordFit | None:
    """Segments with no stiffness, so that the errors include what smoothing would hide."""
    for count in range(CURVE_KNOTS, 0, -1):
        knots_km = curve_knots(points, count)
        free = fit_segments(points, knots_km)
        if free is not None and round(free.degrees_of_freedom) >= LEAST_CURVE_FREEDOM:
            shares = mean_slope_shares(points, knots_km)
            mixed = fit_mixed(data, segment_lengths(points.distance, knots_km), shares[None])
            return RecordFit(mixed, mixed.estimates, mixed.errors)
    return fit_straight_records(points, data)


def fit_records_with_free_hinge(points: Points, data: MixedData) -> RecordFit | None:
    """Two slopes and the hinge that fits best, with errors that span every hinge that fits."""
    first_guess = fit_best_hinge(points)
    if first_guess is None:
        return None
    best_km, trials_km = first_guess.knots_km[0], trial_hinges(points)
    for _ in range(MOST_HINGE_ROUNDS):
        hinge_km = best_km
        mixed = fit_mixed(data, _hinged_design(points, hinge_km), BOTH_SLOPES)
        profile = _profile(points, mixed, data, trials_km)
        best_km = min(profile, key=lambda trial_km: profile[trial_km].misfit)
        if best_km == hinge_km:
            break

    estimates = np.append(mixed.estimates, hinge_km)
    freedom = round(first_guess.degrees_of_freedom)
    if freedom < 1 or np.isnan(mixed.errors).any():
        return RecordFit(mixed, estimates, np.full(len(estimates), np.nan))
    if not mixed.errors.any():
        return RecordFit(mixed, estimates, np.zeros(len(estimates)))

    # What a 95% interval allows the misfit to rise by, for each estimate. The hinge has used up a
    # degree of freedom that the mixed model did not count.
    half_widths = ERRORS_TO_95 * mixed.errors * np.sqrt((freedom + 1) / freedom)
    half_widths *= widening(np.minimum(mixed.degrees_of_freedom, freedom))
    half_widths /= widening(mixed.degrees_of_freedom)
    allowed = half_widths**2 / mixed.solution.variances(BOTH_SLOPES)

    spacing_km = trials_km[1] - trials_km[0]
    fitting_km = _fitting_hinges(profile, allowed.max())
    nearest_km = max(min(fitting_km) - spacing_km, trials_km[0])
    farthest_km = min(max(fitting_km) + spacing_km, trials_km[-1])
    fine_km = np.linspace(nearest_km, farthest_km, FINE_HINGE_TRIALS)
    profile |= _profile(points, mixed, data, fine_km)

    hinge_reach_km = np.abs(_fitting_hinges(profile, allowed[-2:].max()) - hinge_km).max()
    hinge_reach_km += (fine_km[1] - fine_km[0]) / 2
    reach = np.append(_reach(profile, mixed.estimates, allowed), hinge_reach_km)
    return RecordFit(mixed, estimates, reach / ERRORS_TO_95)


Profile = dict[float, MixedSolution]


def _hinged_design(points: Points, hinge_km: float) -> Floats:
    return segment_lengths(points.distance, np.array([hinge_km]))


def _profile(points: Points, mixed: MixedFit, data: MixedData, hinges_km: Floats) -> Profile:
    """The best fit at each hinge that has distances on both sides, with the variances held."""
    profile = {}
    for hinge_km in hinges_km:
        if points.distance.min() < hinge_km < points.distance.max():
            with suppress(np.linalg.LinAlgError):
                design = _hinged_design(points, hinge_km)
                profile[hinge_km] = mixed.solution.equations.solve(design, data.values)
    return profile


def _fitting_hinges(profile: Profile, allowed: float) -> Floats:
    least = min(solution.misfit for solution in profile.values())
    return np.array([km for km, solution in profile.items() if solution.misfit <= least + allowed])


def _reach(profile: Profile, estimates: Floats, allowed: Floats) -> Floats:
    """How far each estimate can move, at any hinge, before the misfit rises by what is allowed."""
    least = min(solution.misfit for solution in profile.values())
    reach = np.zeros(len(estimates))
    for hinge_km in _fitting_hinges(profile, allowed.max()):
        solution = profile[hinge_km]
        spare = allowed - (solution.misfit - least)
        shift = np.abs(solution.estimates(BOTH_SLOPES) - estimates)
        width = np.sqrt(np.maximum(spare, 0) * solution.variances(BOTH_SLOPES))
        reach = np.where(spare >= 0, np.maximum(reach, shift + width), reach)
    return reach
