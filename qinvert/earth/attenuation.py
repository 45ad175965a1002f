"""Attenuation in depth cells."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import Floats, InputError, finite, floats, reciprocal
from .velocity import layer_of, layer_tops


@dataclass(frozen=True, eq=False)
class QModel:
    """1/Q in depth cells. The first cell has no top and the last no bottom.

    >>> QModel.from_q([0, 5], [200, float("inf")]).q_inverse
    array([0.005, 0.   ])
    """

    top_km: Floats
    q_inverse: Floats

    def __post_init__(self) -> None:
        top = layer_tops("The Q model", self.top_km)
        q_inverse = finite("q_inverse", self.q_inverse, least=0)
        if len(top) != len(q_inverse):
            raise InputError(f"The Q model has {len(top)} tops but {len(q_inverse)} values")
        thick = np.append(np.diff(top) > 0, True)
        object.__setattr__(self, "top_km", top[thick])
        object.__setattr__(self, "q_inverse", q_inverse[thick])

    @classmethod
    def from_q(cls, top_km: Any, q: Any) -> QModel:
        """Build the model from Q, which may be infinite."""
        q = floats("q", q)
        if not (q > 0).all():
            raise InputError(f"Q must be positive (inf for no loss), not {q[~(q > 0)][0]:g}")
        return cls(top_km, reciprocal(q))

    @property
    def q(self) -> Floats:
        return reciprocal(self.q_inverse)

    @property
    def bottom_km(self) -> Floats:
        return np.append(self.top_km[1:], np.inf)

    def q_inverse_at(self, depth_km: Any) -> Floats:
        return self.q_inverse[layer_of(self.top_km, depth_km)]

    def mean_q_inverse(self, top_km: float, bottom_km: float) -> float:
        """The mean of 1/Q over a finite range of depths."""
        share = overlap_km(self.top_km, top_km, bottom_km)
        return float(share @ self.q_inverse / share.sum())


def overlap_km(cell_top_km: Floats, top_km: Any, bottom_km: Any) -> Floats:
    """How much of a depth range lies in each cell. Arrays of ranges give one row each."""
    edges = np.concatenate([[-np.inf], cell_top_km[1:], [np.inf]])
    return np.diff(np.clip(edges, np.asarray(top_km)[..., None], np.asarray(bottom_km)[..., None]))
