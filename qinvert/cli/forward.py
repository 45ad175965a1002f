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
def forward(data: str, model: str, q: str, as_json: bool, **options: Any) -> None:
    """Print the κ that a Q model predicts for each row, as CSV."""
    from ..inversion.settings import Settings
    from ..inversion.survey import make_survey
    from ..workflows.forward import predict

    velocity = o.load_model(model, options)
    rows = o.load_observations(data, options, require_kappa=False)
    survey = make_survey(rows, velocity, Settings(**options))
    kappa = predict(survey, q)
    # A run's fit.csv would otherwise keep residuals that belong to another prediction.
    columns = {name: values for name, values in survey.data.columns.items() if name != "residual_s"}
    notes = [*survey.data.notes, *velocity.notes]
    output.print_table(columns | {"predicted_kappa_s": kappa}, as_json, notes, survey.data.warnings)
