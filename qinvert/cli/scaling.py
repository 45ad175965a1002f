"""The commands for regional scaling: ``scaling fit`` and ``scaling predict``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from .._options import DECAY_OPTIONS
from . import options as o
from . import output
from .commands import GroupedCommands
from .syntax import NAMES, NUMBERS

if TYPE_CHECKING:
    from ..scaling.model import PublishedTable


@click.group(
    cls=GroupedCommands, epilog=o.example("scaling fit examples/kamchatka.csv --out runs/kamchatka")
)
def scaling() -> None:
    """Regional scaling of Fourier spectra with magnitude and distance."""


@scaling.command(
    epilog=o.example("scaling fit examples/kamchatka.csv --out runs/kamchatka --overwrite")
)
@click.argument("table")
@o.output
@click.option(
    "--terms-for",
    "stations",
    type=NAMES,
    metavar="A,B,...",
    help="Stations with terms of their own; '' for none. [default: KBG, PET "
    "and KRI, where present]",
)
@o.declared(*DECAY_OPTIONS)
@o.table_format
@o.as_json
@o.noting_typed
def fit(
    table: str,
    stations: list[str] | None,
    out: str,
    overwrite: bool,
    no_report: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Regress a table of Fourier amplitudes on magnitude (Petukhin et al. 1999)."""
    from ..io.folders.manifest import read_manifest
    from ..io.folders.staging import check_target
    from ..report.scaling import coefficients_for_reading, save_scaling
    from ..scaling.decay import Decay
    from ..scaling.model import scaling_findings
    from ..workflows.scaling import fit_scaling

    check_target(out, "scaling", overwrite)
    if stations is not None:
        # An empty argument is parsed as one blank name, and stands for no stations.
        stations = [station for station in stations if station]
    table_options = o.table_arguments(options)
    fitted = fit_scaling(table, terms_for=stations, decay=Decay(**options), **table_options)
    save_scaling(fitted, out, report=not no_report, overwrite=overwrite)
    if not as_json:
        output.print_aligned(coefficients_for_reading(fitted))
    manifest = read_manifest(out, "scaling")
    output.finish(manifest, scaling_findings(fitted), out, no_report=no_report, as_json=as_json)


@scaling.command(
    epilog=o.example("scaling predict --mw 5,6,7,8 --hypocentral 100 --published table6")
)
@click.argument("fit_folder", metavar="[FIT]", required=False)
@click.option("--mw", type=NUMBERS, required=True, help="Moment magnitudes.")
@click.option(
    "--hypocentral",
    type=NUMBERS,
    default="100",
    show_default=True,
    help="Hypocentral distances, in km.",
)
@o.choice(
    "--published",
    "table4 table6",
    "Without FIT: the paper's coefficients, or its spectra. [default: table4]",
    default=False,
)
@click.option("--station", metavar="NAME", help="Add this station's term.")
@o.number("--stress-drop", "stress_drop_mpa", "MPA", "Of Brune's branch of the source.", 4.0)
@click.option(
    "--source-spectrum", is_flag=True, help="Print the source spectra alone, with Brune's branch."
)
@o.figure
@o.as_json
def predict(
    fit_folder: str | None,
    mw: list[float],
    hypocentral: list[float],
    published: PublishedTable | None,
    station: str | None,
    stress_drop_mpa: float,
    source_spectrum: bool,
    figure: str | None,
    as_json: bool,
) -> None:
    """Print ground-motion and source spectra as CSV, from a fit or as published."""
    from functools import partial

    from ..io.tables.writing import table_rows
    from ..report.scaling import draw_prediction
    from ..workflows.scaling import predict_scaling, published_scaling

    if fit_folder and published:
        raise click.UsageError("Give a FIT folder or --published, not both.")
    model = fit_folder or published_scaling(published or "table4")
    prediction = predict_scaling(
        model, mw, hypocentral, station=station, stress_drop_mpa=stress_drop_mpa
    )
    output.write_figure(figure, partial(draw_prediction, prediction), size=(8.4, 4), panels=2)
    output.print_table(
        prediction.source if source_spectrum else prediction.table,
        as_json,
        notes=prediction.assumptions,
        warnings=prediction.warnings,
        source=table_rows(prediction.source),
    )
