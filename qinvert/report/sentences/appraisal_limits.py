"""The summaries of the appraisals that state a level: bounds, forced Q, and a given model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..._base import counted
from ..._wording import rounded, show_range
from . import sentence
from .appraisal import show_q_value, show_ranges, unconverged_fits


def _premises(
    *,
    is_linearised: bool,
    limits_outliers: bool,
    cell_km: float,
    has_settled: bool,
    frees_station_mean: bool,
    holds_profile: bool,
    keeps_wrong_weights: bool,
    raised_error_count: int,
    clustered_by: list[str],
) -> list[str]:
    """What a stated level rests on, and whatever in this run speaks against that."""
    exact = "the velocity model, the source depths and the kind of ray"
    if holds_profile:
        exact = f"the shallow profile, {exact}"
    sentences = [f"This takes {exact} as exact, and the records' errors as independent."]
    if frees_station_mean:
        sentences.append(
            "The mean of the station terms is taken as unknown, so the data say little about the "
            "loss near the surface."
        )
    else:
        sentences.append("Any loss at the sites counts as part of Q(z).")
    if not has_settled:
        sentences.append(
            f"The answer was still changing on cells of {rounded(cell_km, 2)} km and less, so it "
            "takes Q as uniform within those."
        )
    if is_linearised:
        sentences.append(
            "The predicted κ is linearised at a smooth fit, so the level is approximate."
        )
    if limits_outliers:
        sentences.append("Since the run has Huber's misfit, gross outliers are left out.")
    if keeps_wrong_weights:
        sentences.append(
            "The run weights its rows by errors that are too small, so the level may not hold. "
            "Run the inversion again, which adds the missing variance."
        )
    if raised_error_count:
        sentences.append(
            f"The error of {counted(raised_error_count, 'row')} is far below the rest, and is "
            "raised to the lower quartile for this test."
        )
    if clustered_by:
        sentences.append(
            f"Here the residuals cluster by {' and by '.join(clustered_by)}, so the stated level "
            "does not hold. Use the posterior, which allows for that."
        )
    return sentences


@sentence
def bounds_summary(
    confidence: float,
    top_km: list[float],
    bottom_km: list[float],
    q_low: list[float],
    q_high: list[float],
    t_star_low_s: list[float],
    t_star_high_s: list[float],
    sigma_s: float,
    sigma_from: str,
    scatter_over_errors: float | None,
    record_count: int,
    **premises: Any,
) -> str:
    parts = []
    for index, where in enumerate(show_ranges(top_km, bottom_km)):
        if q_low[index] == 0:
            parts.append(f"{where} is unbounded, since the data do not limit the loss in all of it")
            continue
        q = f"{show_q_value(q_low[index])} to {show_q_value(q_high[index])}"
        if math.isinf(q_high[index]):
            q = f"at least {show_q_value(q_low[index])}"
        t_star = f"{t_star_low_s[index]:.2g} to {t_star_high_s[index]:.2g} s"
        parts.append(f"Q over {where} is {q} (vertical t* {t_star})")
    sentences = [
        f"With {100 * confidence:g}% confidence, for all ranges at once: {'; '.join(parts)}."
    ]
    if scatter_over_errors is not None:
        sentences.append(
            "No Q model fits within the table's errors: the scatter is "
            f"{scatter_over_errors:.2g} times as large, and is used instead."
        )
    if sigma_from == "table":
        sentences.append("σ is the table's own.")
    else:
        sentences.append(
            f"σ is estimated from the scatter of {record_count} records, at {sigma_s:.2g} s."
        )
    return " ".join(sentences + _premises(**premises))


@sentence
def force_summary(
    top_km: float,
    bottom_km: float,
    q_low: float,
    q_high: float,
    significance_level: float,
    delta_chi2_limit: float,
    q_below: float | None,
    contrast_is_resolved: bool | None,
    unconverged_count: int,
    uniform_q_fits: bool,
    **premises: Any,
) -> str:
    sentences = [
        f"The data allow a uniform Q of {show_q_value(q_low)} to {show_q_value(q_high)} over "
        f"{show_range(top_km, bottom_km)}, with Q free at all other depths.",
        f"Other values fit worse at the {significance_level:.0%} level (Δχ² above "
        f"{delta_chi2_limit:.3g}).",
    ]
    if uniform_q_fits:
        sentences.append("If Q varies within the range, its mean may lie outside: see the bounds.")
    else:
        sentences.append(
            "But a Q that varies within the range fits far better than any of these, so use the "
            "bounds on its mean instead."
        )
    if q_below is not None:
        verdict = "is resolved" if contrast_is_resolved else "is not resolved"
        sentences.append(
            f"The contrast with the Q of {show_q_value(q_below)} below this range {verdict}."
        )
    sentences += _premises(**premises)
    return " ".join(sentences + unconverged_fits(unconverged_count))


@sentence
def score_summary(
    rms_s: float,
    run_rms_s: float,
    delta_chi2: float,
    delta_chi2_limit: float,
    significance_level: float,
    rejected: bool,
    remarks: Sequence[str] = (),
    **premises: Any,
) -> str:
    verdict = "reject" if rejected else "do not reject"
    finding = (
        f"The given Q model leaves {rms_s:.3g} s rms, against {run_rms_s:.3g} s for the run. "
        f"Its χ² is {delta_chi2:.3g} above the best possible, and {delta_chi2_limit:.3g} is "
        f"allowed at the {significance_level:.0%} level, so the data {verdict} it."
    )
    return " ".join([finding, *remarks, *_premises(**premises)])
