"""Strict bounds in the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._wording import show_q_value, show_range, show_ranges
from ...appraisal.finding import Appraisal
from ...inversion.result import Result, mesh_of
from ..q_figures import ARROW_PLACE, q_axis
from ..run_answer import Answer, Interval, Values, level_holds
from ..run_checks import Agreement, compare, intervals_of
from ..sentences import sentence
from ..style import BLUE, ORANGE, depth_axis, few_x_ticks
from .common import LEVEL_FAILS, allowed_q, draw_run, label_once, premise_sentences

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BOX: dict[str, Any] = {"facecolor": (BLUE, 0.2), "edgecolor": BLUE, "lw": 0.8}
OVERLAPPING_BOX: dict[str, Any] = {"facecolor": "none", "edgecolor": ORANGE, "lw": 1.4, "ls": "--"}
"""For a range that overlaps earlier ones, which must stay visible."""
T_STAR_MARGIN = 1.15
LEAST_T_STAR_S = 1e-4
"""The t* axis needs a length even if no bound is finite."""


@sentence
def bounds_summary(
    confidence: float,
    top_km: list[float],
    bottom_km: list[float],
    q_low: list[float],
    q_high: list[float],
    t_star_low_s: list[float],
    t_star_high_s: list[float],
    sigma_s: float,
    sigma_from: str,
    scatter_over_errors: float | None,
    record_count: int,
    **premises: Any,
) -> str:
    parts = []
    for index, where in enumerate(show_ranges(top_km, bottom_km)):
        if q_low[index] == 0:
            parts.append(f"{where} is unbounded, since the data do not limit the loss in all of it")
            continue
        q = f"{show_q_value(q_low[index])} to {show_q_value(q_high[index])}"
        if math.isinf(q_high[index]):
            q = f"at least {show_q_value(q_low[index])}"
        t_star = f"{t_star_low_s[index]:.2g} to {t_star_high_s[index]:.2g} s"
        parts.append(f"Q over {where} is {q} (vertical t* {t_star})")
    sentences = [
        f"With {100 * confidence:g}% confidence, for all ranges at once: {'; '.join(parts)}."
    ]
    if scatter_over_errors is not None:
        sentences.append(
            "No Q model fits within the table's errors: the scatter is "
            f"{scatter_over_errors:.2g} times as large, and is used instead."
        )
    if sigma_from == "table":
        sentences.append("σ is the table's own.")
    else:
        sentences.append(
            f"σ is estimated from the scatter of {record_count} records, at {sigma_s:.2g} s."
        )
    return " ".join(sentences + premise_sentences(**premises))


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    bounds = intervals_of(values, low="q_low", high="q_high")
    ends_s = zip(bounds, values["t_star_low_s"], values["t_star_high_s"], strict=True)
    t_star = [Interval(each.top_km, each.bottom_km, low, high) for each, low, high in ends_s]
    return _tightest(values), compare(bounds, result, answer, t_star=t_star)


def _tightest(values: Values) -> str:
    q_low, q_high = values["q_low"], values["q_high"]
    bounded = [index for index, low in enumerate(q_low) if low > 0]
    if not bounded:
        return "The data do not limit the loss in these ranges."
    best = min(bounded, key=lambda index: q_high[index] / q_low[index])
    where = show_range(values["top_km"][best], values["bottom_km"][best])
    text = (
        f"The tightest {100 * values['confidence']:g}% bound is "
        f"{allowed_q(q_low[best], q_high[best])}, over {where}."
    )
    return text if level_holds(values) else text + LEVEL_FAILS


def methods(settings: Values) -> str:
    return (
        f"Strict {100 * settings['confidence']:g}% bounds on the mean 1/Q of depth ranges were "
        "found without the penalty (after Stark et al. 1986)."
    )


def draw(axes: Sequence[Axes], result: Result, found: Appraisal) -> None:
    """A box for each range, in Q on the left and in t* on the right."""
    left, right = axes
    table = found.table
    highest_q = q_axis(left, result, table["q_inverse_low"], table["q_inverse_high"])
    lowest_q = left.get_xlim()[0]
    largest_finite_s = np.nan_to_num(table["t_star_high_s"], posinf=0).max()
    axis_end_s = T_STAR_MARGIN * max(largest_finite_s, LEAST_T_STAR_S)
    for row, depths_km in enumerate(zip(table["top_km"], table["bottom_km"], strict=True)):
        overlaps = (depths_km[0] < table["bottom_km"][:row]).any()
        style = OVERLAPPING_BOX if overlaps else BOX
        q_low, q_high = table["q_low"][row], table["q_high"][row]
        label = "joined ranges" if overlaps else "bounds on the mean"
        left.fill_betweenx(
            depths_km,
            max(q_low, lowest_q),
            min(q_high, highest_q),
            label=label_once(left, label),
            **style,
        )
        if q_high > highest_q:
            _draw_arrow(left, highest_q * ARROW_PLACE, depths_km, marker=">")
        if q_low < lowest_q:
            _draw_arrow(left, lowest_q * ARROW_PLACE, depths_km, marker="<")
        t_star_high_s = min(table["t_star_high_s"][row], axis_end_s)
        right.fill_betweenx(depths_km, table["t_star_low_s"][row], t_star_high_s, **style)
    edges_km = mesh_of(result).edges_km
    shown_km = [
        min(edges_km[0], table["top_km"].min()),
        max(edges_km[-1], table["bottom_km"].max()),
    ]
    for ax in axes:
        depth_axis(ax, shown_km)
    right.set(xlabel="Vertical t* of the range (s)", xlim=(0, axis_end_s))
    few_x_ticks(right)
    draw_run(left, result, highest_q)


def _draw_arrow(ax: Axes, q: float, depths_km: tuple[float, float], *, marker: str) -> None:
    ax.plot(q, np.mean(depths_km), marker, color=BLUE, ms=6, label=label_once(ax, "open side"))
