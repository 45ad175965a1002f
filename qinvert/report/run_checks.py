"""Every other test of a run as one row: its question, its answer, and whether that agrees.

"Agrees" always means with the answer to quote. Each rule works on values, and a test that has none
to compare gets no verdict.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._appraisals import APPRAISALS
from .._base import counted, reciprocal
from .._notes import with_code
from .._wording import in_words, show_depths, show_p, show_q_value, show_span
from ..appraisal.posterior_convergence import (
    LARGEST_END_ERROR,
    LARGEST_R_HAT,
    LEAST_EFFECTIVE_DRAWS,
)
from ..appraisal.posterior_findings import DISAGREEMENT_MARGIN
from ..earth.attenuation import QModel
from ..inversion.result import Result, default_ranges, range_table
from .run_answer import (
    Answer,
    Interval,
    Values,
    has_settled,
    posterior_entry,
    quoted_q_inverse,
    values_of,
)
from .run_appraisals import titles

LONGEST_ANSWER = 160
"""In characters. The whole summary is in the test's details."""


@dataclass(frozen=True)
class Agreement:
    """``agrees`` is None if nothing was compared. ``rule`` says how it is decided, or why not."""

    rule: str
    agrees: bool | None = None
    differing_km: Sequence[list[float]] = ()

    @property
    def text(self) -> str:
        if self.agrees is None:
            return "not compared"
        if self.agrees:
            return "yes"
        return f"no, over {show_depths(_merged(self.differing_km))}" if self.differing_km else "no"


GIVES_NO_Q = Agreement(
    "This test is not compared, because it does not estimate the quantities of the answer."
)
ALLOWED_FOR = Agreement(
    "This test is not compared, because it tests the paper's method. The posterior allows for this."
)
NOT_MADE = Agreement("This test is not compared, because it has no numbers.")
ONLY_WORDS = Agreement(
    "This test is not compared, because only its words are stored. One of qinvert's own tests is "
    "compared once it is run again."
)


@dataclass(frozen=True)
class Check:
    """One row. ``name`` is that of an appraisal, or of a test that the run makes itself."""

    name: str
    question: str
    answer: str
    verdict: Agreement
    is_appraisal: bool = False


def checks_heading(answer: Answer) -> str:
    text = "These test the answer. Do not quote their values in its place."
    if answer.is_posterior:
        text += (
            " Unlike the posterior, most take the velocities as exact and count the sites' loss as "
            "part of Q, so they may differ from it."
        )
    return text


def checks_of(result: Result, manifest: Values, answer: Answer) -> list[Check]:
    """The run's own tests, and then its appraisals, in the order of the report."""
    checks = list(_own_checks(result, manifest, answer))
    for name in titles(manifest["appraisal"]):
        if not (name == "posterior" and answer.is_posterior):
            checks.append(appraisal_check(name, result, manifest, answer))
    return checks


def appraisal_check(name: str, result: Result, manifest: Values, answer: Answer) -> Check:
    summary, kind = manifest["appraisal"][name]["summary"], APPRAISALS.get(name)
    question = kind.question if kind else ""
    if kind and question and (values := values_of(summary, kind.summary_code)) is not None:
        found, verdict = kind.load_report().check(values, result, answer)
    else:
        was_made = values_of(summary, "appraisal_not_available") is None
        found, verdict = _in_brief(summary), ONLY_WORDS if was_made else NOT_MADE
    return Check(name, question or name, found, verdict, is_appraisal=True)


def _in_brief(summary: object) -> str:
    """As many of a summary's first sentences as fit in a row."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", str(summary))
    while len(" ".join(sentences)) > LONGEST_ANSWER:
        sentences.pop()
    return " ".join(sentences) or "See its summary, in the report or in result.json."


def _own_checks(result: Result, manifest: Values, answer: Answer) -> Iterator[Check]:
    posterior = posterior_entry(manifest)
    if posterior is not None:
        yield Check("chains", "Have the posterior's chains settled?", *_chains(posterior))
        if posterior.get("checks"):
            yield Check(
                "model", "Do the data agree with the posterior's model?", *_model(posterior)
            )
        if posterior.get("held_out_share") is not None:
            yield Check("held-out", "Are held-out events predicted?", *_held_out(posterior))
        question = "What Q does the paper's method (Hough & Anderson 1988) give?"
        yield Check("paper", question, *_papers_method(result, answer))
    question = "Does a constant Q fit, by the paper's method?"
    yield Check("constant", question, _constant_q(result), GIVES_NO_Q)
    if manifest.get("window_check"):
        question = "Do later arrivals matter?"
        yield Check("arrivals", question, *_later_arrivals(manifest["window_check"], answer))
    if manifest.get("stations"):
        q = [station["constant_q"] or math.inf for station in manifest["stations"]]
        span = show_span(show_q_value(min(q)), show_q_value(max(q)))
        found = f"The best constant Q is {span}, at {counted(len(q), 'station')}."
        yield Check("stations", "What Q does each station give alone?", found, GIVES_NO_Q)


def _chains(posterior: Values) -> tuple[str, Agreement]:
    r_hat, effective_draws = posterior["r_hat"], posterior["effective_draws"]
    found = "R-hat could not be computed."
    if r_hat is not None and effective_draws is not None:
        found = f"R-hat ≤ {r_hat:.3f}, with at least {effective_draws:.0f} effective draws."
    rule = (
        f"The chains agree if R-hat is at most {LARGEST_R_HAT:g}, with at least "
        f"{LEAST_EFFECTIVE_DRAWS:g} effective draws, and if no end of an interval is uncertain "
        f"by over {LARGEST_END_ERROR:.0%} of its width. That is asked of Q, t* and each κ0."
    )
    return found, Agreement(rule, has_settled(posterior))


def _model(posterior: Values) -> tuple[str, Agreement]:
    checks = [check for check in posterior["checks"] if check["check"] != "held_out_events"]
    failed = [check for check in checks if check["failed"]]
    found = f"All {len(checks)} checks pass."
    if failed:
        found = f"Of {len(checks)} checks, {len(failed)} failed, as is said above."
    rule = (
        "The checks look for κ that falls with distance or whose rise Q(z) leaves unexplained, for "
        "trends in the residuals, for κ0 below zero, and for a κ0 that depends on the azimuth. The "
        "model agrees unless a failed check would change the answer."
    )
    return found, Agreement(rule, not any(check["spoils"] for check in failed))


def _held_out(posterior: Values) -> tuple[str, Agreement]:
    found = (
        f"{posterior['held_out_share']:.0%} of their records lie in the "
        f"{100 * posterior['settings']['level']:g}% intervals. Q(z) leaves "
        f"{posterior['held_out_rms_s']:.4f} s rms, and a constant Q "
        f"{posterior['held_out_constant_q_rms_s']:.4f} s."
    )
    rule = (
        "Each quarter of the events is left out in turn, and predicted from the rest. This "
        "disagrees if the intervals hold clearly less often than they should. If a constant Q "
        "predicts as well as Q(z), the data say little about changes with depth."
    )
    return found, Agreement(rule, "held_out_events_missed" not in posterior["reasons"])


def _papers_method(result: Result, answer: Answer) -> tuple[str, Agreement]:
    q = [show_q_value(each) for each in range_table(result)["q"]]
    found = f"{in_words(q)}, from the top down." if len(q) > 1 else f"{in_words(q)}."
    return found, compare_model(result.q_model, result, answer)


def _constant_q(result: Result) -> str:
    misfits = (
        f"Q = {show_q_value(result.constant_q)} leaves {result.constant_q_rms_s:.3g} s rms, and "
        f"Q(z) {result.rms_s:.3g} s"
    )
    if result.structure_required and with_code(result.warnings, "rows_cluster"):
        return f"{misfits}. The test does not hold for these records."
    verdict = "No" if result.structure_required else "Yes"
    return f"{verdict}: {misfits} ({show_p(result.structure_p_value)})."


def _later_arrivals(entry: Values, answer: Answer) -> tuple[str, Agreement]:
    rms_s = (values_of(entry["summary"], "later_arrivals") or {}).get("rms_s")
    # Without a number, "not material" may also mean that the check could not be made.
    if rms_s is None and not entry["material"]:
        return _in_brief(entry["summary"]), NOT_MADE
    found = "Yes, to the paper's method" if entry["material"] else "No"
    found += "." if rms_s is None else f": they change κ by {rms_s:.2g} s rms."
    if answer.is_posterior:
        return found, ALLOWED_FOR
    rule = (
        "This test agrees unless κ changes by over 0.002 s rms and by over a third of the misfit."
    )
    return found, Agreement(rule, not entry["material"])


def intervals_of(values: Values, *, low: str, high: str) -> list[Interval]:
    """The intervals of 1/Q, from the values that hold the ends of Q."""
    columns = values["top_km"], values["bottom_km"], values[high], values[low]
    return [
        Interval(top_km, bottom_km, float(reciprocal(q_high)), float(reciprocal(q_low)))
        for top_km, bottom_km, q_high, q_low in np.column_stack(columns).tolist()
    ]


def compare_model(model: QModel, result: Result, answer: Answer) -> Agreement:
    """Whether a model's means lie within the posterior's intervals, where the run found its Q."""
    ranges_km = default_ranges(result)
    means = []
    for each in answer.intervals:
        if ranges_km[0][0] <= each.top_km < ranges_km[-1][1]:
            mean = model.mean_q_inverse(*each.range_km)
            means.append(Interval(each.top_km, each.bottom_km, low=mean, high=mean))
    return compare(means, result, answer)


def compare(
    found: Sequence[Interval], result: Result, answer: Answer, *, t_star: Sequence[Interval] = ()
) -> Agreement:
    """Whether each interval of 1/Q meets the answer's for the same depths.

    A test counts the sites' loss as part of the top range. The posterior has that in t* and not in
    Q, so a range from the ground is compared by `t_star`, if the test gives that.
    """
    if result.settings.station_terms:  # the test then leaves out the sites, as the posterior's Q
        t_star = ()
    by_t_star = [(each, with_same_range(each, answer.t_star)) for each in t_star]
    pairs = [(each, quoted) for each, quoted in by_t_star if quoted and _limits(each)]
    t_star_km = [each.range_km for each, _ in pairs]
    for each in found:
        quoted = _quoted_for(each, result, answer)
        if quoted and _limits(each) and each.range_km not in t_star_km:
            pairs.append((each, quoted))
    if not pairs:
        return Agreement(
            "This test is not compared, because it limits Q in no depth range that the answer "
            "resolves. Give both the same depths to compare them."
        )
    q_km = [each.range_km for each, _ in pairs[len(t_star_km) :]]
    rule = _overlap_rule(answer, q_km=q_km, t_star_km=t_star_km)
    differing_km = sorted(each.range_km for each, quoted in pairs if not _overlap(each, quoted))
    return Agreement(rule, not differing_km, differing_km)


def _overlap_rule(answer: Answer, *, q_km: list[list[float]], t_star_km: list[list[float]]) -> str:
    meets = "lies in, or overlaps, the posterior's interval"
    if not answer.is_posterior:
        meets = "includes the value of the paper's method"
    compared = [f"Q over {show_depths(q_km)}"] if q_km else []
    if t_star_km:
        compared.insert(0, f"t*, which includes the sites, over {show_depths(t_star_km)}")
    return (
        f"This test agrees if what it gives {meets}, to within {DISAGREEMENT_MARGIN - 1:.0%}, in "
        f"every range that both have. Compared: {'; '.join(compared)}."
    )


def _limits(interval: Interval) -> bool:
    """Whether it rules out any value. If not, it would agree with everything."""
    return interval.low > 0 or math.isfinite(interval.high)


def _overlap(one: Interval, other: Interval) -> bool:
    return max(one.low, other.low) <= DISAGREEMENT_MARGIN * min(one.high, other.high)


def with_same_range(interval: Interval, others: Iterable[Interval]) -> Interval | None:
    return next((each for each in others if np.allclose(each.range_km, interval.range_km)), None)


def _quoted_for(interval: Interval, result: Result, answer: Answer) -> Interval | None:
    """The answer for the same depths. A posterior's interval is known only for its own ranges."""
    if answer.is_posterior:
        return with_same_range(interval, answer.intervals)
    top_km, bottom_km = answer.intervals[0].top_km, answer.intervals[-1].bottom_km
    if interval.top_km < top_km or interval.bottom_km > bottom_km:
        return None
    mean = quoted_q_inverse(result, *interval.range_km)
    return Interval(interval.top_km, interval.bottom_km, low=mean, high=mean)


def _merged(ranges_km: Sequence[list[float]]) -> list[list[float]]:
    """Ranges that touch or overlap, as one. They are in order of depth."""
    merged: list[list[float]] = []
    for top_km, bottom_km in ranges_km:
        if merged and merged[-1][1] >= top_km:
            merged[-1][1] = max(merged[-1][1], bottom_km)
        else:
            merged.append([top_km, bottom_km])
    return merged
