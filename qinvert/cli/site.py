from __future__ import annotations

from typing import Any

import click

from . import options as o
from . import output

incidence = o.number(
    "--incidence", "incidence_deg", "DEG", "From the vertical, in the half-space.", 0.0
)


@click.group(epilog=o.example("site transfer mcgee-creek"))
def site() -> None:
    """SH site response, from a profile or from borehole records."""


@site.command(epilog=o.example("site transfer mcgee-creek --incidence 56"))
@click.argument("profile")
@incidence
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
def transfer(
    profile: str, q_exponent: float | None, figure: str | None, as_json: bool, **options: Any
) -> None:
    """Print a profile's SH transfer function, as CSV."""
    from dataclasses import replace
    from functools import partial

    import numpy as np

    from ..io.tables.writing import table_rows
    from ..report.sentences.quantities import show
    from ..report.site import draw_response
    from ..site.response import site_response

    model = o.load_model(profile, options, site=True)
    if q_exponent is not None:
        model = replace(model, q_exponent=np.full(len(model.top_km), q_exponent))
    frequency = o.load_frequencies(options, logarithmic=False)
    found = site_response(model, frequency, **options)
    output.write_figure(figure, partial(draw_response, found), (6, 3.8))
    facts = {
        key: getattr(found, key)
        for key in ("impedance_amplification", "transmission", "kappa0_s", "quarter_wave_hz")
    }
    peaks = table_rows(found.resonances)
    output.remark(
        "resonances",
        [
            ", ".join(f"{p['frequency_hz']:.2f} Hz ({show(p['amplitude'])})" for p in peaks)
            or "none"
        ],
    )
    output.remark("profile", [", ".join(f"{key} {show(value)}" for key, value in facts.items())])
    table = {
        "frequency_hz": frequency,
        "amplitude": np.abs(found.transfer),
        "phase_rad": np.angle(found.transfer),
    }
    output.print_table(table, as_json, found.assumptions, resonances=peaks, **facts)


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
@o.number("--depth", "depth_km", "KM", "The downhole sensor's depth. [default: from the headers]")
@o.output
@click.option(
    "--profile",
    metavar="NAME|FILE",
    help="A Vs profile, for the predicted ratio, the synthetic record and fits.",
)
@click.option(
    "--fit-q",
    type=o.NUMBERS,
    multiple=True,
    metavar="1,2,...",
    help="Fit one Q to these layers. Repeatable.",
)
@click.option(
    "--fit-vs",
    type=o.NUMBERS,
    multiple=True,
    metavar="1,2,...",
    help="Fit one factor on Vs to these layers. Repeatable.",
)
@click.option(
    "--band",
    "band_hz",
    type=o.SPAN,
    metavar="F1:F2",
    help="In Hz. [default: 0.5:20 for fits, 2:20 for Δκ]",
)
@o.number(
    "--window",
    "window_s",
    "SECONDS",
    "The window's length after S. [default: to 95% of the energy]",
)
@o.choice("--smoothing", "konno-ohmachi boxcar none", "The smoothing of the spectra.")
@o.number(
    "--smooth-width",
    "smooth_decades",
    "DECADES",
    "Its half-width; 0.08 is Konno and Ohmachi's b = 39.",
    0.08,
)
@o.number(
    "--low-pass", "low_pass_hz", "HZ", "For the records that are drawn and synthesised.", 10.0
)
@incidence
@o.number(
    "--orientation", "orientation_deg", "DEG", "The downhole north component's azimuth, if known."
)
@o.number(
    "--back-azimuth",
    "back_azimuth_deg",
    "DEG",
    "From the station to the source. [default: from the headers]",
)
@o.record_sources
@o.model_format
@o.as_json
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
    from ..io.folders.staging import check_target, read_manifest
    from ..report.site import borehole_findings, save_borehole
    from ..workflows.borehole import analyse_borehole

    check_target(out, "borehole", overwrite)
    model = o.load_optional_model(profile, options, site=True)
    found = analyse_borehole(records, downhole or None, profile=model, **options)
    save_borehole(found, out, report=not no_report, overwrite=overwrite)
    output.finish(read_manifest(out, "borehole"), borehole_findings(found), out, no_report, as_json)
