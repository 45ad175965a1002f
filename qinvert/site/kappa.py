"""Δκ: how much κ grows from the downhole sensor to the surface."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..spectra.fits import fit_log
from .pairs import Pair
from .propagator import TINY

DEFAULT_BAND_HZ = (2.0, 20.0)
"""About the band in which κ of strong-motion records is measured."""
FEWEST_FREQUENCIES = 20
"""With fewer, the slope would be that of one peak or trough."""
SIGNIFICANT_ERRORS = 2
"""Δκ counts as positive if it exceeds this many standard errors."""


@dataclass(frozen=True)
class DeltaKappa:
    """Δκ and its error, which are NaN if no event has enough signal, and the band that was used."""

    value_s: float
    error_s: float
    band_hz: tuple[float, float]

    @property
    def is_significant(self) -> bool:
        return self.value_s > SIGNIFICANT_ERRORS * self.error_s

    def mean_q(self, travel_time_s: float) -> float:
        """Q = travel time / Δκ, or NaN unless Δκ is clearly above zero."""
        return travel_time_s / self.value_s if self.is_significant else np.nan


def delta_kappa(pairs: Sequence[Pair], band_hz: tuple[float, float] | None) -> DeltaKappa:
    """Fit ln(surface / downhole) = constant − π Δκ f to each event, and take the mean.

    The ratio is not smoothed, because a layer's peaks and troughs then average out.
    """
    low_hz, high_hz = band_hz or DEFAULT_BAND_HZ
    fits, ends_hz = [], []
    for pair in pairs:
        frequency_hz = pair.frequencies()
        inside = pair.above_noise() & (frequency_hz >= low_hz) & (frequency_hz <= high_hz)
        if inside.sum() < FEWEST_FREQUENCIES:
            continue
        power_ratio = (pair.power(pair.surface) + TINY) / (pair.power(pair.downhole) + TINY)
        log_ratio = np.log(power_ratio) / 2
        fits.append(fit_log(frequency_hz[inside], log_ratio[inside], "acceleration"))
        ends_hz.append(frequency_hz[inside][[0, -1]])
    if not fits:
        return DeltaKappa(value_s=np.nan, error_s=np.nan, band_hz=(low_hz, high_hz))
    # The error comes mostly from the site's own resonances, so more events do not reduce it.
    value_s, error_s = np.mean([[fit.kappa_s, fit.kappa_error_s] for fit in fits], axis=0)
    return DeltaKappa(
        value_s=float(value_s),
        error_s=float(error_s),
        band_hz=(float(np.min(ends_hz)), float(np.max(ends_hz))),
    )
