"""The summary of each appraisal. The values of a summary are the attributes of its appraisal."""

from __future__ import annotations

import math

from ..._base import counted, reciprocal
from . import sentence
from .quantities import rounded, show_q, show_range
from .trend import scatter_parts


def show_q_value(q: float) -> str:
    """A Q, where `show_q` takes 1/Q."""
    return show_q(reciprocal(q))


def show_ranges(top_km: list[float], bottom_km: list[float]) -> list[str]:
    return [show_range(top, bottom) for top, bottom in zip(top_km, bottom_km, strict=True)]


def approximations(
    is_linearised: bool, limits_outliers: bool, *, about: str = "the run's Q(z)"
) -> list[str]:
    """Sentences for an appraisal that uses linear least squares where the run does not."""
    sentences = []
    if is_linearised:
        sentences.append(f"For this test, the predicted κ is linearised at {about}.")
    if limits_outliers:
        sentences.append(
            "Outliers are limited as in the Huber fit, so the statistics are approximate."
        )
    return sentences


def unconverged_fits(count: int) -> list[str]:
    return [f"Gauss-Newton did not converge for {count} of these fits."] if count else []


@sentence
def appraisal_not_available(reason: str) -> str:
    return f"Not available. {reason.rstrip('.')}."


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
    is_linearised: bool,
    limits_outliers: bool,
) -> str:
    parts = []
    for index, where in enumerate(show_ranges(top_km, bottom_km)):
        if q_low[index] == 0:
            parts.append(f"{where} is unbounded, since rays do not sample all of it")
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
    return " ".join(sentences + approximations(is_linearised, limits_outliers))


@sentence
def resolution_summary(
    top_km: list[float],
    bottom_km: list[float],
    width_km: list[float],
    checker_km: float,
    spike_top_km: list[float],
    spike_share: list[float],
    checkerboard_share: float,
    kernels_are_substituted: bool,
    is_linearised: bool,
    limits_outliers: bool,
) -> str:
    widths = ", ".join(
        f"{rounded(width, 2)} km at {where}"
        for width, where in zip(width_km, show_ranges(top_km, bottom_km), strict=True)
    )
    spikes = ", ".join(
        f"{100 * share:.0f}% (at {depth_km:g} km)"
        for share, depth_km in zip(spike_share, spike_top_km, strict=True)
    )
    sentences = [
        f"A cell's Q is an average over about {widths}.",
        "These are median widths of the kernels, which ignore the limit 1/Q ≥ 0.",
        f"With that limit and the run's noise, {checker_km:g}-km spikes come back at {spikes} of "
        f"their height, and a checkerboard at {100 * checkerboard_share:.0f}%.",
    ]
    if kernels_are_substituted:
        sentences.append(
            "A blocky fit has no kernels, so these are the kernels of the first-difference penalty."
        )
    return " ".join(sentences + approximations(is_linearised, limits_outliers))


@sentence
def force_summary(
    top_km: float,
    bottom_km: float,
    q_low: float,
    q_high: float,
    significance_level: float,
    q_below: float | None,
    contrast_is_resolved: bool | None,
    unconverged_count: int,
    is_linearised: bool,
    limits_outliers: bool,
) -> str:
    sentences = [
        f"The data allow a uniform Q of {show_q_value(q_low)} to {show_q_value(q_high)} over "
        f"{show_range(top_km, bottom_km)}, with the other cells free.",
        f"Other values fit worse at the {significance_level:.0%} level.",
    ]
    if q_below is not None:
        verdict = "is resolved" if contrast_is_resolved else "is not resolved"
        sentences.append(
            f"The contrast with the Q of {show_q_value(q_below)} below this range {verdict}."
        )
    sentences += approximations(is_linearised, limits_outliers)
    return " ".join(sentences + unconverged_fits(unconverged_count))


@sentence
def score_summary(
    rms_s: float,
    run_rms_s: float,
    delta_chi2: float,
    delta_chi2_limit: float,
    significance_level: float,
    rejected: bool,
) -> str:
    verdict = "reject" if rejected else "do not reject"
    return (
        f"The given Q model leaves {rms_s:.3g} s rms, against {run_rms_s:.3g} s for the run. "
        f"Its χ² is {delta_chi2:.3g} above the best possible, and {delta_chi2_limit:.3g} is "
        f"allowed at the {significance_level:.0%} level, so the data {verdict} it."
    )


@sentence
def layers_summary(
    layer_count: int,
    top_km: list[float],
    q: list[float],
    boundary_low_km: list[float],
    boundary_high_km: list[float],
    rival_counts: list[int],
    is_linearised: bool,
    limits_outliers: bool,
) -> str:
    model = ", ".join(
        f"Q = {show_q_value(value)} from {depth_km:g} km"
        for value, depth_km in zip(q, top_km, strict=True)
    )
    sentences = [f"The data support {counted(layer_count, 'layer')}: {model}."]
    boundaries = zip(boundary_low_km, boundary_high_km, strict=True)
    for number, (low_km, high_km) in enumerate(boundaries, 1):
        if low_km < high_km:
            sentences.append(
                f"Boundary {number} could lie anywhere from {low_km:g} to {high_km:g} km, with "
                "other values of Q."
            )
    if rival_counts:
        rivals = " or ".join(counted(count, "layer") for count in rival_counts)
        sentences.append(f"A model of {rivals} is about as likely.")
    sentences += approximations(is_linearised, limits_outliers, about="each layered model")
    return " ".join(sentences)


@sentence
def seismicity_summary(
    count: int,
    counted: str,
    has_zone: bool,
    zone_top_km: float,
    zone_bottom_km: float,
    zone_share: float,
    q_above: float | None,
    q_within: float | None,
    q_below: float | None,
) -> str:
    if not has_zone:
        return (
            f"The sources are at {zone_top_km:g} km, so they show no seismogenic zone to compare "
            "with."
        )
    text = (
        f"The zone from {zone_top_km:.3g} to {zone_bottom_km:.3g} km holds {zone_share:.0%} of "
        f"the {count} {counted}."
    )
    places = {"above it": q_above, "within it": q_within, "below it": q_below}
    means = ", ".join(f"{show_q_value(q)} {place}" for place, q in places.items() if q is not None)
    return f"{text} Q is {means}." if means else text


@sentence
def total_q_summary(
    c_hz: float,
    c_error_hz: float | None,
    c_is_significant: bool | None,
    velocity_km_s: float | None,
    top_km: list[float],
    bottom_km: list[float],
    frequency_hz: float,
    q: list[float],
    station_sd: float | None = None,
    event_sd: float | None = None,
    record_sd: float | None = None,
) -> str:
    if c_error_hz is None:
        sentences = [f"c = {c_hz:g} Hz is given."]
    else:
        sentences = [
            f"A0 against distance gives c = {c_hz:.3g} ± {c_error_hz:.2g} Hz at "
            f"{velocity_km_s:g} km/s, where ± 1.96 errors is a 95% interval."
        ]
        if c_hz < 0:
            sentences.append("That is below zero, so Q_d is left out.")
        elif not c_is_significant:
            sentences.append("That is not clearly above zero.")
    if record_sd is not None:
        sentences.append(f"ln A0 scatters by {scatter_parts(station_sd, event_sd, record_sd)}.")
    totals = ", ".join(
        f"{show_q_value(value)} over {where}"
        for value, where in zip(q, show_ranges(top_km, bottom_km), strict=True)
    )
    sentences += [
        f"Total Q at {frequency_hz:g} Hz is {totals}.",
        "c comes from the depths that rays run along, so for the shallow crust it is assumed.",
    ]
    return " ".join(sentences)
