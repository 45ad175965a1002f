"""COSMOS version 1. Each channel has text, integers, real numbers, comments, and then its data."""

from __future__ import annotations

import re

from ..traces import Event, Trace, first_known, in_km
from .parsing import (
    SampleUnit,
    announced_block,
    matched_time,
    optional_number,
    parse_direction,
    parse_unit,
    required,
)
from .roll_off import processed_roll_off_hz, raw_roll_off_hz

UNKNOWN = -999
TIME = r"\s*(\S+\s*\d+),?\s+(\d+):\s*(\d+):\s*([\d.]+)"
"""A date, an hour, a minute and a second."""

# Positions in the header of real numbers, counted from 0.
STATION_LATITUDE, STATION_LONGITUDE, STATION_ELEVATION_M = 0, 1, 2
EVENT_LATITUDE, EVENT_LONGITUDE, EVENT_DEPTH_KM = 9, 10, 11
MAGNITUDES = slice(12, 16)
"""Mw comes first, and then the other scales."""
SENSOR_FREQUENCY_HZ = 39
HIGH_CUT_HZ = 56
INTERVAL_MS = 61


def recognises(first_lines: list[str]) -> bool:
    return bool(re.search(r"FORMAT V\s*0?1\.", first_lines[0]))


def read(lines: list[str], file_stem: str, with_samples: bool) -> list[Trace]:
    return [
        _read_channel(lines, index, with_samples)
        for index, line in enumerate(lines)
        if re.search(r"\(Format v\s*0?1\.", line, re.IGNORECASE)
    ]


def _read_channel(lines: list[str], first_line: int, with_samples: bool) -> Trace:
    text_end = first_line + int(
        required(r"with\s+(\d+)\s+text", lines[first_line], "its length")[1]
    )
    text = "\n".join(lines[first_line:text_end])
    integer_block = announced_block(lines, text_end)
    integer_block.values()  # they are not used, but a damaged header must not pass
    real_block = announced_block(lines, integer_block.end)
    reals = [None if value == UNKNOWN else float(value) for value in real_block.values()]
    comment_count = int(required(r"^\s*(\d+)", lines[real_block.end], "a count of comments")[1])
    data_line = real_block.end + 1 + comment_count
    data = announced_block(lines, data_line)

    unit = _unit(lines[data_line])
    interval_ms = reals[INTERVAL_MS]
    if interval_ms is None:
        raise ValueError("its header does not give the sample interval")
    start = required(f"start time:{TIME}", text, "a start time")
    network, station = required(r"Code:\s*(\w*)-+\s*(\S+)", text, "a station code").groups()
    number, component = required(r"Sta\s*Chan?:?\s*(\d+):\s*(\w+)", text, "a channel").groups()
    direction = parse_direction(component)
    depth_m = optional_number(r"Location:.*?([\d.]+)\s*m\b.*(?:deep|depth|downhole)", text)
    # A station may have several sensors, which only the words for their location tell apart.
    location = re.search(r"Location:(.*)", text)
    return Trace(
        network=network,
        station=station,
        sensor=unit.quantity + (location[1].strip() if location else ""),
        code=f"{number}:{component}",
        vertical=direction.vertical,
        azimuth_deg=direction.azimuth_deg,
        start=matched_time(start),
        interval_s=interval_ms / 1000,
        count=data.count,
        samples=data.values() if with_samples else None,
        quantity=unit.quantity,
        cm_per_unit=unit.cm_per_unit,
        roll_off_hz=_roll_off_hz(text, reals, unit),
        latitude=reals[STATION_LATITUDE],
        longitude=reals[STATION_LONGITUDE],
        elevation_km=in_km(reals[STATION_ELEVATION_M]),
        depth_km=in_km(depth_m),
        event=_event(text, reals),
    )


def _unit(data_line: str) -> SampleUnit:
    name = required(r"units\s*=\s*([^(,]+)", data_line, "a unit")[1]
    if "count" in name.lower():
        return SampleUnit("acceleration", cm_per_unit=None)
    return parse_unit(name)


def _roll_off_hz(text: str, reals: list[float | None], unit: SampleUnit) -> float | None:
    kind_of_data = text.lower()[:30]
    if "uncorrected" in kind_of_data or unit.cm_per_unit is None:
        return raw_roll_off_hz(reals[SENSOR_FREQUENCY_HZ])
    return processed_roll_off_hz(reals[HIGH_CUT_HZ])


def _event(text: str, reals: list[float | None]) -> Event:
    origin = re.search(rf"Origin:{TIME}\s*UTC", text)
    return Event(
        origin=matched_time(origin) if origin else None,
        latitude=reals[EVENT_LATITUDE],
        longitude=reals[EVENT_LONGITUDE],
        depth_km=reals[EVENT_DEPTH_KM],
        magnitude=first_known(*reals[MAGNITUDES]),
    )
