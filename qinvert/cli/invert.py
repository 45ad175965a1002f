"""The command that inverts a table, and writes a run folder."""

from __future__ import annotations

from typing import Any

import click

from .._appraisals import APPRAISALS
from .._notes import Note
from .._options import FIT_OPTIONS
from . import options as o
from . import output
from .commands import RunCommand, repeating_words

OPTION_GROUPS = {
    "Usual options": "--model --out --overwrite --appraise --posterior --stations --phase "
    "--source-depth",
    "Which rows to use": "--station --distance-range --depth-range --each-station --ignore-errors",
    "Rays and depths": "--rays --band --window --grid --datum --shallow",
    "The fit by the paper's method": " ".join(option.flag for option in FIT_OPTIONS),
    "If the table is not understood": "--column --names --encoding --sheet --stations-names",
    "If the velocity model is not understood": "--model-format --model-column --model-names "
    "--vp-vs",
    "Output": "--no-report --json --seed --help",
}
APPRAISE_HELP = "Also run these tests, with their defaults: {}.".format(
    ", ".join(kind.command for kind in APPRAISALS.values() if kind.is_usual)
)


@click.command(
    cls=RunCommand,
    option_groups={heading: flags.split() for heading, flags in OPTION_GROUPS.items()},
    epilog=o.example("invert examples/san-fernando.csv --model northridge --out runs/sf"),
)
@click.argument("data")
@o.model
@o.output
@click.option(
    "--posterior/--no-posterior",
    default=None,
    help="Also find the posterior, whose intervals allow for sites, events, and errors in the "
    "velocities and depths. [default: with a report, for up to 20,000 rows]",
)
@click.option("--appraise", is_flag=True, help=APPRAISE_HELP)
@o.declared(*FIT_OPTIONS)
@o.ignore_errors
@click.option("--each-station", is_flag=True, help="Also invert each station alone.")
@click.option(
    "--shallow",
    metavar="PROFILE",
    help="Hold this site profile's velocity and Q, and solve below it.",
)
@o.rays
@o.geometry
@o.observations
@o.seed
@o.as_json
@o.noting_typed
def invert(
    data: str,
    model: str,
    out: str,
    overwrite: bool,
    no_report: bool,
    as_json: bool,
    posterior: bool | None,
    **options: Any,
) -> None:
    """Invert a table of κ or t* for Q(z), and write a run folder."""
    from ..io.folders.staging import check_target
    from ..report.run import write_run
    from ..report.run_summary import all_remarks
    from ..workflows.analysis import analyse_run
    from .run_output import print_run

    check_target(out, "run", overwrite)
    velocity_model = o.load_model(model, options)
    rows = o.load_observations(data, options)
    analysis = analyse_run(
        rows,
        velocity_model,
        posterior=False if posterior is None and no_report else posterior,
        stage_progress=output.progress,
        **options,
    )
    manifest = write_run(
        analysis.result,
        out,
        appraisals=[*filter(None, [analysis.posterior]), *analysis.appraisals],
        stations=analysis.stations,
        report=not no_report,
        overwrite=overwrite,
        command=repeating_words(folder_parameter="out"),
    )
    remarks = all_remarks(manifest)
    if analysis.posterior is None and posterior is None:
        output.remark("note", [_how_to_ask(out, no_report=no_report)])
    if as_json:
        output.remark("warning", remarks["warnings"])
        output.print_json(manifest)
    else:
        print_run(analysis.result, manifest)
        output.say_assumptions(remarks["assumptions"])
        output.say_written(out, no_report=no_report)


def _how_to_ask(out: str, *, no_report: bool) -> Note:
    from ..workflows.analysis import MOST_ROWS_FOR_POSTERIOR

    most_rows = None if no_report else MOST_ROWS_FOR_POSTERIOR
    return Note("posterior_not_run", most_rows=most_rows, folder=out)
