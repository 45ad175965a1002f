"""Station positions from a table or StationXML, and distances on the ellipsoid."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._base import Floats, InputError
from ..text import InputFile, open_input
from .reader import InputTable, read_table
from .roles import STATIONS

HIGHEST_KM = 11.0
"""No station stands further from sea level, nor lies deeper in a borehole."""


@dataclass(eq=False)
class Stations:
    """Each station's distinct entries: more than one means that the name is ambiguous."""

    name: str
    entries: dict[str, list[dict[str, float]]] = field(default_factory=dict)
    inventory: Any = None
    notes: list[str] = field(default_factory=list)
    inputs: list[dict[str, str]] = field(default_factory=list)

    def add(self, name: str, entry: dict[str, float]) -> None:
        entry = {key: value for key, value in entry.items() if value == value}
        known = self.entries.setdefault(name, [])
        # Epochs of one station often differ by a survey's last digits.
        if not any(
            other.keys() == entry.keys() and all(abs(other[k] - entry[k]) < 2e-3 for k in entry)
            for other in known
        ):
            known.append(entry)

    def find(self, name: str) -> dict[str, float] | None:
        known = self.entries.get(name, [])
        if len(known) > 1:
            raise InputError(
                f"{self.name} lists station {name!r} {len(known)} times with different values. "
                "Keep one, or name the station NETWORK.STATION"
            )
        return known[0] if known else None


def is_xml(source: InputFile) -> bool:
    head = source.content[:400].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith((b"<?xml", b"<FDSNStationXML", b"<q:quakeml", b"<quakeml"))


def read_stations(data: Any, names: Sequence[str] | None = None) -> Stations:
    """From a path, a table in memory or an ObsPy Inventory."""
    if hasattr(data, "networks"):
        return _from_inventory("The inventory", data)
    if not hasattr(data, "keys"):
        data = open_input(data)
        if is_xml(data):
            stations = _from_inventory(data.name, parse_xml(data, "StationXML"))
            stations.inputs.append(data.fingerprint())
            return stations
    table = read_table(data, STATIONS, names=names, flag="--stations-")
    columns = {role: table.numbers(role) for role in ("station_correction_s",) if role in table}
    if "latitude" in table or not columns:
        columns["latitude"], columns["longitude"] = coordinates(table, "latitude", "longitude")
    for role in ("station_elevation_km", "receiver_depth_km"):
        if role in table:
            columns[role] = heights(table, role)
    stations = Stations(table.name, notes=table.notes, inputs=table.inputs)
    for i, name in enumerate(table.text("station").tolist()):
        stations.add(name, {role: float(values[i]) for role, values in columns.items()})
    return stations


def parse_xml(source: InputFile, kind: str) -> Any:
    import obspy

    read = obspy.read_inventory if kind == "StationXML" else obspy.read_events
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read(io.BytesIO(source.content), format=kind.upper())
    except Exception as error:  # ObsPy raises many kinds
        raise InputError(f"{source.name} is not readable {kind}: {error}") from None


def _from_inventory(name: str, inventory: Any) -> Stations:
    stations = Stations(name, inventory=inventory)
    for network in inventory:
        for station in network:
            entry = {"latitude": float(station.latitude), "longitude": float(station.longitude)}
            if abs(station.elevation) < 1000 * HIGHEST_KM:
                entry["station_elevation_km"] = float(station.elevation) / 1000
            for key in (station.code, f"{network.code}.{station.code}"):
                stations.add(key, entry)
    return stations


def with_gaps(table: InputTable, role: str) -> Floats:
    """Numbers, with −999 and its like taken as missing."""
    values, raw = table.numbers(role), table.column_numbers(table.place(role)[0])
    table.refuse(role, np.isinf(values), "must be finite")
    marks = [-99, -99.9, -99.99, -999, -999.25, -999.9, -999.99, -9999, -9999.9, -12345, -99999]
    if role == "kappa_s" or role == "kappa_error_s":
        marks += [999, 999.9, 999.99, 9999, 99999] + [-9, -9.9, -9.99, -9.999] * bool(
            np.array_equal(values, raw, equal_nan=True)
        )
    elif role.endswith(("longitude", "elevation_km")):
        marks = [mark for mark in marks if mark <= -999]
    return np.where(np.isin(raw, marks), np.nan, values)


def heights(table: InputTable, role: str) -> Floats:
    """Station elevations or sensor depths in km. They come in metres as often as not."""
    values = with_gaps(table, role)
    high = np.abs(values) > HIGHEST_KM
    if table.unit(role) is None:
        unit = "m" if high.any() else "km"
        table.notes.append(
            f"{table.title(role)!r} has no unit, and by its size is taken as {unit}."
        )
        values = values / 1000 if high.any() else values
    table.refuse_unit(role, np.abs(values) > HIGHEST_KM, "m")
    return values


def coordinates(table: InputTable, latitude: str, longitude: str) -> tuple[Floats, Floats]:
    north, east = with_gaps(table, latitude), with_gaps(table, longitude)
    table.refuse(latitude, np.abs(north) > 90, "is no latitude. Are the coordinates swapped?")
    table.refuse(longitude, np.abs(east) > 360, "is no longitude in degrees")
    return north, east


def geodesic(lat1: float, lon1: float, lat2: float, lon2: float) -> tuple[float, float]:
    """Distance in km on WGS84, and the azimuth in degrees from the second point to the first."""
    from obspy.geodetics import gps2dist_azimuth

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        metres, _, back = gps2dist_azimuth(lat1, 0.0, lat2, (lon2 - lon1 + 180) % 360 - 180)
    return metres / 1000, back


def distances_km(lat1: Floats, lon1: Floats, lat2: Floats, lon2: Floats) -> Floats:
    pairs = np.column_stack([lat1, lon1, lat2, lon2])
    known = np.isfinite(pairs).all(axis=1)
    distinct, index = np.unique(pairs[known], axis=0, return_inverse=True)
    distance = np.full(len(pairs), np.nan)
    distance[known] = np.array([geodesic(*pair)[0] for pair in distinct.tolist()])[index.ravel()]
    return distance
