"""What a run's report shows of an appraisal: a title, a short table, and a figure."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._appraisals import APPRAISALS
from .._base import Columns, listing
from .._errors import InputError
from .._wording import show
from ..appraisal.finding import Appraisal
from ..inversion.result import Result
from .style import axes_or_new, both_formats, save_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS_SHOWN = 40
"""About one screen."""
SIZE_BY_PANELS = {1: (4.8, 4.4), 2: (8.4, 4.4), 4: (10, 4.4)}
"""The width and height of a figure, in inches."""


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
    if name not in APPRAISALS:
        raise InputError(
            f"qinvert has no figure for an appraisal named {name!r}, so plot its tables yourself. "
            f"It has figures for {listing(APPRAISALS, len(APPRAISALS))}"
        )
    if not appraisal.tables:
        raise InputError(f"The appraisal {name!r} has no tables to draw. {appraisal.summary}")
    kind = APPRAISALS[name]
    panels = axes_or_new(axes, kind.panels)
    try:
        kind.load_report().draw(panels, result, appraisal)
    except KeyError as error:
        raise InputError(
            f"This appraisal has the name of qinvert's {name!r}, but it lacks the {error} that the "
            "figure needs. Give it another name, and plot its tables yourself"
        ) from None
    return panels


def titles(names: Iterable[str]) -> dict[str, str]:
    """The title of each named appraisal, in the report's order. The user's own come last."""
    given = list(names)
    built_in = {name: kind.title for name, kind in APPRAISALS.items() if name in given}
    return built_in | {name: name for name in given if name not in built_in}


def shown_entry(appraisal: Appraisal) -> dict[str, object]:
    """What result.json keeps of an appraisal for the page, beside its summary."""
    table = next(iter(short_tables(appraisal)), {})
    shown = {
        header: [show(value) for value in islice(column, MOST_ROWS_SHOWN)]
        for header, column in table.items()
    }
    kind = APPRAISALS.get(appraisal.name)
    if kind and hasattr(report := kind.load_report(), "entry"):
        return {"shown": shown, **report.entry(appraisal)}
    return {"shown": shown}


def short_tables(appraisal: Appraisal) -> list[Columns]:
    """Those of its tables that are short enough to print."""
    short = {kind.short_table for kind in APPRAISALS.values()}
    return [table for name, table in appraisal.tables.items() if name in short]


def has_figure(appraisal: Appraisal) -> bool:
    """Whether it has the name of one of qinvert's figures, and tables to draw."""
    return appraisal.name in APPRAISALS and bool(appraisal.tables)


def figure_files(name: str) -> list[str]:
    """The paths within a run that the figure of the named appraisal has, if it is drawn."""
    figures = APPRAISALS[name].captions if name in APPRAISALS else {}
    return [path.as_posix() for figure in figures for path in both_formats(Path(), figure)]


def save_appraisal_figure(result: Result, appraisal: Appraisal, folder: Path) -> None:
    """Draw an appraisal, unless its tables do not fit the figure of its name."""
    kind = APPRAISALS[appraisal.name]
    report, panels = kind.load_report(), kind.panels
    draw: Callable[[Any], object] = partial(plot_appraisal, result, appraisal)
    if appraisal.name == "total_q" and set(appraisal.tables) == {"total_q"}:
        # c was given, so the panel of its fit would stay empty.
        draw, panels = partial(report.draw_q_against_frequency, table=appraisal.table), 1
    # A user may have made or changed the tables, so any column may be absent, or be of another
    # length or type. The drawing fails before a file is written.
    with suppress(AttributeError, LookupError, TypeError, ValueError):
        save_figure(
            draw,
            both_formats(folder, appraisal.name),
            size=SIZE_BY_PANELS[panels],
            grid=(1, panels),
        )
    if hasattr(report, "save_further_figures"):
        report.save_further_figures(appraisal, folder)
