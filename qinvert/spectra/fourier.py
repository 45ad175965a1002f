"""Tapered Fourier spectra, and their smoothing."""

from __future__ import annotations

from bisect import bisect_left
from functools import lru_cache

import numpy as np

from .._base import Array, Floats

TAPER_S = 0.5
_FAST_SIZES = sorted(2**a * 3**b * 5**c for a in range(1, 31) for b in range(5) for c in range(5))


def fast_size(count: int) -> int:
    """An even length that transforms quickly. SciPy's would cost each worker 0.3 s to import."""
    return _FAST_SIZES[bisect_left(_FAST_SIZES, count)]


@lru_cache(maxsize=64)
def _ramp(count: int) -> Floats:
    return np.sin(np.pi / 2 * (np.arange(count) + 0.5) / max(count, 1)) ** 2


def taper(count: int, rise: int, fall: int) -> Floats:
    window = np.ones(count)
    window[:rise] *= _ramp(rise)
    window[count - fall :] *= _ramp(fall)[::-1]
    return window


def transform(samples: Floats, window: Floats, interval_s: float, size: int) -> Array:
    """∫ x(t) exp(−iωt) dt of each row, less its mean, under a window and padded to `size`."""
    level = samples @ window / window.sum()
    return np.fft.rfft((samples - level[..., None]) * window, size) * interval_s


def running_mean(values: Floats, half: int) -> Floats:
    """Over ± `half` points, and fewer at the ends so that it stays centred."""
    index = np.arange(len(values))
    reach = np.minimum(np.minimum(index, index[::-1]), half)
    sums = np.concatenate([[0.0], np.cumsum(values)])
    return (sums[index + reach + 1] - sums[index - reach]) / (2 * reach + 1)


def band_means(
    frequency_hz: Floats, values: Floats, centres_hz: Floats, half_decades: float
) -> Floats:
    """Means within ± some decades of each centre, along the last axis. NaN where none falls."""
    low = np.searchsorted(frequency_hz, centres_hz / 10**half_decades * (1 - 1e-12), "left")
    high = np.searchsorted(frequency_hz, centres_hz * 10**half_decades * (1 + 1e-12), "right")
    # Direct sums, since differences of a running sum would lose the small end of a steep spectrum.
    padded = np.concatenate([values, np.zeros((*values.shape[:-1], 1))], axis=-1)
    sums = np.add.reduceat(padded, np.column_stack([low, high]).ravel(), axis=-1)[..., ::2]
    return np.where(high > low, sums / np.maximum(high - low, 1), np.nan)
