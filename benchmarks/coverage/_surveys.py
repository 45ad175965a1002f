"""Random Earths and tables for the studies of the inversion and its appraisals."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

import qinvert
from qinvert import QModel

MODELS = ("hadley-kanamori", "gil7", "anza", "cus")
STATIONS = 10
OUTLIER_SHARE = 0.08
WINDOW = {"rays": "window", "band_hz": (5, 20), "window_s": 6}


@dataclass(frozen=True)
class Conditions:
    """How a table departs from even, independent noise, and the options that it is inverted with.

    ``errors`` is "none", "uneven", "understated" or "tiny".
    """

    words: str
    options: dict[str, Any] = field(default_factory=dict)
    errors: str = "none"
    site_mean_s: float = 0.0
    site_sd_s: float = 0.0
    event_sd_s: float = 0.0
    has_outliers: bool = False
    rows: tuple[int, int] = (60, 300)
    is_independent: bool = True


def random_earth(random: np.random.Generator) -> QModel:
    """Four layers whose breaks lie anywhere. The top is thin, and a deep one may be lossless."""
    top_km = [0, *random.uniform([0.03, 1.5, 8], [0.8, 6.5, 15])]
    q = np.exp(random.uniform(np.log([10, 60, 400, 200]), np.log([200, 500, 3000, 2000])))
    if random.random() < 0.2:
        q[random.integers(2, 4)] = np.inf
    return QModel.from_q(top_km, q)


def random_run(
    random: np.random.Generator, earth: QModel, conditions: Conditions
) -> qinvert.Result:
    """The inversion of a noisy table from this Earth, in one of the bundled velocity models."""
    model = MODELS[random.integers(len(MODELS))]
    count = int(random.integers(*conditions.rows))
    table = {
        "distance_km": random.uniform(2, random.uniform(60, 170), count),
        "source_depth_km": random.uniform(1, 18, count),
    }
    shared_s = np.zeros(count)
    if conditions.site_sd_s:
        event, station = np.divmod(np.arange(count), STATIONS)
        table |= {"event": event.astype(str), "station": station.astype(str)}
        table["source_depth_km"] = table["source_depth_km"][event]
        # A station keeps its place, so its term looks like a change of κ with distance.
        epicentres_km = random.normal(0, 20, (count, 2))[event]
        stations_km = random.uniform(-80, 80, (STATIONS, 2))[station]
        table["distance_km"] = np.linalg.norm(epicentres_km - stations_km, axis=1)
        shared_s += random.normal(conditions.site_mean_s, conditions.site_sd_s, STATIONS)[station]
        shared_s += random.normal(0, conditions.event_sd_s, count)[event]

    noise_s, errors_s = _noise_and_errors(random, conditions.errors, count)
    if errors_s is not None:
        table["kappa_error_s"] = errors_s
    rays = {name: conditions.options[name] for name in WINDOW if name in conditions.options}
    kappa_s = qinvert.forward(table, model, earth, **rays) + shared_s + random.normal(0, noise_s)
    if conditions.has_outliers:
        kappa_s += (random.random(count) < OUTLIER_SHARE) * random.uniform(0.02, 0.15, count)
    checks = not conditions.is_independent
    return qinvert.invert(table | {"kappa_s": kappa_s}, model, checks=checks, **conditions.options)


def _noise_and_errors(
    random: np.random.Generator, errors: str, count: int
) -> tuple[np.ndarray, np.ndarray | None]:
    """The true σ of each row, and the error that the table gives for it."""
    noise_s = np.full(count, random.uniform(0.001, 0.006))
    uneven_s = noise_s * random.lognormal(0, 0.7, count)
    if errors == "uneven":
        return uneven_s, uneven_s
    if errors == "understated":
        return np.hypot(noise_s, uneven_s / 3), uneven_s / 3
    if errors == "tiny":
        return noise_s, np.where(np.arange(count) < 3, 1e-5, noise_s)
    return noise_s, None
