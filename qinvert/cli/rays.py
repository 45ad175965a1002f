"""The commands that show a velocity model, the rays through it, and the κ that they predict."""

from __future__ import annotations

from typing import Any

import click

from .._errors import InputError
from . import options as o
from . import output


@click.command(
    epilog=o.example(
        "forward examples/full-wave/kappa.csv --model examples/full-wave/model.csv "
        "--q examples/full-wave/q-true.csv --rays window"
    )
)
@click.argument("data")
@o.model
@click.option(
    "--q", required=True, metavar="FILE|RUN", help="The Q model: top_km, and q or q_inverse."
)
@o.rays
@o.geometry
@o.observations
@o.as_json
@o.noting_typed
def forward(data: str, model: str, q: str, as_json: bool, **options: Any) -> None:
    """Print the κ that a Q model predicts for each row, as CSV."""
    from ..inversion.settings import Settings
    from ..workflows.forward import prediction_table

    velocity_model = o.load_model(model, options)
    rows = o.load_observations(data, options, require_kappa=False)
    table = prediction_table(rows, velocity_model, Settings(**options), q_model=q)
    output.print_table(table.columns, as_json, table.assumptions, table.warnings)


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
    from ..workflows.forward import arrival_table, ray_table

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


@click.command(epilog=o.example("models", "models anza"))
@click.argument("model", metavar="[NAME_OR_PATH]", required=False)
@o.model_format
@o.as_json
def models(model: str | None, as_json: bool, **model_options: Any) -> None:
    """List the bundled velocity models, or print one as it is understood."""
    from ..inversion.survey import split_doubts
    from ..io.models.reader import bundled_models

    if model is None:
        sources = bundled_models()
        warnings = o.unused_flags("no_model", *o.MODEL_OPTIONS)
        table = {"name": list(sources), "source": list(sources.values())}
        output.print_table(table, as_json, warnings=warnings)
    else:
        velocity_model = o.load_model(model, model_options)
        output.print_table(velocity_model.columns(), as_json, *split_doubts(velocity_model.notes))
