"""Choose one arrival for each row: the first, or the direct one."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._base import blocks, one_of
from .._errors import InputError
from .._notes import Note
from ..earth.velocity import VelocityModel
from .direct import direct_waves
from .geometry import Ends, Geometry, make_geometry, reaching, solid_stacks
from .paths import HEAD, Paths
from .refractions import climbing_waves, diving_waves
from .results import Rays
from .stack import Stack

ArrivalChoice = Literal["first", "direct"]

TIE_S = 1e-12
"""Times closer than this differ only by rounding, which must not decide between two rays."""


def trace(
    model: VelocityModel,
    distance_km: ArrayLike,
    source_depth_km: ArrayLike,
    receiver_depth_km: ArrayLike = 0.0,
    *,
    phase: str = "S",
    rays: str = "first",
) -> Rays:
    """The science of `qinvert.trace`, for a model that is already read."""
    one_of("rays", rays, get_args(ArrivalChoice))
    geometry = make_geometry(model, distance_km, source_depth_km, receiver_depth_km)
    return trace_geometry(model, geometry, phase, rays)


def trace_geometry(model: VelocityModel, geometry: Geometry, phase: str, rays: str) -> Rays:
    """One ray for each row of a geometry. `rays` is ``first`` or ``direct``."""
    model = reaching(model, geometry)
    only_direct = rays == "direct"
    paths = one_path_per_row(model, geometry, phase, only_direct=only_direct)
    if only_direct:
        falls_short = np.flatnonzero(paths.kind == HEAD)
        if len(falls_short):
            raise InputError(Note("no_direct_ray", rows=geometry.name_rows(falls_short)))
    return Rays(paths, model, phase)


def one_path_per_row(
    model: VelocityModel, geometry: Geometry, phase: str, *, only_direct: bool = False
) -> Paths:
    """The earliest paths, or the direct ones. The model must reach up to the highest ray."""
    parts = []
    for stack, rows_in_stack in solid_stacks(model, phase, geometry):
        for block in blocks(len(rows_in_stack)):
            rows = rows_in_stack[block]
            ends = geometry.take(rows).ends()
            paths = direct_waves(stack, ends)
            if not only_direct:
                _replace_by_earlier(paths, stack, ends)
            parts.append(replace(paths, row=rows))
    paths = Paths.join(parts)
    # The rows are already in order, unless a fluid splits the model into several stacks.
    if (np.diff(paths.row) < 0).any():
        paths = paths.take(np.argsort(paths.row))
    return paths


def _replace_by_earlier(best: Paths, stack: Stack, ends: Ends) -> None:
    """Overwrite each row's path with any head or turning wave that arrives before it."""
    latest = best.time + TIE_S
    for found in chain(diving_waves(stack, ends, latest), climbing_waves(stack, ends, latest)):
        found = _earliest_of_each_row(found)
        # A tie goes to a true ray over a head wave, and among head waves to the deeper one.
        preferred = (found.kind != HEAD) | (found.run_depth > best.run_depth[found.row])
        wins_a_tie = (best.kind[found.row] == HEAD) & preferred
        earlier = found.time < best.time[found.row] + np.where(wins_a_tie, TIE_S, -TIE_S)
        if not earlier.all():
            found = found.take(earlier)
        best.overwrite(found)
        # The searches read this array as they go on, and skip what can no longer be first.
        latest[found.row] = found.time + TIE_S


def _earliest_of_each_row(paths: Paths) -> Paths:
    """Several rays of one row may turn in the same layer. Keep the earliest of them."""
    if (paths.row[1:] > paths.row[:-1]).all():
        return paths
    by_time = paths.take(np.argsort(paths.time))
    _, first_of_row = np.unique(by_time.row, return_index=True)
    return by_time.take(first_of_row)
