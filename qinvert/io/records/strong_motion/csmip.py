"""Volume 2 files of the California Strong Motion Instrumentation Program (CSMIP).

Each channel has acceleration, velocity and displacement. Only the acceleration is read.
"""

from __future__ import annotations

import re

from ..traces import Event, Trace
from .parsing import (
    announced_block,
    matched_time,
    optional_number,
    parse_direction,
    parse_unit,
    required,
)
from .roll_off import processed_roll_off_hz

CHANNEL_START = "CORRECTED ACCELEROGRAM"
TEXT_LINES = 25
NETWORK = "CE"
"""The program's FDSN code."""
OLDER_DATA_FORMAT = "(8f10.3)"
"""That of older files, which do not state it."""
TIME = r"(\d+/\s*\d+/\s*\d+),\s*(\d+):\s*(\d+):\s*([\d.]+)\s*(?:UTC|GMT)"
"""A date, an hour, a minute and a second."""


def recognises(first_lines: list[str]) -> bool:
    return first_lines[0].startswith(CHANNEL_START)


def read(lines: list[str], file_stem: str, with_samples: bool) -> list[Trace]:
    return [
        _read_channel(lines, index, with_samples)
        for index, line in enumerate(lines)
        if line.upper().startswith(CHANNEL_START)
    ]


def _read_channel(lines: list[str], first_line: int, with_samples: bool) -> Trace:
    text = "\n".join(lines[first_line : first_line + TEXT_LINES])
    data_line = _acceleration_line(lines, first_line)
    interval_s, unit = required(
        r"spaced at\s+([\d.]+)\s*sec\W+(?:in |units:\s*)([a-z/0-9]+)",
        lines[data_line],
        "its sampling",
    ).groups()
    if not re.search(r"\(\d+f", lines[data_line], re.IGNORECASE):
        lines[data_line] += f" {OLDER_DATA_FORMAT}"
    data = announced_block(lines, data_line)

    number, component = required(r"Chan\s*(\d+):\s*(\w+)", text, "a channel").groups()
    direction = parse_direction(component)
    # A station may have several sensors, which only the words for their location tell apart.
    location = re.search(r"Location:(.*)", text, re.IGNORECASE)
    latitude, longitude = _position(text, "STATION NO")
    high_cut_hz = optional_number(r"filtered.*and\s+([\d.]+)[-.\d\s]*(?:cyc|Hz)", text)
    return Trace(
        network=NETWORK,
        station=required(r"Station No\.\s*(\w+)", text, "a station")[1],
        sensor=location[1].strip() if location else "",
        code=f"{number}:{component}",
        vertical=direction.vertical,
        azimuth_deg=direction.azimuth_deg,
        start=_time(text, "(?:start|trigger) time") or 0.0,
        interval_s=float(interval_s),
        count=data.count,
        samples=data.values() if with_samples else None,
        quantity="acceleration",
        cm_per_unit=parse_unit(unit).cm_per_unit,
        roll_off_hz=processed_roll_off_hz(high_cut_hz),
        latitude=latitude,
        longitude=longitude,
        event=_event(text),
    )


def _acceleration_line(lines: list[str], first_line: int) -> int:
    """The index of the line that announces the channel's acceleration."""
    for index in range(first_line, len(lines)):
        if "points of accel data" in lines[index].lower():
            return index
    raise ValueError("it has no acceleration")


def _event(text: str) -> Event:
    latitude, longitude = _position(text, "HYPOCENTER")
    return Event(
        origin=_time(text, "origin"),
        latitude=latitude,
        longitude=longitude,
        depth_km=optional_number(r"H\s*=\s*(\d[\d.]*)\s*km", text),
        magnitude=optional_number(r"\bM[WL]\s*[=:]\s*(\d\.\d+)", text),
    )


def _time(text: str, label: str) -> float | None:
    """The time that follows a label and a colon."""
    found = re.search(rf"{label}[^:\n]*:\s*{TIME}", text, re.IGNORECASE)
    return matched_time(found) if found else None


def _position(text: str, label: str) -> tuple[float | None, float | None]:
    """The latitude and longitude that follow a label on its line, as in "37.9N, 122.0W"."""
    found = re.search(rf"{label}[^\n]*?([\d.]+)\s*([NS]),?\s+([\d.]+)\s*([EW])", text.upper())
    if not found:
        return None, None
    sign = {"N": 1, "S": -1, "E": 1, "W": -1}
    return float(found[1]) * sign[found[2]], float(found[3]) * sign[found[4]]
