"""The line of one group, or the shape that several share: its estimates and their errors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from .._base import Array, Floats, Ints
from ..inference.mixed import MixedData, ScatterParts
from .segments import (
    Points,
    SegmentFit,
    fit_best_hinge,
    fit_segments,
    fit_smooth_curve,
    mean_slope_shares,
)
from .trend_errors import (
    RecordFit,
    fit_curved_records,
    fit_hinged_records,
    fit_records_with_free_hinge,
    fit_straight_records,
)

Hinge = float | Literal["auto"]
CommonShape = Literal["slope", "curve"]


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
