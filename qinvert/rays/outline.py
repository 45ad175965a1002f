"""The shape of a ray, for drawing."""

from __future__ import annotations

import numpy as np

from .._base import Floats
from .first import Rays
from .stack import offset


def outline(rays: Rays, index: int, source_km: float, receiver_km: float) -> tuple[Floats, Floats]:
    """Distances from the station and depths along one ray that does not bounce at the surface."""
    path, model = rays._paths.take(index), rays._model
    extreme = path.knots[0] if path.counts[0] else path.knots[-1]
    marks = np.append(model.top_km, path.run_depth)
    legs = []
    for start, end in ((receiver_km, extreme), (extreme, source_km)):
        low, high = sorted((start, end))
        even = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 40))) / 2
        levels = np.union1d(even, marks[(marks > low) & (marks < high)])
        legs.append(levels if start <= end else levels[::-1])
    depth = np.concatenate(legs)
    upper, lower = np.minimum(depth[:-1], depth[1:]), np.maximum(depth[:-1], depth[1:])
    inset = 1e-6 * (lower - upper)
    v1, v2 = (model.velocity_at(z, rays.phase) for z in (upper + inset, lower - inset))
    step = np.where(
        lower - upper > 1e-8, offset(lower - upper, v1, v2, path.reference, path.cos2), 0
    )
    at = int(np.abs(depth - path.run_depth).argmin())
    x = np.append(0, np.cumsum(np.insert(step, at, max(float(path.run), 0.0))))
    return x, np.insert(depth, at, depth[at])
