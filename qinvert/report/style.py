"""What all figures share. Nothing here sets a back end or changes global settings."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, ORANGE, GREEN, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#a4508b", "#6b6b6b"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, "#e69f00", "#56b4e9", "#7f3b08", "#999933")
MOST_POINTS = 4000
STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 8,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "pdf.fonttype": 42,
    "text.usetex": False,
}
KAPPA, DISTANCE, DEPTH, FREQUENCY = (
    "κ (s)",
    "Epicentral distance (km)",
    "Depth (km)",
    "Frequency (Hz)",
)


def literal(text: object) -> str:
    """Users' text as text: not mathematics, and not hidden from a legend."""
    text = "".join(c if c.isprintable() else " " for c in str(text))
    text = (text if len(text) <= 40 else text[:39] + "…").replace("$", r"\$")
    return "\u200b" + text if text.startswith("_") else text


def axes_or_new(axes: Any, count: int = 1) -> Any:
    """The caller's axes, or a new pyplot figure's."""
    if axes is not None:
        return axes
    import matplotlib.pyplot as plt

    return plt.subplots(1, count, figsize=(2 + 3 * count, 4.2), layout="constrained")[1]


def thinned(count: int) -> Ints:
    """At most a few thousand rows, drawn with a fixed seed."""
    if count <= MOST_POINTS:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, MOST_POINTS, replace=False))


def plain_log(axis: Any) -> None:
    """Label a logarithmic axis with ordinary numbers."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    low, high = sorted(axis.get_view_interval())
    decades = np.log10(high / low)
    subs = (
        (1,)
        if decades > 3
        else (1, 3)
        if decades > 1.6
        else (1, 2, 5)
        if decades > 0.6
        else range(1, 10)
    )
    axis.set_major_locator(LogLocator(subs=tuple(subs)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def stairs(values: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """Points that draw cell values against depth."""
    return np.repeat(values, 2), np.repeat(edges, 2)[1:-1]


def depth_axis(ax: Axes, edges: Sequence[float] | Floats) -> None:
    ax.set_ylim(edges[-1], edges[0])
    ax.set_ylabel(DEPTH)


def save_figure(
    draw: Callable[[Any], object],
    paths: Sequence[Path],
    size: tuple[float, float],
    grid: tuple[int, int] = (1, 1),
    dpi: int = 170,
    **layout: Any,
) -> None:
    """Draw on new axes and save without dates, so that the same input gives the same file."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure.subplots(*grid, **layout))
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
            figure.savefig(path, dpi=dpi, metadata=undated.get(path.suffix.lower()))


def both_formats(folder: Path, name: str) -> list[Path]:
    return [folder / "figures" / f"{name}.{suffix}" for suffix in ("png", "pdf")]
