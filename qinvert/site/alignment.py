"""Bring a surface and a downhole record to one clock, one sampling rate and one window."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .._base import Floats
from .._notes import Note
from ..spectra.bands import ceiling_hz
from ..spectra.fourier import fast_size, taper
from ..spectra.quality import check_samples
from ..spectra.record import Channel, Record, RecordFacts, Rejected, aligned
from ..spectra.windows import Windows, find_windows
from .pairs import Pair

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
