"""The energy that each ray brings, before attenuation.

By ray theory, the squared displacement from a unit source s at the receiver r is

    A² = ⟨F²⟩ × C × (ρ_s v_s) / (ρ_r v_r) × W / L²
    L² = (x / p) |dx/dp| cos θ_s cos θ_r / v_s²

F is the radiation pattern, C the share of the energy that survives the interfaces, W the squared
motion of the free surface, and L the geometrical spreading. In a whole space, L is the distance.

The coefficients are those of plane waves, at welded interfaces and the free surface (Aki & Richards
2002, ch. 5). The incident wave is in the first medium. The horizontal slowness is p and the
vertical slowness is η, both in s/km. S is SH, which is not converted to other waves.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base import Array, Floats
from ..earth.layers import layer_of
from ..earth.velocity import VelocityModel, density
from .geometry import Geometry
from .paths import HEAD, NUDGE_KM, Paths
from .stack import Stack

LEAST_VS_KM_S = 1e-4
"""Stands for a fluid's Vs, which the formulas for solids approach smoothly."""
LEAST_DIVISOR = 1e-300
"""Turns 0 / 0 into 0 for a ray that grazes both media, and changes nothing else."""
LEAST_ETA_S_KM = 1e-3
"""At the surface, a P wave is kept this far from grazing, where it would cause no motion."""

MEAN_SQUARE_RADIATION = {"S": 1 / 5, "P": 4 / 15}
"""Of SH and of P, over all double couples. It is the same in every direction."""
ASSUMED_VP_VS = 1.73
"""That of a Poisson solid. The coefficients of P need a Vs, even if the model has none."""
LEAST_STEP_KM_S = 1e-6
"""A smaller step in velocity is rounding, as where a gradient is cut into layers."""

MOST_FOCUSING = 10.0
"""Energy at a caustic over that of a spherical wave: about the Airy peak at 10 Hz and 100 km."""
LEAST_ENERGY = 1e-12
"""Over that of a spherical wave. Rays that graze an interface carry none in ray theory."""
GRAZING_COSINE = 1e-9
GRAZING_COSINE_SQUARED = 1e-18
"""These stand for 0, so that a horizontal ray has a finite spreading."""

HEAD_WAVE_OMEGA = 2 * np.pi * 10
"""Head waves weaken with frequency. They are weighed at 10 Hz, the middle of a usual band."""
BESIDE_RUN_KM = 1e-6
"""Far more than NUDGE_KM, so that a step this long from a run crosses its interface."""
LEAST_SPEED_KM_S = 1e-3
"""Stands for a fluid beside the run, to avoid dividing by 0."""
LEAST_GRADIENT_1_S = 1e-4
"""Stands for a constant layer, so that a head wave with no contrast has a finite energy."""
ETA_STEP_S_KM = 1e-7
"""For a finite difference: near the square root of the rounding error, which is the best step."""
LEAST_SLOPE_KM_S = 1e-9
"""Stands for a reflection coefficient that does not change, to avoid dividing by 0."""


class Medium(NamedTuple):
    """Velocities in km/s and density in g/cm³, for all rays or for each. SH needs no Vp."""

    vp: Floats | None
    vs: Floats
    density: Floats

    def speed(self, phase: str) -> Floats:
        if phase == "S":
            return self.vs
        assert self.vp is not None
        return self.vp


def vertical_slowness(speed: Floats, p: Floats) -> Array:
    """η = √(1/v² − p²), which is imaginary where the wave is evanescent."""
    speed = np.maximum(speed, LEAST_VS_KM_S)
    return np.sqrt((1 / speed - p) * (1 / speed + p) + 0j)


def energy_shares(phase: str, one: Medium, two: Medium, p: Floats) -> tuple[Floats, Floats]:
    """The shares of the energy that are reflected and transmitted without conversion."""
    if phase == "P":
        eta1, eta2 = vertical_slowness(one.speed("P"), p), vertical_slowness(two.speed("P"), p)
        reflected, transmitted = _scatter_p(one, two, p, eta1, eta2)
        return reflected.real**2 + reflected.imag**2, transmitted
    # SH is wholly reflected if it is evanescent on either side. Z = 0 on that side gives the same,
    # and spares the complex numbers, which are several times slower.
    z1, z2 = _real_sh_impedance(one, p), _real_sh_impedance(two, p)
    total_squared = (z1 + z2) ** 2 + LEAST_DIVISOR
    return ((z1 - z2) ** 2 + LEAST_DIVISOR) / total_squared, 4 * z1 * z2 / total_squared


def _real_sh_impedance(medium: Medium, p: Floats) -> Floats:
    slowness = 1 / np.maximum(medium.vs, LEAST_VS_KM_S)
    return medium.density * medium.vs**2 * np.sqrt(np.maximum((slowness - p) * (slowness + p), 0))


def scatter(
    phase: str, one: Medium, two: Medium, p: Floats, eta1: Array, eta2: Array
) -> tuple[Array, Floats]:
    """The reflection coefficient, and the share of the energy that is transmitted unconverted.

    `eta1` and `eta2` are the vertical slownesses of the phase itself in the two media.
    """
    if phase == "S":
        return _scatter_sh(one, two, eta1, eta2)
    return _scatter_p(one, two, p, eta1, eta2)


def _scatter_sh(one: Medium, two: Medium, eta1: Array, eta2: Array) -> tuple[Array, Floats]:
    """With Z = ρ β² η, R = (Z₁ − Z₂) / (Z₁ + Z₂), and 4 Re Z₁ Re Z₂ / |Z₁ + Z₂|² passes."""
    z1 = one.density * one.vs**2 * eta1
    z2 = two.density * two.vs**2 * eta2
    total = z1 + z2 + LEAST_DIVISOR
    transmitted = 4 * z1.real * z2.real / np.maximum(np.abs(total) ** 2, LEAST_DIVISOR)
    return (z1 - z2) / total, transmitted


def _scatter_p(
    one: Medium, two: Medium, p: Floats, eta1: Array, eta2: Array
) -> tuple[Array, Floats]:
    """The solution of the Zoeppritz equations, in the letters of Aki & Richards."""
    eta1_s, eta2_s = vertical_slowness(one.vs, p), vertical_slowness(two.vs, p)
    d = 2 * (two.density * two.vs**2 - one.density * one.vs**2)
    a = two.density - one.density - d * p * p
    b = a + one.density
    c = two.density - a
    f = b * eta1_s + c * eta2_s
    g = a - d * eta1 * eta2_s
    h = a - d * eta2 * eta1_s
    determinant = (b * eta1 + c * eta2) * f + g * h * p * p + LEAST_DIVISOR
    reflected = ((b * eta1 - c * eta2) * f - (a + d * eta1 * eta2_s) * h * p * p) / determinant
    flux = 4 * one.density * two.density * eta1.real * eta2.real * np.abs(f) ** 2
    return reflected, flux / np.maximum(np.abs(determinant) ** 2, LEAST_DIVISOR)


def free_surface(phase: str, medium: Medium, p: Floats) -> tuple[Floats, Floats]:
    """The share of the energy reflected unconverted, and the squared motion of the surface.

    SH is wholly reflected, and its motion is doubled. For P the motion is the vertical one. With
    A = 1/β² − 2p², B = 4 p² η_α η_β and the Rayleigh function D = A² + B, the reflection
    coefficient is (B − A²) / D, and the motion is 2 α η_α A / (β² D).
    """
    if phase == "S":
        return np.ones_like(p), np.full_like(p, 4.0)
    vp, vs = medium.speed("P"), np.maximum(medium.vs, LEAST_VS_KM_S)
    eta_p = np.maximum(vertical_slowness(vp, p).real, LEAST_ETA_S_KM)
    eta_s = vertical_slowness(vs, p).real
    shear = 1 / vs**2 - 2 * p * p
    coupling = 4 * p * p * eta_p * eta_s
    rayleigh = shear**2 + coupling
    vertical_motion = 2 * vp * eta_p * shear / (vs**2 * rayleigh)
    return ((coupling - shear**2) / rayleigh) ** 2, vertical_motion**2


@dataclass(frozen=True, eq=False)
class Elastic:
    """A velocity model as one phase meets it."""

    model: VelocityModel
    phase: str

    @cached_property
    def _density(self) -> Floats:
        return density(self.model)

    def medium(self, depth: Floats | float) -> Medium:
        # This is `velocity_at`, with one search for the layer instead of three.
        top_km = self.model.top_km
        layer = layer_of(top_km, depth)
        below_top = np.maximum(depth - top_km[layer], 0)

        def speed_of(phase: str) -> Floats:
            speed, gradient = self.model.profile(phase)
            return speed[layer] + gradient[layer] * below_top

        speed, layer_density = speed_of(self.phase), self._density[layer]
        if self.phase == "S":
            return Medium(vp=None, vs=speed, density=layer_density)
        if "S" in self.model.phases:
            return Medium(vp=speed, vs=speed_of("S"), density=layer_density)
        return Medium(vp=speed, vs=speed / ASSUMED_VP_VS, density=layer_density)

    @cached_property
    def interfaces(self) -> dict[float, tuple[Medium, Medium]]:
        """The media above and below each depth where the phase is scattered."""
        _, gradient = self.model.profile(self.phase)
        found = {}
        for layer, depth in enumerate(self.model.top_km[1:], start=1):
            above, below = self.medium(depth - NUDGE_KM), self.medium(depth)
            speed_steps = abs(above.speed(self.phase) - below.speed(self.phase)) > LEAST_STEP_KM_S
            # Density is held constant in each layer, so its steps within a gradient are not real.
            both_constant = gradient[layer - 1] == 0 and gradient[layer] == 0
            if speed_steps or (both_constant and above.density != below.density):
                found[float(depth)] = above, below
        return found


def surviving_share(elastic: Elastic, paths: Paths, ground: Floats) -> Floats:
    """C: the share of the energy that survives every interface and the free surface."""
    phase, p = elastic.phase, paths.slowness.ray_parameter
    highest, upper, lower, deepest = paths.knots
    counts = paths.counts.astype(float)
    share = np.ones(len(paths))
    is_reflected = (deepest > lower) & (paths.kind != HEAD)
    highest_of_all, deepest_of_all = highest.min(), deepest.max()
    for depth, (above, below) in elastic.interfaces.items():
        if not highest_of_all < depth <= deepest_of_all:
            continue
        # The transmitted share is the same upward and downward.
        reflected, transmitted = energy_shares(phase, above, below, p)
        # A ray crosses the interface as often as it crosses the span that holds it.
        crossings = np.where(depth <= lower, counts[1], counts[2])
        crossings = np.where(depth <= upper, counts[0], crossings)
        crossings *= (depth > highest) & (depth < deepest)
        share *= transmitted**crossings
        here = np.flatnonzero(is_reflected & (deepest == depth))
        share[here] *= reflected[here] ** (counts[2, here] / 2)
    if phase == "P":  # SH loses nothing at the surface
        bounces = counts[0] / 2 * (highest <= ground)
        unconverted, _ = free_surface(phase, elastic.medium(ground), p)
        share *= unconverted**bounces
    return share


def energy(
    elastic: Elastic, stack: Stack, paths: Paths, geometry: Geometry, surviving: Floats
) -> Floats:
    """A², in 1/km². `geometry` and `surviving` have one row for each ray."""
    phase = elastic.phase
    source = _medium_at_end(elastic, paths, geometry.source)
    receiver = _medium_at_end(elastic, paths, geometry.receiver)
    source_speed, receiver_speed = source.speed(phase), receiver.speed(phase)

    x_over_p, dx_dp, vertical = _ray_tube(elastic, stack, paths)
    cosines = paths.slowness.cosine(source_speed) * paths.slowness.cosine(receiver_speed)
    spreading = x_over_p * dx_dp * np.maximum(cosines, GRAZING_COSINE_SQUARED) / source_speed**2
    # Ray theory fails at a caustic, and for a ray that is horizontal at an end. A spherical wave
    # along the unfolded path limits the first case, and replaces the second.
    spherical = geometry.distance**2 + vertical**2
    spreading = np.where(cosines > 0, np.maximum(spreading, spherical / MOST_FOCUSING), spherical)

    impedance_ratio = source.density * source_speed / (receiver.density * receiver_speed)
    _, surface_motion = free_surface(phase, receiver, paths.slowness.ray_parameter)
    surface_motion = np.where(geometry.receiver <= geometry.ground, surface_motion, 1)
    total = surviving * impedance_ratio * surface_motion / spreading
    return MEAN_SQUARE_RADIATION[phase] * np.maximum(total, LEAST_ENERGY / spherical)


def _medium_at_end(elastic: Elastic, paths: Paths, depth: Floats) -> Medium:
    """An end that lies on an interface belongs to the side that the ray is on."""
    return elastic.medium(np.maximum(np.minimum(depth, paths.deepest - NUDGE_KM), paths.highest))


def _ray_tube(elastic: Elastic, stack: Stack, paths: Paths) -> tuple[Floats, Floats, Floats]:
    """x / p, |dx/dp|, and the whole vertical distance of each ray.

    For one piece, x / p = h (v₁ + v₂) / (cos θ₁ + cos θ₂), which is finite even at p = 0. Then
    dx/dp = (x / p) / (cos θ₁ cos θ₂), or −(x / p) / cos²θ₁ if the ray turns in the piece.
    """
    pieces = stack.pieces(paths.knots, paths.counts.astype(float))
    vertical = pieces.crossings * pieces.thickness
    if pieces.gradient is None:
        cosine = np.maximum(paths.slowness.cosine(pieces.top_speed), GRAZING_COSINE / 2)
        x_over_p = vertical * pieces.top_speed / cosine
        divisor = np.maximum(cosine * cosine, GRAZING_COSINE_SQUARED)
    else:
        top_cosine = paths.slowness.cosine(pieces.top_speed)
        bottom_cosine = paths.slowness.cosine(pieces.bottom_speed)
        cosine_sum = np.maximum(top_cosine + bottom_cosine, GRAZING_COSINE)
        x_over_p = vertical * (pieces.top_speed + pieces.bottom_speed) / cosine_sum
        divisor = np.maximum(top_cosine * bottom_cosine, GRAZING_COSINE_SQUARED)
        np.copyto(divisor, -(cosine_sum**2), where=(top_cosine == 0) | (bottom_cosine == 0))
    dx_dp = np.abs((x_over_p / divisor).sum(0))

    head = paths.kind == HEAD
    if head.any():
        dx_dp[head] += _head_wave_spreading(elastic, paths.take(head))
    run_over_p = np.maximum(paths.run, 0) * paths.reference_speed * head
    return x_over_p.sum(0) + run_over_p, dx_dp, vertical.sum(0)


def _head_wave_spreading(elastic: Elastic, paths: Paths) -> Floats:
    """What stands for dx/dp in a head wave: ω² l³ / (p |∂R/∂η₂|²), where l is its run.

    R is the reflection coefficient, and η₂ the vertical slowness on the fast side. The term is
    added to the critical ray's own dx/dp, which keeps the energy finite as l → 0.
    """
    phase, p = elastic.phase, paths.slowness.ray_parameter
    slow_side_is_above = paths.run_depth > paths.highest + NUDGE_KM * 2
    slow_depth = paths.run_depth + np.where(slow_side_is_above, -BESIDE_RUN_KM, BESIDE_RUN_KM)
    slow, fast = elastic.medium(slow_depth), elastic.medium(paths.run_depth)
    slow_speed = np.maximum(slow.speed(phase), LEAST_SPEED_KM_S)

    # At the bottom of a gradient the ray is horizontal, but a wave of finite frequency is not.
    # Its vertical slowness is at least that of the Airy function, (g / (ω v³))^⅓.
    _, gradients = elastic.model.profile(phase)
    gradient = np.abs(gradients[layer_of(elastic.model.top_km, slow_depth)])
    gradient = np.maximum(gradient, LEAST_GRADIENT_1_S)
    least_eta = np.cbrt(gradient / (HEAD_WAVE_OMEGA * slow_speed**3))
    slow_eta = np.maximum(vertical_slowness(slow_speed, p).real, least_eta) + 0j

    critical_eta = np.zeros_like(slow_eta)
    at_critical, _ = scatter(phase, slow, fast, p, slow_eta, critical_eta)
    near_critical, _ = scatter(phase, slow, fast, p, slow_eta, critical_eta + ETA_STEP_S_KM)
    slope = np.maximum(np.abs(near_critical - at_critical) / ETA_STEP_S_KM, LEAST_SLOPE_KM_S)
    return HEAD_WAVE_OMEGA**2 * np.maximum(paths.run, 0) ** 3 / (p * slope**2)
