"""Complete the headers of traces from their metadata. What the user gave outranks a header."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..._base import DEEPEST_SOURCE_KM, HIGHEST_GROUND_KM
from ..._notes import Note
from ...io.records.file_metadata import FileMetadata, match_files
from ...io.records.metadata_files import has_position
from ...io.records.responses import Instruments
from ...io.records.traces import M_PER_KM, Trace, first_known, quantity_of_code
from ...io.tables.quantities import HIGHEST_KM
from ...io.tables.stations import Stations
from ...spectra.record import Quantity
from ...spectra.travel_times import FASTEST_P_KM_S
from ..unused import unused
from .association import bearing_from_coordinates
from .metadata import CM_PER_UNIT, RecordMetadata

if TYPE_CHECKING:
    from obspy.core.inventory import Channel as ObsPyChannel

STALE_DISTANCE_KM, STALE_DISTANCE_SHARE = 1.0, 0.1
"""A header's distance contradicts its coordinates if it is off by both of these."""

SURELY_KM = 60
"""Few sources are located within 60 m of the surface, so a smaller value looks like km."""
DOUBTED_KM = 300
"""κ is hardly ever measured on deeper sources, so a larger value may well be in metres."""
TIMING_ERROR_SHARE = 0.5
"""A pick shows a depth in km to be impossible if it comes within this share of the least time."""


def complete_traces(
    traces: list[Trace], metadata: RecordMetadata, instruments: Instruments
) -> None:
    """Change the traces in place, and add notes and warnings to `metadata`."""
    notes, warnings = _decide_depth_unit(traces)
    metadata.notes += notes
    metadata.warnings += warnings
    listed = match_files(metadata.by_file_name, (trace.file for trace in traces if trace.file))
    rows = {path: metadata.by_file_name[name] for path, name in listed.items()}
    takes_unit = [_complete(trace, rows.get(trace.file), metadata, instruments) for trace in traces]
    _add_borehole_depths(traces)
    if traces and not any(takes_unit):
        metadata.warnings += unused("units_known", None, unit=metadata.unit)

    unread = metadata.by_file_name.keys() - listed.values()
    if unread:
        metadata.warnings.append(Note("metadata_names_unread_files", files=sorted(unread)))
    metadata.warnings += _shared_row_warnings(listed, metadata)
    if metadata.quantity is not None:
        metadata.warnings += _quantity_warnings(traces, metadata.quantity)
    if not metadata.catalogue.events:
        metadata.warnings += _distance_warnings(traces)


def _complete(
    trace: Trace, row: FileMetadata | None, metadata: RecordMetadata, instruments: Instruments
) -> bool:
    """Each step outranks those before it. Gives whether the trace has no unit of its own."""
    if row is not None and row.station is not None:
        trace.station = row.station  # first, since the other steps look the station up
    for stations in metadata.stations:
        if stations.inventory is not None:
            _add_station(trace, stations)
    channel = instruments.find(trace)
    if channel is not None:
        _add_channel(trace, channel)
    for stations in metadata.stations:
        if stations.inventory is None:
            _add_station(trace, stations)
    if row is not None:
        _add_file_row(trace, row)

    # The quantity and the unit are the exceptions: they apply only where the file says nothing.
    trace.quantity_from_file = trace.quantity is not None
    trace.quantity = trace.quantity or metadata.quantity
    lacks_unit = trace.cm_per_unit is None
    if lacks_unit and metadata.unit is not None:
        trace.cm_per_unit = CM_PER_UNIT[metadata.unit]
    return lacks_unit and trace.response is None


def _shared_row_warnings(listed: dict[str, str], metadata: RecordMetadata) -> list[Note]:
    """A row that names an event or a distance cannot be meant for the files of several folders."""
    shared = [
        name
        for name, uses in Counter(listed.values()).items()
        if uses > 1
        and replace(metadata.by_file_name[name], station=None, receiver_depth_km=None)
        != FileMetadata()
    ]
    return [Note("metadata_row_fits_several_files", files=shared)] if shared else []


def _quantity_warnings(traces: list[Trace], quantity: Quantity) -> list[Note]:
    warnings = []
    others = sum(trace.quantity != quantity for trace in traces)
    if others:
        warnings.append(Note("headers_give_other_quantity", traces=others, quantity=quantity))
    contradicted = [
        trace
        for trace in traces
        if not (trace.quantity_from_file or trace.corrected or trace.response)
        and quantity_of_code(trace.code) not in (quantity, None)
    ]
    if contradicted:
        warnings.append(
            Note(
                "quantity_contradicts_code",
                quantity=quantity,
                traces=len(contradicted),
                sensors=sorted({f"{trace.station}.{trace.code[:2]}" for trace in contradicted}),
            )
        )
    return warnings


def _distance_warnings(traces: list[Trace]) -> list[Note]:
    """Headers whose distance is kept, although their own coordinates give another."""
    files = []
    checked: dict[Hashable, bool] = {}
    for trace in traces:
        if trace.distance_km is None or trace.position_from_user or trace.distance_from_user:
            continue
        place = (trace.event, trace.latitude, trace.longitude, trace.distance_km)
        if place not in checked:  # the components of a record repeat it
            computed_km = bearing_from_coordinates(trace.event, trace).distance_km
            allowed_km = max(STALE_DISTANCE_KM, STALE_DISTANCE_SHARE * trace.distance_km)
            checked[place] = (
                abs((computed_km or trace.distance_km) - trace.distance_km) > allowed_km
            )
        if checked[place]:
            files.append(Path(trace.file).name or trace.station)
    return [Note("header_distance_contradicted", files=list(dict.fromkeys(files)))] if files else []


def _add_station(trace: Trace, stations: Stations) -> None:
    full_name = f"{trace.network}.{trace.station}"
    if stations.inventory is None:
        entry = stations.find(full_name) or stations.find(trace.station) or {}
        trace.elevation_km = entry.get("station_elevation_km", trace.elevation_km)
        trace.depth_km = entry.get("receiver_depth_km", trace.depth_km)
    else:
        # StationXML may list a station without its channels. Where it has them, they follow.
        entries = stations.entries.get(full_name if trace.network else trace.station, [])
        is_clear = len(entries) == 1 or (entries and trace.latitude is None)
        entry = entries[0] if is_clear else {}
    if "latitude" in entry:
        trace.latitude, trace.longitude = entry["latitude"], entry["longitude"]
        trace.position_from_user = True


def _add_channel(trace: Trace, channel: ObsPyChannel) -> None:
    if has_position(channel):
        trace.latitude, trace.longitude = float(channel.latitude), float(channel.longitude)
        trace.position_from_user = True
    highest_m = M_PER_KM * HIGHEST_KM  # a value such as 123456 stands for unknown
    if abs(channel.depth) < highest_m:
        trace.depth_km = float(channel.depth) / M_PER_KM
    if abs(channel.elevation) < highest_m:
        # StationXML gives the height of the sensor. We keep that of the ground above it.
        trace.elevation_km = float(channel.elevation) / M_PER_KM + (trace.depth_km or 0)
    if channel.dip is not None:
        trace.dip_deg = float(channel.dip)
    if channel.azimuth is not None:
        trace.azimuth_deg = float(channel.azimuth)
    # A trace that was corrected needs its response only to show where the water level acted.
    if trace.response is None and (trace.cm_per_unit is None or trace.corrected):
        trace.response = channel.response


def _add_file_row(trace: Trace, row: FileMetadata) -> None:
    trace.event = replace(
        trace.event,
        name=row.event or trace.event.name,
        depth_km=first_known(row.source_depth_km, trace.event.depth_km),
        magnitude=first_known(row.magnitude, trace.event.magnitude),
    )
    if row.distance_km is not None:
        trace.distance_km, trace.distance_from_user = row.distance_km, True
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


def _decide_depth_unit(traces: Sequence[Trace]) -> tuple[list[Note], list[Note]]:
    """Take all the depths as km or all as metres, and give the notes and the warnings."""
    with_depth = [trace for trace in traces if trace.evdp is not None]
    values = sorted({trace.evdp for trace in traces if trace.evdp})
    if not values:
        return [], []
    beyond_the_earth = values[0] < HIGHEST_GROUND_KM or values[-1] > DEEPEST_SOURCE_KM
    too_deep = [_too_deep_for_pick(trace) for trace in with_depth]
    if not beyond_the_earth and sum(too_deep) <= len(too_deep) / 2:
        if values[-1] > DOUBTED_KM:
            return [], [Note("sac_depths_may_be_metres", deepest=values[-1])]
        return [], []

    for trace in with_depth:
        assert trace.evdp is not None
        trace.event = replace(trace.event, depth_km=trace.evdp / M_PER_KM)
    notes = [Note("sac_depths_in_metres", least=values[0], largest=values[-1])]
    like_km = [value for value in values if abs(value) < SURELY_KM]
    return notes, [Note("sac_depths_may_be_mixed", values=like_km)] if like_km else []


def _too_deep_for_pick(trace: Trace) -> bool:
    """Whether a wave was picked long before it could have come from a depth in km."""
    pick, origin = trace.p_pick or trace.s_pick, trace.event.origin
    if pick is None or origin is None or trace.evdp is None or trace.evdp < SURELY_KM:
        return False
    return 0 < pick - origin < TIMING_ERROR_SHARE * trace.evdp / FASTEST_P_KM_S
