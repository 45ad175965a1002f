"""The command that fits κ against distance."""

from __future__ import annotations

from typing import Any

import click

from . import options as o
from . import output
from .syntax import word_or_number


@click.command(epilog=o.example("trend examples/san-fernando.csv --by site_class --bin 10"))
@click.argument("data")
@click.option(
    "--by", metavar="COLUMN", help="Fit a line for each value of this column, such as station."
)
@o.number("--bin", "bin_km", "KM", "Fit the means in distance bins of this width.")
@click.option(
    "--hinge",
    "hinge_km",
    type=word_or_number("auto"),
    metavar="KM|auto",
    help="Let the slope change at this distance.",
)
@o.choice(
    "--common",
    "slope curve",
    "One shape for all groups (by default stations), and a κ0 each.",
    default=False,
)
@click.option(
    "--least-squares",
    is_flag=True,
    help="Fit the plain line of the papers, with no terms for stations or events.",
)
@o.velocity
@o.figure
@o.ignore_errors
@o.observations
@o.as_json
def trend(data: str, figure: str | None, as_json: bool, **options: Any) -> None:
    """Fit κ = κ0 + m R, and print it as CSV with the Q that the slope implies."""
    from functools import partial

    from ..io.tables.writing import table_rows
    from ..report.trend_figures import plot_trend
    from ..workflows import trend as workflow

    rows = o.load_observations(data, options)
    found = workflow.trend(rows, **options)
    output.write_figure(figure, partial(plot_trend, found), size=(5.6, 4))
    output.print_table(
        found.table, as_json, found.assumptions, found.warnings, curves=table_rows(found.curves)
    )
