"""First arrivals from a travel-time field on a grid."""

from __future__ import annotations

from .._base import Floats
from ..rays.eikonal import eikonal_times
from ..rays.results import Rays, check_size
from .acquisition import Acquisition
from .protocol import RayKind


class EikonalRays(RayKind):
    description = "eikonal first arrivals"
    uses_grid = True
    is_slow = True
    matches_eikonal = True

    def cell_times(self, acquisition: Acquisition, rays: Rays, top_km: Floats) -> Floats:
        check_size(len(rays), len(top_km))
        # The exact rays only say how deep the grid has to be.
        return eikonal_times(
            model=acquisition.model,
            geometry=acquisition.geometry,
            phase=acquisition.phase,
            top_km=top_km,
            deepest_km=rays.deepest_km.max(),
            grid_km=acquisition.grid_km,
        )


KIND = EikonalRays()
