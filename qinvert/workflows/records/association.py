"""The earthquakes that a recording holds, and the facts of each. Times are since 1970."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...io.records.events import Catalogue
from ...io.records.traces import Event, Trace, first_known, iso_time
from ...io.tables.distances import geodesic
from ...io.tables.quantities import LARGEST_MAGNITUDE, LEAST_MAGNITUDE
from ...spectra.brune import brune_corner_hz, moment_n_m
from ...spectra.record import OtherEvent, RecordFacts
from ...spectra.travel_times import UNKNOWN_DISTANCE_KM, USUAL_S_KM_S, arrival_range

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

LONGEST_UNCUT_S = 900
"""A longer recording is continuous data, and is cut to its event."""
BEFORE_ORIGIN_S, AFTER_ORIGIN_S = 60, 600
"""A cut holds enough noise before the origin, and the whole coda of a regional event after it."""
NEGLIGIBLE_SHARE = 0.1
"""An event with less than this share of another's amplitude adds under 1% to its power."""
COMPARED_AT_HZ, USUAL_STRESS_DROP_MPA, USUAL_Q = 25.0, 5.0, 1000.0
"""Events are compared near the top of a band, where a small or near one counts most."""
LEAST_DISTANCE_KM = 1.0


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


@dataclass(frozen=True, eq=False)
class EventFacts:
    """``span`` is the event's part of the recording, or None for all of it."""

    facts: RecordFacts
    event: Event
    span: tuple[float, float] | None


def facts_by_event(
    traces: Sequence[Trace],
    in_recording: Sequence[RecordedEvent],
    picks: PickFinder,
    roll_off_hz: float | None,
) -> list[EventFacts]:
    """The facts of each wanted event. The records have no names yet."""
    first = traces[0]
    p_picks = [picks.pick("P", traces, recorded, in_recording) for recorded in in_recording]
    s_picks = [picks.pick("S", traces, recorded, in_recording) for recorded in in_recording]
    neighbours = []
    if len(in_recording) > 1:
        neighbours = list(map(_as_other_event, in_recording, p_picks, s_picks))
    is_continuous = first.end - first.start > LONGEST_UNCUT_S
    several = sum(recorded.wanted for recorded in in_recording) > 1

    found = []
    for recorded, p_pick, s_pick in zip(in_recording, p_picks, s_picks, strict=True):
        if not recorded.wanted:
            continue
        event, span = recorded.event, None
        if recorded.from_catalogue and (several or is_continuous):
            assert event.origin is not None
            start = max(first.start, event.origin - BEFORE_ORIGIN_S)
            span = start, min(first.end, event.origin + AFTER_ORIGIN_S)
        start, end = span or (first.start, first.end)
        facts = RecordFacts(
            record="",
            station=first.station or Path(first.file).stem,
            event=_event_name(event, first),
            network=first.network,
            location=first.location,
            distance_km=recorded.bearing.distance_km,
            source_depth_km=event.depth_km,
            receiver_depth_km=max(first.depth_km or 0.0, 0.0),
            station_elevation_km=first.elevation_km,
            station_latitude=first.latitude,
            station_longitude=first.longitude,
            back_azimuth_deg=recorded.bearing.back_azimuth_deg,
            magnitude=_sensible_magnitude(event),
            origin=recorded.origin,
            p_pick=p_pick,
            s_pick=s_pick,
            roll_off_hz=roll_off_hz,
            low_cut_hz=max(filter(None, (trace.low_cut_hz for trace in traces)), default=None),
            high_cut_hz=min(filter(None, (trace.high_cut_hz for trace in traces)), default=None),
            other_events=tuple(
                times
                for other, times in zip(in_recording, neighbours, strict=False)
                if other is not recorded
                and times.latest_s > start
                and times.earliest_p < end
                and not _is_negligible(other, beside=recorded)
            ),
        )
        found.append(EventFacts(facts, event, span))
    return found


def _as_other_event(
    recorded: RecordedEvent, p_pick: float | None, s_pick: float | None
) -> OtherEvent:
    origin, distance_km = recorded.origin, recorded.hypocentral_km
    assert origin is not None
    return OtherEvent(
        name=recorded.event.name or iso_time(origin),
        earliest_p=p_pick or origin + max(arrival_range("P", distance_km).earliest_s, 0),
        latest_s=s_pick or origin + arrival_range("S", distance_km).latest_s,
    )


def _is_negligible(other: RecordedEvent, *, beside: RecordedEvent) -> bool:
    """Whether an event is too weak to change another's spectrum. In doubt, it is not."""
    weaker, stronger = _log_amplitude(other), _log_amplitude(beside)
    if weaker is None or stronger is None:
        return False
    return weaker - stronger < math.log(NEGLIGIBLE_SHARE)


def _log_amplitude(recorded: RecordedEvent) -> float | None:
    """ln of the Fourier amplitude that Brune's source gives at the station, up to a constant."""
    magnitude, distance_km = _sensible_magnitude(recorded.event), recorded.hypocentral_km
    if magnitude is None or distance_km is None:
        return None
    moment = moment_n_m(magnitude)
    corner_hz = brune_corner_hz(moment, USUAL_STRESS_DROP_MPA)
    source = moment / (1 + (COMPARED_AT_HZ / corner_hz) ** 2)
    t_star_s = distance_km / (USUAL_S_KM_S * USUAL_Q)
    return (
        math.log(source / max(distance_km, LEAST_DISTANCE_KM)) - math.pi * COMPARED_AT_HZ * t_star_s
    )


def _sensible_magnitude(event: Event) -> float | None:
    if event.magnitude is not None and LEAST_MAGNITUDE < event.magnitude < LARGEST_MAGNITUDE:
        return event.magnitude
    return None


def _event_name(event: Event, trace: Trace) -> str:
    if event.name:
        return event.name
    if event.origin or trace.has_clock:
        return iso_time(event.origin or trace.start)
    return Path(trace.file).stem
