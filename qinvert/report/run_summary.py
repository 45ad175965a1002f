"""A run in a few sentences, for both the report and the terminal."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._base import counted
from .._notes import with_code
from .._wording import show_p, show_q_value
from ..inversion.result import Result, survey_of
from .run_answer import Answer

OF_PAPERS_METHOD = (
    *("site_term_matters", "rows_cluster", "later_arrivals", "later_arrivals_not_checked"),
    *("no_corner", "spiky_model", "sources_at_one_depth", "no_positive_model", "not_converged"),
    *("few_rows_dominate", "structure_rests_on_station_mean", "variance_added"),
    *("smoothing_relaxed", "smoothing_hides_rows", "least_squares_not_settled"),
)
"""The codes of warnings that cast no doubt on a posterior."""


def headline(result: Result, *, has_posterior: bool = False) -> str:
    """What was inverted, and how. A posterior has its own rays, whatever the run's are."""
    survey, table = survey_of(result), Path(result.data.name).name
    text = f"{result.count} rows of {table}, {survey.phase} waves through {result.model.name}"
    return f"{text}." if has_posterior else f"{text}, by {survey.kind.description}."


def findings(result: Result) -> list[str]:
    """What the inversion found, with the most important first."""
    sentences = [_misfit(result), f"The weight is {result.weight:.3g} ({result.weight_reason})."]
    if survey_of(result).kind.fills_window:  # several arrivals make κ non-linear in 1/Q
        outcome = "converged" if result.converged else "did not converge"
        sentences.append(f"Gauss-Newton {outcome} in {counted(result.iterations, 'step')}.")
    return sentences


def _misfit(result: Result) -> str:
    text = (
        f"The rms misfit is {result.rms_s:.3g} s. The best constant Q, "
        f"{show_q_value(result.constant_q)}, leaves {result.constant_q_rms_s:.3g} s"
    )
    p = show_p(result.structure_p_value)
    if not result.structure_required:
        return f"{text}: the data do not require structure ({p}), so read no detail into this Q(z)."
    if with_code(result.warnings, "rows_cluster"):
        return (
            f"{text}. The test for structure does not hold here, because records share stations "
            "or events."
        )
    return f"{text}: the data require structure ({p})."


def warnings_beside(answer: Answer, manifest: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """The warnings that bear on an answer but are not in it, and those that do not bear on it."""
    warnings = [each for each in all_remarks(manifest)["warnings"] if each not in answer.reasons]
    codes = OF_PAPERS_METHOD if answer.is_posterior else ()
    covered: list[str] = [note for code in codes for note in with_code(warnings, code)]
    return [warning for warning in warnings if warning not in covered], covered


def all_remarks(manifest: Mapping[str, Any]) -> dict[str, list[str]]:
    """The warnings and the assumptions of a run, with those of its posterior.

    The posterior's warnings come first, since it is the answer that is quoted.
    """
    posterior = manifest["appraisal"].get("posterior", {})
    assumptions = [*manifest["assumptions"], *posterior.get("assumptions", ())]
    failure = with_code([posterior.get("summary", "")], "posterior_failed")
    return {
        "warnings": [*failure, *posterior.get("warnings", ()), *manifest["warnings"]],
        "assumptions": list(dict.fromkeys(assumptions)),
    }
