"""Plane-wave coefficients at welded interfaces and the free surface (Aki & Richards 2002, ch. 5).

The incident wave is in the first medium. Each function takes the horizontal slowness p in s/km.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base import Array, Floats

LEAST_VS_KM_S = 1e-4
"""Stands for a fluid's Vs, which the solid formulas approach smoothly."""


class Medium(NamedTuple):
    vp: Any
    vs: Any
    density: Any


def vertical_slowness(speed: Any, p: Floats) -> Array:
    """Imaginary where the wave is evanescent."""
    speed = np.maximum(speed, LEAST_VS_KM_S)
    return np.sqrt((1 / speed - p) * (1 / speed + p) + 0j)


def scatter(
    phase: str, one: Medium, two: Medium, p: Floats, eta1: Array, eta2: Array
) -> tuple[Array, Floats]:
    """The reflection coefficient, and the share of the energy that is transmitted unconverted.

    `eta1` and `eta2` are the vertical slownesses of the phase itself in the two media.
    """
    if phase == "S":
        z1, z2 = one.density * one.vs**2 * eta1, two.density * two.vs**2 * eta2
        total = z1 + z2 + 1e-300
        return (z1 - z2) / total, 4 * z1.real * z2.real / np.maximum(np.abs(total) ** 2, 1e-300)
    s1, s2 = vertical_slowness(one.vs, p), vertical_slowness(two.vs, p)
    d = 2 * (two.density * two.vs**2 - one.density * one.vs**2)
    a = two.density - one.density - d * p * p
    b, c = a + one.density, two.density - a
    f, g, h = b * s1 + c * s2, a - d * eta1 * s2, a - d * eta2 * s1
    total = (b * eta1 + c * eta2) * f + g * h * p * p + 1e-300
    reflected = ((b * eta1 - c * eta2) * f - (a + d * eta1 * s2) * h * p * p) / total
    through = 4 * one.density * two.density * eta1.real * eta2.real * np.abs(f) ** 2
    return reflected, through / np.maximum(np.abs(total) ** 2, 1e-300)


def free_surface(phase: str, medium: Medium, p: Floats) -> tuple[Floats, Floats]:
    """The share of the energy reflected unconverted, and the squared motion of the surface."""
    if phase == "S":
        return np.ones_like(p), np.full_like(p, 4.0)
    vs = np.maximum(medium.vs, LEAST_VS_KM_S)
    eta_p = np.maximum(vertical_slowness(medium.vp, p).real, 1e-3)
    eta_s = vertical_slowness(vs, p).real
    shear, coupling = 1 / vs**2 - 2 * p * p, 4 * p * p * eta_p * eta_s
    rayleigh = shear**2 + coupling
    vertical = 2 * medium.vp * eta_p * shear / (vs**2 * rayleigh)
    return ((coupling - shear**2) / rayleigh) ** 2, vertical**2
