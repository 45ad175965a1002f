"""The summary of each appraisal. The values of a summary are the attributes of its appraisal."""

from __future__ import annotations

from ..._base import counted, reciprocal
from ..._wording import rounded, show_q, show_range
from . import sentence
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
        sentences.append(
            f"Boundary {number} could lie from about {low_km:g} to {high_km:g} km, with other "
            "values of Q."
        )
    if layer_count > 1:
        sentences.append(
            "Such a range is not a confidence interval, since it assumes this number of uniform "
            "layers."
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
