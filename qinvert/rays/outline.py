"""The shape of a ray, for drawing."""

from __future__ import annotations

import numpy as np

from .._base import Floats
from .closed_forms import arc_distance
from .results import Rays, path_and_model

POINTS_PER_LEG = 40
"""Enough for an arc to look smooth."""
INSET = 1e-6
"""Velocities are read this share of a step inside its ends, to be on its side of an interface."""
THINNEST_STEP_KM = 1e-8
"""A thinner step is only the nudge into a refractor, where the ray is horizontal."""


def outline(rays: Rays, index: int, source_km: float, receiver_km: float) -> tuple[Floats, Floats]:
    """Distances from the station and depths along one ray that does not bounce at the surface."""
    path, model = path_and_model(rays, index)
    climbs = path.counts[0] > 0
    vertex = float(path.highest if climbs else path.deepest)
    corners = np.append(model.top_km, path.run_depth)
    depth = np.concatenate(
        [_depths_along(receiver_km, vertex, corners), _depths_along(vertex, source_km, corners)]
    )

    upper, lower = np.minimum(depth[:-1], depth[1:]), np.maximum(depth[:-1], depth[1:])
    thickness = lower - upper
    top_speed = model.velocity_at(upper + INSET * thickness, rays.phase)
    bottom_speed = model.velocity_at(lower - INSET * thickness, rays.phase)
    steps = arc_distance(thickness, top_speed, bottom_speed, path.slowness)
    steps = np.where(thickness > THINNEST_STEP_KM, steps, 0)

    # The run is one more step, between two points at the same depth.
    run_at = int(np.abs(depth - path.run_depth).argmin())
    steps = np.insert(steps, run_at, max(float(path.run), 0.0))
    return np.append(0, np.cumsum(steps)), np.insert(depth, run_at, depth[run_at])


def _depths_along(start: float, end: float, corners: Floats) -> Floats:
    """Depths from the start of a leg to its end, with every corner that lies between them."""
    upper, lower = sorted((start, end))
    # Points are closest at the ends of the leg, where a turning ray is flattest.
    spaced = upper + (lower - upper) * (1 - np.cos(np.linspace(0, np.pi, POINTS_PER_LEG))) / 2
    depths = np.union1d(spaced, corners[(corners > upper) & (corners < lower)])
    return depths if start <= end else depths[::-1]
