"""The window model: the κ that is measured when several arrivals share a window.

Arrival k has the energy e_k and the attenuation t*_k. Their powers add, and κ is fitted to the sum:

    P(f) = Σ_k e_k exp(−2π f t*_k)
    κ = −(1 / 2π) × the least-squares slope of ln P over the band

With f = f_middle + b ξ, where b is half the band's width, that slope is (3 / 2b) ∫ ξ ln P dξ over
ξ from −1 to 1. Quadrature turns it into Σ_i c_i ln P(f_i), so that

    ∂κ/∂t*_k = Σ_i c_i f_i e_k exp(−2π f_i t*_k) / P(f_i)

If Q rises with frequency as f^α, then f (f / 10 Hz)^−α takes the place of f, both in P and as the
abscissa of the slope. The points of the fit stay evenly spaced in f.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import Floats, Ints
from ..earth.frequency_dependence import decay_frequency_hz
from ..earth.layers import layer_tops
from .arrival_times import ArrivalTimes
from .results import Arrivals, check_size, times_in_places

TAPER_S = 0.5
"""Arrivals fade out over the end of the window, as under the analyst's taper."""
LEAST_TAPER_POSITION = 1e-9
"""Leaves some energy to an arrival at the very end of the window, so that it has a logarithm."""
NODES, NODE_WEIGHTS = np.polynomial.legendre.leggauss(8)
"""ln P is smooth in frequency, so a few Gauss-Legendre nodes are enough."""
PLACES_IN_BLOCK = 12_000
"""Their powers at every node take 0.8 MB, which stays in the cache."""
MOST_SPARE_PLACES = 4000
"""These take about as long as NumPy's calls for one more block."""


@dataclass(frozen=True, eq=False)
class Block:
    """Rows with about as many arrivals each, whose κ is fitted from ``f1`` to ``f2`` Hz.

    ``energy`` is an array of places by rows, so that the sum over a row's arrivals is a sum
    along one axis. A row with places to spare repeats its last arrival there, without energy.
    """

    times: ArrivalTimes
    energy: Floats
    f1: Floats
    f2: Floats
    alpha: float = 0.0

    @cached_property
    def _quadrature(self) -> tuple[Floats, Floats]:
        """f_i and c_i, as nodes by rows."""
        half_width = (self.f2 - self.f1) / 2
        frequency: Floats = self.f1 + half_width * (1 + NODES[:, None])
        if not self.alpha:
            return frequency, 1.5 * (NODES * NODE_WEIGHTS)[:, None] / half_width
        frequency = decay_frequency_hz(frequency, self.alpha)
        centred = frequency - NODE_WEIGHTS @ frequency / 2
        return frequency, NODE_WEIGHTS[:, None] * centred / (NODE_WEIGHTS @ centred**2)

    def predict(self, q_inverse: Floats) -> tuple[Floats, Floats]:
        """κ of each row, and its derivative by the t* in each place."""
        frequency, slope_weight = self._quadrature
        t_star = self.times.t_star(q_inverse)
        # The row's least t* is taken out and added to κ, so that P cannot underflow to 0.
        least_t_star = t_star.min(axis=0)
        # What attenuation leaves, as nodes by places by rows. It is large, so it is built in place.
        left = frequency[:, None] * (2 * np.pi / np.log(2) * (least_t_star - t_star))
        np.exp2(left, out=left)  # faster than np.exp

        total_power = np.einsum("npr,pr->nr", left, self.energy)
        slope = np.einsum("nr,nr->r", slope_weight, np.log(total_power))
        weights = np.einsum("npr,nr->pr", left, slope_weight * frequency / total_power)
        weights *= self.energy
        return least_t_star - slope / (2 * np.pi), weights

    def interference(self, q_inverse: Floats) -> Floats:
        """See `WindowModel.interference`."""
        mid_band = decay_frequency_hz((self.f1 + self.f2) / 2, self.alpha)
        t_star = self.times.t_star(q_inverse)
        power = self.energy * np.exp(2 * np.pi * mid_band * (t_star.min(axis=0) - t_star))
        power /= power.max(axis=0)  # so that its square cannot underflow to 0
        return 1 - (power**2).sum(axis=0) / power.sum(axis=0) ** 2


@dataclass(frozen=True, eq=False)
class WindowModel:
    """The arrivals of every row, in blocks. ``rows`` has the indices of each block's rows."""

    blocks: list[Block]
    rows: list[Ints]

    def predict(self, q_inverse: Floats) -> tuple[Floats, list[Floats]]:
        """κ of each row, and for each block the derivatives of κ by each arrival's t*."""
        kappa, weights = zip(*(block.predict(q_inverse) for block in self.blocks), strict=True)
        return self._in_order(kappa), list(weights)

    def interference(self, q_inverse: Floats) -> Floats:
        """The variance of each row's mid-band power over its mean squared, if phases are random.

        With P_k the power of arrival k, it is 1 − Σ P_k² / (Σ P_k)². That is 0 where one arrival
        dominates, and tends to 1 where many are alike.
        """
        return self._in_order([block.interference(q_inverse) for block in self.blocks])

    def combine(self, weights: list[Floats]) -> Floats:
        """The weighted sum of T over each row's arrivals. `predict`'s weights give the Jacobian."""
        return self._in_order(
            [block.times.combine(own) for block, own in zip(self.blocks, weights, strict=True)]
        )

    def _in_order(self, of_blocks: Sequence[Floats]) -> Floats:
        """The values of each block's rows, in the order of the table."""
        values = np.empty((sum(map(len, self.rows)), *of_blocks[0].shape[1:]))
        for rows, part in zip(self.rows, of_blocks, strict=True):
            values[rows] = part
        return values


def window_model(
    arrivals: Arrivals,
    top_km: Floats,
    f1_hz: Floats,
    f2_hz: Floats,
    window_s: Floats,
    *,
    alpha: float = 0.0,
) -> WindowModel:
    """The window model in given cells. The band and the window have one value for each row."""
    top_km = layer_tops("The cells", top_km)
    check_size(len(arrivals), len(top_km))
    row = arrivals.row
    starts = np.searchsorted(row, np.arange(len(f1_hz) + 1))
    taper = window_taper(arrivals.time_s - arrivals.time_s[starts[row]], window_s[row])
    energy = (arrivals.amplitude_1_km * taper) ** 2

    def block_of(rows: Ints) -> Block:
        first, last = starts[rows], starts[rows + 1] - 1
        places = first + np.arange((last - first).max() + 1)[:, None]
        is_spare = places > last
        places = np.minimum(places, last)
        return Block(
            times=times_in_places(arrivals, places, top_km),
            energy=np.where(is_spare, 0.0, energy[places]),
            f1=f1_hz[rows],
            f2=f2_hz[rows],
            alpha=alpha,
        )

    rows_of_blocks = list(rows_of_like_size(np.diff(starts)))
    return WindowModel([block_of(rows) for rows in rows_of_blocks], rows_of_blocks)


def window_taper(after_first_s: Floats, window_s: Floats | float) -> Floats:
    """The factor on the amplitude of arrivals that come so long after the first."""
    position = (window_s - after_first_s) / np.minimum(TAPER_S, window_s / 2)
    return np.sin(np.pi / 2 * np.clip(position, LEAST_TAPER_POSITION, 1)) ** 2


def rows_of_like_size(sizes: Ints) -> Iterator[Ints]:
    """The rows of each block, from those with the most arrivals to those with the fewest."""
    remaining = np.argsort(-sizes, kind="stable")
    while len(remaining):
        most = sizes[remaining[0]]
        count = max(PLACES_IN_BLOCK // most, 1)
        # Spare places cost as much as arrivals, so a block ends before they outweigh its own cost.
        spare_places = np.cumsum(most - sizes[remaining[:count]])
        count = np.count_nonzero(spare_places <= MOST_SPARE_PLACES)
        yield remaining[:count]
        remaining = remaining[count:]
