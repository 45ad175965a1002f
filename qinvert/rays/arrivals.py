"""The direct, turning and head waves between two depths. Nothing here chooses among them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import Floats, Ints
from .paths import DIRECT, HEAD, NUDGE_KM, Paths, make_paths
from .shooting import aim, turn
from .stack import Stack, arc_time, offset, offset_and_time

ONCE = np.array([[0], [1], [0]])
AND_BACK = np.array([[0], [1], [2]])


def direct(stack: Stack, upper: Floats, lower: Floats, distance: Floats) -> Paths:
    """The least-time path that stays between the two depths, one a row.

    Where gradients bend every such ray short of the distance, the path runs along the depth of
    highest velocity, and is a head wave.
    """
    row = np.arange(len(distance))
    knots = np.array([upper, upper, lower, lower])
    level = upper == lower
    if level.any():
        layer = stack.layer(upper[level])
        speed, none = stack.speed_at(upper[level], layer), np.zeros(level.sum())
        flat = make_paths(
            row[level], DIRECT, knots[:, level], ONCE, (speed, 0.0), (none, none), distance[level]
        )
        flat.kind[stack.gradient[layer] != 0] = HEAD
        if level.all():
            return flat
        rest = direct(stack, upper[~level], lower[~level], distance[~level])
        both = Paths.join([flat, replace(rest, row=row[~level])])
        return both.take(np.argsort(both.row))
    pieces = stack.pieces(knots, ONCE.astype(float))
    slowness = aim(pieces, distance)
    crossing = offset_and_time(pieces, *slowness)
    paths = make_paths(row, DIRECT, knots, ONCE, slowness, crossing, distance)
    if (short := paths.cos2 == 0).any():
        paths.kind[short] = HEAD
        paths.run_depth[short] = _peak_depth(stack, upper[short], lower[short])
    return paths


def _peak_depth(stack: Stack, upper: Floats, lower: Floats) -> Floats:
    """Just inside the layer in which the velocity between two depths is highest."""
    layer = np.arange(len(stack.top))[:, None]
    a, b = (np.clip(z, stack.top[layer], stack.bottom[layer]) for z in (upper, lower))
    rising = stack.gradient[layer] > 0
    speed = stack.speed_at(np.where(rising, b, a), layer) * (b > a)
    inside = np.where(rising, np.maximum(b - NUDGE_KM, a), np.minimum(a + NUDGE_KM, b))
    return inside[speed.argmax(axis=0), np.arange(len(upper))]


def diving(
    stack: Stack, upper: Floats, lower: Floats, distance: Floats, latest: Floats
) -> Iterator[Paths]:
    """Head and turning waves that reach the deeper end or below, and arrive by `latest`.

    The caller may lower `latest` in place between items, to spare the search for late rays.
    """
    layers = np.arange(len(stack.top))
    rising = layers[stack.gradient > 0]
    # A head wave may run along a layer's top, or along the foot of a rising velocity.
    along = np.concatenate([layers[1:], rising])
    at_foot = np.arange(len(along)) >= len(layers) - 1
    depth = np.where(at_foot, stack.bottom[along], stack.top[along])
    speed = np.where(at_foot, stack.foot_speed[along], stack.speed[along])
    useful = (depth >= lower.min()) & (at_foot | (speed >= stack.foot_speed[along - 1]))
    along, at_foot, depth, speed = (a[useful] for a in (along, at_foot, depth, speed))
    if not len(along):
        return
    x, time = _critical_legs(stack, depth, speed, upper, lower)
    possible = (depth[:, None] >= lower) & (x < 1e30)
    arrival = time + (distance - x) / speed[:, None]
    exists = possible & (x <= distance)
    for k in np.flatnonzero((exists & (arrival <= latest)).any(axis=1))[::-1]:
        rows = np.flatnonzero(exists[k] & (arrival[k] <= latest))
        if len(rows):
            yield make_paths(
                rows,
                HEAD,
                _knots(upper[rows], lower[rows], depth[k]),
                AND_BACK,
                (np.full(len(rows), speed[k]), 0.0),
                (x[k, rows], time[k, rows]),
                distance[rows],
                depth[k] + (-NUDGE_KM if at_foot[k] else NUDGE_KM),
            )
    for k in np.flatnonzero(at_foot):
        layer = along[k]
        # No ray that turns in the layer beats the wave along its foot by more than its own delay.
        h, v = stack.bottom[layer] - stack.top[layer], stack.speed[layer]
        earliest = arrival[k] - 2 * h * np.sqrt(max(1 / v**2 - 1 / speed[k] ** 2, 0))
        rows = np.flatnonzero(possible[k] & (lower < depth[k]) & (earliest <= latest))
        if len(rows):
            knots = _knots(upper[rows], lower[rows], np.maximum(lower[rows], stack.top[layer]))
            counts = np.broadcast_to(AND_BACK, (3, len(rows))).astype(float)
            if found := turn(stack, layer, rows, knots, counts, distance[rows]):
                yield found


def climbing(
    stack: Stack, upper: Floats, lower: Floats, distance: Floats, ground: Floats, latest: Floats
) -> Iterator[Paths]:
    """Head and turning waves that pass above both ends, where those are buried."""
    buried = upper > np.maximum(ground, stack.top[0])
    falls = (stack.gradient < 0).any() or (stack.foot_speed[:-1] > stack.speed[1:]).any()
    if not (falls and buried.any()):
        return
    for paths in diving(stack.mirrored(), -lower, -upper, distance, latest):
        knots = -paths.knots[::-1]
        reference = paths.reference
        if paths.kind[0] != HEAD:  # the mirror rounds differently
            reference = stack.speed_at(knots[0], stack.layer(knots[0]))
        x, time = offset_and_time(stack.pieces(knots, paths.counts[::-1] * 1.0), reference, 0.0)
        paths = make_paths(
            paths.row,
            int(paths.kind[0]),
            knots,
            paths.counts[::-1],
            (reference, 0.0),
            (x, time),
            distance[paths.row],
            -paths.run_depth,
        )
        yield paths.take(buried[paths.row] & (knots[0] >= ground[paths.row]) & (x < 1e30))


def _knots(upper: Floats, lower: Floats, deepest: Any) -> Floats:
    return np.array([upper, upper, lower, deepest + np.zeros(len(upper))])


def _critical_legs(
    stack: Stack, depth: Floats, speed: Floats, upper: Floats, lower: Floats
) -> tuple[Floats, Floats]:
    """Distance and time from both ends down to each refractor, as refractors by rays.

    The distance is vast where a leg is blocked by a velocity above the refractor's.
    """
    reference = speed[:, None]

    def leg(h: Floats, v1: Floats, v2: Floats, gradient: Floats) -> tuple[Floats, Floats]:
        x = offset(h, v1, v2, reference, 0.0)
        x = np.where((h > 0) & (np.maximum(v1, v2) > reference), 1e100, x)
        return x, arc_time(x, h, v1, v2, gradient)

    above = stack.bottom <= depth[:, None]
    whole = leg((stack.bottom - stack.top) * above, stack.speed, stack.foot_speed, stack.gradient)
    below = [
        np.hstack([np.cumsum(part[:, :0:-1], axis=1)[:, ::-1], np.zeros((len(depth), 1))])
        for part in whole
    ]
    x: Any = 0.0
    time: Any = 0.0
    for end in (upper, lower):
        if end.min() == end.max():
            end = end[:1]
        layer: Ints = stack.layer(end)
        h = stack.bottom[layer] - end
        if stack.graded:
            v = stack.speed_at(end, layer)
            own = leg(h * above[:, layer], v, stack.foot_speed[layer], stack.gradient[layer])
        else:
            share = h / (stack.bottom - stack.top)[layer]
            own = (whole[0][:, layer] * share, whole[1][:, layer] * share)
        x, time = x + own[0] + below[0][:, layer], time + own[1] + below[1][:, layer]
    shape = (len(depth), len(upper))
    return np.broadcast_to(x, shape), np.broadcast_to(time, shape)
