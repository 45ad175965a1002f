"""Every arrival that matters within a time window, with its amplitude.

These include reflections, and multiples between the free surface and an interface or a gradient.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._base import Bools, Floats, Ints, blocks
from .._errors import InputError
from ..earth.velocity import VelocityModel
from .amplitudes import LEAST_STEP_KM_S, Elastic, energy, surviving_share
from .direct import direct_waves
from .first import one_path_per_row
from .geometry import Ends, Geometry, reaching, solid_stacks
from .paths import HEAD, MULTIPLE, REFLECTED, Paths, make_paths
from .refractions import climbing_waves, diving_waves
from .results import Arrivals
from .shooting import shoot
from .stack import Stack
from .turning import may_reach, turning_rays

NEGLIGIBLE_ENERGY = 1e-6
"""Relative to the row's strongest arrival. It is a thousandth of that arrival's amplitude."""
SAME_ARRIVAL_S = 1e-9
"""A ray this close in time to the first arrival is that arrival, found a second time."""
MAX_ARRIVALS = 20_000_000
"""About 2 GB of paths."""
ROWS_IN_BLOCK = 8192
"""More than usual, because the search cuts their rays into blocks of its own."""

MOST_DIVES = 12
"""Ends the search among totally reflected multiples, which lose no energy at their bounces."""
LEAST_SURVIVING_SHARE = 1e-3
"""A multiple that has kept less of its energy than this is not followed to more bounces."""

GHOST_COUNTS = np.array([[2.0], [1.0], [0.0]])
"""Up past the upper end to the surface, and down again to that end."""
ONE_MORE_DIVE = 2
"""A further bounce and dive crosses every span twice."""


def arrivals_within(
    model: VelocityModel, geometry: Geometry, phase: str, window: Floats | float
) -> Arrivals:
    """The arrivals that come at most `window` seconds after each row's first."""
    model = reaching(model, geometry)
    first = one_path_per_row(model, geometry, phase)
    latest = first.time + window
    elastic = Elastic(model, phase)
    parts, energies = [], []
    for stack, rows_in_stack in solid_stacks(model, phase, geometry):
        for block in blocks(len(rows_in_stack), ROWS_IN_BLOCK):
            rows = rows_in_stack[block]
            # Within a block, rows are numbered from 0.
            first_in_block = replace(first.take(rows), row=np.arange(len(rows)))
            paths, energy_of_paths = _strong_arrivals(
                elastic, stack, geometry.take(rows), first=first_in_block, latest=latest[rows]
            )
            parts.append(replace(paths, row=rows[paths.row]))
            energies.append(energy_of_paths)
            if sum(map(len, parts)) > MAX_ARRIVALS:
                raise InputError(f"There are over {MAX_ARRIVALS:,} arrivals. Use fewer rows")
    paths, amplitude = Paths.join(parts), np.sqrt(np.concatenate(energies))
    # The rows are already in order, unless a fluid splits the model into several stacks.
    if (np.diff(paths.row) < 0).any():
        order = np.argsort(paths.row, kind="stable")
        paths, amplitude = paths.take(order), amplitude[order]
    return Arrivals(paths, model, phase, amplitude)


def _strong_arrivals(
    elastic: Elastic, stack: Stack, geometry: Geometry, *, first: Paths, latest: Floats
) -> tuple[Paths, Floats]:
    """The first arrivals and all later ones that matter, by row and time, with their energies."""
    # Below a fluid, the top of the solid acts as the free surface.
    geometry = replace(geometry, ground=np.maximum(geometry.ground, stack.top[0]))
    search = ReflectionSearch(elastic, stack, geometry.ends(), latest)
    unreflected = [first, *_later_without_reflection(stack, search.ends, first, latest)]
    batches = [*search.batches_of(unreflected), *search.batches()]

    energies = np.concatenate(
        [
            energy(elastic, stack, batch.paths, geometry.take(batch.paths.row), batch.surviving)
            for batch in batches
        ]
    )
    paths = Paths.join([batch.paths for batch in batches])
    strongest = np.zeros(len(geometry))
    np.maximum.at(strongest, paths.row, energies)
    keep = energies >= NEGLIGIBLE_ENERGY * strongest[paths.row]
    keep[: len(first)] = True  # a first arrival starts its window, however weak it is
    kept = _by_row_and_time(paths, np.flatnonzero(keep))
    return paths.take(kept), energies[kept]


def _by_row_and_time(paths: Paths, rays: Ints) -> Ints:
    """Some indices of paths, sorted. Reflections at one time go by their depth and their shape."""
    # Complex numbers sort by their real and then their imaginary part, faster than `np.lexsort`.
    key = paths.row[rays] + 1j * paths.time[rays]
    order = np.argsort(key, kind="stable")
    if not np.diff(key[order]).all():
        paths = paths.take(rays)
        above, between, below = paths.counts
        tie_breaks = np.array([above - below, between - below, paths.deepest])
        is_reflected = np.isin(paths.kind, (REFLECTED, MULTIPLE))
        order = np.lexsort((*(tie_breaks * is_reflected), is_reflected, paths.time, paths.row))
    return rays[order]


def _later_without_reflection(
    stack: Stack, ends: Ends, first: Paths, latest: Floats
) -> Iterator[Paths]:
    """The direct, head and turning waves that come after the first arrival, but in time."""
    direct = direct_waves(stack, ends)
    for paths in chain(
        [direct.take(direct.kind != HEAD)],
        diving_waves(stack, ends, latest),
        climbing_waves(stack, ends, latest),
    ):
        after_first = paths.time > first.time[paths.row] + SAME_ARRIVAL_S
        in_time = paths.time <= latest[paths.row]
        paths = paths.take(after_first & in_time & ~_false_head_waves(stack, paths))
        if len(paths):
            yield paths


def _false_head_waves(stack: Stack, paths: Paths) -> Bools:
    """Head waves along a depth that turning rays simply pass through: paths, but not arrivals."""
    # These arrays have one value for each interface.
    speed_above, speed_below = stack.bottom_speed[:-1], stack.top_speed[1:]
    continuous = np.abs(speed_below - speed_above) < LEAST_STEP_KM_S
    rises_below = stack.gradient[1:] > 0
    rays_go_on = rises_below & (speed_below > speed_above - LEAST_STEP_KM_S)
    # Where a gradient ends in a constant layer, the wave along that layer's top stands for both.
    counted_below = continuous & (stack.gradient[1:] == 0)

    # These have one value for each layer.
    false_on_bottom = np.append(rays_go_on | counted_below, False)
    false_on_top = np.append(False, continuous & rises_below)

    layer = stack.layer_at(paths.run_depth)
    on_bottom = paths.run_depth < paths.deepest
    return (paths.kind == HEAD) & np.where(on_bottom, false_on_bottom[layer], false_on_top[layer])


class Batch(NamedTuple):
    """Rays, and the share of each one's energy that survives the interfaces and the surface."""

    paths: Paths
    surviving: Floats


@dataclass(frozen=True, eq=False)
class _Trials:
    """Rays to look for. Those of all rows, floors and shapes are solved together.

    ``floor`` is the depth of what sends a ray back up: an interface, or the top of a gradient.
    ``highest_speed`` is the highest velocity that the ray can meet.
    """

    row: Ints
    floor: Floats
    highest_speed: Floats
    counts: Floats

    def __len__(self) -> int:
        return len(self.row)

    def take(self, trials: Bools) -> _Trials:
        return _Trials(*(values.compress(trials, axis=-1) for values in vars(self).values()))

    def with_one_more_dive(self) -> _Trials:
        return replace(self, counts=self.counts + ONE_MORE_DIVE)


@dataclass(frozen=True, eq=False)
class ReflectionSearch:
    """The search for the reflections and multiples of some rows that arrive by ``latest``."""

    elastic: Elastic
    stack: Stack
    ends: Ends
    latest: Floats

    def batches(self) -> Iterator[Batch]:
        """The surface ghosts, the rays from interfaces, and the multiples in gradients."""
        yield from self._ghosts()
        yield from self._from_interfaces()
        turned = [
            paths
            for layer in np.flatnonzero(self.stack.gradient > 0)
            for paths in self._from_gradient(int(layer))
        ]
        yield from self.batches_of(turned)

    def batches_of(self, parts: list[Paths]) -> Iterator[Batch]:
        """Rays that were found in many small parts, in a few batches."""
        if parts:
            paths = Paths.join(parts)
            for block in blocks(len(paths)):
                yield self._batch(paths.take(block))

    def _batch(self, paths: Paths) -> Batch:
        return Batch(paths, surviving_share(self.elastic, paths, self.ends.ground[paths.row]))

    def _ghosts(self) -> Iterator[Batch]:
        rows = np.flatnonzero(self.ends.upper > self.ends.ground)
        if len(rows):
            counts = GHOST_COUNTS.repeat(len(rows), axis=1)
            paths, arrives = self._reflected(rows, self.ends.lower[rows], counts)
            yield from self.batches_of([paths.take(arrives)])

    def _from_interfaces(self) -> Iterator[Batch]:
        """Rays that dive to an interface once, twice and so on, with surface bounces in between."""
        depths = np.array(list(self.elastic.interfaces))
        in_stack = (self.stack.top[0] < depths) & (depths <= self.stack.bottom[-1])
        trials = self._first_dives(tops=depths[in_stack], bottoms=depths[in_stack])
        for _ in range(MOST_DIVES):
            # Each dive makes a ray later and weaker, so a trial that drops out stays out.
            trials = self._possibly_in_time(trials)
            if not len(trials):
                break
            too_weak = np.zeros(len(trials), dtype=bool)
            for block in blocks(len(trials)):
                paths, arrives = self._reflected(
                    trials.row[block], trials.floor[block], trials.counts[:, block]
                )
                if arrives.any():
                    batch = self._batch(paths.take(arrives))
                    too_weak[block][arrives] = batch.surviving < LEAST_SURVIVING_SHARE
                    yield batch
            trials = trials.take(~too_weak).with_one_more_dive()

    def _from_gradient(self, layer: int) -> Iterator[Paths]:
        """Rays that turn in a layer, and bounce at the surface at least once."""
        ends, stack = self.ends, self.stack
        trials = self._first_dives(tops=stack.top[[layer]], bottoms=stack.bottom[[layer]])
        by_dives = []
        for _ in range(MOST_DIVES):
            trials = self._possibly_in_time(trials)
            # A ray without a bounce is the plain turning ray, which `diving_waves` finds.
            by_dives.append(trials.take(trials.counts[0] > 0))
            if not len(trials):
                break
            trials = trials.with_one_more_dive()
        rows = np.concatenate([trials.row for trials in by_dives])
        counts = np.concatenate([trials.counts for trials in by_dives], axis=1)
        if not len(rows):
            return

        # The last knot is where a ray enters the layer.
        entry = np.maximum(ends.lower, stack.top[layer])
        knots = np.array([ends.ground, ends.upper, ends.lower, entry])
        distinct_rows, own_row = np.unique(rows, return_inverse=True)
        possible = may_reach(
            stack,
            layer,
            knots=knots.take(distinct_rows, axis=1),
            row=own_row,
            counts=counts,
            distance=ends.distance[rows],
        )
        rows, counts = rows[possible], counts.compress(possible, axis=1)
        for block in blocks(len(rows)):
            paths = turning_rays(
                stack,
                layer,
                row=rows[block],
                knots=knots.take(rows[block], axis=1),
                counts=counts[:, block],
                distance=ends.distance[rows[block]],
            )
            paths.kind[:] = MULTIPLE
            yield paths.take(paths.time <= self.latest[paths.row])

    def _first_dives(self, *, tops: Floats, bottoms: Floats) -> _Trials:
        """The rays that dive once to each of some floors, of which only gradients are thick.

        Seen from the lower end, a ray may leave upward, to bounce before its first dive. It may
        also pass the upper end after its last dive, to bounce and arrive downward.
        """
        ends, stack = self.ends, self.stack
        leaves_upward, arrives_downward = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])
        bounces = leaves_upward + arrives_downward
        counts = np.array([2 * bounces, 2 * leaves_upward + 1, np.full(4, 2)], dtype=float)
        # A ray can bounce beside an end only if that end is buried. These are shapes by rows.
        possible = (leaves_upward[:, None] == 0) | (ends.lower > ends.ground)
        possible &= (arrives_downward[:, None] == 0) | (ends.upper > ends.ground)
        floor, shape, row = np.nonzero(possible & (ends.lower < bottoms[:, None, None]))

        speeds = np.maximum(stack.top_speed, stack.bottom_speed)
        highest_speed = (speeds * (stack.top < bottoms[:, None])).max(axis=1)
        return _Trials(
            row=row,
            floor=tops[floor],
            highest_speed=highest_speed[floor],
            counts=counts.take(shape, axis=1),
        )

    def _possibly_in_time(self, trials: _Trials) -> _Trials:
        """The rays that would be in time if they were straight, and at the highest velocity."""
        ends, row = self.ends, trials.row
        vertical = trials.counts[0] * (ends.upper - ends.ground)[row]
        vertical += trials.counts[1] * (ends.lower - ends.upper)[row]
        vertical += trials.counts[2] * np.maximum(trials.floor - ends.lower[row], 0)
        shortest_squared = ends.distance[row] ** 2 + vertical**2
        return trials.take(shortest_squared <= (trials.highest_speed * self.latest[row]) ** 2)

    def _reflected(self, rows: Ints, deepest: Floats, counts: Floats) -> tuple[Paths, Bools]:
        """A path for each trial, and whether it is a ray that reaches its distance in time."""
        ends = self.ends.take(rows)
        bounces = counts[0] > 0
        highest = np.where(bounces, ends.ground, ends.upper)
        knots = np.array([highest, ends.upper, ends.lower, deepest])
        pieces = self.stack.pieces(knots, counts)
        slowness = shoot(pieces, ends.distance)
        paths = make_paths(
            REFLECTED,
            row=rows,
            knots=knots,
            counts=counts,
            slowness=slowness,
            legs=pieces.travel(slowness),
            distance=ends.distance,
        )
        paths.kind[bounces] = MULTIPLE
        falls_short = paths.cos_squared == 0
        return paths, ~falls_short & (paths.time <= self.latest[rows])
