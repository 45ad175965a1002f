"""The command that predicts κ from a Q model."""

from __future__ import annotations

from typing import Any

import click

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
    from ..workflows.row_tables import prediction_table

    velocity_model = o.load_model(model, options)
    rows = o.load_observations(data, options, require_kappa=False)
    table = prediction_table(rows, velocity_model, Settings(**options), q_model=q)
    output.print_table(table.columns, as_json, table.assumptions, table.warnings)
