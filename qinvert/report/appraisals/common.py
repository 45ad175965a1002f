"""What the words and the drawings of several appraisals share.

Throughout, ``highest_q`` is the Q at which higher values, such as infinity, are drawn.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base import Columns, counted, reciprocal
from ..._wording import rounded, show, show_q_value
from ...appraisal.finding import Appraisal
from ...inversion.result import Result, mesh_of, sampled
from ..legends import legend_above
from ..q_figures import draw_q, q_axis
from ..style import BLUE, stairs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEVEL_FAILS = " The level does not hold for these records."
RUN_LABEL = "paper's method"


def approximations(
    is_linearised: bool, limits_outliers: bool, *, about: str = "the run's Q(z)"
) -> list[str]:
    """Sentences for an appraisal that uses linear least squares where the run does not."""
    sentences = []
    if is_linearised:
        sentences.append(f"For this test, the predicted κ is linearised at {about}.")
    if limits_outliers:
        sentences.append(
            "Outliers are limited as in the Huber fit, so the statistics are approximate."
        )
    return sentences


def unconverged_fits(count: int) -> list[str]:
    return [f"Gauss-Newton did not converge for {count} of these fits."] if count else []


def premise_sentences(
    *,
    is_linearised: bool,
    limits_outliers: bool,
    cell_km: float,
    has_settled: bool,
    frees_station_mean: bool,
    holds_profile: bool,
    raised_error_count: int,
    clustered_by: list[str],
    keeps_wrong_weights: bool,  # always false, and stored as it was released
) -> list[str]:
    """What a stated level rests on, and whatever in this run speaks against that."""
    exact = "the velocity model, the source depths and the kind of ray"
    if holds_profile:
        exact = f"the shallow profile, {exact}"
    sentences = [f"This takes {exact} as exact, and the records' errors as independent."]
    if frees_station_mean:
        sentences.append(
            "The mean of the station terms is taken as unknown, so the data say little about the "
            "loss near the surface."
        )
    else:
        sentences.append("Any loss at the sites counts as part of Q(z).")
    if not has_settled:
        sentences.append(
            f"The answer was still changing on cells of {rounded(cell_km, 2)} km and less, so it "
            "takes Q as uniform within those."
        )
    if is_linearised:
        sentences.append(
            "The predicted κ is linearised at a smooth fit, so the level is approximate."
        )
    if limits_outliers:
        sentences.append("Since the run has Huber's misfit, gross outliers are left out.")
    if raised_error_count:
        sentences.append(
            f"The error of {counted(raised_error_count, 'row')} is far below the rest, and is "
            "raised to the lower quartile for this test."
        )
    if clustered_by:
        sentences.append(
            f"Here the residuals cluster by {' and by '.join(clustered_by)}, so the stated level "
            "does not hold. Use the posterior, which allows for that."
        )
    return sentences


def allowed_q(q_low: float, q_high: float) -> str:
    if math.isinf(q_high):
        return f"Q ≥ {show_q_value(q_low)}" if q_low else "any Q"
    return f"Q = {show_q_value(q_low)} to {show_q_value(q_high)}"


def two_digits(value: float) -> str:
    return show(float(rounded(value, 2)))


def draw_run(ax: Axes, result: Result, highest_q: float) -> None:
    """The run's own Q(z) over whatever is there, and the legend."""
    draw_q(ax, result, highest_q, color="k", lw=1.6, label=RUN_LABEL)
    legend_above(ax)


def draw_predictions(ax: Axes, curve: Columns, **style: Any) -> None:
    """Predicted κ in bins of distance. The dots are not joined, as κ jumps between arrivals."""
    ax.plot(curve["distance_km"], curve["predicted_kappa_s"], "o", ms=3, mew=0, **style)


def rows_with(table: Columns, column: str, value: object) -> Columns:
    """The rows of a table that have one value in a column."""
    rows = table[column] == value
    return {name: values[rows] for name, values in table.items()}


def draw_bands(ax: Axes, result: Result, found: Appraisal) -> None:
    """The middle 50% and 90% of the members in each cell."""
    members = found.table["q_inverse"].reshape(-1, len(result.q_model.top_km))
    levels = np.percentile(members, [5, 25, 75, 95], axis=0)
    # The lowest 1/Q is often near zero, so it does not set the axis.
    highest_q = q_axis(ax, result, levels[1:, sampled(result)])
    edges_km = mesh_of(result).edges_km
    q_p95, q_p75, q_p25, q_p05 = np.where(
        sampled(result), np.minimum(reciprocal(levels), highest_q), np.nan
    )
    for low, high, alpha, label in (
        (q_p05, q_p95, 0.2, "90% of members"),
        (q_p25, q_p75, 0.4, "50%"),
    ):
        low_steps, depth_km = stairs(low, edges_km)
        high_steps, _ = stairs(high, edges_km)
        ax.fill_betweenx(
            depth_km, low_steps, high_steps, color=BLUE, alpha=alpha, lw=0, label=label
        )
    draw_run(ax, result, highest_q)


def label_once(ax: Axes, label: str) -> str | None:
    """A label, unless the panel's legend has it already."""
    _, labels_so_far = ax.get_legend_handles_labels()
    return None if label in labels_so_far else label
