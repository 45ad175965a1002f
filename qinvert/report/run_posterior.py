"""What a run's folder and the terminal show of a posterior, which leads both."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._base import reciprocal
from .._notes import Note
from .._wording import rounded, show_range
from ..appraisal.posterior import Posterior
from ..io.tables.writing import table_rows
from . import posterior_figures
from .style import both_formats, save_figure

CHECKS_FIGURE, MAP_FIGURE = "posterior_checks", "kappa0_map"
CAPTIONS = {
    "posterior": "Left: Q against depth. Right: the vertical t* to the bottom of each range.",
    CHECKS_FIGURE: "Predicted against observed κ, and what the crust and the sites leave of it. "
    "A trend is something that Q(z) does not explain.",
    MAP_FIGURE: "The median κ0 of each station.",
}
CAPTION_WITH_STATIONS = "Left: Q against depth. Right: the κ0 of each station."
MOST_STATIONS_SHOWN = 60
"""A longer table would bury the sections below it. kappa0.csv has them all."""


def _answer_table(posterior: Posterior) -> dict[str, list[str]]:
    """The table to quote, rounded for reading."""
    percent = f"{100 * posterior.level:g}%"
    q_ends = zip(posterior.q_low, posterior.q_high, strict=True)
    t_star_ends = zip(posterior.t_star_low_s, posterior.t_star_high_s, strict=True)
    return {
        "depth": list(map(show_range, posterior.top_km, posterior.bottom_km)),
        "q": [rounded(q) for q in posterior.q],
        f"{percent} interval": [f"{rounded(a)} to {rounded(b)}" for a, b in q_ends],
        "t_star_s": [f"{t_star:.4f}" for t_star in posterior.t_star_s],
        f"{percent} interval_s": [f"{low:.4f} to {high:.4f}" for low, high in t_star_ends],
    }


def _sentences_beside_table(posterior: Posterior) -> list[Note]:
    """The findings, apart from the one that the table repeats."""
    return [note for note in posterior.findings if note.code != "posterior_q"]


def _convergence(posterior: Posterior) -> Note:
    return Note(
        "posterior_convergence",
        r_hat=posterior.r_hat,
        effective_draws=posterior.effective_draws,
        draws=len(posterior.site_draws_s),
    )


def manifest_entry(posterior: Posterior) -> dict[str, Any]:
    """What result.json keeps, so that the page can be written again without the posterior."""
    kappa0 = posterior.tables["kappa0"]
    stations = {name: values[:MOST_STATIONS_SHOWN] for name, values in kappa0.items()}
    for name in ("kappa0_s", "kappa0_low_s", "kappa0_high_s"):
        stations[name] = np.array([f"{value:.4f}" for value in stations[name]])
    numbers = (
        *("kappa0_s", "kappa0_low_s", "kappa0_high_s", "site_s", "site_low_s", "site_high_s"),
        *("station_sd_s", "event_sd_s", "row_sd_s", "r_hat", "effective_draws", "unmoved_km"),
    )
    ranges = {
        "top_km": posterior.top_km,
        "bottom_km": posterior.bottom_km,
        "q_inverse_low": reciprocal(posterior.q_high),
        "q_inverse": reciprocal(posterior.q),
        "q_inverse_high": reciprocal(posterior.q_low),
        "t_star_low_s": posterior.t_star_low_s,
        "t_star_high_s": posterior.t_star_high_s,
    }
    return {name: getattr(posterior, name) for name in numbers} | {
        "draw_count": len(posterior.site_draws_s),
        "ranges": table_rows(ranges),
        "shown": _answer_table(posterior),
        "shown_stations": stations if len(kappa0["station"]) else {},
        "stations_heading": Note(
            "posterior_stations_heading",
            level=posterior.level,
            depth_km=posterior.kappa0_depth_km,
            shown=len(stations["station"]),
            count=len(kappa0["station"]),
        ),
        "findings": _sentences_beside_table(posterior),
        "convergence": _convergence(posterior),
        "assumptions": posterior.assumptions,
        "warnings": posterior.warnings,
    }


def save_further_figures(posterior: Posterior, folder: Path) -> None:
    """The checks, and the map if the stations have coordinates."""
    rows = 1 if len(posterior_figures.residual_panels(posterior)) < 2 else 2
    save_figure(
        partial(posterior_figures.draw_checks, posterior=posterior),
        both_formats(folder, CHECKS_FIGURE),
        size=(8.4, 3.2 * rows),
        grid=(rows, 2),
    )
    stations = posterior_figures.mapped_stations(posterior)
    if stations is not None:
        save_figure(
            partial(posterior_figures.draw_map, stations=stations),
            both_formats(folder, MAP_FIGURE),
            size=(5.6, 4.6),
        )
