"""The figure of κ against distance."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base import Columns, Floats
from ..spectra.trend import Trend
from .legends import legend_above
from .style import DISTANCE, KAPPA, PALETTE, axes_or_new, literal, thinned

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_GROUPS = 60
"""More lines than these could not be followed."""
VISIBLE_TERM_S = 1e-4
"""A smaller term would not move a point by its own width."""
FAINT = 0.4
"""The opacity of the measured points, behind the corrected ones."""


def plot_trend(trend: Trend, ax: Axes | None = None) -> Axes:
    """Draw the points that were fitted (records or bins), and each group's trend.

    The first 60 groups are drawn. There is a legend if each has a colour of its own. Where records
    share stations or events, dots show κ less their terms, which is what the line passes through.

    Parameters
    ----------
    trend : Trend
        The result of `trend`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> found = qinvert.trend({"distance_km": [0, 50, 100], "kappa_s": [0.03, 0.04, 0.05]})
    >>> qinvert.plot_trend(found).get_legend_handles_labels()[1]
    ['all: κ₀ = 0.030 s']
    """
    ax = axes_or_new(ax)
    groups = trend.table["group"].tolist()
    rows = thinned(len(trend.points["group"]))
    points = {column: values[rows] for column, values in trend.points.items()}
    corrected = points | {"kappa_s": points.get("corrected_kappa_s", points["kappa_s"])}
    has_terms = not np.allclose(corrected["kappa_s"], points["kappa_s"], atol=VISIBLE_TERM_S)
    opacity = FAINT if has_terms else 1
    for index, group in enumerate(groups[:MOST_GROUPS]):
        color = PALETTE[index % len(PALETTE)]
        ax.plot(*_kappa_of(points, group), "o", ms=4, mfc="none", mec=color, mew=0.8, alpha=opacity)
        if has_terms:
            ax.plot(*_kappa_of(corrected, group), ".", ms=4, color=color)
        label, kappa0_s = literal(group), trend.table["kappa0_s"][index]
        if np.isfinite(kappa0_s):
            label += f": κ₀ = {kappa0_s:.3f} s"
        ax.plot(*_kappa_of(trend.curves, group), color=color, label=label)
    ax.set(xlabel=DISTANCE, ylabel=KAPPA, xlim=(0, None), ylim=(min(0, ax.get_ylim()[0]), None))
    title = "Circles: as measured. Dots: less the random terms." if has_terms else None
    if len(groups) <= len(PALETTE):
        legend_above(ax, title)
    elif title:
        ax.set_title(title, fontsize="small")
    return ax


def _kappa_of(table: Columns, group: str) -> tuple[Floats, Floats]:
    """The distances and κ of one group."""
    rows = table["group"] == group
    return table["distance_km"][rows], table["kappa_s"][rows]
