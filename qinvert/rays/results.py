"""Traced rays as users get them. Only this module reads the paths and the model inside them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .._base import MAX_MATRIX, Array, Floats, Ints
from .._display import Displayed, Overview
from .._errors import InputError
from .._notes import Note
from ..earth.layers import layer_tops
from ..earth.velocity import VelocityModel, scaled
from .arrival_times import ArrivalTimes, arrival_times
from .cells import per_cell
from .paths import KINDS, MULTIPLE, Paths
from .stack import arc_distance

TOUCHING_KM = 1e-9
"""A ray that enters a cell by less than this only touches it."""
RUN_MARGIN_KM = 1e-12
"""Keeps the cell that holds a run. It is below NUDGE_KM, so the run stays on its own side."""

POINTS_PER_LEG = 40
"""Enough for an arc to look smooth."""
INSET = 1e-6
"""Velocities are read this share of a step inside its ends, to be on its side of an interface."""
THINNEST_STEP_KM = 1e-8
"""A thinner step is only the nudge into a refractor, where the ray is horizontal."""


@dataclass(frozen=True, eq=False, repr=False)
class Rays(Displayed):
    """Traced rays, as `trace` returns them. Each array has one value for each ray.

    Parameters
    ----------
    _paths : Paths
        The tracer's own description of the rays.
    _model : VelocityModel
        The model that they were traced through.
    phase : {"S", "P"}
        The kind of wave.

    Attributes
    ----------
    time_s : numpy.ndarray
        The travel time in s.
    ray_parameter_s_km : numpy.ndarray
        The horizontal slowness in s/km.
    arrival : numpy.ndarray
        The kind of each arrival.
    deepest_km : numpy.ndarray
        The depth of each ray's deepest point in km.

    Examples
    --------
    >>> rays = qinvert.trace("hadley-kanamori", [10, 50, 250], 12)
    >>> rays
    Rays(rays=3, phase='S')
    >>> rays.deepest_km
    array([12., 12., 32.])
    """

    _paths: Paths = field(repr=False)
    _model: VelocityModel = field(repr=False)
    phase: str

    def __len__(self) -> int:
        return len(self._paths)

    @property
    def time_s(self) -> Floats:
        """The travel time in s."""
        return self._paths.time

    @property
    def ray_parameter_s_km(self) -> Floats:
        """The horizontal slowness in s/km."""
        return self._paths.slowness.ray_parameter

    @property
    def arrival(self) -> Array:
        """The kind: ``direct``, ``turning``, ``head``, ``reflected`` or ``multiple``."""
        return np.array(KINDS, dtype=object)[self._paths.kind]

    @property
    def deepest_km(self) -> Floats:
        """The depth of each ray's deepest point in km."""
        return self._paths.deepest

    def layer_times(self, top_km: ArrayLike) -> Floats:
        """Give the matrix T: the time of each ray in each depth cell.

        Parameters
        ----------
        top_km : array_like
            The depth of each cell's top in km. The first cell has no top and the last has no
            bottom, so a row of T sums to the travel time.

        Returns
        -------
        numpy.ndarray
            Times in s, with a row for each ray and a column for each cell.

        Notes
        -----
        The attenuation along ray i is t*_i = Σ_j T_ij / Q_j.

        Examples
        --------
        >>> model = qinvert.VelocityModel([0, 6], vs_km_s=[3, 4])
        >>> qinvert.trace(model, 0, 10).layer_times([0, 6])
        array([[2., 1.]])
        """
        return per_cell(self._paths, self._model, self.phase, self._checked_cells(top_km))

    def layer_lengths(self, top_km: ArrayLike) -> Floats:
        """Give the length of each ray in each depth cell.

        Parameters
        ----------
        top_km : array_like
            The depth of each cell's top in km. The first cell has no top and the last has no
            bottom.

        Returns
        -------
        numpy.ndarray
            Lengths in km, with a row for each ray and a column for each cell.
        """
        cells = self._checked_cells(top_km)
        return per_cell(self._paths, self._model, self.phase, cells, lengths=True)

    def _checked_cells(self, top_km: ArrayLike) -> Floats:
        tops = layer_tops("The cells", top_km)
        check_size(len(self), len(tops))
        return tops

    def _overview(self) -> Overview:
        table = {
            "time_s": self.time_s,
            "ray_parameter_s_km": self.ray_parameter_s_km,
            "arrival": self.arrival,
            "deepest_km": self.deepest_km,
        }
        return Overview(facts={"rays": len(self), "phase": self.phase}, table=table)


@dataclass(frozen=True, eq=False, repr=False)
class Arrivals(Rays):
    """Several rays for each row, as `trace_arrivals` returns them, sorted by row and by time.

    It also has everything that `Rays` has.

    Parameters
    ----------
    _paths : Paths
        The tracer's own description of the rays.
    _model : VelocityModel
        The model that they were traced through.
    phase : {"S", "P"}
        The kind of wave.
    amplitude_1_km : numpy.ndarray
        The displacement without attenuation in 1/km, on a scale where a unit source in a whole
        space gives 1 / distance. It includes the root-mean-square radiation pattern.

    Attributes
    ----------
    row : numpy.ndarray
        The index of the source and receiver that each arrival belongs to.
    surface_bounces : numpy.ndarray
        How often each ray is reflected at the free surface.

    Examples
    --------
    >>> model = qinvert.VelocityModel([0], vs_km_s=[3])
    >>> arrivals = qinvert.trace_arrivals(model, 12, 7, receiver_depth_km=2)
    >>> arrivals.row.tolist(), arrivals.surface_bounces.tolist()
    ([0, 0], [0, 1])
    """

    amplitude_1_km: Floats

    @property
    def row(self) -> Ints:
        """The index of the source and receiver that each arrival belongs to."""
        return self._paths.row

    @property
    def surface_bounces(self) -> Ints:
        """How often each ray is reflected at the free surface."""
        # Each bounce crosses the highest span twice: up to the surface, and down again.
        return np.where(self._paths.kind == MULTIPLE, self._paths.counts[0] // 2, 0)

    def _overview(self) -> Overview:
        of_rays = super()._overview()
        table = {
            "row": self.row,
            **of_rays.table,
            "amplitude_1_km": self.amplitude_1_km,
            "surface_bounces": self.surface_bounces,
        }
        return replace(of_rays, table=table)


def sped_up(rays: Rays, factor: float) -> Rays:
    """The same paths through a model that is everywhere faster by a factor."""
    paths = rays._paths
    paths = replace(paths, time=paths.time / factor, reference_speed=paths.reference_speed * factor)
    return Rays(paths, scaled(rays._model, factor), rays.phase)


def depth_reached_km(rays: Rays) -> float:
    """The depth that the cells must include, to hold all of every ray."""
    paths = rays._paths
    # A ray that only touches an interface needs no cell below it. One that runs along it does.
    return float(max(paths.deepest.max() - TOUCHING_KM, paths.run_depth.max() + RUN_MARGIN_KM))


def times_in_places(arrivals: Arrivals, places: Ints, top_km: Floats) -> ArrivalTimes:
    """The matrix T of some rows. `places` holds their arrivals' indices, as places by rows."""
    return arrival_times(arrivals._paths, places, arrivals._model, arrivals.phase, top_km)


def check_size(rays: int, cells: int) -> None:
    """Refuse a matrix T that is too large for the memory."""
    if rays * cells > MAX_MATRIX:
        raise InputError(Note("ray_matrix_too_large", rays=rays, cells=cells, limit=MAX_MATRIX))


def outline(rays: Rays, index: int, source_km: float, receiver_km: float) -> tuple[Floats, Floats]:
    """Distances from the station and depths along one ray that does not bounce at the surface."""
    path, model = rays._paths.take(index), rays._model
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
