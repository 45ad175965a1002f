"""`bounds`, `force` and `force --q`, on Earths whose breaks lie between the edges of the cells."""

from __future__ import annotations

from functools import partial

import numpy as np

import qinvert

from ._surveys import WINDOW, Conditions, random_earth, random_run
from .claims import Claim

QUICK_TRIALS = 3
LEVEL = 0.95
RANGES_KM = np.array([(0, 0.2), (0, 5), (3, 6), (5, 12)])
CONDITIONS = {
    "breaks": Conditions("breaks between cell edges"),
    "thick": Conditions(
        "4-km cells, `--max-depth 8`, uneven errors",
        {"layer_thickness_km": 4, "max_depth_km": 8},
        errors="uneven",
    ),
    "few": Conditions("12 to 40 rows", rows=(12, 41)),
    "terms": Conditions(
        "station terms with a mean of 0.02 s",
        {"station_terms": True},
        site_mean_s=0.02,
        site_sd_s=0.008,
    ),
    "understated": Conditions("uneven, understated errors", errors="understated"),
    "tiny": Conditions("three errors are far too small", errors="tiny"),
    "outliers": Conditions(
        "Huber, 8% outliers on one side",
        {"misfit": "huber", "layer_thickness_km": 2},
        has_outliers=True,
    ),
    "window": Conditions("window model", WINDOW | {"layer_thickness_km": 3}, rows=(40, 80)),
    "shared": Conditions(
        "shared stations and events",
        site_sd_s=0.008,
        event_sd_s=0.004,
        rows=(150, 300),
        is_independent=False,
    ),
}


def one_trial(conditions: Conditions, seed: int) -> dict[Claim, bool]:
    random = np.random.default_rng([seed, *conditions.words.encode()])
    earth = random_earth(random)
    result = random_run(random, earth, conditions)
    level = LEVEL if conditions.is_independent else None

    def claim(command: str, what: str) -> Claim:
        return Claim(command, what, conditions.words, level)

    ranges_km = random.choice(RANGES_KM, 2, replace=False)
    layer = int(random.integers(1, 3))
    true_q = earth.q[layer]
    forced = qinvert.force(result, tuple(earth.top_km[layer : layer + 2]), [true_q])
    scored = qinvert.score(result, earth)
    have_held, bounds_text = try_bounds(result, earth, ranges_km)
    held = {
        claim("bounds", "1/Q and t* of two ranges"): have_held,
        claim("force", "a layer's true Q is allowed"): (
            forced.q_low <= true_q <= forced.q_high and not forced.table["rejected"][0]
        ),
        claim("force --q", "the true model is not rejected"): not scored.rejected,
    }
    if not conditions.is_independent:
        texts = (bounds_text, forced.summary, scored.summary)
        held[claim("bounds", "it and `force` point to the posterior")] = all(
            "posterior" in text for text in texts
        )
    return held


def try_bounds(
    result: qinvert.Result, earth: qinvert.QModel, ranges_km: np.ndarray
) -> tuple[bool, str]:
    """Whether the bounds hold, and what they say. A refusal, because no model fits, is a miss."""
    try:
        found = qinvert.bounds(result, ranges_km)
    except qinvert.InputError as error:
        return False, str(error)
    table = found.table
    top_km, bottom_km = np.transpose(ranges_km)
    mean = np.array([earth.mean_q_inverse(*each) for each in ranges_km])
    vertical = qinvert.trace(result.model, np.zeros(len(top_km)), bottom_km, top_km)
    t_star_s = vertical.layer_times(earth.top_km) @ earth.q_inverse
    have_held = bool(
        np.all((table["q_inverse_low"] <= mean) & (mean <= table["q_inverse_high"]))
        and np.all((table["t_star_low_s"] <= t_star_s) & (t_star_s <= table["t_star_high_s"]))
    )
    return have_held, found.summary


STUDIES = {f"limits-{name}": partial(one_trial, each) for name, each in CONDITIONS.items()}
