"""Attenuation in depth cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import Floats, finite, floats, reciprocal
from .._display import Displayed, Overview
from .._errors import InputError
from .layers import has_thickness, layer_of, layer_tops


@dataclass(frozen=True, eq=False, repr=False)
class QModel(Displayed):
    """Attenuation, as 1/Q in depth cells.

    The first cell has no top and the last has no bottom. Cells of zero thickness are dropped.
    Each parameter is also an attribute.

    Parameters
    ----------
    top_km : array_like
        The depth of each cell's top in km, from the top down.
    q_inverse : array_like
        1/Q in each cell, which is 0 for no loss.

    Raises
    ------
    InputError
        If the arrays differ in length, the depths decrease, or 1/Q is negative or not finite.

    Examples
    --------
    >>> qinvert.QModel([0, 5], [0.005, 0.001]).q
    array([ 200., 1000.])
    """

    top_km: Floats
    q_inverse: Floats

    def __post_init__(self) -> None:
        top_km = layer_tops("The Q model", self.top_km)
        q_inverse = finite("q_inverse", self.q_inverse, least=0)
        if len(top_km) != len(q_inverse):
            raise InputError(f"The Q model has {len(top_km)} tops but {len(q_inverse)} values")
        kept = has_thickness(top_km)
        object.__setattr__(self, "top_km", top_km[kept])
        object.__setattr__(self, "q_inverse", q_inverse[kept])

    @classmethod
    def from_q(cls, top_km: ArrayLike, q: ArrayLike) -> QModel:
        """Build the model from Q instead of 1/Q.

        Parameters
        ----------
        top_km : array_like
            The depth of each cell's top in km, from the top down.
        q : array_like
            Q in each cell, which is infinite for no loss.

        Returns
        -------
        QModel
            The model.

        Examples
        --------
        >>> qinvert.QModel.from_q([0, 5], [200, np.inf]).q_inverse
        array([0.005, 0.   ])
        """
        values = floats("q", q)
        bad = ~(values > 0)  # also true of NaN
        if bad.any():
            raise InputError(f"Q must be positive (inf for no loss), not {values[bad][0]:g}")
        return cls(layer_tops("The Q model", top_km), reciprocal(values))

    @property
    def q(self) -> Floats:
        """Q in each cell, which is infinite where there is no loss."""
        return reciprocal(self.q_inverse)

    @property
    def bottom_km(self) -> Floats:
        """The depth of each cell's bottom in km. The last is infinite."""
        return np.append(self.top_km[1:], np.inf)

    def q_inverse_at(self, depth_km: ArrayLike) -> Floats:
        """Give 1/Q at some depths.

        Parameters
        ----------
        depth_km : array_like
            Depths in km. A depth between two cells is in the lower one.

        Returns
        -------
        numpy.ndarray
            1/Q, with the shape of `depth_km`.
        """
        return self.q_inverse[layer_of(self.top_km, depth_km)]

    def mean_q_inverse(self, top_km: float, bottom_km: float) -> float:
        """Give the mean of 1/Q over a finite range of depths.

        Parameters
        ----------
        top_km, bottom_km : float
            The ends of the range in km.

        Returns
        -------
        float
            The mean, in which each cell counts by its thickness within the range.

        Examples
        --------
        >>> qinvert.QModel([0, 1], [0.01, 0.002]).mean_q_inverse(0, 4)
        0.004
        """
        thickness_km = overlap_km(self.top_km, top_km, bottom_km)
        return float(thickness_km @ self.q_inverse / thickness_km.sum())

    def _overview(self) -> Overview:
        table = {
            "top_km": self.top_km,
            "bottom_km": self.bottom_km,
            "q_inverse": self.q_inverse,
            "q": self.q,
        }
        return Overview(facts={"cells": len(self.top_km)}, table=table)


def overlap_km(cell_top_km: Floats, top_km: ArrayLike, bottom_km: ArrayLike) -> Floats:
    """How much of a depth range lies in each cell. Arrays of ranges give one row each."""
    edges = np.concatenate([[-np.inf], cell_top_km[1:], [np.inf]])
    return np.diff(np.clip(edges, np.asarray(top_km)[..., None], np.asarray(bottom_km)[..., None]))
