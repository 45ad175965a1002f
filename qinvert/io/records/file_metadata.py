"""A table with a row for each record file, for formats whose headers say too little."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..._base import Floats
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
    """The rows by the name of their file, without its folder."""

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
        name = re.split(r"[/\\]", path)[-1]  # the table may come from another operating system
        if name in by_file_name:
            raise InputError(f"{table.name} lists the file {name!r} twice")
        by_file_name[name] = FileMetadata(**{role: cells[row] for role, cells in columns.items()})
    return FileMetadataTable(by_file_name, table.inputs)
