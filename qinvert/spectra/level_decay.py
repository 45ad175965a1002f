"""The decay of the spectral level A0 with distance, which gives c in 1/Q_d = c/f."""

from __future__ import annotations

import numpy as np

from .._base import Columns, Floats, Ints
from .._errors import InputError
from .._notes import Note

MOST_SWEEPS = 5000
SETTLED_CHANGE = 1e-11
"""In km and in natural logarithms: far below anything that A0 can show."""
LEAST_SPREAD_SHARE = 1e-8
"""If the terms leave less than this share of the squared distances, the rest is rounding error."""


def fit_c(
    a0: Floats, hypocentral_km: Floats, record: Ints, terms: list[Ints], velocity_km_s: float
) -> tuple[float, float, Columns]:
    """c in Hz, its standard error, and the points that were fitted.

    The model is ln(A0 R) = terms − π c R / v. Each array in `terms` gives every row's group, such
    as its event, and each group has a term. The rows of one record are averaged first.
    """
    first_rows = np.unique(record, return_index=True)[1]
    log_level = np.bincount(record, np.log(a0 * hypocentral_km)) / np.bincount(record)
    distance_km = hypocentral_km[first_rows]
    groupings = [np.unique(term[first_rows], return_inverse=True)[1] for term in terms]
    if not groupings:
        groupings = [np.zeros_like(first_rows)]  # one term for all records

    # A regression on what the terms leave has the slope of the full regression.
    distance_left, level_left = _without_group_means(np.array([distance_km, log_level]), groupings)
    spread = distance_left @ distance_left
    # The slope and the mean cost one each, and a set of terms costs one less than it has groups.
    degrees_of_freedom = len(distance_km) - 2 - sum(group.max() for group in groupings)
    if spread < LEAST_SPREAD_SHARE * np.sum(distance_km**2) or degrees_of_freedom < 1:
        raise InputError(Note("level_decay_hidden_by_sources"))
    slope = distance_left @ level_left / spread
    residual = level_left - slope * distance_left
    slope_error = np.sqrt(np.sum(residual**2) / degrees_of_freedom / spread)

    fitted = slope * (distance_km - distance_km.mean())
    points = {"hypocentral_km": distance_km, "log_a0_r": residual + fitted, "fitted": fitted}
    c_hz = float(-slope * velocity_km_s / np.pi)
    return c_hz, float(slope_error * velocity_km_s / np.pi), points


def _without_group_means(series: Floats, groupings: list[Ints]) -> Floats:
    """Take each grouping's means from each series in turn, until no group has a mean left."""
    series = series.copy()
    for _ in range(MOST_SWEEPS):
        before = series.copy()
        for group in groupings:
            sums = np.array([np.bincount(group, values) for values in series])
            series -= (sums / np.bincount(group))[:, group]
        if np.abs(series - before).max() < SETTLED_CHANGE:
            break
    return series
