"""Traces from ObsPy: from its readers of files, or from a user's Stream."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable
from functools import cache
from importlib.metadata import EntryPoints, distribution
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from .nied import add_knet_header
from .processing import follow_processing
from .sac import add_sac_header, reference_time
from .traces import M_PER_KM, Trace, parse_channel_code

if TYPE_CHECKING:
    import obspy

PLUGIN_GROUP = "obspy.plugin.waveform."
UNSAFE_FORMATS = {"PICKLE"}
"""Reading these can run code that the file holds."""
KNET_HEADER_LINES = 17

LONGEST_GAP_S = 60.0
"""Pieces of a channel that are further apart than this are separate recordings."""
LONGEST_OVERLAP_S = 1
"""A piece that overlaps by more is another cut of the same data, and no continuation."""


def traces_of_stream(stream: Iterable[obspy.Trace], with_samples: bool = True) -> list[Trace]:
    """A Stream's channels, each with its pieces joined."""
    return _join_pieces(_from_obspy(piece, with_samples) for piece in stream)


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
        add_knet_header(trace, stats)
    elif "sac" not in stats:  # SAC's scale is a sensitivity as often as it is its inverse
        trace.calibration = float(stats.calib)
    if "coordinates" in stats:
        trace.latitude, trace.longitude = stats.coordinates.latitude, stats.coordinates.longitude
    if "distance" in stats:  # in metres, by ObsPy's convention
        trace.distance_km = stats.distance / M_PER_KM
    follow_processing(trace, stats.get("processing", ()))
    return trace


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


def _join_pieces(pieces: Iterable[Trace]) -> list[Trace]:
    """Put the pieces of each channel together, with NaN in the gaps."""
    in_order = sorted(pieces, key=lambda piece: (_channel_key(piece), piece.start))
    joined: list[Trace] = []
    for _, (first, *later_pieces) in groupby(in_order, _channel_key):
        joined.append(first)
        for piece in later_pieces:
            if _continues(joined[-1], piece):
                _extend(joined[-1], piece)
            else:
                joined.append(piece)
    return joined


def _channel_key(trace: Trace) -> tuple[str, str, str, str, float, str]:
    # The event is given as text, since its None values cannot be sorted.
    event = repr(trace.event)
    return trace.network, trace.station, trace.location, trace.code, trace.interval_s, event


def _continues(trace: Trace, piece: Trace) -> bool:
    gap_s = piece.start - trace.end
    return piece.start > trace.start and -LONGEST_OVERLAP_S <= gap_s <= LONGEST_GAP_S


def _extend(trace: Trace, piece: Trace) -> None:
    offset = round((piece.start - trace.start) / trace.interval_s)
    count = max(trace.count, offset + piece.count)
    if trace.samples is not None and piece.samples is not None:
        samples = np.full(count, np.nan)
        samples[: trace.count] = trace.samples
        samples[offset : offset + piece.count] = piece.samples
        trace.samples = samples
    trace.count = count
