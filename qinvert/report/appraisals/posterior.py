"""The posterior in the report, which it leads. Its drawings are in `posterior_figures`.

It has no row in the table of tests, since it is what the tests are compared with.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base import reciprocal
from ..._notes import Note
from ..._wording import rounded, show_range
from ...appraisal.finding import Appraisal
from ...appraisal.posterior import Posterior
from ...io.tables.writing import table_rows
from .. import posterior_figures
from ..run_answer import Values
from ..style import (
    both_formats,
    save_figure,
)

if TYPE_CHECKING:
    pass

CHECKS_FIGURE, MAP_FIGURE = "posterior_checks", "kappa0_map"
CAPTION_WITH_STATIONS = "Left: Q against depth. Right: the κ0 of each station."
IN_THE_ANSWER = ("posterior_q", "posterior_not_quotable")
MOST_STATIONS_SHOWN = 60
"""A longer table would bury the sections below it. kappa0.csv has them all."""

draw = posterior_figures.draw_posterior


def entry(posterior: Appraisal) -> dict[str, Any]:
    """What result.json keeps, so that the page can be written again without the posterior."""
    if not isinstance(posterior, Posterior):  # it failed, or is a user's own of that name
        return {}
    kappa0 = posterior.tables["kappa0"]
    stations = {name: values[:MOST_STATIONS_SHOWN] for name, values in kappa0.items()}
    for name in ("kappa0_s", "kappa0_low_s", "kappa0_high_s"):
        stations[name] = np.array([f"{value:.4f}" for value in stations[name]])
    numbers = (
        *("kappa0_s", "kappa0_low_s", "kappa0_high_s", "site_s", "site_low_s", "site_high_s"),
        *("station_sd_s", "event_sd_s", "row_sd_s", "r_hat", "effective_draws", "unmoved_km"),
        *("quotable", "spoilt", "held_out_share", "held_out_rms_s", "held_out_constant_q_rms_s"),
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
        "reasons": [reason.code for reason in posterior.reasons],
        "checks": table_rows(posterior.tables.get("posterior_tests", {})),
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
    """The findings, apart from those that the answer repeats."""
    return [note for note in posterior.findings if note.code not in IN_THE_ANSWER]


def _convergence(posterior: Posterior) -> Note:
    return Note(
        "posterior_convergence",
        r_hat=posterior.r_hat,
        effective_draws=posterior.effective_draws,
        draws=len(posterior.site_draws_s),
    )


def save_further_figures(posterior: Appraisal, folder: Path) -> None:
    """The checks, and the map if the stations have coordinates."""
    if not isinstance(posterior, Posterior):
        return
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


def methods_paragraph(stored: Values) -> str:
    """The posterior's part of the methods, from its entry in result.json."""
    settings = stored["settings"]
    text = (
        "We sampled the posterior of a hierarchical model in which κ is the sum of the loss along "
        "the path, a mean site term, terms for the station and the event, and Student's t noise. "
        "The loss along the path was predicted from all arrivals in the measuring window. Errors "
        f"of {settings['velocity_error_percent']:g}% in velocity and "
        f"{settings['interface_error_percent']:g}% in the depth of interfaces, and a chance of "
        f"{100 * settings['gradient_chance']:g}% that an interface is partly a gradient, entered "
        "as a model error (Kaipio & Somersalo 2007). Source depths had errors of "
        f"{settings['depth_error_km']:g} km, unless they had their own or were assumed or fixed. "
        f"Four chains gave {stored.get('draw_count') or settings['draws']} draws by Hamiltonian "
        f"Monte Carlo (seed {settings['seed']})"
    )
    r_hat, effective_draws = stored.get("r_hat"), stored.get("effective_draws")
    if r_hat is not None and effective_draws is not None:
        text += (
            f", with R-hat at most {r_hat:.3f} and an effective sample size of at least "
            f"{effective_draws:.0f} (Vehtari et al. 2021)"
        )
    return (
        f"{text}. We give medians and central {100 * settings['level']:g}% intervals. The Q of a "
        "depth range is the reciprocal of its mean 1/Q, and a station's κ0 is its site term plus "
        f"the vertical t* down to {settings['kappa0_depth_km']:g} km."
    )
