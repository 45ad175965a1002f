"""How far one record, and the fitted mean itself, may lie from a predicted spectrum."""

from __future__ import annotations

import numpy as np

from .._base import Floats
from .._notes import Note
from .model import Scaling, stations_with_terms


def record_sigmas(scaling: Scaling, station: str | None) -> dict[str, Floats]:
    """The standard deviations of one record at each frequency, in log10. NaN is not known."""
    table = scaling.coefficients
    blank = np.full(len(table["frequency_hz"]), np.nan)
    total, within = table.get("sigma_total", blank), table.get("sigma_within_event", blank)
    if station is not None:
        # A station's own term takes the place of the scatter between stations.
        between_stations = np.nan_to_num(table.get("sigma_between_station", blank))
        total, within = (
            np.sqrt(np.maximum(sigma**2 - between_stations**2, 0)) for sigma in (total, within)
        )
    return {
        # Version 1.0 stored only the scatter of the means of events, and gave that as sigma.
        "sigma": total if "sigma_total" in table else table["sigma"],
        "sigma_between_event": table.get("sigma_between_event", blank),
        "sigma_within_event": within,
    }


def mean_error(scaling: Scaling, mw: Floats, station: str | None) -> Floats:
    """The error √(xᵀ C x) of the fitted level in log10, as magnitudes by frequencies.

    x holds the factors of the coefficients in equation 5, and C is their covariance.
    """
    if scaling.covariance is None:
        return np.full((len(mw), len(scaling.coefficients["frequency_hz"])), np.nan)
    is_station = [name == station for name in stations_with_terms(scaling)]
    factors = np.hstack([scaling.decay.branches(mw), np.tile(is_station, (len(mw), 1))])
    products = np.einsum("ma,mb->mab", factors, factors)[:, None]
    # A coefficient that is NaN must not spoil the predictions that do not need it.
    variance = np.where(products == 0, 0, products * scaling.covariance).sum(axis=(2, 3))
    return np.sqrt(np.maximum(variance, 0))


def scatter_warnings(scaling: Scaling) -> list[Note]:
    """Why a standard deviation is blank."""
    table = scaling.coefficients
    if "sigma_total" not in table:
        return [Note("scaling_record_scatter_not_stored")]
    if "sigma_between_event" not in table:
        return []  # the published scaling, whose assumptions say so
    blank = np.isnan(table["sigma_between_event"])
    if blank.any():
        frequencies_hz = table["frequency_hz"][blank].tolist()
        return [Note("scaling_scatter_not_divided", frequencies_hz=frequencies_hz)]
    return []
