"""Read a record file in any format, or only its headers."""

from __future__ import annotations

import codecs
import hashlib
import warnings
from pathlib import Path

from ..._errors import InputError
from ..text import InputFile, open_input
from .obspy_traces import is_knet, read_knet, read_with_obspy
from .sac import read_sac
from .strong_motion import read_strong_motion
from .traces import Trace

ARCHIVE_STARTS = (b"\x1f\x8b", b"BZh", b"PK\x03\x04")
"""The first bytes of gzip, bzip2 and zip files."""
LONGEST_INTERVAL_S, LATEST_START_S = 1e6, 1e11
"""Values beyond these (12 days, and 3000 years from 1970) come from a damaged header."""
LONGEST_MESSAGE = 200
"""A library's message may quote much of the file, and it must fit in a cell of a table."""


class Unreadable(Exception):
    """A file gives no traces. The message says why, of the file as "it"."""


def read_traces(path: str, with_samples: bool) -> list[Trace]:
    """A file's channels. Raises `Unreadable`, whatever is wrong with the file."""
    try:
        source = open_input(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # ObsPy warns of harmless oddities in most real files
            traces = _read_file_or_archive(source, with_samples)
        _check(traces)
    except InputError as error:
        raise Unreadable(str(error)) from None
    except Exception as error:  # damaged files make the libraries raise every kind
        message = " ".join(str(error).split())[:LONGEST_MESSAGE]
        raise Unreadable(message or type(error).__name__) from None
    # Headers are always read first, so the hash is not needed again with the samples.
    sha256 = "" if with_samples else hashlib.sha256(source.content).hexdigest()
    for index, trace in enumerate(traces):
        trace.file, trace.index, trace.sha256 = path, index, sha256
    return traces


def _check(traces: list[Trace]) -> None:
    if not traces:
        raise ValueError("it holds no traces")
    for trace in traces:
        if not (0 < trace.interval_s < LONGEST_INTERVAL_S and abs(trace.start) < LATEST_START_S):
            raise ValueError("its sampling rate or start time is not valid")


def _read_file_or_archive(source: InputFile, with_samples: bool) -> list[Trace]:
    if source.content.startswith(ARCHIVE_STARTS) or source.name.endswith(".tar"):
        return _read_archive(source.name, with_samples)
    traces = _read_file(source, with_samples)
    if traces is None:
        raise ValueError("it is in no known record format")
    return traces


def _read_archive(path: str, with_samples: bool) -> list[Trace]:
    from obspy.core.util.decorator import uncompress_file

    # The decorator calls this on each unpacked member, and joins the lists.
    @uncompress_file
    def read_members(member: str) -> list[Trace]:
        # A member in no known format is passed over, since archives hold pictures and notes too.
        return _read_file(open_input(member), with_samples) or []

    return read_members(path)


def _read_file(source: InputFile, with_samples: bool) -> list[Trace] | None:
    """The traces, or None if the format is not known. The quickest tests of format come first."""
    if not source.content:
        raise ValueError("it is empty")
    sac_trace = read_sac(source.content, with_samples)
    if sac_trace is not None:
        return [sac_trace]
    content = _without_byte_order_mark(source.content)
    traces = read_strong_motion(content, Path(source.name).stem, with_samples)
    if traces is not None:
        return traces
    if is_knet(content):
        return [read_knet(content, with_samples)]
    return read_with_obspy(source.name, with_samples)


def _without_byte_order_mark(content: bytes) -> bytes:
    """Plain UTF-8, if an editor saved the text as UTF-16 or with a mark."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    return content.removeprefix(codecs.BOM_UTF8)
