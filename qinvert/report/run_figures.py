"""Figures of one inversion."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import Floats, reciprocal
from ..earth.velocity import on_tops
from ..inversion.observations import row_scale
from ..inversion.result import Result, mesh_of, rebuild_problem, sampled, survey_of
from ..rays.first import trace_geometry
from ..rays.outline import outline
from .style import (
    BLUE,
    DISTANCE,
    GREEN,
    GREY,
    KAPPA,
    ORANGE,
    PALETTE,
    PURPLE,
    axes_or_new,
    depth_axis,
    literal,
    plain_log,
    stairs,
    thinned,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HIGHEST_Q = 1e5


def q_axis(ax: Axes, result: Result, *others: Floats) -> float:
    """Set up Q on a log axis against depth. Returns the Q at which higher values are drawn."""
    q = np.concatenate(
        [result.q_model.q[sampled(result)], *(reciprocal(v).ravel() for v in others)]
    )
    q = q[(q > 0) & (q < HIGHEST_Q)]
    q = q if len(q) else np.array([1e3])
    low, high = min(q.min() / 1.6, q.max() / 4), max(q.max() * 2, q.min() * 4)
    edges = mesh_of(result).edges_km
    ax.set(xscale="log", xlim=(low, high * 1.25), xlabel=f"$Q_{result.settings.phase}$")
    depth_axis(ax, edges)
    plain_log(ax.xaxis)
    blind = np.flatnonzero(np.diff(np.concatenate([[0], ~sampled(result), [0]]))).reshape(-1, 2)
    for i, (a, b) in enumerate(blind):
        label = "no rays" if i == 0 else None
        ax.axhspan(
            edges[a], edges[b], facecolor="0.95", edgecolor="0.75", hatch="///", lw=0, label=label
        )
    return float(high)


def draw_q(
    ax: Axes, result: Result, cap: float, q_inverse: Floats | None = None, **style: Any
) -> None:
    """A profile in the sampled cells. A Q beyond the axis, such as infinity, is an arrow."""
    q = reciprocal(result.q_model.q_inverse if q_inverse is None else q_inverse)
    edges, seen = mesh_of(result).edges_km, sampled(result)
    ax.plot(*stairs(np.where(seen, np.minimum(q, cap), np.nan), edges), **style)
    if q_inverse is None and (beyond := seen & (q > cap)).any():
        middle = ((edges[1:] + edges[:-1]) / 2)[beyond][:: max(len(q) // 40, 1)]
        label = "Q = ∞" if np.isinf(q[beyond]).all() else "Q off the scale"
        named = label not in ax.get_legend_handles_labels()[1]
        ax.plot(
            np.full(len(middle), cap * 1.1),
            middle,
            ">",
            ms=5,
            color=style["color"],
            label=label if named else None,
        )


def plot_q_model(result: Result | Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """Q against depth, for one result or for several by name."""
    ax = axes_or_new(ax)
    if isinstance(result, Result):
        cap = q_axis(ax, result, np.array([reciprocal(result.constant_q)]))
        draw_q(ax, result, cap, color=BLUE, lw=2, label="inverted")
        if np.isfinite(result.constant_q):
            ax.axvline(result.constant_q, color=GREY, ls="--", lw=1, label="best constant")
        if result.held_cells:
            ax.axhspan(
                0, result.q_model.top_km[result.held_cells], color=ORANGE, alpha=0.3, label="held"
            )
    else:
        deepest = max(result.values(), key=lambda run: run.q_model.top_km[-1])
        cap = q_axis(ax, deepest, *(run.q_model.q_inverse[sampled(run)] for run in result.values()))
        for i, (name, run) in enumerate(result.items()):
            color, width = (PALETTE[(i - 1) % len(PALETTE)], 1.3) if i else ("k", 2.2)
            few = i == 0 or len(result) <= len(PALETTE) + 1
            label, alpha = (literal(name), 1.0) if few else (None, 0.5)
            draw_q(ax, run, cap, label=label, alpha=alpha, color=color, lw=width)
    ax.legend(loc="best")
    return ax


def draw_observed(ax: Axes, result: Result) -> np.ndarray:
    rows = thinned(result.count)
    label = "observed" + (" less station terms" if result.settings.station_terms else "")
    label += f" ({len(rows):,} of {result.count:,})" if len(rows) < result.count else ""
    kappa = (result.data.kappa_s - result.station_term_s)[rows]
    distance = result.data.distance_km[rows]
    if "kappa_error_s" in result.data and len(rows) <= 300:
        ax.errorbar(
            distance,
            kappa,
            result.data["kappa_error_s"][rows],
            ls="",
            color="0.8",
            lw=0.7,
            zorder=1,
        )
    ax.plot(distance, kappa, "o", ms=_marker_size(rows), mfc="none", mec=GREY, mew=0.7, label=label)
    ax.set(xlabel=DISTANCE, ylabel=KAPPA, xlim=(0, 1.04 * max(result.data.distance_km.max(), 0.1)))
    return rows


def _marker_size(rows: np.ndarray) -> float:
    return 4 if len(rows) < 500 else 2


def plot_fit(result: Result, ax: Axes | None = None) -> Axes:
    """κ against distance, observed and predicted."""
    ax = axes_or_new(ax)
    rows = draw_observed(ax, result)
    rows = rows[np.argsort(result.data.distance_km[rows])]
    distance, geometry = result.data.distance_km[rows], survey_of(result).geometry
    predicted = (result.predicted_kappa_s - result.station_term_s)[rows]
    if result.settings.smooth_km:
        smooth = rebuild_problem(result).smoothed(result.data.kappa_s)[rows]
        ax.plot(
            distance,
            smooth,
            color=GREEN,
            lw=1.2,
            label=f"mean over ±{result.settings.smooth_km:g} km",
        )
    one_curve = np.ptp(geometry.source) == 0 and np.ptp(geometry.receiver) == 0
    ax.plot(
        distance,
        predicted,
        ".-" if one_curve else ".",
        color=BLUE,
        ms=_marker_size(rows),
        lw=1.4,
        label="predicted",
    )
    ax.set_ylim(bottom=min(0, ax.get_ylim()[0]))
    ax.legend(loc="best")
    return ax


def plot_residuals(result: Result, ax: Axes | None = None) -> Axes:
    """Observed less predicted κ against distance."""
    ax = axes_or_new(ax)
    rows = thinned(result.count)
    ax.axhspan(
        -result.rms_s,
        result.rms_s,
        color=BLUE,
        alpha=0.1,
        lw=0,
        label=f"± rms, {result.rms_s:.3g} s",
    )
    ax.axhline(0, color=GREY, lw=0.8)
    ax.plot(
        result.data.distance_km[rows],
        result.residual_s[rows],
        "o",
        ms=_marker_size(rows),
        mfc="none",
        mec=GREY,
        mew=0.7,
    )
    ax.set(xlabel=DISTANCE, ylabel="Observed − predicted κ (s)", xlim=(0, None))
    ax.legend(loc="best")
    return ax


def plot_tradeoff(result: Result, ax: Axes | None = None) -> Axes:
    """Misfit against model size, with the weight of each rule marked."""
    ax = axes_or_new(ax)
    curve = result.tradeoff

    def at(weight: float) -> tuple[float, float]:
        x, y = (
            np.interp(np.log(weight), np.log(curve.weight), v)
            for v in (curve.model_size, curve.rms_s)
        )
        return float(x), float(y)

    ax.plot(curve.model_size, curve.rms_s, ".-", color="0.55", ms=3, lw=1)
    ax.plot(
        *at(result.weight), "o", ms=14, mfc="none", mec="k", label=f"used: w = {result.weight:.3g}"
    )
    for (rule, weight), marker, color in zip(
        curve.rules.items(), "os^v", (BLUE, PURPLE, GREEN, ORANGE), strict=True
    ):
        if weight is None:
            ax.plot([], [], " ", label=f"{rule}: no true corner")
        else:
            ax.plot(
                *at(weight),
                marker,
                color=color,
                ms=6,
                alpha=0.85,
                label=f"{rule}: w = {weight:.3g}",
            )
    # The rough end runs on for orders of magnitude, and would flatten the bend.
    reach = 3 * max(at(w)[0] for w in (result.weight, *curve.rules.values()) if w)
    if 0.02 * curve.model_size.max() < reach < curve.model_size.max():
        ax.set_xlim(-0.04 * reach, reach)
    weighted = np.ptp(row_scale(result.data)) > 0 or result.huber_threshold_s
    ax.set(xlabel="Model size", ylabel=f"{'Weighted rms' if weighted else 'Rms'} misfit (s)")
    ax.ticklabel_format(axis="x", scilimits=(-2, 3), useMathText=True)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(loc="upper right", labelspacing=0.8)
    return ax


def draw_velocity(
    ax: Axes, top: Floats, speed: Floats, gradient: Floats, bottom: float, **style: Any
) -> None:
    inside = top < bottom
    edges = np.append(top[inside], bottom)
    ends = np.column_stack([speed[inside], speed[inside] + gradient[inside] * np.diff(edges)])
    ax.plot(ends.ravel(), np.repeat(edges, 2)[1:-1], **style)


def plot_rays(result: Result, axes: Any = None) -> Any:
    """The velocity model, and beside it a sample of the rays (for a window run, the first)."""
    left, right = axes = axes_or_new(axes, 2)
    survey, order = survey_of(result), np.argsort(result.data.distance_km)
    rows = survey.geometry.take(order[np.unique(np.linspace(0, len(order) - 1, 70).astype(int))])
    kind = "direct" if result.settings.rays == "direct" else "first"
    rays = trace_geometry(survey.model, rows, survey.phase, kind)
    top = mesh_of(result).edges_km[0]
    bottom = top + 1.12 * (max(rays.deepest_km.max(), top + 0.01) - top)
    model = on_tops(survey.model, np.union1d(survey.model.top_km, top))
    draw_velocity(left, model.top_km, *model.profile(survey.phase), bottom, color="k", lw=1.4)
    left.set_xlabel(f"$V_{survey.phase}$ (km/s)")
    colors = {"direct": BLUE, "turning": GREEN, "head": ORANGE}
    for depth in model.top_km[1:][:60]:
        right.axhline(depth, color="0.88", lw=0.6, zorder=0)
    named = set()
    for i, name in enumerate(rays.arrival):
        x, z = outline(rays, i, rows.source[i], rows.receiver[i])
        label = None if name in named else f"{name} wave"
        right.plot(x, z, color=colors[name], lw=0.7, alpha=0.75, label=label)
        named.add(name)
    right.plot(rows.distance, rows.source, "*", color="k", ms=4, mew=0, label="source")
    right.set(xlabel="Distance from the station (km)", xlim=(0, None), ylim=(bottom, top))
    right.legend(loc="lower left")
    depth_axis(left, [top, bottom])
    return axes
