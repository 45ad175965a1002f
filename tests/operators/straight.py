"""A toy kind of ray, whole in this module: a straight line from the source to the surface."""

import numpy as np

from qinvert.operators.protocol import RayKind


class StraightRays(RayKind):
    """For layers of constant velocity. A ray's time in a cell is R/z times the vertical time."""

    description = "straight rays"
    leading_arrival = "direct"

    def cell_times(self, acquisition, rays, top_km):
        model, geometry = acquisition.model, acquisition.geometry
        # Each slice lies within one layer and one cell.
        slice_top_km = np.union1d(top_km, model.top_km)
        crossed_km = np.diff(np.minimum([*slice_top_km, np.inf], geometry.source[:, None]))
        vertical_s = crossed_km / model.velocity_at(slice_top_km, acquisition.phase)
        in_cells_s = np.add.reduceat(vertical_s, np.searchsorted(slice_top_km, top_km), axis=1)
        slant = np.hypot(geometry.distance, geometry.source) / geometry.source
        return slant[:, None] * in_cells_s


KIND = StraightRays()
