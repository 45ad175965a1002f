"""Tell files of responses, stations and events from records, and read the responses."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, get_args

from ..._errors import InputError
from ..text import InputFile, decode_lines
from ..xml_files import parse_xml
from .installation import raise_if_import_failed
from .poles_zeros import UNKNOWN_HEIGHT_M, read_poles_zeros

if TYPE_CHECKING:
    from obspy import Inventory
    from obspy.core.inventory import Channel, Station

MetadataFormat = Literal["StationXML", "SEED", "RESP", "SAC poles and zeros", "QuakeML"]
"""Each format of responses holds less than the one before it."""
HEAD_BYTES = 8000
"""Enough to pass the comments with which a file may start."""
SEED_VOLUME = re.compile(rb"\d{6}V (?:010|008|005).{8}([ \d]\d)", re.DOTALL)
"""The first blockette of a SEED volume, with the power of 2 that is the length of its records."""
SEED_DATA_TYPES = b"DRQM"
SEED_TYPE_BYTE = 6
MINISEED_START = re.compile(rb"\d{6}[%b][ \x00]" % SEED_DATA_TYPES)
_COMMENTS = rb"(?:[ \t]*(?:[#*][^\r\n]*)?[\r\n])*[ \t]*"
PATTERN_OF_TEXT_FORMAT: dict[MetadataFormat, re.Pattern[bytes]] = {
    "StationXML": re.compile(rb"\s*<.*fdsnstationxml", re.IGNORECASE | re.DOTALL),
    "QuakeML": re.compile(rb"\s*<.*quakeml", re.IGNORECASE | re.DOTALL),
    "RESP": re.compile(_COMMENTS + rb"B05\dF\d\d\s", re.IGNORECASE),
    "SAC poles and zeros": re.compile(
        _COMMENTS + rb"(?:ZEROS|POLES|CONSTANT)[ \t]+[-+.\d]", re.IGNORECASE
    ),
}


def metadata_format(content: bytes) -> MetadataFormat | None:
    """The format of a file, from its first `HEAD_BYTES`. It is None for any other file."""
    if SEED_VOLUME.match(content):
        return "SEED"
    if is_miniseed(content):  # most files are, so they are spared the patterns
        return None
    # Without zero bytes and byte-order marks, UTF-16 reads as ASCII.
    head = content[:HEAD_BYTES].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    for name, pattern in PATTERN_OF_TEXT_FORMAT.items():
        if pattern.match(head):
            return name
    return None


def best_first(files: Iterable[InputFile]) -> list[InputFile]:
    """Files of metadata in the order of `MetadataFormat`, since a channel's first is used."""
    order = get_args(MetadataFormat)
    return sorted(files, key=lambda file: order.index(metadata_format(file.content)))


def is_miniseed(content: bytes) -> bool:
    return MINISEED_START.match(content) is not None


def is_full_seed(content: bytes) -> bool:
    """Whether a file is a SEED volume that holds records too, unlike a dataless one."""
    volume = SEED_VOLUME.match(content)
    if volume is None:
        return False
    record_types = content[SEED_TYPE_BYTE :: 2 ** int(volume[1])]
    return any(data_type in record_types for data_type in SEED_DATA_TYPES)


def read_inventory(source: InputFile, file_format: MetadataFormat) -> Inventory:
    """The channels of a file of responses. Some have no position: see `has_position`."""
    import obspy

    if file_format in ("StationXML", "QuakeML"):
        return parse_xml(source, "StationXML")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if file_format == "SEED":
                inventory = obspy.read_inventory(io.BytesIO(source.content), format="SEED")
            elif file_format == "RESP":
                inventory = _read_resp(decode_lines(source))
            else:
                inventory = read_poles_zeros(decode_lines(source), source.name)
    except MemoryError:
        raise
    except Exception as error:  # ObsPy raises many kinds
        raise_if_import_failed(error)
        problem = str(error) or type(error).__name__
        raise InputError(f"{source.name} is not readable as {file_format}: {problem}") from None
    if not any(channel.response for network in inventory for site in network for channel in site):
        raise InputError(f"{source.name} is {file_format}, but holds no whole response")
    return inventory


def has_position(place: Station | Channel) -> bool:
    """Whether the coordinates are real. ObsPy requires some, so RESP gets 0°, 0° and 123456 m."""
    return (place.latitude, place.longitude, place.elevation) != (0, 0, UNKNOWN_HEIGHT_M)


def _read_resp(lines: list[str]) -> Inventory:
    import obspy

    text = "".join(f"{line.strip()}\n" for line in lines if line.strip())
    return obspy.read_inventory(io.BytesIO(text.encode("ascii", "replace")), format="RESP")
