"""One event's surface and downhole motion on one clock, and its spectra."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Array, Bools, Floats
from ..spectra.fourier import running_mean, taper
from ..spectra.record import RecordFacts
from ..spectra.windows import Windows

LEAST_SNR = 3
"""The usual least ratio of signal to noise, in amplitude."""
SNR_HALF_WIDTH_HZ = 1
"""Power is averaged over ± this, so that single troughs of a spectrum do not count as noise."""


@dataclass(frozen=True, eq=False)
class Pair:
    """The acceleration at both sensors, in cm/s² if ``calibrated``.

    ``surface`` and ``downhole`` have the rows H1 and H2, with H2 90° clockwise of H1, or they have
    one row. ``surface_azimuth_deg`` is the azimuth of the surface H1, if the record gives it.
    ``highest_hz`` is the highest frequency that both instruments record well.
    """

    facts: RecordFacts
    surface: Floats
    downhole: Floats
    interval_s: float
    windows: Windows
    surface_azimuth_deg: float | None
    highest_hz: float
    calibrated: bool

    @property
    def signal(self) -> slice:
        """The samples of the S window."""
        return slice(self.windows.start, self.windows.end)

    @property
    def signal_length(self) -> int:
        """The number of samples in the S window."""
        return self.windows.end - self.windows.start

    @property
    def noise(self) -> slice | None:
        """The samples of the noise window, if the records start early enough to have one."""
        if self.windows.noise is None:
            return None
        return slice(*self.windows.noise)

    @property
    def has_two_horizontals(self) -> bool:
        return len(self.surface) > 1

    @property
    def frame_azimuth_deg(self) -> float:
        """The azimuth of the surface H1, which is taken to point north if it is not known."""
        return self.surface_azimuth_deg or 0

    def frequencies(self, size: int | None = None) -> Floats:
        """The frequencies of `spectra`, in Hz."""
        return np.fft.rfftfreq(size or self.signal_length, self.interval_s)

    def spectra(
        self, samples: Floats, *, window: slice | None = None, size: int | None = None
    ) -> Array:
        """The spectrum of each row in a window, which by default is the S window.

        The taper is the paper's 10% cosine. `size` pads the transform with zeros.
        """
        cut = samples[..., window or self.signal]
        length = cut.shape[-1]
        rise = fall = length // 10
        if window is None:
            # The taper must have risen before S arrives.
            rise = min(rise, max(self.windows.arrival - self.windows.start, 2))
        tapered = (cut - cut.mean(axis=-1, keepdims=True)) * taper(length, rise, fall)
        spectra = np.fft.rfft(tapered, size or self.signal_length)
        # The spectrum of noise grows as the root of its duration. Scale it to that of the signal.
        return spectra * self.interval_s * np.sqrt(self.signal_length / length)

    def power(
        self, samples: Floats, *, window: slice | None = None, size: int | None = None
    ) -> Floats:
        """The squared amplitude of `spectra`, summed over the rows."""
        return (np.abs(self.spectra(samples, window=window, size=size)) ** 2).sum(axis=0)

    def above_noise(self, size: int | None = None) -> Bools:
        """The frequencies at which both sensors record well, and are above their noise."""
        frequency_hz = self.frequencies(size)
        usable = (frequency_hz > 0) & (frequency_hz <= self.highest_hz)
        if self.noise is None:
            return usable
        half_width = max(round(SNR_HALF_WIDTH_HZ / frequency_hz[1]), 2)
        for samples in (self.surface, self.downhole):
            signal = running_mean(self.power(samples, size=size), half_width)
            noise = running_mean(self.power(samples, window=self.noise, size=size), half_width)
            usable &= signal >= LEAST_SNR**2 * noise
        return usable
