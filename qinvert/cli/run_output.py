"""A run in the terminal: the answer, the other tests as a table, and a new appraisal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._base import counted
from ..appraisal.finding import Appraisal
from ..appraisal.posterior import Posterior
from ..inversion.result import Result
from ..io.tables.writing import table_rows
from ..report.run_answer import Answer, answer_of
from ..report.run_appraisals import short_tables
from ..report.run_checks import Check, appraisal_check, checks_heading, checks_of
from ..report.run_summary import findings, headline, warnings_beside
from . import output


def print_run(result: Result, manifest: Mapping[str, Any]) -> None:
    """The answer, the warnings, and the table of tests."""
    answer = answer_of(result, manifest)
    output.say(headline(result, has_posterior=answer.is_posterior))
    output.say()
    _print_answer(answer)
    warnings, covered = warnings_beside(answer, manifest)
    output.remark("warning", warnings)
    if covered:
        count = counted(len(covered), "warning")
        line = f"The paper's method alone has {count}, in the report and in result.json."
        output.remark("note", [line])
    if warnings or covered:
        output.say()
    output.say(checks_heading(answer))
    _print_checks(checks_of(result, manifest, answer))
    if not answer.is_posterior:
        _, *how_it_was_fitted = findings(result)  # the misfit is in the table
        output.say(" ".join(how_it_was_fitted))


def print_appraisal(found: Appraisal, result: Result, manifest: Mapping[str, Any]) -> None:
    """An appraisal that was just added, with its row, its rule, and what to quote instead."""
    if isinstance(found, Posterior):  # the run has a new answer
        print_run(result, manifest)
        output.say_assumptions(found.assumptions)
        return
    for table in short_tables(found):
        output.print_aligned(table)
        output.say()
    output.say(found.summary)
    answer = answer_of(result, manifest)
    check = appraisal_check(found.name, result, manifest, answer)
    _print_checks([check])
    to_quote = "The values to quote are still those of the run's posterior."
    if not answer.is_posterior:
        to_quote = "The run has no posterior, which would give the intervals to publish."
    output.say(f"{check.verdict.rule} {to_quote}")


def print_appraisal_as_json(found: Appraisal) -> None:
    document: dict[str, object] = {"summary": found.summary, "settings": found.settings}
    if isinstance(found, Posterior):
        output.remark("warning", found.warnings)
        document |= {"quotable": found.quotable, "reasons": [note.code for note in found.reasons]}
        document |= {"assumptions": found.assumptions, "warnings": found.warnings}
    # The draws would bury the rest, and are in the run's folder.
    tables = {name: table for name, table in found.tables.items() if name != "posterior_draws"}
    output.print_json(document | {name: table_rows(table) for name, table in tables.items()})


def _print_answer(answer: Answer) -> None:
    output.say(answer.advice, bold=True)
    output.say()
    output.print_aligned(answer.table)
    output.say()
    output.say(answer.kappa0, bold=answer.is_posterior)
    output.say(" ".join(answer.legend))
    output.say()
    output.say("What is and is not resolved:", bold=True)
    for sentence in answer.resolved:
        output.say(sentence, indent="  - ")
    output.say()


def _print_checks(checks: Sequence[Check]) -> None:
    output.say()
    output.print_sentences(
        {
            "Question": [check.question for check in checks],
            "Answer": [check.answer for check in checks],
            "Agrees": [check.verdict.text for check in checks],
        }
    )
    output.say()
