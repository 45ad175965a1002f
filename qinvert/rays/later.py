"""Every arrival that matters within a time window, with its amplitude."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import Any

import numpy as np

from .._base import Bools, Floats, InputError, Ints, blocks, floats
from ..earth.velocity import VelocityModel
from .amplitudes import Elastic, bounce_loss, energy
from .arrivals import climbing, direct, diving
from .first import Rays, trace_geometry
from .geometry import Geometry, make_geometry, reaching, solid_stacks
from .paths import HEAD, MULTIPLE, REFLECTED, Paths, make_paths
from .shooting import aim, turn
from .stack import Stack, offset_and_time

MOST_BOUNCES = 12
SPENT = 1e-3
"""A multiple that has kept less of its energy than this is not followed further."""
NEGLIGIBLE = 1e-6
"""Energy relative to the row's strongest arrival."""
MAX_ARRIVALS = 20_000_000


@dataclass(frozen=True, eq=False)
class Arrivals(Rays):
    """Several rays a row, sorted by row and then by time.

    ``amplitude_1_km`` is the displacement without attenuation, on a scale where a unit source in
    a whole space gives 1 / distance. It includes the root-mean-square radiation pattern.
    """

    amplitude_1_km: Floats

    @property
    def row(self) -> Ints:
        """The index of the source-receiver pair that each arrival belongs to."""
        return self._paths.row

    @property
    def surface_bounces(self) -> Ints:
        return np.where(self._paths.kind == MULTIPLE, self._paths.counts[0] // 2, 0)


def trace_arrivals(
    model: VelocityModel,
    distance_km: Any,
    source_depth_km: Any,
    receiver_depth_km: Any = 0.0,
    *,
    phase: str = "S",
    window_s: Any = np.inf,
) -> Arrivals:
    """Direct, turning, head and reflected waves and surface multiples, with amplitudes.

    Only arrivals within `window_s` of each row's first are kept. S is SH.
    """
    geometry = make_geometry(model, distance_km, source_depth_km, receiver_depth_km)
    window = floats("window_s", window_s)
    if len(window) not in (1, len(geometry)) or not (window > 0).all():
        raise InputError("window_s must be positive: one value, or one for each row")
    return arrivals_within(model, geometry, phase, window)


def arrivals_within(model: VelocityModel, geometry: Geometry, phase: str, window: Any) -> Arrivals:
    first = trace_geometry(model, geometry, phase, "first")._paths
    latest = first.time + window
    model = reaching(model, geometry)
    elastic = Elastic(model, phase)
    parts, energies = [], []
    for stack, rows in solid_stacks(model, phase, geometry):
        for block in blocks(len(rows)):
            some = rows[block]
            here = geometry.take(some)
            here = replace(here, ground=np.maximum(here.ground, stack.top[0]))
            lead = replace(first.take(some), row=np.arange(len(some)))
            found = list(_with_losses(elastic, stack, here, lead, latest[some]))
            strength = np.concatenate(
                [energy(elastic, stack, paths, here.take(paths.row), loss) for paths, loss in found]
            )
            paths = Paths.join([paths for paths, _ in found])
            strongest = np.zeros(len(some))
            np.maximum.at(strongest, paths.row, strength)
            keep = strength >= NEGLIGIBLE * strongest[paths.row]
            keep[: len(some)] = True
            parts.append(replace(paths.take(keep), row=some[paths.row[keep]]))
            energies.append(strength[keep])
            if sum(map(len, parts)) > MAX_ARRIVALS:
                raise InputError(f"There are over {MAX_ARRIVALS:,} arrivals. Use fewer rows")
    paths = Paths.join(parts)
    order = np.lexsort((paths.time, paths.row))
    return Arrivals(paths.take(order), model, phase, np.sqrt(np.concatenate(energies)[order]))


def _with_losses(
    elastic: Elastic, stack: Stack, rows: Geometry, first: Paths, latest: Floats
) -> Iterator[tuple[Paths, Floats]]:
    """The first arrivals and then all others, each with the energy share that bounces leave."""
    upper, lower = np.minimum(rows.source, rows.receiver), np.maximum(rows.source, rows.receiver)
    yield first, bounce_loss(elastic, first, rows.ground)
    straight = direct(stack, upper, lower, rows.distance)
    for paths in chain(
        [straight.take(straight.kind != HEAD)],
        diving(stack, upper, lower, rows.distance, latest),
        climbing(stack, upper, lower, rows.distance, rows.ground, latest),
    ):
        later = (paths.time > first.time[paths.row] + 1e-9) & (paths.time <= latest[paths.row])
        paths = paths.take(later & ~_within_gradient(stack, paths))
        if len(paths):
            yield paths, bounce_loss(elastic, paths, rows.ground[paths.row])

    buried = upper > rows.ground
    knots = np.array([rows.ground, upper, lower, lower])
    ghosts = np.flatnonzero(buried)
    if len(ghosts):
        paths = _bounce(stack, ghosts, knots[:, ghosts], (2, 1, 0), rows.distance, latest)
        if len(paths):
            yield paths, bounce_loss(elastic, paths, rows.ground[paths.row])

    floors = [(z, None) for z in elastic.interfaces if stack.top[0] < z <= stack.bottom[-1]]
    floors += [(stack.bottom[k], k) for k in np.flatnonzero(stack.gradient > 0)]  # type: ignore[misc]
    # A ray may leave the lower end upward, and may pass the upper end to come back down to it.
    for (depth, layer), rises, returns in product(floors, (0, 2), (0, 2)):
        able = (lower < depth) & (buried | (returns == 0)) & ((lower > rows.ground) | (rises == 0))
        live = np.flatnonzero(able)
        knots[3] = depth if layer is None else np.maximum(lower, stack.top[layer])
        for n in range(1, MOST_BOUNCES + 1):
            counts = (2 * n - 2 + rises + returns, 2 * n - 1 + rises, 2 * n)
            if layer is not None and counts[0] == 0:
                continue  # the primary turning ray, found above
            live = _in_time(stack, live, knots, counts, rows.distance, latest, depth)
            if not len(live):
                break
            paths = _bounce(stack, live, knots[:, live], counts, rows.distance, latest, layer)
            if len(paths):
                loss = bounce_loss(elastic, paths, rows.ground[paths.row])
                yield paths, loss
                if layer is None:
                    live = np.setdiff1d(live, paths.row[loss < SPENT], assume_unique=True)


def _within_gradient(stack: Stack, paths: Paths) -> Bools:
    """Head waves along a depth that turning rays simply pass through: paths, but no arrivals."""
    onward = np.append(
        (stack.gradient[1:] > 0) & (stack.speed[1:] > stack.foot_speed[:-1] - 1e-6), False
    )
    smooth = np.append(False, np.abs(stack.speed[1:] - stack.foot_speed[:-1]) < 1e-6)
    layer = stack.layer(paths.run_depth)
    at_foot = paths.run_depth < paths.deepest
    # Where a gradient ends in a constant layer, the wave along that layer's top stands for both.
    ends = np.append(smooth[1:] & (stack.gradient[1:] == 0), False)
    passed = np.where(at_foot, (onward | ends)[layer], (smooth & (stack.gradient > 0))[layer])
    return (paths.kind == HEAD) & passed


def _in_time(
    stack: Stack, live: Ints, knots: Floats, counts: Any, distance: Floats, latest: Floats, z: float
) -> Ints:
    """The rows whose ray could be in time even at the highest velocity above depth z."""
    fastest = np.maximum(stack.speed, stack.foot_speed)[stack.top < z].max()
    vertical = np.array(counts) @ np.diff(knots[:, live], axis=0)
    return live[np.hypot(distance[live], vertical) <= fastest * latest[live]]


def _bounce(
    stack: Stack,
    rows: Ints,
    knots: Floats,
    counts: tuple[int, int, int],
    distance: Floats,
    latest: Floats,
    turning_layer: int | None = None,
) -> Paths:
    """Rays of one shape that reach their distance in time."""
    if counts[0] == 0:
        knots[0] = knots[1]
    times = np.broadcast_to(np.array(counts, dtype=float)[:, None], (3, len(rows)))
    if turning_layer is None:
        pieces = stack.pieces(knots, times)
        slowness = aim(pieces, distance[rows])
        crossing = offset_and_time(pieces, *slowness)
        paths = make_paths(rows, REFLECTED, knots, times, slowness, crossing, distance[rows])
        paths = paths.take(paths.cos2 > 0)
    else:
        paths = turn(stack, turning_layer, rows, knots, times, distance[rows])
    if counts[0]:
        paths.kind[:] = MULTIPLE
    return paths.take(paths.time <= latest[paths.row])
