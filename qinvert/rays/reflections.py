"""Reflections, and multiples between the free surface and an interface or a gradient."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from .._base import Floats, Ints
from .amplitudes import Elastic, surviving_share
from .geometry import Ends
from .paths import MULTIPLE, REFLECTED, SPANS, Paths, make_paths
from .shooting import shoot
from .stack import Stack
from .turning import turning_rays

MOST_DIVES = 12
"""Ends the search among totally reflected multiples, which lose no energy at their bounces."""
LEAST_SURVIVING_SHARE = 1e-3
"""A multiple that has kept less of its energy than this is not followed to more bounces."""

Counts = tuple[int, int, int]
GHOST_COUNTS = (2, 1, 0)
"""Up past the upper end to the surface, and down again to that end."""


class Batch(NamedTuple):
    """Rays, and the share of each one's energy that survives the interfaces and the surface."""

    paths: Paths
    surviving: Floats


class _Floor(NamedTuple):
    """What sends rays back up: an interface at ``depth``, or a gradient that ends there."""

    depth: float
    turning_layer: int | None = None


@dataclass(frozen=True, eq=False)
class ReflectionSearch:
    """The search for the reflections and multiples of some rows that arrive by ``latest``."""

    elastic: Elastic
    stack: Stack
    ends: Ends
    latest: Floats

    def batches(self) -> Iterator[Batch]:
        """The surface ghost, and then the rays of each floor."""
        ends = self.ends
        buried = np.flatnonzero(ends.upper > ends.ground)
        if len(buried):
            knots = np.array([ends.ground, ends.upper, ends.lower, ends.lower])
            ghosts = self._rays(buried, knots[:, buried], GHOST_COUNTS)
            if len(ghosts):
                yield self.batch(ghosts)
        for floor in self._floors():
            knots = self._knots(floor)
            for leaves_upward, arrives_downward in product((False, True), repeat=2):
                yield from self._series(
                    floor, knots, leaves_upward=leaves_upward, arrives_downward=arrives_downward
                )

    def batch(self, paths: Paths) -> Batch:
        return Batch(paths, surviving_share(self.elastic, paths, self.ends.ground[paths.row]))

    def _floors(self) -> list[_Floor]:
        stack = self.stack
        interfaces = [
            _Floor(depth)
            for depth in self.elastic.interfaces
            if stack.top[0] < depth <= stack.bottom[-1]
        ]
        gradients = [
            _Floor(stack.bottom[layer], turning_layer=int(layer))
            for layer in np.flatnonzero(stack.gradient > 0)
        ]
        return interfaces + gradients

    def _knots(self, floor: _Floor) -> Floats:
        """The knots of every row. For a turning ray, the last is where it enters its layer."""
        ends = self.ends
        if floor.turning_layer is None:
            deepest = np.full(len(ends), floor.depth)
        else:
            deepest = np.maximum(ends.lower, self.stack.top[floor.turning_layer])
        return np.array([ends.ground, ends.upper, ends.lower, deepest])

    def _series(
        self, floor: _Floor, knots: Floats, *, leaves_upward: bool, arrives_downward: bool
    ) -> Iterator[Batch]:
        """Rays that dive to the floor once, twice and so on, with a surface bounce in between.

        Seen from the lower end, a ray may leave upward, to bounce before its first dive. It may
        also pass the upper end after its last dive, to bounce and arrive downward.
        """
        ends = self.ends
        possible = ends.lower < floor.depth
        if leaves_upward:
            possible &= ends.lower > ends.ground
        if arrives_downward:
            possible &= ends.upper > ends.ground
        rows = np.flatnonzero(possible)
        for dives in range(1, MOST_DIVES + 1):
            bounces = dives - 1 + leaves_upward + arrives_downward
            if floor.turning_layer is not None and bounces == 0:
                continue  # this is the plain turning ray, which `diving_waves` finds
            counts = (2 * bounces, 2 * (dives + leaves_upward) - 1, 2 * dives)
            # Each dive makes a ray later and weaker, so a row that drops out stays out.
            rows = self._possibly_in_time(rows, knots, counts, floor)
            if not len(rows):
                break
            paths = self._rays(rows, knots[:, rows], counts, floor.turning_layer)
            if not len(paths):
                continue
            batch = self.batch(paths)
            yield batch
            if floor.turning_layer is None:
                too_weak = paths.row[batch.surviving < LEAST_SURVIVING_SHARE]
                rows = np.setdiff1d(rows, too_weak, assume_unique=True)

    def _possibly_in_time(self, rows: Ints, knots: Floats, counts: Counts, floor: _Floor) -> Ints:
        """The rows whose ray would be in time if it were straight, and at the highest velocity."""
        stack = self.stack
        speeds = np.maximum(stack.top_speed, stack.bottom_speed)
        highest_speed = speeds[stack.top < floor.depth].max()
        vertical = np.array(counts) @ np.diff(knots[:, rows], axis=0)
        shortest = np.hypot(self.ends.distance[rows], vertical)
        return rows[shortest <= highest_speed * self.latest[rows]]

    def _rays(
        self, rows: Ints, knots: Floats, counts: Counts, turning_layer: int | None = None
    ) -> Paths:
        """The rays of one shape that reach their distance in time. `knots` is changed."""
        bounces_at_surface = counts[0] > 0
        if not bounces_at_surface:
            knots[0] = knots[1]
        ray_counts = np.broadcast_to(np.array(counts, dtype=float)[:, None], (SPANS, len(rows)))
        distance = self.ends.distance[rows]
        if turning_layer is None:
            pieces = self.stack.pieces(knots, ray_counts)
            slowness = shoot(pieces, distance)
            paths = make_paths(
                REFLECTED,
                row=rows,
                knots=knots,
                counts=ray_counts,
                slowness=slowness,
                legs=pieces.travel(slowness),
                distance=distance,
            )
            paths = paths.take(paths.cos_squared > 0)  # the others fall short
        else:
            paths = turning_rays(
                self.stack,
                turning_layer,
                row=rows,
                knots=knots,
                counts=ray_counts,
                distance=distance,
            )
        if bounces_at_surface:
            paths.kind[:] = MULTIPLE
        return paths.take(paths.time <= self.latest[paths.row])
