"""The decay of the spectral level A0 with distance, which gives c in 1/Q_d = c/f."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from .._base import Columns, Floats, Ints
from .._errors import InputError
from .._notes import Note
from ..inference.mixed import MixedData, ScatterParts, fit_mixed
from ..inference.reml import widening

MOST_SWEEPS = 5000
SETTLED_CHANGE = 1e-11
"""In km and in natural logarithms: far below anything that A0 can show."""
LEAST_SPREAD_SHARE = 1e-8
"""If the terms leave less than this share of the squared distances, the rest is rounding error."""


@dataclass(frozen=True, eq=False)
class Scattering:
    """The c of 1/Q_d = c/f. The other fields are those of a fit.

    ± 1.96 errors make a 95% interval. ``points`` and ``scatter`` are those of ln(A0 R).
    """

    c_hz: float
    error_hz: float | None = None
    velocity_km_s: float | None = None
    points: Columns | None = None
    scatter: ScatterParts | None = None


def fit_c(
    a0: Floats,
    hypocentral_km: Floats,
    record: Ints,
    *,
    names: Mapping[str, Ints],
    free: Collection[str],
    velocity_km_s: float,
) -> Scattering:
    """Fit ln(A0 R) = terms − π c R / v. The rows of one record are averaged first.

    `names` gives every row's "event" and "station", each of which has a term. The terms of the
    kinds in `free` may take any values. The others are random, and so unrelated to distance.
    """
    first_rows = np.unique(record, return_index=True)[1]
    log_level = np.bincount(record, np.log(a0 * hypocentral_km)) / np.bincount(record)
    distance_km = hypocentral_km[first_rows]
    groups = {kind: np.unique(names[kind][first_rows], return_inverse=True)[1] for kind in names}
    groupings = [groups.pop(kind) for kind in free]
    if not groupings:
        groupings = [np.zeros_like(first_rows)]  # one term for all records

    # A regression on what the free terms leave has the slope of the full regression.
    distance_left, level_left = _without_group_means(np.array([distance_km, log_level]), groupings)
    spread = distance_left @ distance_left
    # The slope and the mean cost one each, and a set of terms costs one less than it has groups.
    degrees_of_freedom = len(distance_km) - 2 - sum(group.max() for group in groupings)
    if spread < LEAST_SPREAD_SHARE * np.sum(distance_km**2) or degrees_of_freedom < 1:
        raise InputError(Note("level_decay_hidden_by_sources"))

    if groups:
        data = MixedData(log_level, groupings[0], groups, stated=np.ones(len(log_level)))
        mixed = fit_mixed(data, distance_km[:, None], np.eye(1))
        slope, slope_error = mixed.estimates[-1], mixed.errors[-1]
        residual, scatter = mixed.solution.residual, mixed.scatter
        if np.isnan(slope_error):
            raise InputError(Note("level_decay_hidden_by_terms"))
    else:
        slope = distance_left @ level_left / spread
        residual = level_left - slope * distance_left
        scatter = ScatterParts(rows=float(np.sqrt(residual @ residual / degrees_of_freedom)))
        slope_error = scatter.rows / np.sqrt(spread) * widening(degrees_of_freedom)

    fitted = slope * (distance_km - distance_km.mean())
    return Scattering(
        c_hz=float(-slope * velocity_km_s / np.pi),
        error_hz=float(slope_error * velocity_km_s / np.pi),
        velocity_km_s=velocity_km_s,
        points={"hypocentral_km": distance_km, "log_a0_r": residual + fitted, "fitted": fitted},
        scatter=scatter,
    )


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
