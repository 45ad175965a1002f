"""What several appraisals share: curves of predicted κ, and the members of an ensemble."""

from __future__ import annotations

import numpy as np

from .._base import Columns, Floats

CURVE_POINTS = 40
"""Enough for a smooth line across one panel of a figure."""
LEAST_SPAN_KM = 1e-9
"""Rows that are all at one distance share one bin."""
TASKS_PER_ENSEMBLE = 32
"""Enough to keep many workers busy. Each task carries a copy of the problem, so more cost time."""


def kappa_curve(distance_km: Floats, kappa_s: Floats) -> Columns:
    """The mean distance and κ in equal bins of distance. Empty bins are left out."""
    position = (distance_km - distance_km.min()) / max(np.ptp(distance_km), LEAST_SPAN_KM)
    bin_of_row = np.unique(np.round(position * (CURVE_POINTS - 1)), return_inverse=True)[1]
    rows_in_bin = np.bincount(bin_of_row)
    return {
        "distance_km": np.bincount(bin_of_row, distance_km) / rows_in_bin,
        "predicted_kappa_s": np.bincount(bin_of_row, kappa_s) / rows_in_bin,
    }


def member_table(
    top_km: Floats, *, per_layer: dict[str, Floats], per_member: dict[str, Floats] | None = None
) -> Columns:
    """A long table with a row for each member and layer, from arrays of members by layers."""
    members = len(next(iter(per_layer.values())))
    repeated = {"member": np.arange(1, members + 1), **(per_member or {})}
    table: Columns = {name: np.repeat(values, len(top_km)) for name, values in repeated.items()}
    table["top_km"] = np.tile(top_km, members)
    return table | {name: values.ravel() for name, values in per_layer.items()}
