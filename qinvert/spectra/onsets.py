"""A record's running energy, and the onsets that it shows.

Times here are sample indices. ``energy`` is always a running sum that starts at 0, so that the
energy from sample i to sample j is ``energy[j] - energy[i]``.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats
from .fourier import running_mean
from .record import RecordFacts

PEAK_SPAN_S = 0.5
"""The strongest shaking is sought over this time, so that one large sample does not decide."""
LEAST_FIRST_RISE = 2
"""If the power never rises by this factor, the record starts within the shaking."""
LEAST_LATER_RISE = 2.5
"""A later onset must raise the power by this factor, since the P coda varies by itself."""
LEAST_P_RISE = 4
"""An onset out of the noise is believed if it doubles the amplitude."""
MOST_LATER_ONSETS = 3
"""Enough for a weak first P, a stronger P, and S."""
LARGEST_SHARE_BEFORE_S = 0.2
"""What comes before a true S onset holds little of the record's energy."""


@dataclass(frozen=True)
class ChangePoint:
    """The sample at which the power changes, and the ratio of the power after to that before."""

    index: int
    rise: float


def running_energy(power: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(power)])


def summed_squares(rows: Floats) -> Floats:
    """The power at each sample, summed over the components."""
    return np.einsum("ij,ij->j", rows, rows)


def change_point(energy: Floats, first: int, stop: int, margin: int) -> ChangePoint:
    """The best split into two parts of constant variance, each of `margin` samples or more.

    It has the least n₁ ln σ₁² + n₂ ln σ₂², which is Maeda's form of Akaike's criterion.
    """
    split = np.arange(first + margin, stop - margin + 1)
    if not len(split):
        return ChangePoint(first, rise=1.0)
    # A floor far below the mean power keeps the logarithm finite where the samples are constant.
    floor = 1e-14 * energy[-1] / len(energy)
    before = (energy[split] - energy[first]) / (split - first) + floor
    after = (energy[stop] - energy[split]) / (stop - split) + floor
    best = int(np.argmin((split - first) * np.log(before) + (stop - split) * np.log(after)))
    return ChangePoint(int(split[best]), rise=float(after[best] / before[best]))


def faded_in_count(energy: Floats) -> int:
    """How many first samples were tapered in processing, and so are quieter than the noise."""
    # Such a taper usually covers 5% of the record, or ten of these parts. Under it, the first
    # part has far less energy than the fifth.
    part = len(energy) // 200
    if part > 2 and energy[part] < 0.02 * (energy[5 * part] - energy[4 * part]):
        return 10 * part
    return 0


def find_onsets(
    energy: Floats,
    rate_hz: float,
    faded_in: int,
    *,
    part: tuple[int, int] | None = None,
    peak_from: int = 0,
) -> list[int]:
    """The rises in energy that lead to the strongest shaking. The last is taken as S.

    Only the samples of `part` are searched, and the strongest shaking only from `peak_from`.
    """
    first, stop = part or (0, len(energy) - 1)
    peak = _end_of_peak(energy, peak_from, stop, rate_hz)
    margin = _margin(rate_hz)

    main = change_point(energy, first, peak, margin)
    if main.rise < LEAST_FIRST_RISE:
        return [first]
    onsets = [main.index]
    energy_after_main = energy[-1] - energy[main.index]
    for _ in range(MOST_LATER_ONSETS):
        later = change_point(energy, onsets[-1], peak, margin)
        energy_passed = energy[later.index] - energy[main.index]
        too_late = energy_passed > LARGEST_SHARE_BEFORE_S * energy_after_main
        if later.rise < LEAST_LATER_RISE or too_late:
            break
        onsets.append(later.index)

    # The main rise may itself be S, with a weak P before it.
    earlier = change_point(energy, max(faded_in, first), main.index, margin)
    if earlier.rise > LEAST_P_RISE:
        onsets.insert(0, earlier.index)
    # The rise at the end of a taper is no arrival.
    return [onset for onset in onsets[:-1] if onset > faded_in] + onsets[-1:]


def onset_between(energy: Floats, earliest: int, latest: int, rate_hz: float) -> ChangePoint:
    """The rise that leads to the strongest shaking within some samples."""
    peak = _end_of_peak(energy, earliest, min(latest + _span(rate_hz), len(energy) - 1), rate_hz)
    return change_point(energy, earliest, peak, _margin(rate_hz))


def _span(rate_hz: float) -> int:
    return max(round(PEAK_SPAN_S * rate_hz), 4)


def _margin(rate_hz: float) -> int:
    return max(_span(rate_hz) // 5, 2)


def _end_of_peak(energy: Floats, first: int, stop: int, rate_hz: float) -> int:
    part = energy[first : stop + 1]
    span = min(_span(rate_hz), len(part) - 1)
    if span < 1:
        return first
    return first + int(np.argmax(part[span:] - part[:-span])) + span


def high_passed_energy(samples: Floats, rate_hz: float) -> Floats:
    """The energy above about 1 Hz: a running mean over one second is taken from the samples."""
    centred = np.nan_to_num(samples - np.nanmean(samples, axis=1, keepdims=True))
    half_second = max(round(rate_hz / 2), 1)
    high_passed = np.array([row - running_mean(row, half_second) for row in centred])
    return running_energy(summed_squares(high_passed))


class Recording:
    """`samples` has a row for each component, and starts at `start`, in seconds since 1970."""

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

    def index_of(self, time: float) -> int:
        """The sample at a time in seconds since 1970. It may lie outside the record."""
        return self.samples_in(time - self.start)

    def origin_index(self) -> float | None:
        """The origin time, which is negative if it is before the record's start."""
        if self.facts.origin is None:
            return None
        return (self.facts.origin - self.start) * self.rate_hz

    def mean_power(self, first: int, stop: int) -> float:
        return float(self.energy[stop] - self.energy[first]) / (stop - first)
