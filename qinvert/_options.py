"""How an option is declared, and the options of the commands that are not appraisals.

An `Option` has the flag, the Python argument, the help, the default and the check. The commands,
the public functions, the messages and the report's repeat command all take them from it.
This file imports no NumPy, since the command line reads it for its help.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Literal

from ._notes import on_command_line
from .operators import RAY_MODULES

if TYPE_CHECKING:
    from .inversion.result import Result

Form = Literal[
    "number",
    "numbers",
    "integer",
    "seed",
    "span",
    "spans",
    "switch",
    "choice",
    "choice or number",
    "phase",
    "path",
    "run",
    "catalogue",
]
"""How a value is typed. A run or a catalogue is a path, which the command reads."""
ValueCheck = Callable[[Any], Any]
"""Gives a value back as the science takes it, or raises `InputError`."""


@dataclass(frozen=True)
class Option:
    """One choice of the user's, as `flag` on the command line and as `name` in Python.

    A `flag` with no dashes is a positional argument. `bare_value` is what the flag means with no
    value after it. `unused_because` takes the run and the chosen values. If the option then has no
    effect, it gives one of the reasons in `report.sentences.unused`.
    """

    flag: str
    name: str
    help: str
    _: KW_ONLY
    default: Any = None
    form: Form = "number"
    metavar: str | None = None
    choices: Collection[str] = ()
    bare_value: float | None = None
    check: ValueCheck | None = None
    unused_because: Callable[[Result, Mapping[str, Any]], str | None] | None = None

    def checked(self, value: Any) -> Any:
        """The value as the science takes it. A bad one raises `InputError`."""
        from ._base import one_of

        if self.form == "choice":
            one_of(self.name, value, self.choices)
        return self.check(value) if self.check else value

    def words(self, value: object) -> list[str]:
        """The words that give it a value on the command line."""
        if value is True:
            return [self.flag]
        if isinstance(value, list | tuple):
            return [self.flag, ("," if self.form == "numbers" else ":").join(map(str, value))]
        return [self.flag, str(value)]

    def typed(self, value: object = None) -> str:
        """As this user would type it, with a value or without: ``by="row"`` or ``--by row``."""
        if on_command_line():
            return self.flag if value in (None, ...) else " ".join(self.words(value))
        if value is None:
            return self.name
        if isinstance(value, str):
            return f'{self.name}="{value}"'
        return f"{self.name}={'...' if value is ... else value}"


def chosen(options: Iterable[Option], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The checked value of each option, from a function's arguments as ``locals()`` has them."""
    values = {}
    for option in options:
        value = arguments[option.name]
        is_left_out = value is None and option.default is None
        values[option.name] = value if is_left_out else option.checked(value)
    return values


def defaults(options: Iterable[Option]) -> dict[str, Any]:
    """The default of each option, by its name in Python."""
    return {option.name: option.default for option in options}


def between(called: str, low: float, high: float = math.inf, *, whole: bool = False) -> ValueCheck:
    """The check of a number that has limits. Its message starts with `called`."""

    def check(value: Any) -> Any:
        from ._base import whole_number, within

        if whole:
            return whole_number(called, value, int(low), high)
        return within(called, value, low, high)

    return check


def above_zero(called: str) -> ValueCheck:
    """The check of a positive number."""

    def check(value: float) -> float:
        from ._base import positive

        return positive(called, value)

    return check


SEED = Option(
    "--seed",
    "seed",
    "Seed of the random draws.",
    default=0,
    form="seed",
    check=between("The seed", 0, whole=True),
)
VELOCITY = Option(
    "--velocity",
    "velocity_km_s",
    "The wave speed along the path. [default: 3.5 for S, 6 for P]",
    metavar="KM/S",
)

# The numbers of an inversion are checked by `Settings`, since a stored run has them too.
PHASE = Option(
    "--phase",
    "phase",
    "The phase.  [default: S, unless a table or run says otherwise]",
    form="phase",
)
SOURCE_DEPTH = Option(
    "--source-depth", "source_depth_km", "For rows without a depth. [default: 12]", metavar="KM"
)
DATUM = Option(
    "--datum",
    "datum",
    "What depth is measured from. [default: sea-level if the model starts above 0]",
    form="choice",
    choices=("surface", "sea-level"),
)
RAYS = Option(
    "--rays",
    "rays",
    "One ray for each row, or all arrivals in its window.",
    default="first",
    form="choice",
    choices=RAY_MODULES,
)
BAND = Option(
    "--band",
    "band_hz",
    "The band of window rays, in Hz, for rows without one.",
    form="span",
    metavar="F1:F2",
)
WINDOW = Option(
    "--window",
    "window_s",
    "Window length after the first arrival, for rows without window_s.",
    metavar="SECONDS",
)
GRID = Option("--grid", "grid_km", "The grid step of eikonal rays.", default=0.1, metavar="KM")
WEIGHT = Option(
    "--weight",
    "weight",
    "auto, lcurve, gcv, discrepancy, or a number: larger is rougher.",
    default="auto",
    form="choice or number",
    choices=("auto", "lcurve", "gcv", "discrepancy"),
    metavar="RULE|NUMBER",
)
LAYER_THICKNESS = Option(
    "--layer-thickness",
    "layer_thickness_km",
    "The thickness of the cells.",
    default=1.0,
    metavar="KM",
)
MAX_DEPTH = Option(
    "--max-depth", "max_depth_km", "Where the cells end. [default: the deepest ray]", metavar="KM"
)
PENALTY = Option(
    "--penalty",
    "penalty",
    "Draw Q(z) toward its mean, toward a smooth curve, or toward a few steps.",
    default="mean",
    form="choice",
    choices=("mean", "difference", "blocky"),
)
MISFIT = Option(
    "--misfit",
    "misfit",
    "Huber limits the influence of outliers.",
    default="squares",
    form="choice",
    choices=("squares", "huber"),
)
STATION_TERMS = Option(
    "--station-terms",
    "station_terms",
    "Solve for a κ offset at each station too.",
    default=False,
    form="switch",
)
SMOOTH = Option(
    "--smooth",
    "smooth_km",
    "Fit the running mean of κ over ± this distance (the paper: 10).",
    metavar="KM",
)
GEOMETRY_OPTIONS = (SOURCE_DEPTH, DATUM)
RAY_OPTIONS = (RAYS, BAND, WINDOW, GRID)
FIT_OPTIONS = (WEIGHT, LAYER_THICKNESS, MAX_DEPTH, PENALTY, MISFIT, STATION_TERMS, SMOOTH)
INVERSION_OPTIONS = (PHASE, *GEOMETRY_OPTIONS, *RAY_OPTIONS, *FIT_OPTIONS)
"""One for each field of `Settings`."""

DECAY_OPTIONS = (
    Option(
        "--reference",
        "reference_km",
        "The distance that spectra are reduced to.",
        default=100.0,
        metavar="KM",
    ),
    Option(
        "--hinge", "hinge_mw", "Where the two magnitude branches meet.", default=6.5, metavar="MW"
    ),
    Option("--q", "q0", "Q at 1 Hz.", default=250.0, metavar="Q0"),
    Option("--q-exponent", "q_exponent", "Q = Q0 f^ETA.", default=0.8, metavar="ETA"),
    Option(
        "--q-flat-below", "q_flat_below_hz", "Q is constant below this.", default=1.0, metavar="HZ"
    ),
    Option("--velocity", "velocity_km_s", "The shear velocity.", default=3.5, metavar="KM/S"),
    Option(
        "--density",
        "density_g_cm3",
        "The density, for source spectra.",
        default=2.7,
        metavar="G/CM3",
    ),
    Option("--spreading", "spreading", "Spreading as 1/R^N.", default=1.0, metavar="N"),
    Option(
        "--coherence", "coherence_km", "The source's coherence radius.", default=1.0, metavar="KM"
    ),
    Option(
        "--length-constant",
        "length_constant",
        "log10 of the source length in km is Mw/2 − C.",
        default=1.85,
        metavar="C",
    ),
    Option(
        "--radius-share",
        "radius_share",
        "The source radius over its length.",
        default=0.4,
        metavar="SHARE",
    ),
)
"""One for each field of `Decay`, which checks them."""

SOURCE_OPTIONS = (
    Option(
        "--stress-drop", "stress_drop_mpa", "Sets the corner frequency.", default=5.0, metavar="MPA"
    ),
    Option("--corner", "corner_hz", "The corner frequency, instead.", metavar="HZ"),
    Option(
        "--f-max", "f_max_hz", "The second corner of the f-max source.", default=10.0, metavar="HZ"
    ),
    Option("--length", "length_km", "Savage's fault: its length.", metavar="KM"),
    Option(
        "--forward-share",
        "forward_share",
        "Savage's fault: the share of the length on one side.",
        default=0.5,
        metavar="SHARE",
    ),
    Option("--rupture-velocity", "rupture_km_s", "Savage's fault.", default=3.4, metavar="KM/S"),
    Option("--rise-time", "rise_s", "Savage's fault.", default=0.5, metavar="SECONDS"),
)
"""The fields of `Source` but its size and its shape. It checks them."""


MEASURE_OPTIONS = (
    Option(
        "--band", "band_hz", "The band in Hz. [default: automatic]", form="span", metavar="F1:F2"
    ),
    Option(
        "--window",
        "window_s",
        "The window's length after the arrival. [default: to 95% of the energy]",
        metavar="SECONDS",
    ),
    Option(
        "--method",
        "method",
        "Fit above the corner frequency, below it, or across it. For small events, joint fits one "
        "corner to all the records of each.",
        default="acceleration",
        form="choice",
        choices=("acceleration", "displacement", "brune", "joint"),
    ),
    Option(
        "--alpha",
        "alpha",
        "Fit t*(f) = κ (f / 10 Hz)^−A, for a Q that rises.",
        default=0.0,
        metavar="A",
    ),
    Option("--min-band", "min_band_hz", "The least bandwidth.", default=10.0, metavar="HZ"),
    Option(
        "--min-snr", "min_snr", "The least signal-to-noise ratio.", default=3.0, metavar="RATIO"
    ),
    Option(
        "--stress-drop",
        "stress_drop_mpa",
        "Sets the expected corner frequency.",
        default=5.0,
        metavar="MPA",
    ),
)
"""The fields of `MeasureSettings` but the phase and the frequencies. It checks them."""

BOREHOLE_OPTIONS = (
    Option(
        "--depth",
        "depth_km",
        "The downhole sensor's depth. [default: from the headers]",
        metavar="KM",
    ),
    Option(
        "--upper-depth",
        "upper_depth_km",
        "The upper sensor's depth. [default: from the headers]",
        metavar="KM",
    ),
    Option(
        "--orientation",
        "orientation_deg",
        "The downhole north component's azimuth, if known.",
        metavar="DEG",
    ),
    Option(
        "--back-azimuth",
        "back_azimuth_deg",
        "From the station to the source. [default: from the headers]",
        metavar="DEG",
    ),
    Option(
        "--band",
        "band_hz",
        "In Hz. [default: 0.5:20 for fits, 2:20 for Δκ]",
        form="span",
        metavar="F1:F2",
    ),
    Option(
        "--window",
        "window_s",
        "The window's length after S. [default: to 95% of the energy]",
        metavar="SECONDS",
    ),
    Option(
        "--smoothing",
        "smoothing",
        "The smoothing of the spectra.",
        default="konno-ohmachi",
        form="choice",
        choices=("konno-ohmachi", "boxcar", "none"),
    ),
    Option(
        "--smooth-width",
        "smooth_decades",
        "Its half-width; 0.08 is Konno and Ohmachi's b = 39.",
        default=0.08,
        metavar="DECADES",
    ),
    Option(
        "--low-pass",
        "low_pass_hz",
        "For the records that are drawn and synthesised.",
        default=10.0,
        metavar="HZ",
    ),
)
"""The fields of `BoreholeSettings` but the incidence and the layers to fit. It checks them."""
