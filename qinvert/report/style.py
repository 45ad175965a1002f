"""What all figures share. Nothing here sets a back end or changes global settings."""

from __future__ import annotations

import gc
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import Floats, Ints
from .fonts import is_truetype, use_fallback_fonts
from .legends import SAVED_FIGURE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# The first colours follow Okabe and Ito's, which colour-blind readers can tell apart.
BLUE = "#0072b2"
ORANGE = "#d55e00"
GREEN = "#009e73"
PURPLE = "#a4508b"
GREY = "#6b6b6b"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, "#e69f00", "#56b4e9", "#7f3b08", "#999933")

KAPPA = "κ (s)"
DISTANCE = "Epicentral distance (km)"
DEPTH = "Depth (km)"
FREQUENCY = "Frequency (Hz)"

MOST_POINTS = 4000
"""More points would hide each other, and make the PDF slow to open."""
LONGEST_LABEL = 40
"""In characters. A longer name would make the legend wider than its panel."""
PANEL_GAP = 0.05
"""As a share of the figure's width. It keeps the end labels of neighbouring axes apart."""
DPI = 170
FIGURE_FOLDER = "figures"
STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 8,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "pdf.fonttype": 42,  # TrueType, so that the text of a PDF can be edited
    "text.usetex": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,  # `save_figure` does that itself
}
WITHOUT_DATE = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def literal(text: object) -> str:
    """A user's text as a label that Matplotlib shows just as it is."""
    label = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if len(label) > LONGEST_LABEL:
        label = label[: LONGEST_LABEL - 1] + "…"
    label = label.replace("$", r"\$")  # a dollar sign would start mathematics
    if label.startswith("_"):
        # A legend leaves out such a label, so a space of no width goes first.
        label = "\u200b" + label
    return label


def axes_or_new(axes: Any, count: int = 1) -> Any:
    """The caller's axes, or else those of a new pyplot figure: an array, if there are several."""
    if axes is not None:
        return axes
    import matplotlib.pyplot as plt

    _, axes = plt.subplots(1, count, figsize=(2 + 3 * count, 4.2), layout="constrained")
    return axes


def q_label(phase: str | None) -> str:
    """The label of a Q axis. It has no subscript, which would need a second font in every PDF."""
    return f"Q of {phase} waves"


def velocity_label(phase: str | None) -> str:
    return f"{phase} velocity (km/s)"


def few_x_ticks(ax: Axes) -> None:
    """For small values such as κ, whose long labels would run together."""
    ax.locator_params(axis="x", nbins=5)


def thinned(count: int) -> Ints:
    """The rows to draw: all of them, or a sample that is the same each time."""
    if count <= MOST_POINTS:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, MOST_POINTS, replace=False))


def plain_log(axis: Axis) -> None:
    """Label a logarithmic axis with ordinary numbers. Set its limits first."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=_ticks_in_a_decade(np.log10(high / low))))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def _ticks_in_a_decade(decades: float) -> tuple[int, ...]:
    """Fewer on a longer axis, so that it has about five labels."""
    if decades > 3:
        return (1,)
    if decades > 1.6:
        return (1, 3)
    if decades > 0.6:
        return (1, 2, 5)
    return tuple(range(1, 10))


def stairs(values: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """The corners of the line that draws cell values against depth."""
    return np.repeat(values, 2), np.repeat(edges, 2)[1:-1]


def depth_axis(ax: Axes, edges: Sequence[float] | Floats) -> None:
    """Let depth run downward, from the first edge to the last."""
    ax.set_ylim(edges[-1], edges[0])
    ax.set_ylabel(DEPTH)


def save_figure(
    draw: Callable[[Any], object],
    paths: Sequence[Path],
    size: tuple[float, float],
    grid: tuple[int, int] = (1, 1),
    **layout: Any,
) -> None:
    """Draw on new axes, and save without a date, so that the same input gives the same file.

    `size` is the width and height in inches. `grid` is the number of rows and columns of panels,
    and `layout` goes with it to Matplotlib's ``subplots``.

    Letters that the usual font lacks are drawn in another installed one. If there is none, there
    is a warning: see `fonts.one_font_warning`.
    """
    with garbage_collector_paused(), _our_style():
        from matplotlib import rcParams
        from matplotlib.figure import Figure
        from matplotlib.layout_engine import ConstrainedLayoutEngine

        figure = Figure(figsize=size, dpi=DPI, layout="constrained", label=SAVED_FIGURE)
        draw(figure.subplots(*grid, **layout))
        if not all(map(is_truetype, use_fallback_fonts(figure))):
            rcParams["pdf.fonttype"] = 3  # outlines, which any font can be made into
        # The panels are laid out once. Otherwise each file would be drawn twice.
        ConstrainedLayoutEngine(wspace=PANEL_GAP).execute(figure)
        figure.set_layout_engine(None)
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=DPI, metadata=WITHOUT_DATE.get(path.suffix.lower()))


@contextmanager
def _our_style() -> Iterator[None]:
    import matplotlib

    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # ours names the whole label
        yield


@contextmanager
def garbage_collector_paused() -> Iterator[None]:
    """A figure is many small objects that all stay in use, so searching them only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def both_formats(folder: Path, name: str) -> list[Path]:
    """The paths of a figure in an output folder: the PNG for the page, and the PDF for a paper."""
    return [folder / FIGURE_FOLDER / f"{name}.{suffix}" for suffix in ("png", "pdf")]


def png_figures(folder: Path) -> list[Path]:
    """The PNG file of each figure in an output folder."""
    return list((folder / FIGURE_FOLDER).glob("*.png"))
