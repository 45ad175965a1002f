"""A stack of solid layers, the pieces into which it cuts rays, and closed forms for each piece.

Within a layer, the velocity is linear in depth. In the equations, the ray crosses a thickness h
from the velocity v₁ to v₂, and covers the horizontal distance x. The gradient is g, the ray
parameter is p, and θ is the angle to the vertical. The ray is an arc of a circle with the radius
1 / (p g). No formula divides by g, so each also holds in a constant layer.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from .._base import Floats, Ints
from ..earth.layers import layer_of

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


class Travel(NamedTuple):
    """The horizontal distance and the time of rays, or of parts of them."""

    distance: Floats
    time: Floats


class Pieces(NamedTuple):
    """The parts of each ray that lie within one layer, as arrays of pieces by rays.

    A ray crosses each piece ``crossings`` times. If every layer is constant, ``gradient`` is None,
    and a layer has one piece whose thickness is the sum of all crossings. The velocities are then
    a single column, which serves all rays.
    """

    thickness: Floats
    crossings: Floats
    top_speed: Floats
    bottom_speed: Floats
    gradient: Floats | None

    def highest_speed(self) -> Floats:
        """The highest velocity that each ray crosses."""
        speed = self.top_speed
        if self.gradient is not None:
            speed = np.maximum(speed, self.bottom_speed)
        return (speed * (self.thickness > 0)).max(axis=0, initial=0.0)

    def travel(self, slowness: Slowness) -> Travel:
        """The distance and the time of whole rays."""
        if self.gradient is None:
            # Straight pieces have the length l = h / cos θ, so x = p Σ l v and t = Σ l / v.
            speed = self.top_speed
            length = self.thickness / np.maximum(slowness.cosine(speed), LEAST_COSINE)
            sine = np.sqrt(1 - slowness.cos_squared)
            distance = (length * speed).sum(0) * sine / slowness.reference_speed
            return Travel(distance, (length / speed).sum(0))
        distance = arc_distance(self.thickness, self.top_speed, self.bottom_speed, slowness)
        time = arc_time(distance, self.thickness, self.top_speed, self.bottom_speed, self.gradient)
        return Travel((self.crossings * distance).sum(0), (self.crossings * time).sum(0))


@dataclass(frozen=True, eq=False)
class Stack:
    """Solid layers that adjoin each other, all with a finite bottom."""

    top: Floats
    bottom: Floats
    top_speed: Floats
    gradient: Floats

    @cached_property
    def bottom_speed(self) -> Floats:
        return self.top_speed + self.gradient * (self.bottom - self.top)

    @cached_property
    def has_gradient(self) -> bool:
        return bool(self.gradient.any())

    def mirrored(self) -> Stack:
        """The stack upside down, so that rays that go up are found as rays that go down."""
        return Stack(
            top=-self.bottom[::-1],
            bottom=-self.top[::-1],
            top_speed=self.bottom_speed[::-1],
            gradient=-self.gradient[::-1],
        )

    def layer_at(self, depth: Floats) -> Ints:
        return layer_of(self.top, depth)

    def speed_at(self, depth: Floats, layer: Ints | int) -> Floats:
        """The velocity in a given layer, which decides the side at an interface."""
        return self.top_speed[layer] + self.gradient[layer] * (depth - self.top[layer])

    def pieces(self, knots: Floats, counts: Floats) -> Pieces:
        """Cut rays at the interfaces. The module `paths` explains their knots and counts."""
        spans = [span for span in range(len(counts)) if (knots[span + 1] > knots[span]).any()]
        if not spans:
            # One empty piece, with a velocity that is safe to divide by.
            zero = np.zeros((1, knots.shape[1]))
            return Pieces(zero, zero, top_speed=zero + 1, bottom_speed=zero + 1, gradient=None)
        if not self.has_gradient:
            return self._straight_pieces(knots, counts, spans)
        parts = [self._curved_pieces(knots[span], knots[span + 1], counts[span]) for span in spans]
        return Pieces(*(np.concatenate(field) for field in zip(*parts, strict=True)))

    def _layers_between(self, upper: Floats, lower: Floats) -> slice:
        """The layers that any of the rays enters. Leaving out the others saves time."""
        return slice(self.layer_at(upper.min()), self.layer_at(lower.max()) + 1)

    def _straight_pieces(self, knots: Floats, counts: Floats, spans: list[int]) -> Pieces:
        """One piece for each layer, since all crossings of a constant layer have the same angle."""
        layers = self._layers_between(knots[0], knots[-1])
        top, bottom = self.top[layers, None], self.bottom[layers, None]

        def crossed(span: int) -> Floats:
            upper, lower = knots[span], knots[span + 1]
            inside = np.minimum(lower, bottom)
            inside -= np.maximum(upper, top)
            np.maximum(inside, 0, out=inside)
            inside *= counts[span]
            return inside

        thickness = reduce(np.add, map(crossed, spans))
        speed = self.top_speed[layers, None]
        return Pieces(
            thickness, np.ones((1, 1)), top_speed=speed, bottom_speed=speed, gradient=None
        )

    def _curved_pieces(self, upper: Floats, lower: Floats, count: Floats) -> Pieces:
        """The pieces of one span."""
        layers = self._layers_between(upper, lower)
        top, bottom = self.top[layers, None], self.bottom[layers, None]
        speed, gradient = self.top_speed[layers, None], self.gradient[layers, None]
        piece_top, piece_bottom = np.clip(upper, top, bottom), np.clip(lower, top, bottom)
        return Pieces(
            thickness=piece_bottom - piece_top,
            crossings=np.broadcast_to(count, piece_top.shape),
            top_speed=speed + gradient * (piece_top - top),
            bottom_speed=speed + gradient * (piece_bottom - top),
            gradient=gradient,
        )
