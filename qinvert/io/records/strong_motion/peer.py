"""PEER's AT2, VT2 and DT2 files: four lines of header, then one component's values."""

from __future__ import annotations

import re

from ..traces import Event, Trace
from .parsing import (
    first_values,
    optional_number,
    parse_direction,
    parse_unit,
    processed_roll_off_hz,
    required,
)

NUMBER = r"([\d.]+(?:E[+-]?\d+)?)"


def recognises(first_lines: list[str]) -> bool:
    return "NPTS" in first_lines[3] and "DT" in first_lines[3]


def read(lines: list[str], file_stem: str, with_samples: bool) -> list[Trace]:
    _, title_line, unit_line, sampling_line, *value_lines = lines
    count, interval_s = _sampling(sampling_line)
    unit = parse_unit(required(r"UNITS OF\s+([A-Z/0-9^*]+)", unit_line, "a unit")[1])
    event, station, component = _split_title(title_line)
    direction = parse_direction(component)
    trace = Trace(
        station=station or file_stem,
        sensor=_sensor(component),
        code=component or file_stem,
        vertical=direction.vertical,
        azimuth_deg=direction.azimuth_deg,
        start=0.0,  # the format has no clock
        interval_s=interval_s,
        count=count,
        quantity=unit.quantity,
        cm_per_unit=unit.cm_per_unit,
        # Only the older style gives the filters.
        roll_off_hz=processed_roll_off_hz(optional_number(r"LP\s*=\s*([\d.]+)", unit_line)),
        event=Event(name=event),
    )
    if with_samples:
        # A negative value may touch the value before it.
        words = re.sub(r"(?<=\d)-", " -", " ".join(value_lines)).split()
        trace.samples = first_values(words, count)
    return [trace]


def _sensor(component: str) -> str:
    """Newer files name a component as in SEED, like HNE or BH110. A station may have both."""
    found = re.fullmatch(r"([BEHS][HLN])[ENZ123]\W?(\d\d)?", component.upper())
    return f"channels {found[1]}{found[2] or ''}" if found else ""


def _sampling(line: str) -> tuple[int, float]:
    """The count and interval, from "NPTS= 10, DT= .01 SEC" or the older "10 0.01 NPTS, DT"."""
    found = re.search(rf"NPTS\s*=\s*(\d+)[\s,]*DT\s*=\s*{NUMBER}", line, re.IGNORECASE)
    found = found or required(rf"^\s*(\d+)[\s,]+{NUMBER}", line, "NPTS and DT")
    return int(found[1]), float(found[2])


def _split_title(line: str) -> tuple[str, str, str]:
    """The event, station and component, from "Loma Prieta, 10/18/1989, Gilroy, 67 (remark)"."""
    without_remark = re.sub(r"\(.*?\)\s*$", "", line).strip()
    title, _, component = without_remark.rpartition(",")
    parts = [part.strip() for part in title.split(",")]
    # Names hold commas too, so the date marks where the event ends and the station starts.
    dates = (index for index, part in enumerate(parts) if re.search(r"\d+/\d+/\d+", part))
    station_start = next(dates, 0) + 1
    return " ".join(parts[:station_start]), ", ".join(parts[station_start:]), component.strip()
