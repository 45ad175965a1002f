"""One figure for each appraisal. The drawings are in `appraisal_panels`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import listing
from .._errors import InputError
from ..appraisal.finding import Appraisal
from ..inversion.result import Result
from .appraisal_panels import comparisons, ensembles, limits, models
from .posterior_figures import draw_posterior
from .style import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class AppraisalFigure(NamedTuple):
    """A figure's title, its drawing, and its number of panels.

    The drawing takes the axes of a single panel, or a sequence of axes for more.
    """

    title: str
    draw: Callable[[Any, Result, Appraisal], None]
    panels: int


FIGURES = {
    "posterior": AppraisalFigure("The posterior", draw_posterior, panels=2),
    "bounds": AppraisalFigure("Strict bounds", limits.draw_bounds, panels=2),
    "resolution": AppraisalFigure("Resolution", limits.draw_resolution, panels=4),
    "layers": AppraisalFigure("How many layers", models.draw_layers, panels=2),
    "force": AppraisalFigure("Forced Q", models.draw_force, panels=2),
    "score": AppraisalFigure("A given Q model", models.draw_score, panels=2),
    "perturb": AppraisalFigure("Other velocity models", ensembles.draw_perturbation, panels=2),
    "bootstrap": AppraisalFigure("Bootstrap scatter", ensembles.draw_bootstrap, panels=1),
    "seismicity": AppraisalFigure("Q and earthquake depths", comparisons.draw_sources, panels=2),
    "ratio": AppraisalFigure("S against P", comparisons.draw_ratio, panels=2),
    "total_q": AppraisalFigure("Total Q against frequency", comparisons.draw_total, panels=2),
}
"""By the appraisal's name, in the order of the report."""


def plot_appraisal(
    result: Result,
    appraisal: Appraisal,
    axes: Axes | Sequence[Axes] | NDArray[np.object_] | None = None,
) -> Axes | Sequence[Axes] | NDArray[np.object_]:
    """Draw the figure of an appraisal.

    Parameters
    ----------
    result : Result
        The result that was appraised.
    appraisal : Appraisal
        What one of qinvert's appraisals returned.
    axes : matplotlib.axes.Axes or sequence of them, optional
        Where to draw: one panel for `bootstrap`, four for `resolution`, and two for the others.
        The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes or sequence of them
        The axes that were drawn on.

    Raises
    ------
    InputError
        If qinvert has no figure for the appraisal's name and tables, or it could not be made.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> left, right = qinvert.plot_appraisal(result, qinvert.layers(result))
    >>> right.get_xlabel()
    'Layers'
    """
    name = appraisal.name
    if name not in FIGURES:
        raise InputError(
            f"qinvert has no figure for an appraisal named {name!r}, so plot its tables yourself. "
            f"It has figures for {listing(FIGURES, len(FIGURES))}"
        )
    if not appraisal.tables:
        raise InputError(f"The appraisal {name!r} has no tables to draw. {appraisal.summary}")
    figure = FIGURES[name]
    panels = axes_or_new(axes, figure.panels)
    try:
        figure.draw(panels, result, appraisal)
    except KeyError as error:
        raise InputError(
            f"This appraisal has the name of qinvert's {name!r}, but it lacks the {error} that the "
            "figure needs. Give it another name, and plot its tables yourself"
        ) from None
    return panels
