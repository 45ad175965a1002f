"""Trace rays through a velocity model."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base import floats
from .._errors import InputError
from ..earth.velocity import Phase
from ..io.inputs import ModelLike
from ..io.models.reader import read_velocity_model
from ..rays import first
from ..rays.first import ArrivalChoice
from ..rays.geometry import make_geometry
from ..rays.later import arrivals_within
from ..rays.results import Arrivals, Rays


def trace(
    model: ModelLike,
    distance_km: ArrayLike,
    source_depth_km: ArrayLike,
    receiver_depth_km: ArrayLike = 0.0,
    *,
    phase: Phase = "S",
    rays: ArrivalChoice = "first",
) -> Rays:
    """Trace one exact ray from each source to its receiver, through plane layers.

    Each distance and depth is one value for all rows, or one for each row. Depths are in the
    model's own frame, and its top velocity continues up to any point above it.

    Parameters
    ----------
    model : VelocityModel, str, path, DataFrame or dict
        The velocity model, the name of a bundled one, or anything `read_velocity_model` takes.
    distance_km : array_like
        The epicentral distance in km.
    source_depth_km : array_like
        The depth of the source in km.
    receiver_depth_km : array_like, default 0
        The depth of the receiver in km.
    phase : {"S", "P"}, default "S"
        The kind of wave.
    rays : {"first", "direct"}, default "first"
        The earliest of the direct, turning and head waves, or the direct wave.

    Returns
    -------
    Rays
        One ray for each row, with its travel time and its time in any depth cells.

    Raises
    ------
    InputError
        If a row has no ray: its ends are at the same point, a fluid stops its S wave, or the
        direct wave is wanted and a gradient bends it short of the receiver.

    See Also
    --------
    trace_arrivals : Later arrivals too, with their amplitudes.

    Notes
    -----
    A ray with the ray parameter p crosses a layer of thickness h, in which the velocity changes
    linearly from v₁ to v₂, over the distance

        x = h p (v₁ + v₂) / (√(1 − p² v₁²) + √(1 − p² v₂²))

    p is found so that these distances add up to the epicentral distance.

    Examples
    --------
    >>> model = qinvert.VelocityModel([0, 10], vs_km_s=[3, 4])
    >>> rays = qinvert.trace(model, [3, 100], 4)
    >>> rays.time_s.round(3), list(rays.arrival)
    (array([ 1.667, 28.528]), ['direct', 'head'])
    """
    velocity = read_velocity_model(model)
    return first.trace(
        velocity, distance_km, source_depth_km, receiver_depth_km, phase=phase, rays=rays
    )


def trace_arrivals(
    model: ModelLike,
    distance_km: ArrayLike,
    source_depth_km: ArrayLike,
    receiver_depth_km: ArrayLike = 0.0,
    *,
    phase: Phase = "S",
    window_s: ArrayLike = np.inf,
) -> Arrivals:
    """Trace direct, turning, head and reflected waves and surface multiples, with amplitudes.

    Each distance, depth and window is one value for all rows, or one for each row.

    Parameters
    ----------
    model : VelocityModel, str, path, DataFrame or dict
        The velocity model, the name of a bundled one, or anything `read_velocity_model` takes.
        If it has no densities, they are estimated from Vp (Brocher 2005).
    distance_km : array_like
        The epicentral distance in km.
    source_depth_km : array_like
        The depth of the source in km, in the model's own frame.
    receiver_depth_km : array_like, default 0
        The depth of the receiver in km, in the model's own frame.
    phase : {"S", "P"}, default "S"
        The kind of wave. S is SH.
    window_s : array_like, default inf
        Keep only the arrivals that come within this many seconds of their row's first.

    Returns
    -------
    Arrivals
        The arrivals, sorted by row and then by time. A later arrival is left out if its
        amplitude is below a thousandth of the strongest in its row.

    Raises
    ------
    InputError
        If a window is not positive, or a row has no ray.

    See Also
    --------
    trace : One ray for each row.

    Notes
    -----
    The squared amplitude from the source s to the receiver r is

        A² = ⟨F²⟩ C W (ρ_s v_s) / (ρ_r v_r L²)

    ⟨F²⟩ is the mean square radiation of a double couple, C the share of the energy that survives
    the interfaces, W the squared motion of the free surface, and L the geometrical spreading.
    Head waves are weighed at 10 Hz. Converted waves, and multiples between buried interfaces, are
    left out.

    Examples
    --------
    >>> model = qinvert.VelocityModel([0, 10], vs_km_s=[3, 4])
    >>> arrivals = qinvert.trace_arrivals(model, 15, 4, window_s=5)
    >>> arrivals.time_s.round(2), list(arrivals.arrival)
    (array([5.17, 7.31, 9.43]), ['direct', 'reflected', 'multiple'])
    """
    velocity = read_velocity_model(model)
    geometry = make_geometry(velocity, distance_km, source_depth_km, receiver_depth_km)
    window = floats("window_s", window_s)
    if len(window) not in (1, len(geometry)) or not (window > 0).all():
        raise InputError("window_s must be positive: one value, or one for each row")
    return arrivals_within(velocity, geometry, phase, window)
