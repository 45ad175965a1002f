"""From 1/Q in cells to κ, for each kind of ray."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import MAX_CELLS, Floats, InputError
from ..earth.attenuation import overlap_km
from ..earth.velocity import layer_of
from ..rays.first import Rays, check_size, trace_geometry
from ..rays.later import Arrivals, arrivals_within
from ..rays.window import WindowModel, window_model
from .survey import Survey

CORRECTED_KM = 3.0


@dataclass(frozen=True, eq=False)
class Forward:
    """κ = `times` q, plus the window model's non-linear part where there is one."""

    times: Floats
    window: WindowModel | None = None

    def predict(self, q_inverse: Floats) -> Floats:
        linear = self.times @ q_inverse
        if self.window is None:
            return linear
        return linear + self.window.predict(q_inverse, derivative=False)[0]

    def linearise(self, q_inverse: Floats) -> tuple[Floats, Floats | float]:
        """J and b such that κ ≈ J q + b near this model."""
        if self.window is None:
            return self.times, 0.0
        kappa, weights = self.window.predict(q_inverse)
        jacobian = self.window.combine(weights)
        return jacobian + self.times, kappa - jacobian @ q_inverse

    def ray_time(self, q_inverse: Floats) -> Floats:
        """The time that all rows together spend in each cell, arrivals counted by their weight."""
        total = self.times.sum(0)
        if self.window is not None:
            total = total + np.abs(self.window.predict(q_inverse)[1]) @ self.window.times
        return total


def trace_survey(survey: Survey) -> Rays:
    if survey.settings.rays == "window":
        return arrivals_within(survey.model, survey.geometry, survey.phase, survey.data["window_s"])
    return one_ray_a_row(survey)


def one_ray_a_row(survey: Survey) -> Rays:
    choice = "direct" if survey.settings.rays == "direct" else "first"
    return trace_geometry(survey.model, survey.geometry, survey.phase, choice)


def make_forward(survey: Survey, top_km: Floats, rays: Rays | None = None) -> Forward:
    rays = trace_survey(survey) if rays is None else rays
    data, window, deepest = survey.data, None, rays.deepest_km
    times: Floats
    if isinstance(rays, Arrivals):
        window = window_model(rays, top_km, data["f1_hz"], data["f2_hz"], data["window_s"])
        times, deepest = np.zeros((len(data), len(top_km))), deepest[window.starts[:-1]]
    elif survey.settings.rays == "eikonal":
        from ..rays.eikonal import eikonal_times

        check_size(len(data), len(top_km))
        times = eikonal_times(
            survey.model,
            survey.geometry,
            survey.phase,
            top_km,
            deepest.max(),
            survey.settings.grid_km,
        )
    else:
        times = rays.layer_times(top_km)
    add_corrections(times, survey, top_km, deepest, rays)
    return Forward(times, window)


def add_corrections(
    times: Floats, survey: Survey, top_km: Floats, deepest: Floats, rays: Rays
) -> None:
    """Spread each station's travel-time correction evenly over the 3 km below its receiver."""
    if "station_correction_s" not in survey.data:
        return
    correction, geometry = survey.data["station_correction_s"], survey.geometry
    top = np.minimum(geometry.receiver, geometry.source)
    bottom = np.maximum(np.minimum(top + CORRECTED_KM, deepest), top + 1e-9)
    used = slice(0, int(layer_of(top_km, bottom.max())) + 1)
    share = overlap_km(top_km[used], top, bottom)
    times[:, used] += correction[:, None] * share / share.sum(1, keepdims=True)
    left = times[:, used]
    if isinstance(rays, Arrivals):
        left = left + rays.layer_times(top_km[used])[np.searchsorted(rays.row, range(len(top)))]
    if len(bad := np.flatnonzero((left < -1e-9).any(axis=1))):
        raise geometry.refuse(
            bad,
            f"the station correction of {correction[bad[0]]:g} s is more than the ray's own time "
            f"in the top {CORRECTED_KM:g} km allows",
        )


def default_cells(survey: Survey, rays: Rays, held_top_km: Floats | None = None) -> Floats:
    """Cell tops from the highest ray to the deepest, below those of a profile that is held."""
    thickness, geometry = survey.settings.layer_thickness_km, survey.geometry
    top = min(geometry.ground.min(), geometry.source.min()) + 0.0
    if held_top_km is not None:
        top = held_top_km[-1]
    bottom = survey.settings.max_depth_km
    if bottom is None:
        paths = rays._paths
        bottom = max(paths.deepest.max() - 1e-9, paths.run_depth.max() + 1e-12, top + 1e-6)
    elif bottom <= top:
        raise InputError(f"The maximum depth, {bottom:g} km, must lie below {top:g} km")
    else:
        bottom -= 1e-9
    if (bottom - top) / thickness > MAX_CELLS:
        raise InputError(
            f"Cells of {thickness:g} km down to {bottom:.4g} km would number over {MAX_CELLS}, "
            "the limit. Use a larger --layer-thickness or a smaller --max-depth"
        )
    grid = np.round(np.arange(np.floor(top / thickness), bottom / thickness + 1) * thickness, 9)
    tops = np.append(top, grid[(grid > top + 1e-9) & (grid <= bottom)])
    return tops if held_top_km is None else np.append(held_top_km[:-1], tops)
