"""Volumes 1 and 2 of the California Strong Motion Instrumentation Program (CSMIP).

Volume 1 is uncorrected acceleration. In Volume 2 each channel has corrected acceleration, velocity
and displacement, of which only the acceleration is read. Other networks use the format too.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...._base import Floats
from ..traces import GRAVITY_CM_S2, ComponentName, Event, Trace, first_known
from .parsing import (
    announced_block,
    check_peak,
    fixed_width_values,
    matched_time,
    optional_number,
    parse_direction,
    parse_unit,
    processed_roll_off_hz,
    raw_roll_off_hz,
    required,
    sensor_depth_km,
    sensor_location,
)

CORRECTED, UNCORRECTED = "CORRECTED ACCELEROGRAM", "UNCORRECTED ACCELEROGRAM"
TEXT_LINES = 25
"""Those of Volume 2. Volume 1 has 13, and then numbers."""
STATION = r"Station\s+(No|Id)\b[.:]?\s*(\w+)"
NETWORK_OF_AGENCY = {
    "CGS": "CE",
    "CDMG": "CE",
    "USGS": "NP",
    "NSMP": "NP",
    "SCSN": "CI",
    "NCSN": "NC",
    "BDSN": "BK",
    "UCB": "BK",
}
AGENCY_COLUMN = 39
"""On the line after the station's number, its name ends and its owner starts here."""
VERTICAL_ANGLES = ("500", "600")
"""The format's codes for up and down."""
HOURS_BEHIND_UTC = {"UTC": 0, "GMT": 0, "PST": 8, "PDT": 7}
TIME = r"(\d+[/-]\s*\d+[/-]\s*\d+),?\s*(\d+):\s*(\d+):\s*(\d*\.?\d+)\s*(UTC|GMT|PST|PDT)"
"""A date, an hour, a minute, a second and a time zone."""

ANNOUNCEMENT = re.compile(r"points of accel data|accelerogram points", re.IGNORECASE)
LONGEST_HEADER_LINES = 100
"""The format's longest header has 45 lines. The rest allows for remarks."""
UNIT = r"([a-z][a-z/0-9^*]*)"
VALUES_PER_LINE = 8

# A film record has a header of this many lines, and then five pairs of time and value on each line.
FILM_HEADER_LINES, FILM_FIELD_WIDTH = 27, 7
FILM_INTERVAL_S = 0.005
"""Films were digitised at about 200 points a second."""
FILM_POINTS_PER_CYCLE = 8
"""Straight lines between points lose 5% of a wave that has this many points in a cycle."""


def recognises(first_lines: list[str]) -> bool:
    return first_lines[0].startswith((CORRECTED, UNCORRECTED))


def read(lines: list[str], file_stem: str, with_samples: bool) -> list[Trace]:
    # The second line of a corrected channel is the first line of the uncorrected one.
    starts = [
        index
        for index, line in enumerate(lines)
        if line.upper().startswith((CORRECTED, UNCORRECTED))
        and not (index and _is_corrected(lines[index - 1]))
    ]
    return [
        _read_channel(lines[start:end], with_samples)
        for start, end in pairwise([*starts, len(lines)])
    ]


def _is_corrected(first_line: str) -> bool:
    return first_line.upper().startswith(CORRECTED)


def _read_channel(lines: list[str], with_samples: bool) -> Trace:
    text = "\n".join(lines[:TEXT_LINES])
    corrected = _is_corrected(lines[0])
    acceleration = find_acceleration(lines, text)
    station = required(STATION, text, "a station")[2]
    # Other networks name a record as in SEED, after the event's number: 15481673.CI.WLT.--.HN.
    seed = re.search(rf"\.(\w\w?)\.{station}\.(\w*)-*\.(\w\w)?", text)
    network, location, channels = seed.groups("") if seed else (_network(text), "", "")
    number, component = required(r"Chan\s*(\d+|\?):\s*(\w+)", text, "a channel").groups()
    direction = _direction(component)
    latitude, longitude = _position(text, r"STATION\s+(?:NO|ID)")
    start = _time(text, "(?:start|trigger) time")
    trace = Trace(
        network=network,
        station=station,
        location=location,
        sensor=channels + sensor_location(text),
        code=f"{number}:{component}",
        vertical=direction.vertical,
        azimuth_deg=direction.azimuth_deg,
        start=start or 0.0,
        interval_s=acceleration.interval_s,
        count=acceleration.count,
        quantity="acceleration",
        cm_per_unit=acceleration.cm_per_unit,
        roll_off_hz=_filter_roll_off_hz(text) if corrected else _raw_limit_hz(text, acceleration),
        volume=2 if corrected else 1,
        latitude=latitude,
        longitude=longitude,
        depth_km=sensor_depth_km(sensor_location(text)),
        event=_event(text, has_clock=start is not None),
    )
    if with_samples:
        trace.samples = acceleration.samples()
        check_peak(trace.samples, _peak_cm_s2(text, corrected) / acceleration.cm_per_unit)
    return trace


def _network(text: str) -> str:
    """That of the station's owner. A numbered station without an owner is the program's own."""
    found = required(rf"{STATION}.*\n?(.*)", text, "a station")
    for word in found[3][AGENCY_COLUMN:].upper().split():
        if word in NETWORK_OF_AGENCY:
            return NETWORK_OF_AGENCY[word]
    return "CE" if found[1].upper() == "NO" else ""


def _direction(component: str) -> ComponentName:
    if component in VERTICAL_ANGLES:
        return ComponentName(vertical=True)
    return parse_direction(component)


def _filter_roll_off_hz(text: str) -> float:
    """Newer files give the corner of a Butterworth filter. Older ones are flat up to a ramp."""
    ramp_start_hz = optional_number(r"filtered.*ramps.*and\s+([\d.]+)\s*-", text)
    corner_hz = optional_number(r"filtered.*and\s+([\d.]+)[-.\d\s]*(?:cyc|Hz)", text)
    return ramp_start_hz or processed_roll_off_hz(corner_hz)


def _raw_limit_hz(text: str, acceleration: Acceleration) -> float | None:
    period_s = optional_number(r"Instr\w* Period\s*=\s*(\d*\.\d+)", text)
    sensor_hz = raw_roll_off_hz(1 / period_s) if period_s else None
    return min((limit for limit in (sensor_hz, acceleration.highest_hz) if limit), default=None)


def _peak_cm_s2(text: str, corrected: bool) -> float:
    """The peak that the header states, or 0."""
    if corrected:
        return optional_number(r"Peak acceleration\s*=\s*(-?\d*\.\d+)\s*cm/", text) or 0.0
    return GRAVITY_CM_S2 * (optional_number(r"Max\s*=\s*(-?\d*\.\d+)\s*g\b", text) or 0.0)


def _event(text: str, has_clock: bool) -> Event:
    """The origin time can place a window only if the record has a clock."""
    latitude, longitude = _position(text, "HYPOCENTER")
    magnitudes = (
        optional_number(rf"\b{scale}\s*[=:]\s*(\d\.\d+)", text) for scale in ("MW", "ML", "MS", "M")
    )
    return Event(
        origin=_time(text, "origin"),
        origin_is_rough=not has_clock,
        latitude=latitude,
        longitude=longitude,
        depth_km=optional_number(r"\bH\s*=\s*(\d[\d.]*)\s*km", text),
        magnitude=first_known(*magnitudes),
    )


def _time(text: str, label: str) -> float | None:
    """The time that follows a label and a colon."""
    found = re.search(rf"{label}[^:\n]*:\s*{TIME}", text, re.IGNORECASE)
    if not found:
        return None
    return matched_time(found) + 3600 * HOURS_BEHIND_UTC[found[5].upper()]


def _position(text: str, label: str) -> tuple[float | None, float | None]:
    """The latitude and longitude that follow a label on its line, as in "37.9N, 122.0W"."""
    found = re.search(rf"{label}.*?(\d*\.\d+)\s*([NS]),?\s*(\d*\.\d+)\s*([EW])", text.upper())
    if not found:
        return None, None
    sign = {"N": 1, "S": -1, "E": 1, "W": -1}
    return float(found[1]) * sign[found[2]], float(found[3]) * sign[found[4]]


@dataclass(frozen=True)
class Acceleration:
    """``samples`` reads the values. ``highest_hz`` is the limit that interpolation sets, if any."""

    interval_s: float
    count: int
    cm_per_unit: float
    samples: Callable[[], Floats]
    highest_hz: float | None = None


def find_acceleration(lines: list[str], text: str) -> Acceleration:
    """The acceleration in the lines of one channel, whose text header is `text`."""
    for index, line in enumerate(lines[:LONGEST_HEADER_LINES]):
        if ANNOUNCEMENT.search(line):
            return _evenly_sampled(line, lines[index + 1 :], text)
    if re.search("units of uncor", text, re.IGNORECASE):
        return _from_film(lines[FILM_HEADER_LINES:], text)
    raise ValueError("it starts as CSMIP does, but no line announces its samples")


def _evenly_sampled(announcement: str, lines: list[str], text: str) -> Acceleration:
    # A rate is exact, while an interval is rounded to a millisecond.
    rate_hz = optional_number(r"at\s+([\d.]+)\s*(?:pts|samples)/sec", f"{announcement}\n{text}")
    if rate_hz:
        interval_s = 1 / rate_hz
    else:
        interval_s = float(required(r"spaced at\s+([\d.]+)", announcement, "its sampling")[1])
    unit = required(rf"(?:units of|units:|\bin(?! units))\s*{UNIT}", announcement, "a unit")[1]
    if not re.search(r"\(\s*\d+[fe]\d", announcement, re.IGNORECASE):
        # Older files state no format. Their fields are 9 or 10 wide, as the first line shows.
        first_line = "".join(lines[:1]).rstrip()
        announcement += f" ({VALUES_PER_LINE}f{math.ceil(len(first_line) / VALUES_PER_LINE) or 1})"
    block = announced_block([announcement, *lines], 0)
    return Acceleration(interval_s, block.count, _cm_per_unit(unit), samples=block.values)


def _from_film(lines: list[str], text: str) -> Acceleration:
    point_count = int(required(r"No\. of points\s*=\s*(\d+)", text, "a count of points")[1])
    unit = required(rf"units of uncor.*? and\s+{UNIT}", text, "a unit")[1]
    pairs = fixed_width_values(lines, FILM_FIELD_WIDTH, 2 * point_count)
    time_s, values = pairs[0::2], pairs[1::2]
    if point_count < 2 or (np.diff(time_s) < 0).any() or not 0 <= time_s[0] < time_s[-1] < 1e4:
        raise ValueError("the times of its points do not increase from 0")
    count = math.floor(round(time_s[-1] / FILM_INTERVAL_S, 6)) + 1
    points_per_s = (point_count - 1) / float(time_s[-1] - time_s[0])
    return Acceleration(
        interval_s=FILM_INTERVAL_S,
        count=count,
        cm_per_unit=_cm_per_unit(unit),
        samples=lambda: np.interp(FILM_INTERVAL_S * np.arange(count), time_s, values),
        highest_hz=min(points_per_s, 1 / FILM_INTERVAL_S) / FILM_POINTS_PER_CYCLE,
    )


def _cm_per_unit(name: str) -> float:
    unit = parse_unit(name)
    if unit.quantity != "acceleration" or unit.cm_per_unit is None:
        raise ValueError(f"its unit, {name!r}, is not one of acceleration")
    return unit.cm_per_unit
