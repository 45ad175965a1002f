"""SAC files, and the SAC headers of ObsPy's traces.

A binary file is read directly. ObsPy takes ten times as long, and 0.3 s to load in a worker.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...spectra.record import Quantity
from .traces import Event, Trace, parse_channel_code, seconds_since_1970

HEADER_BYTES = 632
TEXT_START = 440
"""The header has 70 floats and 40 integers, of four bytes each, and then its texts."""
VERSION_BYTES = slice(304, 308)
BYTE_ORDERS = {struct.pack(f"{order}i", version): order for order in "<>" for version in (6, 7)}
"""The header's version is 6 or 7, so its bytes show the byte order of the file."""
UNSET = -12345
TIME_SERIES = 1
FILE_TYPES = (TIME_SERIES, 2, 3, 4, 51)
"""The values of ``iftype``: a time series, two kinds of spectrum, x–y data and x–y–z data."""
NUMBERS = {
    "delta": 0, "b": 5, "o": 7, "a": 8, **{f"t{digit}": 10 + digit for digit in range(10)},
    "stla": 31, "stlo": 32, "stel": 33, "stdp": 34, "evla": 35, "evlo": 36, "evdp": 38, "mag": 39,
    "dist": 50, "baz": 52, "cmpaz": 57, "cmpinc": 58,
    "nzyear": 70, "nzjday": 71, "nzhour": 72, "nzmin": 73, "nzsec": 74, "nzmsec": 75,
    "npts": 79, "iftype": 85, "idep": 86, "leven": 105,
}  # fmt: skip
"""Positions among the header's 110 numbers."""
TEXTS = {
    "kstnm": 0, "kevnm": 1, "khole": 3, "ka": 5, **{f"kt{digit}": 6 + digit for digit in range(10)},
    "kcmpnm": 20, "knetwk": 21, "kinst": 23,
}  # fmt: skip
"""Positions among the fields of eight characters that follow. ``kevnm`` takes two."""

SacHeader = Mapping[str, Any]
"""Numbers and texts by their names in SAC, without those that are unset."""

QUANTITY_OF_IDEP: dict[int, Quantity] = {6: "displacement", 7: "velocity", 8: "acceleration"}
PICK_FIELDS = ("a", *(f"t{digit}" for digit in range(10)))
UNLABELLED_PICKS = {"a": "P", "t0": "S"}
"""The phases that these fields hold by custom."""
PICK_LABEL = re.compile(r"[IEie]?([PS])(?![mMcCK])|([ps])[gnb]?$")
"""Labels such as IPU0, Sg or p, but no reflection or core phase such as PmP, ScS or PKP."""


def read_sac(content: bytes, with_samples: bool) -> Trace | None:
    """The file's one trace, or None if the content is not SAC."""
    is_miniseed = content[:6].isdigit()  # it starts with a sequence number
    byte_order = BYTE_ORDERS.get(content[VERSION_BYTES])
    if is_miniseed or len(content) < HEADER_BYTES or byte_order is None:
        return None
    header = _read_header(content, byte_order)
    file_type, evenly_sampled = header.get("iftype", TIME_SERIES), header.get("leven", 1)
    if file_type not in FILE_TYPES or evenly_sampled not in (0, 1):
        return None  # another format's samples may hold a 6 where SAC has its version
    if file_type != TIME_SERIES or not evenly_sampled:
        raise ValueError("it is not an evenly sampled time series")
    count, held = header.get("npts", 0), (len(content) - HEADER_BYTES) // 4
    if not 0 < count <= held:
        raise ValueError(f"it holds {held} of its {count} samples")
    trace = trace_from_sac(header)
    if with_samples:
        trace.samples = np.frombuffer(content, f"{byte_order}f4", count, HEADER_BYTES)
    return trace


def _read_header(content: bytes, byte_order: str) -> dict[str, Any]:
    """The numbers and texts that are set, by their names in SAC."""
    numbers = struct.unpack_from(f"{byte_order}70f40i", content)
    header = {name: numbers[place] for name, place in NUMBERS.items() if numbers[place] != UNSET}
    texts = content[TEXT_START:HEADER_BYTES].decode("latin-1").replace(str(UNSET), " " * 6)
    for name, place in TEXTS.items():
        width = 16 if name == "kevnm" else 8
        text = texts[8 * place : 8 * place + width].split("\x00")[0].strip()
        if text:
            header[name] = text
    return header


def trace_from_sac(header: SacHeader) -> Trace:
    """A trace without samples."""
    code = header.get("kcmpnm", "")
    component = parse_channel_code(code)
    begin_s = header.get("b", 0.0)
    reference = reference_time(header, start=begin_s)
    trace = Trace(
        network=header.get("knetwk", ""),
        station=header.get("kstnm", ""),
        location=header.get("khole", ""),
        sensor=component.sensor,
        code=code,
        vertical=component.vertical,
        azimuth_deg=component.azimuth_deg,
        start=reference + begin_s,
        interval_s=_as_written(header["delta"]),
        count=header["npts"],
    )
    add_sac_header(trace, header, reference)
    return trace


def reference_time(header: SacHeader, start: float) -> float:
    """The time from which the header's other times count. `start` is that of the first sample."""
    if not 1000 < header.get("nzyear", 0) < 3000:  # the header has no date
        return start - float(header.get("b", 0.0))
    year, day, hour, minute, second, millisecond = (
        int(header.get(name, 0))
        for name in ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec")
    )
    return seconds_since_1970(year, day, hour, minute, second + millisecond / 1000)


def add_sac_header(trace: Trace, header: SacHeader, reference: float) -> None:
    """Give a trace the header's orientation, quantity, earthquake, position and picks."""
    _add_orientation(trace, header)
    trace.quantity = QUANTITY_OF_IDEP.get(header.get("idep", 0))
    trace.event = _event(header, reference, trace.code)
    trace.evdp = trace.event.depth_km
    trace.instrument = header.get("kinst", "").strip()
    trace.latitude = _number(header, "stla")
    trace.longitude = _number(header, "stlo")
    trace.elevation_km = _number(header, "stel", scale=1e-3)
    trace.depth_km = _number(header, "stdp", scale=1e-3)
    trace.distance_km = _number(header, "dist")
    trace.back_azimuth_deg = _number(header, "baz")
    _add_picks(trace, header, reference)


def _as_written(value: float) -> float:
    """Single precision holds about seven digits. Rounding to them restores a value like 0.01."""
    return float(f"{value:.7g}")


def _number(header: SacHeader, name: str, scale: float = 1.0) -> float | None:
    """A field's value, or None if it is unset, NaN or absurdly large."""
    value = header.get(name)
    if value is None or not abs(value) < 1e30:
        return None
    return _as_written(value) * scale


def _add_orientation(trace: Trace, header: SacHeader) -> None:
    from_vertical_deg = _number(header, "cmpinc")
    if from_vertical_deg is not None:
        trace.dip_deg = from_vertical_deg - 90
    if "cmpaz" in header:
        trace.azimuth_deg = _number(header, "cmpaz")
    if not trace.code:
        trace.vertical = from_vertical_deg in (0, 180)
        trace.code = "Z" if trace.vertical else f"{trace.azimuth_deg or 0:g}"


def _event(header: SacHeader, reference: float, channel_code: str) -> Event:
    name = header.get("kevnm", "").strip()
    if len(channel_code) > 2:  # some programs end the event's name with the channel's code
        name = name.removesuffix(channel_code)
    origin_s = _number(header, "o")
    return Event(
        name=name,
        origin=None if origin_s is None else reference + origin_s,
        latitude=_number(header, "evla"),
        longitude=_number(header, "evlo"),
        depth_km=_number(header, "evdp"),
        magnitude=_number(header, "mag"),
    )


def _add_picks(trace: Trace, header: SacHeader, reference: float) -> None:
    """The first P pick, and the first S pick after it."""
    picks: dict[str, list[float]] = {"P": [], "S": []}
    for name in PICK_FIELDS:
        time_s = _number(header, name) if name in header else None
        if time_s is None:
            continue
        label = header.get(f"k{name}", "").strip() or UNLABELLED_PICKS.get(name, "")
        phase = PICK_LABEL.match(label)
        if phase:
            picks[(phase[1] or phase[2]).upper()].append(reference + time_s)
    trace.p_pick = min(picks["P"], default=None)
    after_p = [time for time in picks["S"] if trace.p_pick is None or time > trace.p_pick]
    trace.s_pick = min(after_p, default=None)
