"""Find the records in folders and archives, and the responses and events that lie among them."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..._base import listing
from ..._errors import InputError
from ..._notes import Note
from ...io.inputs import PathLike
from ...io.records.archives import is_archive, unpacked_files
from ...io.records.installation import raise_if_import_failed
from ...io.records.metadata_files import (
    best_first,
    file_head,
    files_under,
    has_position,
    is_full_seed,
    metadata_format,
    metadata_in,
)
from ...io.records.waveforms import other_kind
from ...io.tables.stations import Stations, read_stations
from ...io.text import InputFile
from ...io.xml_files import parse_xml
from .metadata import RecordMetadata

if TYPE_CHECKING:
    from obspy.core.inventory import Channel


POSITION_FIELDS = ("latitude", "longitude", "elevation", "depth", "azimuth", "dip")


@dataclass
class _Found:
    """The files, by what they are. ``passed_over`` counts the other members of archives."""

    records: list[str] = field(default_factory=list)
    metadata: list[InputFile] = field(default_factory=list)
    passed_over: Counter[str] = field(default_factory=Counter)


def record_files(paths: Sequence[PathLike], metadata: RecordMetadata) -> list[str]:
    """The files under `paths`, less the responses and events, which are added to `metadata`.

    An archive is replaced by its members, under names that `read_traces` takes.
    """
    distinct = dict.fromkeys(file for path in paths for file in files_under(path))
    files = [file for file in distinct if file not in metadata.given_paths]
    if not files:
        raise InputError(f"There are no record files in {listing(paths)}")
    # A row of the user's table that names an archive is for all of it, so it stays one file.
    listed = {re.split(r"[/\\]", name)[-1] for name in metadata.by_file_name}
    found = _Found()
    for file in files:
        try:
            _sort_file(file, found, keep_whole=Path(file).name in listed)
        except (InputError, OSError):
            found.records.append(file)  # so that it is listed as unreadable, with the reason
    if found.passed_over:
        counts = dict(found.passed_over.most_common())
        metadata.notes.append(Note("archive_members_passed_over", counts=counts))
    not_given = [source for source in found.metadata if source.name not in metadata.given_paths]
    unreadable = _use_metadata(not_given, metadata)
    _join_response_sources(metadata.stations)
    return list(dict.fromkeys(found.records + unreadable))


def _sort_file(file: str, found: _Found, keep_whole: bool) -> None:
    head = file_head(file)
    if not is_archive(head) and metadata_format(head.content) is None:
        found.records.append(file)
        return
    metadata = metadata_in(file)
    found.metadata += metadata
    records = [source.name for source in metadata if is_full_seed(source.content)]
    others: Counter[str] = Counter()
    for member in unpacked_files(file).values() if is_archive(head) else ():
        if metadata_format(member.content) is not None:
            continue
        kind = None if member.name == file else other_kind(member)
        if kind is None:
            records.append(member.name)
        else:
            others[kind] += 1
    if not (records or metadata):
        found.records.append(file)  # it is listed as unreadable, with what it holds
        return
    found.records += [file] if records and keep_whole else records
    found.passed_over += others


def _use_metadata(sources: list[InputFile], metadata: RecordMetadata) -> list[str]:
    """Read the files into `metadata`, with one note for all. Gives those that cannot be read."""
    events_given = bool(metadata.catalogue.events)
    used: dict[str, list[str]] = {}
    unused_quakeml = []
    problems: dict[str, str] = {}
    for source in best_first(sources):
        file_format = str(metadata_format(source.content))
        try:
            if file_format != "QuakeML":
                metadata.stations.append(read_stations(source))
            elif events_given:
                unused_quakeml.append(Path(source.name).name)
                continue
            else:
                metadata.catalogue.add_events(parse_xml(source, "QuakeML"))
                metadata.catalogue.inputs.append(source.fingerprint())
        except InputError as error:
            raise_if_import_failed(error)
            problems[source.name] = str(error)
        else:
            used.setdefault(file_format, []).append(Path(source.name).name)
    metadata.notes += _notes(used, unused_quakeml)
    if problems:
        metadata.warnings.append(
            Note("metadata_among_records_unreadable", problems=list(problems.values()))
        )
    return list(problems)


def _notes(used: dict[str, list[str]], unused_quakeml: list[str]) -> list[Note]:
    """One file is named, and several are counted."""
    notes = []
    used_files = [file for files in used.values() for file in files]
    if len(used_files) == 1:
        notes.append(Note("xml_among_records_used", file=used_files[0]))
    elif used_files:
        counts = {file_format: len(files) for file_format, files in used.items()}
        notes.append(Note("metadata_among_records_used", counts=counts))
    if len(unused_quakeml) == 1:
        notes.append(Note("quakeml_among_records_unused", file=unused_quakeml[0]))
    elif unused_quakeml:
        notes.append(Note("quakeml_files_unused", count=len(unused_quakeml)))
    return notes


def _join_response_sources(sources: list[Stations]) -> None:
    """Put the inventories that hold no response last, and lend positions to those without any.

    A channel is taken from the first inventory that has it, so that one must have everything.
    """
    sources.sort(key=_lacks_responses)
    placed: dict[str, list[Channel]] = defaultdict(list)
    for source in sources:
        for code, channel in _channels(source):
            if has_position(channel):
                placed[code].append(channel)
    # An Inventory that the user gave has no file, and is not ours to change.
    for source in (source for source in sources if source.inputs):
        for code, channel in _channels(source):
            if has_position(channel):
                continue
            lender = next((other for other in placed[code] if _overlap(channel, other)), None)
            for name in POSITION_FIELDS if lender else ():
                setattr(channel, name, getattr(lender, name))


def _channels(source: Stations) -> Iterator[tuple[str, Channel]]:
    """Each channel, with its full code."""
    for network in source.inventory or ():
        for station in network:
            for channel in station:
                location = channel.location_code.strip("- ")
                yield f"{network.code}.{station.code}.{location}.{channel.code}", channel


def _lacks_responses(source: Stations) -> bool:
    """StationXML of the level "channel" has at most a sensitivity."""
    if source.inventory is None:
        return False
    responses = (channel.response for _, channel in _channels(source))
    return not any(response and response.response_stages for response in responses)


def _overlap(first: Channel, second: Channel) -> bool:
    """Whether two epochs share some time. An end that is not given is open."""
    return all(
        earlier.start_date is None or later.end_date is None or earlier.start_date < later.end_date
        for earlier, later in ((first, second), (second, first))
    )
