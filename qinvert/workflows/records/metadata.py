"""What is known of records apart from their headers, and how it completes them."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..._base import InputError, counted, listing, one_of
from ...earth.velocity import VelocityModel
from ...io.records.events import Catalogue, read_metadata
from ...io.records.responses import Instruments
from ...io.records.strong_motion import GRAVITY_CM_S2
from ...io.records.traces import Trace
from ...io.tables.stations import HIGHEST_KM, Stations, read_stations
from ...spectra.record import QUANTITIES

UNITS = {"m": 100.0, "cm": 1.0, "nm": 1e-7, "g": GRAVITY_CM_S2}


@dataclass(eq=False)
class RecordMetadata:
    """Everything that is known apart from the record files' own headers."""

    stations: list[Stations] = field(default_factory=list)
    catalogue: Catalogue = field(default_factory=Catalogue)
    metadata: dict[str, dict[str, Any]] = field(default_factory=dict)
    quantity: str | None = None
    unit: str | None = None
    model: VelocityModel | None = None
    inputs: list[dict[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    given: set[str] = field(default_factory=set)


def read_record_metadata(
    stations: Any = None,
    stations_names: Sequence[str] | None = None,
    events: Any = None,
    picks: Any = None,
    metadata: Any = None,
    quantity: str | None = None,
    unit: str | None = None,
    model: VelocityModel | None = None,
) -> RecordMetadata:
    sources = RecordMetadata(quantity=quantity, unit=unit, model=model)
    if quantity is not None:
        one_of("quantity", quantity, QUANTITIES)
    if unit is not None:
        one_of("unit", unit, UNITS)
    if stations is not None:
        sources.stations.append(read_stations(stations, stations_names))
    if events is not None:
        sources.catalogue.add_events(events)
    if picks is not None:
        sources.catalogue.add_picks(picks)
    if metadata is not None:
        sources.metadata, sources.inputs = read_metadata(metadata)
    paths = (p for p in (stations, events, picks, metadata) if isinstance(p, str | os.PathLike))
    sources.given = {os.path.abspath(path) for path in paths}  # noqa: PTH100
    return sources


def record_files(paths: Sequence[Any], sources: RecordMetadata) -> list[str]:
    """The files under `paths`, less the StationXML and QuakeML, which join `sources`."""
    events_given = bool(sources.catalogue.events)
    return [
        file
        for file in _list_files(paths, sources.given)
        if not (file.lower().endswith((".xml", ".qml")) and _adopt(file, sources, events_given))
    ]


def _list_files(paths: Sequence[Any], skip: set[str]) -> list[str]:
    files: dict[str, None] = {}
    for path in paths:
        # Absolute, since workers may start elsewhere.
        top = os.path.abspath(Path(path).expanduser())  # noqa: PTH100
        if Path(top).is_file():
            files[top] = None
        elif not Path(top).is_dir():
            raise InputError(f"{path}: no such file or folder")
        for folder, inner, names in os.walk(top):
            if folder != top and "result.json" in names:  # one of our own outputs
                inner.clear()
                continue
            inner[:] = sorted(name for name in inner if not name.startswith("."))
            files |= dict.fromkeys(f"{folder}{os.sep}{n}" for n in sorted(names) if n[0] != ".")
    if not (found := [file for file in files if file not in skip]):
        raise InputError(f"There are no record files in {listing(paths)}")
    return found


def _adopt(file: str, sources: RecordMetadata, events_given: bool) -> bool:
    """Use StationXML or QuakeML that lies among the records."""
    try:
        with Path(file).open("rb") as stream:
            head = stream.read(4000).lower()
        if b"fdsnstationxml" in head:
            sources.stations.append(read_stations(file))
        elif b"quakeml" not in head:
            return False
        elif events_given:
            sources.notes.append(f"{Path(file).name} is not used, since events were given.")
            return True
        else:
            sources.catalogue.add_events(file)
    except (InputError, OSError):
        return False
    sources.notes.append(
        f"{Path(file).name} lies among the records, and is used for their metadata."
    )
    return True


def complete(traces: list[Trace], sources: RecordMetadata, instruments: Instruments) -> None:
    for trace in traces:
        _complete(trace, sources, instruments)
    if unused := sources.metadata and sources.metadata.keys() - {Path(t.file).name for t in traces}:
        sources.warnings.append(
            f"The metadata name files that were not read: {listing(sorted(unused))}."
        )
    if other := sum(sources.quantity not in (None, t.quantity) for t in traces):
        sources.warnings.append(
            f"The headers of {counted(other, 'trace')} give another quantity than "
            f"{sources.quantity}, and are followed."
        )
    _borehole_depths(traces)


def _complete(trace: Trace, sources: RecordMetadata, instruments: Instruments) -> None:
    """What the user gave outranks the file's header."""
    given = sources.metadata.get(Path(trace.file).name, {}) if sources.metadata else {}
    trace.station = given.get("station", trace.station)
    for stations in sources.stations:
        if stations.inventory is None and (
            entry := stations.find(f"{trace.network}.{trace.station}")
            or stations.find(trace.station)
        ):
            trace.latitude = entry.get("latitude", trace.latitude)
            trace.longitude = entry.get("longitude", trace.longitude)
            trace.elevation_km = entry.get("station_elevation_km", trace.elevation_km)
            trace.depth_km = entry.get("receiver_depth_km", trace.depth_km)
        elif stations.inventory is not None and trace.latitude is None:
            entry = next(iter(stations.entries.get(f"{trace.network}.{trace.station}", [])), {})
            trace.latitude, trace.longitude = entry.get("latitude"), entry.get("longitude")
    if (channel := instruments.find(trace)) is not None:
        trace.latitude, trace.longitude = float(channel.latitude), float(channel.longitude)
        if abs(channel.depth) < 1000 * HIGHEST_KM:  # 123456 stands for unknown
            trace.depth_km = float(channel.depth) / 1000
        if abs(channel.elevation) < 1000 * HIGHEST_KM:
            trace.elevation_km = float(channel.elevation) / 1000 + (trace.depth_km or 0)
        if channel.dip is not None:
            trace.vertical = abs(channel.dip) > 80
        trace.azimuth_deg = trace.azimuth_deg if channel.azimuth is None else float(channel.azimuth)
        if trace.cm_per_unit is None and trace.response is None:
            trace.response = channel.response
    trace.labelled = trace.quantity is not None
    trace.quantity = trace.quantity or sources.quantity
    if trace.cm_per_unit is None and sources.unit is not None:
        trace.cm_per_unit = UNITS[sources.unit]
    if given:
        named = {"name": "event", "depth_km": "source_depth_km", "magnitude": "magnitude"}
        trace.event = replace(
            trace.event, **{key: given[role] for key, role in named.items() if role in given}
        )
        trace.distance_km = given.get("distance_km", trace.distance_km)
        trace.depth_km = given.get("receiver_depth_km", trace.depth_km)
        trace.p_pick = (
            trace.start + given["p_arrival_s"] if "p_arrival_s" in given else trace.p_pick
        )
        trace.s_pick = (
            trace.start + given["s_arrival_s"] if "s_arrival_s" in given else trace.s_pick
        )


def _borehole_depths(traces: list[Trace]) -> None:
    """KiK-net gives each sensor's height, so the depth of one needs the other."""
    ground = {t.station: t.elevation_km for t in traces if not t.downhole}
    for trace in traces:
        if trace.downhole and not trace.depth_km:
            top, own = ground.get(trace.station), trace.elevation_km
            trace.depth_km = None if top is None or own is None else round(top - own, 6)
            trace.elevation_km = top
