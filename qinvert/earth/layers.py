"""Layers and cells that are given by the depths of their tops."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base import Bools, Floats, Ints, finite
from .._errors import InputError


def layer_tops(name: str, values: object) -> Floats:
    """Check that the values are depths in km that never decrease. `name` is for messages."""
    top_km = finite(f"{name}: top_km", values)
    if not len(top_km):
        raise InputError(f"{name} has no layers")
    rises = np.diff(top_km) < 0
    if rises.any():
        before = int(rises.argmax())
        raise InputError(
            f"{name}: depths must increase downward, but {top_km[before + 1]:g} km "
            f"(row {before + 2}) follows {top_km[before]:g} km. Sort the rows by depth"
        )
    return top_km


def layer_of(top_km: Floats, depth_km: ArrayLike) -> Ints:
    """The index of the layer at each depth. A depth on an interface is in the layer below it.

    The first layer has no top and the last has no bottom.
    """
    return np.maximum(np.searchsorted(top_km, np.asarray(depth_km), side="right") - 1, 0)


def has_thickness(top_km: Floats) -> Bools:
    """Which layers are thicker than zero. The last one, the half-space, always is."""
    return np.append(np.diff(top_km) > 0, True)
