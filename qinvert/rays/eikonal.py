"""First arrivals on a grid: pykonal's travel-time field, and our own descent of it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from .._base import Floats, InputError, blocks
from ..earth.velocity import VelocityModel, layer_of
from .geometry import Geometry, reaching

Section = Callable[[Floats, Floats], Floats]
"""The factor on velocity at the nodes of a grid, given its distances and depths in km."""

MAX_NODES = 30_000_000
NEAR = 3
"""Within this many grid steps of the station, rays are straight."""
FLUID_KM_S = 0.05


def require_pykonal() -> Any:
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
    """The matrix T from one solve for each receiver position, by reciprocity."""
    model = reaching(model, geometry)
    out = np.empty((len(geometry), len(top_km)))
    places, place = np.unique([geometry.receiver, geometry.ground], axis=1, return_inverse=True)
    for i, (receiver, ground) in enumerate(places.T):
        rows = np.flatnonzero(place.ravel() == i)
        here = geometry.take(rows)
        field = _Field(
            model,
            phase,
            here,
            receiver,
            min(ground, here.source.min()),
            deepest_km,
            grid_km,
            section,
        )
        for block in blocks(len(rows)):
            out[rows[block]] = field.descend(here.distance[block], here.source[block], top_km)
    return out


def _slopes(time: Floats) -> tuple[Floats, Floats]:
    """Differences along distance and depth. In depth the gentler side counts, so that a head wave
    is not dragged across its interface by the kink there."""
    steps = np.diff(time, axis=1)
    up, down = (np.pad(steps, ((0, 0), side), "edge") for side in ((1, 0), (0, 1)))
    return np.gradient(time, axis=0), np.where(np.abs(up) < np.abs(down), up, down) * (
        up * down > 0
    )


class _Field:
    """Travel times from one receiver. Nodes lie mid-way between multiples of the grid step."""

    def __init__(
        self,
        model: VelocityModel,
        phase: str,
        rows: Geometry,
        receiver: float,
        top: float,
        deepest: float,
        step: float,
        section: Section | None,
    ) -> None:
        bottom = deepest + 10 * step + (0 if section is None else deepest / 4)
        far = rows.distance.max()
        if (far / step + 12) * ((bottom - top) / step + 3) > MAX_NODES:
            raise InputError(
                f"A grid of {step:g} km over {far:.0f} by {bottom - top:.0f} km exceeds "
                f"{MAX_NODES:,} nodes. Use a larger --grid"
            )
        self.receiver, self.step, self.top = receiver, step, top
        self.x = np.arange(-NEAR, far / step + 2 * NEAR) * step
        self.z = (np.arange(np.floor(top / step) - 1, bottom / step) + 0.5) * step
        # Vertical time from the top: its differences are exact mean slownesses, however thin
        # the layers are.
        depths = np.arange(self.z[0] - step, self.z[-1] + step, step / 4)
        self.depths = np.union1d(depths, model.top_km[model.top_km < depths[-1]])
        speed = model.velocity_at((self.depths[1:] + self.depths[:-1]) / 2, phase)
        self.delay = np.append(0, np.cumsum(np.diff(self.depths) / np.maximum(speed, FLUID_KM_S)))
        slowness = self._mean_slowness(self.z - step / 2, self.z + step / 2)
        self.factor = None if section is None else section(self.x, self.z)
        velocity = (1.0 if self.factor is None else self.factor) / slowness
        self.slopes = _slopes(self._solve(velocity + np.zeros((len(self.x), 1))))

    def _delay(self, depth: Any) -> Floats:
        return np.interp(depth, self.depths, self.delay)

    def _mean_slowness(self, a: Any, b: Any) -> Floats:
        upper = np.minimum(a, b)
        lower = np.maximum(np.maximum(a, b), upper + 1e-6)
        return (self._delay(lower) - self._delay(upper)) / (lower - upper)

    def _solve(self, velocity: Floats) -> Floats:
        solver = require_pykonal().EikonalSolver(coord_sys="cartesian")
        solver.velocity.min_coords = 0, 0, 0
        solver.velocity.node_intervals = (self.step,) * 3
        solver.velocity.npts = len(self.x), len(self.z), 1
        solver.velocity.values = np.ascontiguousarray(velocity[:, :, None])
        reach = np.hypot(self.x[: 2 * NEAR + 1, None], self.z - self.receiver)
        for i, j in np.argwhere(reach <= NEAR * self.step):
            time = reach[i, j] * self._mean_slowness(self.z[j], self.receiver)
            solver.traveltime.values[i, j, 0] = time / (
                1 if self.factor is None else self.factor[i, j]
            )
            solver.unknown[i, j, 0] = False
            solver.trial.push(i, j, 0)
        solver.solve()
        return np.array(solver.traveltime.values[:, :, 0])

    def _at(self, values: Floats, x: Floats, z: Floats) -> Floats:
        index = [(x - self.x[0]) / self.step, (z - self.z[0]) / self.step]
        return map_coordinates(values, index, order=1, mode="nearest")

    def descend(self, x: Floats, z: Floats, top_km: Floats) -> Floats:
        """Walk all rays down the time field together, summing their time in each cell."""
        edges = self._delay(np.append(-np.inf, top_km[1:]))
        partial, crossed = np.zeros((2, len(x), len(top_km)))
        rays = np.arange(len(x))
        for _ in range(4 * (len(self.x) + len(self.z))):
            along, down = (self._at(slope, x, z) for slope in self.slopes)
            norm = np.maximum(np.hypot(along, down), 1e-300) / self.step
            done = np.hypot(x, z - self.receiver) <= NEAR * self.step
            x2 = np.where(done, 0.0, x - along / norm)
            z2 = np.where(done, self.receiver, np.clip(z - down / norm, self.top, self.z[-1]))
            upper = np.minimum(z, z2)
            lower = np.maximum(np.maximum(z, z2), upper + 1e-5)
            stretch = np.hypot(x2 - x, z2 - z) / (lower - upper)
            if self.factor is not None:
                stretch /= self._at(self.factor, (x + x2) / 2, (z + z2) / 2)
            # A step's time is a difference of vertical times, so only its two ends are booked.
            for depth, signed in ((lower, stretch), (upper, -stretch)):
                cell = layer_of(top_km, depth)
                partial[rays, cell] += signed * (self._delay(depth) - edges[cell])
                crossed[rays, cell] += signed
            rays, x, z = rays[~done], x2[~done], z2[~done]
            if not len(rays):
                below = np.cumsum(crossed[:, :0:-1], axis=1)[:, ::-1]
                partial[:, :-1] += below * np.diff(edges)
                return np.where(partial > 1e-8, partial, 0.0)
        raise InputError(
            f"{len(rays)} eikonal rays did not reach their station. Use a finer --grid"
        )
