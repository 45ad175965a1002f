"""Choose one arrival a row: the first, or the direct one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np

from .._base import MAX_MATRIX, Array, Floats, InputError, blocks, one_of
from ..earth.velocity import VelocityModel, layer_tops, scaled
from .arrivals import climbing, direct, diving
from .geometry import Geometry, make_geometry, reaching, solid_stacks
from .paths import HEAD, KINDS, Paths, per_cell
from .stack import Stack

TIE_S = 1e-12


@dataclass(frozen=True, eq=False)
class Rays:
    """Traced rays. Each array has one value a ray."""

    _paths: Paths = field(repr=False)
    _model: VelocityModel = field(repr=False)
    phase: str

    def __len__(self) -> int:
        return len(self._paths)

    @property
    def time_s(self) -> Floats:
        return self._paths.time

    @property
    def ray_parameter_s_km(self) -> Floats:
        return self._paths.slowness

    @property
    def arrival(self) -> Array:
        """``direct``, ``turning``, ``head``, ``reflected`` or ``multiple``."""
        return np.array(KINDS, dtype=object)[self._paths.kind]

    @property
    def deepest_km(self) -> Floats:
        return self._paths.deepest

    def layer_times(self, top_km: Any) -> Floats:
        """The matrix T: the time in s of each ray (rows) in each depth cell (columns).

        The first cell has no top and the last no bottom, so a row sums to the travel time.
        """
        return per_cell(self._paths, self._model, self.phase, self._cells(top_km))

    def layer_lengths(self, top_km: Any) -> Floats:
        """The length in km of each ray in each depth cell."""
        return per_cell(self._paths, self._model, self.phase, self._cells(top_km), lengths=True)

    def _cells(self, top_km: Any) -> Floats:
        top = layer_tops("The cells", top_km)
        check_size(len(self), len(top))
        return top


def sped_up(rays: Rays, factor: float) -> Rays:
    """The same paths through a model that is everywhere faster by a factor."""
    paths, model = rays._paths, rays._model
    paths = replace(paths, time=paths.time / factor, reference=paths.reference * factor)
    return Rays(paths, scaled(model, factor), rays.phase)


def depth_reached_km(rays: Rays) -> float:
    """The depth that the cells must include, to hold all of every ray."""
    paths = rays._paths
    # A ray that only touches an interface needs no cell below it. One that runs along it does.
    return float(max(paths.deepest.max() - 1e-9, paths.run_depth.max() + 1e-12))


def check_size(rays: int, cells: int) -> None:
    if rays * cells > MAX_MATRIX:
        raise InputError(
            f"{rays} rays by {cells} cells exceed the limit of {MAX_MATRIX:,} entries. "
            "Use a larger --layer-thickness, a smaller --max-depth or fewer rows"
        )


def trace(
    model: VelocityModel,
    distance_km: Any,
    source_depth_km: Any,
    receiver_depth_km: Any = 0.0,
    *,
    phase: str = "S",
    rays: str = "first",
) -> Rays:
    """Trace exact two-point rays through plane layers.

    Distances are epicentral. Depths are in the model's own frame, and its top velocity continues
    up to any point above it. `rays` is ``first`` for the earliest of the direct, turning and
    head waves, or ``direct``.

    >>> rays = trace(VelocityModel([0, 10], vs_km_s=[3, 4]), [3, 100], 4)
    >>> rays.time_s.round(3), list(rays.arrival)
    (array([ 1.667, 28.528]), ['direct', 'head'])
    """
    one_of("rays", rays, ("first", "direct"))
    geometry = make_geometry(model, distance_km, source_depth_km, receiver_depth_km)
    return trace_geometry(model, geometry, phase, rays)


def trace_geometry(model: VelocityModel, geometry: Geometry, phase: str, rays: str) -> Rays:
    model = reaching(model, geometry)
    upper = np.minimum(geometry.source, geometry.receiver)
    lower = np.maximum(geometry.source, geometry.receiver)
    parts = []
    for stack, rows in solid_stacks(model, phase, geometry):
        for block in blocks(len(rows)):
            some = rows[block]
            ends = upper[some], lower[some], geometry.distance[some]
            paths = direct(stack, *ends)
            if rays != "direct":
                _keep_earliest(paths, stack, *ends, geometry.ground[some])
            parts.append(replace(paths, row=some))
    paths = Paths.join(parts)
    if (np.diff(paths.row) < 0).any():
        paths = paths.take(np.argsort(paths.row))
    if rays == "direct" and len(bent := np.flatnonzero(paths.kind == HEAD)):
        raise geometry.refuse(
            bent, "the velocity gradient bends every direct ray short of it. Use --rays first"
        )
    return Rays(paths, model, phase)


def _keep_earliest(
    best: Paths, stack: Stack, upper: Floats, lower: Floats, distance: Floats, ground: Floats
) -> None:
    latest = best.time + TIE_S
    for found in chain(
        diving(stack, upper, lower, distance, latest),
        climbing(stack, upper, lower, distance, ground, latest),
    ):
        if (
            found.row[1:] <= found.row[:-1]
        ).any():  # several rays of one row turn in the same layer
            found = found.take(np.argsort(found.time))
            found = found.take(np.unique(found.row, return_index=True)[1])
        # A tie goes to a true ray over a head wave, and among head waves to the one below.
        below = (found.kind != HEAD) | (found.run_depth > best.run_depth[found.row])
        margin = np.where((best.kind[found.row] == HEAD) & below, TIE_S, -TIE_S)
        if not (earlier := found.time < best.time[found.row] + margin).all():
            found = found.take(earlier)
        for name in vars(best):
            getattr(best, name)[..., found.row] = getattr(found, name)
        latest[found.row] = found.time + TIE_S
