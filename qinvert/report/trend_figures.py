"""Figures of κ and A0 against distance."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..appraisal.finding import Appraisal, show_range
from ..spectra.trend import Trend
from .style import (
    BLUE,
    DISTANCE,
    FREQUENCY,
    GREY,
    KAPPA,
    PALETTE,
    axes_or_new,
    literal,
    plain_log,
    thinned,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_GROUPS = 60


def plot_trend(trend: Trend, ax: Axes | None = None) -> Axes:
    """The points fitted (records or bins), and each group's trend."""
    ax = axes_or_new(ax)
    names = trend.table["group"].tolist()
    points = {key: values[thinned(len(values))] for key, values in trend.points.items()}
    for i, name in enumerate(names[:MOST_GROUPS]):
        color, own, curve = (
            PALETTE[i % len(PALETTE)],
            points["group"] == name,
            trend.curves["group"] == name,
        )
        label = (
            f"{literal(name)}: κ₀ = {trend.table['kappa0_s'][i]:.3f} s"
            if curve.any()
            else literal(name)
        )
        ax.plot(
            points["distance_km"][own],
            points["kappa_s"][own],
            "o",
            ms=4,
            mfc="none",
            mec=color,
            mew=0.8,
        )
        ax.plot(
            trend.curves["distance_km"][curve],
            trend.curves["kappa_s"][curve],
            color=color,
            label=label,
        )
    ax.set(xlabel=DISTANCE, ylabel=KAPPA, xlim=(0, None), ylim=(min(0, ax.get_ylim()[0]), None))
    if len(names) <= len(PALETTE):
        ax.legend(loc="best")
    return ax


def draw_total_q(axes: Any, found: Appraisal) -> None:
    left, right = axes
    if points := found.tables.get("total_q_a0"):
        rows = thinned(len(points["fitted"]))
        left.plot(
            points["hypocentral_km"][rows],
            points["log_a0_r"][rows],
            "o",
            ms=3.5,
            mfc="none",
            mec=GREY,
        )
        left.plot(points["hypocentral_km"][rows], points["fitted"][rows], color=BLUE)
        left.set(xlabel="Hypocentral distance R (km)", ylabel="ln(A₀ R), less its terms")
    else:
        left.set_visible(False)
    table = found.table
    for color, top in zip(PALETTE, np.unique(table["top_km"]), strict=False):
        own = table["top_km"] == top
        right.loglog(
            table["frequency_hz"][own],
            table["q"][own],
            color=color,
            label=show_range(top, table["bottom_km"][own][0]),
        )
    if np.isfinite(table["q_d"]).all():
        right.loglog(
            table["frequency_hz"][own], table["q_d"][own], color=GREY, ls="--", label="f / c alone"
        )
    right.set(xlabel=FREQUENCY, ylabel="Total Q")
    plain_log(right.xaxis)
    plain_log(right.yaxis)
    right.legend(loc="best")
