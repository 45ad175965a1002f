"""Find the slowness at which a ray of a given shape covers a given distance."""

from __future__ import annotations

import numpy as np

from .._base import Floats, Ints
from .paths import TURNING, Paths, make_paths
from .stack import Pieces, Stack, offset_and_time

TOLERANCE = 1e-10
MAX_STEPS = 200
FAN = np.linspace(0, 1, 13) ** 2
"""Where turning rays are bracketed: densest at grazing, where distance changes fastest."""


def aim(pieces: Pieces, distance: Floats) -> tuple[Floats, Floats]:
    """The slowness (V, e) of rays that do not turn; e = 0 if even grazing falls short.

    Newton's method in q, the tangent of the angle at the highest velocity crossed. Distance is
    concave in q, so steps from below never overshoot.
    """
    h, count, v1, v2, gradient = pieces
    fastest = pieces.fastest()
    ratios = [np.minimum(v / fastest, 1) for v in ((v1,) if gradient is None else (v1, v2))]
    slack = [(1 - r) * (1 + r) for r in ratios]
    weight = h * ratios[0] if gradient is None else count * h * (ratios[0] + ratios[1])
    grazing = np.sqrt(slack[0]) if gradient is None else np.sqrt(slack[0]) + np.sqrt(slack[1])
    level = grazing == 0
    endless = (weight * level).sum(0) / len(ratios)
    reach = (weight / (grazing + level) * ~level).sum(0)
    short = (endless == 0) & (reach <= distance)
    # The tangent at q = 0 and the asymptote both lie above the curve, so both starts are low.
    q = np.maximum(
        distance * len(ratios) / weight.sum(0),
        (distance - reach) / np.where(endless > 0, endless, np.inf),
    )
    rays, now, goal, active = np.arange(len(q)), q, distance, ~short
    for _ in range(MAX_STEPS):
        if 2 * active.sum() < len(active):  # copying pays only once many rays are done
            q[rays] = now
            rays, now, goal = rays[active], now[active], goal[active]
            weight, slack = weight[:, active], [s[:, active] for s in slack]
            active = active[active]
        square = slack[0] * (now * now)
        square += 1
        if gradient is None:
            part = weight / np.sqrt(square)
        else:
            upper, lower = np.sqrt(square), np.sqrt(1 + slack[1] * (now * now))
            part, square = weight / (upper + lower), upper * lower
        miss = goal - now * part.sum(0)
        active &= miss > TOLERANCE * goal
        if not active.any():
            break
        part /= square
        now = now + active * miss / part.sum(0)
    q[rays] = now
    return fastest, np.where(short, 0.0, 1 / (1 + q * q))


def turn(
    stack: Stack, layer: int, row: Ints, knots: Floats, counts: Floats, distance: Floats
) -> Paths:
    """Every ray that goes on from the last knot to turn within a layer of rising velocity.

    The unknown is w = √(u² − v²), u being the velocity at the turning point and v the highest
    one crossed before the last knot.
    """
    gradient, foot = stack.gradient[layer], stack.foot_speed[layer]
    pieces = stack.pieces(knots, counts)
    entry = stack.speed_at(knots[-1], layer)
    floor = np.maximum(pieces.fastest(), entry)
    widest = np.sqrt(np.maximum((foot - floor) * (foot + floor), 0))
    weight = pieces.crossings * pieces.thickness * (pieces.v_top + pieces.v_foot)
    upper, lower, own = (
        np.maximum((floor - v) * (floor + v), 0) for v in (pieces.v_top, pieces.v_foot, entry)
    )

    def miss(w: Floats, rays: Ints | slice) -> Floats:
        w2 = w * w
        both = np.sqrt(upper[:, rays] + w2) + np.sqrt(lower[:, rays] + w2)
        above = (weight[:, rays] / np.maximum(both, 1e-100)).sum(0)
        return above + counts[-1, rays] * np.sqrt(own[rays] + w2) / gradient - distance[rays]

    nodes = FAN[:, None] * widest
    misses = np.array([miss(w, slice(None)) for w in nodes])
    step, rays = np.nonzero(((misses[:-1] < 0) != (misses[1:] < 0)) & (widest > 0))
    low, high = nodes[step, rays], nodes[step + 1, rays]
    miss_low, miss_high = misses[step, rays], misses[step + 1, rays]
    open_ = np.arange(len(rays))
    for _ in range(MAX_STEPS):  # the Illinois method, bisecting while an end is infinite
        a, b, fa, fb = low[open_], high[open_], miss_low[open_], miss_high[open_]
        w = np.where(np.abs(fa) < 1e30, b - fb * (b - a) / (fb - fa), (a + b) / 2)
        fw = miss(w, rays[open_])
        flip = (fw < 0) != (fb < 0)
        low[open_], miss_low[open_] = np.where(flip, b, a), np.where(flip, fb, fa / 2)
        high[open_], miss_high[open_] = w, fw
        open_ = open_[np.abs(fw) > TOLERANCE * distance[rays[open_]]]
        if not len(open_):
            break

    speed = np.sqrt(floor[rays] ** 2 + high * high)
    knots, counts = knots[:, rays], counts[:, rays]
    knots[-1] += (own[rays] + high * high) / (speed + entry[rays]) / gradient
    knots[-1] = np.minimum(knots[-1], stack.bottom[layer])
    # The velocity as every later step will compute it, so that the cosine there is exactly 0.
    speed = stack.speed_at(knots[-1], layer)
    crossing = offset_and_time(stack.pieces(knots, counts), speed, 0.0)
    paths = make_paths(row[rays], TURNING, knots, counts, (speed, 0.0), crossing, distance[rays])
    # A ray too flat for rounding to resolve is left to the head wave that it tends to.
    return paths.take((speed > floor[rays]) & (np.abs(paths.run) < 1e-3 * distance[rays]))
