"""The command that predicts κ for new rows from a run's posterior."""

from __future__ import annotations

from typing import Any

import click

from .._appraisals import LEVEL
from . import options as o
from . import output


@click.command(epilog=o.example("predict runs/sf examples/three-stations.csv"))
@click.argument("run")
@click.argument("data")
@o.declared(LEVEL)
@o.table_format
@o.stations
@o.seed
@o.parallel
@o.as_json
def predict(
    run: str, data: str, jobs: int, scheduler: str | None, as_json: bool, **options: Any
) -> None:
    """Print the κ that a new record of each row would have, with its interval, as CSV."""
    from ..io.tables.observations import read_all_rows
    from ..workflows.predict import predict_for_rows
    from ..workflows.workers import workers

    rows, is_usable = read_all_rows(
        data,
        **o.table_arguments(options),
        stations=options.pop("stations"),
        stations_names=options.pop("stations_names"),
        require_kappa=False,
    )
    with output.progress("predict") as progress, workers(jobs, scheduler) as executor:
        found = predict_for_rows(
            run, rows, is_usable, posterior=None, executor=executor, progress=progress, **options
        )
    output.print_table(
        found.table,
        as_json,
        found.assumptions,
        found.warnings,
        level=found.level,
        quotable=found.quotable,
    )
