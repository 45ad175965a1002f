"""Where rays start and end, and the solid layers that are open to them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import Array, Bools, Floats, Ints, finite, listing
from .._errors import InputError
from ..earth.layers import layer_of
from ..earth.velocity import VelocityModel, on_tops
from .stack import Stack

HALF_SPACE_MARGIN_KM = 1
"""Keeps the bottom that the half-space is given below every ray, even at zero distance."""


@dataclass(frozen=True, eq=False)
class Ends:
    """The two ends of each ray, ordered by depth, since either may be the source."""

    upper: Floats
    lower: Floats
    distance: Floats
    ground: Floats

    def __len__(self) -> int:
        return len(self.distance)

    def take(self, rows: Ints | Bools) -> Ends:
        return Ends(self.upper[rows], self.lower[rows], self.distance[rows], self.ground[rows])

    def mirrored(self) -> Ends:
        """The same ends in a mirrored `Stack`."""
        return Ends(-self.lower, -self.upper, self.distance, -self.ground)


@dataclass(frozen=True, eq=False)
class Geometry:
    """Epicentral distances and depths in km, in the velocity model's own frame.

    ``ground`` is the depth of the free surface at each station. ``lines`` holds the rows' line
    numbers in their file, for messages.
    """

    distance: Floats
    source: Floats
    receiver: Floats
    ground: Floats
    lines: Array | None = None

    def __len__(self) -> int:
        return len(self.distance)

    def take(self, rows: Ints | Bools | slice) -> Geometry:
        return Geometry(
            distance=self.distance[rows],
            source=self.source[rows],
            receiver=self.receiver[rows],
            ground=self.ground[rows],
            lines=None if self.lines is None else self.lines[rows],
        )

    def ends(self) -> Ends:
        return Ends(
            upper=np.minimum(self.source, self.receiver),
            lower=np.maximum(self.source, self.receiver),
            distance=self.distance,
            ground=self.ground,
        )

    def name_rows(self, rows: Ints) -> str:
        """Rows as the user can find them: "lines 4, 7" of a file, or "row 2" of an array."""
        if self.lines is None:
            noun, numbers = "row", rows + 1
        else:
            noun, numbers = "line", self.lines[rows]
        if len(rows) > 1:
            noun += "s"
        return f"{noun} {listing(numbers)}"

    def refuse(self, rows: Ints, why: str) -> InputError:
        """The error to raise for rows that have no ray."""
        return InputError(f"No ray for {self.name_rows(rows)}: {why}")


def make_geometry(
    model: VelocityModel,
    distance_km: ArrayLike,
    source_depth_km: ArrayLike,
    receiver_depth_km: ArrayLike,
) -> Geometry:
    """Check a user's distances and depths. A single value stands for every row."""
    given = (
        finite("distance_km", distance_km, least=0),
        finite("source_depth_km", source_depth_km),
        finite("receiver_depth_km", receiver_depth_km),
    )
    try:
        distance, source, receiver = np.broadcast_arrays(*given)
    except ValueError:
        sizes = [len(values) for values in given]
        raise InputError(f"Distances and depths differ in number: {sizes}") from None
    if not len(distance):
        raise InputError("No distances were given")
    # The ground is at depth 0, or at the model's top if that is deeper, but never below an end.
    ground = np.minimum(np.minimum(source, receiver), max(model.top_km[0], 0.0))
    return Geometry(distance, source, receiver, ground)


def reaching(model: VelocityModel, geometry: Geometry) -> VelocityModel:
    """The model, with its top velocity continued up to the highest point of any ray."""
    highest = min(geometry.ground.min(), geometry.source.min())
    if highest >= model.top_km[0]:
        return model
    return on_tops(model, np.append(highest, model.top_km))


def solid_stacks(model: VelocityModel, phase: str, geometry: Geometry) -> list[tuple[Stack, Ints]]:
    """Each stack of layers between fluids, with the rows whose two ends lie in it."""
    speed, gradient = model.profile(phase)
    ends = geometry.ends()
    same_point = np.flatnonzero((ends.upper == ends.lower) & (ends.distance == 0))
    if len(same_point):
        raise geometry.refuse(same_point, "the source and the receiver are at the same point")

    # A ray is at most a half circle, so none dives further into the half-space than half its
    # distance. The half-space can end there, and then needs no formulas of its own.
    deepest = max(model.top_km[-1], ends.lower.max()) + ends.distance.max() / 2
    top, bottom = model.top_km, np.append(model.top_km[1:], deepest + HALF_SPACE_MARGIN_KM)

    stacks = []
    blocked = np.ones(len(ends), dtype=bool)
    for layers in _adjoining(speed > 0):
        stack = Stack(top[layers], bottom[layers], speed[layers], gradient[layers])
        inside = (ends.upper >= stack.top[0]) & (ends.lower <= stack.bottom[-1])
        blocked &= ~inside
        if inside.any():
            stacks.append((stack, np.flatnonzero(inside)))
    if blocked.any():
        start = layer_of(top, ends.upper[blocked][0])
        fluid = start + int(np.argmax(speed[start:] == 0))
        raise geometry.refuse(
            np.flatnonzero(blocked),
            f"S waves cannot cross the fluid layer (Vs = 0) at {top[fluid]:g} km in "
            f"{model.name}. Correct Vs, put the stations below the fluid, or use P",
        )
    return stacks


def _adjoining(solid: Bools) -> list[slice]:
    """The slices in which every layer is solid."""
    # With a fluid added at each end, the changes come in pairs: into the solid, and out of it.
    changes = np.flatnonzero(np.diff(np.concatenate([[0], solid, [0]])))
    return [slice(start, stop) for start, stop in changes.reshape(-1, 2)]
