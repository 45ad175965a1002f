"""Find P and S in a record: from picks, a velocity model, or its energy. Times are indices."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._notes import Note
from .onsets import (
    LEAST_FIRST_RISE,
    PEAK_SPAN_S,
    Recording,
    find_onsets,
    high_passed_energy,
    onset_between,
)
from .record import Rejected
from .travel_times import arrival_range, source_duration_s

ArrivalSource = Literal["pick", "model", "energy"]
S_MINUS_P_S_KM = 0.125
"""The usual rule for the crust: 8 km of distance for each second of S − P."""
LEAST_S_MINUS_P_S_KM = 0.06
"""Well below the 0.09 of the mantle, since the distance has an error too."""
USUAL_VP_VS = 1.73
CLOSE_S_MINUS_P_S = 2.0
"""Within this time of P, S may show no rise of its own."""
LOUD_START_SHARE = 1e-3
"""A start with over this share of the power of the strongest second may be P, and not noise."""
NOISE_BEFORE_ORIGIN_S = 30.0
"""The search starts this long before the origin, so that it has noise to compare with."""
PEAK_DELAY_S = 3.0
"""The strongest shaking may follow the onset by this, and by the duration of the rupture."""
STEADY_BLOCK_S, STEADY_POWER_RATIO = 2.0, 4.0
"""In steady noise, no block of this length has this many times the power of the quiet ones."""
STEADY_BLOCK_SAMPLES = 400
"""At a high rate a block has no more samples than this, or a short event would be lost in it."""


@dataclass(frozen=True)
class Arrival:
    """``index`` is None while the arrival is not known."""

    index: int | None
    source: ArrivalSource


@dataclass(frozen=True)
class _Expected:
    """The first and the last sample at which a phase can arrive. They may be outside the record."""

    phase: str
    earliest: int
    latest: int


def find_arrivals(recording: Recording, phase: str) -> tuple[Arrival, Arrival]:
    """P and S. The energy is searched only if the phase to be measured has no other time."""
    facts = recording.facts
    p_arrival = _given_arrival(recording, facts.p_pick, facts.p_model)
    s_arrival = _given_arrival(recording, facts.s_pick, facts.s_model)
    if phase == "P" and p_arrival.index is None:
        p_arrival = Arrival(_onsets(recording, "P")[0], "energy")
    elif phase == "S" and s_arrival.index is None:
        onsets = _onsets(recording, "S")
        if p_arrival.index is None:
            p_arrival = Arrival(0 if _starts_after_p(recording, onsets) else onsets[0], "energy")
        assert p_arrival.index is not None
        s_arrival = Arrival(max(onsets[-1], p_arrival.index), "energy")
    return p_arrival, s_arrival


def strongest_onset(recording: Recording) -> int:
    """The onset that leads to the strongest shaking of the whole record."""
    energy = high_passed_energy(recording.samples, recording.rate_hz)
    return find_onsets(energy, recording.rate_hz, recording.faded_in)[-1]


def check_transient(recording: Recording) -> None:
    """Refuse a record whose power stays the same throughout, since it holds no earthquake."""
    block = min(recording.samples_in(STEADY_BLOCK_S), STEADY_BLOCK_SAMPLES, recording.count // 8)
    block = max(block, 1)
    # The ends are left out, since processing may have tapered them.
    edge = recording.count // 20
    powers = np.diff(recording.energy[::block])
    inner = np.diff(recording.energy[edge : recording.count - edge : block])
    quiet = np.percentile(inner[inner > 0], 25) if inner.any() else 0.0  # 0 is a gap or padding
    if powers.max() < STEADY_POWER_RATIO * quiet:
        raise Rejected(Note("record_has_no_onset", kind="no onset"))


def _given_arrival(recording: Recording, pick: float | None, model_time: float | None) -> Arrival:
    """A pick outranks the velocity model."""
    if pick is not None:
        return Arrival(recording.index_of(pick), "pick")
    if model_time is not None:
        return Arrival(recording.index_of(model_time), "model")
    return Arrival(None, "energy")


def _onsets(recording: Recording, phase: str) -> list[int]:
    """The onsets up to that of S, or from that of P. They are near the predicted time, if any."""
    energy = high_passed_energy(recording.samples, recording.rate_hz)
    expected = _expected(recording, phase)
    if expected is None:
        return find_onsets(energy, recording.rate_hz, recording.faded_in)
    first, stop = _searched_part(recording, expected)
    earliest = max(expected.earliest, first)
    onsets = find_onsets(
        energy, recording.rate_hz, recording.faded_in, part=(first, stop), peak_from=earliest
    )

    in_time = [onset for onset in onsets if expected.earliest <= onset <= expected.latest]
    if onsets == [first] and first > 0:  # nothing rises, and this is not the record's start
        in_time = []
    if not in_time:
        latest = min(expected.latest, stop - 1)
        onset = onset_between(energy, earliest, latest, recording.rate_hz)
        if onset.rise >= LEAST_FIRST_RISE:
            in_time = [onset.index]
        elif phase == "S" and onsets[-1] > first:
            in_time = [_s_close_behind_p(recording, onsets[-1], expected)]
        else:
            raise _no_onset(recording, expected)
    if phase == "P":
        return in_time
    origin = recording.origin_index() or 0
    return [onset for onset in onsets if origin <= onset < in_time[-1]] + in_time[-1:]


def _s_close_behind_p(recording: Recording, p_index: int, expected: _Expected) -> int:
    """Near the source, S comes while P is still strong. Its time then follows from that of P."""
    delay_s = S_MINUS_P_S_KM * (recording.facts.hypocentral_km or np.inf)
    expected_p, origin = _expected(recording, "P"), recording.origin_index()
    assert expected_p is not None and origin is not None
    if delay_s > CLOSE_S_MINUS_P_S or not expected_p.earliest <= p_index <= expected_p.latest:
        raise _no_onset(recording, expected)
    # A window that starts early loses less than one that starts late.
    by_travel_time = round((USUAL_VP_VS - 1) * max(p_index - origin, 0))
    return p_index + min(recording.samples_in(delay_s), by_travel_time)


def _expected(recording: Recording, phase: str) -> _Expected | None:
    """None unless there is an origin time, with a distance or with other events to keep out."""
    facts = recording.facts
    distance_km = facts.hypocentral_km
    if facts.origin is None or (distance_km is None and not facts.other_events):
        return None
    times = arrival_range(phase, distance_km)
    earliest, latest = facts.origin + times.earliest_s, facts.origin + times.latest_s
    if phase == "S" and facts.p_pick is not None:
        after_p = facts.p_pick + LEAST_S_MINUS_P_S_KM * (distance_km or 0)
        earliest = min(max(earliest, after_p), latest)
    return _Expected(phase, recording.index_of(earliest), recording.index_of(latest))


def _searched_part(recording: Recording, expected: _Expected) -> tuple[int, int]:
    """From before the origin to the latest peak, less the waves of other events."""
    facts = recording.facts
    assert facts.origin is not None
    first = max(recording.index_of(facts.origin - NOISE_BEFORE_ORIGIN_S), 0)
    peak_delay_s = PEAK_DELAY_S + source_duration_s(facts.magnitude)
    stop = min(expected.latest + recording.samples_in(peak_delay_s), recording.count)
    for other in facts.other_events:
        other_p, other_s = recording.index_of(other.earliest_p), recording.index_of(other.latest_s)
        if other_p > expected.latest:
            stop = min(stop, other_p)
        elif other_s < expected.earliest:
            first = max(first, other_s)
        else:
            raise Rejected(Note("events_overlap", kind="overlapping", event=other.name))
    searched_s = (stop - max(expected.earliest, first)) * recording.interval_s
    if expected.latest < 0 or searched_s < PEAK_SPAN_S:
        raise _no_onset(recording, expected)
    return first, stop


def _no_onset(recording: Recording, expected: _Expected) -> Rejected:
    return Rejected(
        Note(
            "no_onset_near_predicted_time",
            kind="no onset",
            phase=expected.phase,
            earliest_s=expected.earliest * recording.interval_s,
            latest_s=expected.latest * recording.interval_s,
        )
    )


def _starts_after_p(recording: Recording, onsets: list[int]) -> bool:
    """Whether a triggered record began too late to hold noise: P is due earlier, and it is loud."""
    facts, energy = recording.facts, recording.energy
    hypocentral_km = np.hypot(facts.distance_km or 0, facts.source_depth_km or 0)
    p_is_due_earlier = hypocentral_km * S_MINUS_P_S_KM * recording.rate_hz > onsets[-1]
    second = max(recording.samples_in(1), 1)
    strongest_second = np.diff(energy[::second]).max(initial=0)
    # The two mean powers are compared without division, since the first onset may be at 0.
    is_loud = energy[onsets[0]] * second > LOUD_START_SHARE * onsets[0] * strongest_second
    return bool(p_is_due_earlier and is_loud)
