"""First arrivals on a grid: pykonal's travel-time field, and our own descent of it.

The field T obeys the eikonal equation |∇T| = 1 / v, and rays follow −∇T back to its origin.
pykonal's own `trace_ray` takes one ray at a time, and fails with NumPy 2. Here all rays of a
station take their steps together.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

import numpy as np
from scipy.ndimage import map_coordinates

from .._base import Floats, blocks
from .._errors import InputError
from .._notes import Note
from ..earth.layers import layer_of
from ..earth.velocity import VelocityModel
from .geometry import Geometry, reaching

Section = Callable[[Floats, Floats], Floats]
"""The factor on velocity at the nodes of a grid, given its distances and depths in km."""

MAX_NODES = 30_000_000
"""240 MB for each array, of which the solver and the descent hold several."""
STRAIGHT_STEPS = 3
"""This near to the station, the grid cannot resolve the wavefront, so rays are straight."""
STEPS_BELOW_RAYS = 10
"""Keeps the grid's edge away from the deepest ray."""
ROOM_TO_DIVE = 1 / 4
"""In a random section rays may dive deeper, so the grid is deeper by this share."""
MARGIN_NODES = (12, 3)
"""At least as many nodes as the grid has beyond its rays, in distance and in depth."""
SAMPLES_PER_STEP = 4
"""Of the velocity within a grid step, so that the vertical time follows a gradient."""
FLUID_KM_S = 0.05
"""Stands for Vs = 0, which the solver cannot take. No first arrival crosses so slow a layer."""

THINNEST_MEAN_KM = 1e-6
THINNEST_STEP_KM = 1e-5
"""A horizontal range or step is given this thickness, since the formulas divide by it."""
LEAST_SLOPE_S = 1e-300
"""Avoids 0 / 0 where the field is flat."""
LONGEST_RAY = 4
"""In units of the grid's width plus its height. A longer ray is going round in circles."""
LEAST_TIME_S = 1e-8
"""A smaller time in a cell is rounding, left over from differences of vertical times."""


def require_pykonal() -> ModuleType:
    """Import pykonal, or say how to install it."""
    try:
        import pykonal
    except ImportError:
        raise InputError(
            "Eikonal rays need pykonal, which is built with a C++ compiler. Install it with "
            '`pip install pykonal`, or `pip install ".[eikonal]"` in qinvert\'s folder'
        ) from None
    return pykonal


def eikonal_times(
    model: VelocityModel,
    geometry: Geometry,
    phase: str,
    top_km: Floats,
    deepest_km: float,
    grid_km: float,
    section: Section | None = None,
) -> Floats:
    """The matrix T of rays by cells. `deepest_km` is that of the exact rays, and sizes the grid.

    By reciprocity, one field that starts at a receiver serves all of that receiver's sources.
    """
    model = reaching(model, geometry)
    room_to_dive = 0 if section is None else deepest_km * ROOM_TO_DIVE
    bottom = deepest_km + STEPS_BELOW_RAYS * grid_km + room_to_dive
    times = np.empty((len(geometry), len(top_km)))
    places, place_of_row = np.unique(
        [geometry.receiver, geometry.ground], axis=1, return_inverse=True
    )
    for place, (receiver, ground) in enumerate(places.T):
        rows = np.flatnonzero(place_of_row.ravel() == place)
        distance, source = geometry.distance[rows], geometry.source[rows]
        top = min(ground, source.min())
        grid = _make_grid(width=distance.max(), top=top, bottom=bottom, step=grid_km)
        field = _TimeField(grid, _VerticalTime(model, phase, grid), receiver, section)
        for block in blocks(len(rows)):
            times[rows[block]] = field.descend(distance[block], source[block], top_km)
    return times


@dataclass(frozen=True, eq=False)
class _Grid:
    """Nodes at the distances ``x`` and the depths ``z``. No ray may rise above ``top``."""

    x: Floats
    z: Floats
    step: float
    top: float

    def interpolate(self, values: Floats, x: Floats, z: Floats) -> Floats:
        index = [(x - self.x[0]) / self.step, (z - self.z[0]) / self.step]
        return map_coordinates(values, index, order=1, mode="nearest")


def _make_grid(*, width: float, top: float, bottom: float, step: float) -> _Grid:
    if (width / step + MARGIN_NODES[0]) * ((bottom - top) / step + MARGIN_NODES[1]) > MAX_NODES:
        raise InputError(
            Note(
                "eikonal_grid_too_large",
                grid_km=float(step),
                width_km=float(width),
                height_km=float(bottom - top),
                limit=MAX_NODES,
            )
        )
    x = np.arange(-STRAIGHT_STEPS, width / step + 2 * STRAIGHT_STEPS) * step
    # Nodes lie midway between multiples of the step, so that interfaces fall between nodes.
    z = (np.arange(np.floor(top / step) - 1, bottom / step) + 0.5) * step
    return _Grid(x, z, step, top)


class _VerticalTime:
    """The time straight down from the top of the grid, as a function of depth.

    Its differences give exact mean slownesses, however thin the layers are.
    """

    def __init__(self, model: VelocityModel, phase: str, grid: _Grid) -> None:
        step = grid.step
        samples = np.arange(grid.z[0] - step, grid.z[-1] + step, step / SAMPLES_PER_STEP)
        self.depths = np.union1d(samples, model.top_km[model.top_km < samples[-1]])
        speed = model.velocity_at((self.depths[1:] + self.depths[:-1]) / 2, phase)
        self.times = np.append(0, np.cumsum(np.diff(self.depths) / np.maximum(speed, FLUID_KM_S)))

    def __call__(self, depth: Floats) -> Floats:
        return np.interp(depth, self.depths, self.times)

    def mean_slowness(self, one_depth: Floats, other_depth: Floats | float) -> Floats:
        upper = np.minimum(one_depth, other_depth)
        lower = np.maximum(np.maximum(one_depth, other_depth), upper + THINNEST_MEAN_KM)
        return (self(lower) - self(upper)) / (lower - upper)


class _TimeField:
    """Travel times from one receiver, which is at distance 0."""

    def __init__(
        self, grid: _Grid, vertical_time: _VerticalTime, receiver: float, section: Section | None
    ) -> None:
        self.grid, self.vertical_time, self.receiver = grid, vertical_time, receiver
        self.factor = None if section is None else section(grid.x, grid.z)
        self.x_slope, self.z_slope = _slopes(self._solve())

    def _solve(self) -> Floats:
        """The time at each node, by fast marching."""
        grid, mean_slowness = self.grid, self.vertical_time.mean_slowness
        shape = len(grid.x), len(grid.z)
        factor = np.broadcast_to(1.0, shape) if self.factor is None else self.factor
        velocity = factor / mean_slowness(grid.z - grid.step / 2, grid.z + grid.step / 2)

        # pykonal works in three dimensions, so the section is one node thick.
        solver = require_pykonal().EikonalSolver(coord_sys="cartesian")
        solver.velocity.min_coords = 0, 0, 0
        solver.velocity.node_intervals = (grid.step,) * 3
        solver.velocity.npts = (*shape, 1)
        solver.velocity.values = np.ascontiguousarray(velocity[:, :, None])

        # The march starts from the nodes around the receiver, with the times of straight rays.
        length = np.hypot(grid.x[: 2 * STRAIGHT_STEPS + 1, None], grid.z - self.receiver)
        for i, j in np.argwhere(length <= STRAIGHT_STEPS * grid.step):
            time = length[i, j] * mean_slowness(grid.z[j], self.receiver)
            solver.traveltime.values[i, j, 0] = time / factor[i, j]
            solver.unknown[i, j, 0] = False
            solver.trial.push(i, j, 0)
        solver.solve()
        return np.array(solver.traveltime.values[:, :, 0])

    def descend(self, x: Floats, z: Floats, top_km: Floats) -> Floats:
        """Walk rays from their sources down the field, and sum their time in each cell.

        A straight step takes its vertical time, multiplied by its length over its thickness. So
        it equals a column from the top of the grid to its lower end, less one to its upper end.
        Each column is booked only in the cell where it ends, and the whole cells above are added
        at last. A step then costs the same, however many cells it crosses.
        """
        grid = self.grid
        time_to_cell = self.vertical_time(np.append(-np.inf, top_km[1:]))
        times, columns_ending = np.zeros((2, len(x), len(top_km)))
        rays = np.arange(len(x))
        for _ in range(LONGEST_RAY * (len(grid.x) + len(grid.z))):
            arrives = np.hypot(x, z - self.receiver) <= STRAIGHT_STEPS * grid.step
            next_x, next_z = self._step(x, z)
            next_x[arrives], next_z[arrives] = 0.0, self.receiver

            upper = np.minimum(z, next_z)
            lower = np.maximum(np.maximum(z, next_z), upper + THINNEST_STEP_KM)
            stretch = np.hypot(next_x - x, next_z - z) / (lower - upper)
            if self.factor is not None:
                stretch /= grid.interpolate(self.factor, (x + next_x) / 2, (z + next_z) / 2)
            for depth, weight in ((lower, stretch), (upper, -stretch)):
                cell = layer_of(top_km, depth)
                times[rays, cell] += weight * (self.vertical_time(depth) - time_to_cell[cell])
                columns_ending[rays, cell] += weight

            rays, x, z = rays[~arrives], next_x[~arrives], next_z[~arrives]
            if not len(rays):
                columns_passing = np.cumsum(columns_ending[:, :0:-1], axis=1)[:, ::-1]
                times[:, :-1] += columns_passing * np.diff(time_to_cell)
                return np.where(times > LEAST_TIME_S, times, 0.0)
        raise InputError(Note("eikonal_rays_lost", count=len(rays)))

    def _step(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        """The points one grid step further along −∇T."""
        grid = self.grid
        x_slope = grid.interpolate(self.x_slope, x, z)
        z_slope = grid.interpolate(self.z_slope, x, z)
        scale = np.maximum(np.hypot(x_slope, z_slope), LEAST_SLOPE_S) / grid.step
        return x - x_slope / scale, np.clip(z - z_slope / scale, grid.top, grid.z[-1])


def _slopes(time: Floats) -> tuple[Floats, Floats]:
    """The change of time from node to node, along distance and along depth.

    In depth the gentler side counts, and 0 where the two sides differ in sign. Otherwise the kink
    at an interface would drag a head wave across it.
    """
    differences = np.diff(time, axis=1)
    above = np.pad(differences, ((0, 0), (1, 0)), "edge")
    below = np.pad(differences, ((0, 0), (0, 1)), "edge")
    gentler = np.where(np.abs(above) < np.abs(below), above, below)
    return np.gradient(time, axis=0), gentler * (above * below > 0)
