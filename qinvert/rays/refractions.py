"""Head and turning waves, which pass below both ends of a ray or above both."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._base import Bools, Floats, Ints
from .geometry import Ends
from .paths import HEAD, NUDGE_KM, SPANS, Paths, make_paths
from .stack import BLOCKED_KM, LEAST_COSINE, Slowness, Stack, Travel, arc_distance, arc_time
from .turning import turning_rays

DIVING_COUNTS = np.array([[0], [1], [2]])
VAST_KM = 1 / LEAST_COSINE
"""The distance that is given to a leg which cannot exist. It is far beyond BLOCKED_KM."""


@dataclass(frozen=True, eq=False)
class _Refractors:
    """The depths that a head wave can run along, each on the top or the bottom of a layer."""

    layer: Ints
    on_bottom: Bools
    depth: Floats
    speed: Floats


def diving_waves(stack: Stack, ends: Ends, latest: Floats) -> Iterator[Paths]:
    """Head and turning waves that reach the lower end or below, in batches of one kind.

    The search skips rays that must arrive after `latest`. The caller may lower `latest` in place
    between batches, so that more are skipped.
    """
    refractors = _refractors(stack, below=ends.lower.min())
    if not len(refractors.layer):
        return
    # These arrays are of refractors by rows.
    legs = _critical_legs(stack, refractors, ends)
    reachable = (refractors.depth[:, None] >= ends.lower) & (legs.distance < BLOCKED_KM)
    head_time = legs.time + (ends.distance - legs.distance) / refractors.speed[:, None]
    exists = reachable & (legs.distance <= ends.distance)

    # The deepest come first: far away they are the earliest, and so rule out the others.
    for index in np.flatnonzero((exists & (head_time <= latest)).any(axis=1))[::-1]:
        rows = np.flatnonzero(exists[index] & (head_time[index] <= latest))
        if not len(rows):
            continue
        depth = refractors.depth[index]
        into_fast_side = -NUDGE_KM if refractors.on_bottom[index] else NUDGE_KM
        yield make_paths(
            HEAD,
            row=rows,
            knots=_knots(ends, rows, deepest=depth),
            counts=DIVING_COUNTS,
            slowness=Slowness.horizontal_at(np.full(len(rows), refractors.speed[index])),
            legs=Travel(legs.distance[index, rows], legs.time[index, rows]),
            distance=ends.distance[rows],
            run_depth=depth + into_fast_side,
        )

    for index in np.flatnonzero(refractors.on_bottom):
        layer = refractors.layer[index]
        earliest = head_time[index] - _largest_lead(stack, layer)
        starts_above = ends.lower < refractors.depth[index]
        rows = np.flatnonzero(reachable[index] & starts_above & (earliest <= latest))
        if not len(rows):
            continue
        paths = turning_rays(
            stack,
            layer,
            row=rows,
            knots=_knots(ends, rows, deepest=np.maximum(ends.lower[rows], stack.top[layer])),
            counts=np.broadcast_to(DIVING_COUNTS, (SPANS, len(rows))).astype(float),
            distance=ends.distance[rows],
        )
        if len(paths):
            yield paths


def climbing_waves(stack: Stack, ends: Ends, latest: Floats) -> Iterator[Paths]:
    """Head and turning waves that pass above both ends, as diving waves of the mirrored stack.

    They need buried ends, and a velocity that falls with depth somewhere.
    """
    buried = ends.upper > np.maximum(ends.ground, stack.top[0])
    falls_in_layer = (stack.gradient < 0).any()
    falls_at_interface = (stack.bottom_speed[:-1] > stack.top_speed[1:]).any()
    if not (buried.any() and (falls_in_layer or falls_at_interface)):
        return
    for mirrored in diving_waves(stack.mirrored(), ends.mirrored(), latest):
        kind, rows = int(mirrored.kind[0]), mirrored.row
        knots, counts = -mirrored.knots[::-1], mirrored.counts[::-1]
        speed = mirrored.reference_speed
        if kind != HEAD:
            # The mirror rounds differently, and the cosine at the turning point must be exactly 0.
            speed = stack.speed_at(knots[0], stack.layer_at(knots[0]))
        slowness = Slowness.horizontal_at(speed)
        legs = stack.pieces(knots, counts.astype(float)).travel(slowness)
        paths = make_paths(
            kind,
            row=rows,
            knots=knots,
            counts=counts,
            slowness=slowness,
            legs=legs,
            distance=ends.distance[rows],
            run_depth=-mirrored.run_depth,
        )
        underground = buried[rows] & (paths.highest >= ends.ground[rows])
        yield paths.take(underground & (legs.distance < BLOCKED_KM))


def _knots(ends: Ends, rows: Ints, deepest: Floats) -> Floats:
    upper = ends.upper[rows]
    return np.array([upper, upper, ends.lower[rows], deepest + np.zeros(len(rows))])


def _largest_lead(stack: Stack, layer: int) -> float:
    """A limit on how much earlier a ray that turns in a layer is than the wave along its bottom.

    It is that wave's delay time in the layer, which is at most 2 h √(1/v₁² − 1/v₂²).
    """
    thickness = stack.bottom[layer] - stack.top[layer]
    top_speed, bottom_speed = stack.top_speed[layer], stack.bottom_speed[layer]
    return 2 * thickness * np.sqrt(max(1 / top_speed**2 - 1 / bottom_speed**2, 0))


def _refractors(stack: Stack, below: float) -> _Refractors:
    """Each top where the velocity does not drop, and then the bottom of each rising gradient."""
    tops = np.arange(1, len(stack.top))
    layer = np.concatenate([tops, np.flatnonzero(stack.gradient > 0)])
    on_bottom = np.arange(len(layer)) >= len(tops)
    depth = np.where(on_bottom, stack.bottom[layer], stack.top[layer])
    speed = np.where(on_bottom, stack.bottom_speed[layer], stack.top_speed[layer])
    useful = (depth >= below) & (on_bottom | (speed >= stack.bottom_speed[layer - 1]))
    return _Refractors(layer[useful], on_bottom[useful], depth[useful], speed[useful])


def _critical_legs(stack: Stack, refractors: _Refractors, ends: Ends) -> Travel:
    """The distance and time from both ends down to each refractor, as refractors by rows.

    A head wave's slowness is the same for all rows. So whole layers are worked out once for each
    refractor, and only the layer that holds an end is worked out for each row.
    """
    slowness = Slowness.horizontal_at(refractors.speed[:, None])
    thickness = stack.bottom - stack.top
    above_refractor = stack.bottom <= refractors.depth[:, None]
    whole = _critical_crossing(
        slowness, thickness * above_refractor, stack.top_speed, stack.bottom_speed, stack.gradient
    )
    deeper = Travel(_sum_of_deeper_layers(whole.distance), _sum_of_deeper_layers(whole.time))

    distance: Floats | float = 0.0
    time: Floats | float = 0.0
    for depth in (ends.upper, ends.lower):
        if depth.min() == depth.max():
            depth = depth[:1]  # receivers are often all at one depth, and one column serves them
        layer = stack.layer_at(depth)
        to_bottom = stack.bottom[layer] - depth
        if stack.has_gradient:
            own = _critical_crossing(
                slowness,
                thickness=to_bottom * above_refractor[:, layer],
                top_speed=stack.speed_at(depth, layer),
                bottom_speed=stack.bottom_speed[layer],
                gradient=stack.gradient[layer],
            )
        else:
            share = to_bottom / thickness[layer]
            own = Travel(whole.distance[:, layer] * share, whole.time[:, layer] * share)
        distance = distance + own.distance + deeper.distance[:, layer]
        time = time + own.time + deeper.time[:, layer]
    shape = (len(refractors.layer), len(ends))
    return Travel(np.broadcast_to(distance, shape), np.broadcast_to(time, shape))


def _critical_crossing(
    slowness: Slowness, thickness: Floats, top_speed: Floats, bottom_speed: Floats, gradient: Floats
) -> Travel:
    """One crossing of a layer. The distance is vast if the layer is faster than the refractor."""
    distance = arc_distance(thickness, top_speed, bottom_speed, slowness)
    too_fast = np.maximum(top_speed, bottom_speed) > slowness.reference_speed
    distance = np.where((thickness > 0) & too_fast, VAST_KM, distance)
    return Travel(distance, arc_time(distance, thickness, top_speed, bottom_speed, gradient))


def _sum_of_deeper_layers(values: Floats) -> Floats:
    """For each layer (column), the sum over all layers below it."""
    # Summed from the bottom up, so that a vast value does not spoil the sums below it.
    from_bottom = np.cumsum(values[:, :0:-1], axis=1)
    return np.hstack([from_bottom[:, ::-1], np.zeros((len(values), 1))])
