"""Let a path or a table stand for observations."""

from __future__ import annotations

from dataclasses import replace

from ..inversion.observations import Observations
from ..io.inputs import ObservationsLike
from ..io.tables.observations import read_observations


def as_observations(data: ObservationsLike) -> Observations:
    """Read the data, unless they have been read already."""
    if not isinstance(data, Observations):
        return read_observations(data)
    if data.kappa_s.dtype.kind != "f":
        # They were read for `forward`, which leaves the column of κ as text.
        return replace(read_observations(data.columns), name=data.name, inputs=data.inputs)
    return data
