"""Read a record file in any format, or only its headers."""

from __future__ import annotations

import codecs
import hashlib
import io
import warnings
from collections.abc import Callable, Iterable
from functools import cache
from importlib.metadata import distribution
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import InputError
from ..text import InputFile, open_input
from .sac import read_sac
from .strong_motion import sniff
from .traces import Trace, from_obspy

LONGEST_GAP_S = 60.0
"""Pieces of a channel further apart than this are separate recordings."""


class Unreadable(Exception):
    pass


def read_traces(path: str, with_samples: bool) -> list[Trace]:
    """A file's channels. Raises `Unreadable`, whatever is wrong with it."""
    try:
        source = open_input(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            packed = source.content.startswith(
                (b"\x1f\x8b", b"BZh", b"PK\x03\x04")
            ) or path.endswith(".tar")
            traces = _unpacked(path, with_samples) if packed else _parse(source, with_samples)
        if not traces:
            raise ValueError("it holds no traces")
        if not all(0 < trace.interval_s < 1e6 and abs(trace.start) < 1e11 for trace in traces):
            raise ValueError("its sampling rate or start time is not valid")
    except InputError as error:
        raise Unreadable(str(error)) from None
    except Exception as error:  # damaged files make the libraries raise every kind
        raise Unreadable(" ".join(str(error).split())[:200] or type(error).__name__) from None
    digest = "" if with_samples else hashlib.sha256(source.content).hexdigest()
    for index, trace in enumerate(traces):
        trace.file, trace.index, trace.digest = path, index, digest
    return traces


def _unpacked(path: str, with_samples: bool) -> list[Trace]:
    from obspy.core.util.decorator import uncompress_file

    @uncompress_file
    def members(member: str) -> list[Trace]:
        source = open_input(member)
        try:
            return _parse(source, with_samples)
        except _NoFormat:  # archives hold pictures and notes too
            return []

    return members(path)


class _NoFormat(ValueError):
    pass


def _parse(source: InputFile, with_samples: bool) -> list[Trace]:
    content = source.content
    if not content:
        raise ValueError("it is empty")
    if trace := read_sac(content, with_samples):
        return [trace]
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    if reader := sniff([line.decode("latin-1") for line in content[:2000].splitlines()[:4]]):
        lines = [line.decode("utf-8", errors="replace") for line in content.splitlines()]
        return reader(lines, Path(source.name).stem, with_samples)
    if content.startswith(b"Origin Time"):
        return [_knet(content if b"\n" in content else content.replace(b"\r", b"\n"), with_samples)]
    for name in _formats():
        if _plugin(name, "isFormat")(source.name):
            stream = _plugin(name, "readFormat")(source.name, headonly=not with_samples)
            return joined(from_obspy(trace, with_samples) for trace in stream)
    raise _NoFormat("it is in no known record format")


@cache
def _formats() -> list[str]:
    from obspy.core.util.base import ENTRY_POINTS

    own = {group.removeprefix("obspy.plugin.waveform.") for group in _entry_points().groups}
    return [
        name for name in ENTRY_POINTS["waveform"] if name in own - {"PICKLE"}
    ]  # it can run code


@cache
def _plugin(name: str, function: str) -> Callable[..., Any]:
    """One of ObsPy's own readers. Its `read` would look them up again for every file."""
    return _entry_points().select(group=f"obspy.plugin.waveform.{name}")[function].load()


@cache
def _entry_points() -> Any:
    return distribution("obspy").entry_points


def _knet(content: bytes, with_samples: bool) -> Trace:
    """ObsPy reads the header, and NumPy the counts, which is most of the work."""
    *head, body = content.split(b"\n", 17)
    read = _plugin("KNET", "readFormat")(io.BytesIO(b"\n".join([*head, b"0\n"])))[0]
    trace = from_obspy(read, False)
    trace.count = round(read.stats.knet.duration / trace.interval_s)
    if with_samples:
        trace.samples = np.array(body.split(), dtype=float)
        if len(trace.samples) < trace.count:
            raise ValueError(f"it holds {len(trace.samples)} of its {trace.count} samples")
    return trace


def joined(traces: Iterable[Trace]) -> list[Trace]:
    """Put the pieces of each channel together, with NaN in the gaps."""

    def channel(trace: Trace) -> tuple[Any, ...]:
        return (
            trace.network,
            trace.station,
            trace.location,
            trace.code,
            trace.interval_s,
            repr(trace.event),
        )

    whole: list[Trace] = []
    for _, pieces in groupby(sorted(traces, key=lambda t: (channel(t), t.start)), channel):
        last = None
        for piece in pieces:
            # A long overlap is another cut of the same data, not a continuation.
            if (
                last is None
                or not -1 <= piece.start - last.end <= LONGEST_GAP_S
                or piece.start <= last.start
            ):
                whole.append(last := piece)
                continue
            offset = round((piece.start - last.start) / last.interval_s)
            count = max(last.count, offset + piece.count)
            if last.samples is not None and piece.samples is not None:
                samples = np.full(count, np.nan)
                samples[: last.count], samples[offset : offset + piece.count] = (
                    last.samples,
                    piece.samples,
                )
                last.samples = samples
            last.count = count
    return whole
