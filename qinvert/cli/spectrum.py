from __future__ import annotations

from typing import Any

import click

from . import options as o
from . import output

SOURCE = (
    "stress_drop_mpa",
    "corner_hz",
    "f_max_hz",
    "length_km",
    "forward_share",
    "rupture_km_s",
    "rise_s",
)


@click.command(
    epilog=o.example(
        "spectrum --mw 6 --distance 40 --q 300 --kappa0 0.03",
        "spectrum --mw 6 --distance 40 --q runs/sf",
    )
)
@o.number("--mw", "mw", "MW", "The moment magnitude.")
@o.number("--moment", "moment", "M0", "The seismic moment, instead.")
@o.choice("--moment-unit", "n-m dyne-cm", "The unit of --moment.")
@o.number(
    "--distance", "distance_km", "KM", "The epicentral distance. [default: the observed record's]"
)
@o.number("--source-depth", "source_depth_km", "KM", "[default: the observed record's, else 12]")
@o.choice("--motion", "acceleration velocity displacement", "The spectrum to give.")
@o.choice("--source", "brune omega-cubed f-max savage", "The source's shape.")
@o.number("--stress-drop", "stress_drop_mpa", "MPA", "Sets the corner frequency.", 5.0)
@o.number("--corner", "corner_hz", "HZ", "The corner frequency, instead.")
@o.number("--f-max", "f_max_hz", "HZ", "The second corner of the f-max source.", 10.0)
@o.number("--length", "length_km", "KM", "Savage's fault: its length.")
@o.number(
    "--forward-share",
    "forward_share",
    "SHARE",
    "Savage's fault: the share of the length on one side.",
    0.5,
)
@o.number("--rupture-velocity", "rupture_km_s", "KM/S", "Savage's fault.", 3.4)
@o.number("--rise-time", "rise_s", "SECONDS", "Savage's fault.", 0.5)
@click.option(
    "--q", metavar="NUMBER|FILE|RUN", help="A constant Q, or Q(z) along the ray. [default: no loss]"
)
@o.number("--q-exponent", "q_exponent", "ETA", "Q = Q0 f^ETA, with Q0 from --q.", 0.0)
@click.option("--q-table", metavar="FILE", help="A table of frequency_hz and q, instead.")
@o.number("--c", "c_hz", "HZ", "Add c/f to 1/Q.", 0.0)
@click.option(
    "--model", metavar="NAME|FILE", help="The velocity model of the ray. [default: the run's]"
)
@o.phase
@o.number("--kappa0", "kappa0_s", "SECONDS", "The site's κ0.", 0.0)
@click.option("--profile", metavar="NAME|FILE", help="A site profile, for its transfer function.")
@click.option("--transfer", metavar="FILE", help="A table of frequency_hz and amplitude, instead.")
@o.number("--velocity", "velocity_km_s", "KM/S", "At the source. [default: the model's, else 3.5]")
@o.number("--density", "density_g_cm3", "G/CM3", "At the source. [default: the model's, else 2.7]")
@o.number("--radiation", "radiation", "FACTOR", "[default: 0.55/√2; 1 for Savage's fault]")
@click.option(
    "--observed", multiple=True, metavar="PATH", help="One record's files, to overlay. Repeatable."
)
@click.option(
    "--observed-table",
    metavar="FILE",
    help="Or a table of frequency_hz and amplitude: acceleration in cm/s.",
)
@click.option(
    "--fit-moment",
    "fit_moment_hz",
    type=o.SPAN,
    metavar="F1:F2",
    help="Fit the moment to the observed level in this band.",
)
@o.frequencies("0.01:50", 400)
@o.figure
@o.record_sources
@o.model_format
@o.as_json
def spectrum(figure: str | None, as_json: bool, **options: Any) -> None:
    """Print a theoretical Fourier amplitude spectrum, as CSV."""
    from functools import partial

    from ..report.scaling import plot_spectrum
    from ..scaling.sources import Source
    from ..scaling.spectrum import fourier_spectrum
    from ..spectra.bands import magnitude

    notes: list[str] = []
    warnings: list[str] = []
    _observed(options, notes, warnings)
    _path_and_site(options, notes)
    if options["distance_km"] is None:
        raise click.UsageError("Give --distance.")
    if options["source_depth_km"] is None:
        options["source_depth_km"] = 12.0
        notes.append("The source depth is assumed to be 12 km.")
    mw, moment, unit = (options.pop(key) for key in ("mw", "moment", "moment_unit"))
    if moment is not None and unit == "dyne-cm":
        moment *= 1e-7
    if mw is None and moment is None and options["fit_moment_hz"]:
        mw = 5.0  # only a start, which the fit replaces
    source = Source(
        shape=options.pop("source"), mw=mw, moment_n_m=moment, **{k: options.pop(k) for k in SOURCE}
    )
    frequency = o.load_frequencies(options, logarithmic=True)
    found = fourier_spectrum(frequency, source, quantity=options.pop("motion"), **options)
    output.write_figure(figure, partial(plot_spectrum, found), (5.6, 4))

    size = {"moment_n_m": found.source.moment, "mw": magnitude(found.source.moment)}
    corners = ", ".join(f"{name} {value:.3g}" for name, value in found.corners_hz.items())
    fitted = "fitted " if options["fit_moment_hz"] else ""
    output.remark(
        "source", [f"{fitted}moment {size['moment_n_m']:.3g} N m (Mw {size['mw']:.2f}), {corners}"]
    )
    suffix = found.unit.replace("/", "_").replace(" ", "_x_")
    table = {"frequency_hz": frequency, f"amplitude_{suffix}": found.amplitude}
    table |= {} if found.observed is None else {f"observed_{suffix}": found.observed}
    output.print_table(
        table,
        as_json,
        [*found.assumptions, *notes],
        [*found.warnings, *warnings],
        quantity=found.quantity,
        unit=found.unit,
        **size,
        **found.corners_hz,
    )


def _observed(options: o.Options, notes: list[str], warnings: list[str]) -> None:
    """Read the observed spectrum, and let its record fill in what was not given."""
    paths, table = options.pop("observed"), options.pop("observed_table")
    reading = {
        k: options.pop(k)
        for k in ("stations", "stations_names", "events", "picks", "metadata", "quantity", "unit")
    }
    if paths and table:
        raise click.UsageError("Give --observed or --observed-table, not both.")
    if not paths and reading["quantity"]:  # with no record to describe, it can only mean the output
        options["motion"] = reading["quantity"]
    if table:
        from ..io.tables.amplitudes import read_curve

        options["observed"] = read_curve(table, "amplitude")
    elif paths:
        from ..workflows.observed import read_record_spectrum
        from ..workflows.records.metadata import read_record_metadata

        sources = read_record_metadata(**reading)
        options["observed"], facts = read_record_spectrum(paths, sources)
        notes.append(
            f"The observed spectrum is that of all of {facts.record}, as the rms of its "
            "horizontals."
        )
        warnings += sources.warnings
        for key in ("distance_km", "source_depth_km"):
            options[key] = getattr(facts, key) if options[key] is None else options[key]
        if (
            options["mw"] is None
            and options["moment"] is None
            and not options["fit_moment_hz"]
            and facts.magnitude
        ):
            options["mw"] = facts.magnitude
            notes.append(f"The record's magnitude, {facts.magnitude:g}, is taken as Mw.")


def _path_and_site(options: o.Options, notes: list[str]) -> None:
    from pathlib import Path

    from ..io.folders.runs import read_run
    from ..io.models.reader import read_velocity_model
    from ..io.models.tables import read_q_model
    from ..io.tables.amplitudes import read_curve
    from ..io.tables.numbers import is_number, to_number

    q, q_table, profile, transfer = (
        options.pop(key) for key in ("q", "q_table", "profile", "transfer")
    )
    if (q and q_table) or (profile and transfer):
        raise click.UsageError(
            "Give only one of --q and --q-table, and one of --profile and --transfer."
        )
    model = o.load_optional_model(options.pop("model"), options)
    if q_table:
        options["q"] = read_curve(q_table, "q")
    elif q is None:
        notes.append("No Q is given, so the path has no loss.")
    elif is_number(q) and "," not in q:
        options["q"] = to_number(q)
    elif Path(q).is_dir():
        run = read_run(q)
        if options["phase"] not in (None, run.settings.phase):
            raise click.UsageError(
                f"The run is of {run.settings.phase} waves, not {options['phase']}."
            )
        model, options["q"], options["phase"] = model or run.model, run.q_model, run.settings.phase
        options["rays"] = "direct" if run.settings.rays == "direct" else "first"
    else:
        options["q"] = read_q_model(q, phase=options["phase"] or "S")
    options |= {"model": model, "phase": options["phase"] or "S"}
    if profile or transfer:
        options["site"] = (
            read_velocity_model(profile, site=True)
            if profile
            else read_curve(transfer, "amplitude")
        )
