"""κ against distance as a line, a hinged line, or a shape common to all stations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .._base import Floats, Ints, reciprocal, rows_to_columns, within
from .._display import Displayed, Overview, Table
from .._errors import InputError
from .._notes import Note
from ..earth.velocity import USUAL_VELOCITY_KM_S
from .segments import (
    Points,
    SegmentFit,
    fit_best_hinge,
    fit_segments,
    fit_smooth_curve,
    segment_lengths,
)

Hinge = float | Literal["auto"]
CommonShape = Literal["slope", "curve"]

VELOCITIES_KM_S = (0.05, 20)
"""From the softest soil to beyond any rock. A value in m/s falls outside."""
SLOPE_COLUMNS = ("slope_s_km", "slope_error_s_km", "q", "q_error")


@dataclass(frozen=True, eq=False, repr=False)
class Trend(Displayed):
    """The trend of κ with distance in each group of rows, as `trend` gives it.

    Parameters
    ----------
    table : Table
        A row for each group, with ``group``, ``count``, ``kappa0_s``, ``slope_s_km``, ``q`` and the
        standard error of each value. A hinged line adds ``hinge_km``, and ``far_slope_s_km`` and
        ``far_q`` for the part beyond it. A group with too few distances has NaN.
    points : Table
        The records or bins that were fitted: ``group``, ``distance_km`` and ``kappa_s``.
    curves : Table
        The corners of each fitted line, in the same columns.
    assumptions : tuple of str, default ()
        What was assumed. Each is a `Note`, with a code and values.
    warnings : tuple of str, default ()
        What should be checked before the result is used.
    velocity_km_s : float, optional
        The wave speed in km/s with which each slope was turned into a Q.

    Examples
    --------
    >>> qinvert.trend({"distance_km": [0, 50, 100], "kappa_s": [0.03, 0.04, 0.05]})
    Trend(groups=1, kappa0_s=0.03, slope_s_km=0.0002, q=1430)
    """

    table: Table
    points: Table
    curves: Table
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    velocity_km_s: float | None = None

    def _overview(self) -> Overview:
        facts: dict[str, object] = {"groups": len(self.table["group"])}
        if facts["groups"] == 1:
            facts |= {name: self.table[name][0] for name in ("kappa0_s", "slope_s_km", "q")}
        return Overview(facts=facts, table=self.table, warnings=self.warnings)


def path_velocity(given_km_s: float | None, phase: str) -> float:
    """The wave speed in km/s that turns a decay with distance into a Q."""
    if given_km_s is None:
        return USUAL_VELOCITY_KM_S[phase]
    return within("The velocity in km/s", given_km_s, *VELOCITIES_KM_S)


def fit_trend(
    rows: Points,
    record: Ints,
    names: list[str],
    *,
    bin_km: float | None,
    hinge_km: Hinge | None,
    common: CommonShape | None,
    velocity_km_s: float,
) -> Trend:
    """Fit each of the named groups. Errors come from the scatter between records, or bins."""
    points = _records_or_bins(rows, record, bin_km)
    lines = _common_lines(points, hinge_km, common) if common else _separate_lines(points, hinge_km)
    blank_count = lines.count(None)
    if blank_count == len(names):
        raise InputError(
            "No trend can be fitted, because no group has rows at enough distances. A hinged line "
            "needs them on both sides of the hinge"
        )

    distance_range_km = np.array([points.distance.min(), points.distance.max()])
    table, curves = [], []
    for name, count, line in zip(names, np.bincount(rows.group), lines, strict=True):
        row = {"group": name, "count": count} | _blank_values(hinged=hinge_km is not None)
        if line is not None:
            row |= line.intercept()
            if hinge_km is None:
                row |= line.mean_slope(distance_range_km, velocity_km_s)
            else:
                row |= line.hinged_slopes(velocity_km_s)
            curves += line.corners(name)
        table.append(row)

    warnings = []
    if blank_count:
        warnings.append(Note("trend_groups_blank", blank=blank_count, groups=len(names)))
    return Trend(
        table=Table(rows_to_columns(table)),
        points=Table(
            group=np.array(names)[points.group], distance_km=points.distance, kappa_s=points.kappa
        ),
        curves=Table(rows_to_columns(curves)),
        assumptions=(Note("trend_q_from_slope", velocity_km_s=velocity_km_s),),
        warnings=tuple(warnings),
        velocity_km_s=velocity_km_s,
    )


@dataclass(frozen=True, eq=False)
class _Line:
    """One group's part of a fit. ``index`` is the group's place among those of the fit."""

    fit: SegmentFit
    index: int
    farthest_km: float

    def intercept(self) -> dict[str, float]:
        return {
            "kappa0_s": self.fit.kappa0_s[self.index],
            "kappa0_error_s": self.fit.kappa0_error_s[self.index],
        }

    def mean_slope(self, distance_range_km: Floats, velocity_km_s: float) -> dict[str, float]:
        """The slope of a line, or that of a curve averaged over the distances that have data."""
        lengths_km = np.diff(segment_lengths(distance_range_km, self.fit.knots_km), axis=0)[0]
        return self._slope(lengths_km / np.ptp(distance_range_km), velocity_km_s)

    def hinged_slopes(self, velocity_km_s: float) -> dict[str, float]:
        near, far = (self._slope(shares, velocity_km_s) for shares in np.eye(2))
        far = {f"far_{column}": value for column, value in far.items()}
        return near | {"hinge_km": self.fit.knots_km[0]} | far

    def corners(self, group: str) -> list[dict[str, object]]:
        """The points between which the line is straight, as rows of a table."""
        knots_km = self.fit.knots_km
        distances = np.concatenate([[0], knots_km[knots_km < self.farthest_km], [self.farthest_km]])
        rise = segment_lengths(distances, knots_km) @ self.fit.slopes_s_km
        return [
            {"group": group, "distance_km": distance, "kappa_s": kappa}
            for distance, kappa in zip(distances, self.fit.kappa0_s[self.index] + rise, strict=True)
        ]

    def _slope(self, shares: Floats, velocity_km_s: float) -> dict[str, float]:
        """A weighted mean m of the segments' slopes, and Q = 1 / (m v), with their errors."""
        slope = float(shares @ self.fit.slopes_s_km)
        error = float(np.sqrt(shares @ self.fit.covariance @ shares))
        q = float(reciprocal(max(slope, 0) * velocity_km_s))
        q_error = q * error / slope if slope > 0 else np.nan
        return dict(zip(SLOPE_COLUMNS, (slope, error, q, q_error), strict=True))


def _blank_values(*, hinged: bool) -> dict[str, float]:
    columns = ["kappa0_s", "kappa0_error_s", *SLOPE_COLUMNS]
    if hinged:
        columns += ["hinge_km", *(f"far_{column}" for column in SLOPE_COLUMNS)]
    return dict.fromkeys(columns, np.nan)


def _records_or_bins(rows: Points, record: Ints, bin_km: float | None) -> Points:
    if bin_km is None:
        return rows.merged(record)
    bins = rows.merged(rows.distance // bin_km)
    # All bins weigh the same, so that a crowded distance does not decide the slope.
    return replace(bins, weight=np.ones(len(bins.kappa)))


def _common_lines(points: Points, hinge_km: Hinge | None, shape: CommonShape) -> list[_Line | None]:
    fit = fit_smooth_curve(points) if shape == "curve" else _fit_line(points, hinge_km)
    if fit is None:
        raise InputError("A common trend needs groups that each have rows at several distances")
    farthest_km = points.distance.max()
    return [_Line(fit, index, farthest_km) for index in range(len(fit.kappa0_s))]


def _separate_lines(points: Points, hinge_km: Hinge | None) -> list[_Line | None]:
    """The line of each group, or None for one with too few distances."""
    by_group = np.argsort(points.group, kind="stable")
    group_starts = np.cumsum(np.bincount(points.group))[:-1]
    lines: list[_Line | None] = []
    for rows in np.split(by_group, group_starts):
        own = points.take(rows)
        # A table with blank names has many groups of one point, and those need no solving.
        fit = _fit_line(own, hinge_km) if len(rows) > 1 else None
        lines.append(None if fit is None else _Line(fit, 0, own.distance.max()))
    return lines


def _fit_line(points: Points, hinge_km: Hinge | None) -> SegmentFit | None:
    if hinge_km == "auto":
        return fit_best_hinge(points)
    knots_km = [] if hinge_km is None else [hinge_km]
    return fit_segments(points, np.array(knots_km, dtype=float))
