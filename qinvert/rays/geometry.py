"""Where rays start and end, and the solid layers that are open to them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import Array, Floats, InputError, Ints, finite, listing
from ..earth.velocity import VelocityModel, layer_of, on_tops
from .stack import Stack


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

    def take(self, rows: Any) -> Geometry:
        parts = (self.distance, self.source, self.receiver, self.ground)
        a, b, c, d = (part[rows] for part in parts)
        return Geometry(a, b, c, d, None if self.lines is None else self.lines[rows])

    def refuse(self, rows: Ints, why: str) -> InputError:
        where = "row" if self.lines is None else "line"
        numbers = rows + 1 if self.lines is None else self.lines[rows]
        plural = "s" if len(rows) > 1 else ""
        return InputError(f"No ray for {where}{plural} {listing(numbers)}: {why}")


def make_geometry(
    model: VelocityModel, distance_km: Any, source_depth_km: Any, receiver_depth_km: Any
) -> Geometry:
    parts = (
        finite("distance_km", distance_km, least=0),
        finite("source_depth_km", source_depth_km),
        finite("receiver_depth_km", receiver_depth_km),
    )
    try:
        distance, source, receiver = np.broadcast_arrays(*parts)
    except ValueError:
        sizes = [len(part) for part in parts]
        raise InputError(f"Distances and depths differ in number: {sizes}") from None
    if not len(distance):
        raise InputError("No distances were given")
    ground = np.minimum(np.minimum(source, receiver), max(model.top_km[0], 0.0))
    return Geometry(distance, source, receiver, ground)


def reaching(model: VelocityModel, geometry: Geometry) -> VelocityModel:
    """The model, with its top velocity continued up to the highest point of any ray."""
    highest = min(geometry.ground.min(), geometry.source.min())
    if highest >= model.top_km[0]:
        return model
    return on_tops(model, np.append(highest, model.top_km))


def solid_stacks(
    model: VelocityModel, phase: str, geometry: Geometry
) -> Iterator[tuple[Stack, Ints]]:
    """Each run of solid layers, with the rows whose rays lie in it."""
    speed, gradient = model.profile(phase)
    upper = np.minimum(geometry.source, geometry.receiver)
    lower = np.maximum(geometry.source, geometry.receiver)
    if len(same := np.flatnonzero((upper == lower) & (geometry.distance == 0))):
        raise geometry.refuse(same, "the source and the receiver are at the same point")
    # No ray dives further into the half-space than half its distance.
    floor = max(model.top_km[-1], lower.max()) + geometry.distance.max() / 2 + 1
    bottom = np.append(model.top_km[1:], floor)
    changes = np.flatnonzero(np.diff(np.concatenate([[0], speed > 0, [0]])))
    runs = [slice(a, b) for a, b in changes.reshape(-1, 2)]
    inside = [(upper >= model.top_km[run][0]) & (lower <= bottom[run][-1]) for run in runs]
    if len(blocked := np.flatnonzero(~np.any([*inside, np.zeros(len(upper))], axis=0))):
        start = layer_of(model.top_km, upper[blocked[0]])
        fluid = start + int(np.argmax(speed[start:] == 0))
        raise geometry.refuse(
            blocked,
            f"S waves cannot cross the fluid layer (Vs = 0) at {model.top_km[fluid]:g} km in "
            f"{model.name}. Correct Vs, put the stations below the fluid, or use P",
        )
    for run, rows in zip(runs, inside, strict=True):
        if rows.any():
            stack = Stack(model.top_km[run], bottom[run], speed[run], gradient[run])
            yield stack, np.flatnonzero(rows)
