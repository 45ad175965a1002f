"""Bring one event's surface and downhole motion to one clock and one window, and take spectra."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .._base import Array, Bools, Floats
from .._notes import Note
from ..spectra.bands import ceiling_hz
from ..spectra.fourier import fast_size, running_mean, taper
from ..spectra.quality import check_samples
from ..spectra.record import Channel, Record, RecordFacts, Rejected, aligned
from ..spectra.windows import Windows, find_windows

LEAST_SNR = 3
"""The usual least ratio of signal to noise, in amplitude."""
SNR_HALF_WIDTH_HZ = 1
"""Power is averaged over ± this, so that single troughs of a spectrum do not count as noise."""

LEAST_OVERLAP_S = 2.0
"""The length of the shortest automatic S window."""
RINGING_S = 2.0
"""Added to an automatic window, so that the layers' reverberations are in it."""
SAME_SAMPLE = 1e-3
"""Times that differ by less than this share of the sample interval are taken as equal."""
LARGEST_RATE_DENOMINATOR = 1000
"""The ratio of two sampling rates is a simple fraction, apart from rounding in the headers."""
EDGE_TAPER_S = 0.5
"""Before resampling, each end is tapered over this time, or over 2% of a shorter record."""
RESPONSE_LOW_CUT_HZ = 0.05
"""Far below the band of the ratio. A sensor's response is too small to divide by down there."""
EAST_CODE = re.compile(r"(E|EW\d?|EAST)$", re.IGNORECASE)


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


@dataclass(frozen=True)
class SampleTimes:
    """Evenly spaced times. ``start`` is in seconds since 1970."""

    start: float
    interval_s: float
    count: int


def make_pair(surface: Record, downhole: Record, window_s: float | None) -> Pair:
    """Resample the horizontals of both records to their common times, and find the S window."""
    upper, lower = _horizontals(surface), _horizontals(downhole)
    if len(upper) != len(lower):
        raise Rejected(Note("borehole_components_differ", kind="components"))
    if len({channel.calibrated for channel in upper + lower}) > 1:
        raise Rejected(Note("borehole_one_sensor_calibrated", kind="units"))

    times = _common_times(upper + lower)
    surface_motion = np.array([acceleration(channel, times) for channel in upper])
    downhole_motion = np.array([acceleration(channel, times) for channel in lower])
    facts = _completed(downhole.facts, surface.facts)
    windows = _common_windows(surface_motion, downhole_motion, times, facts, window_s)
    _check_recorded_samples(upper, times, windows)
    _check_recorded_samples(lower, times, windows)

    nyquist_hz = 0.5 / times.interval_s
    return Pair(
        facts=facts,
        surface=surface_motion,
        downhole=downhole_motion,
        interval_s=times.interval_s,
        windows=windows,
        surface_azimuth_deg=upper[0].azimuth_deg,
        highest_hz=min(ceiling_hz(record.facts, nyquist_hz) for record in (surface, downhole)),
        calibrated=upper[0].calibrated,
    )


def _horizontals(record: Record) -> list[Channel]:
    """The horizontal channels, ordered so that the second is 90° clockwise of the first."""
    channels = record.components("S")
    if len(channels) != 2:
        return channels
    first_deg, second_deg = (channel.azimuth_deg for channel in channels)
    if first_deg is not None and second_deg is not None and first_deg != second_deg:
        anticlockwise = (second_deg - first_deg) % 360 > 180
    else:
        # By name, east follows north, and 2 follows 1.
        anticlockwise = bool(EAST_CODE.search(channels[0].code))
    return channels[::-1] if anticlockwise else channels


def _common_times(channels: list[Channel]) -> SampleTimes:
    """The span that all channels cover, at the slowest of their sampling rates."""
    interval_s = max(channel.interval_s for channel in channels)
    start = max(channel.start for channel in channels)
    end = min(
        channel.start + (len(channel.samples) - 1) * channel.interval_s for channel in channels
    )
    if end - start < LEAST_OVERLAP_S:
        raise Rejected(Note("borehole_no_overlap", kind="no overlap"))
    count = int((end - start) / interval_s + SAME_SAMPLE) + 1
    return SampleTimes(start=start, interval_s=interval_s, count=count)


def acceleration(channel: Channel, times: SampleTimes) -> Floats:
    """A channel as acceleration at other sample times, by Fourier interpolation.

    One transform resamples, shifts by a part of a sample and removes the instrument. ObsPy takes
    one step for each, and its `resample` puts a Hann window on the spectrum by default.
    """
    rate_ratio = Fraction(channel.interval_s / times.interval_s)
    rate_ratio = rate_ratio.limit_denominator(LARGEST_RATE_DENOMINATOR)
    samples = np.nan_to_num(channel.samples - np.nanmean(channel.samples))
    shift_s = times.start - channel.start
    shift = shift_s / channel.interval_s
    is_acceleration = channel.response is None and channel.quantity == "acceleration"
    if is_acceleration and rate_ratio == 1 and abs(shift - round(shift)) < SAME_SAMPLE:
        return samples[round(shift) :][: times.count] * (channel.cm_per_unit or 1.0)

    ramp = min(len(samples) // 50, round(EDGE_TAPER_S / channel.interval_s))
    # With a multiple of the denominator, the length at the new rate is a whole number too.
    size = rate_ratio.denominator * fast_size(len(samples) // rate_ratio.denominator + 2)
    frequency_hz = np.fft.rfftfreq(size, channel.interval_s)
    tapered = samples * taper(len(samples), ramp, ramp)
    spectrum = np.fft.rfft(tapered, size) * channel.to_acceleration(frequency_hz)
    spectrum *= np.exp(2j * np.pi * frequency_hz * shift_s)
    if channel.response is not None:
        # The inverse response is very large at both ends. So the spectrum fades in over the octave
        # above the low cut, and fades out from 0.8 to 0.9 of the Nyquist frequency.
        fade_in = np.clip(frequency_hz / RESPONSE_LOW_CUT_HZ - 1, 0, 1)
        fade_out = np.clip(9 - 20 * frequency_hz * channel.interval_s, 0, 1)
        spectrum *= fade_in * fade_out
    return np.fft.irfft(spectrum, int(size * rate_ratio))[: times.count] * float(rate_ratio)


def _completed(facts: RecordFacts, other: RecordFacts) -> RecordFacts:
    """One record's facts, with those that it lacks taken from another."""
    lacking = {name: value for name, value in vars(other).items() if getattr(facts, name) is None}
    return replace(facts, **lacking)


def _common_windows(
    surface: Floats,
    downhole: Floats,
    times: SampleTimes,
    facts: RecordFacts,
    window_s: float | None,
) -> Windows:
    """The downhole record has the sharper onset, and the surface record the longer ringing."""
    windows = find_windows(downhole, times.start, times.interval_s, facts, "S", window_s)
    if window_s is not None:
        return windows
    picked = replace(facts, s_pick=times.start + windows.arrival * times.interval_s)
    at_surface = find_windows(surface, times.start, times.interval_s, picked, "S", None)
    end = max(windows.end, at_surface.end) + round(RINGING_S / times.interval_s)
    return replace(windows, end=min(end, times.count))


def _check_recorded_samples(channels: list[Channel], times: SampleTimes, windows: Windows) -> None:
    """Look for gaps and clipping in the window as recorded, since resampling hides them."""
    samples, start, interval_s = aligned(channels)

    def recorded_index(index: int) -> int:
        return max(round((times.start + index * times.interval_s - start) / interval_s), 0)

    window = slice(recorded_index(windows.start), recorded_index(windows.end))
    check_samples(samples[:, window], [channel.code for channel in channels], interval_s)
