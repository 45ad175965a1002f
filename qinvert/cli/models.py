"""The command that shows velocity models."""

from __future__ import annotations

from typing import Any

import click

from . import options, output


@click.command(epilog=options.example("models", "models anza"))
@click.argument("model", metavar="[NAME_OR_PATH]", required=False)
@options.model_format
@options.as_json
def models(model: str | None, as_json: bool, **model_options: Any) -> None:
    """List the bundled velocity models, or print one as it is understood."""
    from ..io.models.reader import bundled_models

    if model is None:
        sources = bundled_models()
        warnings = options.unused_flags("no_model", *options.MODEL_OPTIONS)
        table = {"name": list(sources), "source": list(sources.values())}
        output.print_table(table, as_json, warnings=warnings)
    else:
        velocity_model = options.load_model(model, model_options)
        output.print_table(velocity_model.columns(), as_json, velocity_model.notes)
