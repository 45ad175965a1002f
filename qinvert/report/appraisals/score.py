"""A given Q model in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base import reciprocal
from ...appraisal.finding import Appraisal
from ...inversion.result import Result, mesh_of
from ..fit_figures import draw_observed
from ..legends import legend_above
from ..q_figures import q_axis
from ..run_answer import Answer, Values
from ..run_checks import GIVES_NO_Q, Agreement
from ..sentences import sentence
from ..style import ORANGE, stairs
from .common import draw_predictions, draw_run, premise_sentences

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@sentence
def score_summary(
    rms_s: float,
    run_rms_s: float,
    delta_chi2: float,
    delta_chi2_limit: float,
    significance_level: float,
    rejected: bool,
    remarks: Sequence[str] = (),
    **premises: Any,
) -> str:
    verdict = "reject" if rejected else "do not reject"
    finding = (
        f"The given Q model leaves {rms_s:.3g} s rms, against {run_rms_s:.3g} s for the run. "
        f"Its χ² is {delta_chi2:.3g} above the best possible, and {delta_chi2_limit:.3g} is "
        f"allowed at the {significance_level:.0%} level, so the data {verdict} it."
    )
    return " ".join([finding, *remarks, *premise_sentences(**premises)])


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    verdict = "No, the data reject it" if values["rejected"] else "Yes"
    misfits = f"{values['rms_s']:.3g} s rms, against {values['run_rms_s']:.3g} s"
    return f"{verdict}: it leaves {misfits}.", GIVES_NO_Q


def draw(axes: Sequence[Axes], result: Result, found: Appraisal) -> None:
    """The given Q(z) on the left, and the κ that it predicts on the right."""
    left, right = axes
    given, curve = found.tables["score_model"], found.tables["score_curve"]
    highest_q = q_axis(left, result, given["q_inverse"])
    # The first cell has no top and the last no bottom, so they reach to the ends of the axis.
    top_km, bottom_km = mesh_of(result).edges_km[[0, -1]]
    edges_km = np.array([top_km, *given["top_km"][1:], max(bottom_km, given["top_km"][-1])])
    shown_q = np.minimum(reciprocal(given["q_inverse"]), highest_q)
    left.plot(*stairs(shown_q, edges_km), color=ORANGE, lw=2, label="given")
    draw_run(left, result, highest_q)
    draw_observed(right, result)
    draw_predictions(right, curve, color=ORANGE, label="predicted by the given model")
    legend_above(right)
