"""The prior on Q(z), which allows sharp steps as well as smooth change.

ln(1/Q) is its value at 10 km, plus a change at each boundary between cells, plus a few smooth
trends. Each change is a function of one standard normal number u, which the sampler works with:

    change = roughness × u + step(u − u_up) − step(−u − u_down)

step(v) is nearly 0 for v < 0 and rises steeply beyond. So most changes are small, and now and then
one is a step by a factor of several. The thresholds set how often, and in which direction.

The values here were tuned on the networks of benchmarks/posterior.py.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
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
STEP_SHARPNESS = 3.0
"""For a fall of Q and for a rise. A step is a factor of about 2 to 3, and now and then over 10."""
CHANCE_Q_RISES, CHANCE_Q_FALLS = 0.08, 0.06
CRACKED_KM = 8.0
"""The chances of a step at one boundary. Cracks close down to this depth, so the chance of a fall
starts from a tenth of its value at the ground."""
TREND_DEPTHS_KM = (2.5, 8.0)
TREND_CHANCES = (0.25, 0.02)
"""A trend decays exponentially over its depth. These are the chances that Q rises, or falls."""
SEDIMENT_SPEEDS = (0.55, 0.7)
"""A cell is sediment below the first share of the speed at 10 km, and rock above the second."""
SEDIMENT_LOSS = 9.0
SEDIMENT_CHANCES = (0.1, 0.1)
"""Sediment is expected to be this many times as lossy as rock, with a chance of more or less."""

LOG_MEDIAN_ANCHOR = -math.log(ANCHOR_Q.median)
"""Of 1/Q."""
LARGEST_LOG_CHANGE = 30.0
"""Only a trajectory that has diverged gets this far from the anchor, and it must not overflow."""

_SHARP_SIGNS = STEP_SHARPNESS * np.array([[1.0], [-1.0]])
_STEP_SIZES = STEP_SLOPES * [1, -1] / STEP_SHARPNESS


@dataclass(frozen=True, eq=False)
class QPrior:
    """The prior on some cells. ln(1/Q) = anchor + ``expected`` + ``shapes`` changes.

    ``shapes`` is cells by changes. ``thresholds`` has a row for u_up and a row for u_down. The
    methods take and give arrays with a row for each profile.
    """

    shapes: Floats
    thresholds: Floats
    expected: Floats | float = 0.0

    @property
    def parameter_count(self) -> int:
        return self.shapes.shape[1] + 2

    def steps(self, normal: Floats) -> tuple[Floats, Floats]:
        """The part of each change that is a step, and its derivative by the normal number."""
        beyond = _SHARP_SIGNS * normal[:, None] - STEP_SHARPNESS * self.thresholds
        rounded = np.logaddexp(0, beyond)
        slope = np.exp(beyond - rounded)
        return _STEP_SIZES @ rounded, STEP_SLOPES @ slope

    def shape(self, changes: Floats) -> Floats:
        """1/Q in each cell, over its value at the anchor."""
        log_shape = changes @ self.shapes.T + self.expected
        return np.exp(np.minimum(np.maximum(log_shape, -LARGEST_LOG_CHANGE), LARGEST_LOG_CHANGE))

    def q_inverse(self, parameters: Floats) -> Floats:
        """1/Q in each cell, from standard normal numbers: the changes', roughness and anchor."""
        normal, roughness, anchor = parameters[:, :-2], parameters[:, -2:-1], parameters[:, -1:]
        smooth = ROUGHNESS.median * np.exp(ROUGHNESS.log_sd * roughness) * normal
        shape = self.shape(smooth + self.steps(normal)[0])
        return shape * np.exp(LOG_MEDIAN_ANCHOR + ANCHOR_Q.log_sd * anchor)

    def fixed_draws(self, count: int) -> Floats:
        """Profiles of 1/Q from the prior alone. Every run has the same ones."""
        random = np.random.default_rng(0)
        return self.q_inverse(random.standard_normal((count, self.parameter_count)))


def make_q_prior(depth_km: Floats, middle_km: Floats, speed_km_s: Floats) -> QPrior:
    """The prior on cells with the given tops and middles below the ground, and mean speeds."""
    cell = np.arange(len(depth_km))
    anchor = int(layer_of(depth_km, ANCHOR_KM))
    # A change at a boundary moves the cells that lie beyond it, as seen from the anchor.
    boundary_shapes = (cell[:, None] >= cell[1:]).astype(float) - (anchor >= cell[1:])
    boundary_chances = [
        CHANCE_Q_FALLS * np.interp(depth_km[1:], [0, CRACKED_KM], [0.1, 1]),
        np.full(len(depth_km) - 1, CHANCE_Q_RISES),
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
