from __future__ import annotations

from typing import Any

import click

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
    import numpy as np

    from .._base import InputError, positive
    from ..earth.velocity import DENSITY_NOTE
    from ..inversion.settings import Settings
    from ..inversion.survey import make_survey
    from ..rays.later import arrivals_within

    if (window_s is not None and not all_arrivals) or (all_arrivals and options["rays"] != "first"):
        raise InputError("--window goes with --all-arrivals, and --rays direct without it")
    velocity = o.load_model(model, options)
    rows = o.load_observations(data, options, require_kappa=False)
    survey = make_survey(rows, velocity, Settings(**options))
    rows, notes = survey.data, [*survey.data.notes, *velocity.notes]
    if all_arrivals:
        default = np.inf if window_s is None else positive("The window length", window_s)
        window = np.nan_to_num(rows.columns.get("window_s", default), nan=default, posinf=np.inf)
        arrivals = arrivals_within(survey.model, survey.geometry, survey.phase, window)
        rows = rows.take(arrivals.row)
        notes += [DENSITY_NOTE] if velocity.density_g_cm3 is None else []
    found = arrivals if all_arrivals else survey.trace()
    names = ["time_s", "ray_parameter_s_km", "arrival", "deepest_km"]
    added = {name: getattr(found, name) for name in names}
    if all_arrivals:
        added |= {
            "amplitude_1_km": arrivals.amplitude_1_km,
            "surface_bounces": arrivals.surface_bounces,
            "row": arrivals.row + 1,
        }
    output.print_table(rows.columns | added, as_json, notes, rows.warnings)
