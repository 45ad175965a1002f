"""The window model of `rays.window` for very many windows at once, and for thousands of profiles.

It is in single precision, which is good to 1e-7 s and halves the memory that each profile reads.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import Floats, Ints, blocks
from ..earth.frequency_dependence import decay_frequency_hz
from ..rays.window import rows_of_like_size

GAUSS_POINT = math.sqrt(3 / 5)
"""Gauss's three-point rule for a slope gives its middle point no weight. So a band's slope is that
between two frequencies, at this share of the way from its middle to its ends. Where one arrival
overtakes another within the band, that is off by at most 4% of the difference of their t*."""
PROFILES_AT_ONCE = 4
"""So that a block's powers stay in the cache."""
LARGEST_Q_INVERSE = 1.0
"""Nothing crosses a lossier cell, and the powers would overflow."""
LEAST_ENERGY = 1e-30
"""Of a window's whole. It keeps the power above zero in single precision."""


def slope_frequencies_hz(f1_hz: float, f2_hz: float, alpha: float) -> Floats:
    """The two frequencies that stand for a band, on the scale on which κ is a slope."""
    offsets_hz = GAUSS_POINT * (f2_hz - f1_hz) / 2 * np.array([-1, 1])
    return decay_frequency_hz((f1_hz + f2_hz) / 2 + offsets_hz, alpha)


@dataclass(frozen=True, eq=False)
class WindowArrivals:
    """The arrivals of some windows, one window after another.

    ``counts`` is each window's number of arrivals, and ``times_s`` is arrivals by cells.
    ``frequency_hz`` is that of `slope_frequencies_hz`.
    """

    counts: Ints
    times_s: Floats
    energy: Floats
    frequency_hz: Floats

    @staticmethod
    def join(parts: Sequence[WindowArrivals]) -> WindowArrivals:
        return WindowArrivals(
            counts=np.concatenate([part.counts for part in parts]),
            times_s=np.vstack([part.times_s for part in parts]),
            energy=np.concatenate([part.energy for part in parts]),
            frequency_hz=np.hstack([part.frequency_hz for part in parts]),
        )

    def kappa_s(self, q_inverse: Floats) -> Floats:
        """κ as profiles by windows, for 1/Q as profiles by cells."""
        kappa_s = np.empty((len(q_inverse), len(self.counts)), dtype=np.float32)
        for windows, block in self._blocks:
            for some in blocks(len(q_inverse), PROFILES_AT_ONCE):
                kappa_s[some, windows] = block.kappa_s(q_inverse[some])[0]
        return kappa_s

    def gradient(self, q_inverse: Floats, factors: Floats) -> Floats:
        """The gradient by 1/Q of the sum of the windows' κ, each times its factor."""
        parts = [block.kappa_s(q_inverse)[1](factors[:, own]) for own, block in self._blocks]
        return np.sum(parts, axis=0, dtype=float)

    def block(self, windows: Ints) -> WindowBlock:
        """Some of the windows, each filled up to the same number of places."""
        counts = self.counts[windows]
        place = np.arange(counts.max())[:, None]
        arrival = self._starts[windows] + np.minimum(place, counts - 1)
        energy = self.energy[arrival] * (place < counts)
        energy = np.maximum(energy / energy.sum(axis=0), LEAST_ENERGY)
        rate = 2 * np.pi / math.log(2) * self.frequency_hz[:, windows]
        return WindowBlock(
            times_s=np.ascontiguousarray(self.times_s[arrival.ravel()].T),
            energy=energy.astype(np.float32),
            rate=np.ascontiguousarray(rate, dtype=np.float32),
        )

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def _blocks(self) -> list[tuple[Ints, WindowBlock]]:
        return [(windows, self.block(windows)) for windows in rows_of_like_size(self.counts)]


@dataclass(frozen=True, eq=False)
class WindowBlock:
    """Windows with one number of places. ``energy`` is places by windows, and ``times_s`` is cells
    by those two together. ``rate`` is frequencies by windows: the power falls as 2^(−rate t*).
    """

    times_s: Floats
    energy: Floats
    rate: Floats

    def kappa_s(self, q_inverse: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        """Each window's κ, and a function that gives the gradient of any weighted sum of them."""
        t_star = np.minimum(q_inverse, LARGEST_Q_INVERSE).astype(np.float32) @ self.times_s
        t_star = t_star.reshape(len(q_inverse), 1, *self.energy.shape)
        # The least t* is taken out and added to κ, so that the power cannot underflow to 0.
        least = t_star.min(axis=2, keepdims=True)
        left = self.rate[:, None] * (least - t_star)
        np.exp2(left, out=left)  # it is profiles by frequencies by places by windows
        power = np.einsum("qfpw,pw->qfw", left, self.energy)
        span = self.rate[1] - self.rate[0]

        def gradient(factors: Floats) -> Floats:
            by_power = self.rate / power * (factors.astype(np.float32) / span)[:, None]
            by_power[:, 0] *= -1
            by_t_star = np.einsum("qfpw,qfw->qpw", left, by_power) * self.energy
            return by_t_star.reshape(len(left), -1) @ self.times_s.T

        return least[:, 0, 0] + np.log2(power[:, 0] / power[:, 1]) / span, gradient
