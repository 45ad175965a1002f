"""The hierarchical model, as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import Floats
from .crossed import Grouping
from .noise import Noise
from .q_prior import QPrior
from .scales import LogNormal


@dataclass(frozen=True, eq=False)
class HierarchicalModel:
    """``kappa`` = ``times`` q + κ_site + ``error_shapes`` a + the groupings' terms + noise.

    q is 1/Q in each free cell. The coefficients a of the forward model's own error are normal, and
    ``error_prior`` is on their standard deviation. ``typical_q_inverse`` is a profile near the
    posterior, which helps the sampler and does not change the model.
    """

    kappa: Floats
    times: Floats
    q_prior: QPrior
    error_shapes: Floats
    error_prior: LogNormal
    groupings: dict[str, Grouping]
    noise: Noise
    typical_q_inverse: Floats

    @cached_property
    def columns(self) -> Floats:
        """The error's shapes, the times, ones for κ_site, and κ, side by side."""
        ones = np.ones(len(self.kappa))
        return np.column_stack([self.error_shapes, self.times, ones, self.kappa])
