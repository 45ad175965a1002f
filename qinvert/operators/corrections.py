"""Station travel-time corrections, as extra time in the cells under each receiver."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base import Floats
from ..earth.attenuation import overlap_km
from ..earth.layers import layer_of
from .acquisition import Acquisition

CORRECTED_KM = 3.0
"""Station delays arise mostly in the weathered rock and sediment of the top few kilometres."""
THINNEST_KM = 1e-9
"""Gives a level ray a depth range, so that its correction falls in one cell."""
ROUNDING_S = 1e-9


def add_station_corrections(
    times: Floats,
    acquisition: Acquisition,
    top_km: Floats,
    *,
    deepest_km: Floats,
    other_times: Callable[[Floats], Floats] | None = None,
) -> None:
    """Spread each row's correction evenly over the 3 km below its receiver, in `times` itself.

    A correction that would leave a negative time in a cell is refused. If `times` does not hold
    the rays' own times, `other_times` gives those for some cell tops.
    """
    if "station_correction_s" not in acquisition.columns:
        return
    correction, geometry = acquisition.columns["station_correction_s"], acquisition.geometry
    top = np.minimum(geometry.receiver, geometry.source)
    bottom = np.maximum(np.minimum(top + CORRECTED_KM, deepest_km), top + THINNEST_KM)
    cells = slice(0, int(layer_of(top_km, bottom.max())) + 1)
    share = overlap_km(top_km[cells], top, bottom)
    times[:, cells] += correction[:, None] * share / share.sum(axis=1, keepdims=True)

    remaining = times[:, cells]
    if other_times is not None:
        remaining = remaining + other_times(top_km[cells])
    negative = np.flatnonzero((remaining < -ROUNDING_S).any(axis=1))
    if len(negative):
        raise geometry.refuse(
            negative,
            f"the station correction of {correction[negative[0]]:g} s is more than the ray's own "
            f"time in the top {CORRECTED_KM:g} km allows",
        )
