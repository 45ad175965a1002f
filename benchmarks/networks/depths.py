"""The true depths of the events, and the depths that a catalogue reports."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .chance import choose, happens, log_uniform, uneven_scales
from .layers import Floats

ZONE_SHARES = {"shallow": 0.3, "wide": 0.45, "deep": 0.25}
ZONE_RANGES_KM = {  # of the zone's top, and of its foot
    "shallow": ((1, 3), (6, 12)),
    "wide": ((1, 5), (13, 22)),
    "deep": ((7, 13), (18, 25)),
}
BASIN_CLEARANCE_KM = 0.5  # earthquakes start in the basement
SHALLOWEST_REPORTED_KM = 0.5
FIXED_DEPTH_SHARE = 0.2
ERROR_COLUMN_SHARE = 0.2


@dataclass(frozen=True)
class Depths:
    """Arrays have one value for each event."""

    zone: str
    true_km: Floats
    reported_km: Floats
    sd_km: float  # of the events that are not fixed
    fixed_km: float | None
    fixed_share: float
    stated_error_km: Floats | None
    stated_factor: float | None  # the stated errors over the true ones


def draw_depths(rng: Generator, *, count: int, basement_km: float, moho_km: float) -> Depths:
    zone = choose(rng, ZONE_SHARES)
    top_km, foot_km = (rng.uniform(*limits) for limits in ZONE_RANGES_KM[zone])
    top_km, foot_km = max(top_km, basement_km + BASIN_CLEARANCE_KM), min(foot_km, moho_km - 1)
    # The events share a few depths, because each depth adds to the cost of the seismograms.
    levels = top_km + (foot_km - top_km) * rng.beta(1.5, 1.5, size=rng.integers(16, 25))
    true_km = rng.choice(np.round(levels, 2), size=count)

    sd_km = rng.uniform(0.5, 3.5)
    stated = happens(rng, share=ERROR_COLUMN_SHARE)
    error_km = sd_km * uneven_scales(rng, count=count, ln_sd=0.5 if stated else 0)
    reported_km = np.maximum(np.round(rng.normal(true_km, error_km), 1), SHALLOWEST_REPORTED_KM)

    fixed_km, fixed = None, np.zeros(count, bool)
    if happens(rng, share=FIXED_DEPTH_SHARE):
        fixed_km = choose(rng, {5.0: 0.5, 10.0: 0.5})
        fixed[rng.choice(count, size=round(count * rng.uniform(0.2, 0.7)), replace=False)] = True
        reported_km[fixed] = fixed_km
        error_km[fixed] = np.sqrt(np.mean((true_km - fixed_km) ** 2))

    factor = log_uniform(rng, 0.5, 2)
    return Depths(
        zone=zone,
        true_km=true_km,
        reported_km=reported_km,
        sd_km=sd_km,
        fixed_km=fixed_km,
        fixed_share=float(fixed.mean()),
        stated_error_km=factor * error_km if stated else None,
        stated_factor=factor if stated else None,
    )
