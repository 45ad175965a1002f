"""The commands that test a run folder. They differ only in their options and one call."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from . import options as o
from . import output

if TYPE_CHECKING:
    from ..appraisal.finding import Appraisal
    from ..inversion.result import Result

COMMANDS: list[click.Command] = []


def on_run(example: str, *decorators: o.Decorator) -> Callable[[Any], click.Command]:
    """Make a command of a function from a result, its options and `progress` to an appraisal."""

    def register(test: Any) -> click.Command:
        @wraps(test)
        def run_test(run: str, no_report: bool, as_json: bool, **options: Any) -> None:
            from .._parallel import one_thread
            from ..io.folders.runs import read_run
            from ..io.tables.writing import table_rows
            from ..report.run import SHORT_TABLES, add_appraisal

            result = read_run(run)
            with output.progress(test.__name__) as progress, one_thread():
                found = test(result, progress=progress, **options)
            add_appraisal(run, found, result=result, report=not no_report)
            if as_json:
                tables = {name: table_rows(table) for name, table in found.tables.items()}
                return output.print_json(
                    {"summary": found.summary, "settings": found.settings} | tables
                )
            for name in SHORT_TABLES & found.tables.keys():
                output.print_aligned(found.tables[name])
            output.say(found.summary)
            output.say(f"Added {', '.join(f'{name}.csv' for name in found.tables)} to {run}")

        declared = o.together(click.argument("run"), *decorators, o.no_report, o.as_json)
        name = test.__name__.replace("_", "-")
        COMMANDS.append(click.command(name, epilog=o.example(example))(declared(run_test)))
        return COMMANDS[-1]

    return register


def members(default: int) -> o.Decorator:
    return click.option(
        "--members", type=int, default=default, show_default=True, help="The size of the ensemble."
    )


depths = click.option(
    "--depths",
    "depths_km",
    type=o.SPANS,
    help="Depth ranges in km. [default: those of the summary]",
)


@on_run(
    "bounds runs/sf --depths 0:5,5:12",
    depths,
    o.number("--confidence", "confidence", "SHARE", "For all ranges at once.", 0.95),
    click.option(
        "--estimate-sigma",
        is_flag=True,
        help="Take σ from the scatter, even if the table has errors.",
    ),
)
def bounds(result: Result, progress: Any, **options: Any) -> Appraisal:
    """Strict bounds on mean 1/Q and vertical t* over depth ranges."""
    from ..appraisal.bounds import bounds

    return bounds(result, **options)


@on_run(
    "resolution runs/sf",
    o.number(
        "--checker",
        "checker_km",
        "KM",
        "The thickness of spikes and squares. [default: an eighth of the depth]",
    ),
    o.seed,
)
def resolution(result: Result, **options: Any) -> Appraisal:
    """Averaging kernels, and the recovery of spikes and a checkerboard."""
    from ..appraisal.resolution import resolution

    return resolution(result, **options)


@on_run(
    "bootstrap runs/sf --members 100 --seed 1",
    members(200),
    o.seed,
    o.choice(
        "--by",
        "event station row",
        "What to resample. [default: the first with five or more]",
        default=False,
    ),
    o.parallel,
)
def bootstrap(result: Result, jobs: int, scheduler: str | None, **options: Any) -> Appraisal:
    """The scatter of Q(z) when the data are resampled."""
    from ..appraisal.bootstrap import bootstrap
    from ..workflows.workers import workers

    with workers(jobs, scheduler) as executor:
        return bootstrap(result, executor=executor, **options)


@on_run(
    "force runs/sf --depths 0:5 --values 50,100,300,inf",
    click.option(
        "--depths",
        "depths_km",
        type=o.SPAN,
        metavar="TOP:BOTTOM",
        help="The range to force, in km. [default: the top one]",
    ),
    click.option("--values", "q_values", type=o.NUMBERS, help="The values of Q; inf is allowed."),
    click.option("--q", metavar="FILE|RUN", help="Score this whole Q model instead."),
)
def force(result: Result, q: str | None, **options: Any) -> Appraisal:
    """Force Q in a depth range and solve for the rest, or score a Q model."""
    from .._errors import InputError
    from ..appraisal.force import force, score
    from ..io.models.tables import read_q_model

    if q is None:
        return force(result, **options)
    if options["depths_km"] or options["q_values"]:
        raise InputError("--q scores a whole model, so it goes without --depths and --values")
    return score(result, read_q_model(q, phase=result.settings.phase or "S"))


@on_run(
    "layers runs/sf",
    click.option(
        "--most", type=int, default=4, show_default=True, help="The largest number of layers."
    ),
)
def layers(result: Result, **options: Any) -> Appraisal:
    """The best models of a few layers, and how many the data support."""
    from ..appraisal.layers import layers

    return layers(result, **options)


@on_run(
    "perturb runs/sf --members 50 --seed 1",
    members(100),
    o.seed,
    click.option(
        "--percent",
        type=o.SPAN,
        default="2:6",
        show_default=True,
        help="The mean absolute change of velocity.",
    ),
    o.number("--scale", "scale_km", "KM", "The depth scale of the changes.", 5.0),
    o.number(
        "--depth-error",
        "depth_error_km",
        "KM",
        "Also move source depths, with this standard deviation.",
        0.0,
    ),
    click.option(
        "--lateral",
        "lateral_km",
        type=o.NUMBER,
        is_flag=False,
        flag_value=20.0,
        metavar="[KM]",
        help="Vary velocity with distance too, over this correlation length (20 if left "
        "out). Needs pykonal.",
    ),
    o.number("--grid", "grid_km", "KM", "The grid step of lateral sections.", 0.25),
    depths,
    o.parallel,
)
def perturb(result: Result, jobs: int, scheduler: str | None, **options: Any) -> Appraisal:
    """Invert again through randomly changed velocity models."""
    from ..appraisal.perturb import perturb
    from ..workflows.workers import workers

    with workers(jobs, scheduler) as executor:
        return perturb(result, executor=executor, **options)


@on_run(
    "seismicity runs/sf",
    click.option(
        "--events",
        metavar="FILE",
        help="A catalogue: a table with depths, or QuakeML. [default: the run's sources]",
    ),
)
def seismicity(result: Result, events: str | None, progress: Any) -> Appraisal:
    """Q(z) beside the histogram of source depths."""
    from ..appraisal.seismicity import seismicity
    from ..io.records.events import read_depths

    return seismicity(result, None if events is None else read_depths(events))


@on_run("ratio runs/anza-s runs/anza-p", click.argument("other_run"), members(200), o.seed)
def ratio(result: Result, other_run: str, **options: Any) -> Appraisal:
    """Q_S/Q_P against depth from an S run and a P run, added to the first."""
    from ..appraisal.bootstrap import q_ratio
    from ..io.folders.runs import read_run

    return q_ratio(result, read_run(other_run), **options)


@on_run(
    "total-q runs/sf --c 0.019",
    o.number("--c", "c", "HZ", "c in 1/Q_d = c/f. [default: fitted to the run's a0]"),
    o.velocity,
    click.option("--station-terms", is_flag=True, help="Fit a term for each station too."),
    click.option("--same-source", is_flag=True, help="Leave out the event terms."),
)
def total_q(result: Result, progress: Any, **options: Any) -> Appraisal:
    """Total Q(f), from the run's Q(z) and the decay of A0 with distance."""
    from ..appraisal.distance import total_q

    return total_q(result, **options)
