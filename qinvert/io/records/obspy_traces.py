"""Traces from ObsPy: from its readers of files, or from a user's Stream."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable
from functools import cache
from importlib.metadata import EntryPoints, distribution
from typing import TYPE_CHECKING, Any

import numpy as np

from ...spectra.record import Quantity
from .joining import join_pieces
from .sac_headers import add_sac_header, reference_time
from .traces import CM_PER_M, M_PER_KM, Event, Trace, parse_channel_code

if TYPE_CHECKING:
    import obspy

PLUGIN_GROUP = "obspy.plugin.waveform."
UNSAFE_FORMATS = {"PICKLE"}
"""Reading these can run code that the file holds."""
QUANTITY_OF_OUTPUT: dict[str, Quantity] = {
    "ACC": "acceleration",
    "VEL": "velocity",
    "DISP": "displacement",
}
KNET_HEADER_LINES = 17
KNET_ROLL_OFF_HZ = 24.0
"""0.8 × the 30-Hz corner of the anti-alias filter of K-NET and KiK-net."""
KIKNET_DOWNHOLE_SENSOR = "1"
"""KiK-net's channels are NS1, EW1 and UD1 in the borehole, and end in 2 at the surface."""


def traces_of_stream(stream: Iterable[obspy.Trace], with_samples: bool = True) -> list[Trace]:
    """A Stream's channels, each with its pieces joined."""
    return join_pieces(_from_obspy(piece, with_samples) for piece in stream)


def read_with_obspy(path: str, with_samples: bool) -> list[Trace] | None:
    """A file's channels, or None if ObsPy does not know its format."""
    for name in _format_names():
        if _plugin(name, "isFormat")(path):
            stream = _plugin(name, "readFormat")(path, headonly=not with_samples)
            return traces_of_stream(stream, with_samples)
    return None


def is_knet(content: bytes) -> bool:
    return content.startswith(b"Origin Time")


def read_knet(content: bytes, with_samples: bool) -> Trace:
    """K-NET and KiK-net. ObsPy reads the header, and NumPy the counts, which is faster."""
    if b"\n" not in content:
        content = content.replace(b"\r", b"\n")
    *header_lines, body = content.split(b"\n", KNET_HEADER_LINES)
    with_one_sample = io.BytesIO(b"\n".join([*header_lines, b"0\n"]))
    header_trace = _plugin("KNET", "readFormat")(with_one_sample)[0]
    trace = _from_obspy(header_trace, with_samples=False)
    trace.count = round(header_trace.stats.knet.duration / trace.interval_s)
    if with_samples:
        trace.samples = np.array(body.split(), dtype=float)
        if len(trace.samples) < trace.count:
            raise ValueError(f"it holds {len(trace.samples)} of its {trace.count} samples")
    return trace


def _from_obspy(source: obspy.Trace, with_samples: bool) -> Trace:
    stats = source.stats
    component = parse_channel_code(stats.channel)
    trace = Trace(
        network=stats.network,
        station=stats.station,
        location=stats.location,
        sensor=component.sensor,
        code=stats.channel,
        vertical=component.vertical,
        azimuth_deg=component.azimuth_deg,
        start=stats.starttime.timestamp,
        interval_s=stats.delta,
        count=stats.npts,
        response=stats.get("response"),
    )
    if with_samples:  # ObsPy masks the samples of a gap
        trace.samples = np.ma.filled(np.ma.asarray(source.data, dtype=float), np.nan)
    if "sac" in stats:
        add_sac_header(trace, stats.sac, reference_time(stats.sac, trace.start))
    if "knet" in stats:
        _add_knet_header(trace, stats)
    if "coordinates" in stats:
        trace.latitude, trace.longitude = stats.coordinates.latitude, stats.coordinates.longitude
    if "distance" in stats:  # in metres, by ObsPy's convention
        trace.distance_km = stats.distance / M_PER_KM
    _follow_processing(trace, stats.get("processing", ()))
    return trace


def _add_knet_header(trace: Trace, stats: obspy.core.Stats) -> None:
    header = stats.knet
    trace.event = Event(
        origin=header.evot.timestamp,
        origin_is_rough=True,
        latitude=header.evla,
        longitude=header.evlo,
        depth_km=header.evdp,
        magnitude=header.mag,
    )
    trace.latitude, trace.longitude = header.stla, header.stlo
    trace.elevation_km = header.stel / M_PER_KM
    trace.quantity = "acceleration"
    trace.cm_per_unit = CM_PER_M * stats.calib
    trace.roll_off_hz = KNET_ROLL_OFF_HZ
    trace.downhole = trace.sensor == KIKNET_DOWNHOLE_SENSOR
    if trace.downhole:  # a borehole sensor may be turned any way, whatever its channels are called
        trace.azimuth_deg = None


def _follow_processing(trace: Trace, steps: Iterable[str]) -> None:
    """ObsPy logs what was done to a trace. Some steps change what its samples hold."""
    for step in steps:
        removal = re.search(r"remove_response.*output='(ACC|VEL|DISP)'", step)
        if removal:
            trace.quantity = QUANTITY_OF_OUTPUT[removal[1]]
            trace.cm_per_unit = CM_PER_M
            trace.response = None
        elif re.search(r"differentiate\(|integrate\(", step):
            trace.quantity = trace.cm_per_unit = trace.response = None


@cache
def _format_names() -> list[str]:
    """ObsPy's own formats, in the order in which it tries them."""
    from obspy.core.util.base import ENTRY_POINTS

    built_in = {group.removeprefix(PLUGIN_GROUP) for group in _entry_points().groups}
    return [name for name in ENTRY_POINTS["waveform"] if name in built_in - UNSAFE_FORMATS]


@cache
def _plugin(format_name: str, function: str) -> Callable[..., Any]:
    """A function of one of ObsPy's readers. `obspy.read` would look it up again for every file."""
    return _entry_points().select(group=PLUGIN_GROUP + format_name)[function].load()


@cache
def _entry_points() -> EntryPoints:
    return distribution("obspy").entry_points
