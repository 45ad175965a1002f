"""The prior on Q(z), which allows sharp steps as well as smooth change.

ln(1/Q) is its value at 10 km, plus a change at each boundary between cells, plus a few smooth
trends. Each change is a function of one standard normal number u, which the sampler works with:

    change = roughness × u + step(u − u_up) − step(−u − u_down)

step(v) is nearly 0 for v < 0 and rises steeply beyond. So most changes are small, and now and then
one is a step by a factor of several. The thresholds set how often, and in which direction.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from .._base import Floats
from ..earth.layers import layer_of
from .scales import LogNormal

CRUST_TOPS_KM = (0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 21, 24, 28, 32, 38)
MANTLE_TOPS_KM = (45, 55, 70, 90, 120, 160, 210, 280, 370, 500, 660)
CELL_TOPS_KM = np.array(CRUST_TOPS_KM + MANTLE_TOPS_KM)
"""Below the ground. Cells thicken with depth, as resolution falls."""
ANCHOR_KM = 10.0
ANCHOR_Q = LogNormal(median=900.0, log_sd=1.0)
"""90% of it lies between 170 and 4,700, which spans active and stable crust."""
ROUGHNESS = LogNormal(median=0.09, log_sd=0.7)
"""The usual change of ln Q from one cell to the next, apart from steps."""
STEP_SLOPES = np.array([2.0, 2.6])
STEP_SHARPNESS = 5.0
"""For a fall of Q and for a rise. A step is a factor of about 2 to 3, and now and then over 10."""
STEP_DEPTHS_KM = (0, 5, 10, 20, 35)
CHANCE_Q_RISES = (0.10, 0.15, 0.10, 0.04, 0.04)
CHANCE_Q_FALLS = (0.01, 0.05, 0.08, 0.04, 0.03)
"""The chance of a step at one boundary. Cracks close with depth, so Q mostly rises near the top."""
TREND_DEPTHS_KM = (2.5, 8.0)
TREND_CHANCES = (0.25, 0.02)
"""A trend decays exponentially over its depth. These are the chances that Q rises, or falls."""
SEDIMENT_SPEEDS = (0.55, 0.7)
"""A cell is sediment below the first share of the speed at 10 km, and rock above the second."""
SEDIMENT_LOSS = 9.0
SEDIMENT_CHANCES = (0.1, 0.1)
"""Sediment is expected to be this many times as lossy as rock, with a chance of more or less."""

_SHARP_SIGNS = STEP_SHARPNESS * np.array([[1.0], [-1.0]])
_STEP_SIZES = STEP_SLOPES * [1, -1] / STEP_SHARPNESS


@dataclass(frozen=True, eq=False)
class QPrior:
    """The prior on some cells. ln(1/Q) = anchor + ``expected`` + ``shapes`` changes.

    ``shapes`` is cells by changes. ``thresholds`` has a row for u_up and a row for u_down.
    """

    shapes: Floats
    thresholds: Floats
    expected: Floats | float = 0.0

    @property
    def change_count(self) -> int:
        return self.shapes.shape[1]

    def steps(self, normal: Floats) -> tuple[Floats, Floats]:
        """The part of each change that is a step, and its derivative by the normal number."""
        beyond = _SHARP_SIGNS * normal - STEP_SHARPNESS * self.thresholds
        rounded = np.logaddexp(0, beyond)
        slope = np.exp(beyond - rounded)
        return _STEP_SIZES @ rounded, STEP_SLOPES @ slope

    def q_inverse(self, parameters: Floats) -> Floats:
        """1/Q in each cell, from standard normal numbers: the changes', roughness and anchor."""
        normal, roughness, anchor = parameters[:-2], parameters[-2], parameters[-1]
        changes = roughness_of(roughness) * normal + self.steps(normal)[0]
        return np.exp(log_anchor_of(anchor) + self.expected + self.shapes @ changes)

    def draw(self, count: int, random: Generator) -> Floats:
        """Profiles of 1/Q from the prior alone, as draws by cells."""
        parameters = random.standard_normal((count, self.change_count + 2))
        return np.array([self.q_inverse(one) for one in parameters])


def roughness_of(normal: float) -> float:
    return ROUGHNESS.median * math.exp(ROUGHNESS.log_sd * normal)


def log_anchor_of(normal: float) -> float:
    """ln(1/Q) at the anchor's depth."""
    return ANCHOR_Q.log_sd * normal - math.log(ANCHOR_Q.median)


def make_q_prior(depth_km: Floats, middle_km: Floats, speed_km_s: Floats) -> QPrior:
    """The prior on cells with the given tops and middles below the ground, and mean speeds."""
    cell = np.arange(len(depth_km))
    anchor = int(layer_of(depth_km, ANCHOR_KM))
    # A change at a boundary moves the cells that lie beyond it, as seen from the anchor.
    boundary_shapes = (cell[:, None] >= cell[1:]).astype(float) - (anchor >= cell[1:])
    boundary_chances = [
        np.interp(depth_km[1:], STEP_DEPTHS_KM, chances)
        for chances in (CHANCE_Q_FALLS, CHANCE_Q_RISES)
    ]
    trends = [np.exp(-middle_km / scale_km) for scale_km in TREND_DEPTHS_KM]
    sediment = np.interp(speed_km_s / speed_km_s[anchor], SEDIMENT_SPEEDS, [1, 0])
    trends.append(sediment)
    trend_shapes = np.transpose([trend - trend[anchor] for trend in trends])
    trend_chances = np.transpose([*[TREND_CHANCES] * len(TREND_DEPTHS_KM), SEDIMENT_CHANCES])
    return QPrior(
        shapes=np.hstack([boundary_shapes, trend_shapes]),
        expected=sediment * math.log(SEDIMENT_LOSS),
        thresholds=-ndtri(np.hstack([boundary_chances, trend_chances])),
    )
