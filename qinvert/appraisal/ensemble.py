"""What the ensembles share."""

from __future__ import annotations

import numpy as np

from .._base import Columns, Floats

TASKS_PER_ENSEMBLE = 32
"""Enough to keep many workers busy. Each task carries a copy of the problem, so more cost time."""


def member_table(
    top_km: Floats, *, per_layer: dict[str, Floats], per_member: dict[str, Floats] | None = None
) -> Columns:
    """A long table with a row for each member and layer, from arrays of members by layers."""
    members = len(next(iter(per_layer.values())))
    repeated = {"member": np.arange(1, members + 1), **(per_member or {})}
    table: Columns = {name: np.repeat(values, len(top_km)) for name, values in repeated.items()}
    table["top_km"] = np.tile(top_km, members)
    return table | {name: values.ravel() for name, values in per_layer.items()}
