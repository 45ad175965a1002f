"""GeoNet's V1A (uncorrected) and V2A (corrected) files, from New Zealand.

Each component has text, integers, real numbers, and then its acceleration. In V2A, velocity and
displacement follow, which are not read.
"""

from __future__ import annotations

import math
import re
from datetime import UTC, datetime

from ..traces import Event, Trace
from .parsing import (
    check_peak,
    fixed_width_values,
    optional_number,
    parse_direction,
    processed_roll_off_hz,
    raw_roll_off_hz,
    required,
)

NETWORK = "NZ"
COMPONENT_START = re.compile(r"(UN)?CORRECTED ACCELEROGRAM", re.IGNORECASE)
FIELD_WIDTH, VALUES_PER_LINE = 8, 10
CM_PER_MM = 0.1

# Lines, and positions in the two headers of numbers. All are counted from 0.
TEXT_LINES, INTEGER_LINES, REAL_LINES = slice(0, 16), slice(16, 20), slice(20, 26)

ORIGIN_TO_MINUTE, ORIGIN_TENTHS_OF_S = (0, 1, 2, 3, 4), 5
START_TO_MINUTE, START_MS = (8, 9, 18, 19, 38), 39
"""The year, month, day, hour and minute of the start fill the gaps of an older header."""
EPICENTRE, SITE = slice(10, 16), slice(20, 26)
"""Degrees, minutes and seconds south, and then east."""
DEPTH_KM = 16
DIGITISED_COUNT, PREPENDED_COUNT, APPENDED_COUNT, ACCELERATION_COUNT = 30, 31, 32, 33

SENSOR_FREQUENCY_HZ = 0
INTERVAL_S = 25
HIGH_CUT_HZ = 55


def recognises(first_lines: list[str]) -> bool:
    names_geonet = "GNS" in first_lines[0].split() or first_lines[1].startswith("SITE ")
    return names_geonet and bool(COMPONENT_START.match(first_lines[0]))


def read(lines: list[str], file_stem: str, with_samples: bool) -> list[Trace]:
    return [
        _read_component(lines[index:], with_samples)
        for index, line in enumerate(lines)
        if COMPONENT_START.match(line)
    ]


def _read_component(lines: list[str], with_samples: bool) -> Trace:
    text = "\n".join(lines[TEXT_LINES])
    try:
        integers = [
            int(value) for value in fixed_width_values(lines[INTEGER_LINES], FIELD_WIDTH, 40)
        ]
        reals = fixed_width_values(lines[REAL_LINES], FIELD_WIDTH, 60).tolist()
    except ValueError:
        raise ValueError("it starts as GeoNet's files do, but its header is damaged") from None
    held = integers[ACCELERATION_COUNT] or integers[DIGITISED_COUNT]
    data_lines = lines[REAL_LINES.stop :][: math.ceil(held / VALUES_PER_LINE)]
    # V2A is padded at both ends for its filter. The pads would pass for a very quiet noise window,
    # and the start time is that of the first recorded sample.
    recorded = range(held)[integers[PREPENDED_COUNT] : held - integers[APPENDED_COUNT]]

    station = required(r"\nSite\s+(\w+)", text, "a site")[1]
    location = re.search(rf"\d_{station}_(\w\w)\b", lines[0])
    component = required(r"\nComponent\s+(\w+)", text, "a component")[1]
    direction = parse_direction(component)
    latitude, longitude = _position(integers[SITE], text, "Site")
    start = _time([integers[place] for place in START_TO_MINUTE], integers[START_MS] / 1000)
    trace = Trace(
        network=NETWORK,
        station=station,
        location=location[1] if location else "",
        code=component,
        vertical=direction.vertical,
        azimuth_deg=direction.azimuth_deg,
        start=start or 0.0,
        interval_s=reals[INTERVAL_S],
        count=len(recorded),
        quantity="acceleration",
        cm_per_unit=CM_PER_MM,
        roll_off_hz=_roll_off_hz(text, reals),
        volume=1 if text.upper().startswith("UNCORRECTED") else 2,
        latitude=latitude,
        longitude=longitude,
        event=_event(text, integers, has_clock=start is not None),
    )
    if with_samples:
        samples = fixed_width_values(data_lines, FIELD_WIDTH, held)
        check_peak(samples, optional_number(r"Acceleration:\s*peak\s*(-?\d+\.?\d*)\s*mm", text))
        trace.samples = samples[recorded.start : recorded.stop]
    return trace


def _roll_off_hz(text: str, reals: list[float]) -> float | None:
    if text.upper().startswith("UNCORRECTED"):
        return raw_roll_off_hz(reals[SENSOR_FREQUENCY_HZ])
    # The usual filter is flat up to its transition band.
    transition_hz = optional_number(r"transition bands.*and\s+([\d.]+)\s*-", text)
    return transition_hz or processed_roll_off_hz(reals[HIGH_CUT_HZ])


def _event(text: str, integers: list[int], has_clock: bool) -> Event:
    """The origin time can place a window only if the record has a clock."""
    latitude, longitude = _position(integers[EPICENTRE], text, "Epicentre")
    to_minute = [integers[place] for place in ORIGIN_TO_MINUTE]
    return Event(
        origin=_time(to_minute, integers[ORIGIN_TENTHS_OF_S] / 10),
        origin_is_rough=not has_clock,
        latitude=latitude,
        longitude=longitude,
        depth_km=None if latitude is None else float(integers[DEPTH_KM]),
        magnitude=optional_number(r"\nEpicentre.*km\s+M[a-z]*\s*(\d\.\d+)", text) or None,
    )


def _time(to_minute: list[int], second: float) -> float | None:
    """Seconds since 1970. A recorder without a clock has zeros."""
    year, month, day, hour, minute = to_minute
    if not (year and month and day):
        return None
    return datetime(year, month, day, tzinfo=UTC).timestamp() + hour * 3600 + minute * 60 + second


def _position(numbers: list[int], text: str, label: str) -> tuple[float | None, float | None]:
    """The latitude and longitude. Only the labelled line of text shows a longitude to be west."""
    if not any(numbers):
        return None, None
    south, east = (
        abs(degrees) + abs(minutes) / 60 + abs(seconds) / 3600
        for degrees, minutes, seconds in (numbers[:3], numbers[3:])
    )
    is_west = re.search(rf"\n{label}.*\dS[\s\d]+W\b", text) is not None and east < 180
    return -south, -east if is_west else east
