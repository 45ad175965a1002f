"""The one answer that leads a run's report and its summary in the terminal.

It is the posterior if the run has one, and else what may be quoted of the paper's method. It is
made from the result and result.json alone, so that it can be made again for a stored run.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

from .._base import reciprocal
from .._notes import Note, with_code
from .._wording import EFFECTIVELY_INFINITE_Q, show_q, show_range
from ..appraisal.posterior_findings import LARGEST_R_HAT, LEAST_EFFECTIVE_DRAWS
from ..inversion.alpha import notes_on_alpha
from ..inversion.result import Result, default_ranges

WELL_KNOWN_FACTOR = 2.0
"""A Q whose interval lies within this factor of its median counts as well known."""
MOSTLY = 0.5
"""A range is the prior's if the data have not moved more than this share of its thickness."""
OBJECTIONS = {
    "no_positive_model": "no_fit",
    "implausible_q": "no_fit",
    "site_term_matters": "misled",
    "rows_cluster": "misled",
    "few_records": "few_records",
}
"""The warnings under which the paper's method may not be quoted, each with its kind of reason."""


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
    that the data resolve, and ``t_star`` its values of t* in s, from depth 0.
    """

    advice: Note
    table: Mapping[str, Sequence[str]]
    legend: Sequence[str]
    kappa0: Note
    resolved: Sequence[Note]
    intervals: Sequence[Interval]
    is_posterior: bool
    may_be_quoted: bool
    t_star: Sequence[Interval] = ()


def posterior_entry(manifest: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """What result.json has of the posterior, if one has been computed."""
    entry = manifest["appraisal"].get("posterior", {})
    return entry if "findings" in entry else None


def values_of(summary: object, code: str) -> Mapping[str, Any] | None:
    """The values of a stored sentence. One from version 1.0, or from the user, has none."""
    return summary.values if isinstance(summary, Note) and summary.code == code else None


def has_settled(posterior: Mapping[str, Any]) -> bool:
    r_hat, effective_draws = posterior["r_hat"], posterior["effective_draws"]
    if r_hat is None or effective_draws is None:  # JSON's form of a number that is not finite
        return False
    return bool(r_hat <= LARGEST_R_HAT and effective_draws >= LEAST_EFFECTIVE_DRAWS)


def answer_of(result: Result, manifest: Mapping[str, Any]) -> Answer:
    posterior = posterior_entry(manifest)
    if posterior is None:
        return _from_papers_method(result, manifest)
    return _from_posterior(result, posterior)


def _from_posterior(result: Result, posterior: Mapping[str, Any]) -> Answer:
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
        resolved.append(Note("answer_from_prior", ranges_km=[each.range_km for each in priors]))
    elif posterior["unmoved_km"]:
        resolved.append(Note("posterior_unmoved", ranges_km=posterior["unmoved_km"]))
    level, settled = posterior["settings"]["level"], has_settled(posterior)
    return Answer(
        advice=Note("answer_is_posterior", level=level, has_settled=settled),
        table=table,
        legend=[Note("answer_posterior_legend"), *notes_on_alpha(result.alpha)],
        kappa0=_kappa0(posterior),
        resolved=resolved,
        intervals=known,
        is_posterior=True,
        may_be_quoted=settled,
        # Under another datum, the ground is not at depth 0.
        t_star=t_star if result.settings.datum == "surface" else (),
    )


def _is_mostly_within(interval: Interval, ranges_km: Sequence[Sequence[float]]) -> bool:
    shared_km = sum(
        max(min(bottom_km, interval.bottom_km) - max(top_km, interval.top_km), 0)
        for top_km, bottom_km in ranges_km
    )
    return shared_km > MOSTLY * (interval.bottom_km - interval.top_km)


def _how_well_known(rows: Sequence[Mapping[str, float]]) -> list[Note]:
    """By the factor between each median and the farther end of its interval."""
    if not rows:
        return []
    factors = [
        max(row["q_inverse_high"] / row["q_inverse"], row["q_inverse"] / row["q_inverse_low"])
        for row in rows
    ]
    return [
        Note(
            "answer_precision",
            ranges_km=[[row["top_km"], row["bottom_km"]] for row in rows],
            factors=factors,
            well_known_factor=WELL_KNOWN_FACTOR,
        )
    ]


def _contrast(intervals: Sequence[Interval]) -> list[Note]:
    """The two ranges whose intervals lie farthest apart, or that all of them overlap."""
    pairs = [
        sorted(pair, key=lambda each: each.low, reverse=True) for pair in combinations(intervals, 2)
    ]
    if not pairs:
        return []
    lossier, other = max(pairs, key=lambda pair: pair[0].low * reciprocal(pair[1].high))
    if lossier.low <= other.high:
        return [Note("answer_no_contrast")]
    return [Note("answer_contrast", lower_km=lossier.range_km, higher_km=other.range_km)]


def _sites(findings: Sequence[str]) -> list[Note]:
    confounded = any(note.values["confounded"] for note in with_code(findings, "posterior_sites"))
    one_event = bool(with_code(findings, "posterior_one_event"))
    one_station = bool(with_code(findings, "posterior_one_station"))
    if not (confounded or one_event or one_station):
        return []
    return [
        Note("answer_sites", confounded=confounded, one_event=one_event, one_station=one_station)
    ]


def _kappa0(posterior: Mapping[str, Any]) -> Note:
    """That of the average station, or the station's own if there is only one."""
    own = with_code(posterior["findings"], "posterior_one_station")
    average = [posterior[name] for name in ("kappa0_low_s", "kappa0_s", "kappa0_high_s")]
    return Note(
        "answer_kappa0",
        kappa0_s=own[0].values["kappa0_s"] if own else average,
        depth_km=posterior["settings"]["kappa0_depth_km"],
        one_station=bool(own),
    )


def _from_papers_method(result: Result, manifest: Mapping[str, Any]) -> Answer:
    ranges_km = default_ranges(result)
    if not result.structure_required:
        ranges_km = [(ranges_km[0][0], ranges_km[-1][1])]
    values = [quoted_q_inverse(result, *each) for each in ranges_km]
    intervals = [
        Interval(*each, value, value) for each, value in zip(ranges_km, values, strict=True)
    ]

    objection = _objection(result, manifest)
    resolved = [
        Note(
            "answer_structure",
            structure_required=result.structure_required,
            p_value=result.structure_p_value,
            rows_cluster=bool(with_code(result.warnings, "rows_cluster")),
        ),
        Note("answer_cells_not_resolved", deepest_km=ranges_km[-1][1]),
    ]
    lossless = [each.range_km for each in intervals if each.high * EFFECTIVELY_INFINITE_Q <= 1]
    if lossless:
        resolved.append(Note("answer_lossless", ranges_km=lossless))
    resolved.append(Note("answer_without_intervals", has_bounds=_has_sound_bounds(manifest)))
    return Answer(
        advice=Note(
            "answer_is_estimate",
            is_constant=not result.structure_required,
            objection=objection,
            # Only an older run has no code here. Its warnings have none either.
            is_checked=isinstance(result.weight_reason, Note),
        ),
        table={
            "depth": [show_range(*each) for each in ranges_km],
            "q": [show_q(value) for value in values],
        },
        legend=[Note("answer_estimate_legend"), *notes_on_alpha(result.alpha)],
        kappa0=Note("answer_no_kappa0"),
        resolved=resolved,
        intervals=intervals,
        is_posterior=False,
        may_be_quoted=objection is None,
    )


def _objection(result: Result, manifest: Mapping[str, Any]) -> str | None:
    """Why nothing of the paper's method may be quoted, if that is so."""
    if not result.converged or result.constant_q >= EFFECTIVELY_INFINITE_Q:
        return "no_fit"
    for code, objection in OBJECTIONS.items():
        if with_code(result.warnings, code):
            return objection
    return "misled" if manifest.get("window_check", {}).get("material") else None


def quoted_q_inverse(result: Result, top_km: float, bottom_km: float) -> float:
    """The mean 1/Q of a range by the paper's method. It is constant unless the data need more."""
    if result.structure_required:
        return result.q_model.mean_q_inverse(top_km, bottom_km)
    return float(reciprocal(result.constant_q))


def _has_sound_bounds(manifest: Mapping[str, Any]) -> bool:
    summary = manifest["appraisal"].get("bounds", {}).get("summary")
    bounds = values_of(summary, "bounds_summary")
    return bounds is not None and level_holds(bounds)


def level_holds(summary: Mapping[str, Any]) -> bool:
    """Whether the stated level of `bounds` or `force` holds, by the values of its summary."""
    return not (summary["clustered_by"] or summary["keeps_wrong_weights"])
