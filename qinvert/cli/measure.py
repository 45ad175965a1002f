"""The command ``qinvert measure``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from .._options import MEASURE_OPTIONS
from . import options, output
from .syntax import NUMBERS

if TYPE_CHECKING:
    from ..earth.velocity import Phase


@click.command(epilog=options.example("measure runs/records --out runs/kappa"))
@click.argument("records", nargs=-1, required=True)
@options.output
@options.phase
@options.declared(*MEASURE_OPTIONS)
@click.option(
    "--amplification",
    metavar="FILE",
    help="Divide by each site's curve: a table of station, frequency and amplification, or a "
    "profile.",
)
@click.option(
    "--spectra", is_flag=True, help="RECORDS are tables of Fourier amplitude, not waveforms."
)
@click.option(
    "--fsa",
    "fsa_hz",
    type=NUMBERS,
    default=(),
    help="Also write spectra.csv, at these frequencies in Hz.",
)
@options.record_sources
@click.option(
    "--vertical",
    metavar="CODE",
    default="",
    help="The vertical among numbered channels, such as 0 or EH1. Separate several by commas.",
)
@click.option(
    "--model", metavar="NAME|FILE", help="A velocity model, to predict arrivals that have no pick."
)
@options.model_format
@click.option(
    "--record-figure",
    "record_figures",
    multiple=True,
    metavar="NAME",
    help="Also save the figure of this record, or of those that match a pattern such as '*FVI*'.",
)
@options.parallel
@options.as_json
@options.noting_typed
def measure(
    *,
    records: tuple[str, ...],
    phase: Phase | None,
    model: str | None,
    out: str,
    overwrite: bool,
    no_report: bool,
    record_figures: tuple[str, ...],
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Measure κ on record files or folders. Run it again to resume after an interruption."""
    from ..io.folders.journal import claimed_journal, journal_beside
    from ..io.folders.manifest import read_manifest
    from ..io.folders.measurement import FOLDER_KIND
    from ..io.folders.staging import check_target
    from ..report.measurement import save_measurement
    from ..workflows.measure import measure as measure_records
    from ..workflows.workers import workers

    check_target(out, FOLDER_KIND, overwrite)
    # This takes the options of the model's format out of `arguments`. The rest are the workflow's.
    velocity_model = options.load_optional_model(model, arguments)
    with claimed_journal(journal_beside(out)) as journal:
        with workers(jobs, scheduler) as executor, output.progress("records") as progress:
            measurement = measure_records(
                records,
                phase=phase or "S",
                model=velocity_model,
                keep_plots=bool(record_figures) or not no_report,
                journal=journal,
                executor=executor,
                progress=progress,
                **arguments,
            )
        save_measurement(
            measurement,
            out,
            report=not no_report,
            overwrite=overwrite,
            record_figures=record_figures,
        )
        journal.unlink()  # only now, since the report draws from it

    if measurement.resumed:
        output.remark("note", [f"Resumed: {measurement.resumed} records were already done."])
    output.finish(read_manifest(out, FOLDER_KIND), [measurement.summary], out, no_report, as_json)
