"""Where the signal and the noise are in a record. Times here are sample indices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats
from .._notes import Note
from .arrivals import Arrival, ArrivalSource, check_transient, find_arrivals, strongest_onset
from .onsets import LEAST_P_RISE, Recording, change_point
from .record import RecordFacts, Rejected
from .travel_times import source_duration_s

LEAD_S = 0.5
"""A window starts this long before the arrival, and ends this long after the energy, to taper."""
ENERGY_SHARE = 0.95
"""An automatic window holds this share of the energy, as the usual significant duration does."""
SHORTEST_S = 2.0
"""An automatic window this long has 20 frequencies in a band of 10 Hz."""
LONGEST_S = 120.0
"""Longer than the strong shaking of crustal earthquakes."""
LEAST_SIGNAL_S = 0.5
"""With less time after the arrival, before S or the record's end, there is no useful spectrum."""
LEAST_NOISE_S = 0.8
"""A shorter noise window gives too rough a spectrum."""
LARGEST_VP_VS = 1.9
"""High for the crust, so that a P time inferred from S is early rather than late."""
LEAST_S_DELAY = 0.65
"""S − P as a share of the P travel time. Vp/Vs = 1.65 is low, so that S is not placed too late."""
MODEL_TIME_ERROR = 0.05
"""The share by which a 1-D model may overstate a travel time."""
P_MARGIN_S = 0.2
"""The noise ends this long before P, since a pick may be late."""
LEAST_VP_VS = 1.55
"""Low for any rock, so that a P time inferred from S is late rather than early."""
LONGEST_P_START_S, LONGEST_S_MINUS_P_S_KM = 10.0, 0.2
"""A triggered record may start with P for this long, or for this long for each km of distance."""
SOFTEST_S_MINUS_P_S_KM = 0.6
"""Near the source S − P is shorter than this for each km, even in soft sediments."""
RECENT_NOISE_S, EARLIER_EVENT_FACTOR = 10.0, 25.0
"""If the last seconds before P are this much quieter than the time before, that held an event."""

STEP_S, ONSET_S, CODA_S = 0.25, 1.0, 2.0
"""At each step, the power of the next second is compared with the quietest two seconds before."""
LEAST_RISE = 8.0
"""A coda swells by less than this factor of power by itself."""
LEAST_FALL, NOISE_FACTOR = 4.0, 3.0
"""The first event has passed once its power has fallen by this, or to this many times the noise."""
S_TRAIN_S_KM = 0.11
"""Sn, the Moho's reflection and Lg follow each other within this time for each km of distance."""
LEAST_ENERGY_SHARE = 0.02
"""A rise that adds less to the window's energy is left in it."""


@dataclass(frozen=True)
class Windows:
    """The signal runs from ``start`` to ``end``, and the noise, if any, over ``noise``.

    ``arrival_from`` says how the arrival was found. ``cut_short`` is set if the record, the S
    wave or a later event ended the window before its wanted length, and ``before_later_event`` if
    the last did. ``noise_may_be_p`` is set if nothing shows that the noise window lies before P.
    """

    start: int
    arrival: int
    end: int
    noise: tuple[int, int] | None
    arrival_from: ArrivalSource
    cut_short: bool
    before_later_event: bool = False
    noise_may_be_p: bool = False


@dataclass(frozen=True)
class _Interruption:
    """The start or the end of another event's waves. The name is empty if no catalogue has it."""

    index: int
    event: str


def find_windows(
    samples: Floats,
    start: float,
    interval: float,
    facts: RecordFacts,
    phase: str,
    length_s: float | None,
) -> Windows:
    """Place the window of a phase, and a noise window before P. Raises `Rejected` if it cannot.

    `samples` has a row for each component. It starts at `start`, in seconds since 1970, and is
    sampled every `interval` seconds. Without `length_s`, the window follows the energy.
    """
    recording = Recording(samples, start, interval, facts)
    if recording.energy[-1] == 0:
        raise Rejected(Note("record_is_constant", kind="no signal"))
    p_arrival, s_arrival = find_arrivals(recording, phase)
    measured = p_arrival if phase == "P" else s_arrival
    arrival = _index_within_record(recording, measured, phase)
    window_start = arrival - min(recording.samples_in(LEAD_S), arrival)
    noise_end = _noise_end(recording, p_arrival, s_arrival, latest=window_start)
    earlier, later = _other_events(recording, arrival, noise_end)
    quiet_from = max(earlier.index, 0) if earlier else 0
    noise_power = _noise_power(recording, quiet_from, noise_end)

    limit = recording.count
    if phase == "P":
        limit = _p_window_limit(recording, arrival, s_arrival)

    def wanted_end_within(last: int) -> int:
        if length_s is None:
            return _energy_end(recording, arrival, last, noise_power)
        return arrival + recording.samples_in(length_s)

    free_end = min(wanted_end_within(limit), limit)
    if later is not None and later.index >= free_end:
        later = None
    searched_end = later.index if later else free_end
    unlisted = _later_onset(recording, arrival, searched_end, noise_power=noise_power, phase=phase)
    if unlisted is not None:
        later = _Interruption(unlisted, event="")
    if later is not None:
        limit = later.index
        _check_room_before(later, recording, arrival, length_s)

    wanted_end = wanted_end_within(limit)
    end = min(wanted_end, limit)
    # S may shorten a P window by any amount, but the record's end may take only half of a window.
    if end - arrival < (wanted_end - arrival) / 2 and limit == recording.count:
        remaining_s = (end - arrival) * interval
        raise Rejected(Note("record_ends_in_window", kind="window", remaining_s=remaining_s))

    # The noise window is as long as the signal's, where the record allows it.
    noise_start = max(noise_end - (end - window_start), recording.faded_in, quiet_from)
    has_noise = noise_end - noise_start >= LEAST_NOISE_S * recording.rate_hz
    # Without some quiet after an earlier event, nothing shows that its coda is weak.
    least_quiet_s = min(LEAST_NOISE_S, length_s or LEAST_NOISE_S)
    if earlier is not None and noise_end - noise_start < least_quiet_s * recording.rate_hz:
        raise _overlapping(earlier)
    noise_may_be_p = earlier is None and _may_be_p(recording, p_arrival, s_arrival, noise_end)
    if (noise_may_be_p or not has_noise) and measured.source != "pick":
        check_transient(recording)
    return Windows(
        start=window_start,
        arrival=arrival,
        end=end,
        noise=(noise_start, noise_end) if has_noise else None,
        arrival_from=measured.source,
        cut_short=end < wanted_end,
        before_later_event=later is not None,
        noise_may_be_p=noise_may_be_p,
    )


def _other_events(
    recording: Recording, arrival: int, noise_end: int
) -> tuple[_Interruption | None, _Interruption | None]:
    """The S wave of the catalogue's last event before this one, and the P wave of its next."""
    earlier, later = [], []
    for other in recording.facts.other_events:
        its_p = _Interruption(recording.index_of(other.earliest_p), other.name)
        its_s = _Interruption(recording.index_of(other.latest_s), other.name)
        if its_p.index > arrival:
            later.append(its_p)
        elif its_s.index < noise_end:
            earlier.append(its_s)
        else:
            raise _overlapping(its_s)
    return (
        max(earlier, key=lambda each: each.index, default=None),
        min(later, key=lambda each: each.index, default=None),
    )


def _check_room_before(
    later: _Interruption, recording: Recording, arrival: int, length_s: float | None
) -> None:
    """A later event may take half of a given window, and must leave the shortest automatic one."""
    least_s = SHORTEST_S if length_s is None else length_s / 2
    if later.index - arrival < recording.samples_in(least_s):
        raise _overlapping(later)


def _overlapping(other: _Interruption) -> Rejected:
    return Rejected(Note("events_overlap", kind="overlapping", event=other.event))


def _noise_power(recording: Recording, quiet_from: int, noise_end: int) -> float:
    """The mean power before P, or 0 if there is too little of that."""
    if noise_end - quiet_from < LEAST_NOISE_S * recording.rate_hz:
        return 0.0
    whole = recording.mean_power(quiet_from, noise_end)
    recent_from = max(noise_end - recording.samples_in(RECENT_NOISE_S), quiet_from)
    recent = recording.mean_power(recent_from, noise_end)
    return recent if EARLIER_EVENT_FACTOR * recent < whole else whole


def _may_be_p(recording: Recording, p_arrival: Arrival, s_arrival: Arrival, noise_end: int) -> bool:
    """Whether the record may have been triggered by P, so that its start is no noise."""
    if p_arrival.source != "energy":
        return False
    origin, s_index = recording.origin_index(), s_arrival.index
    if origin is not None and s_index is not None:
        earliest_p = origin + (s_index - origin) / LARGEST_VP_VS
        latest_p = origin + (s_index - origin) / LEAST_VP_VS
        if earliest_p > LEAST_NOISE_S * recording.rate_hz and noise_end < latest_p:
            return False
    distance_km = recording.facts.hypocentral_km or 0
    longest_s = max(LONGEST_P_START_S, LONGEST_S_MINUS_P_S_KM * distance_km)
    if distance_km and recording.facts.source_depth_km:
        longest_s = min(longest_s, SOFTEST_S_MINUS_P_S_KM * distance_km)
    return (s_index or noise_end) < recording.samples_in(longest_s)


def _index_within_record(recording: Recording, arrival: Arrival, phase: str) -> int:
    assert arrival.index is not None
    if not 0 <= arrival.index < recording.count - LEAST_SIGNAL_S * recording.rate_hz:
        raise Rejected(
            Note(
                "arrival_outside_record",
                kind="window",
                phase=phase,
                arrival_from=arrival.source,
                arrival_s=arrival.index * recording.interval_s,
                record_s=recording.count * recording.interval_s,
            )
        )
    return arrival.index


def _noise_end(recording: Recording, p_arrival: Arrival, s_arrival: Arrival, latest: int) -> int:
    """The last sample that is surely before P, and no later than `latest`."""
    origin, s_index = recording.origin_index(), s_arrival.index
    if p_arrival.index is not None:
        earliest_p = p_arrival.index
        if p_arrival.source == "model" and origin is not None:
            earliest_p -= round(MODEL_TIME_ERROR * (earliest_p - origin))
    elif origin is not None and s_index is not None and origin < s_index:
        earliest_p = round(origin + (s_index - origin) / LARGEST_VP_VS)
    else:
        margin = max(recording.samples_in(0.1), 2)
        onset = change_point(recording.energy, 0, latest, margin)
        earliest_p = onset.index if onset.rise > LEAST_P_RISE else latest
    return max(min(earliest_p - recording.samples_in(P_MARGIN_S), latest), 0)


def _p_window_limit(recording: Recording, p_index: int, s_arrival: Arrival) -> int:
    """Where a P window must end: at S, or else at the end of the record."""
    least_count = LEAST_SIGNAL_S * recording.rate_hz
    if s_arrival.index is not None:
        s_index = s_arrival.index
        s_is_later = s_index > p_index
    else:
        origin = recording.origin_index()
        if origin is not None:
            s_index = p_index + round(LEAST_S_DELAY * (p_index - origin))
        else:
            s_index = strongest_onset(recording)
        # An estimate of S that is very near P has probably found P again.
        s_is_later = s_index > p_index + least_count
    limit = min(recording.count, s_index) if s_is_later else recording.count
    if limit - p_index < least_count:
        delay_s = (limit - p_index) * recording.interval_s
        raise Rejected(Note("s_too_soon_after_p", kind="window", delay_s=delay_s))
    return limit


def _energy_end(recording: Recording, arrival: int, limit: int, noise_power: float) -> int:
    """The end of an automatic window: where 95% of the energy above the noise has arrived."""
    energy = recording.energy
    limit = min(limit, arrival + recording.samples_in(LONGEST_S))
    gained = energy[arrival:limit] - energy[arrival]
    elapsed = np.arange(len(gained))
    # Once the power has fallen to twice that of the noise, little but noise would be summed.
    stop = int(np.argmax(gained - 2 * noise_power * elapsed)) + 1
    above_noise = (gained - noise_power * elapsed)[:stop]
    duration = int(np.argmax(above_noise >= ENERGY_SHARE * above_noise[-1]))
    return arrival + max(duration + recording.samples_in(LEAD_S), recording.samples_in(SHORTEST_S))


def _later_onset(
    recording: Recording, arrival: int, end: int, *, noise_power: float, phase: str
) -> int | None:
    """Where the power rises again between an arrival and the end of its window, if it does."""
    facts, energy = recording.facts, recording.energy
    onset_count, coda_count = recording.samples_in(ONSET_S), recording.samples_in(CODA_S)
    # The event's own later phases, and the later parts of its rupture, are no other event.
    own_s = CODA_S + source_duration_s(facts.magnitude)
    own_s += S_TRAIN_S_KM * (facts.hypocentral_km or 0) / (2 if phase == "P" else 1)
    step = max(recording.samples_in(STEP_S), 1)
    last = min(end - onset_count // 2, recording.count - onset_count)
    times = np.arange(arrival + recording.samples_in(own_s), last, step)
    if not len(times) or onset_count < 2:
        return None

    ahead = (energy[times + onset_count] - energy[times]) / onset_count
    quietest = np.minimum.accumulate((energy[times] - energy[times - coda_count]) / coda_count)
    rises = ahead > LEAST_RISE * quietest
    if facts.magnitude is None or facts.hypocentral_km is None:
        # The event may then last longer, so its power must have fallen first.
        own = np.arange(arrival, times[0] - onset_count + 1, step)
        own_peak = (energy[own + onset_count] - energy[own]).max() / onset_count
        passed = max(own_peak / LEAST_FALL, NOISE_FACTOR * noise_power)
        rises &= quietest < passed
    if not rises.any():
        return None

    found = int(rises.argmax())
    time = int(times[found])
    onset = change_point(energy, time - coda_count, time + onset_count, margin=2).index
    window_end = min(end, recording.count - 1)
    added = energy[window_end] - energy[onset] - quietest[found] * (window_end - onset)
    if onset >= end or added < LEAST_ENERGY_SHARE * (energy[onset] - energy[arrival]):
        return None
    return onset
