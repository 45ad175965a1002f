"""Closed forms for a ray's passage through solid layers with linear velocity.

A ray's slowness is held as a reference velocity V and the squared cosine e of its angle to the
vertical where the velocity is V. Unlike the ray parameter p = √(1 − e) / V, this pair keeps its
precision for a ray that grazes a layer.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base import Floats
from ..earth.velocity import layer_of

TINY = 1e-300


class Pieces(NamedTuple):
    """The parts of each ray that lie within one layer, as arrays of pieces by rays."""

    thickness: Floats
    crossings: Floats
    v_top: Floats
    v_foot: Floats
    gradient: Floats | None  # None if every layer is constant

    def take(self, rays: Any) -> Pieces:
        h, count, v1, v2 = (part[:, rays] for part in self[:4])
        return Pieces(h, count, v1, v2, self.gradient)

    def fastest(self) -> Floats:
        speed = self.v_top if self.gradient is None else np.maximum(self.v_top, self.v_foot)
        return (speed * (self.thickness > 0)).max(axis=0, initial=0.0)


@dataclass(frozen=True, eq=False)
class Stack:
    """Adjoining solid layers, all with a finite bottom."""

    top: Floats
    bottom: Floats
    speed: Floats
    gradient: Floats

    @cached_property
    def foot_speed(self) -> Floats:
        return self.speed + self.gradient * (self.bottom - self.top)

    @cached_property
    def graded(self) -> bool:
        return bool(self.gradient.any())

    def mirrored(self) -> Stack:
        """Upside down, so that rays that go up are found as rays that go down."""
        return Stack(
            -self.bottom[::-1], -self.top[::-1], self.foot_speed[::-1], -self.gradient[::-1]
        )

    def layer(self, depth: Any) -> Any:
        return layer_of(self.top, depth)

    def speed_at(self, depth: Any, layer: Any) -> Floats:
        return self.speed[layer] + self.gradient[layer] * (depth - self.top[layer])

    def pieces(self, knots: Floats, counts: Floats) -> Pieces:
        """Cut rays at the interfaces. A ray crosses knots[i] to knots[i + 1] counts[i] times."""
        rays = knots.shape[1]
        spans = [i for i in range(len(counts)) if (knots[i + 1] > knots[i]).any()]
        if not spans:
            none = np.zeros((1, rays))
            return Pieces(none, none, none + 1, none + 1, None)
        if not self.graded:
            used = slice(self.layer(knots[0].min()), self.layer(knots[-1].max()) + 1)
            top, bottom = self.top[used, None], self.bottom[used, None]
            thickness: Any = sum(
                counts[i]
                * np.maximum(np.minimum(knots[i + 1], bottom) - np.maximum(knots[i], top), 0)
                for i in spans
            )
            speed = np.broadcast_to(self.speed[used, None], thickness.shape)
            return Pieces(thickness, np.broadcast_to(1.0, thickness.shape), speed, speed, None)
        parts = []
        for i in spans:
            used = slice(self.layer(knots[i].min()), self.layer(knots[i + 1].max()) + 1)
            top, bottom = self.top[used, None], self.bottom[used, None]
            upper, lower = np.clip(knots[i], top, bottom), np.clip(knots[i + 1], top, bottom)
            speed, gradient = self.speed[used, None], self.gradient[used, None]
            parts.append(
                (
                    lower - upper,
                    np.broadcast_to(counts[i], upper.shape),
                    speed + gradient * (upper - top),
                    speed + gradient * (lower - top),
                    gradient,
                )
            )
        return Pieces(*(np.concatenate(part) for part in zip(*parts, strict=True)))


def cosine(speed: Any, reference: Any, cos2: Any) -> Floats:
    """Cosine of the angle to the vertical where the velocity is `speed`; 0 if not reached."""
    square = (reference - speed) * (reference + speed) + speed * speed * cos2
    return np.sqrt(np.maximum(square, 0)) / reference


def offset(h: Any, v1: Any, v2: Any, reference: Any, cos2: Any) -> Floats:
    """Horizontal distance covered while crossing a thickness h from velocity v1 to v2."""
    both = cosine(v1, reference, cos2) + cosine(v2, reference, cos2)
    return h * (v1 + v2) * (np.sqrt(1 - cos2) / reference) / np.maximum(both, 1e-100)


def arc_time(x: Any, h: Any, v1: Any, v2: Any, gradient: Any) -> Floats:
    """Time along the circular arc that joins two points x apart and h deep in one layer."""
    straight = np.sqrt((x * x + h * h) / (v1 * v2))
    bend = np.maximum(np.abs(gradient) * straight / 2, TINY)
    return straight * (np.arcsinh(bend) / bend)


def arc_length(x: Any, h: Any, gradient: Any, slowness: Any) -> Floats:
    chord = np.sqrt(x * x + h * h)
    bend = np.clip(np.abs(gradient) * slowness * chord / 2, TINY, 1)
    return chord * (np.arcsin(bend) / bend)


def offset_and_time(pieces: Pieces, reference: Floats, cos2: Any) -> tuple[Floats, Floats]:
    """Horizontal distance and time of whole rays."""
    h, count, v1, v2, gradient = pieces
    if gradient is None:
        length = h / np.maximum(cosine(v1, reference, cos2), 1e-100)
        return (length * v1).sum(0) * np.sqrt(1 - cos2) / reference, (length / v1).sum(0)
    x = offset(h, v1, v2, reference, cos2)
    return (count * x).sum(0), (count * arc_time(x, h, v1, v2, gradient)).sum(0)
