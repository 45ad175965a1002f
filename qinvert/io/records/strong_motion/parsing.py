"""What the text formats share: header phrases, Fortran fields, units, times and filters."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from ...._base import Floats
from ....spectra.record import KEPT_AMPLITUDE, Quantity
from ..traces import GRAVITY_CM_S2, ComponentName, in_km, parse_channel_code

CM_PER_LENGTH_UNIT = {"mm": 0.1, "cm": 1.0, "m": 100.0, "in": 2.54}
QUANTITY_OF_ENDING: dict[str, Quantity] = {
    "/s2": "acceleration",
    "/s": "velocity",
    "": "displacement",
}
CM_S2_PER_ACCELERATION_UNIT = {
    "g": GRAVITY_CM_S2,
    "g/10": GRAVITY_CM_S2 / 10,
    "mg": GRAVITY_CM_S2 / 1000,
    "gal": 1.0,
}
M_PER_FOOT = 0.3048
VERTICAL_NAME = re.compile(r"UP|DOWN|DWN|DN|UD|VER|VRT|V$|.{0,2}Z$|[A-Z]{2}Z\W?\d\d$")
"""The last form is a SEED code with its location code, as in BHZ10."""
AZIMUTH_OF_POINT_DEG = {"NORTH": 0.0, "EAST": 90.0, "SOUTH": 180.0, "WEST": 270.0}
LARGEST_PEAK_RATIO = 3
"""A stated peak may be rounded to one digit, or hold an offset. A wrong unit gives 10 or more."""
LAST_SHORT_YEAR_OF_2000S = 30
"""A year of two digits above this is in the 1900s. Strong-motion recording began in 1933."""

UNKNOWN_FILTER_HZ = 25.0
"""Processed records are low-passed. Where the file does not say at what, trust it this far."""


@dataclass(frozen=True)
class SampleUnit:
    """``cm_per_unit`` is None for samples in counts."""

    quantity: Quantity
    cm_per_unit: float | None


@dataclass(frozen=True)
class ValueBlock:
    """Lines of values in fields of one width. ``end`` is the index of the line that follows."""

    lines: list[str]
    width: int
    count: int
    end: int

    def values(self) -> Floats:
        return fixed_width_values(self.lines, self.width, self.count)


def required(pattern: str, text: str, what: str) -> re.Match[str]:
    """Find a phrase that the header must have. `what` names it in the error."""
    found = re.search(pattern, text, re.IGNORECASE)
    if not found:
        raise ValueError(f"its header does not give {what}")
    return found


def optional_number(pattern: str, text: str) -> float | None:
    """The number in the pattern's first group, if the header has that phrase."""
    found = re.search(pattern, text, re.IGNORECASE)
    return float(found[1]) if found else None


def first_values(words: list[str], count: int) -> Floats:
    if len(words) < count:
        raise ValueError(f"it holds {len(words)} of its {count} values")
    return np.array(words[:count], dtype=float)


def fixed_width_values(lines: list[str], width: int, count: int) -> Floats:
    """Values in fields of one width, which may touch. Fortran may write an exponent with D."""
    cleaned = (line.rstrip().replace("D", "E") for line in lines)
    fields = [
        line[start : start + width] for line in cleaned for start in range(0, len(line), width)
    ]
    return first_values(fields, count)


def announced_block(lines: list[str], index: int) -> ValueBlock:
    """The values after a line that starts with their count and gives a format like (8F10.3)."""
    count = int(required(r"^\s*(\d+)", lines[index], "a count of values")[1])
    fortran = required(r"\(\s*(\d*)[IFEG](\d+)[.\d]*\)", lines[index], "a Fortran format")
    per_line, width = int(fortran[1] or 1), int(fortran[2])
    end = index + 1 + math.ceil(count / per_line)
    if end > len(lines):
        raise ValueError(f"it ends before its {count} values")
    return ValueBlock(lines[index + 1 : end], width=width, count=count, end=end)


def parse_unit(text: str) -> SampleUnit:
    """Read a unit such as g, cm/sec/sec or m/s^2."""
    unit = re.sub(r"[\s^*.]", "", text.lower())
    unit = unit.replace("sec", "s").replace("²", "2").replace("/s/s", "/s2")
    if unit in CM_S2_PER_ACCELERATION_UNIT:
        return SampleUnit("acceleration", CM_S2_PER_ACCELERATION_UNIT[unit])
    found = re.fullmatch(r"(mm|cm|m|in)(/s2|/s|)", unit)
    if not found:
        raise ValueError(f"its unit, {text.strip()!r}, is not known")
    return SampleUnit(QUANTITY_OF_ENDING[found[2]], CM_PER_LENGTH_UNIT[found[1]])


def parse_direction(text: str) -> ComponentName:
    """Read a component that is named by a word, an azimuth, a bearing like N28W, or a code."""
    name = text.strip().upper()
    if VERTICAL_NAME.match(name):
        return ComponentName(vertical=True)
    if name.isdigit():
        return ComponentName(vertical=False, azimuth_deg=float(name))
    bearing = re.fullmatch(r"([NS])(\d\d?)([EW])", name)
    if bearing:
        return ComponentName(vertical=False, azimuth_deg=_azimuth_of_bearing_deg(*bearing.groups()))
    for point, azimuth_deg in AZIMUTH_OF_POINT_DEG.items():
        if name in (point, point[0]):
            return ComponentName(vertical=False, azimuth_deg=azimuth_deg)
    if len(name) <= 3:
        return ComponentName(vertical=False, azimuth_deg=parse_channel_code(name).azimuth_deg)
    return ComponentName(vertical=False)


def _azimuth_of_bearing_deg(pole: str, angle: str, side: str) -> float:
    from_north_deg = float(angle) if pole == "N" else 180 - float(angle)
    return from_north_deg if side == "E" else -from_north_deg % 360


def sensor_location(text: str) -> str:
    """The words for where a sensor is. They alone tell a station's several sensors apart."""
    found = re.search(r"Location:(.*)", text, re.IGNORECASE)
    return found[1].strip() if found else ""


def sensor_depth_km(location: str) -> float | None:
    """The depth in the words for a sensor's location, such as "Downhole, 100 ft"."""
    length = re.search(r"(\d+\.?\d*)\s*(m|ft)\b", location.lower())
    if not (length and re.search("deep|depth|downhole", location.lower())):
        return None
    m_per_unit = M_PER_FOOT if length[2] == "ft" else 1.0
    return in_km(float(length[1]) * m_per_unit)


def check_peak(samples: Floats, stated_peak: float | None) -> None:
    """Refuse samples that are far from the peak in their header, which is given in their unit."""
    if not stated_peak:
        return
    peak, stated_peak = float(np.abs(samples).max()), abs(stated_peak)
    if peak > LARGEST_PEAK_RATIO * stated_peak or stated_peak > LARGEST_PEAK_RATIO * peak:
        raise ValueError(
            f"its samples reach {peak:.4g}, but its header gives a peak of {stated_peak:.4g}, "
            "so the unit or the samples are wrong"
        )


def matched_time(found: re.Match[str]) -> float:
    """Seconds since 1970, from a match whose groups are a date, hour, minute and second in UTC.

    The date is year, month and day, or month, day and year.
    """
    numbers = [int(part) for part in re.findall(r"\d+", found[1])]
    if numbers[0] > 31:
        year, month, day = numbers
    else:
        month, day, year = numbers
    if year <= LAST_SHORT_YEAR_OF_2000S:
        year += 2000
    elif year < 100:
        year += 1900
    midnight = datetime(year, month, day, tzinfo=UTC).timestamp()
    return midnight + int(found[2]) * 3600 + int(found[3]) * 60 + float(found[4])


def butterworth_roll_off_hz(corner_hz: float | None, order: float = 4) -> float | None:
    """Where a two-pass low-pass filter, with the gain 1 / (1 + (f / fc)^2n), has taken 5%."""
    if corner_hz is not None and corner_hz > 0:
        return corner_hz * (1 / KEPT_AMPLITUDE - 1) ** (1 / (2 * order))
    return None


def processed_roll_off_hz(high_cut_hz: float | None) -> float:
    """A corrected record is flat up to its filter."""
    return butterworth_roll_off_hz(high_cut_hz) or UNKNOWN_FILTER_HZ


def raw_roll_off_hz(natural_frequency_hz: float | None) -> float | None:
    """An uncorrected record is flat up to half its sensor's natural frequency."""
    return natural_frequency_hz / 2 if natural_frequency_hz else None
