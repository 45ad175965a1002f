"""Find the earthquakes that a recording holds, their positions and picks. Times are since 1970."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...io.records.events import Catalogue
from ...io.records.traces import Event, Trace, first_known
from ...io.tables.distances import geodesic
from ...spectra.travel_times import UNKNOWN_DISTANCE_KM, arrival_range

EARLIEST_ORIGIN_S = 120.0
"""An origin may be this long before a recording starts: the travel time of S over about 400 km."""
SLOWEST_KM_S = 3.0
"""An event is in a recording unless even waves this slow have passed before it starts."""
TIMING_ERROR_S = 2
"""Allowed for the errors of the origin time and of the station's clock."""
SAME_EVENT_S = 5
"""Origin times this close are two locations of one earthquake."""
ROUGH_ORIGIN_S = 60
"""K-NET and KiK-net give the origin time to the minute."""
SAME_DISTANCE_KM = 0.2
"""A header's distance stays if it is this near to the computed one, as on another ellipsoid."""


@dataclass(frozen=True)
class SourceBearing:
    """Where the epicentre is, as seen from the station."""

    distance_km: float | None
    back_azimuth_deg: float | None


@dataclass(frozen=True, eq=False)
class RecordedEvent:
    """An event in a recording. It is not ``wanted`` if the file was cut for another one."""

    event: Event
    bearing: SourceBearing
    from_catalogue: bool
    wanted: bool = True

    @property
    def origin(self) -> float | None:
        """The origin time, if it is good to about a second."""
        return None if self.event.origin_is_rough else self.event.origin

    @property
    def hypocentral_km(self) -> float | None:
        if self.bearing.distance_km is None:
            return None
        return float(np.hypot(self.bearing.distance_km, self.event.depth_km or 0))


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
            bearing = _best_bearing(trace, trace.event, from_catalogue=False)
            return [RecordedEvent(trace.event, bearing, from_catalogue=False)]

        subject = _subject_of_header(trace, events)
        recorded = []
        for event in events:
            if event is subject or len(events) == 1:
                completed = _completed(event, trace.event)
                bearing = _best_bearing(trace, completed, from_catalogue=True)
                recorded.append(RecordedEvent(completed, bearing, from_catalogue=True))
            else:  # what the header says of its earthquake does not apply to this one
                bearing = bearing_from_coordinates(event, trace)
                recorded.append(
                    RecordedEvent(event, bearing, from_catalogue=True, wanted=subject is None)
                )
        return recorded


def bearing_from_coordinates(event: Event, trace: Trace) -> SourceBearing:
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


def _time(event: Event) -> float:
    """The origin time of an event from a catalogue, which always has one."""
    assert event.origin is not None
    return event.origin


def _arrives_in(event: Event, trace: Trace) -> bool:
    """Whether the event's slowest waves come after the trace starts."""
    if _time(event) > trace.start:
        return True
    distance_km = bearing_from_coordinates(event, trace).distance_km
    if distance_km is None:
        distance_km = trace.distance_km or UNKNOWN_DISTANCE_KM
    travel_time_s = np.hypot(distance_km, event.depth_km or 0) / SLOWEST_KM_S
    return _time(event) + travel_time_s + TIMING_ERROR_S > trace.start


def _subject_of_header(trace: Trace, events: list[Event]) -> Event | None:
    """The event for which the file was cut, if its header names one of these."""
    header = trace.event
    if header.origin is None:
        return None
    origin = header.origin
    if not header.origin_is_rough:
        nearest = min(events, key=lambda event: abs(_time(event) - origin))
        return nearest if abs(_time(nearest) - origin) <= SAME_EVENT_S else None
    # Several aftershocks may fall in that minute, so the magnitude decides.
    in_minute = [
        event for event in events if -SAME_EVENT_S <= _time(event) - origin <= ROUGH_ORIGIN_S
    ]
    return min(
        in_minute,
        key=lambda event: abs((event.magnitude or 0) - (header.magnitude or 0)),
        default=None,
    )


def _completed(event: Event, header_event: Event) -> Event:
    """A catalogue's event, with what it lacks taken from the header."""
    return replace(
        event,
        latitude=first_known(event.latitude, header_event.latitude),
        longitude=first_known(event.longitude, header_event.longitude),
        depth_km=first_known(event.depth_km, header_event.depth_km),
        magnitude=first_known(event.magnitude, header_event.magnitude),
    )


def _best_bearing(trace: Trace, event: Event, *, from_catalogue: bool) -> SourceBearing:
    """The user's distance, else that between the user's positions, else the header's."""
    header = SourceBearing(trace.distance_km, trace.back_azimuth_deg)
    computed = bearing_from_coordinates(event, trace)
    if computed.distance_km is None:
        return header
    if header.distance_km is None or (from_catalogue and not trace.distance_from_user):
        return computed
    is_stale = abs(header.distance_km - computed.distance_km) > SAME_DISTANCE_KM
    if is_stale and trace.position_from_user and not trace.distance_from_user:
        return computed
    return SourceBearing(
        header.distance_km, first_known(header.back_azimuth_deg, computed.back_azimuth_deg)
    )


class PickFinder:
    """A catalogue's picks in order of time, for a quick search."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._picks = {
            key: sorted(picks, key=lambda pick: pick.time) for key, picks in catalogue.picks.items()
        }

    def pick(
        self,
        phase: str,
        traces: Sequence[Trace],
        recorded: RecordedEvent,
        in_recording: Sequence[RecordedEvent],
    ) -> float | None:
        """A pick from the catalogue, or else from the components' headers.

        `in_recording` are all the events that the traces hold, with `recorded` among them.
        """
        first, origin = traces[0], recorded.origin
        at_station = self._picks.get((first.station, phase), [])
        start = bisect_left(at_station, first.start, key=lambda pick: pick.time)
        stop = bisect_right(at_station, first.end, key=lambda pick: pick.time)
        listed = [
            pick
            for pick in at_station[start:stop]
            if not (pick.network and first.network) or pick.network == first.network
        ]
        in_headers = [trace.p_pick if phase == "P" else trace.s_pick for trace in traces]
        header_times = [time for time in in_headers if time is not None]
        if origin is None:
            return min([pick.time for pick in listed] or header_times, default=None)

        own = [
            pick.time
            for pick in listed
            if pick.origin is not None and abs(pick.origin - origin) <= SAME_EVENT_S
        ]
        if own:
            return min(own, key=lambda time: abs(time - _usual_time(phase, recorded)))
        loose = [pick.time for pick in listed if pick.origin is None]
        if not recorded.from_catalogue:  # a header's origin may be only the start of the file
            loose = [pick.time for pick in listed]
        if len(in_recording) == 1:
            # A lone event gets any pick, unless the header was written for another event.
            if recorded.from_catalogue:
                loose = [time for time in loose if time >= origin]
            if first.event.origin is None or abs(first.event.origin - origin) <= SAME_EVENT_S:
                return min(loose or header_times, default=None)
            if loose:
                return min(loose)
        for times in (loose, header_times):
            fitting = [time for time in times if _owner(time, phase, in_recording) is recorded]
            if fitting:
                return min(fitting)
        return None


def _usual_time(phase: str, recorded: RecordedEvent) -> float:
    assert recorded.origin is not None
    return recorded.origin + arrival_range(phase, recorded.hypocentral_km).usual_s


def _owner(time: float, phase: str, events: Sequence[RecordedEvent]) -> RecordedEvent | None:
    """Of the events whose wave can arrive at this time, the one whose usual time is nearest."""
    possible = []
    for recorded in events:
        assert recorded.origin is not None
        expected = arrival_range(phase, recorded.hypocentral_km)
        if expected.earliest_s <= time - recorded.origin <= expected.latest_s:
            possible.append(recorded)
    return min(possible, key=lambda event: abs(time - _usual_time(phase, event)), default=None)
