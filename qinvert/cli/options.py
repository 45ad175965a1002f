"""Options that several commands share, and the reading of the files that they name.

A command gets its options as a dict. Each ``load_`` function takes out those that it uses, so that
the rest can go to a workflow as keyword arguments.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from .._notes import Note
from .._options import GEOMETRY_OPTIONS, PHASE, RAY_OPTIONS, SEED, VELOCITY, WINDOW, Option
from . import syntax
from .syntax import ASSIGNMENT, NAMES, NUMBER, NUMBERS, SPAN, SPANS

if TYPE_CHECKING:
    from .._base import Floats
    from ..earth.velocity import VelocityModel
    from ..inversion.observations import Observations

Options = dict[str, Any]
Decorator = Callable[[Any], Any]

MOST_JOBS = 512
MOST_FREQUENCIES = 1_000_000
"""A larger number of either is surely a slip, and would exhaust the memory."""
MODEL_OPTIONS = ("model_format", "model_column", "model_names", "vp_vs")
VALUE_TYPES: dict[str, click.ParamType] = {
    "number": NUMBER,
    "numbers": NUMBERS,
    "integer": click.INT,
    "seed": click.IntRange(0),
    "span": SPAN,
    "spans": SPANS,
    "phase": syntax.PHASE,
}
"""By the form of an `Option`."""


def declared(*options: Option) -> Decorator:
    """Options as they are declared for both the commands and the functions."""
    return together(*map(_parameter, options))


def _parameter(option: Option) -> Decorator:
    if not option.flag.startswith("-"):
        return click.argument(option.name, metavar=option.flag)
    if option.form == "switch":
        return click.option(option.flag, option.name, is_flag=True, help=option.help)
    default = option.default
    if isinstance(default, tuple):  # the help shows it as it would be typed
        default = ":".join(f"{end:g}" for end in default)
    details: dict[str, Any] = {} if default is None else {"default": default, "show_default": True}
    if option.bare_value is not None:
        details |= {"is_flag": False, "flag_value": option.bare_value}
    return click.option(
        option.flag,
        option.name,
        type=_value_type(option),
        metavar=option.metavar,
        help=option.help,
        **details,
    )


def _value_type(option: Option) -> click.ParamType:
    if option.form == "choice":
        return click.Choice(list(option.choices))
    if option.form == "choice or number":
        return syntax.word_or_number(*option.choices)
    return VALUE_TYPES.get(option.form, click.STRING)


def number(
    flag: str, name: str, metavar: str, help: str, default: float | None = None
) -> Decorator:
    """An option that takes one number, and reaches the command as `name`."""
    return click.option(
        flag, name, type=NUMBER, metavar=metavar, help=help, default=default, show_default=True
    )


def choice(flag: str, choices: str, help: str, *, default: bool = True) -> Decorator:
    """An option that takes one of some words. The first is the default, if there is to be one."""
    words = choices.split()
    kind = click.Choice(words)
    return click.option(
        flag, type=kind, help=help, default=words[0] if default else None, show_default=True
    )


def together(*decorators: Decorator) -> Decorator:
    """Several options as one decorator, in the order in which the help lists them."""

    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def typed_names() -> set[str]:
    """The options of the running command that the user typed, even if with their default values."""
    context = click.get_current_context()
    typed = click.core.ParameterSource.COMMANDLINE
    return {name for name in context.params if context.get_parameter_source(name) is typed}


def noting_typed(command: Callable[..., None]) -> Callable[..., None]:
    """Let the workflows warn of unused options even where these were typed with their defaults."""

    @wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        from ..workflows.unused import typed_options

        with typed_options(typed_names()):
            command(*arguments, **options)

    return run


def unused_flags(because: str, *names: str) -> list[Note]:
    """A warning for those of some options that were typed. See `workflows.unused.unused`."""
    typed = [name for name in names if name in typed_names()]
    return [Note("options_not_used", options=typed, because=because)] if typed else []


def unused_frequency_flags() -> list[Note]:
    """The options of `frequencies` that a list of frequencies overrules."""
    if "frequencies" not in typed_names():
        return []
    return unused_flags("frequencies_listed", "band", "points")


def example(*commands: str) -> str:
    """The end of a command's help. The backspace tells click to keep the lines as they are."""
    return "\b\nExample:\n" + "\n".join(f"  qinvert {command}" for command in commands)


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
no_report = click.option(
    "--no-report", is_flag=True, help="Write the tables only: no figures or page."
)
seed = declared(SEED)
figure = click.option(
    "--figure", metavar="FILE", help="Also draw the figure, as .png, .pdf or .svg."
)
phase = declared(PHASE)
output = together(
    click.option("--out", required=True, metavar="FOLDER", help="The folder to write."),
    click.option("--overwrite", is_flag=True, help="Replace an earlier output in that folder."),
    no_report,
)
parallel = together(
    click.option(
        "--jobs",
        type=click.IntRange(1, MOST_JOBS),
        default=1,
        metavar="N",
        help="Worker processes. [default: 1]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to run on instead."),
)
table_format = together(
    click.option(
        "--column",
        type=ASSIGNMENT,
        multiple=True,
        help="Say what a column holds, as in kappa_ms=decay. Repeatable.",
    ),
    click.option(
        "--names", type=NAMES, help="Name the columns of a file without a header; - skips one."
    ),
    click.option("--encoding", metavar="NAME", help="The text encoding, if it is guessed wrongly."),
    click.option(
        "--sheet", metavar="NAME", help="The sheet of a workbook, or a run of SourceSpec."
    ),
)
stations = together(
    click.option(
        "--stations",
        metavar="FILE",
        help="A table of stations, or StationXML. For records, also SEED, RESP or SAC PZ files.",
    ),
    click.option("--stations-names", type=NAMES, help="As --names, for the station table."),
)
observations = together(
    table_format,
    stations,
    phase,
    click.option(
        "--station", multiple=True, metavar="NAME", help="Use only this station. Repeatable."
    ),
    click.option("--distance-range", type=SPAN, help="Use only these distances, in km."),
    click.option("--depth-range", type=SPAN, help="Use only these source depths, in km."),
)
ignore_errors = click.option(
    "--ignore-errors", is_flag=True, help="Weigh all rows alike, whatever their errors."
)
model_format = together(
    click.option(
        "--model-format",
        metavar="NAME",
        help="Overrule the format: tops, nodes, nd, tvel, nonlinloc, velest, velest-p, "
        "velest-s, crh-p, crh-s, hypodd, seisan, model96, fk, fk-ratio, isola, mtinv, bbp, ucvm "
        "or crust1.",
    ),
    click.option(
        "--model-column", type=ASSIGNMENT, multiple=True, help="As --column, for the model."
    ),
    click.option("--model-names", type=NAMES, help="As --names, for the model."),
    number("--vp-vs", "vp_vs", "RATIO", "Complete a model that has only Vp or only Vs."),
)
model = together(
    click.option(
        "--model",
        required=True,
        metavar="NAME|FILE",
        help="The velocity model: see `qinvert models`.",
    ),
    model_format,
)
geometry = declared(*GEOMETRY_OPTIONS)
window = declared(WINDOW)
rays = declared(*RAY_OPTIONS)
velocity = declared(VELOCITY)
record_sources = together(
    choice(
        "--quantity",
        "acceleration velocity displacement",
        "What traces hold, where they do not say.",
        default=False,
    ),
    choice(
        "--unit",
        "m cm nm g",
        "Their unit (m stands for m/s² or m/s too), where they do not say.",
        default=False,
    ),
    stations,
    click.option(
        "--events",
        metavar="FILE",
        help="Origins and magnitudes: QuakeML, with its picks, or a table.",
    ),
    click.option("--picks", metavar="FILE", help="A table of station, phase and time."),
    click.option(
        "--metadata", metavar="FILE", help="A table of facts by file name, such as distance_km."
    ),
)


def frequencies(band: str, points: int) -> Decorator:
    """The options that choose frequencies, with this command's defaults."""
    return together(
        click.option(
            "--band",
            type=SPAN,
            default=band,
            show_default=True,
            metavar="F1:F2",
            help="The range of frequencies, in Hz.",
        ),
        click.option(
            "--points",
            type=click.IntRange(2, MOST_FREQUENCIES),
            default=points,
            show_default=True,
            metavar="N",
            help="Their number.",
        ),
        click.option("--frequencies", type=NUMBERS, help="These frequencies, instead."),
    )


def load_frequencies(options: Options, *, logarithmic: bool) -> Floats:
    """The frequencies in Hz that the options of `frequencies` ask for."""
    import numpy as np

    from .._base import band, finite, positive

    ends, points, given = (options.pop(key) for key in ("band", "points", "frequencies"))
    if given:
        return finite("--frequencies", given, least=0)
    low, high = band("The band", ends)
    if logarithmic:
        return np.geomspace(positive("The band's lower end", low), high, points)
    return np.linspace(low, high, points).round(12)  # prints 0.3, not 0.30000000000000004


def table_arguments(options: Options) -> Options:
    """Take the options of `table_format` out, as a reader's arguments."""
    rest = {key: options.pop(key) for key in ("names", "encoding", "sheet")}
    return {"columns": dict(options.pop("column")), **rest}


def load_observations(path: str, options: Options, *, require_kappa: bool = True) -> Observations:
    """Read a table and choose its rows, taking the options that say how out of `options`."""
    from ..io.tables.observations import read_observations

    data = read_observations(
        path,
        **table_arguments(options),
        stations=options.pop("stations"),
        stations_names=options.pop("stations_names"),
        require_kappa=require_kappa,
        use_errors=not options.pop("ignore_errors", False),
    )
    return data.select(
        station=options.pop("station"),
        distance_km=options.pop("distance_range"),
        source_depth_km=options.pop("depth_range"),
    )


def load_model(path: str, options: Options, *, site: bool = False) -> VelocityModel:
    """Read a velocity model, or with `site` a site profile, as `model_format` describes it."""
    from ..io.models.reader import read_velocity_model

    return read_velocity_model(
        path,
        format=options.pop("model_format"),
        columns=dict(options.pop("model_column")),
        names=options.pop("model_names"),
        vp_vs=options.pop("vp_vs"),
        site=site,
    )


def load_optional_model(
    path: str | None, options: Options, *, site: bool = False
) -> VelocityModel | None:
    """As `load_model`, for a command that also works without one."""
    if path is not None:
        return load_model(path, options, site=site)
    described = [options.pop(key) for key in MODEL_OPTIONS]
    if any(described):
        raise click.UsageError("The options that describe a model need a model.")
    return None
