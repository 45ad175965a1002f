"""Which way a downhole sensor points, and how long S takes to reach the surface."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats
from ..spectra.fourier import running_mean
from ..spectra.record import Rejected
from .pairs import Pair, clear_of_noise, rotated

PULSE_S = 1.0
"""The start of S that the paper searches for its strongest direction."""
CORRELATED_S = 1.5
COHERENT_HZ = 10.0
UPSAMPLING = 16
SLOWEST_KM_S, FASTEST_KM_S = 0.04, 6.0


@dataclass(frozen=True)
class Delay:
    """``sign`` is that of the first pulse. ``margin`` is its size over that of its rival."""

    lag_s: float
    sign: int
    margin: float
    lags: Floats
    correlation: Floats


def strongest_direction(horizontals: Floats) -> float:
    """The α, from 0 to 180°, that maximises the sum of squares of T1 (equations 1–2)."""
    (aa, ab), (_, bb) = (horizontals @ horizontals.conj().T).real
    return float(np.degrees(np.arctan2(2 * ab, aa - bb)) / 2 % 180)


def turn_to_surface(pair: Pair) -> tuple[float, float]:
    """The rotation, up to 180°, that aligns the downhole pair with the surface's; and how well.

    One transfer function acts on both horizontals, so their dot and cross products with the
    surface motion differ by a real factor at every frequency, whatever that function is.
    """
    frequency, top = pair.spectra(pair.surface)
    bottom = pair.spectra(pair.downhole)[1]
    usable = clear_of_noise(pair)
    usable &= frequency <= max(COHERENT_HZ, frequency[usable.argmax()] + COHERENT_HZ / 2)
    if usable.sum() < 5:
        raise Rejected(
            "noise: the two sensors share no band in which the signal is 3 times the noise"
        )
    top, bottom = top[:, usable].conj(), bottom[:, usable]
    products = np.array([(bottom * top).sum(0), bottom[1] * top[0] - bottom[0] * top[1]])
    products /= np.linalg.norm(top, axis=0) * np.linalg.norm(bottom, axis=0) + 1e-300
    turn = strongest_direction(products)
    return turn, float(np.mean(np.abs(rotated(products, turn)[0]) ** 2))


def first_pulse(pair: Pair, downhole: Floats, depth_km: float | None) -> Delay:
    """The lagged correlation of the two sensors (equation 6), whitened by the downhole spectrum.

    Unwhitened, the layers' ringing makes later peaks as high as the first. `downhole` is in the
    surface sensor's frame.
    """
    size = 2 * (pair.windows.end - pair.windows.start)
    frequency, top = pair.spectra(pair.surface, size=size)
    bottom = pair.spectra(downhole, size=size)[1]
    usable = clear_of_noise(pair, size)
    if not usable.any():
        raise Rejected("noise: the signal is nowhere 3 times the noise at both sensors")
    power = (np.abs(bottom) ** 2).sum(0)
    level = running_mean(power, max(round(2 / frequency[1]), 2))
    ratio = (top * bottom.conj()).sum(0) / (power + 0.1 * level + 1e-300)
    window = np.cos(np.pi / 2 * np.minimum(frequency / frequency[usable][-1], 1)) * usable
    trace = np.fft.irfft(ratio * window, size * UPSAMPLING)
    lags = np.arange(len(trace)) * pair.interval_s / UPSAMPLING
    shortest, longest = (
        (0.0, 3.0) if depth_km is None else (depth_km / FASTEST_KM_S, depth_km / SLOWEST_KM_S)
    )
    count = max(int(np.searchsorted(lags, min(longest, lags[-1] / 4))), 8)
    lags, trace = lags[:count], trace[:count] / (np.abs(trace[:count]).max() + 1e-300)
    size_ = np.abs(trace)
    peaks = 1 + np.flatnonzero(
        (size_[1:-1] > size_[:-2]) & (size_[1:-1] >= size_[2:]) & (lags[1:-1] >= shortest)
    )
    if not len(peaks):
        raise Rejected(
            "no delay: the surface record does not lag the downhole one. Are they swapped?"
        )
    first = int(np.argmax(size_[peaks] >= 0.6 * size_[peaks].max()))
    rival = size_[peaks[:first]].max(initial=0.1)
    best = peaks[first]
    return Delay(
        float(lags[best]), int(np.sign(trace[best])), float(size_[best] / rival), lags, trace
    )


def correlation_at(pair: Pair, surface: Floats, downhole: Floats, lag_s: float) -> float:
    """Equation 6 itself, over the first 1.5 s of S."""
    first = pair.windows.arrival
    times = np.arange(first, min(first + round(CORRELATED_S / pair.interval_s), len(downhole)))
    later = np.interp(times + lag_s / pair.interval_s, np.arange(len(surface)), surface)
    return float(np.corrcoef(downhole[times], later)[0, 1])
