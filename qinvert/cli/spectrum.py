"""The command ``spectrum``."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from .._notes import Note
from .._options import SOURCE_OPTIONS
from . import options as o
from . import output
from .syntax import SPAN

if TYPE_CHECKING:
    from ..workflows.spectrum_request import SpectrumRequest

SIZE_OPTIONS = ("mw", "moment", "moment_unit", "fit_moment_hz")
WAVE_OPTIONS = ("distance_km", "source_depth_km", "motion", "phase")
PATH_OPTIONS = ("q_table", "profile", "transfer", "observed", "observed_table")
RECORD_OPTIONS = ("stations", "stations_names", "events", "picks", "metadata", "quantity", "unit")
SPECTRUM_OPTIONS = ("q_exponent", "c_hz", "kappa0_s", "velocity_km_s", "density_g_cm3", "radiation")
ALTERNATIVES = (("observed", "observed_table"), ("q", "q_table"), ("profile", "transfer"))
"""Pairs of options that give the same thing in two ways."""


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
@o.declared(*SOURCE_OPTIONS)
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
    type=SPAN,
    metavar="F1:F2",
    help="Fit the moment to the observed level in this band.",
)
@o.frequencies("0.01:50", 400)
@o.figure
@o.record_sources
@o.model_format
@o.as_json
@o.noting_typed
def spectrum(figure: str | None, as_json: bool, **options: Any) -> None:
    """Print a theoretical Fourier amplitude spectrum, as CSV."""
    from functools import partial

    from ..report.spectrum_figures import plot_spectrum
    from ..workflows.spectrum_request import requested_spectrum

    request = _request(options)
    result = requested_spectrum(o.load_frequencies(options, logarithmic=True), request)
    output.write_figure(figure, partial(plot_spectrum, result), size=(5.6, 4))

    moment = "moment" if request.fit_moment_hz is None else "fitted moment"
    corners = ", ".join(f"{name} {hertz:.3g}" for name, hertz in result.corners_hz.items())
    summary = f"{moment} {result.moment_n_m:.3g} N m (Mw {result.mw:.2f}), {corners}"
    output.remark("source", [summary])
    output.print_table(
        result.table,
        as_json,
        notes=result.assumptions,
        warnings=[*result.warnings, *_unused_flags(request)],
        quantity=result.quantity,
        unit=result.unit,
        moment_n_m=result.moment_n_m,
        mw=result.mw,
        **result.corners_hz,
    )


def _unused_flags(request: SpectrumRequest) -> list[Note]:
    """The options with defaults that only the command has, where they have no effect."""
    warnings = o.unused_frequency_flags()
    if request.moment is None:
        warnings += o.unused_flags("no_moment", "moment_unit")
    quantity = request.record_options["quantity"]
    if request.observed is None and quantity not in (None, request.motion):
        warnings += o.unused_flags("quantity_is_motion", "motion")
    return warnings


def _request(options: dict[str, Any]) -> SpectrumRequest:
    """Sort the options into the workflow's request. An empty path counts as not given."""
    from ..workflows.spectrum_request import SpectrumRequest

    def chosen(names: Iterable[str]) -> dict[str, Any]:
        return {name: options[name] for name in names}

    for pair in ALTERNATIVES:
        if all(chosen(pair).values()):
            first, second = ("--" + name.replace("_", "-") for name in pair)
            raise click.UsageError(f"Give {first} or {second}, not both.")
    paths: dict[str, Any] = {name: options[name] or None for name in PATH_OPTIONS}
    return SpectrumRequest(
        **chosen(SIZE_OPTIONS + WAVE_OPTIONS),
        **paths,
        q=_number_or_path(options["q"]),
        model=o.load_optional_model(options["model"], options),
        source_options={
            "shape": options["source"],
            **chosen(option.name for option in SOURCE_OPTIONS),
        },
        record_options=chosen(RECORD_OPTIONS),
        spectrum_options=chosen(SPECTRUM_OPTIONS),
    )


def _number_or_path(text: str | None) -> float | str | None:
    """A number may be spelt as in a table, but with no comma: 1,000 could mean 1 or 1000."""
    from ..io.tables.numbers import is_number, to_number

    if text is not None and is_number(text) and "," not in text:
        return to_number(text)
    return text
