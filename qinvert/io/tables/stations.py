"""Station positions and corrections, from a table or from a file of responses."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..._base import Array, Columns, listing
from ..._errors import InputError
from ...inversion.observations import factorize
from ..inputs import TableLike
from ..records.metadata_files import has_position, metadata_format, read_inventory
from ..text import InputFile, open_input
from ..xml_files import is_xml
from .quantities import HEIGHT_ROLES, HIGHEST_KM, coordinates, heights
from .reader import read_table
from .roles import STATIONS
from .table import InputTable

if TYPE_CHECKING:
    from obspy import Inventory

StationEntry = dict[str, float]
"""What is known of a station, by the roles of `roles.STATIONS`."""

_SAME_STATION_TOLERANCE = 2e-3
"""Epochs of a station often differ in a survey's last digits: 200 m in position, 2 m in height."""


@dataclass(eq=False)
class Stations:
    """Each station's distinct entries. More than one means that its name is ambiguous.

    ``name`` is that of the file. ``inventory`` is None if the stations come from a table.
    ``notes`` include the warnings on that table.
    """

    name: str
    entries: dict[str, list[StationEntry]] = field(default_factory=dict)
    inventory: Inventory | None = None
    notes: list[str] = field(default_factory=list)
    inputs: list[dict[str, str]] = field(default_factory=list)

    def add(self, name: str, entry: StationEntry) -> None:
        """Add an entry without its missing values, unless the station already has one like it."""
        entry = {role: value for role, value in entry.items() if not math.isnan(value)}
        known = self.entries.setdefault(name, [])
        if not any(_agree(entry, other) for other in known):
            known.append(entry)

    def find(self, name: str) -> StationEntry | None:
        """The one entry of a station, or None if it is not listed."""
        known = self.entries.get(name, [])
        if len(known) > 1:
            raise InputError(
                f"{self.name} lists station {name!r} {len(known)} times with different values. "
                "Keep one, or name the station NETWORK.STATION"
            )
        return known[0] if known else None

    def columns_for(self, station_of_row: Array) -> Columns:
        """The stations' values, for each row of another table. Every station must be listed."""
        names, name_of_row = factorize(station_of_row)
        found = [self.find(name) for name in names]
        missing = [name for name, entry in zip(names, found, strict=True) if entry is None]
        if missing and self.inventory is not None and not self.entries:
            raise InputError(f"{self.name} gives no positions. Give a table of stations instead")
        if missing:
            raise InputError(f"{self.name} lacks the stations {listing(map(repr, missing))}")
        entries = [entry for entry in found if entry is not None]
        return {
            role: np.array([entry.get(role, np.nan) for entry in entries])[name_of_row]
            for role in sorted({role for entry in entries for role in entry})
        }


def read_stations(
    data: TableLike | InputFile | Inventory, names: Sequence[str] | None = None
) -> Stations:
    """Read a table, an ObsPy Inventory, StationXML, SEED, RESP, or SAC's poles and zeros.

    `names` names a table's columns.
    """
    if hasattr(data, "networks"):
        return _from_inventory("The inventory", data)
    if isinstance(data, str | os.PathLike):
        data = open_input(data)
    if isinstance(data, InputFile):
        file_format = "StationXML" if is_xml(data) else metadata_format(data.content)
        if file_format is not None:
            stations = _from_inventory(data.name, read_inventory(data, file_format))
            stations.inputs.append(data.fingerprint())
            return stations
    return _from_table(read_table(data, STATIONS, names=names, option_set="stations"))


def _agree(entry: StationEntry, other: StationEntry) -> bool:
    return entry.keys() == other.keys() and all(
        abs(other[role] - entry[role]) < _SAME_STATION_TOLERANCE for role in entry
    )


def _from_table(table: InputTable) -> Stations:
    columns = {}
    if "station_correction_s" in table:
        columns["station_correction_s"] = table.numbers("station_correction_s")
    # Only a table of corrections may do without positions.
    if "latitude" in table or "station_correction_s" not in table:
        columns["latitude"], columns["longitude"] = coordinates(table, "latitude", "longitude")
    for role in HEIGHT_ROLES:
        if role in table:
            columns[role] = heights(table, role, may_ask=False)
    stations = Stations(table.name, notes=[*table.notes, *table.warnings], inputs=table.inputs)
    for row, name in enumerate(table.text("station").tolist()):
        stations.add(name, {role: float(values[row]) for role, values in columns.items()})
    return stations


def _from_inventory(name: str, inventory: Inventory) -> Stations:
    """List each station both by its code and as NETWORK.STATION, if it has a position."""
    stations = Stations(name, inventory=inventory)
    for network in inventory:
        for station in filter(has_position, network):
            entry = {"latitude": float(station.latitude), "longitude": float(station.longitude)}
            # StationXML requires an elevation, so an unknown one is filled with a huge number.
            if abs(station.elevation) < 1000 * HIGHEST_KM:
                entry["station_elevation_km"] = float(station.elevation) / 1000
            stations.add(station.code, entry)
            stations.add(f"{network.code}.{station.code}", entry)
    return stations
