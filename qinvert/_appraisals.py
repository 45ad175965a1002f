"""One record for each appraisal, with its options. Nothing else lists the appraisals.

The commands, `appraise`, the figures and the report all work from `APPRAISALS`. This file imports
no NumPy, since the command line reads it for its help. So a record gives its code by name.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from pkgutil import resolve_name
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ._errors import InputError
from ._options import SEED, VELOCITY, Option, above_zero, between

if TYPE_CHECKING:
    from .appraisal.finding import Appraisal, Ranges
    from .inversion.result import Result

ANSWERING = "From records to Q(z) and κ0"
TESTING = "Test a run"
COMPARING = "Compare a run with other observations"
"""The headings under which ``qinvert --help`` lists commands."""


@dataclass(frozen=True, kw_only=True)
class AppraisalKind:
    """All that the rest of qinvert knows of one kind of appraisal.

    Parameters
    ----------
    name : str
        Its name in result.json, and that of its main table, its figure and its command.
    function : str
        Its public function, as ``module:name``. That takes a result and the `options`. If it also
        takes ``executor``, the command needs `has_workers`.
    report : str
        The module with its words and its drawing. See `report.appraisals`.
    help, example, task : str
        The command's first sentence, its example, and its heading in the help. Without an example
        there is no command.
    options : sequence of Option
        The options of both the function and the command.
    has_workers : bool
        Whether the command takes jobs or a scheduler.
    is_usual : bool
        Whether `appraise` runs it.
    title, question : str
        The title of its section in the report, and its question in the table of tests.
    captions : dict of str to str
        The caption of each figure, by the figure's name.
    panels : int
        The number of panels in its main figure.
    short_table : str, optional
        The table that is short enough to print, in the report and in the terminal.
    """

    name: str
    function: str
    report: str
    help: str = ""
    example: str = ""
    task: str = TESTING
    options: Sequence[Option] = ()
    has_workers: bool = False
    is_usual: bool = False
    title: str
    question: str = ""
    captions: Mapping[str, str] = field(default_factory=dict)
    panels: int = 2
    short_table: str | None = None

    @property
    def command(self) -> str:
        return self.name.replace("_", "-")

    @property
    def summary_code(self) -> str:
        """The code of the note that sums it up, which is named after the function."""
        return f"{self.function.partition(':')[2]}_summary"

    def load_function(self) -> Callable[..., Appraisal]:
        return resolve_name(self.function)

    def load_report(self) -> ModuleType:
        return import_module(self.report)


def checked_ranges(depths_km: Ranges) -> Ranges:
    """One or more depth ranges, as pairs of floats with the top first."""
    try:
        ranges_km = [(float(top_km), float(bottom_km)) for top_km, bottom_km in depths_km]
    except (TypeError, ValueError):
        raise InputError(f"Depth ranges are pairs of top and bottom, not {depths_km!r}") from None
    if not ranges_km:
        raise InputError("No depth range was given")
    for top_km, bottom_km in ranges_km:
        if not -math.inf < top_km < bottom_km < math.inf:
            raise InputError(
                f"The depth range {top_km:g}:{bottom_km:g} needs a top above a finite bottom"
            )
    return ranges_km


DEPTHS = Option(
    "--depths",
    "depths_km",
    "Depth ranges in km. [default: the run's own]",
    form="spans",
    check=checked_ranges,
)
RESAMPLINGS = Option(
    "--members",
    "members",
    "The size of the ensemble.",
    default=200,  # ten members then lie beyond each of the percentiles that are reported
    form="integer",
    # Every member's model is kept, and written to a table.
    check=between("The number of members", 1, 100_000, whole=True),
)

LEVEL = Option(
    "--level",
    "level",
    "The probability of each interval.",
    default=0.9,
    metavar="SHARE",
    check=between("The level", 0.5, 0.99),  # a wider interval would rest on a handful of draws
)
KAPPA0_DEPTH = Option(
    "--kappa0-depth",
    "kappa0_depth_km",
    "κ0 includes the crust down to this depth.",
    default=5.0,
    metavar="KM",
    check=between("The depth of κ0 in km", -9, 800),  # the limits of a source's depth
)
VELOCITY_ERROR = Option(
    "--velocity-error",
    "velocity_error_percent",
    "The standard deviation of each layer's velocity.",
    default=3.0,
    metavar="PERCENT",
    check=between("The velocity error in percent", 0, 15),
)
INTERFACE_ERROR = Option(
    "--interface-error",
    "interface_error_percent",
    "The standard deviation of each interface's depth.",
    default=10.0,
    metavar="PERCENT",
    check=between("The interface error in percent", 0, 50),
)
GRADIENT_CHANCE = Option(
    "--gradient-chance",
    "gradient_chance",
    "The chance that a step in velocity is partly a gradient.",
    default=0.6,
    metavar="SHARE",
    check=between("The chance of a gradient", 0, 1),
)
DEPTH_ERROR = Option(
    "--depth-error",
    "depth_error_km",
    "The standard deviation of a source depth, unless the table has its own.",
    default=2.0,
    metavar="KM",
    check=between("The depth error in km", 0, 50),
)
DRAWS = Option(
    "--draws",
    "draws",
    "The number of profiles to draw. Chains that are not steady draw up to four times as many.",
    default=1200,  # worth several hundred independent draws on most networks
    form="integer",
    check=lambda draws: math.ceil(between("The number of draws", 100, 1_000_000)(draws)),
)
POSTERIOR = AppraisalKind(
    name="posterior",
    function="qinvert.workflows.posterior:posterior",
    report="qinvert.report.appraisals.posterior",
    help="Q(z) and each station's κ0, with intervals that hold on a real network.",
    example="posterior runs/sf --depths 0:5,5:12 --draws 400",
    task=ANSWERING,
    options=(
        DEPTHS,
        LEVEL,
        KAPPA0_DEPTH,
        VELOCITY_ERROR,
        INTERFACE_ERROR,
        GRADIENT_CHANCE,
        DEPTH_ERROR,
        DRAWS,
        SEED,
    ),
    has_workers=True,
    title="The posterior",
    captions={
        "posterior": "Left: Q against depth. Right: the vertical t* to the bottom of each range.",
        "posterior_checks": "Predicted against observed κ, and what the crust and the sites leave "
        "of it. A trend is something that Q(z) does not explain.",
        "kappa0_map": "The median κ0 of each station.",
    },
)

CONFIDENCE = Option(
    "--confidence",
    "confidence",
    "For all ranges at once.",
    default=0.95,
    metavar="SHARE",
    # Lower bounds would be wrong more often than right. Above, normal errors do not hold.
    check=between("The confidence", 0.5, 0.9999),
)
ESTIMATE_SIGMA = Option(
    "--estimate-sigma",
    "estimate_sigma",
    "Take σ from the scatter, even if the table has errors.",
    default=False,
    form="switch",
    unused_because=lambda result, _: None if "kappa_error_s" in result.data else "no_errors",
)
BOUNDS = AppraisalKind(
    name="bounds",
    function="qinvert.workflows.appraisals.limits:bounds",
    report="qinvert.report.appraisals.bounds",
    help="Strict bounds on mean 1/Q and vertical t* over depth ranges.",
    example="bounds runs/sf --depths 0:5,5:12",
    options=(DEPTHS, CONFIDENCE, ESTIMATE_SIGMA),
    is_usual=True,
    title="Strict bounds",
    question="What Q do the data allow with no prior?",
    captions={"bounds": "Every model that fits has its mean within each box."},
    short_table="bounds",
)

CHECKER = Option(
    "--checker",
    "checker_km",
    "The thickness of spikes and squares. [default: an eighth of the depth]",
    metavar="KM",
    check=above_zero("The checker size"),
)
RESOLUTION = AppraisalKind(
    name="resolution",
    function="qinvert.workflows.appraisals.limits:resolution",
    report="qinvert.report.appraisals.resolution",
    help="Averaging kernels, and the recovery of spikes and a checkerboard.",
    example="resolution runs/sf",
    options=(CHECKER, SEED),
    is_usual=True,
    title="Resolution",
    question="Over what depths is a cell's Q averaged?",
    captions={
        "resolution": "A row of the first panel shows which depths a cell's value averages. The "
        "recovery tests show the median of the models that come back."
    },
    panels=4,
)

MOST_LAYERS = Option(
    "--most",
    "most",
    "The largest number of layers.",
    default=4,  # κ rarely supports more, and the search for five takes ten times as long
    form="integer",
    # The search tries every combination of boundaries, and a sixth layer would take minutes.
    check=between("The number of layers", 1, 5),
)
LAYERS = AppraisalKind(
    name="layers",
    function="qinvert.workflows.appraisals.models:layers",
    report="qinvert.report.appraisals.layers",
    help="The best models of a few layers, and how many the data support.",
    example="layers runs/sf",
    options=(MOST_LAYERS,),
    is_usual=True,
    title="How many layers",
    question="How many layers do the data support?",
    captions={
        "layers": "The best model for each number of layers. The data support the one with the "
        "least criterion."
    },
    short_table="layers",
)

FORCED_RANGE = Option(
    "--depths",
    "depths_km",
    "The range to force, in km. [default: the top one]",
    form="span",
    metavar="TOP:BOTTOM",
    check=lambda range_km: checked_ranges([range_km])[0],
)
FORCED_Q = Option("--values", "q_values", "The values of Q; inf is allowed.", form="numbers")
FORCE = AppraisalKind(
    name="force",
    function="qinvert.workflows.appraisals.models:force",
    report="qinvert.report.appraisals.force",
    help="Force Q in a depth range and solve for the rest, or score a Q model.",
    example="force runs/sf --depths 0:5 --values 50,100,300,inf",
    options=(FORCED_RANGE, FORCED_Q),
    is_usual=True,
    title="Forced Q",
    question="What Q can be forced on one range?",
    captions={
        "force": "Misfit at the run's weight against the forced Q, and the κ that each predicts."
    },
    short_table="force",
)

GIVEN_MODEL = Option(
    "--q", "q_model", "Score this whole Q model instead.", form="path", metavar="FILE|RUN"
)
SCORE = AppraisalKind(  # its option belongs to the command of `FORCE`
    name="score",
    function="qinvert.workflows.appraisals.models:score",
    report="qinvert.report.appraisals.score",
    options=(GIVEN_MODEL,),
    title="A given Q model",
    question="Does the given Q model fit?",
    captions={"score": "The given Q(z), and the κ that it predicts."},
)


def _checked_percent(percent: tuple[float, float]) -> tuple[float, float]:
    least = between("The least change", 0)(percent[0])
    # Single layers change by several times the mean, so more would bring some to a standstill.
    between("The largest change in percent", least, 25)(percent[1])
    return percent


VELOCITY_MODELS = replace(RESAMPLINGS, default=100)
"""These give the share that keeps a feature to about five percentage points."""
PERCENT = Option(
    "--percent",
    "percent",
    "The mean absolute change of velocity.",
    default=(2.0, 6.0),
    form="span",
    check=_checked_percent,
)
DEPTH_SCALE = Option(
    "--scale",
    "scale_km",
    "The depth scale of the changes.",
    default=5.0,
    metavar="KM",
    check=above_zero("The depth scale"),
)
DEPTH_SHIFT = Option(
    "--depth-error",
    "depth_error_km",
    "Also move source depths, with this standard deviation.",
    default=0.0,
    metavar="KM",
    check=between("The source depth error", 0, 100),  # a larger one is most likely in metres
)
LATERAL = Option(
    "--lateral",
    "lateral_km",
    "Vary velocity with distance too, over this correlation length (20 if left out). Needs "
    "pykonal.",
    metavar="[KM]",
    bare_value=20.0,
    check=above_zero("The correlation length"),
)
SECTION_GRID = Option(
    "--grid",
    "grid_km",
    "The grid step of lateral sections.",
    default=0.25,
    metavar="KM",
    unused_because=lambda _, values: "no_sections" if values[LATERAL.name] is None else None,
)
PERTURB = AppraisalKind(
    name="perturb",
    function="qinvert.workflows.appraisals.ensembles:perturb",
    report="qinvert.report.appraisals.perturb",
    help="Invert again through randomly changed velocity models.",
    example="perturb runs/sf --members 50 --seed 1",
    options=(
        VELOCITY_MODELS,
        SEED,
        PERCENT,
        DEPTH_SCALE,
        DEPTH_SHIFT,
        LATERAL,
        SECTION_GRID,
        DEPTHS,
    ),
    has_workers=True,
    is_usual=True,
    title="Other velocity models",
    question="Do the contrasts survive other velocities?",
    captions={"perturb": "Changed velocities, and the spread of the Q(z) found through them."},
    short_table="perturb_features",
)

RESAMPLED_BY = Option(
    "--by",
    "by",
    "What to resample. [default: the first with five or more]",
    form="choice",
    choices=("event", "station", "row"),
)
BOOTSTRAP = AppraisalKind(
    name="bootstrap",
    function="qinvert.workflows.appraisals.ensembles:bootstrap",
    report="qinvert.report.appraisals.bootstrap",
    help="The scatter of Q(z) when the data are resampled.",
    example="bootstrap runs/sf --members 100 --seed 1",
    options=(RESAMPLINGS, SEED, RESAMPLED_BY),
    has_workers=True,
    is_usual=True,
    title="Bootstrap scatter",
    question="How much does resampling move Q?",
    captions={"bootstrap": "The spread of the Q(z) found from resampled data."},
    panels=1,
)

CATALOGUE = Option(
    "--events",
    "source_depth_km",
    "A catalogue: a table with depths, or QuakeML. [default: the run's sources]",
    form="catalogue",
    metavar="FILE",
)
SEISMICITY = AppraisalKind(
    name="seismicity",
    function="qinvert.workflows.appraisals.comparisons:seismicity",
    report="qinvert.report.appraisals.seismicity",
    help="Q(z) beside the histogram of source depths.",
    example="seismicity runs/sf",
    task=COMPARING,
    options=(CATALOGUE,),
    is_usual=True,
    title="Q and earthquake depths",
    question="Does Q change where the earthquakes are?",
    captions={"seismicity": "Q(z), and the number of sources at each depth."},
)

OTHER_RUN = Option("OTHER_RUN", "p_result", "The run of the other phase.", form="run")
RATIO = AppraisalKind(
    name="ratio",
    function="qinvert.workflows.appraisals.ensembles:q_ratio",
    report="qinvert.report.appraisals.ratio",
    help="Q_S/Q_P against depth from an S run and a P run, added to the first.",
    example="ratio runs/anza-s runs/anza-p",
    task=COMPARING,
    options=(OTHER_RUN, RESAMPLINGS, SEED),
    title="S against P",
    question="How does Q of S compare with Q of P?",
    captions={"ratio": "The Q of both phases, and their ratio."},
)


def _if_c_is_given(result: Result, values: Mapping[str, Any]) -> str | None:
    return None if values[SCATTERING_C.name] is None else "c_given"


SCATTERING_C = Option(
    "--c",
    "c",
    "c in 1/Q_d = c/f. [default: fitted to the run's a0]",
    metavar="HZ",
    check=between("c", 0),
)
FREE_STATIONS = Option(
    "--station-terms",
    "station_terms",
    "Fit free station terms, not random ones.",
    default=False,
    form="switch",
    unused_because=_if_c_is_given,
)
SAME_SOURCE = Option(
    "--same-source",
    "same_source",
    "Fit random event terms, not free ones.",
    default=False,
    form="switch",
    unused_because=_if_c_is_given,
)
TOTAL_Q = AppraisalKind(
    name="total_q",
    function="qinvert.workflows.appraisals.comparisons:total_q",
    report="qinvert.report.appraisals.total_q",
    help="Total Q(f), from the run's Q(z) and the decay of A0 with distance.",
    example="total-q runs/sf --c 0.019",
    task=COMPARING,
    options=(
        SCATTERING_C,
        replace(VELOCITY, unused_because=_if_c_is_given),
        FREE_STATIONS,
        SAME_SOURCE,
    ),
    title="Total Q against frequency",
    question="What is Q with its part that depends on frequency?",
    captions={"total_q": "Total Q against frequency, for each depth range."},
)

APPRAISALS = {
    kind.name: kind
    for kind in (
        POSTERIOR,
        BOUNDS,
        RESOLUTION,
        LAYERS,
        FORCE,
        SCORE,
        PERTURB,
        BOOTSTRAP,
        SEISMICITY,
        RATIO,
        TOTAL_Q,
    )
}
"""By name, in the order of the report and of the help."""
