"""Predicted κ against distance, in few enough points to store and draw."""

from __future__ import annotations

import numpy as np

from .._base import Columns, Floats

CURVE_POINTS = 40
"""Enough for a smooth line across one panel of a figure."""
LEAST_SPAN_KM = 1e-9
"""Rows that are all at one distance share one bin."""


def kappa_curve(distance_km: Floats, kappa_s: Floats) -> Columns:
    """The mean distance and κ in equal bins of distance. Empty bins are left out."""
    position = (distance_km - distance_km.min()) / max(np.ptp(distance_km), LEAST_SPAN_KM)
    bin_of_row = np.unique(np.round(position * (CURVE_POINTS - 1)), return_inverse=True)[1]
    rows_in_bin = np.bincount(bin_of_row)
    return {
        "distance_km": np.bincount(bin_of_row, distance_km) / rows_in_bin,
        "predicted_kappa_s": np.bincount(bin_of_row, kappa_s) / rows_in_bin,
    }
