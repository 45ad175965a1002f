"""The velocity model, and the rays through it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import Floats
from ..earth.velocity import on_tops
from ..inversion.result import Result, mesh_of, survey_of
from ..inversion.survey import Survey
from ..rays.geometry import Geometry
from ..rays.results import Rays, outline
from .legends import legend_above
from .style import BLUE, GREEN, ORANGE, axes_or_new, depth_axis, velocity_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_RAYS = 70
MOST_INTERFACES = 60
"""More lines than these would fill the panel."""
DEPTH_SHOWN = 1.12
"""As a multiple of the depth that the rays reach."""
LEAST_DEPTH_SHOWN_KM = 0.01
"""Every ray may run along the surface."""
ARRIVAL_COLORS = {"direct": BLUE, "turning": GREEN, "head": ORANGE}


def plot_rays(result: Result, axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """Draw the velocity model, and beside it a sample of the rays.

    For a run with window rays, these are the first arrivals.

    Parameters
    ----------
    result : Result
        The result of `invert` or `read_run`.
    axes : pair of matplotlib.axes.Axes, optional
        The axes for the model and for the rays. By default a new pyplot figure is made.

    Returns
    -------
    pair of matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> model_ax, rays_ax = qinvert.plot_rays(qinvert.invert(table, "cus"))
    >>> rays_ax.get_legend_handles_labels()[1]
    ['direct wave', 'source']
    """
    axes = axes_or_new(axes, 2)
    model_ax, rays_ax = axes
    survey = _sample_in_distance(survey_of(result))
    rays = survey.leading_rays()
    top_km = mesh_of(result).edges_km[0]
    deepest_km = max(rays.deepest_km.max(), top_km + LEAST_DEPTH_SHOWN_KM)
    bottom_km = top_km + DEPTH_SHOWN * (deepest_km - top_km)

    # Stations may stand above the model, whose top layer is then continued upward.
    model = on_tops(survey.model, np.union1d(survey.model.top_km, top_km))
    speed, gradient = model.profile(survey.phase)
    draw_velocity(model_ax, model.top_km, speed, gradient, bottom_km, color="k", lw=1.4)
    model_ax.set_xlabel(velocity_label(survey.phase))
    depth_axis(model_ax, [top_km, bottom_km])

    for interface_km in model.top_km[1:][:MOST_INTERFACES]:
        rays_ax.axhline(interface_km, color="0.88", lw=0.6, zorder=0)
    _draw_rays(rays_ax, rays, survey.geometry)
    rays_ax.set(xlabel="Distance from the station (km)", xlim=(0, None), ylim=(bottom_km, top_km))
    legend_above(rays_ax)
    return axes


def draw_velocity(
    ax: Axes, top: Floats, speed: Floats, gradient: Floats, bottom: float, **style: Any
) -> None:
    """Draw layers down to `bottom`. Each has a top in km, a speed there, and a gradient in 1/s."""
    shown = top < bottom
    edges_km = np.append(top[shown], bottom)
    speed_at_bottom = speed[shown] + gradient[shown] * np.diff(edges_km)
    corners = np.column_stack([speed[shown], speed_at_bottom]).ravel()
    ax.plot(corners, np.repeat(edges_km, 2)[1:-1], **style)


def _sample_in_distance(survey: Survey) -> Survey:
    """A few of the rows, evenly spread from the nearest to the farthest."""
    by_distance = np.argsort(survey.data.distance_km)
    places = np.unique(np.linspace(0, len(by_distance) - 1, MOST_RAYS).astype(int))
    return replace(survey, data=survey.data.take(by_distance[places]))


def _draw_rays(ax: Axes, rays: Rays, geometry: Geometry) -> None:
    in_legend = set()
    for row, arrival in enumerate(rays.arrival):
        distance_km, depth_km = outline(rays, row, geometry.source[row], geometry.receiver[row])
        (line,) = ax.plot(distance_km, depth_km, color=ARRIVAL_COLORS[arrival], lw=0.7, alpha=0.75)
        if arrival not in in_legend:
            line.set_label(f"{arrival} wave")
            in_legend.add(arrival)
    ax.plot(geometry.distance, geometry.source, "*", color="k", ms=4, mew=0, label="source")
