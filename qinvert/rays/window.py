"""The window model: the κ that is measured when several arrivals share a window."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .._base import Floats, Ints, blocks
from .later import Arrivals

TAPER_S = 0.5
"""Arrivals fade out over the end of the window, as under the analyst's taper."""
NODES, NODE_WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class WindowModel:
    """κ = −1/2π × the least-squares slope, over the band, of ln Σ e_k exp(−2π f t*_k)."""

    times: Floats  # arrivals by cells
    log_energy: Floats
    starts: Ints  # of each row's arrivals, and then their total
    f1: Floats
    f2: Floats

    def predict(self, q_inverse: Floats, derivative: bool = True) -> tuple[Floats, Floats]:
        """κ of each row, and if asked its derivative by each arrival's t*."""
        t_star = self.times @ q_inverse
        kappa, weights = np.empty(len(self.f1)), np.empty(len(t_star) * derivative)
        for rows in blocks(len(kappa), 1024):
            starts = self.starts[rows.start : rows.stop + 1]
            own, sizes = slice(starts[0], starts[-1]), np.diff(starts)
            starts = starts[:-1] - starts[0]
            half = (self.f2[rows] - self.f1[rows]) / 2
            frequency = self.f1[rows] + half * (1 + NODES[:, None])
            slope = 1.5 * (NODES * NODE_WEIGHTS)[:, None] / half
            # Loss beyond the row's least, so that one arrival at least cannot underflow.
            least = np.minimum.reduceat(t_star[own], starts)
            power = np.repeat(frequency, sizes, 1)
            power *= 2 * np.pi * (np.repeat(least, sizes) - t_star[own])
            power += self.log_energy[own]
            total = np.add.reduceat(np.exp(power, out=power), starts, axis=1)
            kappa[rows] = least - (slope * np.log(total)).sum(0) / (2 * np.pi)
            if derivative:
                shares = np.repeat(slope * frequency / total, sizes, 1)
                weights[own] = np.einsum("ij,ij->j", power, shares)
        return kappa, weights

    def interference(self, q_inverse: Floats) -> Floats:
        """The variance of each row's mid-band power over its mean squared, if phases are random.

        It is 0 where one arrival dominates, and tends to 1 where many are alike.
        """
        starts, sizes = self.starts[:-1], np.diff(self.starts)
        middle = np.repeat(self.f1 + self.f2, sizes) / 2
        power = self.log_energy - 2 * np.pi * middle * (self.times @ q_inverse)
        power = np.exp(power - np.repeat(np.maximum.reduceat(power, starts), sizes))
        return 1 - np.add.reduceat(power**2, starts) / np.add.reduceat(power, starts) ** 2

    def combine(self, weights: Floats) -> Floats:
        """The weighted sum of each row's rows of T. With `predict`'s weights, the Jacobian."""
        return csr_array((weights, np.arange(len(weights)), self.starts)) @ self.times


def window_model(
    arrivals: Arrivals, top_km: Floats, f1_hz: Floats, f2_hz: Floats, window_s: Floats
) -> WindowModel:
    row = arrivals.row
    starts = np.searchsorted(row, np.arange(len(f1_hz) + 1))
    left = window_s[row] - (arrivals.time_s - arrivals.time_s[starts[row]])
    fade = np.sin(np.pi / 2 * np.clip(left / np.minimum(TAPER_S, window_s[row] / 2), 1e-9, 1)) ** 2
    log_energy = 2 * np.log(arrivals.amplitude_1_km * fade)
    return WindowModel(arrivals.layer_times(top_km), log_energy, starts, f1_hz, f2_hz)
