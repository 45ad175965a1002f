"""Total Q against frequency in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._appraisals import FREE_STATIONS, SAME_SOURCE, SCATTERING_C
from ..._base import Columns
from ..._wording import in_words, show_q_value, show_range, show_ranges
from ...appraisal.finding import Appraisal
from ...inversion.result import Result
from ..legends import legend_above
from ..run_answer import Answer, Values
from ..run_checks import GIVES_NO_Q, Agreement
from ..sentences import option, sentence
from ..sentences.trend import scatter_parts
from ..style import BLUE, FREQUENCY, GREY, PALETTE, plain_log, thinned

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
    """The decay of A0 on the left, if c was fitted, and total Q against frequency on the right."""
    left, right = axes
    if "total_q_a0" in found.tables:
        _draw_level_decay(left, found.tables["total_q_a0"])
    else:
        left.set_visible(False)
    draw_q_against_frequency(right, found.table)


def _draw_level_decay(ax: Axes, points: Columns) -> None:
    rows = thinned(len(points["fitted"]))
    distance_km = points["hypocentral_km"][rows]
    ax.plot(distance_km, points["log_a0_r"][rows], "o", ms=3.5, mfc="none", mec=GREY)
    ax.plot(distance_km, points["fitted"][rows], color=BLUE)
    ax.set(xlabel="Hypocentral distance R (km)", ylabel="ln(A₀ × R in km), less its terms")


def draw_q_against_frequency(ax: Axes, table: Columns) -> None:
    frequency_hz = table["frequency_hz"]
    for color, top_km in zip(PALETTE, np.unique(table["top_km"]), strict=False):
        rows = table["top_km"] == top_km
        label = show_range(top_km, table["bottom_km"][rows][0])
        ax.loglog(frequency_hz[rows], table["q"][rows], color=color, label=label)
    if np.isfinite(table["q_d"]).all():
        rows = table["top_km"] == table["top_km"][0]  # Q_d is the same in every depth range
        ax.loglog(frequency_hz[rows], table["q_d"][rows], color=GREY, ls="--", label="f / c alone")
    ax.set(xlabel=FREQUENCY, ylabel="Total Q")
    plain_log(ax.xaxis)
    plain_log(ax.yaxis)
    legend_above(ax)
