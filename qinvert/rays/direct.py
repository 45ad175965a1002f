"""The direct wave: the path of least time that stays between the depths of its two ends."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base import Floats
from .geometry import Ends
from .paths import DIRECT, HEAD, NUDGE_KM, Paths, make_paths
from .shooting import shoot
from .stack import Slowness, Stack, Travel

DIRECT_COUNTS = np.array([[0], [1], [0]])


def direct_waves(stack: Stack, ends: Ends) -> Paths:
    """One path for each row, in the order of the rows.

    Where gradients bend every direct ray short of the distance, the path runs along the depth of
    highest velocity, and is a head wave.
    """
    same_depth = ends.upper == ends.lower
    if not same_depth.any():
        return _slanting(stack, ends)
    if same_depth.all():
        return _horizontal(stack, ends)
    horizontal = replace(_horizontal(stack, ends.take(same_depth)), row=np.flatnonzero(same_depth))
    slanting = replace(_slanting(stack, ends.take(~same_depth)), row=np.flatnonzero(~same_depth))
    paths = Paths.join([horizontal, slanting])
    return paths.take(np.argsort(paths.row))


def _knots(ends: Ends) -> Floats:
    return np.array([ends.upper, ends.upper, ends.lower, ends.lower])


def _horizontal(stack: Stack, ends: Ends) -> Paths:
    """Paths between ends at the same depth. They have no legs, and are all run."""
    layer = stack.layer_at(ends.upper)
    zeros = np.zeros(len(ends))
    paths = make_paths(
        DIRECT,
        row=np.arange(len(ends)),
        knots=_knots(ends),
        counts=DIRECT_COUNTS,
        slowness=Slowness.horizontal_at(stack.speed_at(ends.upper, layer)),
        legs=Travel(zeros, zeros),
        distance=ends.distance,
    )
    # In a gradient, a true ray would bend away from this depth.
    paths.kind[stack.gradient[layer] != 0] = HEAD
    return paths


def _slanting(stack: Stack, ends: Ends) -> Paths:
    knots = _knots(ends)
    pieces = stack.pieces(knots, DIRECT_COUNTS.astype(float))
    slowness = shoot(pieces, ends.distance)
    paths = make_paths(
        DIRECT,
        row=np.arange(len(ends)),
        knots=knots,
        counts=DIRECT_COUNTS,
        slowness=slowness,
        legs=pieces.travel(slowness),
        distance=ends.distance,
    )
    falls_short = paths.cos_squared == 0
    if falls_short.any():
        paths.kind[falls_short] = HEAD
        paths.run_depth[falls_short] = _depth_of_highest_speed(stack, ends.take(falls_short))
    return paths


def _depth_of_highest_speed(stack: Stack, ends: Ends) -> Floats:
    """Where the velocity between the two ends is highest, just inside the layer that has it."""
    layer = np.arange(len(stack.top))[:, None]
    top = np.clip(ends.upper, stack.top[layer], stack.bottom[layer])
    bottom = np.clip(ends.lower, stack.top[layer], stack.bottom[layer])
    rising = stack.gradient[layer] > 0
    speed = stack.speed_at(np.where(rising, bottom, top), layer) * (bottom > top)
    just_above_bottom = np.maximum(bottom - NUDGE_KM, top)
    just_below_top = np.minimum(top + NUDGE_KM, bottom)
    depth = np.where(rising, just_above_bottom, just_below_top)
    return depth[speed.argmax(axis=0), np.arange(len(ends))]
