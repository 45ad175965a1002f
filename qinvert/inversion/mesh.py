"""The depth cells in which 1/Q is solved for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._base import MAX_CELLS, Bools, Floats
from .._errors import InputError
from .._notes import Note
from ..earth.attenuation import QModel, overlap_km
from ..earth.layers import layer_of
from ..rays.results import Rays, depth_reached_km
from .survey import Survey

DECIMALS = 9
"""Cell tops are rounded, so that 3 × 0.1 km lies exactly on an interface at 0.3 km."""
ROUNDING_KM = 10.0**-DECIMALS
LEAST_SPAN_KM = 1e-6
"""Rays that are all level still need one cell."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Depth cells, each free or held at a known 1/Q.

    The first cell has no top and the last no bottom. Where a thickness is needed, as in the
    penalty and in figures, the last counts as ``last_thickness_km``. ``held`` is NaN for a free
    cell, and else the cell's 1/Q.
    """

    top_km: Floats
    last_thickness_km: float
    held: Floats

    def __len__(self) -> int:
        return len(self.top_km)

    @cached_property
    def free(self) -> Bools:
        return np.isnan(self.held)

    @property
    def thickness_km(self) -> Floats:
        return np.append(np.diff(self.top_km), self.last_thickness_km)

    @property
    def edges_km(self) -> Floats:
        """The tops, and a bottom for the last cell."""
        return np.append(self.top_km, np.round(self.top_km[-1] + self.last_thickness_km, DECIMALS))

    def whole(self, free_values: Floats | float) -> Floats:
        """1/Q in all cells, from its values in the free ones."""
        q_inverse = self.held.copy()
        q_inverse[self.free] = free_values
        return q_inverse

    def cut_at(self, depth_km: ArrayLike) -> Mesh:
        """The same cells, cut at further depths. The parts of a held cell stay held."""
        top_km = np.union1d(self.top_km, depth_km)
        return replace(self, top_km=top_km, held=self.held[layer_of(self.top_km, top_km)])

    def holding(self, cells: Bools, q_inverse: float) -> Mesh:
        """The same cells, with some more of them held at one value."""
        return replace(self, held=np.where(cells, q_inverse, self.held))

    def averaging(self, ranges_km: Sequence[tuple[float, float]]) -> Floats:
        """The matrix (ranges by cells) that gives the mean of 1/Q over each depth range."""
        top_km, bottom_km = np.transpose(ranges_km)
        return overlap_km(self.top_km, top_km, bottom_km) / (bottom_km - top_km)[:, None]


def default_mesh(survey: Survey, rays: Rays, profile: QModel | None = None) -> Mesh:
    """Even cells from the highest ray to the deepest.

    The layers of a shallow `profile`, above its half-space, come first and are held.
    """
    thickness_km, geometry = survey.settings.layer_thickness_km, survey.geometry
    held_top_km: Floats
    held: Floats
    if profile is None:
        held_top_km, held = np.zeros(0), np.zeros(0)
        top_km = min(geometry.ground.min(), geometry.source.min()) + 0.0  # turns −0 into 0
    else:
        held_top_km, held = profile.top_km[:-1], profile.q_inverse[:-1]
        top_km = profile.top_km[-1]

    max_depth_km = survey.settings.max_depth_km
    if max_depth_km is None:
        bottom_km = max(depth_reached_km(rays), top_km + LEAST_SPAN_KM)
    elif max_depth_km > top_km:
        bottom_km = max_depth_km - ROUNDING_KM  # no cell starts at the maximum depth itself
    else:
        raise InputError(f"The maximum depth, {max_depth_km:g} km, must lie below {top_km:g} km")
    if (bottom_km - top_km) / thickness_km > MAX_CELLS:
        raise InputError(
            Note("too_many_cells", thickness_km=thickness_km, bottom_km=bottom_km, most=MAX_CELLS)
        )

    # Tops are multiples of the thickness, so that runs with different heights share their cells.
    multiples = np.arange(np.floor(top_km / thickness_km), bottom_km / thickness_km + 1)
    grid_km = np.round(multiples * thickness_km, DECIMALS)
    inside = (grid_km > top_km + ROUNDING_KM) & (grid_km <= bottom_km)
    free_top_km = np.append(top_km, grid_km[inside])
    return Mesh(
        top_km=np.append(held_top_km, free_top_km),
        last_thickness_km=thickness_km,
        held=np.append(held, np.full(len(free_top_km), np.nan)),
    )
