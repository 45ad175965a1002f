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
from typing import NamedTuple

import numpy as np

from .._base import Bools, Floats, Ints
from .paths import SPANS, TURNING, Paths, make_paths
from .shooting import MAX_STEPS, TOLERANCE
from .stack import BLOCKED_KM, LEAST_COSINE, Pieces, Slowness, Stack

FAN = np.linspace(0, 1, 13) ** 2
"""Trial values of w, as shares of its range: densest at grazing, where x changes fastest."""
COARSE_FAN = FAN[::4]
"""Enough of them to rule out most of the rays that do not exist."""
REACH_MARGIN = 1e-9
"""Of the distance, relative. It keeps rounding from ruling out a ray at the limit of its reach."""
LARGEST_MISS = 1e-3
"""Of the distance, relative. A ray that misses by more is too flat for rounding to resolve."""


class _Legs(NamedTuple):
    """The pieces above the last knot, as arrays of pieces by rays.

    ``weight`` is n h (v₁ + v₂). Each ``gap`` is V² − v², at the tops and the bottoms of the pieces.
    """

    weight: Floats
    top_gap: Floats
    bottom_gap: Floats

    @classmethod
    def of(cls, pieces: Pieces, highest_speed: Floats) -> _Legs:
        return cls(
            weight=pieces.crossings * pieces.thickness * (pieces.top_speed + pieces.bottom_speed),
            top_gap=_difference_of_squares(highest_speed, pieces.top_speed),
            bottom_gap=_difference_of_squares(highest_speed, pieces.bottom_speed),
        )

    def distance(self, w_squared: Floats) -> Floats:
        roots = np.sqrt(self.top_gap + w_squared)
        roots += np.sqrt(self.bottom_gap + w_squared)
        return (self.weight / np.maximum(roots, LEAST_COSINE)).sum(0)


@dataclass(frozen=True, eq=False)
class _Miss:
    """How far a ray passes beyond its receiver, as a function of w. ``entry_gap`` is V² − vₑ²."""

    legs: _Legs
    entry_gap: Floats
    turning_legs: Floats
    gradient: float
    distance: Floats

    def __call__(self, w: Floats) -> Floats:
        w_squared = w * w
        within = self.turning_legs * np.sqrt(self.entry_gap + w_squared) / self.gradient
        return self.legs.distance(w_squared) + within - self.distance

    def take(self, rays: Ints) -> _Miss:
        return _Miss(
            legs=_Legs(*(values.take(rays, axis=1) for values in self.legs)),
            entry_gap=self.entry_gap[rays],
            turning_legs=self.turning_legs[rays],
            gradient=self.gradient,
            distance=self.distance[rays],
        )


def may_reach(
    stack: Stack, layer: int, *, knots: Floats, row: Ints, counts: Floats, distance: Floats
) -> Bools:
    """Which of some rays, each of which crosses every span, may turn in a layer and arrive.

    `knots` has a column for each row, and the rays of a row differ only in their counts. So one
    crossing of each span is worked out for each row, and serves all its rays.

    As w rises, the distance above the last knot falls, and the distance below it rises. Between two
    trial values, x is therefore at most the sum of the larger ends of the two, and at least the sum
    of the smaller ends. No ray that exists is ruled out.
    """
    spans = [stack.pieces(knots[span : span + 2], np.ones((1, 1))) for span in range(SPANS)]
    entry_speed = stack.speed_at(knots[-1], layer)
    highest_speed = np.max([entry_speed, *(pieces.highest_speed() for pieces in spans)], axis=0)
    largest_w_squared = _difference_of_squares(stack.bottom_speed[layer], highest_speed)

    # These arrays have one line for each trial value.
    w_squared = COARSE_FAN[:, None] ** 2 * largest_w_squared
    above = np.zeros((len(COARSE_FAN), len(row)))
    for pieces, count in zip(spans, counts, strict=True):
        legs = _Legs.of(pieces, highest_speed)
        above += count * np.array([legs.distance(trial) for trial in w_squared]).take(row, axis=1)
    entry_gap = _difference_of_squares(highest_speed, entry_speed)
    within = counts[-1] * np.sqrt(entry_gap + w_squared).take(row, axis=1) / stack.gradient[layer]

    far_enough = above[:-1] + within[1:] >= distance * (1 - REACH_MARGIN)
    near_enough = above[1:] + within[:-1] <= distance * (1 + REACH_MARGIN)
    return (far_enough & near_enough).any(axis=0) & (largest_w_squared[row] > 0)


def turning_rays(
    stack: Stack, layer: int, *, row: Ints, knots: Floats, counts: Floats, distance: Floats
) -> Paths:
    """Every ray that goes on down from its last knot to turn within the layer."""
    gradient = stack.gradient[layer]
    pieces = stack.pieces(knots, counts)
    entry_speed = stack.speed_at(knots[-1], layer)
    highest_speed = np.maximum(pieces.highest_speed(), entry_speed)
    miss = _Miss(
        legs=_Legs.of(pieces, highest_speed),
        entry_gap=_difference_of_squares(highest_speed, entry_speed),
        turning_legs=counts[-1],
        gradient=gradient,
        distance=distance,
    )
    largest_w = np.sqrt(_difference_of_squares(stack.bottom_speed[layer], highest_speed))
    rays, w = _roots(miss, largest_w)

    # The turning point is (u − vₑ) / g below the last knot, here in a form that does not cancel.
    turning_speed = np.sqrt(highest_speed[rays] ** 2 + w * w)
    knots, counts = knots.take(rays, axis=1), counts.take(rays, axis=1)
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
    fan_miss = np.array([miss(w) for w in fan])
    changes_sign = (fan_miss[:-1] < 0) != (fan_miss[1:] < 0)
    trial, rays = np.nonzero(changes_sign & (largest_w > 0))
    older, older_miss = fan[trial, rays], fan_miss[trial, rays]
    newer, newer_miss = fan[trial + 1, rays], fan_miss[trial + 1, rays]

    unsolved, miss = np.arange(len(rays)), miss.take(rays)
    for _ in range(MAX_STEPS):
        a, miss_a = older[unsolved], older_miss[unsolved]
        b, miss_b = newer[unsolved], newer_miss[unsolved]
        false_position = b - miss_b * (b - a) / (miss_b - miss_a)
        # A grazing ray in a constant layer goes infinitely far. Bisect until that end has moved.
        w = np.where(np.abs(miss_a) < BLOCKED_KM, false_position, (a + b) / 2)
        miss_w = miss(w)
        crossed = (miss_w < 0) != (miss_b < 0)
        older[unsolved] = np.where(crossed, b, a)
        older_miss[unsolved] = np.where(crossed, miss_b, miss_a / 2)
        newer[unsolved], newer_miss[unsolved] = w, miss_w
        still_missing = np.flatnonzero(np.abs(miss_w) > TOLERANCE * miss.distance)
        if not len(still_missing):
            break
        if len(still_missing) < len(unsolved):
            unsolved, miss = unsolved[still_missing], miss.take(still_missing)
    return rays, newer
