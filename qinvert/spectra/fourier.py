"""Tapered Fourier spectra, and their smoothing.

ObsPy and SciPy have similar functions, but every worker process would pay for their import:
1.7 s for ``obspy.signal`` and 0.2 s for ``scipy.fft``, where a record takes a few milliseconds.
"""

from __future__ import annotations

from bisect import bisect_left
from functools import lru_cache

import numpy as np

from .._base import Array, Floats

FAST_SIZES = sorted(
    2**twos * 3**threes * 5**fives
    for twos in range(1, 31)
    for threes in range(5)
    for fives in range(5)
)
EDGE_TOLERANCE = 1e-12
"""A frequency on the edge of a band is inside it, however it was rounded."""


def fast_size(count: int) -> int:
    """The least even length, of `count` or more, that transforms quickly."""
    # scipy.fft.next_fast_len gives another length, often odd, for a fifth of all counts. That
    # would move the frequencies, and so change κ.
    return FAST_SIZES[bisect_left(FAST_SIZES, count)]


@lru_cache(maxsize=64)
def _ramp(count: int) -> Floats:
    """sin² from 0 to 1, at the middle of each of `count` samples."""
    return np.sin(np.pi / 2 * (np.arange(count) + 0.5) / max(count, 1)) ** 2


def taper(count: int, rise: int, fall: int) -> Floats:
    """A window that rises over its first `rise` samples and falls over its last `fall`."""
    # ObsPy's cosine_taper starts at exactly 0, so its weights differ from these by up to 0.006.
    window = np.ones(count)
    window[:rise] *= _ramp(rise)
    window[count - fall :] *= _ramp(fall)[::-1]
    return window


def transform(samples: Floats, window: Floats, interval_s: float, size: int) -> Array:
    """∫ x(t) exp(−iωt) dt of each row, less its mean, under a window and padded to `size`."""
    # The mean is weighted by the window, so that the tapered samples sum to exactly 0.
    mean = samples @ window / window.sum()
    return np.fft.rfft((samples - mean[..., None]) * window, size) * interval_s


def running_mean(values: Floats, half: int) -> Floats:
    """The mean over ± `half` points. Near the ends it takes fewer, so that it stays centred."""
    # On 1000 points, ObsPy's smooth takes 9 times as long and pads the ends, which bends a slope.
    # Its Konno–Ohmachi smoothing takes 10,000 times as long.
    index = np.arange(len(values))
    reach = np.minimum(np.minimum(index, index[::-1]), half)
    sums = np.concatenate([[0.0], np.cumsum(values)])
    return (sums[index + reach + 1] - sums[index - reach]) / (2 * reach + 1)


def band_means(
    frequency_hz: Floats, values: Floats, centres_hz: Floats, half_decades: float
) -> Floats:
    """Means within ± some decades of each centre, along the last axis. An empty band gives NaN."""
    factor = 10**half_decades
    first = np.searchsorted(frequency_hz, centres_hz / factor * (1 - EDGE_TOLERANCE), "left")
    stop = np.searchsorted(frequency_hz, centres_hz * factor * (1 + EDGE_TOLERANCE), "right")
    # Each band is summed directly. Differences of a running sum would lose the small end of a
    # steep spectrum. reduceat sums from each index to the next, so every second sum is a band's.
    # The added zero lets a band stop at the end of the array.
    padded = np.concatenate([values, np.zeros((*values.shape[:-1], 1))], axis=-1)
    sums = np.add.reduceat(padded, np.column_stack([first, stop]).ravel(), axis=-1)[..., ::2]
    return np.where(stop > first, sums / np.maximum(stop - first, 1), np.nan)
