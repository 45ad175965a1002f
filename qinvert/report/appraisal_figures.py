"""One figure for each appraisal."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base import Floats, reciprocal
from ..appraisal.finding import Appraisal
from ..inversion.result import Result, mesh_of, sampled, survey_of
from .run_figures import draw_observed, draw_q, draw_velocity, q_axis
from .style import BLUE, GREY, ORANGE, PALETTE, axes_or_new, depth_axis, plain_log, stairs


def _run_on_top(ax: Any, result: Result, cap: float) -> None:
    draw_q(ax, result, cap, color="k", lw=1.6, label="the run")
    ax.legend(loc="best")


def _bounds(axes: Any, result: Result, found: Appraisal) -> None:
    left, right = axes
    table = found.table
    cap = q_axis(left, result, table["q_inverse_low"], table["q_inverse_high"])
    floor = left.get_xlim()[0]
    widest = 1.15 * max(np.nan_to_num(table["t_star_high_s"], posinf=0).max(), 1e-4)
    for i, (top, bottom) in enumerate(zip(table["top_km"], table["bottom_km"], strict=True)):
        style = {"facecolor": (BLUE, 0.2), "edgecolor": BLUE, "lw": 0.8}
        if i and top < table["bottom_km"][:i].max():  # it spans earlier ranges
            style = {"facecolor": "none", "edgecolor": ORANGE, "lw": 1.4, "ls": "--"}
        low, high, middle = (
            max(table["q_low"][i], floor),
            min(table["q_high"][i], cap),
            (top + bottom) / 2,
        )
        left.fill_betweenx(
            [top, bottom], low, high, label=None if i else "bounds on the mean", **style
        )
        if table["q_high"][i] > cap:
            left.plot(cap * 1.1, middle, ">", color=BLUE, ms=6)
        if table["q_low"][i] < floor:
            left.plot(floor * 1.1, middle, "<", color=BLUE, ms=6)
        most = min(table["t_star_high_s"][i], widest)
        right.fill_betweenx([top, bottom], table["t_star_low_s"][i], most, **style)
    edges = mesh_of(result).edges_km
    for ax in axes:
        depth_axis(
            ax, [min(edges[0], table["top_km"].min()), max(edges[-1], table["bottom_km"].max())]
        )
    right.set(xlabel="Vertical t* of the range (s)", xlim=(0, widest), ylabel="")
    _run_on_top(left, result, cap)


def _band(ax: Any, result: Result, members: Floats) -> None:
    """The middle 50% and 90% of the members in each cell."""
    levels = np.percentile(members, [5, 25, 75, 95], axis=0)
    cap, edges = q_axis(ax, result, levels[1:, sampled(result)]), mesh_of(result).edges_km
    q = np.where(sampled(result), np.minimum(reciprocal(levels), cap), np.nan)
    for low, high, alpha, label in ((q[3], q[0], 0.2, "90% of members"), (q[2], q[1], 0.4, "50%")):
        x, depth = stairs(low, edges)
        ax.fill_betweenx(depth, x, np.repeat(high, 2), color=BLUE, alpha=alpha, lw=0, label=label)
    _run_on_top(ax, result, cap)


def _members(result: Result, found: Appraisal) -> Floats:
    return found.table["q_inverse"].reshape(-1, len(result.q_model.top_km))


def _bootstrap(ax: Any, result: Result, found: Appraisal) -> None:
    _band(ax, result, _members(result, found))


def _perturb(axes: Any, result: Result, found: Appraisal) -> None:
    left, right = axes
    edges, phase = mesh_of(result).edges_km, survey_of(result).phase
    if models := found.tables.get("perturb_models"):
        for member in np.unique(models["member"])[:30]:
            own = [
                models[k][models["member"] == member]
                for k in ("top_km", "velocity_km_s", "gradient_1_s")
            ]
            label = "changed models" if member == 1 else None
            draw_velocity(
                left, own[0], own[1], own[2], edges[-1], color=BLUE, lw=0.6, alpha=0.4, label=label
            )
        speed, gradient = result.model.profile(phase)
        draw_velocity(
            left,
            result.model.top_km,
            speed,
            gradient,
            edges[-1],
            color="k",
            lw=1.6,
            label="the run",
        )
        left.set_xlabel(f"$V_{phase}$ (km/s)")
        depth_axis(left, edges)
        left.legend(loc="lower left")
    else:
        from ..earth.perturbations import random_section

        settings: Any = found.settings
        x = np.linspace(0, result.data.distance_km.max(), 300)
        z = np.linspace(edges[0], edges[-1], 100)
        size = found.tables["perturb_members"]["perturbation_percent"][0]
        seed = [settings["seed"], 0, 1]
        change = 100 * (
            random_section(seed, size, settings["lateral_km"], settings["scale_km"], x, z) - 1
        )
        most = np.abs(change).max()
        image = left.pcolormesh(x, z, change.T, cmap="RdBu", vmin=-most, vmax=most, rasterized=True)
        left.figure.colorbar(image, label="Velocity change in one such section (%)", location="top")
        left.set_xlabel("Distance from the station (km)")
        depth_axis(left, edges)
    _band(right, result, _members(result, found))


def _resolution(axes: Any, result: Result, found: Appraisal) -> None:
    kernels, widths, spikes, checker = axes
    table, recovery = found.table, found.tables["resolution_recovery"]
    edges = np.append(table["top_km"], table["bottom_km"][-1])
    share = found.tables["resolution_kernels"]["share"].reshape(len(edges) - 1, -1)
    most = np.percentile(np.abs(share), 99) or 1.0
    image = kernels.pcolormesh(
        edges, edges, share, cmap="RdBu_r", vmin=-most, vmax=most, rasterized=True
    )
    kernels.figure.colorbar(
        image, label="Share in the cell's average", location="top", extend="max"
    )
    kernels.set_xlabel("Depth averaged (km)")
    widths.plot(
        *stairs(np.where(np.isfinite(table["width_km"]), table["width_km"], np.nan), edges),
        color=BLUE,
    )
    widths.set(xlabel="Kernel width (km)", xscale="log")
    plain_log(widths.xaxis)
    for i, name in enumerate(dict.fromkeys(recovery["test"].tolist())):
        ax, color = (checker, BLUE) if name == "checkerboard" else (spikes, PALETTE[i])
        own = {
            k: 1000 * v[recovery["test"] == name] for k, v in recovery.items() if k.startswith("q_")
        }
        ax.plot(*stairs(own["q_inverse_true"], edges), color=color, ls=":", lw=1, label="true")
        ax.plot(*stairs(own["q_inverse"], edges), color=color, lw=1.4, label="recovered")
        if ax is checker:
            low, depth = stairs(own["q_inverse_p10"], edges)
            ax.fill_betweenx(
                depth, low, np.repeat(own["q_inverse_p90"], 2), color=BLUE, alpha=0.15, lw=0
            )
    for ax, title in ((spikes, "Spikes"), (checker, "Checkerboard")):
        ax.set(xlabel="1000 / Q", title=title, xlim=(0, None))
    checker.legend(loc="lower right")
    for ax in axes:
        depth_axis(ax, edges)
        ax.set_ylabel(ax.get_ylabel() if ax is kernels else "")


def _force(axes: Any, result: Result, found: Appraisal) -> None:
    from matplotlib import colormaps

    left, right = axes
    table, curves = found.table, found.tables["force_curves"]
    q, finite = table["forced_q"], np.isfinite(table["forced_q"])
    place = np.where(finite, q, 3 * q[finite].max(initial=1))
    colors = colormaps["viridis"](np.linspace(0, 0.92, len(q)))
    left.plot(place[finite], table["rms_s"][finite], color="0.7", lw=1, zorder=1)
    left.scatter(place, table["rms_s"], c=colors, s=36, zorder=2)
    if (out := table["rejected"]).any():
        left.plot(
            place[out],
            table["rms_s"][out],
            "x",
            color=ORANGE,
            ms=10,
            mew=0.9,
            label="rejected at 5%",
        )
    if not finite.all():
        left.annotate(
            "Q = ∞",
            (place[-1], table["rms_s"][-1]),
            (0, -16),
            textcoords="offset points",
            ha="center",
        )
    left.axhline(result.rms_s, color=GREY, ls="--", lw=1, label="the run")
    where = f"{found.settings['top_km']:g} to {found.settings['bottom_km']:g} km"
    left.set(xscale="log", xlabel=f"Q forced from {where}", ylabel="Rms misfit (s)")
    left.margins(0.1, 0.12)
    plain_log(left.xaxis)
    left.legend(loc="best")
    draw_observed(right, result)
    right.lines[-1].set_alpha(0.5)
    for value, color in zip(q, colors, strict=True):
        own = curves["forced_q"] == value
        right.plot(
            curves["distance_km"][own], curves["predicted_kappa_s"][own], color=color, lw=1.1
        )
    right.set_title("Predicted κ, in the same colours")


def _score(axes: Any, result: Result, found: Appraisal) -> None:
    left, right = axes
    given, curve = found.tables["score_model"], found.tables["score_curve"]
    cap, edges = q_axis(left, result, given["q_inverse"]), mesh_of(result).edges_km
    own = np.concatenate([[edges[0]], given["top_km"][1:], [max(edges[-1], given["top_km"][-1])]])
    left.plot(
        *stairs(np.minimum(reciprocal(given["q_inverse"]), cap), own),
        color=ORANGE,
        lw=2,
        label="given",
    )
    _run_on_top(left, result, cap)
    draw_observed(right, result)
    right.plot(
        curve["distance_km"], curve["predicted_kappa_s"], color=ORANGE, lw=1.6, label="given model"
    )
    right.legend(loc="best")


def _layers(axes: Any, result: Result, found: Appraisal) -> None:
    left, right = axes
    table = found.table
    cap, bottom = q_axis(left, result, table["q_inverse"]), mesh_of(result).edges_km[-1]
    counts, first = np.unique(table["layers"], return_index=True)
    for n, row in zip(counts, first, strict=True):
        own, best = table["layers"] == n, table["supported"][row]
        points = stairs(np.minimum(table["q"][own], cap), np.append(table["top_km"][own], bottom))
        label = f"{n} layer{'s' * int(n > 1)}" + (" (supported)" if best else "")
        left.plot(*points, color=PALETTE[n - 1], lw=2.6 if best else 1, label=label)
        lossless = own & (table["q"] > cap)
        middle = (table["top_km"] + np.minimum(table["bottom_km"], bottom))[lossless] / 2
        left.plot(np.full(len(middle), cap * 1.1), middle, ">", color=PALETTE[n - 1], ms=5)
    left.legend(loc="best")
    bars = right.bar(counts, table["delta_bic"][first], color=[PALETTE[n - 1] for n in counts])
    right.bar_label(bars, fmt="%.1f")
    right.set(xlabel="Layers", ylabel="Information criterion above the best", xticks=counts)
    right.set_yscale("symlog", linthresh=10)
    right.set_ylim(0, 2 * max(table["delta_bic"].max(), 5))


def _seismicity(axes: Any, result: Result, found: Appraisal) -> None:
    left, right = axes
    _run_on_top(left, result, q_axis(left, result))
    edges = mesh_of(result).edges_km
    right.stairs(
        found.table["count"], edges, orientation="horizontal", fill=True, color=BLUE, alpha=0.6
    )
    right.set(xlabel="Sources in the cell", ylim=(edges[-1], edges[0]))


def _ratio(axes: Any, result: Result, found: Appraisal) -> None:
    left, right = axes
    table = found.table
    edges = np.append(table["top_km"], table["bottom_km"][-1])
    cap = q_axis(left, result, reciprocal(table["qs"]), reciprocal(table["qp"]))
    for key, color in (("qs", BLUE), ("qp", ORANGE)):
        left.plot(
            *stairs(np.minimum(table[key], cap), edges),
            color=color,
            lw=1.6,
            label=f"$Q_{key[1].upper()}$",
        )
    left.set_xlabel("Q")
    left.legend(loc="best")
    ratio, low, high = (np.clip(table[key], 0.1, 10) for key in ("ratio", "ratio_p05", "ratio_p95"))
    x, depth = stairs(low, edges)
    right.fill_betweenx(
        depth, x, np.repeat(high, 2), color=BLUE, alpha=0.2, lw=0, label="90% of the scatter"
    )
    right.plot(*stairs(ratio, edges), color="k", lw=1.6)
    right.axvline(1, color=GREY, ls="--", lw=1)
    right.set(xscale="log", xlim=(0.1, 10), xlabel="$Q_S / Q_P$", ylim=left.get_ylim())
    plain_log(right.xaxis)
    right.legend(loc="best")


def _total_q(axes: Any, result: Result, found: Appraisal) -> None:
    from .trend_figures import draw_total_q

    draw_total_q(axes, found)


FIGURES: dict[str, tuple[str, Callable[[Any, Result, Appraisal], None], int]] = {
    "bounds": ("Strict bounds", _bounds, 2),
    "resolution": ("Resolution", _resolution, 4),
    "layers": ("How many layers", _layers, 2),
    "force": ("Forced Q", _force, 2),
    "score": ("A given Q model", _score, 2),
    "perturb": ("Other velocity models", _perturb, 2),
    "bootstrap": ("Bootstrap scatter", _bootstrap, 1),
    "seismicity": ("Q and earthquake depths", _seismicity, 2),
    "ratio": ("S against P", _ratio, 2),
    "total_q": ("Total Q against frequency", _total_q, 2),
}
"""Each appraisal's title, its drawing and its number of panels, in the report's order."""


def plot_appraisal(result: Result, appraisal: Appraisal, axes: Any = None) -> Any:
    """The figure of an appraisal. `axes` are two, but one for bootstrap and four for resolution."""
    _, draw, panels = FIGURES[appraisal.name]
    axes = axes_or_new(axes, panels)
    draw(axes, result, appraisal)
    return axes
