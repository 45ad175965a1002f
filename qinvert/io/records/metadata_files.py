"""Find the files of responses, stations and events among the records, and read the responses."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from ..._errors import InputError
from ..folders.manifest import MANIFEST
from ..inputs import PathLike
from ..text import InputFile, decode_lines, open_input
from ..xml_files import parse_xml
from .archives import is_archive, unpacked_files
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


def files_under(path: PathLike) -> Iterator[str]:
    """A file itself, or a folder's files in order, without those that are hidden."""
    # Workers may start in another folder. Unlike `Path.resolve`, this keeps the name of a link.
    top = os.path.abspath(Path(path).expanduser())  # noqa: PTH100
    if Path(top).is_file():
        yield top
    elif not Path(top).is_dir():
        raise InputError(f"{path}: no such file or folder")
    # os.walk enters only the subfolders that are left in its list.
    for folder, subfolders, names in os.walk(top):
        if folder != top and MANIFEST in names:  # one of our own outputs
            subfolders.clear()
            continue
        subfolders[:] = _visible(subfolders)
        yield from (f"{folder}{os.sep}{name}" for name in _visible(names))


def file_head(path: str) -> InputFile:
    """Enough of a file to tell its kind. It is empty if the file cannot be read, or is a pipe."""
    try:
        if Path(path).is_file():
            with Path(path).open("rb") as stream:
                return InputFile(path, stream.read(HEAD_BYTES))
    except OSError:
        pass  # whoever reads the whole file says why
    return InputFile(path, b"")


def metadata_in(path: str) -> list[InputFile]:
    """The file itself if it holds responses or events, or else those of its members that do."""
    head = file_head(path)
    if not is_archive(head):
        return [open_input(path)] if metadata_format(head.content) else []
    try:
        members = unpacked_files(path).values()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return [member for member in members if metadata_format(member.content)]


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith("."))
