"""Find the earthquakes that a recording holds, and its facts for each. Times are since 1970."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...io.records.events import Catalogue
from ...io.records.traces import Event, Trace, first_known, iso_time
from ...io.tables.distances import geodesic
from ...io.tables.quantities import LARGEST_MAGNITUDE, LEAST_MAGNITUDE
from ...spectra.record import RecordFacts

EARLIEST_ORIGIN_S = 120.0
"""An origin may be this long before a recording starts: the travel time of S over about 400 km."""
SLOWEST_KM_S = 3.0
"""An event is in a recording unless even waves this slow have passed before it starts."""
TIMING_ERROR_S = 2
"""Allowed for the errors of the origin time and of the station's clock."""
UNKNOWN_DISTANCE_KM = 200
"""Taken where the distance is not known. It is large, so that an event is kept rather than lost."""
LONGEST_UNCUT_S = 900
"""A longer recording is continuous data, and is cut to its event."""
BEFORE_ORIGIN_S, AFTER_ORIGIN_S = 60, 600
"""A cut holds enough noise before the origin, and the whole coda of a regional event after it."""


@dataclass(frozen=True)
class RecordedEvent:
    """An event in a recording. ``span`` is its part of the recording, or None for all of it."""

    event: Event
    from_catalogue: bool
    span: tuple[float, float] | None = None


@dataclass(frozen=True)
class SourceBearing:
    """Where the epicentre is, as seen from the station."""

    distance_km: float | None
    back_azimuth_deg: float | None


class EventFinder:
    """A catalogue's events in order of time, for a quick search."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._events = sorted(set(catalogue.events), key=lambda event: (_time(event), event.name))
        self._origins = [_time(event) for event in self._events]

    def events_in(self, trace: Trace) -> list[RecordedEvent]:
        """The catalogue's events that the trace recorded, or else the event of its own header."""
        first = bisect_left(self._origins, trace.start - EARLIEST_ORIGIN_S)
        stop = bisect_right(self._origins, trace.end)
        events = [event for event in self._events[first:stop] if _arrives_in(event, trace)]
        if not events:
            return [RecordedEvent(trace.event, from_catalogue=False)]
        header_origin = trace.event.origin
        if header_origin is not None:  # the file was cut for one event
            events = [min(events, key=lambda event: abs(_time(event) - header_origin))]

        must_cut = len(events) > 1 or trace.end - trace.start > LONGEST_UNCUT_S
        return [
            RecordedEvent(
                _completed(event, trace.event),
                from_catalogue=True,
                span=_span(trace, event, next_event) if must_cut else None,
            )
            for event, next_event in zip(events, [*events[1:], None], strict=True)
        ]


def record_facts(
    traces: Sequence[Trace],
    recorded: RecordedEvent,
    catalogue: Catalogue,
    roll_off_hz: float | None,
) -> RecordFacts:
    """The facts of one sensor's components for one event. The record has no name yet."""
    first, event = traces[0], recorded.event
    bearing = _best_bearing(first, recorded)
    magnitude = event.magnitude
    if magnitude is not None and not LEAST_MAGNITUDE < magnitude < LARGEST_MAGNITUDE:
        magnitude = None
    return RecordFacts(
        record="",
        station=first.station or Path(first.file).stem,
        event=_event_name(event, first),
        network=first.network,
        location=first.location,
        distance_km=bearing.distance_km,
        source_depth_km=event.depth_km,
        receiver_depth_km=max(first.depth_km or 0.0, 0.0),
        station_elevation_km=first.elevation_km,
        station_latitude=first.latitude,
        station_longitude=first.longitude,
        back_azimuth_deg=bearing.back_azimuth_deg,
        magnitude=magnitude,
        origin=None if event.origin_is_rough else event.origin,
        p_pick=_first_pick("P", traces, recorded, catalogue),
        s_pick=_first_pick("S", traces, recorded, catalogue),
        roll_off_hz=roll_off_hz,
    )


def _time(event: Event) -> float:
    """The origin time of an event from a catalogue, which always has one."""
    assert event.origin is not None
    return event.origin


def _arrives_in(event: Event, trace: Trace) -> bool:
    """Whether the event's slowest waves come after the trace starts."""
    distance_km = _bearing_from_coordinates(event, trace).distance_km
    if distance_km is None:
        distance_km = trace.distance_km or UNKNOWN_DISTANCE_KM
    travel_time_s = np.hypot(distance_km, event.depth_km or 0) / SLOWEST_KM_S
    return _time(event) + travel_time_s + TIMING_ERROR_S > trace.start


def _span(trace: Trace, event: Event, next_event: Event | None) -> tuple[float, float]:
    start = max(trace.start, _time(event) - BEFORE_ORIGIN_S)
    end = min(trace.end, _time(event) + AFTER_ORIGIN_S)
    if next_event is not None:
        end = min(end, _time(next_event))
    return start, end


def _completed(event: Event, header_event: Event) -> Event:
    """A catalogue's event, with what it lacks taken from the header."""
    return replace(
        event,
        latitude=first_known(event.latitude, header_event.latitude),
        longitude=first_known(event.longitude, header_event.longitude),
        depth_km=first_known(event.depth_km, header_event.depth_km),
        magnitude=first_known(event.magnitude, header_event.magnitude),
    )


def _bearing_from_coordinates(event: Event, trace: Trace) -> SourceBearing:
    if (
        event.latitude is None
        or event.longitude is None
        or trace.latitude is None
        or trace.longitude is None
        or max(abs(event.latitude), abs(trace.latitude)) > 90
    ):
        return SourceBearing(None, None)
    return SourceBearing(
        *geodesic(event.latitude, event.longitude, trace.latitude, trace.longitude)
    )


def _best_bearing(trace: Trace, recorded: RecordedEvent) -> SourceBearing:
    """The header's distance is kept, unless the event comes from a catalogue."""
    header = SourceBearing(trace.distance_km, trace.back_azimuth_deg)
    keep_distance = header.distance_km is not None and not recorded.from_catalogue
    if keep_distance and header.back_azimuth_deg is not None:
        return header
    computed = _bearing_from_coordinates(recorded.event, trace)
    if computed.distance_km is None:
        return header
    if keep_distance:
        return SourceBearing(header.distance_km, computed.back_azimuth_deg)
    return computed


def _first_pick(
    phase: str, traces: Sequence[Trace], recorded: RecordedEvent, catalogue: Catalogue
) -> float | None:
    """The first pick of a phase in the catalogue, or else in the components' headers."""
    start, end = recorded.span or (traces[0].start, traces[0].end)
    if recorded.from_catalogue:
        start = max(start, _time(recorded.event))
    station_picks = catalogue.picks.get((traces[0].station, phase), ())
    listed = [time for time in station_picks if start <= time <= end]
    if listed:
        return min(listed)
    in_headers = (trace.p_pick if phase == "P" else trace.s_pick for trace in traces)
    return min((time for time in in_headers if time is not None), default=None)


def _event_name(event: Event, trace: Trace) -> str:
    if event.name:
        return event.name
    if event.origin or trace.has_clock:
        return iso_time(event.origin or trace.start)
    return Path(trace.file).stem
