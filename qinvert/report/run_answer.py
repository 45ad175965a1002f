"""The one answer that leads a run's report and its summary in the terminal.

It is the posterior if the run has one, and else what may be quoted of the paper's method. It is
made from the result and result.json alone, so that it can be made again for a stored run.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

from .._base import reciprocal
from .._notes import Note, with_code
from .._wording import EFFECTIVELY_INFINITE_Q, show_depths, show_p, show_q, show_range, show_seconds
from ..appraisal.posterior_checks import KAPPA0, SOME_KAPPA0, Q
from ..appraisal.posterior_convergence import LARGEST_R_HAT, LEAST_EFFECTIVE_DRAWS
from ..inversion.alpha import notes_on_alpha
from ..inversion.result import Result, default_ranges
from .sentences import option

WELL_KNOWN_FACTOR = 2.0
"""A Q whose interval lies within this factor of its median counts as well known."""
MOSTLY = 0.5
"""A range is the prior's if the data have not moved more than this share of its thickness."""
NO_FIT, MISLED = "found no sound fit", "does not suit these data"
OBJECTIONS = {
    "no_positive_model": NO_FIT,
    "implausible_q": NO_FIT,
    "site_term_matters": MISLED,
    "rows_cluster": MISLED,
    "few_records": "has too few records here",
}
"""The warnings under which the paper's method may not be quoted, and what is then said of it."""

Values = Mapping[str, Any]
"""A part of result.json, or the values of a note."""


class Interval(NamedTuple):
    """The least and the greatest 1/Q, or t*, of a depth range. A single value is both."""

    top_km: float
    bottom_km: float
    low: float
    high: float

    @property
    def range_km(self) -> list[float]:
        return [self.top_km, self.bottom_km]


@dataclass(frozen=True, eq=False)
class Answer:
    """What to quote.

    ``advice`` says so, ``table`` has the numbers as text, and ``legend`` says what they mean.
    ``resolved`` says what is and is not resolved. ``intervals`` are the table's values of 1/Q
    that the data resolve, and ``t_star`` its values of t* in s, from depth 0. ``reasons`` are the
    warnings that ``advice`` already gives.
    """

    advice: str
    table: Mapping[str, Sequence[str]]
    legend: Sequence[str]
    kappa0: str
    resolved: Sequence[str]
    intervals: Sequence[Interval]
    is_posterior: bool
    may_be_quoted: bool
    t_star: Sequence[Interval] = ()
    reasons: Sequence[str] = ()


def posterior_entry(manifest: Values) -> Values | None:
    """What result.json has of the posterior, if one has been computed."""
    entry = manifest["appraisal"].get("posterior", {})
    return entry if "findings" in entry else None


def values_of(summary: object, code: str) -> Values | None:
    """The values of a stored sentence. One from version 1.0, or from the user, has none."""
    return summary.values if isinstance(summary, Note) and summary.code == code else None


def has_settled(posterior: Values) -> bool:
    r_hat, effective_draws = posterior["r_hat"], posterior["effective_draws"]
    if r_hat is None or effective_draws is None:  # JSON's form of a number that is not finite
        return False
    if with_code(posterior["warnings"], "posterior_not_converged"):
        return False
    return bool(r_hat <= LARGEST_R_HAT and effective_draws >= LEAST_EFFECTIVE_DRAWS)


def answer_of(result: Result, manifest: Values) -> Answer:
    posterior = posterior_entry(manifest)
    if posterior is None:
        return _from_papers_method(result, manifest)
    return _from_posterior(result, posterior)


def _from_posterior(result: Result, posterior: Values) -> Answer:
    rows = posterior.get("ranges", ())
    intervals = [
        Interval(row["top_km"], row["bottom_km"], row["q_inverse_low"], row["q_inverse_high"])
        for row in rows
    ]
    t_star = [
        Interval(0.0, row["bottom_km"], row["t_star_low_s"], row["t_star_high_s"]) for row in rows
    ]
    is_priors = [_is_mostly_within(each, posterior["unmoved_km"]) for each in intervals]
    table = dict(posterior["shown"])
    if any(is_priors):
        table["Q is from"] = ["the prior" if each else "the data" for each in is_priors]
    known = [each for each, of_prior in zip(intervals, is_priors, strict=True) if not of_prior]
    priors = [each for each in intervals if each not in known]

    precision = _how_well_known(
        [row for row, of_prior in zip(rows, is_priors, strict=True) if not of_prior]
    )
    resolved = [*precision, *_contrast(known), *_sites(posterior["findings"])]
    if priors:
        depths = show_depths(each.range_km for each in priors)
        resolved.append(
            f"Over {depths}, Q is mostly the prior's and is not resolved. Do not quote it."
        )
    elif posterior["unmoved_km"]:
        resolved.append(Note("posterior_unmoved", ranges_km=posterior["unmoved_km"]))
    if Q in posterior.get("spoilt", ()):
        resolved, known = ["The intervals show nothing about Q until that is put right."], []
    legend = (
        "Q leaves out the loss at the sites. t* includes it, and is vertical, from the ground to "
        "the bottom of the range."
    )
    return Answer(
        advice=_posterior_advice(posterior),
        table=table,
        legend=[legend, *notes_on_alpha(result.alpha)],
        kappa0=_kappa0(posterior),
        resolved=resolved,
        intervals=known,
        is_posterior=True,
        may_be_quoted=bool(posterior.get("quotable")),
        reasons=_reasons(posterior),
        # Under another datum, the ground is not at depth 0.
        t_star=t_star if result.settings.datum == "surface" else (),
    )


def _reasons(posterior: Values) -> list[str]:
    """The warnings that make a posterior unquotable, which come before its others."""
    return list(posterior["warnings"][: len(posterior.get("reasons", ()))])


def _posterior_advice(posterior: Values) -> str:
    if "quotable" not in posterior:
        again = option("qinvert.posterior(result)", "`qinvert posterior RUN`")
        return (
            "Do not quote these yet. They are a posterior from version 1.0, which changed with the "
            f"seed and was not checked against its data. Compute it again with {again}."
        )
    if not posterior["quotable"]:
        return " ".join(
            ["Do not quote these values.", *_reasons(posterior), _still_sound(posterior)]
        )
    return (
        f"Quote these values with their {100 * posterior['settings']['level']:g}% intervals. They "
        "are the posterior, which allows for the sites, the events, and errors in the velocities "
        "and depths."
    )


def _still_sound(posterior: Values) -> str:
    """What may still be quoted of a posterior that is not quotable."""
    spoilt = posterior["spoilt"]
    sound = [] if Q in spoilt else ["Q"]
    others = "the other stations'" if SOME_KAPPA0 in spoilt else "the stations'"
    if KAPPA0 not in spoilt:
        sound.append(f"{others} κ0" if posterior["shown_stations"] else "κ0")
    elif posterior["shown_stations"] and posterior["reasons"] != ["posterior_not_converged"]:
        sound.append(f"the differences between {others} κ0")
    return f"You may still quote {' and '.join(sound)}." if sound else "None of it can be quoted."


def _is_mostly_within(interval: Interval, ranges_km: Sequence[Sequence[float]]) -> bool:
    shared_km = sum(
        max(min(bottom_km, interval.bottom_km) - max(top_km, interval.top_km), 0)
        for top_km, bottom_km in ranges_km
    )
    return shared_km > MOSTLY * (interval.bottom_km - interval.top_km)


def _how_well_known(rows: Sequence[Mapping[str, float]]) -> list[str]:
    """By the factor between each median and the farther end of its interval."""
    if not rows:
        return []
    factors = [
        max(row["q_inverse_high"] / row["q_inverse"], row["q_inverse"] / row["q_inverse_low"])
        for row in rows
    ]
    ranges_km = [(row["top_km"], row["bottom_km"]) for row in rows]
    by_range = list(zip(factors, ranges_km, strict=True))
    well = [where for factor, where in by_range if factor <= WELL_KNOWN_FACTOR]
    poorly = [where for factor, where in by_range if factor > WELL_KNOWN_FACTOR]
    if not well:
        factor, where = min(by_range)
        return [
            f"Q is at best known to within a factor of {_rounded_up(factor)}, over "
            f"{show_range(*where)}, so never quote a median without its interval."
        ]
    worst = max(factor for factor in factors if factor <= WELL_KNOWN_FACTOR)
    text = f"Q is known to within a factor of {_rounded_up(worst)} over {show_depths(well)}"
    return [f"{text}, but only roughly over {show_depths(poorly)}." if poorly else f"{text}."]


def _rounded_up(factor: float) -> str:
    return f"{math.ceil(10 * factor) / 10:g}"


def _contrast(intervals: Sequence[Interval]) -> list[str]:
    """The two ranges whose intervals lie farthest apart, or that all of them overlap."""
    pairs = [
        sorted(pair, key=lambda each: each.low, reverse=True) for pair in combinations(intervals, 2)
    ]
    if not pairs:
        return []
    lossier, other = max(pairs, key=lambda pair: pair[0].low * reciprocal(pair[1].high))
    if lossier.low <= other.high:
        return ["The intervals all overlap, so this table does not show that Q changes with depth."]
    return [
        f"Q is lower over {show_range(*lossier.range_km)} than over {show_range(*other.range_km)}: "
        "their intervals do not overlap."
    ]


def _sites(findings: Sequence[str]) -> list[str]:
    sentences = []
    if any(note.values["confounded"] for note in with_code(findings, "posterior_sites")):
        sentences.append(
            "The data cannot separate loss at the sites from loss just below them, so quote their "
            "sum, κ0."
        )
    if with_code(findings, "posterior_one_event"):
        sentences.append(
            "With one event, κ0 is also uncertain by the usual scatter between events."
        )
    if with_code(findings, "posterior_one_station"):
        sentences.append("With one station, its κ0 is better known than t*.")
    return sentences


def _kappa0(posterior: Values) -> str:
    """That of the average station, or the station's own if there is only one."""
    which = "the average station"
    kappa0_s = [posterior[name] for name in ("kappa0_low_s", "kappa0_s", "kappa0_high_s")]
    if own := with_code(posterior["findings"], "posterior_one_station"):
        which, kappa0_s = "the station", own[0].values["kappa0_s"]
    depth_km = posterior["settings"]["kappa0_depth_km"]
    return f"κ0 of {which} is {show_seconds(kappa0_s)}, with the crust down to {depth_km:g} km."


def _from_papers_method(result: Result, manifest: Values) -> Answer:
    ranges_km = default_ranges(result)
    if not result.structure_required:
        ranges_km = [(ranges_km[0][0], ranges_km[-1][1])]
    values = [quoted_q_inverse(result, *each) for each in ranges_km]
    intervals = [
        Interval(*each, value, value) for each, value in zip(ranges_km, values, strict=True)
    ]

    objection = _objection(result, manifest)
    legend = (
        "This Q takes the velocities and the source depths as exact. Any loss that the sites share "
        "counts as part of it."
    )
    return Answer(
        advice=_estimate_advice(result, objection),
        table={
            "depth": [show_range(*each) for each in ranges_km],
            "q": [show_q(value) for value in values],
        },
        legend=[legend, *notes_on_alpha(result.alpha)],
        kappa0="There is no κ0 to quote, because only the posterior gives one.",
        resolved=[_structure(result), *_limits_of_estimate(intervals, manifest)],
        intervals=intervals,
        is_posterior=False,
        may_be_quoted=objection is None,
    )


def _estimate_advice(result: Result, objection: str | None) -> str:
    posterior = option("qinvert.posterior(result)", "`qinvert posterior RUN`")
    if objection is not None:
        return (
            "Do not quote these values. They are from the paper's method (Hough & Anderson 1988), "
            f"which {objection}: see the warnings. For values to quote, run {posterior}."
        )
    what = "these means of Q" if result.structure_required else "only this constant Q"
    text = (
        f"You may quote {what}, as an estimate by the paper's method (Hough & Anderson 1988) that "
        f"has no error bars. For intervals to publish, run {posterior}."
    )
    # Only an older run has no code here. Its warnings have none either.
    if not isinstance(result.weight_reason, Note):
        text += (
            " This older run was not checked for loss at the sites or for shared residuals, so "
            "invert again before you quote it."
        )
    return text


def _structure(result: Result) -> str:
    p_value = show_p(result.structure_p_value)
    if not result.structure_required:
        return f"The data do not require Q to change with depth ({p_value})."
    if with_code(result.warnings, "rows_cluster"):
        return (
            "Whether Q changes with depth cannot be tested here, because records share stations or "
            "events."
        )
    return f"One Q for all depths does not fit the data ({p_value})."


def _limits_of_estimate(intervals: Sequence[Interval], manifest: Values) -> list[str]:
    deepest_km = intervals[-1].bottom_km
    sentences = [f"Do not quote the Q of a single cell, or any Q below {deepest_km:g} km."]
    lossless = [each.range_km for each in intervals if each.high * EFFECTIVELY_INFINITE_Q <= 1]
    if lossless:
        sentences.append(
            f"The infinite Q over {show_depths(lossless)} is no measurement. It means that the fit "
            "needs no loss there."
        )
    if _has_sound_bounds(manifest):
        sentences.append(
            "Of the tests, only the strict bounds may be quoted as limits on these means, and only "
            "for exact velocities."
        )
    else:
        sentences.append("How well each value is resolved is not known without the posterior.")
    return sentences


def _objection(result: Result, manifest: Values) -> str | None:
    """Why nothing of the paper's method may be quoted, if that is so."""
    if not result.converged or result.constant_q >= EFFECTIVELY_INFINITE_Q:
        return NO_FIT
    for code, objection in OBJECTIONS.items():
        if with_code(result.warnings, code):
            return objection
    return MISLED if manifest.get("window_check", {}).get("material") else None


def quoted_q_inverse(result: Result, top_km: float, bottom_km: float) -> float:
    """The mean 1/Q of a range by the paper's method. It is constant unless the data need more."""
    if result.structure_required:
        return result.q_model.mean_q_inverse(top_km, bottom_km)
    return float(reciprocal(result.constant_q))


def _has_sound_bounds(manifest: Values) -> bool:
    summary = manifest["appraisal"].get("bounds", {}).get("summary")
    bounds = values_of(summary, "bounds_summary")
    return bounds is not None and level_holds(bounds)


def level_holds(summary: Values) -> bool:
    """Whether the stated level of `bounds` or `force` holds, by the values of its summary."""
    return not summary["clustered_by"]
