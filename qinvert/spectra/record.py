"""One sensor's recording of one earthquake, and the responses that are divided out of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

import numpy as np

from .._base import Array, Floats
from .._notes import Note

NIED_CORNER_HZ, NIED_POLES = 30.0, 3
"""The anti-alias filter of K-NET and KiK-net is close to this Butterworth (Aoi et al. 2004)."""
KEPT_AMPLITUDE = 0.95
"""A loss of 5% at one end of a 20-Hz band changes κ by less than 0.001 s."""
LEAST_GAIN = 1e-3
"""Keeps the quotient finite at the Nyquist frequency, which no band reaches."""

Quantity = Literal["acceleration", "velocity", "displacement"]
QUANTITIES: tuple[Quantity, ...] = ("acceleration", "velocity", "displacement")
"""The index of each is the number of time derivatives that turn it into acceleration."""
RATE_TOLERANCE = 1e-5
"""Sampling rates this close are the same rate, stored with different rounding."""
NO_CLOCK_S = 1e6
"""A start within this time of 1970 (12 days) is only a time relative to something else."""
LEAST_SAMPLES = 32
"""Fewer samples cannot hold both an onset and a spectrum."""

REACH = 1.15
"""A curve counts as covering frequencies up to this factor beyond its ends, as a last bin does."""


@dataclass(frozen=True)
class KnownFilter:
    """The filter of K-NET and KiK-net, or the error of a derivative or integral taken on samples.

    ``interval_s`` is the sample interval at which that derivative or integral was taken.
    """

    name: Literal["nied", "central difference", "trapezoid rule"]
    interval_s: float = 0.0

    def gain(self, frequency_hz: Floats) -> Floats:
        """The factor by which it has changed the amplitude."""
        if self.name == "nied":
            return (1 + (frequency_hz / NIED_CORNER_HZ) ** (2 * NIED_POLES)) ** -0.5
        cycles = frequency_hz * self.interval_s
        if self.name == "central difference":
            gain = np.sinc(2 * cycles)
        else:
            gain = np.cos(np.pi * cycles) / np.sinc(cycles)
        return np.maximum(np.abs(gain), LEAST_GAIN)


class Rejected(Exception):
    """A record cannot be used. The argument is a `Note` that says why.

    The note has a value ``kind``, such as "noise". Its sentence starts with that word, and
    rejections are counted by it.
    """

    @property
    def reason(self) -> Note:
        return self.args[0]


@dataclass(frozen=True, eq=False)
class Response:
    """Counts for 1 cm/s² of ground acceleration, against frequency."""

    frequency_hz: Floats
    log_amplitude: Floats
    phase_rad: Floats

    def at(self, frequency_hz: Floats) -> Array:
        """The complex response, interpolated in the logarithm of frequency."""
        wanted = np.log(np.maximum(frequency_hz, self.frequency_hz[0]))
        tabulated = np.log(self.frequency_hz)
        log_amplitude = np.interp(wanted, tabulated, self.log_amplitude)
        phase_rad = np.interp(wanted, tabulated, self.phase_rad)
        return np.exp(log_amplitude + 1j * phase_rad)


@dataclass(frozen=True, eq=False)
class Channel:
    """One component's samples as recorded, with NaN in gaps. ``start`` is in seconds since 1970.

    ``cm_per_unit`` is None if the unit is not known. A ``response`` replaces it and ``quantity``.
    ``filters`` have changed the spectrum too. If the channel is ``normalised``, its level is lost.
    """

    code: str
    samples: Floats
    start: float
    interval_s: float
    vertical: bool
    quantity: Quantity = "acceleration"
    cm_per_unit: float | None = None
    response: Response | None = None
    azimuth_deg: float | None = None
    filters: tuple[KnownFilter, ...] = ()
    normalised: bool = False

    @property
    def calibrated(self) -> bool:
        """Whether amplitudes can be given in physical units."""
        return not self.normalised and (self.response is not None or self.cm_per_unit is not None)

    def to_acceleration(self, frequency_hz: Floats) -> Array:
        """The factor from this channel's spectrum to that of acceleration, in cm/s² if known."""
        if self.response is not None:
            # The factor is 0 at 0 Hz, where the response cannot be removed.
            return (frequency_hz > 0) / self.response.at(frequency_hz)
        derivatives = QUANTITIES.index(self.quantity)
        return (self.cm_per_unit or 1.0) * (2j * np.pi * frequency_hz) ** derivatives

    def amplitude_gain(self, frequency_hz: Floats) -> Floats:
        """The size of `to_acceleration`, with the known filters divided out too."""
        gain = np.abs(self.to_acceleration(frequency_hz))
        for known_filter in self.filters:
            gain = gain / known_filter.gain(frequency_hz)
        return gain


@dataclass(frozen=True)
class OtherEvent:
    """Another earthquake in the recording: the earliest that its P, and latest that its S, come."""

    name: str
    earliest_p: float
    latest_s: float


@dataclass(frozen=True)
class RecordFacts:
    """What is known of a record apart from its samples. Times are in seconds since 1970.

    ``record`` is the record's own name. ``origin`` is given only if it is good to about a second.
    ``p_model`` and ``s_model`` are the arrival times that a velocity model predicts.
    ``roll_off_hz`` is where the instrument or a filter starts to lower the spectrum. Outside
    ``low_cut_hz`` to ``high_cut_hz``, processing is known to have changed it.
    """

    record: str
    station: str
    event: str
    network: str = ""
    location: str = ""
    distance_km: float | None = None
    source_depth_km: float | None = None
    receiver_depth_km: float = 0.0
    station_elevation_km: float | None = None
    back_azimuth_deg: float | None = None
    magnitude: float | None = None
    origin: float | None = None
    p_pick: float | None = None
    s_pick: float | None = None
    p_model: float | None = None
    s_model: float | None = None
    roll_off_hz: float | None = None
    station_latitude: float | None = None
    station_longitude: float | None = None
    low_cut_hz: float | None = None
    high_cut_hz: float | None = None
    other_events: tuple[OtherEvent, ...] = ()

    @property
    def hypocentral_km(self) -> float | None:
        """The straight distance to the source. An unknown depth counts as 0."""
        if self.distance_km is None:
            return None
        return float(np.hypot(self.distance_km, self.source_depth_km or 0))


@dataclass(frozen=True, eq=False)
class Record:
    """The components of one sensor, and what is known of them.

    The ``flags`` and ``warnings`` are those that its reading raised.
    """

    facts: RecordFacts
    channels: tuple[Channel, ...]
    flags: tuple[Note, ...] = ()
    warnings: tuple[Note, ...] = ()

    def components(self, phase: str) -> list[Channel]:
        """The horizontals for S, and the vertical for P."""
        if phase == "P":
            chosen = [channel for channel in self.channels if channel.vertical]
            most = 1
        else:
            chosen = [channel for channel in self.channels if not channel.vertical]
            most = 2
        if not chosen and phase == "P" and len(self.channels) >= 3:
            codes = [channel.code for channel in self.channels]
            raise Rejected(Note("record_vertical_unclear", kind="components", channels=codes))
        if not chosen:
            codes = [channel.code for channel in self.channels]
            raise Rejected(
                Note("record_lacks_component", kind="components", phase=phase, channels=codes)
            )
        if len(chosen) > most:
            codes = [channel.code for channel in chosen]
            raise Rejected(Note("record_vertical_unclear", kind="components", channels=codes))
        return chosen


def aligned(channels: Sequence[Channel]) -> tuple[Floats, float, float]:
    """The channels' samples over their common span, with its start and the sample interval."""
    interval_s = channels[0].interval_s
    if any(abs(channel.interval_s / interval_s - 1) > RATE_TOLERANCE for channel in channels):
        raise Rejected(Note("record_rates_differ", kind="components"))
    start = max(channel.start for channel in channels)
    rows = [channel.samples[round((start - channel.start) / interval_s) :] for channel in channels]
    count = min(len(row) for row in rows)
    if count < LEAST_SAMPLES:
        raise Rejected(Note("record_too_short", kind="short record", samples=count))
    return np.array([row[:count] for row in rows], dtype=float), start, interval_s


def utc_text(time: float) -> str:
    """A time in seconds since 1970 as text, to a millisecond. It is empty without a real clock."""
    if abs(time) <= NO_CLOCK_S:
        return ""
    # datetime.fromtimestamp refuses times before 1970 on Windows.
    moment = datetime(1970, 1, 1) + timedelta(milliseconds=round(1000 * time))
    return moment.isoformat(timespec="milliseconds") + "Z"


@dataclass(frozen=True, eq=False)
class SiteCurve:
    """Positive amplifications, at positive frequencies in increasing order."""

    frequency_hz: Floats
    amplification: Floats

    def at(self, frequency_hz: Floats) -> Floats:
        """The curve, interpolated in the logarithms of both. It is constant beyond its ends."""
        wanted = np.log(np.maximum(frequency_hz, self.frequency_hz[0]))
        return np.exp(np.interp(wanted, np.log(self.frequency_hz), np.log(self.amplification)))

    def covers(self, low_hz: float, high_hz: float) -> bool:
        """Whether it spans a band. Below the curve, a tenth of the band may be missing."""
        lowest_hz = max(REACH * low_hz, low_hz + (high_hz - low_hz) / 10)
        return bool(self.frequency_hz[0] <= lowest_hz and high_hz <= REACH * self.frequency_hz[-1])
