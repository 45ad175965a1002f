"""What is known of records apart from their own headers."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, cast

from ..._base import CM_PER_M, one_of
from ..._errors import InputError
from ..._notes import Note
from ...earth.velocity import VelocityModel
from ...io.inputs import PathLike, TableLike
from ...io.records.archives import is_archive
from ...io.records.events import Catalogue, CatalogueLike
from ...io.records.file_metadata import FileMetadata, read_file_metadata
from ...io.records.metadata_files import (
    best_first,
    file_head,
    files_under,
    metadata_format,
    metadata_in,
)
from ...io.records.traces import GRAVITY_CM_S2
from ...io.tables.stations import Stations, read_stations
from ...spectra.record import QUANTITIES, Quantity
from ..unused import unused

if TYPE_CHECKING:
    from obspy import Inventory, Stream

RecordsLike: TypeAlias = "PathLike | Sequence[PathLike] | Stream"
"""A file or folder, several of them, or an ObsPy Stream."""
InventoryLike: TypeAlias = "TableLike | Inventory"
"""A path to responses or to a table, a DataFrame, a dict of arrays, or an ObsPy Inventory."""
Unit = Literal["m", "cm", "nm", "g"]
CM_PER_UNIT = {"m": CM_PER_M, "cm": 1.0, "nm": 1e-7, "g": GRAVITY_CM_S2}


@dataclass(eq=False)
class RecordMetadata:
    """What the user gave, and the responses and events that lie among the records.

    While records are read, it also collects the ``inputs``, ``notes`` and ``warnings``.
    ``given_paths`` are the files of this metadata, which must not be taken for records.
    """

    stations: list[Stations] = field(default_factory=list)
    catalogue: Catalogue = field(default_factory=Catalogue)
    by_file_name: dict[str, FileMetadata] = field(default_factory=dict)
    quantity: Quantity | None = None
    unit: str | None = None
    verticals: tuple[str, ...] = ()
    model: VelocityModel | None = None
    given_paths: set[str] = field(default_factory=set)
    inputs: list[dict[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add_sources(self) -> None:
        """Add the files of the stations and the events to the inputs, with their notes."""
        for stations in self.stations:
            self.inputs += stations.inputs
            self.notes += stations.notes
        self.inputs += self.catalogue.inputs
        self.notes += self.catalogue.notes


def read_record_metadata(
    stations: InventoryLike | None = None,
    stations_names: Sequence[str] | None = None,
    events: CatalogueLike | None = None,
    picks: CatalogueLike | None = None,
    metadata: TableLike | None = None,
    quantity: str | None = None,
    unit: str | None = None,
    model: VelocityModel | None = None,
) -> RecordMetadata:
    """Check and read the arguments of `qinvert.measure` that have these names."""
    if quantity is not None:
        one_of("quantity", quantity, QUANTITIES)
    if unit is not None:
        one_of("unit", unit, CM_PER_UNIT)
    known = RecordMetadata(quantity=cast(Quantity | None, quantity), unit=unit, model=model)
    if stations is not None:
        known.stations += _given_stations(stations, stations_names)
    if not (known.stations and known.stations[0].inventory is None):
        known.warnings += unused("no_station_file", None, stations_names=stations_names)
    if events is not None:
        known.catalogue.add_events(events)
    if picks is not None:
        known.catalogue.add_picks(picks)
    if metadata is not None:
        table = read_file_metadata(metadata)
        known.by_file_name = table.by_file_name
        known.inputs += table.inputs
    # An archive of responses may hold records too, so only the files that were read are named.
    station_files = [source.name for source in known.stations if source.inputs]
    for given in (*station_files, events, picks, metadata):
        if isinstance(given, str | os.PathLike):
            known.given_paths.add(absolute_path(given))
    return known


def _given_stations(stations: InventoryLike, names: Sequence[str] | None) -> list[Stations]:
    """One table or inventory, or else the files of responses in a folder or an archive."""
    if not isinstance(stations, str | os.PathLike):
        return [read_stations(stations, names)]
    path = Path(stations).expanduser()
    if not (path.is_dir() or (path.is_file() and is_archive(file_head(str(path))))):
        return [read_stations(stations, names)]
    files = [source for file in files_under(stations) for source in metadata_in(file)]
    responses = [file for file in files if metadata_format(file.content) != "QuakeML"]
    if responses:
        return [read_stations(file) for file in best_first(responses)]
    if path.is_dir():
        raise InputError(Note("folder_has_no_responses", folder=str(stations)))
    return [read_stations(stations, names)]  # a workbook is an archive too


def absolute_path(path: PathLike) -> str:
    """Unlike `Path.resolve`, this keeps the name of a link, which `metadata` may list."""
    return os.path.abspath(path)  # noqa: PTH100
