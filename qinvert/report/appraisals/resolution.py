"""Resolution in the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._base import Columns, Floats
from ..._wording import rounded, show_ranges, show_span
from ...appraisal.finding import Appraisal
from ...inversion.result import Result
from ..legends import legend_above
from ..run_answer import Answer, Values
from ..run_checks import GIVES_NO_Q, Agreement
from ..sentences import sentence
from ..style import BLUE, PALETTE, depth_axis, plain_log, stairs
from .common import approximations, label_once, rows_with, two_digits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOUR_PERCENTILE = 99
"""A few well-resolved cells would otherwise leave all other kernels white."""


@sentence
def resolution_summary(
    top_km: list[float],
    bottom_km: list[float],
    width_km: list[float],
    checker_km: float,
    spike_top_km: list[float],
    spike_share: list[float],
    checkerboard_share: float,
    kernels_are_substituted: bool,
    is_linearised: bool,
    limits_outliers: bool,
) -> str:
    widths = ", ".join(
        f"{rounded(width, 2)} km at {where}"
        for width, where in zip(width_km, show_ranges(top_km, bottom_km), strict=True)
    )
    spikes = ", ".join(
        f"{100 * share:.0f}% (at {depth_km:g} km)"
        for share, depth_km in zip(spike_share, spike_top_km, strict=True)
    )
    sentences = [
        f"A cell's Q is an average over about {widths}.",
        "These are median widths of the kernels, which ignore the limit 1/Q ≥ 0.",
        f"With that limit and the run's noise, {checker_km:g}-km spikes come back at {spikes} of "
        f"their height, and a checkerboard at {100 * checkerboard_share:.0f}%.",
    ]
    if kernels_are_substituted:
        sentences.append(
            "A blocky fit has no kernels, so these are the kernels of the first-difference penalty."
        )
    return " ".join(sentences + approximations(is_linearised, limits_outliers))


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    known_km = [width_km for width_km in values["width_km"] if not math.isnan(width_km)]
    if not known_km:
        return "No cell has a kernel.", GIVES_NO_Q
    return f"Over {show_span(two_digits(min(known_km)), two_digits(max(known_km)))} km.", GIVES_NO_Q


def methods(settings: Values) -> str:
    return (
        "Resolution was judged from averaging kernels (Backus & Gilbert 1970), and from the "
        f"recovery of spikes and a checkerboard of {settings['checker_km']:g} km."
    )


def draw(axes: Sequence[Axes], result: Result, found: Appraisal) -> None:
    """The kernels, their widths, the spikes and the checkerboard."""
    kernels, widths, spikes, checkerboard = axes
    table = found.table
    edges_km = np.append(table["top_km"], table["bottom_km"][-1])
    _draw_kernels(kernels, found.tables["resolution_kernels"], edges_km)

    width_km = np.where(np.isfinite(table["width_km"]), table["width_km"], np.nan)
    widths.plot(*stairs(width_km, edges_km), color=BLUE)
    widths.set(xlabel="Kernel width (km)", xscale="log")
    plain_log(widths.xaxis)

    _draw_recovery(spikes, checkerboard, found.tables["resolution_recovery"], edges_km)
    for ax in axes:
        depth_axis(ax, edges_km)


def _draw_kernels(ax: Axes, kernels: Columns, edges_km: Floats) -> None:
    share = kernels["share"].reshape(len(edges_km) - 1, -1)
    limit = float(np.percentile(np.abs(share), COLOUR_PERCENTILE)) or 1.0
    image = ax.pcolormesh(
        edges_km, edges_km, share, cmap="RdBu_r", vmin=-limit, vmax=limit, rasterized=True
    )
    ax.figure.colorbar(image, label="Share in the average", location="bottom", extend="max")
    ax.set_xlabel("Depth averaged (km)")


def _draw_recovery(spikes: Axes, checkerboard: Axes, recovery: Columns, edges_km: Floats) -> None:
    def draw_test(ax: Axes, test: Columns, color: str) -> None:
        true, recovered = 1000 * test["q_inverse_true"], 1000 * test["q_inverse"]
        ax.plot(*stairs(true, edges_km), color=color, ls=":", lw=1, label=label_once(ax, "true"))
        ax.plot(
            *stairs(recovered, edges_km), color=color, lw=1.4, label=label_once(ax, "recovered")
        )

    spike_names = [name for name in dict.fromkeys(recovery["test"]) if name != "checkerboard"]
    for name, color in zip(spike_names, PALETTE, strict=False):
        draw_test(spikes, rows_with(recovery, "test", name), color)
    squares = rows_with(recovery, "test", "checkerboard")
    draw_test(checkerboard, squares, BLUE)
    low, depth_km = stairs(1000 * squares["q_inverse_p10"], edges_km)
    high, _ = stairs(1000 * squares["q_inverse_p90"], edges_km)
    checkerboard.fill_betweenx(
        depth_km, low, high, color=BLUE, alpha=0.15, lw=0, label="80% of trials"
    )
    for ax, title in ((spikes, "Spikes"), (checkerboard, "Checkerboard")):
        ax.set(xlabel="1000 / Q", xlim=(0, None))
        legend_above(ax, title)
