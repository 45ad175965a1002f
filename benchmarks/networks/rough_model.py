"""The user's velocity model: the main layers of the truth, with errors."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .basin import Basin
from .chance import happens
from .layers import Profile
from .velocities import Crust

MISSING_LAYER_SHARE = 0.2
HALF_KNOWN_BASIN_SHARE = 0.5
THINNEST_LAYER_KM = 0.2


@dataclass(frozen=True)
class RoughModel:
    vs: Profile
    speed_sd: float  # relative, as is the next
    interface_sd: float
    layer_missing: bool
    basin_half_known: bool


def draw_rough_model(rng: Generator, *, crust: Crust, basin: Basin | None) -> RoughModel:
    speed_sd, interface_sd = rng.uniform(0.01, 0.06), rng.uniform(0.03, 0.18)
    layer_missing = happens(rng, share=MISSING_LAYER_SHARE)
    half_known = basin is not None and happens(rng, share=HALF_KNOWN_BASIN_SHARE)
    vs = crust.blocks
    if layer_missing:
        vs = _without_interface(vs, interface=rng.integers(1, len(vs.top_km) - 1))
    if basin:
        thickness_km, speed = basin.thickness_km, basin.vs_km_s
        if half_known:  # too thin, and half-way to the speed of the bedrock
            speed = np.sqrt(speed * vs.at(thickness_km))
            thickness_km *= rng.uniform(0.4, 0.9)
        vs = vs.buried(under=Profile(np.zeros(1), np.array([speed])), to_km=thickness_km)

    top = np.sort(vs.top_km * rng.lognormal(sigma=interface_sd, size=len(vs.top_km)))
    least = THINNEST_LAYER_KM * np.arange(len(top))
    top = np.maximum.accumulate(top - least) + least
    speeds = vs.values * rng.lognormal(sigma=speed_sd, size=len(top))
    # Published models seldom have a reversal, and often miss a real one.
    if not (crust.low_velocity_zone and happens(rng, share=0.5)):
        speeds = np.sort(speeds)
    rough = Profile(np.round(top, 1), np.round(speeds, 2))
    return RoughModel(rough, speed_sd, interface_sd, layer_missing, half_known)


def _without_interface(vs: Profile, *, interface: int) -> Profile:
    """Two layers as one, with the same vertical time."""
    speeds = vs.values.copy()
    speeds[interface - 1] = 1 / vs.reciprocal().mean(*vs.top_km[[interface - 1, interface + 1]])
    return Profile(np.delete(vs.top_km, interface), np.delete(speeds, interface))
