r"""How a ray's path is stored.

In plane layers, the order in which a ray crosses depths changes neither its distance nor its time.
So a path is only four depths, its *knots*, and the number of times that it crosses each of the
three *spans* between them, its *counts*. This is a multiple from a source S to a buried receiver R:

    knots[0]  highest point  ------------------*-----------
                                              / \             counts[0] = 2
    knots[1]  upper end      ----------------/---R---------
                                            /                 counts[1] = 1
    knots[2]  lower end      ------S-------/---------------
                                    \     /                   counts[2] = 2
                                     \   /
    knots[3]  deepest point  ----------*-------------------

A direct ray has the counts (0, 1, 0). A ray that turns, is reflected or runs along an interface
below both ends has (0, 1, 2). A span that is not crossed has no thickness. Source and receiver can
be exchanged, so only the upper and the lower end are told apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from .._base import Array, Bools, Floats, Ints
from .stack import Slowness, Travel

KINDS = ("direct", "turning", "head", "reflected", "multiple")
DIRECT, TURNING, HEAD, REFLECTED, MULTIPLE = range(len(KINDS))
SPANS = 3
NUDGE_KM = 1e-11
"""Puts a depth on one side of an interface: more than rounding, and too little to change a time."""


@dataclass(frozen=True, eq=False)
class Paths:
    """Rays, with the last axis of every array running over them.

    ``row`` is the index of each ray's source and receiver, and ``kind`` is an index into KINDS.
    ``reference_speed`` and ``cos_squared`` make up its `Slowness`.

    A head wave also travels ``run`` km horizontally, at ``run_depth``. For other rays, ``run`` is
    the tiny distance by which the solver missed the receiver.
    """

    row: Ints
    kind: Array
    time: Floats
    reference_speed: Floats
    cos_squared: Floats
    knots: Floats
    counts: Array
    run: Floats
    run_depth: Floats

    def __len__(self) -> int:
        return len(self.row)

    @property
    def slowness(self) -> Slowness:
        return Slowness(self.reference_speed, self.cos_squared)

    @property
    def highest(self) -> Floats:
        return self.knots[0]

    @property
    def deepest(self) -> Floats:
        return self.knots[-1]

    def take(self, rays: Ints | Bools | slice | int) -> Paths:
        if not isinstance(rays, np.ndarray):
            return Paths(*[values[..., rays] for values in vars(self).values()])
        if rays.dtype == bool:
            rays = np.flatnonzero(rays)
        # Indexing would store the knots ray by ray, which slows every later step.
        return Paths(*[values.take(rays, axis=-1) for values in vars(self).values()])

    def overwrite(self, other: Paths) -> None:
        """Put other rays in the places of their rows. There must be one ray here for every row."""
        for name, values in vars(self).items():
            values[..., other.row] = getattr(other, name)

    @staticmethod
    def join(parts: Sequence[Paths]) -> Paths:
        if len(parts) == 1:
            return parts[0]
        joined = {
            field.name: np.concatenate([getattr(part, field.name) for part in parts], axis=-1)
            for field in fields(Paths)
        }
        return Paths(**joined)


def make_paths(
    kind: int,
    *,
    row: Ints,
    knots: Floats,
    counts: Array,
    slowness: Slowness,
    legs: Travel,
    distance: Floats,
    run_depth: Floats | float | None = None,
) -> Paths:
    """Complete rays whose slanting `legs` are known, with a horizontal run up to their `distance`.

    The time is t = t_legs + p × run. This is exact for a head wave. For other rays it removes the
    solver's error to first order, because dt/dx = p.
    """
    run = distance - legs.distance
    if run_depth is None:
        # Just above the deepest point, so that the run falls in a cell that the ray does cross.
        run_depth = np.maximum(knots[-1] - NUDGE_KM, (knots[0] + knots[-1]) / 2)
    # Adding zeros gives each ray its own value, in a new array that may be written to.
    zeros = np.zeros(len(row))
    return Paths(
        row=row,
        kind=np.full(len(row), kind, dtype=np.int8),
        time=legs.time + run * np.sqrt(1 - slowness.cos_squared) / slowness.reference_speed,
        reference_speed=slowness.reference_speed,
        cos_squared=slowness.cos_squared + zeros,
        knots=knots,
        counts=np.zeros((SPANS, len(row)), dtype=np.int8) + np.asarray(counts, dtype=np.int8),
        run=run,
        run_depth=run_depth + zeros,
    )
