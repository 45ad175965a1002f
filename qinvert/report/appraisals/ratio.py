"""The ratio of the two phases' Q in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._base import reciprocal
from ..._options import DATUM
from ..._wording import in_words, show_ranges
from ...appraisal.finding import Appraisal
from ...inversion.result import Result
from ..legends import legend_above
from ..q_figures import q_axis
from ..run_answer import Answer, Values
from ..run_checks import GIVES_NO_Q, Agreement
from ..sentences import sentence
from ..style import BLUE, DEPTH, GREY, ORANGE, plain_log, stairs
from .common import two_digits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RATIOS_SHOWN = (0.1, 10)
"""A ratio beyond these comes from a Q that is nearly infinite."""


@sentence
def q_ratio_summary(
    top_km: list[float],
    bottom_km: list[float],
    ratio: list[float],
    ratio_p05: list[float],
    ratio_p95: list[float],
) -> str:
    places = show_ranges(top_km, bottom_km)
    ratios = "; ".join(
        f"{_show_ratio(own)} ({_show_ratio(low)} to {_show_ratio(high)}) over {where}"
        for own, low, high, where in zip(ratio, ratio_p05, ratio_p95, places, strict=True)
    )
    return f"Q_S/Q_P is {ratios}. The brackets hold 90% of the bootstrap scatter."


def _show_ratio(ratio: float) -> str:
    return f"{ratio:.2g}".replace("inf", "∞")


@sentence
def q_ratio_datums_differ() -> str:
    return (
        "The two runs measure depth from different datums. Invert both with the same "
        f"{DATUM.typed()}"
    )


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    if not values["ratio"]:
        return "No range has both.", GIVES_NO_Q
    ratios = in_words([two_digits(ratio) for ratio in values["ratio"]])
    return f"Their ratio is {ratios}, from the top down.", GIVES_NO_Q


def draw(axes: Sequence[Axes], result: Result, found: Appraisal) -> None:
    """Both Qs on the left, and their ratio with its scatter on the right."""
    left, right = axes
    table = found.table
    edges_km = np.append(table["top_km"], table["bottom_km"][-1])
    highest_q = q_axis(left, result, reciprocal(table["qs"]), reciprocal(table["qp"]))
    for column, label, color in (("qs", "S waves", BLUE), ("qp", "P waves", ORANGE)):
        shown_q = np.minimum(table[column], highest_q)
        left.plot(*stairs(shown_q, edges_km), color=color, lw=1.6, label=label)
    left.set_xlabel("Q")
    legend_above(left)

    ratio, depth_km = stairs(np.clip(table["ratio"], *RATIOS_SHOWN), edges_km)
    low, _ = stairs(np.clip(table["ratio_p05"], *RATIOS_SHOWN), edges_km)
    high, _ = stairs(np.clip(table["ratio_p95"], *RATIOS_SHOWN), edges_km)
    right.fill_betweenx(
        depth_km, low, high, color=BLUE, alpha=0.2, lw=0, label="90% of the scatter"
    )
    right.plot(ratio, depth_km, color="k", lw=1.6, label="ratio")
    right.axvline(1, color=GREY, ls="--", lw=1)
    right.set(
        xscale="log",
        xlim=RATIOS_SHOWN,
        xlabel="Q of S waves / Q of P waves",
        ylabel=DEPTH,
        ylim=left.get_ylim(),
    )
    plain_log(right.xaxis)
    legend_above(right)
