"""Ray paths, and their time and length in depth cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._base import Array, Floats, Ints, blocks
from ..earth.velocity import VelocityModel, layer_of
from .stack import arc_length, arc_time, cosine, offset

KINDS = ("direct", "turning", "head", "reflected", "multiple")
DIRECT, TURNING, HEAD, REFLECTED, MULTIPLE = range(5)
NUDGE_KM = 1e-11
"""Puts a run along an interface on its fast side, whatever the rounding of cell tops."""


@dataclass(frozen=True, eq=False)
class Paths:
    """Rays, with the last axis of every array running over them.

    A ray crosses the depths from ``knots[i]`` to ``knots[i + 1]`` ``counts[i]`` times, for three
    spans. A head wave also runs ``run`` km along ``run_depth``. For other rays ``run`` is the
    rounding-size remainder of the distance, which makes the time right to second order.
    """

    row: Ints
    kind: Array
    time: Floats
    reference: Floats
    cos2: Floats
    knots: Floats
    counts: Array
    run: Floats
    run_depth: Floats

    def __len__(self) -> int:
        return len(self.row)

    @property
    def slowness(self) -> Floats:
        return np.sqrt(1 - self.cos2) / self.reference

    @property
    def deepest(self) -> Floats:
        return self.knots[-1]

    def take(self, rays: Any) -> Paths:
        return Paths(*[values[..., rays] for values in vars(self).values()])

    @staticmethod
    def join(parts: Sequence[Paths]) -> Paths:
        if len(parts) == 1:
            return parts[0]
        return Paths(
            *(np.concatenate([getattr(p, f.name) for p in parts], axis=-1) for f in fields(Paths))
        )


def make_paths(
    row: Ints,
    kind: int,
    knots: Floats,
    counts: Any,
    slowness: tuple[Floats, Any],
    crossing: tuple[Floats, Floats],
    distance: Floats,
    run_depth: Any = None,
) -> Paths:
    """Finish rays from the distance and time (`crossing`) of their slanting parts."""
    reference, cos2 = slowness
    run = distance - crossing[0]
    if run_depth is None:
        run_depth = np.maximum(knots[-1] - NUDGE_KM, (knots[0] + knots[-1]) / 2)
    return Paths(
        row,
        np.full(len(row), kind, dtype=np.int8),
        crossing[1] + run * np.sqrt(1 - cos2) / reference,
        reference,
        cos2 + np.zeros(len(row)),
        knots,
        np.zeros((3, len(row)), dtype=np.int8) + np.asarray(counts, dtype=np.int8),
        run,
        run_depth + np.zeros(len(row)),
    )


def per_cell(
    paths: Paths, model: VelocityModel, phase: str, top_km: Floats, *, lengths: bool = False
) -> Floats:
    """Time in s, or length in km, of each ray (rows) in each depth cell (columns).

    The model must reach up to the highest ray.
    """
    speed, gradient = model.profile(phase)
    # Slabs lie within one layer and one cell.
    tops = np.union1d(model.top_km, top_km[1:][top_km[1:] > model.top_km[0]])
    layer, cell = layer_of(model.top_km, tops), layer_of(top_km, tops)
    edges = np.append(tops, np.inf)[:, None]
    speed = np.where(speed > 0, speed, 1.0)  # fluids hold no ray, and must not divide by zero
    out = np.zeros((len(paths), len(top_km)))
    for block in blocks(len(paths), max(64, 60_000 // len(tops))):
        part = paths.take(block)
        slabs = int(np.searchsorted(tops, part.deepest.max(), side="right"))
        here = layer[:slabs]
        v, g = speed[here, None], gradient[here, None]
        amount: Any = np.zeros((slabs, len(part)))
        for i, count in enumerate(part.counts):
            upper, lower = part.knots[i], part.knots[i + 1]
            if not (lower > upper).any():
                continue
            used = slice(int(layer_of(tops, upper.min())), slabs)
            depth = np.minimum(np.maximum(edges[used.start : slabs + 1], upper), lower)
            h = depth[1:] - depth[:-1]
            if g.any():
                origin = model.top_km[here[used], None]
                v1, v2 = (
                    np.where(h > 0, v[used] + g[used] * (z - origin), 1.0)
                    for z in (depth[:-1], depth[1:])
                )
                x = offset(h, v1, v2, part.reference, part.cos2)
                if lengths:
                    h = arc_length(x, h, g[used], part.slowness)
                else:
                    h = arc_time(x, h, v1, v2, g[used])
            h *= count
            amount[used] += h
        if not g.any():
            layers = speed[: here[-1] + 1, None]
            stretch = np.maximum(cosine(layers, part.reference, part.cos2), 1e-100)
            amount /= (stretch if lengths else stretch * layers)[here]
        # A product with a matrix of ones and zeros is the fastest way to sum slabs into cells.
        cells = cell[slabs - 1] + 1
        out[block, :cells] = amount.T @ (cell[:slabs, None] == np.arange(cells))
        rays, along = np.arange(block.start, block.stop), layer_of(top_km, part.run_depth)
        run = part.run if lengths else part.run * part.slowness
        out[rays, along] = np.maximum(out[rays, along] + run, 0)
    return out
