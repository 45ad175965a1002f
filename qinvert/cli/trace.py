"""The command that traces the ray of each row."""

from __future__ import annotations

from typing import Any

import click

from .._errors import InputError
from . import options as o
from . import output


@click.command(epilog=o.example("trace examples/three-stations.csv --model hadley-kanamori"))
@click.argument("data")
@o.model
@o.choice("--rays", "first direct", "Which arrival to give.")
@click.option("--all-arrivals", is_flag=True, help="List every arrival, with its amplitude.")
@o.window
@o.geometry
@o.observations
@o.as_json
def trace(
    data: str, model: str, all_arrivals: bool, window_s: float | None, as_json: bool, **options: Any
) -> None:
    """Print each row's travel time and ray, as CSV."""
    from ..inversion.settings import Settings
    from ..workflows.row_tables import arrival_table, ray_table

    if window_s is not None and not all_arrivals:
        raise InputError("--window limits the list of arrivals, so it needs --all-arrivals")
    if all_arrivals and options["rays"] != "first":
        raise InputError("--all-arrivals lists every arrival, so leave out --rays direct")
    velocity_model = o.load_model(model, options)
    rows = o.load_observations(data, options, require_kappa=False)
    settings = Settings(**options)
    if all_arrivals:
        table = arrival_table(rows, velocity_model, settings, window_s=window_s)
    else:
        table = ray_table(rows, velocity_model, settings)
    output.print_table(table.columns, as_json, table.assumptions, table.warnings)
