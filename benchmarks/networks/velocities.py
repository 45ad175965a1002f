"""The true velocities: a few crustal layers over a mantle, some steps spread into gradients."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .basin import Basin
from .chance import happens
from .layers import Floats, Profile

THINNEST_LAYER_KM = 1.0
LOW_VELOCITY_ZONE_SHARE = 0.2
SHARP_SHARE = 0.2  # of networks whose steps are all sharp
GRADIENT_LAYERS = 3  # the thin layers that stand for one gradient


@dataclass(frozen=True)
class Crust:
    blocks: Profile  # Vs of the main layers and the mantle, without gradients or basin
    vs: Profile  # the whole truth
    low_velocity_zone: bool
    gradients: int

    @property
    def moho_km(self) -> float:
        return float(self.blocks.top_km[-1])


def draw_crust(rng: Generator, *, basin: Basin | None) -> Crust:
    top = _draw_tops(rng)
    speeds = _draw_speeds(rng, top_km=top)
    low_velocity_zone = happens(rng, share=LOW_VELOCITY_ZONE_SHARE)
    if low_velocity_zone:
        slow = rng.integers(1, len(top) - 2)  # neither the top nor the foot of the crust
        speeds[slow] = speeds[slow - 1] * rng.uniform(0.9, 0.97)
    blocks = Profile(np.round(top, 3), np.round(speeds, 3))
    gradual = rng.random(len(top) - 1) < (0 if happens(rng, share=SHARP_SHARE) else 0.75)
    vs = _with_gradients(blocks, spread=gradual * rng.uniform(0.2, 0.9, size=len(gradual)))
    if basin:
        vs = vs.buried(under=basin.vs_profile, to_km=basin.thickness_km)
    return Crust(blocks, vs, low_velocity_zone, gradients=int(gradual.sum()))


def _draw_tops(rng: Generator) -> Floats:
    """The tops of the crustal layers, which thicken downwards as a rule, and then the Moho."""
    count, moho_km = rng.integers(3, 7), rng.uniform(22, 45)
    while True:
        inner = np.sort(rng.uniform(0, 0.9, size=count - 1)) ** 1.8
        top = moho_km * np.array([0, *inner, 1])
        if np.diff(top).min() >= THINNEST_LAYER_KM and top[1] < moho_km / 3:
            return top


def _draw_speeds(rng: Generator, *, top_km: Floats) -> Floats:
    """Vs rises fast as cracks close in the top kilometres, and slowly below."""
    middle = (top_km[:-1] + top_km[1:]) / 2
    upper, lower = rng.uniform(3.3, 3.6), rng.uniform(3.7, 4.1)
    cracks = rng.uniform(0.2, 1) * np.exp(-middle / rng.uniform(2, 5))
    trend = upper + (lower - upper) * middle / top_km[-1] - cracks
    return np.append(np.sort(rng.normal(trend, 0.04)), rng.uniform(4.3, 4.7))


def _with_gradients(blocks: Profile, *, spread: Floats) -> Profile:
    """Move the share `spread` of each step into a gradient through the layer above it."""
    spread = np.append(spread[:-1], spread[-1] / 2)  # the Moho stays a clear step
    rises = spread * np.diff(blocks.values)
    tops, speeds = [], []
    for layer, (thickness, rise) in enumerate(zip(np.diff(blocks.top_km), rises, strict=True)):
        way_down = np.arange(GRADIENT_LAYERS) / GRADIENT_LAYERS if rise else np.zeros(1)
        tops.extend(blocks.top_km[layer] + thickness * way_down)
        speeds.extend(blocks.values[layer] + rise * way_down)
    return Profile(
        np.round([*tops, blocks.top_km[-1]], 3), np.round([*speeds, blocks.values[-1]], 3)
    )
