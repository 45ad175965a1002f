"""The summaries of the appraisals that invert again many times."""

from __future__ import annotations

from . import sentence
from .appraisal import show_q_value, show_ranges, unconverged_fits


@sentence
def bootstrap_summary(
    members: int,
    by: str,
    top_km: list[float],
    bottom_km: list[float],
    q_p05: list[float],
    q_p95: list[float],
    unconverged_count: int,
) -> str:
    spans = "; ".join(
        f"{show_q_value(low)} to {show_q_value(high)} over {where}"
        for low, high, where in zip(q_p05, q_p95, show_ranges(top_km, bottom_km), strict=True)
    )
    sentences = [
        f"In 90% of {members} resamplings by {by}, Q is {spans}.",
        "This shows scatter. It is not a confidence interval, since it leaves out the bias of the "
        "penalty.",
    ]
    return " ".join(sentences + unconverged_fits(unconverged_count))


@sentence
def perturb_summary(
    members: int,
    percent: list[float],
    bottom_km: float,
    lateral_km: float | None,
    median_time_change_percent: float,
    largest_time_change_percent: float,
    contrast: float,
    features: list[str],
    feature_top_km: list[float],
    feature_bottom_km: list[float],
    feature_share: list[float],
    unconverged_count: int,
) -> str:
    changed = f"changed by {percent[0]:g}–{percent[1]:g}%"
    ensemble = f"models {changed} down to {bottom_km:.3g} km"
    if lateral_km is not None:
        ensemble = f"sections {changed}"
    sentences = [
        f"In {members} velocity {ensemble}, travel times move by "
        f"{median_time_change_percent:.2g}% rms (median; at most "
        f"{largest_time_change_percent:.2g}%)."
    ]
    places = show_ranges(feature_top_km, feature_bottom_km)
    for name, where, share in zip(features, places, feature_share, strict=True):
        sentences.append(f"The {name} ({where}) survives in {100 * share:.0f}% of them.")
    if not features:
        sentences.append(
            f"The run has no contrast of {contrast - 1:.0%} between depth ranges to test."
        )
    return " ".join(sentences + unconverged_fits(unconverged_count))


@sentence
def q_ratio_summary(
    top_km: list[float],
    bottom_km: list[float],
    ratio: list[float],
    ratio_p05: list[float],
    ratio_p95: list[float],
) -> str:
    places = show_ranges(top_km, bottom_km)
    ratios = "; ".join(
        f"{_show_ratio(own)} ({_show_ratio(low)} to {_show_ratio(high)}) over {where}"
        for own, low, high, where in zip(ratio, ratio_p05, ratio_p95, places, strict=True)
    )
    return f"Q_S/Q_P is {ratios}. The brackets hold 90% of the bootstrap scatter."


def _show_ratio(ratio: float) -> str:
    return f"{ratio:.2g}".replace("inf", "∞")
