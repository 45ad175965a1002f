"""How long S takes from the downhole sensor to the surface."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base import TINY, Bools, Floats
from .._notes import Note
from ..spectra.fourier import running_mean
from ..spectra.record import Rejected
from .pairs import LEAST_SNR, Pair

SLOWEST_KM_S, FASTEST_KM_S = 0.04, 6.0
"""Vs lies between that of peat and that of any rock. This bounds the delay."""
UPSAMPLING = 16
"""The delay in a shallow borehole is only a few samples, so the correlation is interpolated."""
WATER_LEVEL = 0.1
"""This share of the mean downhole power fills its troughs before the division."""
WATER_LEVEL_HALF_WIDTH_HZ = 2
"""That mean is over ± this, which is wider than a trough."""
FEWEST_LAGS = 8
"""Enough lags to hold a peak, however shallow the sensor is."""
FIRST_PULSE_SHARE = 0.6
"""The first peak with this share of the highest is the direct wave. Side lobes are lower."""
LEAST_RIVAL = 0.1
"""A correlation has ripples of about this size, so no pulse is compared with less."""
DISTINCT_MARGIN = 1.5
"""A pulse that is not this many times higher than the peaks before it may be the wrong one."""
LARGEST_DELAY_DEPARTURE = 0.4
"""Incidence can change a delay by this share. A larger change means another pulse."""
CORRELATED_S = 1.5
"""The time after the S arrival over which the paper computes its correlation coefficient."""


@dataclass(frozen=True)
class Delay:
    """The first pulse of the whitened ``correlation``, which is sampled at ``lags_s``.

    ``sign`` is its polarity. ``margin`` is its height over that of the highest earlier peak.
    """

    lag_s: float
    sign: int
    margin: float
    lags_s: Floats
    correlation: Floats

    @property
    def is_doubtful(self) -> bool:
        """Whether the pulse is negative, or hardly higher than an earlier peak."""
        return self.margin * self.sign < DISTINCT_MARGIN


def first_pulse(pair: Pair, depth_km: float) -> Delay:
    """The delay of the direct wave, for a pair whose two sensors are in one frame."""
    lags_s, correlation = _whitened_correlation(pair)
    # The second half of a circular correlation holds negative lags, and long lags are mostly noise.
    longest_s = min(depth_km / SLOWEST_KM_S, lags_s[-1] / 4)
    count = max(int(np.searchsorted(lags_s, longest_s)), FEWEST_LAGS)
    lags_s, correlation = lags_s[:count], correlation[:count]
    correlation = correlation / (np.abs(correlation).max() + TINY)

    height = np.abs(correlation)
    is_peak = (height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:])
    peaks = 1 + np.flatnonzero(is_peak & (lags_s[1:-1] >= depth_km / FASTEST_KM_S))
    if not len(peaks):
        raise Rejected(Note("borehole_no_delay", kind="no delay"))
    first = int(np.argmax(height[peaks] >= FIRST_PULSE_SHARE * height[peaks].max()))
    highest_earlier = height[peaks[:first]].max(initial=LEAST_RIVAL)
    pulse = peaks[first]
    return Delay(
        lag_s=float(lags_s[pulse]),
        sign=int(np.sign(correlation[pulse])),
        margin=float(height[pulse] / highest_earlier),
        lags_s=lags_s,
        correlation=correlation,
    )


def _whitened_correlation(pair: Pair) -> tuple[Floats, Floats]:
    """Lags in s, and the correlation of the sensors (Seale & Archuleta 1989, equation 6).

    The cross-spectrum is divided by the downhole power: S D* / (|D|² + water level). Without
    this, the ringing of the layers makes later peaks as high as the first.
    """
    # Padding to twice the length keeps the end of the window from wrapping around to its start.
    size = 2 * pair.signal_length
    usable = pair.above_noise(size)
    if not usable.any():
        raise Rejected(Note("borehole_below_noise", kind="noise", least_snr=LEAST_SNR))
    frequency_hz = pair.frequencies(size)
    surface = pair.spectra(pair.surface, size=size)
    downhole = pair.spectra(pair.downhole, size=size)
    power = (np.abs(downhole) ** 2).sum(axis=0)
    mean_power = running_mean(power, max(round(WATER_LEVEL_HALF_WIDTH_HZ / frequency_hz[1]), 2))
    whitened = (surface * downhole.conj()).sum(axis=0) / (power + WATER_LEVEL * mean_power + TINY)
    # A sharp upper edge of the band would give each pulse large side lobes.
    low_pass = np.cos(np.pi / 2 * np.minimum(frequency_hz / frequency_hz[usable][-1], 1)) * usable
    correlation = np.fft.irfft(whitened * low_pass, size * UPSAMPLING)
    return np.arange(len(correlation)) * pair.interval_s / UPSAMPLING, correlation


def correlation_at(pair: Pair, lag_s: float) -> float:
    """The correlation coefficient of the first components at one lag, without whitening."""
    surface, downhole = pair.surface[0], pair.downhole[0]
    arrival = pair.windows.arrival
    end = min(arrival + round(CORRELATED_S / pair.interval_s), len(downhole))
    samples = np.arange(arrival, end)
    delayed = np.interp(samples + lag_s / pair.interval_s, np.arange(len(surface)), surface)
    return float(np.corrcoef(downhole[samples], delayed)[0, 1])


def common_delay(delays: Sequence[Delay]) -> tuple[float, Bools]:
    """The median delay of the events whose pulses can be trusted, and which events those are.

    They must be distinct and agree with each other. Unless that holds for more than half of the
    events, none is trusted, and the median is that of all.
    """
    lags_s = np.array([delay.lag_s for delay in delays])
    trusted = np.array([not delay.is_doubtful for delay in delays])
    if trusted.any():
        trusted &= np.abs(lags_s / np.median(lags_s[trusted]) - 1) <= LARGEST_DELAY_DEPARTURE
    if trusted.mean() > 0.5:
        return float(np.median(lags_s[trusted])), trusted
    return float(np.median(lags_s)), np.zeros(len(delays), dtype=bool)
