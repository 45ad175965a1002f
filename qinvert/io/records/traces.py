"""What a record file says about one channel, and how ObsPy's headers say it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from ..._base import Floats

KNET_ROLL_OFF_HZ = 24.0
"""0.8 × the 30-Hz corner of the K-NET and KiK-net anti-alias filter."""


@dataclass(frozen=True, slots=True)
class Event:
    """``origin`` is in seconds since 1970. It is ``rough`` if known only to the minute."""

    name: str = ""
    origin: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    depth_km: float | None = None
    magnitude: float | None = None
    rough: bool = False


@dataclass(slots=True)
class Trace:
    """One channel. ``samples`` is None if only the header was read.

    ``sensor`` is the same for the components of one instrument at a station. ``labelled`` is
    set if the file itself gave the quantity.
    """

    station: str
    code: str
    start: float
    interval_s: float
    count: int
    vertical: bool
    samples: Floats | None = None
    network: str = ""
    location: str = ""
    sensor: str = ""
    azimuth_deg: float | None = None
    quantity: str | None = None
    cm_per_unit: float | None = None
    event: Event = field(default_factory=Event)
    latitude: float | None = None
    longitude: float | None = None
    elevation_km: float | None = None
    depth_km: float | None = None
    downhole: bool = False
    distance_km: float | None = None
    back_azimuth_deg: float | None = None
    p_pick: float | None = None
    s_pick: float | None = None
    roll_off_hz: float | None = None
    response: Any = None
    labelled: bool = False
    file: str = ""
    index: int = 0
    digest: str = ""

    @property
    def end(self) -> float:
        return self.start + self.count * self.interval_s


def epoch(year: int, day_of_year: int, hour: int, minute: int, second: float) -> float:
    start = datetime(year, 1, 1, tzinfo=UTC).timestamp()
    return start + ((day_of_year - 1) * 24 + hour) * 3600 + minute * 60 + second


def iso(seconds: float) -> str:
    return f"{datetime(1970, 1, 1) + timedelta(seconds=round(seconds)):%Y-%m-%dT%H:%M:%S}"


def butterworth_limit(corner_hz: float | None, order: float = 4) -> float | None:
    """Where a two-pass low-pass filter has taken 5% of the amplitude."""
    return corner_hz * (1 / 0.95 - 1) ** (1 / (2 * order)) if corner_hz and corner_hz > 0 else None


def by_code(code: str) -> tuple[str, bool, float | None]:
    """The instrument, whether the component is vertical, and its azimuth, from a channel code."""
    upper = code.upper()
    if named := re.fullmatch(r"(NS|EW|UD|UP|NORTH|EAST|VERT\w*)(\d?)", upper):
        sensor, letter = named[2], named[1][0]
    else:
        sensor, letter = upper[:-1], upper[-1:]
    return sensor, letter in ("Z", "U", "V", "3"), {"N": 0.0, "E": 90.0}.get(letter)


def from_obspy(trace: Any, with_samples: bool = True) -> Trace:
    stats = trace.stats
    sensor, vertical, azimuth = by_code(stats.channel)
    found = Trace(
        stats.station,
        stats.channel,
        stats.starttime.timestamp,
        stats.delta,
        stats.npts,
        vertical,
        network=stats.network,
        location=stats.location,
        sensor=sensor,
        azimuth_deg=azimuth,
    )
    if with_samples:
        found.samples = np.ma.filled(np.ma.asarray(trace.data, dtype=float), np.nan)
    if "sac" in stats:
        _add_sac(found, stats.sac, _sac_reference(stats.sac, found.start))
    if "knet" in stats:
        head = stats.knet
        found.event = Event(
            "", head.evot.timestamp, head.evla, head.evlo, head.evdp, head.mag, rough=True
        )
        found.latitude, found.longitude, found.elevation_km = head.stla, head.stlo, head.stel / 1000
        found.quantity, found.cm_per_unit = "acceleration", 100 * stats.calib
        found.roll_off_hz, found.downhole = KNET_ROLL_OFF_HZ, sensor == "1"
        if found.downhole:
            found.azimuth_deg = None
    if "coordinates" in stats:
        found.latitude, found.longitude = stats.coordinates.latitude, stats.coordinates.longitude
    if "distance" in stats:  # metres, by ObsPy's convention
        found.distance_km = stats.distance / 1000
    found.response = stats.get("response")
    for step in stats.get("processing", ()):
        if removed := re.search(r"remove_response.*output='(ACC|VEL|DISP)'", step):
            found.quantity = {"ACC": "acceleration", "VEL": "velocity", "DISP": "displacement"}[
                removed[1]
            ]
            found.cm_per_unit, found.response = 100.0, None
        elif re.search(r"differentiate\(|integrate\(", step):
            found.quantity = found.cm_per_unit = found.response = None
    return found


def from_sac(head: Mapping[str, Any], samples: Floats | None) -> Trace:
    """From SAC headers by name, without those that are unset."""
    code, reference = head.get("kcmpnm", ""), _sac_reference(head, head.get("b", 0.0))
    sensor, vertical, azimuth = by_code(code)
    found = Trace(
        head.get("kstnm", ""),
        code,
        reference + head.get("b", 0.0),
        float(f"{head['delta']:.7g}"),
        head["npts"],
        vertical,
        samples,
        head.get("knetwk", ""),
        head.get("khole", ""),
        sensor,
        azimuth,
    )
    _add_sac(found, head, reference)
    return found


def _sac_reference(head: Mapping[str, Any], start: float) -> float:
    if not 1000 < head.get("nzyear", 0) < 3000:
        return start - float(head.get("b", 0.0))
    year, day, hour, minute, second, ms = (
        int(head.get(key, 0)) for key in ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec")
    )
    return epoch(year, day, hour, minute, second + ms / 1000)


def _add_sac(trace: Trace, head: Mapping[str, Any], reference: float) -> None:
    def value(key: str, scale: float = 1.0) -> float | None:
        known = head.get(key)  # single precision holds about seven digits
        return None if known is None or not abs(known) < 1e30 else float(f"{known:.7g}") * scale

    if (inclination := value("cmpinc")) is not None and not trace.vertical:
        # Converters often write the dip here, so a horizontal's own code outranks it.
        trace.vertical = inclination in (0, 180) and trace.code[-1:].upper() not in (
            "N",
            "E",
            "R",
            "T",
            "1",
            "2",
        )
    trace.azimuth_deg = value("cmpaz") if "cmpaz" in head else trace.azimuth_deg
    trace.code = trace.code or ("Z" if trace.vertical else f"{trace.azimuth_deg or 0:g}")
    trace.quantity = {6: "displacement", 7: "velocity", 8: "acceleration"}.get(head.get("idep", 0))
    depth = value("evdp")
    trace.event = Event(
        head.get("kevnm", "").strip().removesuffix(trace.code if len(trace.code) > 2 else ""),
        None if (origin := value("o")) is None else reference + origin,
        value("evla"),
        value("evlo"),
        depth / 1000 if depth is not None and depth > 800 else depth,  # older files hold metres
        value("mag"),
    )
    trace.latitude, trace.longitude = value("stla"), value("stlo")
    trace.elevation_km, trace.depth_km = value("stel", 1e-3), value("stdp", 1e-3)
    trace.distance_km, trace.back_azimuth_deg = value("dist"), value("baz")
    picks: dict[str, list[float]] = {"P": [], "S": []}
    for key in ("a", "t0", "t1", "t2", "t3", "t4", "t5", "t6", "t7", "t8", "t9"):
        if key in head and (time := value(key)) is not None:
            label = head.get(f"k{key}", "").strip() or {"a": "P", "t0": "S"}.get(key, "")
            if phase := re.match(r"[IEie]?([PS])(?![mMcCK])|([ps])[gnb]?$", label):
                picks[(phase[1] or phase[2]).upper()].append(reference + time)
    trace.p_pick = min(picks["P"], default=None)
    trace.s_pick = min(
        (s for s in picks["S"] if trace.p_pick is None or s > trace.p_pick), default=None
    )
