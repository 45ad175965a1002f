"""What the inversion and the appraisals may ask of any kind of ray."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from .._base import Floats
from .._notes import Note
from ..rays.first import trace_geometry
from ..rays.results import Rays
from .acquisition import Acquisition
from .corrections import add_station_corrections


class Operator(Protocol):
    """The κ of each row, in s, as a function of 1/Q in each depth cell."""

    @property
    def is_linear(self) -> bool:
        """Whether `linearise` gives the same at every model."""

    def predict(self, q_inverse: Floats) -> Floats:
        """The κ of each row."""

    def linearise(self, q_inverse: Floats) -> tuple[Floats, Floats | float]:
        """The Jacobian J (rows by cells) and the offset b with which κ ≈ J q + b near a model."""

    def ray_time(self, q_inverse: Floats) -> Floats:
        """The time in s that all rows together spend in each cell."""

    def interference(self, q_inverse: Floats) -> Floats | None:
        """How evenly arrivals share each row's energy, from 0 to 1. None if a row is one ray."""


@dataclass(frozen=True, eq=False)
class LinearOperator:
    """κ = T q, where T (``times``) is the time in s of each row's ray in each cell."""

    times: Floats
    is_linear = True

    def predict(self, q_inverse: Floats) -> Floats:
        return self.times @ q_inverse

    def linearise(self, q_inverse: Floats) -> tuple[Floats, float]:
        return self.times, 0.0

    def ray_time(self, q_inverse: Floats) -> Floats:
        return np.sum(self.times, axis=0)

    def interference(self, q_inverse: Floats) -> None:
        return None


class RayKind:
    """A way to turn sources and receivers into an operator. A kind overrides what differs.

    By default each row is one exact ray, its leading one.
    """

    description: str
    """Completes "inverted by ..." in the report."""
    leading_arrival: Literal["first", "direct"] = "first"
    """The one ray that stands for a row in figures, and whose time perturbed models must keep."""
    fills_window = False
    """Whether later arrivals are included, so that each row needs its band and its window."""
    uses_grid = False
    """Whether the rays are found on a grid, whose step can be chosen."""
    is_slow = False
    """Whether an operator takes so long to make that ensembles should be small."""
    matches_eikonal = False
    """Whether eikonal rays through a 2-D section may stand in for this kind."""

    def leading_rays(self, acquisition: Acquisition) -> Rays:
        """One exact ray for each row."""
        return trace_geometry(
            acquisition.model, acquisition.geometry, acquisition.phase, self.leading_arrival
        )

    def trace(self, acquisition: Acquisition, leading: Rays | None = None) -> Rays:
        """All the rays that the operator needs. `leading` spares tracing those a second time."""
        return self.leading_rays(acquisition) if leading is None else leading

    def operator(self, acquisition: Acquisition, rays: Rays, top_km: Floats) -> Operator:
        """The operator on cells with the given tops, from the rays that `trace` gave."""
        times = self.cell_times(acquisition, rays, top_km)
        add_station_corrections(times, acquisition, top_km, deepest_km=rays.deepest_km)
        return LinearOperator(times)

    def cell_times(self, acquisition: Acquisition, rays: Rays, top_km: Floats) -> Floats:
        """The time in s of each row in each cell. A linear kind need override only this."""
        return rays.layer_times(top_km)

    def assumptions(self, acquisition: Acquisition) -> list[Note]:
        """What this kind has to assume beyond the velocities."""
        return []
