"""Total Q against frequency in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..._appraisals import FREE_STATIONS, SAME_SOURCE, SCATTERING_C
from ..._wording import in_words, show_q_value, show_ranges
from ...appraisal.finding import Appraisal
from ...inversion.result import Result
from ..run_answer import Answer, Values
from ..run_checks import (
    GIVES_NO_Q,
    Agreement,
)
from ..sentences import option, sentence
from ..sentences.trend import scatter_parts
from ..trend_figures import draw_total_q

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@sentence
def total_q_summary(
    c_hz: float,
    c_error_hz: float | None,
    c_is_significant: bool | None,
    velocity_km_s: float | None,
    top_km: list[float],
    bottom_km: list[float],
    frequency_hz: float,
    q: list[float],
    station_sd: float | None = None,
    event_sd: float | None = None,
    record_sd: float | None = None,
) -> str:
    if c_error_hz is None:
        sentences = [f"c = {c_hz:g} Hz is given."]
    else:
        sentences = [
            f"A0 against distance gives c = {c_hz:.3g} ± {c_error_hz:.2g} Hz at "
            f"{velocity_km_s:g} km/s, where ± 1.96 errors is a 95% interval."
        ]
        if c_hz < 0:
            sentences.append("That is below zero, so Q_d is left out.")
        elif not c_is_significant:
            sentences.append("That is not clearly above zero.")
    if record_sd is not None:
        sentences.append(f"ln A0 scatters by {scatter_parts(station_sd, event_sd, record_sd)}.")
    totals = ", ".join(
        f"{show_q_value(value)} over {where}"
        for value, where in zip(q, show_ranges(top_km, bottom_km), strict=True)
    )
    sentences += [
        f"Total Q at {frequency_hz:g} Hz is {totals}.",
        "c comes from the depths that rays run along, so for the shallow crust it is assumed.",
    ]
    return " ".join(sentences)


@sentence
def total_q_needs_a0() -> str:
    return (
        "c cannot be estimated, because the run's table has no a0 column. Give its value with "
        f"{SCATTERING_C.typed(...)}"
    )


@sentence
def total_q_needs_events(table: str) -> str:
    return (
        f"c cannot be estimated, because A0 scales with the source and {table} has no event "
        f"column. If the sources are alike, give {SAME_SOURCE.typed(True)}"
    )


@sentence
def total_q_needs_calibration() -> str:
    return (
        "c cannot be estimated, because A0 is uncalibrated and so cannot be compared between "
        f"stations. Give {FREE_STATIONS.typed(True)}, or measure with "
        f"instrument responses or with {option('unit=...', '--unit')}"
    )


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    totals = in_words([show_q_value(q) for q in values["q"]])
    return f"At {values['frequency_hz']:g} Hz it is {totals}, from the top down.", GIVES_NO_Q


def draw(axes: Sequence[Axes], result: Result, found: Appraisal) -> None:
    """The fit of A0 on the left, and total Q against frequency on the right."""
    draw_total_q(axes, found)
