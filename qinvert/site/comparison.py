"""Compare the spectra of the two sensors: their ratio, and Δκ."""

from __future__ import annotations

import numpy as np

from .._base import (
    Columns,
    Floats,
)
from ..spectra.fits import fit_log
from .options import BoreholeSettings
from .pairs import Pair, clear_of_noise
from .propagator import Profile, transfer
from .ratio import EventRatio, smoother, stacked


def _power(pair: Pair, samples: Floats, part: slice | None = None) -> Floats:
    return (np.abs(pair.spectra(samples, part)[1]) ** 2).sum(0) + 1e-300


def event_ratio(pair: Pair, centres: Floats, options: BoreholeSettings) -> EventRatio:
    frequency = pair.spectra(pair.surface)[0]
    weights = smoother(frequency, centres, options.smoothing, options.smooth_decades)
    used = weights.any(axis=0)
    noise = (
        0 * frequency
        if pair.windows.noise is None
        else _power(pair, pair.downhole, slice(*pair.windows.noise))
    )
    clear = (weights @ clear_of_noise(pair) > 0.5) & (centres >= 3 * frequency[1])
    surface, downhole = _power(pair, pair.surface), _power(pair, pair.downhole)
    return EventRatio(
        frequency[used], surface[used], downhole[used], noise[used], weights[:, used], clear
    )


def ratio_table(
    centres: Floats,
    ratios: list[EventRatio],
    profile: Profile | None,
    options: BoreholeSettings,
    depth: float,
) -> Columns:
    logs = [ratio.observed() for ratio in ratios]
    mean, count = stacked(logs, ratios), np.sum([ratio.clear for ratio in ratios], axis=0)
    variance = (
        stacked([(log - mean) ** 2 for log in logs], ratios)
        * count
        / np.where(count > 1, count - 1, np.nan)
    )
    table = {
        "frequency_hz": centres,
        "ratio": np.exp(mean),
        "log_scatter": np.sqrt(variance),
        "events": count,
    }
    if profile is not None:
        table["predicted"] = np.exp(
            stacked([r.predicted(profile, options.incidence_deg, depth) for r in ratios], ratios)
        )
        table["transfer"] = np.abs(transfer(profile, centres, options.incidence_deg, depth))
    return table


def delta_kappa(
    pairs: list[Pair], band_hz: tuple[float, float]
) -> tuple[float, float, tuple[float, float]]:
    """From the unsmoothed log ratio, in which a layer's peaks and troughs average out."""
    fits, ends = [], []
    for pair in pairs:
        frequency = pair.spectra(pair.surface)[0]
        inside = clear_of_noise(pair) & (frequency >= band_hz[0]) & (frequency <= band_hz[1])
        if inside.sum() >= 20:
            ratio = np.log(_power(pair, pair.surface) / _power(pair, pair.downhole)) / 2
            fits.append(fit_log(frequency[inside], ratio[inside], "acceleration"))
            ends.append(frequency[inside][[0, -1]])
    if not fits:
        return np.nan, np.nan, band_hz
    # The error is mostly the site's own resonances, which more events do not lessen.
    delta, error = np.mean([[fit.kappa_s, fit.kappa_error_s] for fit in fits], axis=0)
    return float(delta), float(error), (float(np.min(ends)), float(np.max(ends)))
