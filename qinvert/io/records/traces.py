"""What a record file says about one channel. Times are in seconds since 1970."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, TypeVar

from ..._base import Floats
from ...spectra.record import NO_CLOCK_S, KnownFilter, Quantity

if TYPE_CHECKING:
    from obspy.core.inventory import Response as ObsPyResponse

Value = TypeVar("Value")

M_PER_KM = 1000
GRAVITY_CM_S2 = 980.665
AZIMUTH_OF_LETTER = {"N": 0.0, "E": 90.0, "S": 180.0, "W": 270.0}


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
    # `instrument` tells sensors apart that have the same codes. `dip_deg` is from the horizontal.
    network: str = ""
    station: str
    location: str = ""
    sensor: str = ""
    instrument: str = ""
    code: str
    vertical: bool
    azimuth_deg: float | None = None
    dip_deg: float | None = None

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
    volume: int = 0  # of a strong-motion product: 1 if uncorrected, and 2 if corrected

    # What was done to the samples. They are unchanged only from `low_cut_hz` to `high_cut_hz`,
    # apart from the `filters`. `water_level` is in dB, with the quantity that it applied to.
    # `calibration` is a Stream's factor from counts to physical units.
    corrected: bool = False
    sensitivity_removed: bool = False
    normalised: bool = False
    calibration: float = 1.0
    water_level: tuple[float, Quantity] | None = None
    filters: tuple[KnownFilter, ...] = ()
    low_cut_hz: float | None = None
    high_cut_hz: float | None = None

    # The sensor's position. `depth_km` is below the ground.
    latitude: float | None = None
    longitude: float | None = None
    elevation_km: float | None = None
    depth_km: float | None = None
    downhole: bool = False
    position_from_user: bool = False

    # The earthquake. `evdp` is SAC's source depth, whose unit only the whole set of files shows.
    event: Event = field(default_factory=Event)
    evdp: float | None = None
    distance_km: float | None = None
    distance_from_user: bool = False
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

    def limit_band(self, *, low_hz: float | None = None, high_hz: float | None = None) -> None:
        """Record that processing has changed the spectrum below or above a frequency."""
        if low_hz is not None:
            self.low_cut_hz = max(low_hz, self.low_cut_hz or 0)
        if high_hz is not None:
            self.high_cut_hz = min(high_hz, self.high_cut_hz or high_hz)


@dataclass(frozen=True, slots=True)
class ComponentName:
    """What the name of a component says about it."""

    vertical: bool
    azimuth_deg: float | None = None
    sensor: str = ""


def parse_channel_code(code: str) -> ComponentName:
    """Read a SEED code such as HNE, a direction such as NS2, or an azimuth such as 090 or S16E."""
    code = code.upper()
    if re.fullmatch(r"\d\d\d?", code) and int(code) <= 360:
        return ComponentName(vertical=False, azimuth_deg=float(code))
    bearing = re.fullmatch(r"([NS])(\d\d?)([EW])", code)
    if bearing:
        clockwise_deg = int(bearing[2]) * (1 if bearing[1] + bearing[3] in ("NE", "SW") else -1)
        start_deg = 0.0 if bearing[1] == "N" else 180.0
        return ComponentName(vertical=False, azimuth_deg=(start_deg + clockwise_deg) % 360)
    vertical = re.fullmatch(r"(?:U-?D|UP|DOWN|DWN|DN|VRT|VER(?:T[A-Z]*)?)(\d?)", code)
    if vertical:
        return ComponentName(vertical=True, sensor=vertical[1])
    horizontal = re.fullmatch(r"(N-?S|E-?W|NORTH|EAST|SOUTH|WEST|LONG?|TRAN?S?)(\d?)", code)
    if horizontal:
        azimuth_deg = AZIMUTH_OF_LETTER.get(horizontal[1][0])
        return ComponentName(vertical=False, azimuth_deg=azimuth_deg, sensor=horizontal[2])
    sensor, letter = code[:-1], code[-1:]
    return ComponentName(
        vertical=letter in ("Z", "U", "V", "3"),
        azimuth_deg=AZIMUTH_OF_LETTER.get(letter) if letter in ("N", "E") else None,
        sensor=sensor,
    )


def quantity_of_code(code: str) -> Quantity | None:
    """What a sensor with this SEED code records, if the code leaves no doubt."""
    if not re.fullmatch("[FGDCESHB][HPN][A-Z0-9]", code):
        return None
    return "acceleration" if code[1] == "N" else "velocity"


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
