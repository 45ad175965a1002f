"""Cells that follow from the rays and the velocity model alone, whatever cells a run has.

A statement about every Q(z) holds only if the true one is among the models that were searched.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._base import Floats
from ..earth.layers import layer_of
from .mesh import DECIMALS, Mesh
from .problem import Problem, make_problem
from .survey import Survey

EVEN_CELLS = 64
"""About so many of the thickest cells span the rays' depths. That is 0.5 km for a usual crust."""
SURFACE_CELLS = 12
SURFACE_GROWTH = 1.5
"""Cells thin toward the surface by this factor, since Q changes fastest there."""
SLIVER_SHARE = 1e-4
"""The thinnest cell, as a share of the rays' depths. That is 3 m for a usual crust."""
MOST_INTERFACES = 60
"""A model with more stands for a smooth profile, and only its largest steps get a cut."""
SAME_DEPTH_KM = 1e-7
"""Cuts that are closer than this differ only by rounding."""


def on_fine_mesh(survey: Survey, run_mesh: Mesh) -> Problem:
    """A survey's problem on the fine mesh."""
    rays = survey.trace()
    return make_problem(survey, fine_mesh(survey, run_mesh, float(rays.deepest_km.max())), rays)


def fine_mesh(survey: Survey, run_mesh: Mesh, deepest_km: float) -> Mesh:
    """Cells from the surface to the deepest ray. Only the held cells are those of `run_mesh`.

    The last cell starts at the deepest ray, so it holds at most a wave that runs along its top.
    """
    first_free = int(np.argmax(run_mesh.free))
    top_km = float(run_mesh.top_km[first_free])
    span_km = max(deepest_km - top_km, SAME_DEPTH_KM)
    # A power of two, so that round depths are cell tops.
    step_km = 2.0 ** round(np.log2(span_km / EVEN_CELLS))
    mesh = Mesh(
        top_km=run_mesh.top_km[: first_free + 1],
        last_thickness_km=step_km,
        held=run_mesh.held[: first_free + 1],
    )
    geometry = survey.geometry
    highest_km = float(min(geometry.receiver.min(), geometry.source.min()))
    interfaces_km = _interfaces_km(survey, top_km, deepest_km)
    # A head wave sees only the very top of its layer, so that may differ from the rest.
    under_interfaces_km = interfaces_km + SLIVER_SHARE * span_km
    near_surface_km = top_km + 2 * step_km / SURFACE_GROWTH ** np.arange(1, SURFACE_CELLS + 1)
    even_km = step_km * np.arange(np.ceil(top_km / step_km) + 2, deepest_km / step_km)
    # Interfaces come first, so that no cut which differs from one by rounding takes its place.
    for depths_km in (
        interfaces_km,
        [deepest_km, highest_km],
        np.round([*under_interfaces_km, *near_surface_km, *even_km], DECIMALS),
    ):
        mesh = _cut(mesh, depths_km, above_km=deepest_km + SAME_DEPTH_KM)
    return mesh


def cut_with_slivers(mesh: Mesh, depths_km: Iterable[float]) -> Mesh:
    """A fine mesh, cut at some depths and just above and below each.

    The most extreme models put their loss right beside the edge of a range.
    """
    cuts_km = np.fromiter(depths_km, dtype=float)
    deepest_km = mesh.top_km[-1]
    sliver_km = SLIVER_SHARE * (deepest_km - mesh.top_km[mesh.free][0])
    mesh = _cut(mesh, cuts_km, above_km=deepest_km)
    return _cut(mesh, [*(cuts_km - sliver_km), *(cuts_km + sliver_km)], above_km=deepest_km)


def halved(mesh: Mesh) -> Mesh:
    """The mesh with each free cell but the last cut in two."""
    middle_km = (mesh.top_km[:-1] + mesh.top_km[1:]) / 2
    return _cut(mesh, middle_km[mesh.free[:-1]], above_km=mesh.top_km[-1])


def coarsened(mesh: Mesh, count: int) -> Mesh:
    """The held cells of a fine mesh, and about `count` free ones of about equal thickness."""
    top_km, deepest_km = mesh.top_km[mesh.free][[0, -1]]
    thickness_km = max(deepest_km - top_km, SAME_DEPTH_KM) / count
    kept = ~mesh.free
    kept[layer_of(mesh.top_km, top_km + thickness_km * np.arange(count))] = True
    return Mesh(mesh.top_km[kept], thickness_km, mesh.held[kept])


def _cut(mesh: Mesh, depths_km: Iterable[float], *, above_km: float) -> Mesh:
    """Cut at those depths that are within the mesh, above a limit, and not yet a cell's top."""
    cuts_km = np.unique(np.fromiter(depths_km, dtype=float))
    cuts_km = cuts_km[(cuts_km > mesh.top_km[0]) & (cuts_km < above_km)]
    cell = layer_of(mesh.top_km, cuts_km)
    bottom_km = np.append(mesh.top_km[1:], np.inf)
    clearance_km = np.minimum(cuts_km - mesh.top_km[cell], bottom_km[cell] - cuts_km)
    is_distinct = np.diff(cuts_km, prepend=-np.inf) > SAME_DEPTH_KM
    return mesh.cut_at(cuts_km[is_distinct & (clearance_km > SAME_DEPTH_KM)])


def _interfaces_km(survey: Survey, top_km: float, deepest_km: float) -> Floats:
    """The depths of the interfaces that rays reach."""
    depth_km = survey.model.top_km[1:]
    step_km_s = np.abs(np.diff(survey.model.profile(survey.phase)[0]))
    is_reached = (depth_km >= top_km) & (depth_km <= deepest_km + SAME_DEPTH_KM)
    largest = np.argsort(-step_km_s[is_reached], kind="stable")[:MOST_INTERFACES]
    return depth_km[is_reached][largest]
