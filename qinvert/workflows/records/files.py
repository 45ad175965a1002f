"""Find the record files in folders, and the StationXML and QuakeML that lie among them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..._base import listing
from ..._errors import InputError
from ..._notes import Note
from ...io.folders.manifest import MANIFEST
from ...io.inputs import PathLike
from ...io.tables.stations import read_stations
from .metadata import RecordMetadata, absolute_path

XML_ENDINGS = (".xml", ".qml")
XML_HEAD_BYTES = 4000
"""Enough to reach the root element, after any declaration and comments."""


def record_files(paths: Sequence[PathLike], metadata: RecordMetadata) -> list[str]:
    """The files under `paths`, less the StationXML and QuakeML, which are added to `metadata`."""
    found = dict.fromkeys(file for path in paths for file in _files_under(path))
    files = [file for file in found if file not in metadata.given_paths]
    if not files:
        raise InputError(f"There are no record files in {listing(paths)}")
    events_given = bool(metadata.catalogue.events)
    records = []
    for file in files:
        if not _take_as_metadata(file, metadata, events_given):
            records.append(file)
    return records


def _files_under(path: PathLike) -> Iterator[str]:
    """A file itself, or a folder's files in order, without those that are hidden."""
    top = absolute_path(Path(path).expanduser())  # since workers may start in another folder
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


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith("."))


def _take_as_metadata(file: str, metadata: RecordMetadata, events_given: bool) -> bool:
    """Read a file if it is StationXML or QuakeML, and say whether it was."""
    if not file.lower().endswith(XML_ENDINGS):
        return False
    name = Path(file).name
    try:
        with Path(file).open("rb") as stream:
            head = stream.read(XML_HEAD_BYTES).lower()
        if b"fdsnstationxml" in head:
            metadata.stations.append(read_stations(file))
        elif b"quakeml" not in head:
            return False
        elif events_given:
            metadata.notes.append(Note("quakeml_among_records_unused", file=name))
            return True
        else:
            metadata.catalogue.add_events(file)
    except (InputError, OSError):
        return False  # it stays among the records, and so is listed as unreadable
    metadata.notes.append(Note("xml_among_records_used", file=name))
    return True
