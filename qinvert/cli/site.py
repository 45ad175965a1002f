"""The commands for site response: ``site transfer`` and ``site borehole``."""

from __future__ import annotations

from typing import Any

import click

from .._options import BOREHOLE_OPTIONS
from . import options as o
from . import output
from .commands import GroupedCommands
from .syntax import NUMBER, NUMBERS


@click.group(cls=GroupedCommands, epilog=o.example("site transfer mcgee-creek"))
def site() -> None:
    """SH site response, from a profile or from borehole records."""


@site.command(epilog=o.example("site transfer mcgee-creek --incidence 56"))
@click.argument("profile")
@o.number("--incidence", "incidence_deg", "DEG", "From the vertical, in the half-space.", 0.0)
@o.number(
    "--depth",
    "depth_km",
    "KM",
    "Divide by the motion at this depth. [default: the top of the half-space]",
)
@click.option(
    "--outcrop", is_flag=True, help="Take that motion as an outcrop's, not within the ground."
)
@o.number("--to-depth", "to_depth_km", "KM", "Give the motion at this depth.", 0.0)
@click.option("--to-outcrop", is_flag=True, help="Take that motion as an outcrop's.")
@o.number("--q-exponent", "q_exponent", "ETA", "Let Q = qs × f^ETA in every layer.")
@o.frequencies("0:25", 2501)
@o.figure
@o.model_format
@o.as_json
def transfer(profile: str, figure: str | None, as_json: bool, **options: Any) -> None:
    """Print a profile's SH transfer function, as CSV."""
    from functools import partial

    from .._wording import show
    from ..io.tables.writing import table_rows
    from ..report.site import draw_response
    from ..workflows.site import site_response

    model = o.load_model(profile, options, site=True)
    frequency_hz = o.load_frequencies(options, logarithmic=False)
    response = site_response(model, frequency_hz, **options)
    output.write_figure(figure, partial(draw_response, response), size=(6, 3.8))

    peaks = zip(response.resonances["frequency_hz"], response.resonances["amplitude"], strict=True)
    resonances = ", ".join(f"{hertz:.2f} Hz ({show(amplitude)})" for hertz, amplitude in peaks)
    values: dict[str, Any] = {
        "impedance_amplification": response.impedance_amplification,
        "transmission": response.transmission,
        "kappa0_s": response.kappa0_s,
        "quarter_wave_hz": response.quarter_wave_hz,
    }
    output.remark("resonances", [resonances or "none"])
    output.remark("profile", [", ".join(f"{key} {show(value)}" for key, value in values.items())])
    output.print_table(
        response.table,
        as_json,
        notes=response.assumptions,
        warnings=[*response.warnings, *o.unused_frequency_flags()],
        resonances=table_rows(response.resonances),
        **values,
    )


@site.command(
    epilog=o.example(
        "site borehole runs/borehole-records --profile mcgee-creek --fit-q 1,2 --out runs/borehole"
    )
)
@click.argument("records", nargs=-1, required=True)
@click.option(
    "--downhole",
    multiple=True,
    metavar="PATH",
    help="The downhole records, if headers do not give depths. Repeatable.",
)
@click.option("--station", metavar="NAME", help="The station, if the records have several.")
@o.output
@click.option(
    "--profile",
    metavar="NAME|FILE",
    help="A Vs profile, for the predicted ratio, the synthetic record and fits.",
)
@click.option(
    "--fit-q",
    type=NUMBERS,
    multiple=True,
    metavar="1,2,...",
    help="Fit one Q to these layers. Repeatable.",
)
@click.option(
    "--fit-vs",
    type=NUMBERS,
    multiple=True,
    metavar="1,2,...",
    help="Fit one factor on Vs to these layers. Repeatable.",
)
@o.declared(*BOREHOLE_OPTIONS)
@click.option(
    "--incidence",
    "incidence_deg",
    type=NUMBER,
    default=0.0,
    metavar="DEG",
    help="From the vertical in the half-space, for all events. [default: each event's own]",
)
@o.record_sources
@o.model_format
@o.as_json
@o.noting_typed
def borehole(
    records: tuple[str, ...],
    downhole: tuple[str, ...],
    profile: str | None,
    out: str,
    overwrite: bool,
    no_report: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Orientation, interval velocity, spectral ratio and shallow Q from a borehole pair."""
    from ..io.folders.manifest import read_manifest
    from ..io.folders.staging import check_target
    from ..report.site import save_borehole
    from ..site.borehole import borehole_findings
    from ..workflows.borehole import analyse_borehole

    check_target(out, "borehole", overwrite)
    if "incidence_deg" not in o.typed_names():
        del options["incidence_deg"]
    model = o.load_optional_model(profile, options, site=True)
    analysis = analyse_borehole(records, downhole or None, profile=model, **options)
    save_borehole(analysis, out, report=not no_report, overwrite=overwrite)
    manifest = read_manifest(out, "borehole")
    output.finish(manifest, borehole_findings(analysis), out, no_report=no_report, as_json=as_json)
