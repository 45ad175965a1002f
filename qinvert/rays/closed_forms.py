"""Closed forms for a ray in one layer whose velocity is linear in depth.

In the equations, the ray crosses a thickness h from the velocity v₁ to v₂, and covers the
horizontal distance x. The gradient is g, the ray parameter is p, and θ is the angle to the
vertical. The ray is an arc of a circle with the radius 1 / (p g). No formula divides by g, so each
also holds in a constant layer.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base import Floats

LEAST_COSINE = 1e-100
"""Stands for 0 in a divisor. A ray that cannot cross a layer then gets a vast distance, which can
still be squared, and a layer of no thickness gets 0 instead of NaN."""
BLOCKED_KM = 1e30
"""A distance beyond this comes from LEAST_COSINE, so the ray does not exist."""
LEAST_BEND = 1e-300
"""Stands for b = 0, where arcsinh(b) / b and arcsin(b) / b must be 1."""


class Slowness(NamedTuple):
    """The direction of each ray: a reference velocity V, and cos²θ where the velocity is V.

    The ray parameter is p = √(1 − cos²θ) / V. It is not stored, because 1 − p²v² loses all its
    digits for a ray that grazes a layer, and this pair keeps them.
    """

    reference_speed: Floats
    cos_squared: Floats | float

    @classmethod
    def horizontal_at(cls, speed: Floats) -> Slowness:
        """Rays that are horizontal where the velocity is `speed`, as head and turning waves are."""
        return cls(speed, 0.0)

    @property
    def ray_parameter(self) -> Floats:
        return np.sqrt(1 - self.cos_squared) / self.reference_speed

    def cosine(self, speed: Floats) -> Floats:
        """cos θ where the velocity is v, or 0 if the ray cannot reach that velocity.

        By Snell's law, V² cos²θ(v) = (V − v)(V + v) + v² cos²θ(V).
        """
        reference, cos_squared = self
        square = (reference - speed) * (reference + speed) + speed * speed * cos_squared
        return np.sqrt(np.maximum(square, 0)) / reference


def arc_distance(
    thickness: Floats, top_speed: Floats, bottom_speed: Floats, slowness: Slowness
) -> Floats:
    """The horizontal distance, x = h (v₁ + v₂) p / (cos θ₁ + cos θ₂)."""
    cosines = slowness.cosine(top_speed) + slowness.cosine(bottom_speed)
    p = slowness.ray_parameter
    return thickness * (top_speed + bottom_speed) * p / np.maximum(cosines, LEAST_COSINE)


def arc_time(
    distance: Floats, thickness: Floats, top_speed: Floats, bottom_speed: Floats, gradient: Floats
) -> Floats:
    """The time, t = t₀ arcsinh(b) / b, with t₀ = √((x² + h²) / (v₁ v₂)) and b = |g| t₀ / 2."""
    straight = np.sqrt((distance * distance + thickness * thickness) / (top_speed * bottom_speed))
    bend = np.maximum(np.abs(gradient) * straight / 2, LEAST_BEND)
    return straight * (np.arcsinh(bend) / bend)


def arc_length(distance: Floats, thickness: Floats, gradient: Floats, slowness: Slowness) -> Floats:
    """The length, c arcsin(b) / b, with the chord c = √(x² + h²) and b = |g| p c / 2."""
    chord = np.sqrt(distance * distance + thickness * thickness)
    bend = np.clip(np.abs(gradient) * slowness.ray_parameter * chord / 2, LEAST_BEND, 1)
    return chord * (np.arcsin(bend) / bend)
