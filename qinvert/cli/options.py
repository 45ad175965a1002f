"""Options that several commands share, and the reading of what they name."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from ..earth.velocity import VelocityModel
    from ..inversion.observations import Observations

Options = dict[str, Any]
Decorator = Callable[[Any], Any]


class Parsed(click.ParamType):
    """A value with a small syntax of its own."""

    def __init__(self, name: str, parse: Callable[[str], Any], example: str) -> None:
        self.name, self.parse, self.example = name, parse, example

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        try:
            return self.parse(value) if isinstance(value, str) else value
        except ValueError:
            self.fail(f"{value!r} is not of the form {self.example}.", param, ctx)


def _number(text: str) -> float:
    if math.isnan(value := float(text.replace("−", "-"))):
        raise ValueError
    return value


def _span(text: str) -> tuple[float, float]:
    low, high = text.split(":")
    ends = _number(low or "-inf"), _number(high or "inf")
    if ends[0] > ends[1]:
        raise ValueError
    return ends


def _assignment(text: str) -> tuple[str, str]:
    name, header = text.split("=", 1)
    return name.strip(), header.strip()


def word_or_number(*words: str) -> Parsed:
    example = f"{', '.join(words)} or a number"
    return Parsed("|".join([*words, "number"]), lambda t: t if t in words else _number(t), example)


NUMBER = Parsed("number", _number, "1.5")
SPAN = Parsed("low:high", _span, "LOW:HIGH, as in 2:18")
SPANS = Parsed("top:bottom,...", lambda text: [_span(s) for s in text.split(",")], "0:5,5:12")
NUMBERS = Parsed("a,b,...", lambda text: [_number(s) for s in text.split(",")], "1,2,5")
NAMES = Parsed("a,b,...", lambda text: [name.strip() for name in text.split(",")], "a,b,c")
ASSIGNMENT = Parsed("name=header", _assignment, "NAME=HEADER, as in kappa_s=decay")


def number(
    flag: str, name: str, metavar: str, help: str, default: float | None = None
) -> Decorator:
    return click.option(
        flag, name, type=NUMBER, metavar=metavar, help=help, default=default, show_default=True
    )


def choice(flag: str, choices: str, help: str, *, default: bool = True) -> Decorator:
    """The first choice is the default, unless `default` is off."""
    words = choices.split()
    kind = click.Choice(words)
    return click.option(
        flag, type=kind, help=help, default=words[0] if default else None, show_default=True
    )


def together(*decorators: Decorator) -> Decorator:
    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def example(*commands: str) -> str:
    return "\b\nExample:\n" + "\n".join(f"  qinvert {command}" for command in commands)


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
no_report = click.option(
    "--no-report", is_flag=True, help="Write the tables only: no figures or page."
)
seed = click.option(
    "--seed", type=click.IntRange(0), default=0, show_default=True, help="Seed of the random draws."
)
figure = click.option(
    "--figure", metavar="FILE", help="Also draw the figure, as .png, .pdf or .svg."
)
phase = click.option(
    "--phase",
    type=Parsed("S|P", lambda text: "SP"[["S", "P"].index(text.upper())], "S or P"),
    help="The phase.  [default: S, unless a table or run says otherwise]",
)
output = together(
    click.option("--out", required=True, metavar="FOLDER", help="The folder to write."),
    click.option("--overwrite", is_flag=True, help="Replace an earlier output in that folder."),
    no_report,
)
parallel = together(
    click.option(
        "--jobs",
        type=click.IntRange(1, 512),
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
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
)
stations = together(
    click.option(
        "--stations",
        metavar="FILE",
        help="A table of stations, or StationXML.",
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
        help="Overrule the format: tops, nodes, nd, tvel, nonlinloc, velest, "
        "crh-p, crh-s, model96, "
        "fk, fk-ratio or bbp.",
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
geometry = together(
    number("--source-depth", "source_depth_km", "KM", "For rows without a depth. [default: 12]"),
    choice(
        "--datum",
        "surface sea-level",
        "What depth is measured from. [default: sea-level if the model starts above 0]",
        default=False,
    ),
)
window = number(
    "--window",
    "window_s",
    "SECONDS",
    "Window length after the first arrival, for rows without window_s.",
)
rays = together(
    choice(
        "--rays", "first direct window eikonal", "One ray a row, or all arrivals in the window."
    ),
    click.option(
        "--band",
        "band_hz",
        type=SPAN,
        metavar="F1:F2",
        help="The band of window rays, in Hz, for rows without one.",
    ),
    window,
    number("--grid", "grid_km", "KM", "The grid step of eikonal rays.", 0.1),
)
velocity = number(
    "--velocity",
    "velocity_km_s",
    "KM/S",
    "The wave speed along the path. [default: 3.5 for S, 6 for P]",
)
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
            type=click.IntRange(2, 1_000_000),
            default=points,
            show_default=True,
            metavar="N",
            help="Their number.",
        ),
        click.option("--frequencies", type=NUMBERS, help="These frequencies, instead."),
    )


def load_frequencies(options: Options, *, logarithmic: bool) -> Any:
    import numpy as np

    from .._base import band, finite, positive

    ends, points, given = (options.pop(key) for key in ("band", "points", "frequencies"))
    if given:
        return finite("--frequencies", given, least=0)
    low, high = band("The band", ends)
    if logarithmic:
        return np.geomspace(positive("The band's lower end", low), high, points)
    return np.linspace(low, high, points).round(12)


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
    if path is not None:
        return load_model(path, options, site=site)
    if any([options.pop(key) for key in ("model_format", "model_column", "model_names", "vp_vs")]):
        raise click.UsageError("The options that describe a model need a model.")
    return None
