"""The SMC format of the US Geological Survey: text, integers, real numbers, comments and data."""

from __future__ import annotations

import re

from ....spectra.record import Quantity
from ..traces import Event, Trace, in_km, seconds_since_1970
from .parsing import UNKNOWN_FILTER_HZ, fixed_width_values, parse_direction, raw_roll_off_hz

UNCORRECTED = "1"
QUANTITY_OF_KIND: dict[str, Quantity] = {
    UNCORRECTED: "acceleration",
    "3": "velocity",
    "4": "displacement",
}
"""By the file's first character. Any other kind is corrected acceleration."""
UNKNOWN_INTEGER = -32768
LARGEST_KNOWN_REAL = 1e38
"""An unknown real number is written as 1.7e38."""

# Lines, and positions in the two headers of numbers. All are counted from 0.
STATION_CODE_LINE, EVENT_LINE, STATION_LINE = 2, 3, 5
INTEGER_LINES, REAL_LINES = slice(11, 17), slice(17, 27)

YEAR, DAY_OF_YEAR, HOUR, MINUTE, SECOND = 1, 2, 3, 4, 5
INCLINATION_DEG, AZIMUTH_DEG = 12, 13
COMMENT_COUNT, SAMPLE_COUNT = 15, 16
STATION_NUMBER = 29

SAMPLING_RATE_HZ = 1
EVENT_LATITUDE, EVENT_LONGITUDE, EVENT_DEPTH_KM = 2, 3, 4
MW, MS, ML = 5, 6, 7
STATION_LATITUDE, STATION_LONGITUDE, STATION_ELEVATION_M = 10, 11, 12
DISTANCE_KM = 16
SENSOR_FREQUENCY_HZ = 21


def recognises(first_lines: list[str]) -> bool:
    kinds = r"\d (UNCORRECTED ACCEL|CORRECTED ACCEL|VELOCITY|DISPLACEMENT)"
    return bool(re.match(kinds, first_lines[0]))


def read(lines: list[str], file_stem: str, with_samples: bool) -> list[Trace]:
    integers = [
        None if value == UNKNOWN_INTEGER else int(value)
        for value in fixed_width_values(lines[INTEGER_LINES], width=10, count=48)
    ]
    reals = [
        None if abs(value) > LARGEST_KNOWN_REAL else float(value)
        for value in fixed_width_values(lines[REAL_LINES], width=15, count=50)
    ]
    rate_hz, count = reals[SAMPLING_RATE_HZ], integers[SAMPLE_COUNT]
    if rate_hz is None or count is None:
        raise ValueError("it is not evenly sampled")
    kind = lines[0][0]
    quantity = QUANTITY_OF_KIND.get(kind, "acceleration")
    vertical = _is_vertical(integers[INCLINATION_DEG], lines[STATION_LINE])
    site = re.sub(r"station\s*=|component\s*=.*", "", lines[STATION_LINE], flags=re.IGNORECASE)
    site = site.strip()
    trace = Trace(
        # In some files the station's code ends in the component's letter, so the number is safer.
        station=str(integers[STATION_NUMBER] or lines[STATION_CODE_LINE].strip(" *") or site),
        sensor=site.lower(),  # words, and no code
        code="up" if vertical else str(integers[AZIMUTH_DEG]),
        vertical=vertical,
        azimuth_deg=None if vertical else integers[AZIMUTH_DEG],
        start=_start(integers),
        interval_s=1 / rate_hz,
        count=count,
        quantity=quantity,
        cm_per_unit=1.0,
        roll_off_hz=_roll_off_hz(kind, reals[SENSOR_FREQUENCY_HZ]),
        volume=1 if kind == UNCORRECTED else 2,
        latitude=reals[STATION_LATITUDE],
        longitude=reals[STATION_LONGITUDE],
        elevation_km=in_km(reals[STATION_ELEVATION_M]),
        event=Event(
            name=" ".join(lines[EVENT_LINE].split()),
            latitude=reals[EVENT_LATITUDE],
            longitude=reals[EVENT_LONGITUDE],
            depth_km=reals[EVENT_DEPTH_KM],
            magnitude=reals[MW] or reals[ML] or reals[MS],
        ),
        distance_km=reals[DISTANCE_KM],
    )
    if with_samples:
        data_start = REAL_LINES.stop + (integers[COMMENT_COUNT] or 0)
        trace.samples = fixed_width_values(lines[data_start:], width=10, count=count)
    return [trace]


def _is_vertical(inclination_deg: int | None, station_line: str) -> bool:
    if inclination_deg is not None:
        return inclination_deg in (0, 180)
    component = re.search(r"component\s*=\s*(\S+)", station_line, re.IGNORECASE)
    return component is not None and parse_direction(component[1]).vertical


def _start(integers: list[int | None]) -> float:
    year, day_of_year = integers[YEAR], integers[DAY_OF_YEAR]
    if not year or not day_of_year:
        return 0.0
    hour, minute, second = (integers[position] or 0 for position in (HOUR, MINUTE, SECOND))
    return seconds_since_1970(year, day_of_year, hour, minute, second)


def _roll_off_hz(kind: str, sensor_hz: float | None) -> float | None:
    if kind == UNCORRECTED:
        return raw_roll_off_hz(sensor_hz)
    # The correction of an analogue sensor raises the noise above the sensor's own frequency.
    return min(sensor_hz or UNKNOWN_FILTER_HZ, UNKNOWN_FILTER_HZ)
