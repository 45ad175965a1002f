"""κ against distance as a line, a hinged line, or a shape common to all stations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base import Floats, Ints, reciprocal, rows_to_columns, within
from .._display import Displayed, Overview, Table
from .._errors import InputError
from .._notes import Note
from ..earth.velocity import USUAL_VELOCITY_KM_S, VELOCITY_RANGE_KM_S
from ..inference.mixed import ScatterParts
from ..inference.reml import ERRORS_TO_95
from .segments import Points, segment_lengths
from .trend_lines import Lines, NamedPoints, TrendSettings, fit_lines, records_or_bins

Fitted = Sequence[tuple[NamedPoints, Lines]]

DOMINANT_SHARE = 0.05
"""Records dominate if this share of them, or a single one, carries half of the weight."""
FEWEST_FOR_DOMINANCE = 5
"""Among fewer records, one has half of the weight even when the errors are much alike."""
TRIFLING_SHARE = 0.1
"""An added error below this share of the smallest stated one changes no weight by over 1%."""


@dataclass(frozen=True, eq=False, repr=False)
class Trend(Displayed):
    """The trend of κ with distance in each group of rows, as `trend` gives it.

    Parameters
    ----------
    table : Table
        A row for each group, with ``group``, ``count``, ``kappa0_s``, ``slope_s_km``, ``q`` and the
        error of each value: ± 1.96 errors is a 95% interval. That of Q is lopsided, and runs from
        ``q_low`` to ``q_high``. A hinged line adds ``hinge_km``, and ``far_slope_s_km`` and
        ``far_q`` for the part beyond it. ``station_sd_s``, ``event_sd_s`` and ``record_sd_s`` are
        the standard deviations of the stations' terms, the events' terms and the rest. If the rows
        have errors, each was multiplied by ``error_factor``, and ``added_error_s`` was added in
        quadrature. What the rows cannot give is NaN.
    points : Table
        The records or bins: ``group``, ``distance_km`` and ``kappa_s``. ``corrected_kappa_s`` is κ
        less the terms of stations and events, which is what the line passes through.
    curves : Table
        The corners of each fitted line, as ``group``, ``distance_km`` and ``kappa_s``.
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
    return within("The velocity in km/s", given_km_s, *VELOCITY_RANGE_KM_S)


def fit_trend(
    rows: NamedPoints, record: Ints, names: list[str], settings: TrendSettings, *, by: str | None
) -> Trend:
    """Fit each of the named groups, which the column `by` made."""
    records = rows.merged(record)
    kappa, weight = records.points.kappa.copy(), records.points.weight.copy()
    fitted = []
    place_of_group: dict[int, tuple[Lines, int]] = {}
    for members in _members_of_each_fit(records.points, settings):
        own = records.take(members)
        # A table with blank names has many groups of one point, and those need no solving.
        lines = fit_lines(own, settings) if len(members) > 1 else None
        if lines is not None:
            fitted.append((own, lines))
            kappa[members], weight[members] = lines.records.kappa, lines.records.weight
            for place, group in enumerate(np.unique(own.points.group)):
                place_of_group[group] = lines, place
    if not fitted and settings.common:
        raise InputError("A common trend needs groups that each have rows at several distances")
    if not fitted:
        raise InputError(
            "No trend can be fitted, because no group has rows at enough distances. A hinged line "
            "needs them on both sides of the hinge"
        )

    blank = dict.fromkeys(_values(fitted[0][1], 0, settings, rows.has_errors), np.nan)
    table, curves = [], []
    for group, count in enumerate(np.bincount(rows.points.group)):
        row = {"group": names[group], "count": count} | blank
        if group in place_of_group:
            lines, place = place_of_group[group]
            row |= _values(lines, place, settings, rows.has_errors)
            curves += _corners(lines, place, names[group])
        table.append(row)

    warnings = _warnings(fitted, settings)
    blank_count = len(names) - len(place_of_group)
    if blank_count:
        warnings.insert(0, Note("trend_groups_blank", blank=blank_count, groups=len(names)))
    points = records_or_bins(replace(records.points, weight=weight), settings.bin_km)
    corrected = records_or_bins(
        replace(records.points, kappa=kappa, weight=weight), settings.bin_km
    )
    return Trend(
        table=Table(rows_to_columns(table)),
        points=Table(
            group=np.array(names)[points.group],
            distance_km=points.distance,
            kappa_s=points.kappa,
            corrected_kappa_s=corrected.kappa,
        ),
        curves=Table(rows_to_columns(curves)),
        assumptions=tuple(_assumptions(fitted, settings, by)),
        warnings=tuple(warnings),
        velocity_km_s=settings.velocity_km_s,
    )


def _members_of_each_fit(points: Points, settings: TrendSettings) -> list[Ints]:
    """All the points for a common shape, and otherwise those of each group."""
    if settings.common:
        return [np.arange(len(points.group))]
    by_group = np.argsort(points.group, kind="stable")
    return np.split(by_group, np.cumsum(np.bincount(points.group))[:-1])


def _values(
    lines: Lines, place: int, settings: TrendSettings, has_errors: bool
) -> dict[str, float]:
    """A row of the table, for the group that has this place among those of the fit."""
    estimates, errors = lines.estimates, lines.errors
    near = len(lines.segments.kappa0_s)
    far, hinge = near + 1, near + 2
    values = {"kappa0_s": estimates[place], "kappa0_error_s": errors[place]}
    slopes = {"": near} if settings.hinge_km is None else {"": near, "far_": far}
    for prefix, index in slopes.items():
        if index == far:
            values["hinge_km"] = estimates[hinge]
        own = _slope_and_q(estimates[index], errors[index], settings)
        values |= {prefix + column: value for column, value in own.items()}
    if settings.least_squares:
        return values

    # These come last, so that the columns above have the same places with either kind of fit.
    if settings.hinge_km == "auto":
        values["hinge_error_km"] = errors[hinge]
    for prefix, index in slopes.items():
        limits = _q_limits(estimates[index], errors[index], settings.velocity_km_s)
        values[f"{prefix}q_low"], values[f"{prefix}q_high"] = limits
    return values | _scatter_columns(lines.scatter, has_errors)


def _slope_and_q(slope: float, error: float, settings: TrendSettings) -> dict[str, float]:
    """A slope m and Q = 1 / (m v), with their errors."""
    q = float(reciprocal(max(slope, 0) * settings.velocity_km_s))
    if slope <= 0:
        q_error = np.nan
    elif settings.least_squares:
        q_error = q * error / slope
    else:
        # The interval of Q is lopsided, so an error that holds must reach its far end.
        q_error = (_q_limits(slope, error, settings.velocity_km_s)[1] - q) / ERRORS_TO_95
    return {"slope_s_km": slope, "slope_error_s_km": error, "q": q, "q_error": q_error}


def _q_limits(slope: float, error: float, velocity_km_s: float) -> tuple[float, float]:
    """The Q at each end of the slope's 95% interval."""
    if np.isnan(error):
        return np.nan, np.nan
    ends = slope + ERRORS_TO_95 * np.array([error, -error])
    low, high = reciprocal(np.maximum(ends, 0) * velocity_km_s)
    return low, high


def _scatter_columns(scatter: ScatterParts, has_errors: bool) -> dict[str, float]:
    columns = {
        "station_sd_s": scatter.terms.get("station", np.nan),
        "event_sd_s": scatter.terms.get("event", np.nan),
        "record_sd_s": scatter.rows,
    }
    if has_errors:
        columns |= {"error_factor": scatter.error_factor, "added_error_s": scatter.added}
    return columns


def _corners(lines: Lines, place: int, group: str) -> list[dict[str, object]]:
    """The points between which a group's line is straight, as rows of a table."""
    fit, farthest_km = lines.segments, lines.farthest_km
    distances = np.concatenate([[0], fit.knots_km[fit.knots_km < farthest_km], [farthest_km]])
    rise = segment_lengths(distances, fit.knots_km) @ fit.slopes_s_km
    return [
        {"group": group, "distance_km": distance, "kappa_s": kappa}
        for distance, kappa in zip(distances, fit.kappa0_s[place] + rise, strict=True)
    ]


def _assumptions(fitted: Fitted, settings: TrendSettings, by: str | None) -> list[Note]:
    """How the errors were found. `by` is the column that made the groups."""
    notes = []
    if fitted[0][0].has_errors:
        notes.append(Note("rows_weighted_by_errors"))
    notes.append(Note("trend_q_from_slope", velocity_km_s=settings.velocity_km_s))
    if settings.least_squares:
        return notes

    if fitted[0][0].has_errors:
        notes += _notes_on_stated_errors(fitted)
    kinds = [kind for kind in ("station", "event") if kind != by]
    shared = [kind for kind in kinds if any(kind in lines.scatter.terms for _, lines in fitted)]
    unnamed = [kind for kind in kinds if kind not in fitted[0][0].names]
    notes.append(Note("trend_errors_allow_for", shared=shared, unnamed=unnamed))
    scatter = fitted[0][1].scatter
    if shared and len(fitted) == 1:
        notes.append(
            Note(
                "trend_scatter",
                station_sd_s=scatter.terms.get("station"),
                event_sd_s=scatter.terms.get("event"),
                record_sd_s=scatter.rows,
            )
        )
    for kind in kinds:
        lone = sum(kind in own.names and np.ptp(own.names[kind]) == 0 for own, _ in fitted)
        if lone:
            notes.append(Note("trend_of_one_name", kind=kind, fits=int(lone), of=len(fitted)))
    return notes


def _warnings(fitted: Fitted, settings: TrendSettings) -> list[Note]:
    """Weights that rest on a few records, and errors that are too small or cannot be had."""
    warnings = []
    if fitted[0][0].has_errors:
        dominated = [lines.records.weight for _, lines in fitted if _is_dominated(lines)]
        if dominated:
            warnings.append(
                Note(
                    "trend_few_records_dominate",
                    records=_count_with_half(dominated[0]),
                    of=len(dominated[0]),
                    fits=len(dominated),
                )
            )
    if settings.least_squares:
        shared = {kind for own, _ in fitted for kind in own.mixed_data().shared}
        if shared:
            warnings.append(Note("trend_least_squares_shared", shared=sorted(shared, reverse=True)))
    else:
        without_errors = sum(np.isnan(lines.errors).any() for _, lines in fitted)
        if without_errors:
            warnings.append(Note("trend_errors_blank", fits=int(without_errors), of=len(fitted)))
    return warnings


def _notes_on_stated_errors(fitted: Fitted) -> list[Note]:
    added_s = np.nan_to_num([lines.scatter.added for _, lines in fitted])
    smallest_errors_s = np.array([own.points.weight.max() ** -0.5 for own, _ in fitted])
    factors = [lines.scatter.error_factor for _, lines in fitted]
    factors = [factor for factor in factors if factor != 1 and not np.isnan(factor)]
    notes = []
    if factors:
        notes.append(Note("trend_errors_scaled", least=min(factors), most=max(factors)))
    if np.any(added_s > TRIFLING_SHARE * smallest_errors_s):
        least_s, most_s = float(added_s.min()), float(added_s.max())
        notes.append(Note("trend_error_added", least_s=least_s, most_s=most_s))
    return notes


def _is_dominated(lines: Lines) -> bool:
    weight = lines.records.weight
    few = max(1, DOMINANT_SHARE * len(weight))
    return len(weight) >= FEWEST_FOR_DOMINANCE and _count_with_half(weight) <= few


def _count_with_half(weight: Floats) -> int:
    """The fewest records that together carry half of the weight."""
    return int(np.searchsorted(np.cumsum(np.sort(weight)[::-1]), weight.sum() / 2)) + 1
