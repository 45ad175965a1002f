"""A table with a row for each record file, for formats whose headers say too little."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import takewhile
from typing import Any

from ..._base import Floats, listing
from ..._errors import InputError
from ..inputs import TableLike
from ..tables import roles
from ..tables.headers import TIME, Role, Vocabulary
from ..tables.quantities import heights, lengths, magnitudes, source_depths, with_gaps
from ..tables.reader import read_table
from ..tables.table import InputTable
from .events import known_number

METADATA = Vocabulary(
    {
        "file": Role("file filename path"),
        "event": roles.EVENT,
        "station": roles.STATION,
        "distance_km": roles.EPICENTRAL,
        "source_depth_km": roles.SOURCE_DEPTH,
        "receiver_depth_km": roles.RECEIVER_DEPTH,
        "magnitude": roles.MAGNITUDE,
        "p_arrival_s": Role("parrival ppick tp", TIME),
        "s_arrival_s": Role("sarrival spick ts", TIME),
    }
)
NUMBER_READERS: dict[str, Callable[[InputTable, str], Floats]] = {
    "distance_km": lengths,
    "source_depth_km": lambda table, _: source_depths(table),
    "receiver_depth_km": heights,
    "magnitude": magnitudes,
    "p_arrival_s": with_gaps,
    "s_arrival_s": with_gaps,
}


@dataclass(frozen=True)
class FileMetadata:
    """One row. What is not given is None. The arrivals count from the file's start."""

    event: str | None = None
    station: str | None = None
    distance_km: float | None = None
    source_depth_km: float | None = None
    receiver_depth_km: float | None = None
    magnitude: float | None = None
    p_arrival_s: float | None = None
    s_arrival_s: float | None = None


@dataclass(frozen=True, eq=False)
class FileMetadataTable:
    """The rows by their file, whose folders are separated by / however the table had them."""

    by_file_name: dict[str, FileMetadata] = field(default_factory=dict)
    inputs: list[dict[str, str]] = field(default_factory=list)


def read_file_metadata(data: TableLike) -> FileMetadataTable:
    table = read_table(data, METADATA, option_set="none")
    columns: dict[str, list[Any]] = {}
    for role in ("event", "station"):
        if role in table:
            columns[role] = [text or None for text in table.text(role).tolist()]
    for role, read_numbers in NUMBER_READERS.items():
        if role in table:
            columns[role] = [known_number(value) for value in read_numbers(table, role).tolist()]

    by_file_name: dict[str, FileMetadata] = {}
    for row, path in enumerate(table.text("file").tolist()):
        name = "/".join(_parts(path))
        if name in by_file_name:
            raise InputError(f"{table.name} lists the file {name!r} twice")
        by_file_name[name] = FileMetadata(**{role: cells[row] for role, cells in columns.items()})
    return FileMetadataTable(by_file_name, table.inputs)


def match_files(listed: Iterable[str], paths: Iterable[str]) -> dict[str, str]:
    """For each path, the listed file whose end agrees with it furthest, if there is one.

    A bare name stands for every file of that name. A name with folders goes only to the files that
    agree with it furthest, so the table may have been made in another folder or on another machine.
    """
    paths_by_name = defaultdict(list)
    for path in dict.fromkeys(paths):
        paths_by_name[_parts(path)[-1]].append(path)
    claims: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for name in listed:
        candidates = paths_by_name[_parts(name)[-1]]
        agreements = [_parts_in_common(name, path) for path in candidates]
        furthest = max(agreements, default=0)
        for path, agreement in zip(candidates, agreements, strict=True):
            if agreement == furthest:
                claims[path].append((agreement, name))

    matches = {}
    for path, own_claims in claims.items():
        furthest = max(own_claims)[0]
        names = [name for agreement, name in own_claims if agreement == furthest]
        whole = [name for name in names if len(_parts(name)) == furthest]
        if len(whole or names) > 1:
            shown = "/".join(_parts(path)[-2:])
            raise InputError(
                f"The rows {listing(map(repr, names))} of the metadata all fit the file {shown}. "
                "Give each file with the folder that it is in"
            )
        matches[path] = (whole or names)[0]
    return matches


@lru_cache(maxsize=100_000)
def _parts(path: str) -> list[str]:
    """The folders and the name. The path may come from another operating system."""
    return [part for part in re.split(r"[/\\]", path) if part not in ("", ".", "..")] or [""]


def _parts_in_common(first: str, second: str) -> int:
    """How many parts agree, counted from the end."""
    pairs = zip(reversed(_parts(first)), reversed(_parts(second)), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
