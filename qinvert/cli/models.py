from __future__ import annotations

from typing import Any

import click

from . import options as o
from . import output


@click.command(epilog=o.example("models", "models anza"))
@click.argument("model", metavar="[NAME_OR_PATH]", required=False)
@o.model_format
@o.as_json
def models(model: str | None, as_json: bool, **options: Any) -> None:
    """List the bundled velocity models, or print one as it is understood."""
    from ..io.models.reader import bundled_models

    if model is None:
        bundled = bundled_models()
        return output.print_table(
            {"name": list(bundled), "source": list(bundled.values())}, as_json
        )
    velocity = o.load_model(model, options)
    output.print_table(velocity.columns(), as_json, velocity.notes)
