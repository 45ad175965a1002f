"""Find the rays that turn within a layer whose velocity rises with depth.

Let u be the velocity at the turning point, and V the highest velocity that the ray meets before it
goes on from its last knot, where the velocity is vₑ. The distance is

    x = Σ n h (v₁ + v₂) / (√(u² − v₁²) + √(u² − v₂²))  +  n √(u² − vₑ²) / g

The sum is over the pieces above the last knot, and n counts the crossings. The unknown is
w = √(u² − V²), because u² − v² = (V² − v²) + w² then keeps its digits for a grazing ray.

x(w) may rise and fall, so a row can have several rays (a triplication). They are bracketed with a
fan of trial rays, and then refined.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats, Ints
from .closed_forms import BLOCKED_KM, LEAST_COSINE, Slowness
from .paths import TURNING, Paths, make_paths
from .shooting import MAX_STEPS, TOLERANCE
from .stack import Stack

FAN = np.linspace(0, 1, 13) ** 2
"""Trial values of w, as shares of its range: densest at grazing, where x changes fastest."""
LARGEST_MISS = 1e-3
"""Of the distance, relative. A ray that misses by more is too flat for rounding to resolve."""


@dataclass(frozen=True, eq=False)
class _Miss:
    """How far a ray passes beyond its receiver, as a function of w.

    ``weight`` is n h (v₁ + v₂). Each ``gap`` is V² − v², at the tops and the bottoms of the pieces
    and at the last knot.
    """

    weight: Floats
    top_gap: Floats
    bottom_gap: Floats
    entry_gap: Floats
    turning_legs: Floats
    gradient: float
    distance: Floats

    def __call__(self, w: Floats, rays: Ints | slice) -> Floats:
        w_squared = w * w
        roots = np.sqrt(self.top_gap[:, rays] + w_squared)
        roots += np.sqrt(self.bottom_gap[:, rays] + w_squared)
        above = (self.weight[:, rays] / np.maximum(roots, LEAST_COSINE)).sum(0)
        within = self.turning_legs[rays] * np.sqrt(self.entry_gap[rays] + w_squared) / self.gradient
        return above + within - self.distance[rays]


def turning_rays(
    stack: Stack, layer: int, *, row: Ints, knots: Floats, counts: Floats, distance: Floats
) -> Paths:
    """Every ray that goes on down from its last knot to turn within the layer."""
    gradient = stack.gradient[layer]
    pieces = stack.pieces(knots, counts)
    entry_speed = stack.speed_at(knots[-1], layer)
    highest_speed = np.maximum(pieces.highest_speed(), entry_speed)
    miss = _Miss(
        weight=pieces.crossings * pieces.thickness * (pieces.top_speed + pieces.bottom_speed),
        top_gap=_difference_of_squares(highest_speed, pieces.top_speed),
        bottom_gap=_difference_of_squares(highest_speed, pieces.bottom_speed),
        entry_gap=_difference_of_squares(highest_speed, entry_speed),
        turning_legs=counts[-1],
        gradient=gradient,
        distance=distance,
    )
    largest_w = np.sqrt(_difference_of_squares(stack.bottom_speed[layer], highest_speed))
    rays, w = _roots(miss, largest_w)

    # The turning point is (u − vₑ) / g below the last knot, here in a form that does not cancel.
    turning_speed = np.sqrt(highest_speed[rays] ** 2 + w * w)
    knots, counts = knots[:, rays], counts[:, rays]
    knots[-1] += (miss.entry_gap[rays] + w * w) / (turning_speed + entry_speed[rays]) / gradient
    knots[-1] = np.minimum(knots[-1], stack.bottom[layer])
    # Take u as every later step will compute it, so that the cosine there is exactly 0.
    turning_speed = stack.speed_at(knots[-1], layer)
    slowness = Slowness.horizontal_at(turning_speed)
    paths = make_paths(
        TURNING,
        row=row[rays],
        knots=knots,
        counts=counts,
        slowness=slowness,
        legs=stack.pieces(knots, counts).travel(slowness),
        distance=distance[rays],
    )
    # A ray that is too flat to resolve is left to the head wave that it tends to.
    resolved = np.abs(paths.run) < LARGEST_MISS * distance[rays]
    return paths.take((turning_speed > highest_speed[rays]) & resolved)


def _difference_of_squares(larger: Floats, smaller: Floats) -> Floats:
    """a² − b² without loss of digits, or 0 where it is negative."""
    return np.maximum((larger - smaller) * (larger + smaller), 0)


def _roots(miss: _Miss, largest_w: Floats) -> tuple[Ints, Floats]:
    """Every root that the fan brackets: the index of its ray, and its w.

    Brackets shrink by the Illinois method. That is false position, in which the miss at the old
    end is halved whenever that end stays, so that it cannot stay for ever.
    """
    fan = FAN[:, None] * largest_w
    fan_miss = np.array([miss(w, slice(None)) for w in fan])
    changes_sign = (fan_miss[:-1] < 0) != (fan_miss[1:] < 0)
    trial, rays = np.nonzero(changes_sign & (largest_w > 0))
    older, older_miss = fan[trial, rays], fan_miss[trial, rays]
    newer, newer_miss = fan[trial + 1, rays], fan_miss[trial + 1, rays]

    unsolved = np.arange(len(rays))
    for _ in range(MAX_STEPS):
        a, miss_a = older[unsolved], older_miss[unsolved]
        b, miss_b = newer[unsolved], newer_miss[unsolved]
        false_position = b - miss_b * (b - a) / (miss_b - miss_a)
        # A grazing ray in a constant layer goes infinitely far. Bisect until that end has moved.
        w = np.where(np.abs(miss_a) < BLOCKED_KM, false_position, (a + b) / 2)
        miss_w = miss(w, rays[unsolved])
        crossed = (miss_w < 0) != (miss_b < 0)
        older[unsolved] = np.where(crossed, b, a)
        older_miss[unsolved] = np.where(crossed, miss_b, miss_a / 2)
        newer[unsolved], newer_miss[unsolved] = w, miss_w
        unsolved = unsolved[np.abs(miss_w) > TOLERANCE * miss.distance[rays[unsolved]]]
        if not len(unsolved):
            break
    return rays, newer
