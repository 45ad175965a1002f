"""The rows of a run's table of tests: each question, its answer in brief, and its rule."""

from __future__ import annotations

import math
import re
from typing import Any

from ..._base import counted
from ..._wording import in_words, rounded, show, show_p, show_range
from . import sentence
from .answer import show_depths
from .appraisal import show_q_value

QUESTIONS = {
    "chains": "Have the posterior's chains settled?",
    "paper": "What Q does the paper's method (Hough & Anderson 1988) give?",
    "constant": "Does a constant Q fit, by the paper's method?",
    "arrivals": "Do later arrivals matter?",
    "stations": "What Q does each station give alone?",
    "bounds": "What Q do the data allow with no prior?",
    "resolution": "Over what depths is a cell's Q averaged?",
    "layers": "How many layers do the data support?",
    "force": "What Q can be forced on one range?",
    "score": "Does the given Q model fit?",
    "perturb": "Do the contrasts survive other velocities?",
    "bootstrap": "How much does resampling move Q?",
    "seismicity": "Does Q change where the earthquakes are?",
    "ratio": "How does Q of S compare with Q of P?",
    "total_q": "What is Q with its part that depends on frequency?",
}
LONGEST_ANSWER = 160
"""In characters. The whole summary is in the test's details."""
LEVEL_FAILS = " The level does not hold for these records."


@sentence
def checks_heading(is_posterior: bool) -> str:
    text = "These test the answer. Do not quote their values in its place."
    if is_posterior:
        text += (
            " Unlike the posterior, most take the velocities as exact and count the sites' loss as "
            "part of Q, so they may differ from it."
        )
    return text


@sentence
def check_is_not_answer(is_posterior: bool) -> str:
    if is_posterior:
        return "The values to quote are still those of the run's posterior."
    return "The run has no posterior, which would give the intervals to publish."


@sentence
def check_question(name: str) -> str:
    return QUESTIONS[name]


@sentence
def check_verdict(agrees: bool | None, ranges_km: list[list[float]]) -> str:
    if agrees is None:
        return "not compared"
    if agrees:
        return "yes"
    return f"no, over {show_depths(_merged(ranges_km))}" if ranges_km else "no"


def _merged(ranges_km: list[list[float]]) -> list[list[float]]:
    """Ranges that touch or overlap, as one. They are in order of depth."""
    merged: list[list[float]] = []
    for top_km, bottom_km in ranges_km:
        if merged and merged[-1][1] >= top_km:
            merged[-1][1] = max(merged[-1][1], bottom_km)
        else:
            merged.append([top_km, bottom_km])
    return merged


@sentence
def check_in_brief(summary: object) -> str:
    """As many of a summary's first sentences as fit in a row."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", str(summary))
    while len(" ".join(sentences)) > LONGEST_ANSWER:
        sentences.pop()
    return " ".join(sentences) or "See its summary, in the report or in result.json."


@sentence
def check_chains(r_hat: float | None, effective_draws: float | None) -> str:
    if r_hat is None or effective_draws is None:
        return "R-hat could not be computed."
    return f"R-hat ≤ {r_hat:.3f}, with at least {effective_draws:.0f} effective draws."


@sentence
def check_paper(q: list[float]) -> str:
    values = in_words([show_q_value(each) for each in q])
    return f"{values}, from the top down." if len(q) > 1 else f"{values}."


@sentence
def check_constant(
    *,
    constant_q: float,
    constant_q_rms_s: float,
    rms_s: float,
    p_value: float,
    structure_required: bool,
    rows_cluster: bool,
) -> str:
    q = show_q_value(constant_q)
    misfits = f"Q = {q} leaves {constant_q_rms_s:.3g} s rms, and Q(z) {rms_s:.3g} s"
    if structure_required and rows_cluster:
        return f"{misfits}. The test does not hold for these records."
    return f"{'No' if structure_required else 'Yes'}: {misfits} ({show_p(p_value)})."


@sentence
def check_arrivals(rms_s: float | None, material: bool) -> str:
    verdict = "Yes, to the paper's method" if material else "No"
    return f"{verdict}." if rms_s is None else f"{verdict}: they change κ by {rms_s:.2g} s rms."


@sentence
def check_stations(count: int, least_q: float, largest_q: float) -> str:
    return (
        f"The best constant Q is {_span(show_q_value(least_q), show_q_value(largest_q))}, at "
        f"{counted(count, 'station')}."
    )


def _span(least: str, largest: str) -> str:
    return least if least == largest else f"{least} to {largest}"


def _allowed(q_low: float, q_high: float) -> str:
    if math.isinf(q_high):
        return f"Q ≥ {show_q_value(q_low)}" if q_low else "any Q"
    return f"Q = {show_q_value(q_low)} to {show_q_value(q_high)}"


@sentence
def check_bounds(
    ranges_km: list[list[float]],
    q_low: list[float],
    q_high: list[float],
    confidence: float,
    level_holds: bool,
) -> str:
    bounded = [index for index, low in enumerate(q_low) if low > 0]
    if not bounded:
        return "The data do not limit the loss in these ranges."
    best = min(bounded, key=lambda index: q_high[index] / q_low[index])
    text = (
        f"The tightest {100 * confidence:g}% bound is {_allowed(q_low[best], q_high[best])}, over "
        f"{show_range(*ranges_km[best])}."
    )
    return text if level_holds else text + LEVEL_FAILS


@sentence
def check_force(
    range_km: list[float], q_low: float, q_high: float, uniform_q_fits: bool, level_holds: bool
) -> str:
    if not uniform_q_fits:
        return f"No uniform Q fits over {show_range(*range_km)}."
    text = f"The data allow {_allowed(q_low, q_high)} over {show_range(*range_km)}."
    return text if level_holds else text + LEVEL_FAILS


@sentence
def check_bootstrap(least_factor: float, largest_factor: float) -> str:
    least, largest = (show(float(rounded(each, 2))) for each in (least_factor, largest_factor))
    return f"Its scatter spans a factor of {_span(least, largest)}. That is not an error bar."


@sentence
def check_layers(top_km: list[float], q: list[float]) -> str:
    if len(q) == 1:
        return f"One, with Q = {show_q_value(q[0])}."
    layers = [f"{show_q_value(each)} from {top:g} km" for each, top in zip(q, top_km, strict=True)]
    return f"{len(q)}, with Q = {in_words(layers)}."


@sentence
def check_perturb(features: list[str], shares: list[float]) -> str:
    if not features:
        return "The paper's method finds no contrast to test."
    first, *others = zip(features, shares, strict=True)
    parts = [f"The {first[0]} survives in {first[1]:.0%} of the models"]
    parts += [f"the {feature} in {share:.0%}" for feature, share in others]
    return f"{in_words(parts)}."


@sentence
def check_resolution(width_km: list[float], **_: Any) -> str:
    known = [width for width in width_km if not math.isnan(width)]
    if not known:
        return "No cell has a kernel."
    least, largest = (show(float(rounded(each, 2))) for each in (min(known), max(known)))
    return f"Over {_span(least, largest)} km."


@sentence
def check_score(rejected: bool, rms_s: float, run_rms_s: float, **_: Any) -> str:
    verdict = "No, the data reject it" if rejected else "Yes"
    return f"{verdict}: it leaves {rms_s:.3g} s rms, against {run_rms_s:.3g} s."


@sentence
def check_seismicity(
    has_zone: bool, q_above: float | None, q_within: float | None, q_below: float | None, **_: Any
) -> str:
    places = {"above them": q_above, "among them": q_within, "below them": q_below}
    means = [f"{show_q_value(q)} {place}" for place, q in places.items() if q is not None]
    if not has_zone:
        return "The sources are at one depth, so this cannot be told."
    return f"Q is {in_words(means)}." if means else "No ray samples their depths."


@sentence
def check_ratio(ratio: list[float], **_: Any) -> str:
    ratios = in_words([show(float(rounded(each, 2))) for each in ratio])
    return f"Their ratio is {ratios}, from the top down." if ratio else "No range has both."


@sentence
def check_total_q(q: list[float], frequency_hz: float, **_: Any) -> str:
    values = in_words([show_q_value(each) for each in q])
    return f"At {frequency_hz:g} Hz it is {values}, from the top down."


@sentence
def rule_overlap(
    ranges_km: list[list[float]], t_star_ranges_km: list[list[float]], is_posterior: bool
) -> str:
    meets = "lies in, or overlaps, the posterior's interval"
    if not is_posterior:
        meets = "includes the value of the paper's method"
    compared = [f"Q over {show_depths(ranges_km)}"] if ranges_km else []
    if t_star_ranges_km:
        compared.insert(0, f"t*, which includes the sites, over {show_depths(t_star_ranges_km)}")
    return (
        f"This test agrees if what it gives {meets}, to within 2%, in every range that both "
        f"have. Compared: {'; '.join(compared)}."
    )


@sentence
def rule_no_common_range() -> str:
    return (
        "This test is not compared, because it limits Q in no depth range that the answer "
        "resolves. Give both the same depths to compare them."
    )


@sentence
def rule_chains(r_hat: float, effective_draws: float) -> str:
    return (
        f"The chains agree if R-hat is at most {r_hat:g}, with at least {effective_draws:g} "
        "effective draws. R-hat does not see the error of the forward model's linear form, which "
        "changes with the seed. Try a second seed before you quote the end of a wide interval."
    )


@sentence
def rule_arrivals() -> str:
    return (
        "This test agrees unless κ changes by over 0.002 s rms and by over a third of the misfit."
    )


@sentence
def rule_layers() -> str:
    return (
        "This test agrees if both it and the answer have one Q for all depths, or if neither has."
    )


@sentence
def rule_perturb(share: float) -> str:
    return f"This test agrees if every contrast survives in at least {share:.0%} of the models."


@sentence
def rule_no_contrast() -> str:
    return "This test is not compared, because the answer has no contrast to test."


@sentence
def rule_posterior_allows() -> str:
    return (
        "This test is not compared, because it tests the paper's method. The posterior allows for "
        "this."
    )


@sentence
def rule_is_own_scatter() -> str:
    return "This test is not compared, because it is the scatter of the answer itself."


@sentence
def rule_gives_no_q() -> str:
    return "This test is not compared, because it does not estimate the quantities of the answer."


@sentence
def rule_without_values(was_made: bool) -> str:
    if was_made:
        return (
            "This test is not compared, because only its words are stored. One of qinvert's own "
            "tests is compared once it is run again."
        )
    return "This test is not compared, because it has no numbers."
