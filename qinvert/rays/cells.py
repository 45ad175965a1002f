"""The time and the length of rays in depth cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats, Ints, blocks
from ..earth.layers import layer_of
from ..earth.velocity import VelocityModel
from .paths import Paths
from .stack import LEAST_COSINE, arc_distance, arc_length, arc_time

BLOCK_ENTRIES = 60_000
"""Slabs times rays in one block. Arrays of this size, about 0.5 MB, stay in the cache."""
FEWEST_RAYS_IN_BLOCK = 64
"""With fewer, the cost of NumPy's calls outweighs what the cache saves."""


@dataclass(frozen=True, eq=False)
class _Slabs:
    """The model cut at every cell's top, so that each slab lies in one layer and one cell.

    ``edges``, ``layer`` and ``cell`` run over the slabs. The other arrays run over the layers.
    """

    edges: Floats
    layer: Ints
    cell: Ints
    layer_top: Floats
    layer_speed: Floats
    layer_gradient: Floats


def per_cell(
    paths: Paths, model: VelocityModel, phase: str, top_km: Floats, *, lengths: bool = False
) -> Floats:
    """The time in s, or the length in km, of each ray (rows) in each depth cell (columns).

    The model must reach up to the highest ray.
    """
    slabs = _cut_into_slabs(model, phase, top_km)
    matrix = np.zeros((len(paths), len(top_km)))
    for block in blocks(len(paths), max(FEWEST_RAYS_IN_BLOCK, BLOCK_ENTRIES // len(slabs.cell))):
        part = paths.take(block)
        in_slabs = _per_slab(part, slabs, lengths=lengths)
        # A product with a matrix of ones and zeros is the fastest way to sum slabs into cells.
        cell = slabs.cell[: len(in_slabs)]
        cells_reached = cell[-1] + 1
        matrix[block, :cells_reached] = in_slabs.T @ (cell[:, None] == np.arange(cells_reached))

        run = part.run if lengths else part.run * part.slowness.ray_parameter
        run_entries = np.arange(block.start, block.stop), layer_of(top_km, part.run_depth)
        # A run that only corrects the solver's miss may be negative, but an entry may not.
        matrix[run_entries] = np.maximum(matrix[run_entries] + run, 0)
    return matrix


def _cut_into_slabs(model: VelocityModel, phase: str, top_km: Floats) -> _Slabs:
    speed, gradient = model.profile(phase)
    cell_boundaries = top_km[1:]
    tops = np.union1d(model.top_km, cell_boundaries[cell_boundaries > model.top_km[0]])
    return _Slabs(
        edges=np.append(tops, np.inf),
        layer=layer_of(model.top_km, tops),
        cell=layer_of(top_km, tops),
        layer_top=model.top_km,
        layer_speed=np.where(speed > 0, speed, 1.0),  # no ray is in a fluid; avoid dividing by 0
        layer_gradient=gradient,
    )


def _per_slab(paths: Paths, slabs: _Slabs, *, lengths: bool) -> Floats:
    """The time or length of the slanting legs, as slabs by rays, down to the deepest ray."""
    reached = int(layer_of(slabs.edges, paths.deepest.max())) + 1
    layer = slabs.layer[:reached]
    curved = slabs.layer_gradient[layer].any()
    total = np.zeros((reached, len(paths)))
    for span, count in enumerate(paths.counts):
        upper, lower = paths.knots[span], paths.knots[span + 1]
        if not (lower > upper).any():
            continue
        first = int(layer_of(slabs.edges, upper.min()))
        # The edges of the slabs, moved into each ray's span. This is faster than np.clip.
        depth = np.minimum(np.maximum(slabs.edges[first : reached + 1, None], upper), lower)
        if curved:
            crossing = _along_arcs(paths, slabs, layer[first:], depth, lengths=lengths)
        else:
            crossing = depth[1:] - depth[:-1]
        crossing *= count
        total[first:] += crossing
    if not curved:
        # So far this is the thickness h. The length is h / cos θ, and the time h / (v cos θ).
        # The divisor is found for each layer, since there are far fewer layers than slabs.
        speed = slabs.layer_speed[: layer[-1] + 1, None]
        divisor = np.maximum(paths.slowness.cosine(speed), LEAST_COSINE)
        if not lengths:
            divisor *= speed
        total /= divisor[layer]
    return total


def _along_arcs(
    paths: Paths, slabs: _Slabs, layer: Ints, depth: Floats, *, lengths: bool
) -> Floats:
    """The time or length of one crossing from each depth (rows) to the next."""
    layer_top, layer_speed = slabs.layer_top[layer, None], slabs.layer_speed[layer, None]
    gradient = slabs.layer_gradient[layer, None]
    thickness = depth[1:] - depth[:-1]
    # If a ray misses a slab, its depth is outside the layer, and the gradient may give v ≤ 0.
    crossed = thickness > 0
    top_speed = np.where(crossed, layer_speed + gradient * (depth[:-1] - layer_top), 1.0)
    bottom_speed = np.where(crossed, layer_speed + gradient * (depth[1:] - layer_top), 1.0)
    distance = arc_distance(thickness, top_speed, bottom_speed, paths.slowness)
    if lengths:
        return arc_length(distance, thickness, gradient, paths.slowness)
    return arc_time(distance, thickness, top_speed, bottom_speed, gradient)
