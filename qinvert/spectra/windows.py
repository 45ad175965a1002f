"""Where the signal and the noise are in a record. Times here are sample indices."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .._base import Floats
from .._notes import Note
from .onsets import (
    LEAST_P_RISE,
    change_point,
    faded_in_count,
    find_onsets,
    running_energy,
    summed_squares,
)
from .record import RecordFacts, Rejected

ArrivalSource = Literal["pick", "model", "energy"]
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
S_MINUS_P_S_KM = 0.125
"""The usual rule for the crust: 8 km of distance for each second of S − P."""
MODEL_TIME_ERROR = 0.05
"""The share by which a 1-D model may overstate a travel time."""
P_MARGIN_S = 0.2
"""The noise ends this long before P, since a pick may be late."""
LOUD_START_SHARE = 1e-3
"""A start with over this share of the power of the strongest second is P coda, and not noise."""


@dataclass(frozen=True)
class Windows:
    """The signal runs from ``start`` to ``end``, and the noise, if any, over ``noise``.

    ``arrival_from`` says how the arrival was found. ``cut_short`` is set if the record or the S
    wave ended the window before its wanted length.
    """

    start: int
    arrival: int
    end: int
    noise: tuple[int, int] | None
    arrival_from: ArrivalSource
    cut_short: bool


@dataclass(frozen=True)
class _Arrival:
    """``index`` is None while the arrival is not known."""

    index: int | None
    source: ArrivalSource


class _Recording:
    """A record's samples on one clock, with their running energy."""

    def __init__(
        self, samples: Floats, start: float, interval_s: float, facts: RecordFacts
    ) -> None:
        self.samples = samples
        self.start = start
        self.interval_s = interval_s
        self.facts = facts
        self.rate_hz = 1 / interval_s
        self.count = samples.shape[1]
        # Differences stress the frequencies at which κ is measured, and ignore offsets and swell.
        power = summed_squares(samples[:, 1:] - samples[:, :-1])
        if np.isnan(power.sum()):
            power = np.nan_to_num(power)
        self.energy = running_energy(power)
        self.faded_in = faded_in_count(self.energy)

    def samples_in(self, seconds: float) -> int:
        return round(seconds * self.rate_hz)

    def onsets(self) -> list[int]:
        return find_onsets(self.samples, self.rate_hz, self.faded_in)

    def given_arrival(self, pick: float | None, model_time: float | None) -> _Arrival:
        """A pick outranks the velocity model."""
        if pick is not None:
            return _Arrival(self.samples_in(pick - self.start), "pick")
        if model_time is not None:
            return _Arrival(self.samples_in(model_time - self.start), "model")
        return _Arrival(None, "energy")

    def origin_index(self) -> float | None:
        """The origin time, which is negative if it is before the record's start."""
        if self.facts.origin is None:
            return None
        return (self.facts.origin - self.start) * self.rate_hz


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
    recording = _Recording(samples, start, interval, facts)
    if recording.energy[-1] == 0:
        raise Rejected(Note("record_is_constant", kind="no signal"))
    p_arrival, s_arrival = _arrivals(recording, phase)
    measured = p_arrival if phase == "P" else s_arrival
    arrival = _index_within_record(recording, measured, phase)
    window_start = arrival - min(recording.samples_in(LEAD_S), arrival)
    noise_end = _noise_end(recording, p_arrival, s_arrival, latest=window_start)

    limit = recording.count
    if phase == "P":
        limit = _p_window_limit(recording, arrival, s_arrival)
    if length_s is None:
        wanted_end = _energy_end(recording, arrival, limit, noise_end)
    else:
        wanted_end = arrival + recording.samples_in(length_s)
    end = min(wanted_end, limit)
    # S may shorten a P window by any amount, but the record's end may take only half of a window.
    if end - arrival < (wanted_end - arrival) / 2 and limit == recording.count:
        remaining_s = (end - arrival) * interval
        raise Rejected(Note("record_ends_in_window", kind="window", remaining_s=remaining_s))

    # The noise window is as long as the signal's, where the record allows it.
    noise_start = max(noise_end - (end - window_start), recording.faded_in)
    has_noise = noise_end - noise_start >= LEAST_NOISE_S * recording.rate_hz
    return Windows(
        start=window_start,
        arrival=arrival,
        end=end,
        noise=(noise_start, noise_end) if has_noise else None,
        arrival_from=measured.source,
        cut_short=end < wanted_end,
    )


def _arrivals(recording: _Recording, phase: str) -> tuple[_Arrival, _Arrival]:
    """P and S. The energy is searched only if the phase to be measured has no other time."""
    facts = recording.facts
    p_arrival = recording.given_arrival(facts.p_pick, facts.p_model)
    s_arrival = recording.given_arrival(facts.s_pick, facts.s_model)
    if phase == "P" and p_arrival.index is None:
        p_arrival = replace(p_arrival, index=recording.onsets()[0])
    elif phase == "S" and s_arrival.index is None:
        onsets = recording.onsets()
        p_index = p_arrival.index
        if p_index is None:
            p_index = 0 if _starts_after_p(recording, onsets) else onsets[0]
        p_arrival = replace(p_arrival, index=p_index)
        s_arrival = replace(s_arrival, index=max(onsets[-1], p_index))
    return p_arrival, s_arrival


def _starts_after_p(recording: _Recording, onsets: list[int]) -> bool:
    """Whether a triggered record began too late to hold noise: P is due earlier, and it is loud."""
    facts, energy = recording.facts, recording.energy
    hypocentral_km = np.hypot(facts.distance_km or 0, facts.source_depth_km or 0)
    p_is_due_earlier = hypocentral_km * S_MINUS_P_S_KM * recording.rate_hz > onsets[-1]
    second = max(recording.samples_in(1), 1)
    strongest_second = np.diff(energy[::second]).max(initial=0)
    # The two mean powers are compared without division, since the first onset may be at 0.
    is_loud = energy[onsets[0]] * second > LOUD_START_SHARE * onsets[0] * strongest_second
    return bool(p_is_due_earlier and is_loud)


def _index_within_record(recording: _Recording, arrival: _Arrival, phase: str) -> int:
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


def _noise_end(recording: _Recording, p_arrival: _Arrival, s_arrival: _Arrival, latest: int) -> int:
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


def _p_window_limit(recording: _Recording, p_index: int, s_arrival: _Arrival) -> int:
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
            s_index = recording.onsets()[-1]
        # An estimate of S that is very near P has probably found P again.
        s_is_later = s_index > p_index + least_count
    limit = min(recording.count, s_index) if s_is_later else recording.count
    if limit - p_index < least_count:
        delay_s = (limit - p_index) * recording.interval_s
        raise Rejected(Note("s_too_soon_after_p", kind="window", delay_s=delay_s))
    return limit


def _energy_end(recording: _Recording, arrival: int, limit: int, noise_end: int) -> int:
    """The end of an automatic window: where 95% of the energy above the noise has arrived."""
    energy = recording.energy
    noise_power = 0.0
    if noise_end >= LEAST_NOISE_S * recording.rate_hz:
        noise_power = energy[noise_end] / noise_end
    limit = min(limit, arrival + recording.samples_in(LONGEST_S))
    gained = energy[arrival:limit] - energy[arrival]
    elapsed = np.arange(len(gained))
    # Once the power has fallen to twice that of the noise, little but noise would be summed.
    stop = int(np.argmax(gained - 2 * noise_power * elapsed)) + 1
    above_noise = (gained - noise_power * elapsed)[:stop]
    duration = int(np.argmax(above_noise >= ENERGY_SHARE * above_noise[-1]))
    return arrival + max(duration + recording.samples_in(LEAD_S), recording.samples_in(SHORTEST_S))
