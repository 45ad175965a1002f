"""The facts of one sensor's recording, for each earthquake in it. Times are since 1970."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...io.records.traces import Event, Trace, iso_time
from ...io.tables.quantities import LARGEST_MAGNITUDE, LEAST_MAGNITUDE
from ...spectra.brune import brune_corner_hz, moment_n_m
from ...spectra.record import OtherEvent, RecordFacts
from ...spectra.travel_times import USUAL_S_KM_S, arrival_range
from .association import PickFinder, RecordedEvent

LONGEST_UNCUT_S = 900
"""A longer recording is continuous data, and is cut to its event."""
BEFORE_ORIGIN_S, AFTER_ORIGIN_S = 60, 600
"""A cut holds enough noise before the origin, and the whole coda of a regional event after it."""
NEGLIGIBLE_SHARE = 0.1
"""An event with less than this share of another's amplitude adds under 1% to its power."""
COMPARED_AT_HZ, USUAL_STRESS_DROP_MPA, USUAL_Q = 25.0, 5.0, 1000.0
"""Events are compared near the top of a band, where a small or near one counts most."""
LEAST_DISTANCE_KM = 1.0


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
