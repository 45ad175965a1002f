"""The best models of a few layers in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._base import Columns, counted
from ..._wording import in_words, show_q_value
from ...appraisal.finding import Appraisal
from ...earth.attenuation import QModel
from ...inversion.result import Result, mesh_of
from ..legends import legend_above
from ..q_figures import ARROW_PLACE, q_axis
from ..run_answer import Answer, Values
from ..run_checks import Agreement, compare_model
from ..sentences import sentence
from ..style import GREY, PALETTE, stairs
from .common import approximations, rows_with

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@sentence
def layers_summary(
    layer_count: int,
    top_km: list[float],
    q: list[float],
    boundary_low_km: list[float],
    boundary_high_km: list[float],
    rival_counts: list[int],
    is_linearised: bool,
    limits_outliers: bool,
) -> str:
    model = ", ".join(
        f"Q = {show_q_value(value)} from {depth_km:g} km"
        for value, depth_km in zip(q, top_km, strict=True)
    )
    sentences = [f"The data support {counted(layer_count, 'layer')}: {model}."]
    boundaries = zip(boundary_low_km, boundary_high_km, strict=True)
    for number, (low_km, high_km) in enumerate(boundaries, 1):
        sentences.append(
            f"Boundary {number} could lie from about {low_km:g} to {high_km:g} km, with other "
            "values of Q."
        )
    if layer_count > 1:
        sentences.append(
            "Such a range is not a confidence interval, since it assumes this number of uniform "
            "layers."
        )
    if rival_counts:
        rivals = " or ".join(counted(count, "layer") for count in rival_counts)
        sentences.append(f"A model of {rivals} is about as likely.")
    sentences += approximations(is_linearised, limits_outliers, about="each layered model")
    return " ".join(sentences)


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    top_km, q = values["top_km"], values["q"]
    layers = [f"{show_q_value(each)} from {top:g} km" for each, top in zip(q, top_km, strict=True)]
    found = f"{len(q)}, with Q = {in_words(layers)}."
    if len(q) == 1:
        found = f"One, with Q = {show_q_value(q[0])}."
    if answer.is_posterior:
        return found, compare_model(QModel.from_q(top_km, q), result, answer)
    rule = (
        "This test agrees if both it and the answer have one Q for all depths, or if neither has."
    )
    has_structure = values["layer_count"] > 1
    return found, Agreement(rule, has_structure == result.structure_required)


def methods(settings: Values) -> str:
    return (
        f"Models of up to {counted(settings['most'], 'layer')} were compared by the Bayesian "
        "information criterion."
    )


def draw(axes: Sequence[Axes], result: Result, found: Appraisal) -> None:
    """The best model of each number of layers on the left, and its criterion on the right."""
    left, right = axes
    table = found.table
    highest_q = q_axis(left, result, table["q_inverse"])
    counts, first_rows = np.unique(table["layers"], return_index=True)
    colors = [PALETTE[count - 1] for count in counts]
    for count, color in zip(counts, colors, strict=True):
        _draw_layered_model(
            left,
            rows_with(table, "layers", count),
            bottom_km=mesh_of(result).edges_km[-1],
            highest_q=highest_q,
            color=color,
        )
    if (table["q"] > highest_q).any():
        left.plot([], [], ">", color=GREY, ms=5, label="Q off the scale")  # only for the legend
    legend_above(left)
    bars = right.bar(counts, table["delta_bic"][first_rows], color=colors)
    right.bar_label(bars, fmt="%.1f")
    right.set(xlabel="Layers", ylabel="Information criterion above the best", xticks=counts)
    right.set_yscale("symlog", linthresh=10)
    right.set_ylim(0, 2 * max(table["delta_bic"].max(), 5))
    right.yaxis.set_major_formatter("{x:g}")


def _draw_layered_model(
    ax: Axes, model: Columns, *, bottom_km: float, highest_q: float, color: str
) -> None:
    label, width = counted(len(model["q"]), "layer"), 1.0
    if model["supported"][0]:
        label, width = f"{label} (supported)", 2.6
    edges_km = np.append(model["top_km"], bottom_km)
    steps = stairs(np.minimum(model["q"], highest_q), edges_km)
    ax.plot(*steps, color=color, lw=width, label=label)
    arrow_km = ((edges_km[:-1] + edges_km[1:]) / 2)[model["q"] > highest_q]
    ax.plot(np.full(len(arrow_km), highest_q * ARROW_PLACE), arrow_km, ">", color=color, ms=5)
