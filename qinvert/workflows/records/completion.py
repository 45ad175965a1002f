"""Complete the headers of traces from their metadata. What the user gave outranks a header."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..._notes import Note
from ...io.records.file_metadata import FileMetadata
from ...io.records.responses import Instruments
from ...io.records.traces import M_PER_KM, Trace, first_known
from ...io.tables.quantities import HIGHEST_KM
from ...io.tables.stations import Stations
from ..unused import unused
from .metadata import CM_PER_UNIT, RecordMetadata

if TYPE_CHECKING:
    from obspy.core.inventory import Channel as ObsPyChannel

LEAST_VERTICAL_DIP_DEG = 80
"""A channel within 10° of the vertical is the vertical, since sensors are often a little tilted."""


def complete_traces(
    traces: list[Trace], metadata: RecordMetadata, instruments: Instruments
) -> None:
    """Change the traces in place, and add warnings to `metadata`."""
    takes_unit = [_complete(trace, metadata, instruments) for trace in traces]
    _add_borehole_depths(traces)
    if traces and not any(takes_unit):
        metadata.warnings += unused("units_known", None, unit=metadata.unit)

    if metadata.by_file_name:
        unread = metadata.by_file_name.keys() - {Path(trace.file).name for trace in traces}
        if unread:
            metadata.warnings.append(Note("metadata_names_unread_files", files=sorted(unread)))
    if metadata.quantity is not None:
        others = sum(trace.quantity != metadata.quantity for trace in traces)
        if others:
            metadata.warnings.append(
                Note("headers_give_other_quantity", traces=others, quantity=metadata.quantity)
            )


def _complete(trace: Trace, metadata: RecordMetadata, instruments: Instruments) -> bool:
    """Each step outranks those before it. Gives whether the trace has no unit of its own."""
    row = metadata.by_file_name.get(Path(trace.file).name) if metadata.by_file_name else None
    if row is not None and row.station is not None:
        trace.station = row.station  # first, since the other steps look the station up
    for stations in metadata.stations:
        _add_station(trace, stations)
    channel = instruments.find(trace)
    if channel is not None:
        _add_channel(trace, channel)
    if row is not None:
        _add_file_row(trace, row)

    # The quantity and the unit are the exceptions: they apply only where the file says nothing.
    trace.quantity_from_file = trace.quantity is not None
    trace.quantity = trace.quantity or metadata.quantity
    lacks_unit = trace.cm_per_unit is None
    if lacks_unit and metadata.unit is not None:
        trace.cm_per_unit = CM_PER_UNIT[metadata.unit]
    return lacks_unit and trace.response is None


def _add_station(trace: Trace, stations: Stations) -> None:
    full_name = f"{trace.network}.{trace.station}"
    if stations.inventory is None:
        entry = stations.find(full_name) or stations.find(trace.station) or {}
        trace.latitude = entry.get("latitude", trace.latitude)
        trace.longitude = entry.get("longitude", trace.longitude)
        trace.elevation_km = entry.get("station_elevation_km", trace.elevation_km)
        trace.depth_km = entry.get("receiver_depth_km", trace.depth_km)
    elif trace.latitude is None:
        # StationXML may list a station without its channels. Where it has them, they follow.
        entry = next(iter(stations.entries.get(full_name, [])), {})
        trace.latitude, trace.longitude = entry.get("latitude"), entry.get("longitude")


def _add_channel(trace: Trace, channel: ObsPyChannel) -> None:
    trace.latitude, trace.longitude = float(channel.latitude), float(channel.longitude)
    highest_m = M_PER_KM * HIGHEST_KM  # a value such as 123456 stands for unknown
    if abs(channel.depth) < highest_m:
        trace.depth_km = float(channel.depth) / M_PER_KM
    if abs(channel.elevation) < highest_m:
        # StationXML gives the height of the sensor. We keep that of the ground above it.
        trace.elevation_km = float(channel.elevation) / M_PER_KM + (trace.depth_km or 0)
    if channel.dip is not None:
        trace.vertical = abs(channel.dip) > LEAST_VERTICAL_DIP_DEG
    if channel.azimuth is not None:
        trace.azimuth_deg = float(channel.azimuth)
    if trace.cm_per_unit is None and trace.response is None:
        trace.response = channel.response


def _add_file_row(trace: Trace, row: FileMetadata) -> None:
    trace.event = replace(
        trace.event,
        name=row.event or trace.event.name,
        depth_km=first_known(row.source_depth_km, trace.event.depth_km),
        magnitude=first_known(row.magnitude, trace.event.magnitude),
    )
    trace.distance_km = first_known(row.distance_km, trace.distance_km)
    trace.depth_km = first_known(row.receiver_depth_km, trace.depth_km)
    if row.p_arrival_s is not None:
        trace.p_pick = trace.start + row.p_arrival_s
    if row.s_arrival_s is not None:
        trace.s_pick = trace.start + row.s_arrival_s


def _add_borehole_depths(traces: list[Trace]) -> None:
    """KiK-net gives each sensor's height, so the depth of the lower one needs the upper one."""
    ground_heights_km = {
        trace.station: trace.elevation_km for trace in traces if not trace.downhole
    }
    for trace in traces:
        if trace.downhole and not trace.depth_km:
            ground_km, sensor_km = ground_heights_km.get(trace.station), trace.elevation_km
            trace.elevation_km = ground_km
            trace.depth_km = None
            if ground_km is not None and sensor_km is not None:
                trace.depth_km = round(ground_km - sensor_km, 6)  # to a millimetre
