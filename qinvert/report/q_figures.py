"""Q against depth: its axes, and profiles on them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import Floats, reciprocal
from ..inversion.result import Result, mesh_of, sampled
from .legends import legend_above
from .style import (
    BLUE,
    GREY,
    ORANGE,
    PALETTE,
    axes_or_new,
    depth_axis,
    literal,
    plain_log,
    q_label,
    stairs,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HIGHEST_Q = 1e5
"""A higher Q is as good as infinite, and must not stretch the axis."""
USUAL_Q = 1e3
"""The axis is laid around this if every Q is infinite."""
LOW_MARGIN, HIGH_MARGIN, LEAST_SPAN = 1.6, 2, 4
"""Factors on Q. The least span keeps a nearly constant Q from looking like structure."""
ARROW_PLACE, AXIS_END = 1.1, 1.25
"""Factors on the highest Q that is drawn."""
MOST_ARROWS = 40
"""About as many as fit down the axis without touching."""


def plot_q_model(result: Result | Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """Draw Q against depth, for one result or for several.

    An arrow marks a Q that is infinite or off the scale. Cells without rays are hatched.

    Parameters
    ----------
    result : Result or dict of str to Result
        One result, or several by name, as `invert_each_station` gives them. The first of several
        is drawn in black.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> ax = qinvert.plot_q_model(qinvert.invert(table, "cus"))
    >>> ax.figure.savefig("q.pdf")
    """
    ax = axes_or_new(ax)
    if isinstance(result, Result):
        _draw_one(ax, result)
    else:
        _draw_several(ax, result)
    legend_above(ax)
    return ax


def q_axis(ax: Axes, result: Result, *others: Floats) -> float:
    """Set up axes of log Q and depth that hold the result, and `others`, which are values of 1/Q.

    Returns the cap: the Q at which all higher values are drawn.
    """
    other_q = [reciprocal(q_inverse).ravel() for q_inverse in others]
    q = np.concatenate([result.q_model.q[sampled(result)], *other_q])
    q = q[(q > 0) & (q < HIGHEST_Q)]
    if not len(q):
        q = np.array([USUAL_Q])
    lowest = min(q.min() / LOW_MARGIN, q.max() / LEAST_SPAN)
    cap = max(q.max() * HIGH_MARGIN, q.min() * LEAST_SPAN)
    ax.set(xscale="log", xlim=(lowest, cap * AXIS_END), xlabel=q_label(result.settings.phase))
    depth_axis(ax, mesh_of(result).edges_km)
    plain_log(ax.xaxis)
    _hatch_cells_without_rays(ax, result)
    return float(cap)


def draw_q(ax: Axes, result: Result, cap: float, **style: Any) -> None:
    """Draw the result's Q where rays sample its cells. Arrows show where it exceeds the cap."""
    shown_q = np.where(sampled(result), np.minimum(result.q_model.q, cap), np.nan)
    ax.plot(*stairs(shown_q, mesh_of(result).edges_km), **style)
    _mark_q_beyond_cap(ax, result, cap, color=style["color"])


def _draw_one(ax: Axes, result: Result) -> None:
    cap = q_axis(ax, result, np.array([reciprocal(result.constant_q)]))
    draw_q(ax, result, cap, color=BLUE, lw=2, label="inverted")
    if np.isfinite(result.constant_q):
        ax.axvline(result.constant_q, color=GREY, ls="--", lw=1, label="best constant")
    if result.held_cells:
        held_to_km = result.q_model.top_km[result.held_cells]
        ax.axhspan(0, held_to_km, color=ORANGE, alpha=0.3, label="held")


def _draw_several(ax: Axes, results: Mapping[str, Result]) -> None:
    deepest = max(results.values(), key=lambda result: result.q_model.top_km[-1])
    profiles = [result.q_model.q_inverse[sampled(result)] for result in results.values()]
    cap = q_axis(ax, deepest, *profiles)
    (first_name, first), *others = results.items()
    draw_q(ax, first, cap, label=literal(first_name), alpha=1.0, color="k", lw=2.2)
    for index, (name, result) in enumerate(others):
        color = PALETTE[index % len(PALETTE)]
        if len(others) <= len(PALETTE):
            draw_q(ax, result, cap, label=literal(name), alpha=1.0, color=color, lw=1.3)
        else:  # there are too few colours to tell the profiles apart
            label = f"{len(others)} others" if index == 0 else None
            draw_q(ax, result, cap, label=label, alpha=0.5, color=BLUE, lw=1)


def _hatch_cells_without_rays(ax: Axes, result: Result) -> None:
    edges_km = mesh_of(result).edges_km
    # Each stretch of such cells starts and ends at an edge where the mask changes.
    changes = np.flatnonzero(np.diff(np.concatenate([[0], ~sampled(result), [0]])))
    label: str | None = "no rays"
    for top_km, bottom_km in edges_km[changes].reshape(-1, 2):
        ax.axhspan(
            top_km, bottom_km, facecolor="0.95", edgecolor="0.75", hatch="///", lw=0, label=label
        )
        label = None


def _mark_q_beyond_cap(ax: Axes, result: Result, cap: float, *, color: str) -> None:
    q, edges_km = result.q_model.q, mesh_of(result).edges_km
    beyond = sampled(result) & (q > cap)
    if not beyond.any():
        return
    middles_km = (edges_km[1:] + edges_km[:-1]) / 2
    step = max(len(q) // MOST_ARROWS, 1)
    depths_km = middles_km[beyond][::step]
    (arrows,) = ax.plot(
        np.full(len(depths_km), cap * ARROW_PLACE), depths_km, ">", ms=5, color=color
    )
    label = "Q = ∞" if np.isinf(q[beyond]).all() else "Q off the scale"
    _, labels_so_far = ax.get_legend_handles_labels()
    if label not in labels_so_far:
        arrows.set_label(label)
