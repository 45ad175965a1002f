"""Q(z) beside the depths of earthquakes in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..._wording import in_words, show_q_value
from ...appraisal.finding import Appraisal
from ...inversion.result import Result, mesh_of
from ..q_figures import q_axis
from ..run_answer import Answer, Values
from ..run_checks import GIVES_NO_Q, Agreement
from ..sentences import sentence
from ..style import BLUE, DEPTH
from .common import draw_run

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@sentence
def seismicity_summary(
    count: int,
    counted: str,
    has_zone: bool,
    zone_top_km: float,
    zone_bottom_km: float,
    zone_share: float,
    q_above: float | None,
    q_within: float | None,
    q_below: float | None,
) -> str:
    if not has_zone:
        return (
            f"The sources are at {zone_top_km:g} km, so they show no seismogenic zone to compare "
            "with."
        )
    text = (
        f"The zone from {zone_top_km:.3g} to {zone_bottom_km:.3g} km holds {zone_share:.0%} of "
        f"the {count} {counted}."
    )
    places = {"above it": q_above, "within it": q_within, "below it": q_below}
    means = ", ".join(f"{show_q_value(q)} {place}" for place, q in places.items() if q is not None)
    return f"{text} Q is {means}." if means else text


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    if not values["has_zone"]:
        return "The sources are at one depth, so this cannot be told.", GIVES_NO_Q
    places = {"above": values["q_above"], "among": values["q_within"], "below": values["q_below"]}
    means = [f"{show_q_value(q)} {place} them" for place, q in places.items() if q is not None]
    return f"Q is {in_words(means)}." if means else "No ray samples their depths.", GIVES_NO_Q


def draw(axes: Sequence[Axes], result: Result, found: Appraisal) -> None:
    """Q(z) on the left, and the count of sources in each cell on the right."""
    left, right = axes
    draw_run(left, result, q_axis(left, result))
    edges_km = mesh_of(result).edges_km
    right.stairs(
        found.table["count"], edges_km, orientation="horizontal", fill=True, color=BLUE, alpha=0.6
    )
    right.set(
        xlabel="Number of sources in the cell", ylabel=DEPTH, ylim=(edges_km[-1], edges_km[0])
    )
    right.locator_params(axis="x", integer=True)
