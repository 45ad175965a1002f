"""Strong-motion text formats that ObsPy does not read: PEER, ESM, COSMOS, CSMIP and SMC."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ..._base import Floats
from .traces import Event, Trace, butterworth_limit, by_code, epoch

GRAVITY_CM_S2 = 980.665
UNKNOWN_FILTER_HZ = 25.0
"""Processed records are low-passed. Where the file does not say at what, trust it this far."""
Reader = Callable[[list[str], str, bool], list[Trace]]


def sniff(head: list[str]) -> Reader | None:
    """The reader for a file that starts with these lines."""
    lines = [line.upper() for line in head] + [""] * 4
    if "NPTS" in lines[3] and "DT" in lines[3]:
        return _peer
    if lines[0].startswith("EVENT_NAME:"):
        return _esm
    if re.search(r"FORMAT V\s*0?1\.", lines[0]):
        return _cosmos
    if lines[0].startswith("CORRECTED ACCELEROGRAM"):
        return _csmip
    if re.match(r"\d (UNCORRECTED ACCEL|CORRECTED ACCEL|VELOCITY|DISPLACEMENT)", lines[0]):
        return _smc
    return None


def _search(pattern: str, text: str, what: str) -> re.Match[str]:
    if not (found := re.search(pattern, text, re.I)):
        raise ValueError(f"its header does not give {what}")
    return found


def _maybe(pattern: str, text: str) -> float | None:
    found = re.search(pattern, text, re.I)
    return float(found[1]) if found else None


def _counted(words: list[str], count: int) -> Floats:
    if len(words) < count:
        raise ValueError(f"it holds {len(words)} of its {count} values")
    return np.array(words[:count], dtype=float)


def _fixed(lines: list[str], width: int, count: int) -> Floats:
    """Values in fields of one width, which may touch."""
    text = (line.rstrip().replace("D", "E") for line in lines)
    return _counted(
        [line[i : i + width] for line in text for i in range(0, len(line), width)], count
    )


def _unit(text: str) -> tuple[str, float]:
    """The quantity, and centimetres per unit."""
    unit = (
        re.sub(r"[\s^*.]", "", text.lower())
        .replace("sec", "s")
        .replace("²", "2")
        .replace("/s/s", "/s2")
    )
    if unit in ("g", "gal"):
        return "acceleration", GRAVITY_CM_S2 if unit == "g" else 1.0
    if not (found := re.fullmatch(r"(mm|cm|m|in)(/s2|/s|)", unit)):
        raise ValueError(f"its unit, {text.strip()!r}, is not known")
    quantity = {"/s2": "acceleration", "/s": "velocity", "": "displacement"}[found[2]]
    return quantity, {"mm": 0.1, "cm": 1.0, "m": 100.0, "in": 2.54}[found[1]]


def _direction(text: str) -> tuple[bool, float | None]:
    """Whether a component named in words or degrees is vertical, and its azimuth."""
    word = text.strip().upper()
    if re.match(r"UP|DOWN|DWN|DN|UD|VER|VRT|V$|.{0,2}Z$", word):
        return True, None
    return False, float(word) if word.isdigit() else by_code(word)[2] if len(word) <= 3 else None


def _peer(lines: list[str], name: str, with_samples: bool) -> list[Trace]:
    number = r"([\d.]+(?:E[+-]?\d+)?)"
    size = re.search(rf"NPTS\s*=\s*(\d+)[\s,]*DT\s*=\s*{number}", lines[3], re.I)
    size = size or _search(rf"^\s*(\d+)[\s,]+{number}", lines[3], "NPTS and DT")  # the older style
    quantity, scale = _unit(_search(r"UNITS OF\s+([A-Z/0-9^*]+)", lines[2], "a unit")[1])
    title, _, component = re.sub(r"\(.*?\)\s*$", "", lines[1]).strip().rpartition(",")
    parts = [part.strip() for part in title.split(",")]
    dated = next((i for i, part in enumerate(parts) if re.search(r"\d+/\d+/\d+", part)), 0)
    vertical, azimuth = _direction(component)
    words = re.sub(r"(?<=\d)-", " -", " ".join(lines[4:])).split() if with_samples else []
    # The older style gives the filters, and sometimes the station in its own place.
    limit = butterworth_limit(_maybe(r"LP\s*=\s*([\d.]+)", lines[2])) or UNKNOWN_FILTER_HZ
    trace = Trace(
        ", ".join(parts[dated + 1 :]) or name,
        component.strip() or name,
        0.0,
        float(size[2]),
        int(size[1]),
        vertical,
        _counted(words, int(size[1])) if with_samples else None,
        sensor=quantity,
        azimuth_deg=azimuth,
        quantity=quantity,
        cm_per_unit=scale,
        event=Event(" ".join(parts[: dated + 1])),
        roll_off_hz=limit,
    )
    return [trace]


def _esm(lines: list[str], name: str, with_samples: bool) -> list[Trace]:
    size = next((i for i, line in enumerate(lines) if ":" not in line), len(lines))
    head = {
        key.strip(): text.strip() for key, _, text in (line.partition(":") for line in lines[:size])
    }

    def value(key: str, scale: float = 1.0) -> float | None:
        return float(head[key]) * scale if re.fullmatch(r"-?[\d.]+", head.get(key, "")) else None

    def time(text: str) -> float | None:
        if not (found := re.fullmatch(r"(\d{8}_\d{6})(\.\d*)?", text)):
            return None
        return datetime.strptime(found[1], "%Y%m%d_%H%M%S").replace(tzinfo=UTC).timestamp() + float(
            f"0{found[2] or ''}"
        )

    if "SPECTRUM" in head.get("DATA_TYPE", ""):
        raise ValueError("it holds a response spectrum, not a record")
    start = time(head.get("DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS", ""))
    origin = time(f"{head.get('EVENT_DATE_YYYYMMDD')}_{head.get('EVENT_TIME_HHMMSS')}")
    timed = start is not None and "second" in head.get("DATE_TIME_FIRST_SAMPLE_PRECISION", "")
    sensor, vertical, azimuth = by_code(head["STREAM"])
    (quantity, scale), count = _unit(head["UNITS"]), int(head["NDATA"])
    event = Event(
        head.get("EVENT_ID", ""),
        origin,
        value("EVENT_LATITUDE_DEGREE"),
        value("EVENT_LONGITUDE_DEGREE"),
        value("EVENT_DEPTH_KM"),
        value("MAGNITUDE_W") or value("MAGNITUDE_L"),
        rough=not timed,
    )
    trace = Trace(
        head["STATION_CODE"],
        head["STREAM"],
        start or origin or 0.0,
        float(head["SAMPLING_INTERVAL_S"]),
        count,
        vertical,
        _counted(" ".join(lines[size:]).split(), count) if with_samples else None,
        head.get("NETWORK", ""),
        head.get("LOCATION", ""),
        sensor + quantity,
        azimuth,
        quantity,
        scale,
        event,
        value("STATION_LATITUDE_DEGREE"),
        value("STATION_LONGITUDE_DEGREE"),
        value("STATION_ELEVATION_M", 1e-3),
        value("SENSOR_DEPTH_M", 1e-3),
        distance_km=value("EPICENTRAL_DISTANCE_KM"),
        roll_off_hz=butterworth_limit(value("HIGH_CUT_FREQUENCY_HZ"), value("FILTER_ORDER") or 2),
    )
    return [trace]


def _block(lines: list[str], at: int, with_samples: bool = True) -> tuple[Any, int, int]:
    """The values that line `at` announces, their stated count, and the next line."""
    count = int(_search(r"^\s*(\d+)", lines[at], "a count of values")[1])
    form = _search(r"\(\s*(\d*)[IFEG](\d+)[.\d]*\)\s*$", lines[at], "a Fortran format")
    end = at + 1 - (-count // int(form[1] or 1))
    if end > len(lines):
        raise ValueError(f"it ends before its {count} values")
    return _fixed(lines[at + 1 : end], int(form[2]), count) if with_samples else None, count, end


def _cosmos(lines: list[str], name: str, with_samples: bool) -> list[Trace]:
    traces = []
    for first in (
        i for i, line in enumerate(lines) if re.search(r"\(Format v\s*0?1\.", line, re.I)
    ):
        at = first + int(_search(r"with\s+(\d+)\s+text", lines[first], "its length")[1])
        text = "\n".join(lines[first:at])
        whole, _, at = _block(lines, at)
        real, _, at = _block(lines, at)
        whole, real = (
            [None if v == -999 else float(v) for v in values] for values in (whole, real)
        )
        at += 1 + int(_search(r"^\s*(\d+)", lines[at], "a count of comments")[1])
        samples, count, _ = _block(lines, at, with_samples)
        unit = _search(r"units\s*=\s*([^(,]+)", lines[at], "a unit")[1]
        quantity, scale = ("acceleration", None) if "count" in unit.lower() else _unit(unit)
        if real[61] is None:
            raise ValueError("its header does not give the sample interval")
        clock = _search(
            r"start time:\s*(\S+\s*\d+),?\s+(\d+):\s*(\d+):\s*([\d.]+)", text, "a start time"
        )
        origin = re.search(r"Origin:\s*(\S+\s*\d+),?\s+(\d+):\s*(\d+):\s*([\d.]+)\s*UTC", text)
        code = _search(r"Code:\s*(\w*)-+\s*(\S+)", text, "a station code")
        channel = _search(r"Sta\s*Chan?:?\s*(\d+):\s*(\w+)", text, "a channel")
        vertical, azimuth = _direction(channel[2])
        depth = _maybe(r"Location:.*?([\d.]+)\s*m\b.*(?:deep|depth|downhole)", text)
        place = re.search(r"Location:(.*)", text)
        traces.append(
            Trace(
                code[2],
                f"{channel[1]}:{channel[2]}",
                _clock(clock),
                real[61] / 1000,
                count,
                vertical,
                samples,
                code[1],
                sensor=quantity + (place[1].strip() if place else ""),
                azimuth_deg=azimuth,
                quantity=quantity,
                cm_per_unit=scale,
                event=Event(
                    "",
                    origin and _clock(origin),
                    real[9],
                    real[10],
                    real[11],
                    next((m for m in real[12:16] if m is not None), None),
                ),
                latitude=real[0],
                longitude=real[1],
                elevation_km=real[2] and real[2] / 1000,
                depth_km=depth and depth / 1000,
                roll_off_hz=_processed_limit(
                    real[56], real[39], "uncorrected" in text.lower()[:30] or scale is None
                ),
            )
        )
    return traces


def _processed_limit(high_cut_hz: float | None, sensor_hz: float | None, raw: bool) -> float | None:
    """A raw record is flat to half its sensor's frequency, a corrected one to its filter."""
    if raw:
        return sensor_hz / 2 if sensor_hz else None
    return butterworth_limit(high_cut_hz) or UNKNOWN_FILTER_HZ


def _clock(found: re.Match[str]) -> float:
    a, b, c = (int(part) for part in re.findall(r"\d+", found[1]))
    year, month, day = (a, b, c) if a > 31 else (c, a, b)
    year += 0 if year > 99 else 1900 if year > 30 else 2000
    midnight = datetime(year, month, day, tzinfo=UTC).timestamp()
    return midnight + int(found[2]) * 3600 + int(found[3]) * 60 + float(found[4])


def _position(text: str, label: str) -> tuple[float | None, float | None]:
    found = re.search(label + r"[^\n]*?([\d.]+)\s*([NS]),?\s+([\d.]+)\s*([EW])", text)
    if not found:
        return None, None
    return float(found[1]) * (-1) ** (found[2] == "S"), float(found[3]) * (-1) ** (found[4] == "W")


def _csmip(lines: list[str], name: str, with_samples: bool) -> list[Trace]:
    traces = []
    time = r"(\d+/\s*\d+/\s*\d+),\s*(\d+):\s*(\d+):\s*([\d.]+)\s*(?:UTC|GMT)"
    for first in (
        i for i, line in enumerate(lines) if line.upper().startswith("CORRECTED ACCELEROGRAM")
    ):
        text = "\n".join(lines[first : first + 25])
        at = next(
            (
                i
                for i in range(first, len(lines))
                if re.search("points of accel data", lines[i], re.I)
            ),
            None,
        )
        if at is None:
            raise ValueError("it has no acceleration")
        spacing = _search(
            r"spaced at\s+([\d.]+)\s*sec\W+(?:in |units:\s*)([a-z/0-9]+)", lines[at], "its sampling"
        )
        if not re.search(r"\(\d+f", lines[at], re.I):  # older files leave the format unsaid
            lines[at] += " (8f10.3)"
        samples, count, _ = _block(lines, at, with_samples)
        channel = _search(r"Chan\s*(\d+):\s*(\w+)", text, "a channel")
        vertical, azimuth = _direction(channel[2])
        start, origin = (
            re.search(label + r"[^:\n]*:\s*" + time, text, re.I)
            for label in ("(?:start|trigger) time", "origin")
        )
        place = re.search(r"Location:(.*)", text, re.I)
        event = Event(
            "",
            origin and _clock(origin),
            *_position(text.upper(), "HYPOCENTER"),
            _maybe(r"H\s*=\s*(\d[\d.]*)\s*km", text),
            _maybe(r"\bM[WL]\s*[=:]\s*(\d\.\d+)", text),
        )
        latitude, longitude = _position(text.upper(), r"STATION NO")
        traces.append(
            Trace(
                _search(r"Station No\.\s*(\w+)", text, "a station")[1],
                f"{channel[1]}:{channel[2]}",
                _clock(start) if start else 0.0,
                float(spacing[1]),
                count,
                vertical,
                samples,
                "CE",
                sensor=place[1].strip() if place else "",
                azimuth_deg=azimuth,
                quantity="acceleration",
                cm_per_unit=_unit(spacing[2])[1],
                event=event,
                latitude=latitude,
                longitude=longitude,
                roll_off_hz=_processed_limit(
                    _maybe(r"filtered.*and\s+([\d.]+)[-.\d\s]*(?:cyc|Hz)", text), None, False
                ),
            )
        )
    return traces


def _smc(lines: list[str], name: str, with_samples: bool) -> list[Trace]:
    whole: list[Any] = [None if v == -32768 else int(v) for v in _fixed(lines[11:17], 10, 48)]
    real: list[Any] = [None if abs(v) > 1e38 else float(v) for v in _fixed(lines[17:27], 15, 50)]
    if real[1] is None or whole[16] is None:
        raise ValueError("it is not evenly sampled")
    kind = int(lines[0][0])
    quantity = {3: "velocity", 4: "displacement"}.get(kind, "acceleration")
    words = re.search(r"component\s*=\s*(\S+)", lines[5], re.I)
    vertical = (
        whole[12] in (0, 180) if whole[12] is not None else _direction(words[1] if words else "")[0]
    )
    start = (
        epoch(whole[1], whole[2], *(v or 0 for v in whole[3:6])) if whole[1] and whole[2] else 0.0
    )
    site = re.sub(r"station\s*=|component\s*=.*", "", lines[5], flags=re.I).strip()
    # In some files the code in line 3 ends in the component's letter, so the number is safer.
    trace = Trace(
        str(whole[29] or lines[2].strip(" *") or site),
        "up" if vertical else str(whole[13]),
        start,
        1 / real[1],
        whole[16],
        vertical,
        _fixed(lines[27 + (whole[15] or 0) :], 10, whole[16]) if with_samples else None,
        sensor=quantity + site,
        azimuth_deg=None if vertical else whole[13],
        quantity=quantity,
        cm_per_unit=1.0,
        event=Event(
            " ".join(lines[3].split()),
            None,
            real[2],
            real[3],
            real[4],
            real[5] or real[7] or real[6],
        ),
        latitude=real[10],
        longitude=real[11],
        elevation_km=real[12] and real[12] / 1000,
        distance_km=real[16],
        # An analogue sensor's correction raises the noise above its own frequency.
        roll_off_hz=_processed_limit(None, real[21], True)
        if kind == 1
        else min(real[21] or 99, UNKNOWN_FILTER_HZ),
    )
    return [trace]
