"""A forced Q in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base import Floats
from ..._wording import show_q_value, show_range
from ...appraisal.finding import Appraisal
from ...inversion.result import Result, survey_of
from ...rays.first import trace
from ..fit_figures import draw_observed
from ..legends import legend_above
from ..run_answer import Answer, Interval, Values, level_holds
from ..run_checks import GIVES_NO_Q, Agreement, compare, intervals_of, with_same_range
from ..sentences import sentence
from ..style import GREY, ORANGE, plain_log
from .common import (
    LEVEL_FAILS,
    RUN_LABEL,
    allowed_q,
    draw_predictions,
    premise_sentences,
    rows_with,
    unconverged_fits,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INFINITY_PLACE = 3
"""An infinite Q is drawn at this multiple of the largest finite one."""
LAST_COLOUR = 0.92
"""The end of the colour map is too pale to see on white."""


@sentence
def force_summary(
    top_km: float,
    bottom_km: float,
    q_low: float,
    q_high: float,
    significance_level: float,
    delta_chi2_limit: float,
    q_below: float | None,
    contrast_is_resolved: bool | None,
    unconverged_count: int,
    uniform_q_fits: bool,
    **premises: Any,
) -> str:
    sentences = [
        f"The data allow a uniform Q of {show_q_value(q_low)} to {show_q_value(q_high)} over "
        f"{show_range(top_km, bottom_km)}, with Q free at all other depths.",
        f"Other values fit worse at the {significance_level:.0%} level (Δχ² above "
        f"{delta_chi2_limit:.3g}).",
    ]
    if uniform_q_fits:
        sentences.append("If Q varies within the range, its mean may lie outside: see the bounds.")
    else:
        sentences.append(
            "But a Q that varies within the range fits far better than any of these, so use the "
            "bounds on its mean instead."
        )
    if q_below is not None:
        verdict = "is resolved" if contrast_is_resolved else "is not resolved"
        sentences.append(
            f"The contrast with the Q of {show_q_value(q_below)} below this range {verdict}."
        )
    sentences += premise_sentences(**premises)
    return " ".join(sentences + unconverged_fits(unconverged_count))


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    (allowed,) = intervals_of(values, low="q_low", high="q_high")
    top_km, bottom_km, low, high = allowed
    where = show_range(top_km, bottom_km)
    if not values["uniform_q_fits"]:
        return f"No uniform Q fits over {where}.", GIVES_NO_Q
    found = f"The data allow {allowed_q(values['q_low'], values['q_high'])} over {where}."
    if not level_holds(values):
        found += LEVEL_FAILS
    t_star = []
    if with_same_range(allowed, answer.t_star):
        vertical = trace(result.model, 0.0, bottom_km, top_km, phase=survey_of(result).phase)
        time_s = float(vertical.time_s[0])
        t_star.append(Interval(top_km, bottom_km, low * time_s, high * time_s))
    return found, compare([allowed], result, answer, t_star=t_star)


def methods(settings: Values) -> str:
    where = show_range(settings["top_km"], settings["bottom_km"])
    return f"Q over {where} was also forced to other values, with the rest free."


def draw(axes: Sequence[Axes], result: Result, found: Appraisal) -> None:
    """The misfit against the forced Q on the left, and the κ that each predicts on the right."""
    from matplotlib import colormaps

    left, right = axes
    forced_q = found.table["forced_q"]
    colors = colormaps["viridis"](np.linspace(0, LAST_COLOUR, len(forced_q)))
    _draw_misfits(left, result, found, colors)
    draw_observed(right, result)
    right.lines[-1].set_alpha(0.5)
    for q, color in zip(forced_q, colors, strict=True):
        curve = rows_with(found.tables["force_curves"], "forced_q", q)
        draw_predictions(right, curve, color=color)
    legend_above(right, "Dots: predicted κ, in the colours of the left panel")


def _draw_misfits(ax: Axes, result: Result, found: Appraisal, colors: Floats) -> None:
    forced_q, rms_s, rejected = (found.table[name] for name in ("forced_q", "rms_s", "rejected"))
    finite = np.isfinite(forced_q)
    shown_q = np.where(finite, forced_q, INFINITY_PLACE * forced_q[finite].max(initial=1))
    ax.plot(shown_q[finite], rms_s[finite], color="0.7", lw=1, zorder=1)
    ax.scatter(shown_q, rms_s, c=colors, s=36, zorder=2)
    if rejected.any():
        label = "rejected at 5%"
        ax.plot(shown_q[rejected], rms_s[rejected], "x", color=ORANGE, ms=10, mew=0.9, label=label)
    if not finite.all():
        place = shown_q[-1], rms_s[-1]
        ax.annotate("Q = ∞", place, xytext=(0, 9), textcoords="offset points", ha="center")
    ax.axhline(result.rms_s, color=GREY, ls="--", lw=1, label=RUN_LABEL)
    where = f"{found.settings['top_km']:g} to {found.settings['bottom_km']:g} km"
    ax.set(xscale="log", xlabel=f"Q forced from {where}", ylabel="Rms misfit (s)")
    ax.margins(0.1, 0.14)
    plain_log(ax.xaxis)
    legend_above(ax)
