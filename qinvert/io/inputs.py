"""Names for the kinds of argument that the public functions take."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from numpy.typing import ArrayLike

from ..earth.attenuation import QModel
from ..earth.velocity import VelocityModel
from ..inversion.observations import Observations


class DataFrameLike(Protocol):
    """What is needed of a DataFrame. Naming pandas itself would make it a dependency."""

    def keys(self) -> Iterable[Any]: ...

    def items(self) -> Iterable[tuple[Any, Any]]: ...


PathLike = str | os.PathLike[str]
TableLike = PathLike | DataFrameLike | Mapping[str, ArrayLike]
"""A path, a DataFrame, or a dict of arrays."""
ObservationsLike = Observations | TableLike
"""Observations, or anything that `read_observations` takes."""
ModelLike = VelocityModel | TableLike
"""A velocity model, the name of a bundled one, or anything that `read_velocity_model` takes."""
QModelLike = QModel | TableLike
"""A Q model, a run's folder, or anything that `read_q_model` takes."""
