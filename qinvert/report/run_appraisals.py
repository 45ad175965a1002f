"""What a run's report shows of an appraisal: a title, a short table, and a figure."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from .._wording import show
from ..appraisal.finding import Appraisal
from ..appraisal.posterior import Posterior
from ..inversion.result import Result
from . import run_posterior
from .appraisal_figures import FIGURES, plot_appraisal
from .style import both_formats, save_figure
from .trend_figures import draw_q_against_frequency

SHORT_TABLES = {"bounds", "force", "layers", "perturb_features"}
"""The tables that are short enough to print, in the report and in the terminal."""
MOST_ROWS_SHOWN = 40
"""About one screen."""
SIZE_BY_PANELS = {1: (4.8, 4.4), 2: (8.4, 4.4), 4: (10, 4.4)}
"""The width and height of a figure, in inches."""
CAPTIONS = {
    **run_posterior.CAPTIONS,
    "bounds": "Every model that fits has its mean within each box.",
    "resolution": "A row of the first panel shows which depths a cell's value averages. The "
    "recovery tests show the median of the models that come back.",
    "layers": "The best model for each number of layers. The data support the one with the least "
    "criterion.",
    "force": "Misfit at the run's weight against the forced Q, and the κ that each predicts.",
    "perturb": "Changed velocities, and the spread of the Q(z) found through them.",
    "score": "The given Q(z), and the κ that it predicts.",
    "bootstrap": "The spread of the Q(z) found from resampled data.",
    "seismicity": "Q(z), and the number of sources at each depth.",
    "ratio": "The Q of both phases, and their ratio.",
    "total_q": "Total Q against frequency, for each depth range.",
}


def titles(names: Iterable[str]) -> dict[str, str]:
    """The title of each named appraisal, in the report's order. The user's own come last."""
    given = list(names)
    built_in = {name: title for name, (title, _, _) in FIGURES.items() if name in given}
    return built_in | {name: name for name in given if name not in built_in}


def shown_entry(appraisal: Appraisal) -> dict[str, object]:
    """What result.json keeps of an appraisal for the page, beside its summary."""
    if isinstance(appraisal, Posterior):
        return run_posterior.manifest_entry(appraisal)
    return {"shown": _shown_table(appraisal)}


def _shown_table(appraisal: Appraisal) -> dict[str, list[str]]:
    """The appraisal's short table, if it has one, rounded for reading."""
    for name, table in appraisal.tables.items():
        if name in SHORT_TABLES:
            return {
                header: [show(value) for value in islice(column, MOST_ROWS_SHOWN)]
                for header, column in table.items()
            }
    return {}


def has_figure(appraisal: Appraisal) -> bool:
    """Whether it has the name of one of qinvert's figures, and tables to draw."""
    return appraisal.name in FIGURES and bool(appraisal.tables)


def figure_files(name: str) -> list[str]:
    """The paths within a run that the figure of the named appraisal has, if it is drawn."""
    if name not in FIGURES:
        return []
    figures = run_posterior.CAPTIONS if name == "posterior" else [name]
    return [path.as_posix() for figure in figures for path in both_formats(Path(), figure)]


def save_appraisal_figure(result: Result, appraisal: Appraisal, folder: Path) -> None:
    """Draw an appraisal, unless its tables do not fit the figure of its name."""
    _, _, panels = FIGURES[appraisal.name]
    draw: Callable[[Any], object] = partial(plot_appraisal, result, appraisal)
    if appraisal.name == "total_q" and set(appraisal.tables) == {"total_q"}:
        # c was given, so the panel of its fit would stay empty.
        draw, panels = partial(draw_q_against_frequency, table=appraisal.table), 1
    # A user may have made or changed the tables, so any column may be absent, or be of another
    # length or type. The drawing fails before a file is written.
    with suppress(AttributeError, LookupError, TypeError, ValueError):
        save_figure(
            draw,
            both_formats(folder, appraisal.name),
            size=SIZE_BY_PANELS[panels],
            grid=(1, panels),
        )
    if isinstance(appraisal, Posterior):
        run_posterior.save_further_figures(appraisal, folder)
