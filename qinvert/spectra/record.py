"""One sensor's recording of one earthquake."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Array, Floats

QUANTITIES = ("acceleration", "velocity", "displacement")


class Rejected(Exception):
    """A record cannot be measured. The reason starts with its kind, then a colon."""


@dataclass(frozen=True, eq=False)
class Response:
    """Counts for 1 cm/s² of ground acceleration, against frequency."""

    frequency_hz: Floats
    log_amplitude: Floats
    phase_rad: Floats

    def at(self, frequency_hz: Floats) -> Array:
        where = np.log(np.maximum(frequency_hz, self.frequency_hz[0]))
        known = np.log(self.frequency_hz)
        size, phase = (np.interp(where, known, v) for v in (self.log_amplitude, self.phase_rad))
        return np.exp(size + 1j * phase)


@dataclass(frozen=True, eq=False)
class Channel:
    """Samples as recorded, NaN in gaps. Times are seconds since 1970.

    ``cm_per_unit`` is None if the unit is not known. A ``response`` replaces it and ``quantity``.
    """

    code: str
    samples: Floats
    start: float
    interval_s: float
    vertical: bool
    quantity: str = "acceleration"
    cm_per_unit: float | None = None
    response: Response | None = None
    azimuth_deg: float | None = None

    @property
    def calibrated(self) -> bool:
        return self.response is not None or self.cm_per_unit is not None

    def to_acceleration(self, frequency_hz: Floats) -> Array:
        """The factor from this channel's spectrum to that of acceleration, in cm/s² if known."""
        if self.response is not None:
            return (frequency_hz > 0) / self.response.at(frequency_hz)
        return (self.cm_per_unit or 1.0) * (2j * np.pi * frequency_hz) ** QUANTITIES.index(
            self.quantity
        )


@dataclass(frozen=True)
class Facts:
    """What is known of a record apart from its samples. Times are seconds since 1970.

    ``origin`` is given only if it is good to a second or so. ``roll_off_hz`` is where the
    instrument or a filter starts to lower the spectrum.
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


@dataclass(frozen=True, eq=False)
class Record:
    facts: Facts
    channels: tuple[Channel, ...]

    def components(self, phase: str) -> list[Channel]:
        """The horizontals for S, and the vertical for P."""
        chosen = [channel for channel in self.channels if channel.vertical == (phase == "P")]
        if not chosen:
            codes = ", ".join(channel.code for channel in self.channels)
            raise Rejected(
                f"components: {phase} needs a {'vertical' if phase == 'P' else 'horizontal'}, but "
                f"there is only {codes}"
            )
        if len(chosen) > (1 if phase == "P" else 2):
            codes = ", ".join(channel.code for channel in chosen)
            raise Rejected(f"components: it is not clear which of {codes} is the vertical")
        return chosen


def aligned(channels: list[Channel]) -> tuple[Floats, float, float]:
    """The channels' samples over their common span, with its start and the sample interval."""
    interval = channels[0].interval_s
    if any(abs(channel.interval_s / interval - 1) > 1e-5 for channel in channels):
        raise Rejected("components: they have different sampling rates")
    start = max(channel.start for channel in channels)
    cuts = [channel.samples[round((start - channel.start) / interval) :] for channel in channels]
    count = min(map(len, cuts))
    if count < 32:
        raise Rejected(f"short record: it has {count} usable samples")
    return np.array([cut[:count] for cut in cuts], dtype=float), start, interval
