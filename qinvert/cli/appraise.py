"""The commands that add an appraisal to a run. Each is made from its record in `APPRAISALS`."""

from __future__ import annotations

import inspect
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from .._appraisals import APPRAISALS, FORCE, GIVEN_MODEL, SCORE, AppraisalKind
from .._errors import InputError
from .._notes import Note
from .._options import Option
from . import options, output
from .commands import RunCommand, repeating_words

if TYPE_CHECKING:
    from ..appraisal.finding import Appraisal
    from ..inversion.result import Result


def commands() -> list[click.Command]:
    return [_command(kind) for kind in APPRAISALS.values() if kind.example]


def _command(kind: AppraisalKind) -> click.Command:
    own = [*kind.options, *(SCORE.options if kind is FORCE else ())]
    with_options = options.together(
        click.argument("run"),
        options.declared(*own),
        *([options.parallel] if kind.has_workers else []),
        options.no_report,
        options.as_json,
    )
    as_command = click.command(
        kind.command, cls=RunCommand, help=kind.help, epilog=options.example(kind.example)
    )
    return as_command(with_options(partial(_add_to_run, kind)))


def _add_to_run(
    kind: AppraisalKind, /, run: str, no_report: bool, as_json: bool, **values: Any
) -> None:
    """Read the run, make the appraisal, add it to the run, and print it."""
    from ..io.folders.runs import read_run
    from ..io.folders.staging import check_can_add
    from ..report.run import write_addition
    from .run_output import print_appraisal, print_appraisal_as_json

    check_can_add(run, "run")
    result = read_run(run)
    if values.get(GIVEN_MODEL.name) is not None and kind is FORCE:
        if any(values[option.name] for option in FORCE.options):
            raise InputError("--q scores a whole model, so it goes without --depths and --values")
        kind = SCORE
    _warn_of_unused(kind, result, values)
    found = _appraise(kind, result, values)
    command = repeating_words(folder_parameter="run", without=["no_report"])
    manifest = write_addition(run, found, result=result, report=not no_report, command=command)
    if as_json:
        print_appraisal_as_json(found)
        return
    print_appraisal(found, result, manifest)
    output.say(f"Added {', '.join(f'{name}.csv' for name in found.tables)} to {run}")


def _warn_of_unused(kind: AppraisalKind, result: Result, values: Mapping[str, Any]) -> None:
    flags_by_reason = defaultdict(list)
    for option in kind.options:
        reason = option.unused_because and option.unused_because(result, values)
        if reason and option.name in options.typed_names():
            flags_by_reason[reason].append(option.flag)
    for reason, flags in flags_by_reason.items():
        output.remark("warning", [Note("options_not_used", options=flags, because=reason)])


def _appraise(kind: AppraisalKind, result: Result, values: Mapping[str, Any]) -> Appraisal:
    from .._parallel import one_thread
    from ..workflows.workers import workers

    function = kind.load_function()
    arguments = {option.name: _read(option, values[option.name]) for option in kind.options}
    with (
        output.progress(kind.name) as progress,
        one_thread(),
        workers(values.get("jobs", 1), values.get("scheduler")) as executor,
    ):
        if kind.has_workers:
            arguments["executor"] = executor
        if "progress" in inspect.signature(function).parameters:
            arguments["progress"] = progress
        return function(result, **arguments)


def _read(option: Option, value: Any) -> Any:
    """What the function takes: the content of a run or a catalogue, or else the value itself."""
    if option.form == "run":
        from ..io.folders.runs import read_run

        return read_run(value)
    if option.form == "catalogue" and value is not None:
        from ..io.records.events import read_depths

        return read_depths(value)
    return value
