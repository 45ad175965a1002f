"""Let a path or a table stand for observations."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..inversion.observations import Observations
from ..io.tables.observations import read_observations


def as_observations(data: Any, *, require_kappa: bool = True) -> Observations:
    if not isinstance(data, Observations):
        return read_observations(data, require_kappa=require_kappa)
    if require_kappa and data.kappa_s.dtype.kind != "f":  # it was read for `forward`
        return replace(read_observations(data.columns), name=data.name, inputs=data.inputs)
    return data
