"""What a trend assumed about its records, and what should be checked."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base import Floats
from .._notes import Note
from .trend_lines import Lines, NamedPoints, TrendSettings

Fitted = Sequence[tuple[NamedPoints, Lines]]

DOMINANT_SHARE = 0.05
"""Records dominate if this share of them, or a single one, carries half of the weight."""
FEWEST_FOR_DOMINANCE = 5
"""Among fewer records, one has half of the weight even when the errors are much alike."""
TRIFLING_SHARE = 0.1
"""An added error below this share of the smallest stated one changes no weight by over 1%."""


def trend_assumptions(fitted: Fitted, settings: TrendSettings, by: str | None) -> list[Note]:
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


def trend_warnings(fitted: Fitted, settings: TrendSettings) -> list[Note]:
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
