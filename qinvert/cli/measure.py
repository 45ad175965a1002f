from __future__ import annotations

from typing import Any

import click

from . import options as o
from . import output


@click.command(epilog=o.example("measure runs/records --out runs/kappa"))
@click.argument("records", nargs=-1, required=True)
@o.output
@o.phase
@click.option(
    "--band", "band_hz", type=o.SPAN, metavar="F1:F2", help="The band in Hz. [default: automatic]"
)
@o.number(
    "--window",
    "window_s",
    "SECONDS",
    "The window's length after the arrival. [default: to 95% of the energy]",
)
@o.choice(
    "--method",
    "acceleration displacement brune",
    "Fit above the corner frequency, below it, or across it.",
)
@o.number("--min-band", "min_band_hz", "HZ", "The least bandwidth.", 10.0)
@o.number("--min-snr", "min_snr", "RATIO", "The least signal-to-noise ratio.", 3.0)
@o.number("--stress-drop", "stress_drop_mpa", "MPA", "Sets the expected corner frequency.", 5.0)
@click.option(
    "--fsa",
    "fsa_hz",
    type=o.NUMBERS,
    default=(),
    help="Also write spectra.csv, at these frequencies in Hz.",
)
@o.record_sources
@click.option(
    "--model", metavar="NAME|FILE", help="A velocity model, to predict arrivals that have no pick."
)
@o.model_format
@o.parallel
@o.as_json
def measure(
    records: tuple[str, ...],
    model: str | None,
    out: str,
    overwrite: bool,
    no_report: bool,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Measure κ on record files or folders. Run it again to resume after an interruption."""
    from pathlib import Path

    from ..io.folders.staging import check_target, read_manifest
    from ..report.measurement import save_measurement, tally
    from ..workflows import measure as batch
    from ..workflows.workers import workers

    check_target(out, "measurement", overwrite)
    velocity = o.load_optional_model(model, options)
    options["phase"] = options["phase"] or "S"
    target = Path(out).resolve()
    journal = target.with_name(f".{target.name}.resume")
    with workers(jobs, scheduler) as executor, output.progress("records") as progress:
        found = batch.measure(
            records,
            model=velocity,
            keep_plots=not no_report,
            journal=journal,
            executor=executor,
            progress=progress,
            **options,
        )
    save_measurement(found, out, report=not no_report, overwrite=overwrite)
    journal.unlink()

    output.remark(
        "note", [f"Resumed: {found.resumed} records were already done."] if found.resumed else []
    )
    output.finish(read_manifest(out, "measurement"), [tally(found)], out, no_report, as_json)
