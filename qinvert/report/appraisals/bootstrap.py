"""The bootstrap in the report."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ..._appraisals import RESAMPLED_BY
from ..._base import counted
from ..._wording import show_q_value, show_ranges, show_span
from ...appraisal.finding import Appraisal
from ...inversion.result import Result
from ..run_answer import Answer, Values
from ..run_checks import Agreement, compare, intervals_of
from ..sentences import sentence
from .common import draw_bands, two_digits, unconverged_fits

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@sentence
def bootstrap_summary(
    members: int,
    by: str,
    top_km: list[float],
    bottom_km: list[float],
    q_p05: list[float],
    q_p95: list[float],
    unconverged_count: int,
) -> str:
    spans = "; ".join(
        f"{show_q_value(low)} to {show_q_value(high)} over {where}"
        for low, high, where in zip(q_p05, q_p95, show_ranges(top_km, bottom_km), strict=True)
    )
    sentences = [
        f"In 90% of {members} resamplings by {by}, Q is {spans}.",
        "This shows scatter. It is not a confidence interval, since it leaves out the bias of the "
        "penalty.",
    ]
    return " ".join(sentences + unconverged_fits(unconverged_count))


@sentence
def bootstrap_has_one_group(by: str) -> str:
    by_row = RESAMPLED_BY.typed("row")
    return f"The run has a single {by}, so resample by something else, such as {by_row}"


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    scatter = intervals_of(values, low="q_p05", high="q_p95")
    factors = [each.high / each.low if each.low else math.inf for each in scatter]
    span = show_span(two_digits(min(factors)), two_digits(max(factors)))
    found = f"Its scatter spans a factor of {span}. That is not an error bar."
    if answer.is_posterior:
        return found, compare(scatter, result, answer)
    rule = "This test is not compared, because it is the scatter of the answer itself."
    return found, Agreement(rule)


def methods(settings: Values) -> str:
    resamplings = counted(settings["members"], "resampling")
    return f"The scatter of the penalised fit was found from {resamplings} by {settings['by']}."


def draw(ax: Axes, result: Result, found: Appraisal) -> None:
    """The scatter of Q(z)."""
    draw_bands(ax, result, found)
