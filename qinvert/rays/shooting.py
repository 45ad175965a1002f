"""Find the slowness at which a ray that does not turn covers a given distance.

Let V be the highest velocity that the ray crosses, and q = tan θ there. For a velocity v, let
r = v / V and s = √(1 + (1 − r²) q²). Summed over the ray's pieces, the distance is

    constant layers:  x = q Σ h r / s                    dx/dq = Σ h r / s³
    gradients:        x = q Σ h (r₁ + r₂) / (s₁ + s₂)    dx/dq = Σ h (r₁ + r₂) / ((s₁ + s₂) s₁ s₂)

x(q) rises and is concave, so Newton's method never overshoots if it starts too low. Against the
ray parameter, x has a pole, and the method would need safeguards.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base import Bools, Floats
from .stack import Pieces, Slowness

TOLERANCE = 1e-10
"""Of the distance, relative. The time is better still, since `make_paths` corrects for the miss."""
MAX_STEPS = 200
"""Only a guard against an endless loop. Even grazing rays need far fewer."""


class _DistanceCurve(NamedTuple):
    """What does not depend on q, as arrays of pieces by rays.

    ``weight`` is h r, or h (r₁ + r₂). ``contrasts`` has 1 − r²: one array for constant layers, and
    for gradients one each for the tops and the bottoms of the pieces.
    """

    weight: Floats
    contrasts: list[Floats]

    def take(self, rays: Bools) -> _DistanceCurve:
        # Indexing would store the arrays ray by ray, which slows the sums over the pieces.
        weight, *contrasts = (
            values.compress(rays, axis=1) for values in (self.weight, *self.contrasts)
        )
        return _DistanceCurve(weight, contrasts)


def shoot(pieces: Pieces, distance: Floats) -> Slowness:
    """The slowness of rays that do not turn. cos²θ is 0 if even a grazing ray falls short."""
    highest_speed = pieces.highest_speed()
    curve = _distance_curve(pieces, highest_speed)
    tangent, falls_short = _low_start(curve, distance)
    tangent = _newton(curve, distance, tangent, unsolved=~falls_short)
    return Slowness(highest_speed, np.where(falls_short, 0.0, 1 / (1 + tangent * tangent)))


def _distance_curve(pieces: Pieces, highest_speed: Floats) -> _DistanceCurve:
    # A piece of no thickness may be faster than V. The limit keeps its square roots real.
    ratios = [np.minimum(pieces.top_speed / highest_speed, 1)]
    if pieces.gradient is None:
        weight = pieces.thickness * ratios[0]
    else:
        ratios.append(np.minimum(pieces.bottom_speed / highest_speed, 1))
        weight = pieces.crossings * pieces.thickness * (ratios[0] + ratios[1])
    return _DistanceCurve(weight, [(1 - ratio) * (1 + ratio) for ratio in ratios])


def _low_start(curve: _DistanceCurve, distance: Floats) -> tuple[Floats, Bools]:
    """A q that is not above the solution, and the rays that have no solution.

    For large q, x tends to the line ``intercept + slope × q``. Pieces of the constant velocity V
    give the slope, and all others the intercept.
    """
    terms = len(curve.contrasts)
    grazing_cosines = np.sqrt(curve.contrasts[0])
    if terms == 2:
        grazing_cosines += np.sqrt(curve.contrasts[1])
    horizontal = grazing_cosines == 0
    slope = (curve.weight * horizontal).sum(0) / terms
    # Adding `horizontal` avoids a division by zero in the pieces that are then left out.
    intercept = (curve.weight / (grazing_cosines + horizontal) * ~horizontal).sum(0)
    falls_short = (slope == 0) & (intercept <= distance)
    # The tangent at q = 0 and the asymptote both lie above the curve, so both starts are low.
    from_vertical = distance * terms / curve.weight.sum(0)
    from_asymptote = (distance - intercept) / np.where(slope > 0, slope, np.inf)
    return np.maximum(from_vertical, from_asymptote), falls_short


def _newton(curve: _DistanceCurve, distance: Floats, start: Floats, unsolved: Bools) -> Floats:
    """The q of each ray. This is the tracer's inner loop, so it works in place where it can."""
    solution = start
    rays, tangent = np.arange(len(start)), start
    for _ in range(MAX_STEPS):
        # Dropping the solved rays copies every array, which pays only once half are solved.
        if 2 * unsolved.sum() < len(unsolved):
            solution[rays] = tangent
            rays, tangent, distance = rays[unsolved], tangent[unsolved], distance[unsolved]
            curve = curve.take(unsolved)
            unsolved = unsolved[unsolved]

        # `terms` are those of x / q. Divided by s², or by s₁ s₂, they are those of dx/dq.
        s_squared = curve.contrasts[0] * (tangent * tangent)
        s_squared += 1
        if len(curve.contrasts) == 1:
            terms = curve.weight / np.sqrt(s_squared)
        else:
            s_top = np.sqrt(s_squared)
            s_bottom = np.sqrt(1 + curve.contrasts[1] * (tangent * tangent))
            terms = curve.weight / (s_top + s_bottom)
            s_squared = s_top * s_bottom
        miss = distance - tangent * terms.sum(0)
        unsolved &= miss > TOLERANCE * distance
        if not unsolved.any():
            break
        terms /= s_squared
        tangent = tangent + unsolved * miss / terms.sum(0)
    solution[rays] = tangent
    return solution
