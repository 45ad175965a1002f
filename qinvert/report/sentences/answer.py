"""The answer that leads a run's report: what to quote, and what is and is not resolved."""

from __future__ import annotations

import math

from ..._wording import in_words, show_p, show_range, show_seconds
from . import option, sentence

OBJECTIONS = {
    "no_fit": "found no sound fit",
    "misled": "does not suit these data",
    "few_records": "has too few records here",
}


def show_depths(ranges_km: list[list[float]]) -> str:
    return in_words([show_range(*where) for where in ranges_km])


def _rounded_up(factor: float) -> str:
    return f"{math.ceil(10 * factor) / 10:g}"


def _the_posterior() -> str:
    return option("qinvert.posterior(result)", "`qinvert posterior RUN`")


@sentence
def answer_is_posterior(level: float, has_settled: bool) -> str:
    if not has_settled:
        return (
            "Do not quote these yet. They are the posterior, but its chains have not settled. The "
            "warning says how to draw more."
        )
    return (
        f"Quote these values with their {100 * level:g}% intervals. They are the posterior, which "
        "allows for the sites, the events, and errors in the velocities and depths."
    )


@sentence
def answer_is_estimate(is_constant: bool, objection: str | None, is_checked: bool) -> str:
    if objection is not None:
        return (
            "Do not quote these values. They are from the paper's method (Hough & Anderson 1988), "
            f"which {OBJECTIONS[objection]}: see the warnings. For values to quote, run "
            f"{_the_posterior()}."
        )
    what = "only this constant Q" if is_constant else "these means of Q"
    text = (
        f"You may quote {what}, as an estimate by the paper's method (Hough & Anderson 1988) that "
        f"has no error bars. For intervals to publish, run {_the_posterior()}."
    )
    if not is_checked:
        text += (
            " This older run was not checked for loss at the sites or for shared residuals, so "
            "invert again before you quote it."
        )
    return text


@sentence
def answer_posterior_legend() -> str:
    return (
        "Q leaves out the loss at the sites. t* includes it, and is vertical, from the ground to "
        "the bottom of the range."
    )


@sentence
def answer_estimate_legend() -> str:
    return (
        "This Q takes the velocities and the source depths as exact. Any loss that the sites share "
        "counts as part of it."
    )


@sentence
def answer_kappa0(kappa0_s: list[float], depth_km: float, one_station: bool) -> str:
    which = "the station" if one_station else "the average station"
    return f"κ0 of {which} is {show_seconds(kappa0_s)}, with the crust down to {depth_km:g} km."


@sentence
def answer_no_kappa0() -> str:
    return "There is no κ0 to quote, because only the posterior gives one."


@sentence
def answer_precision(
    ranges_km: list[list[float]], factors: list[float], well_known_factor: float
) -> str:
    by_range = list(zip(factors, ranges_km, strict=True))
    well = [where for factor, where in by_range if factor <= well_known_factor]
    poorly = [where for factor, where in by_range if factor > well_known_factor]
    if not well:
        factor, where = min(by_range)
        return (
            f"Q is at best known to within a factor of {_rounded_up(factor)}, over "
            f"{show_range(*where)}, so never quote a median without its interval."
        )
    worst = max(factor for factor in factors if factor <= well_known_factor)
    text = f"Q is known to within a factor of {_rounded_up(worst)} over {show_depths(well)}"
    if poorly:
        return f"{text}, but only roughly over {show_depths(poorly)}."
    return f"{text}."


@sentence
def answer_contrast(lower_km: list[float], higher_km: list[float]) -> str:
    return (
        f"Q is lower over {show_range(*lower_km)} than over {show_range(*higher_km)}: their "
        "intervals do not overlap."
    )


@sentence
def answer_no_contrast() -> str:
    return "The intervals all overlap, so this table does not show that Q changes with depth."


@sentence
def answer_sites(confounded: bool, one_event: bool, one_station: bool) -> str:
    clauses = []
    if confounded:
        clauses.append(
            "loss at the sites is barely told from loss just below them, so quote their sum, κ0"
        )
    if one_event:
        clauses.append("with one event, κ0 is also uncertain by the usual scatter between events")
    if one_station:
        clauses.append("with one station, its κ0 is better known than t*")
    text = "; ".join(clauses)
    return f"{text[0].upper()}{text[1:]}."


@sentence
def answer_from_prior(ranges_km: list[list[float]]) -> str:
    return (
        f"Over {show_depths(ranges_km)}, Q is mostly the prior's and is not resolved. Do not quote "
        "it."
    )


@sentence
def answer_structure(structure_required: bool, p_value: float, rows_cluster: bool) -> str:
    if not structure_required:
        return f"The data do not require Q to change with depth ({show_p(p_value)})."
    if rows_cluster:
        return (
            "Whether Q changes with depth cannot be tested here, because records share stations or "
            "events."
        )
    return f"One Q for all depths does not fit the data ({show_p(p_value)})."


@sentence
def answer_cells_not_resolved(deepest_km: float) -> str:
    return f"Do not quote the Q of a single cell, or any Q below {deepest_km:g} km."


@sentence
def answer_lossless(ranges_km: list[list[float]]) -> str:
    return (
        f"The infinite Q over {show_depths(ranges_km)} is no measurement. It means that the fit "
        "needs no loss there."
    )


@sentence
def answer_without_intervals(has_bounds: bool) -> str:
    if has_bounds:
        return (
            "Of the tests, only the strict bounds may be quoted as limits on these means, and only "
            "for exact velocities."
        )
    return "How well each value is resolved is not known without the posterior."
