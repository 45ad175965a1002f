"""What a record file says about one channel. Times are in seconds since 1970."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, TypeVar

from ..._base import Floats
from ...spectra.record import Quantity

if TYPE_CHECKING:
    from obspy.core.inventory import Response as ObsPyResponse

Value = TypeVar("Value")

CM_PER_M = 100.0
M_PER_KM = 1000
GRAVITY_CM_S2 = 980.665
NO_CLOCK_S = 1e6
"""A start within this time of 1970 (12 days) is only a time relative to something else."""


@dataclass(frozen=True, slots=True)
class Event:
    """An earthquake. ``origin_is_rough`` is set if the origin is known only to the minute."""

    name: str = ""
    origin: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    depth_km: float | None = None
    magnitude: float | None = None
    origin_is_rough: bool = False


@dataclass(slots=True, kw_only=True)
class Trace:
    """One channel. ``samples`` is None if only the header was read. What is unknown is None."""

    # The channel. `sensor` is the same for all components of one instrument at a station.
    network: str = ""
    station: str
    location: str = ""
    sensor: str = ""
    code: str
    vertical: bool
    azimuth_deg: float | None = None

    # The samples. `roll_off_hz` is where the instrument or a filter starts to lower the spectrum.
    start: float
    interval_s: float
    count: int
    samples: Floats | None = None
    quantity: Quantity | None = None
    quantity_from_file: bool = False
    cm_per_unit: float | None = None
    response: ObsPyResponse | None = None
    roll_off_hz: float | None = None

    # The sensor's position. `depth_km` is below the ground.
    latitude: float | None = None
    longitude: float | None = None
    elevation_km: float | None = None
    depth_km: float | None = None
    downhole: bool = False

    # The earthquake.
    event: Event = field(default_factory=Event)
    distance_km: float | None = None
    back_azimuth_deg: float | None = None
    p_pick: float | None = None
    s_pick: float | None = None

    # The file, the trace's place in it, and the hash of its content.
    file: str = ""
    index: int = 0
    sha256: str = ""

    @property
    def end(self) -> float:
        return self.start + self.count * self.interval_s

    @property
    def has_clock(self) -> bool:
        """Whether the start is a real date and time."""
        return abs(self.start) > NO_CLOCK_S


@dataclass(frozen=True, slots=True)
class ComponentName:
    """What the name of a component says about it."""

    vertical: bool
    azimuth_deg: float | None = None
    sensor: str = ""


def parse_channel_code(code: str) -> ComponentName:
    """Read a SEED code such as HNE, or a direction with a sensor's number, such as NS2."""
    code = code.upper()
    direction = re.fullmatch(r"(NS|EW|UD|UP|NORTH|EAST|VERT\w*)(\d?)", code)
    if direction:
        sensor, letter = direction[2], direction[1][0]
    else:
        sensor, letter = code[:-1], code[-1:]
    return ComponentName(
        vertical=letter in ("Z", "U", "V", "3"),
        azimuth_deg={"N": 0.0, "E": 90.0}.get(letter),
        sensor=sensor,
    )


def first_known(*values: Value | None) -> Value | None:
    """The first value that is not None. Unlike with ``or``, a 0 counts as known."""
    for value in values:
        if value is not None:
            return value
    return None


def in_km(metres: float | None) -> float | None:
    return None if metres is None else metres / M_PER_KM


def seconds_since_1970(year: int, day_of_year: int, hour: int, minute: int, second: float) -> float:
    # This is a sum, and no datetime, since headers hold hour 24 and second 60.
    new_year = datetime(year, 1, 1, tzinfo=UTC).timestamp()
    return new_year + ((day_of_year - 1) * 24 + hour) * 3600 + minute * 60 + second


def iso_time(seconds: float) -> str:
    """A time as text, to the nearest second."""
    # datetime.fromtimestamp refuses times before 1970 on Windows.
    return f"{datetime(1970, 1, 1) + timedelta(seconds=round(seconds)):%Y-%m-%dT%H:%M:%S}"
