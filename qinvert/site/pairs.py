"""Bring a surface and a downhole record to one clock and one frame."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .._base import Array, Floats
from ..spectra.bands import ceiling_hz
from ..spectra.fourier import fast_size, running_mean, taper
from ..spectra.quality import check_samples
from ..spectra.record import Channel, Facts, Record, Rejected, aligned
from ..spectra.windows import Windows, find_windows

LEAST_OVERLAP_S = 2.0
RINGING_S = 2.0
"""Added to an automatic window, so that the layers' reverberations are in it."""


@dataclass(frozen=True, eq=False)
class Pair:
    """Acceleration as rows H1 and H2, H2 being 90° clockwise of H1; or as a single row."""

    facts: Facts
    surface: Floats
    downhole: Floats
    interval_s: float
    windows: Windows
    surface_azimuth_deg: float | None
    highest_hz: float
    calibrated: bool

    @property
    def signal(self) -> slice:
        return slice(self.windows.start, self.windows.end)

    def spectra(
        self, samples: Floats, part: slice | None = None, size: int | None = None
    ) -> tuple[Floats, Array]:
        """Under the paper's 10% cosine taper, scaled to the length of the signal's window."""
        cut, count = samples[..., part or self.signal], self.windows.end - self.windows.start
        ramp = cut.shape[-1] // 10
        rise = ramp if part else min(ramp, max(self.windows.arrival - self.windows.start, 2))
        size = size or count
        spectrum = np.fft.rfft(
            (cut - cut.mean(-1, keepdims=True)) * taper(cut.shape[-1], rise, ramp), size
        )
        return np.fft.rfftfreq(size, self.interval_s), spectrum * self.interval_s * np.sqrt(
            count / cut.shape[-1]
        )


def rotated(horizontals: Floats, degrees: float) -> Floats:
    """The components along and 90° clockwise of a direction clockwise of H1 (equation 1)."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cosine, sine], [-sine, cosine]]) @ horizontals


def _horizontals(record: Record) -> list[Channel]:
    channels = record.components("S")
    if len(channels) == 2:
        first, second = (channel.azimuth_deg for channel in channels)
        if first is not None and second is not None and first != second:
            backward = (second - first) % 360 > 180
        else:  # by name: east follows north, and 2 follows 1
            backward = bool(re.search(r"(E|EW\d?|EAST)$", channels[0].code, re.I))
        return channels[::-1] if backward else channels
    return channels


def acceleration(channel: Channel, start: float, interval: float, count: int) -> Floats:
    """A channel as acceleration at other sample times, by Fourier interpolation."""
    step = Fraction(channel.interval_s / interval).limit_denominator(1000)
    samples = np.nan_to_num(channel.samples - np.nanmean(channel.samples))
    whole = (start - channel.start) / channel.interval_s
    plain = channel.response is None and channel.quantity == "acceleration"
    if plain and step == 1 and abs(whole - round(whole)) < 1e-3:
        return samples[round(whole) :][:count] * (channel.cm_per_unit or 1.0)
    ramp = min(len(samples) // 50, round(0.5 / channel.interval_s))
    size = step.denominator * fast_size(len(samples) // step.denominator + 2)
    frequency = np.fft.rfftfreq(size, channel.interval_s)
    spectrum = np.fft.rfft(
        samples * taper(len(samples), ramp, ramp), size
    ) * channel.to_acceleration(frequency)
    spectrum *= np.exp(2j * np.pi * frequency * (start - channel.start))
    if channel.response is not None:  # the inverse response is vast at both ends of the spectrum
        spectrum *= np.clip(frequency / 0.05 - 1, 0, 1) * np.clip(
            9 - 20 * frequency * channel.interval_s, 0, 1
        )
    return np.fft.irfft(spectrum, int(size * step))[:count] * float(step)


def make_pair(surface: Record, downhole: Record, window_s: float | None) -> Pair:
    upper, lower = _horizontals(surface), _horizontals(downhole)
    if len(upper) != len(lower):
        raise Rejected("components: one sensor has two horizontals and the other only one")
    channels = upper + lower
    if len({channel.calibrated for channel in channels}) > 1:
        raise Rejected("units: only one of the sensors is calibrated; give --unit")
    interval = max(channel.interval_s for channel in channels)
    start = max(channel.start for channel in channels)
    overlap = min(c.start + (len(c.samples) - 1) * c.interval_s for c in channels) - start
    if overlap < LEAST_OVERLAP_S:
        raise Rejected("no overlap: the surface and downhole records cover different times")
    count = int(overlap / interval + 1e-3) + 1
    top, bottom = (
        np.array([acceleration(c, start, interval, count) for c in own]) for own in (upper, lower)
    )
    # The downhole record has the sharper onset, and the surface record the longer ringing.
    facts = downhole.facts
    known = {k: v for k, v in vars(surface.facts).items() if getattr(facts, k) is None}
    facts = replace(facts, **known)
    windows = find_windows(bottom, start, interval, facts, "S", window_s)
    if window_s is None:
        later = replace(facts, s_pick=start + windows.arrival * interval)
        end = max(windows.end, find_windows(top, start, interval, later, "S", None).end)
        windows = replace(windows, end=min(end + round(RINGING_S / interval), count))
    for own in (upper, lower):
        raw, first, step = aligned(own)
        cut = slice(
            *(
                max(round((start + i * interval - first) / step), 0)
                for i in (windows.start, windows.end)
            )
        )
        check_samples(raw[:, cut], [channel.code for channel in own], step)
    highest = min(ceiling_hz(record.facts, 0.5 / interval) for record in (surface, downhole))
    return Pair(
        facts, top, bottom, interval, windows, upper[0].azimuth_deg, highest, channels[0].calibrated
    )


def clear_of_noise(pair: Pair, size: int | None = None) -> Array:
    """Where both sensors' signal is three times their noise, about each frequency."""
    frequency = pair.spectra(pair.surface, size=size)[0]
    clear = (frequency > 0) & (frequency <= pair.highest_hz)
    half = max(round(1 / frequency[1]), 2)
    for samples in (pair.surface, pair.downhole) if pair.windows.noise else ():
        signal, noise = (
            running_mean((np.abs(pair.spectra(samples, part, size)[1]) ** 2).sum(0), half)
            for part in (None, slice(*pair.windows.noise or ()))
        )
        clear &= signal >= 9 * noise
    return clear
