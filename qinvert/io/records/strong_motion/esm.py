"""ASCII files of the Engineering Strong-Motion database: "KEY: value" lines, then the values."""

from __future__ import annotations

import re
from datetime import UTC, datetime
from itertools import takewhile

from ..traces import Event, Trace, parse_channel_code
from .parsing import butterworth_roll_off_hz, first_values, parse_unit

USUAL_FILTER_ORDER = 2
"""That of the database's own processing."""


def recognises(first_lines: list[str]) -> bool:
    return first_lines[0].startswith("EVENT_NAME:")


def read(lines: list[str], file_stem: str, with_samples: bool) -> list[Trace]:
    header_lines = list(takewhile(lambda line: ":" in line, lines))
    header = {}
    for line in header_lines:
        key, _, text = line.partition(":")
        header[key.strip()] = text.strip()

    start = _time(header.get("DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS", ""))
    precision = header.get("DATE_TIME_FIRST_SAMPLE_PRECISION", "")
    event = _event(header, well_timed=start is not None and "second" in precision)
    component = parse_channel_code(header["STREAM"])
    unit = parse_unit(header["UNITS"])
    trace = Trace(
        network=header.get("NETWORK", ""),
        station=header["STATION_CODE"],
        location=header.get("LOCATION", ""),
        sensor=component.sensor,
        code=header["STREAM"],
        vertical=component.vertical,
        azimuth_deg=component.azimuth_deg,
        start=start or event.origin or 0.0,
        interval_s=float(header["SAMPLING_INTERVAL_S"]),
        count=int(header["NDATA"]),
        quantity=unit.quantity,
        cm_per_unit=unit.cm_per_unit,
        roll_off_hz=butterworth_roll_off_hz(
            _number(header, "HIGH_CUT_FREQUENCY_HZ"),
            order=_number(header, "FILTER_ORDER") or USUAL_FILTER_ORDER,
        ),
        latitude=_number(header, "STATION_LATITUDE_DEGREE"),
        longitude=_number(header, "STATION_LONGITUDE_DEGREE"),
        elevation_km=_number(header, "STATION_ELEVATION_M", scale=1e-3),
        depth_km=_number(header, "SENSOR_DEPTH_M", scale=1e-3),
        event=event,
        distance_km=_number(header, "EPICENTRAL_DISTANCE_KM"),
    )
    if with_samples:
        trace.samples = first_values(" ".join(lines[len(header_lines) :]).split(), trace.count)
    return [trace]


def _event(header: dict[str, str], well_timed: bool) -> Event:
    """The origin time can place a window only if the record's own clock is good to a second."""
    return Event(
        name=header.get("EVENT_ID", ""),
        origin=_time(f"{header.get('EVENT_DATE_YYYYMMDD')}_{header.get('EVENT_TIME_HHMMSS')}"),
        origin_is_rough=not well_timed,
        latitude=_number(header, "EVENT_LATITUDE_DEGREE"),
        longitude=_number(header, "EVENT_LONGITUDE_DEGREE"),
        depth_km=_number(header, "EVENT_DEPTH_KM"),
        magnitude=_number(header, "MAGNITUDE_W") or _number(header, "MAGNITUDE_L"),
    )


def _number(header: dict[str, str], key: str, scale: float = 1.0) -> float | None:
    if not re.fullmatch(r"-?[\d.]+", header.get(key, "")):
        return None
    return float(header[key]) * scale


def _time(text: str) -> float | None:
    """Seconds since 1970, from a time like 20190728_160908.25."""
    found = re.fullmatch(r"(\d{8}_\d{6})(\.\d*)?", text)
    if not found:
        return None
    whole_seconds = datetime.strptime(found[1], "%Y%m%d_%H%M%S").replace(tzinfo=UTC).timestamp()
    return whole_seconds + float(f"0{found[2] or ''}")
