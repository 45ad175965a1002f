"""The energy that each ray brings, before attenuation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base import Floats
from ..earth.velocity import VelocityModel, density, layer_of
from .coefficients import Medium, free_surface, scatter, vertical_slowness
from .geometry import Geometry
from .paths import HEAD, NUDGE_KM, Paths
from .stack import Stack, cosine

MEAN_SQUARE_RADIATION = {"S": 1 / 5, "P": 4 / 15}
"""Of SH and of P, over all double couples. It is the same in every direction."""
HEAD_WAVE_OMEGA = 2 * np.pi * 10
"""Head waves weaken with frequency. They are weighed at 10 Hz, the middle of a usual band."""
MOST_FOCUSING = 10.0
"""Energy at a caustic over that of a spherical wave: about the Airy peak at 10 Hz and 100 km."""
LEAST_ENERGY = 1e-12
"""Over that of a spherical wave. Rays that graze an interface carry none in ray theory."""
ASSUMED_VP_VS = 1.73


@dataclass(frozen=True, eq=False)
class Elastic:
    """A velocity model as one phase meets it."""

    model: VelocityModel
    phase: str

    @cached_property
    def _density(self) -> Floats:
        return density(self.model)

    def medium(self, depth: Any) -> Medium:
        own = self.model.velocity_at(depth, self.phase)
        rho = self._density[layer_of(self.model.top_km, depth)]
        if self.phase == "S":
            return Medium(None, own, rho)
        known = "S" in self.model.phases
        return Medium(
            own, self.model.velocity_at(depth, "S") if known else own / ASSUMED_VP_VS, rho
        )

    def speed(self, medium: Medium) -> Any:
        return medium.vs if self.phase == "S" else medium.vp

    @cached_property
    def interfaces(self) -> dict[float, tuple[Medium, Medium]]:
        """The media above and below each depth where the phase is scattered."""
        sides = {
            float(z): (self.medium(z - NUDGE_KM), self.medium(z)) for z in self.model.top_km[1:]
        }
        # Density is held constant in each layer, so its steps within a gradient are not real.
        return {
            z: (above, below)
            for z, (above, below) in sides.items()
            if abs(self.speed(above) - self.speed(below)) > 1e-6
            or (self._constant_around(z) and above.density != below.density)
        }

    def _constant_around(self, depth: float) -> bool:
        layer = layer_of(self.model.top_km, depth)
        return not self.model.profile(self.phase)[1][layer - 1 : layer + 1].any()


def bounce_loss(elastic: Elastic, paths: Paths, ground: Floats) -> Floats:
    """The share of the energy that survives every interface and the free surface."""
    p, (_, upper, lower, deepest) = paths.slowness, paths.knots
    counts = paths.counts.astype(float)
    share = np.ones(len(paths))
    for depth, (above, below) in elastic.interfaces.items():
        if not paths.knots[0].min() < depth <= deepest.max():
            continue
        crossings = np.where(depth <= upper, counts[0], np.where(depth <= lower, *counts[1:]))
        crossings *= (depth > paths.knots[0]) & (depth < deepest)
        bounces = counts[2] / 2 * ((depth == deepest) & (deepest > lower) & (paths.kind != HEAD))
        etas = (vertical_slowness(elastic.speed(side), p) for side in (above, below))
        reflected, through = scatter(elastic.phase, above, below, p, *etas)
        share *= through**crossings * np.abs(reflected) ** (2 * bounces)
    if elastic.phase == "P":
        touches = counts[0] / 2 * (paths.knots[0] <= ground)
        share *= free_surface("P", elastic.medium(ground), p)[0] ** touches
    return share


def energy(elastic: Elastic, stack: Stack, paths: Paths, rows: Geometry, loss: Floats) -> Floats:
    """Squared displacement in 1/km², for a unit source. `rows` has the geometry of each ray."""
    pieces = stack.pieces(paths.knots, paths.counts.astype(float))
    h, count, v1, v2, _ = pieces
    c1, c2 = (cosine(v, paths.reference, paths.cos2) for v in (v1, v2))
    x_over_p = count * h * (v1 + v2) / np.maximum(c1 + c2, 1e-9)
    turns = np.minimum(c1, c2) == 0
    rate = np.where(turns, -1 / np.maximum(c1 + c2, 1e-9) ** 2, 1 / np.maximum(c1 * c2, 1e-18))
    dx_dp = np.abs((x_over_p * rate).sum(0))
    p = paths.slowness
    if (head := paths.kind == HEAD).any():
        dx_dp[head] += _head_wave_spreading(elastic, paths.take(head))

    # An end on an interface belongs to the side that the ray is on.
    ends = [
        np.maximum(np.minimum(z, paths.deepest - NUDGE_KM), paths.knots[0])
        for z in (rows.source, rows.receiver)
    ]
    source, receiver = (elastic.medium(z) for z in ends)
    v_source, v_receiver = elastic.speed(source), elastic.speed(receiver)
    tilt = cosine(v_source, paths.reference, paths.cos2)
    tilt *= cosine(v_receiver, paths.reference, paths.cos2)
    reach = x_over_p.sum(0) + np.maximum(paths.run, 0) * paths.reference * head
    spherical = rows.distance**2 + (count * h).sum(0) ** 2
    spreading = reach * dx_dp * np.maximum(tilt, 1e-18) / v_source**2
    spreading = np.where(tilt > 0, np.maximum(spreading, spherical / MOST_FOCUSING), spherical)
    impedance = source.density * v_source / (receiver.density * v_receiver)
    surface = np.where(rows.receiver <= rows.ground, free_surface(elastic.phase, receiver, p)[1], 1)
    total = loss * impedance * surface / spreading
    return MEAN_SQUARE_RADIATION[elastic.phase] * np.maximum(total, LEAST_ENERGY / spherical)


def _head_wave_spreading(elastic: Elastic, paths: Paths) -> Floats:
    """What stands for dx/dp in a head wave: ω² L³ / (p |∂R/∂η₂|²), L being its run.

    It is added to the critical ray's own dx/dp, which keeps the energy finite as L → 0.
    """
    p = paths.slowness
    below = paths.run_depth > paths.knots[0] + NUDGE_KM * 2
    slow_depth = np.where(below, paths.run_depth - 1e-6, paths.run_depth + 1e-6)
    slow, fast = elastic.medium(slow_depth), elastic.medium(paths.run_depth)
    speed = np.maximum(elastic.speed(slow), 1e-3)
    gradient = elastic.model.profile(elastic.phase)[1][layer_of(elastic.model.top_km, slow_depth)]
    # At the foot of a gradient the ray is level, but a wave of finite frequency is not.
    least = np.cbrt(np.maximum(np.abs(gradient), 1e-4) / (HEAD_WAVE_OMEGA * speed**3))
    eta = np.maximum(vertical_slowness(speed, p).real, least) + 0j
    step = 1e-7
    at, past = (scatter(elastic.phase, slow, fast, p, eta, 0 * eta + e)[0] for e in (0, step))
    slope = np.maximum(np.abs(past - at) / step, 1e-9)
    return HEAD_WAVE_OMEGA**2 * np.maximum(paths.run, 0) ** 3 / (p * slope**2)
