"""Where the signal and the noise are in a record."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats
from .fourier import running_mean
from .record import Facts, Rejected

LEAD_S = 0.5
ENERGY_SHARE = 0.95
SHORTEST_S = 2.0
LONGEST_S = 120.0
SHORTEST_P_S = 0.5
LEAST_NOISE_S = 0.8
LARGEST_VP_VS = 1.9
S_MINUS_P_S_KM = 0.125


@dataclass(frozen=True)
class Windows:
    """Sample indices. ``source`` says where the arrival came from: pick, model or energy."""

    start: int
    arrival: int
    end: int
    noise: tuple[int, int] | None
    source: str
    cut_short: bool


def find_windows(
    samples: Floats, start: float, interval: float, facts: Facts, phase: str, length_s: float | None
) -> Windows:
    count, second = samples.shape[1], 1 / interval
    # Differences weigh the frequencies that κ is measured at, and ignore offsets and swell.
    steps = samples[:, 1:] - samples[:, :-1]
    power = np.einsum("ij,ij->j", steps, steps)
    if np.isnan(power.sum()):
        power = np.nan_to_num(power)
    energy = np.concatenate([[0.0], np.cumsum(power)])
    if energy[-1] == 0:
        raise Rejected("no signal: the samples are constant")

    times: dict[str, int | None] = {}
    sources = {}
    for name, pick, model in (
        ("P", facts.p_pick, facts.p_model),
        ("S", facts.s_pick, facts.s_model),
    ):
        time = model if pick is None else pick
        times[name] = None if time is None else round((time - start) * second)
        sources[name] = "pick" if pick is not None else "energy" if model is None else "model"
    skip = _tapered(energy)
    if times[phase] is None:
        onsets = _onsets(samples, second, skip)
        if times["P"] is None:
            late = phase == "S" and _starts_after_p(energy, second, facts, onsets[0], onsets[-1])
            times["P"] = 0 if late else onsets[0]
        if phase == "S":
            times["S"] = max(onsets[-1], times["P"] or 0)
    arrival = times[phase]
    assert arrival is not None
    if not 0 <= arrival < count - SHORTEST_P_S * second:
        raise Rejected(
            f"window: the {phase} arrival ({sources[phase]}) is at {arrival * interval:.1f} s, "
            f"outside the record of {count * interval:.1f} s"
        )
    lead = min(round(LEAD_S * second), arrival)
    quiet = _quiet_until(
        energy, second, start, facts, times, sources["P"] == "model", arrival - lead
    )

    limit = count
    if phase == "P":
        s_arrival = times["S"]
        if s_arrival is None and facts.origin is not None:
            s_arrival = arrival + round(0.65 * (arrival + (start - facts.origin) * second))
        elif s_arrival is None:
            s_arrival = _onsets(samples, second, skip)[-1]
        if s_arrival > arrival + (0 if times["S"] else SHORTEST_P_S * second):
            limit = min(limit, s_arrival)
        if limit - arrival < SHORTEST_P_S * second:
            raise Rejected(f"window: S follows P by only {(limit - arrival) * interval:.2f} s")
    if length_s is None:
        level = energy[quiet] / quiet if quiet >= LEAST_NOISE_S * second else 0.0
        end = _energy_end(
            energy, arrival, min(limit, arrival + round(LONGEST_S * second)), level, second
        )
        wanted = max(end, arrival + round(SHORTEST_S * second))
    else:
        wanted = arrival + round(length_s * second)
    end = min(wanted, limit)
    if end - arrival < (wanted - arrival) / 2 and limit == count:
        raise Rejected(
            f"window: the record ends {(end - arrival) * interval:.1f} s after the arrival"
        )
    noise = (max(quiet - (end - arrival + lead), skip), quiet)
    usable = noise[1] - noise[0] >= LEAST_NOISE_S * second
    return Windows(
        arrival - lead, arrival, end, noise if usable else None, sources[phase], end < wanted
    )


def _change_point(energy: Floats, low: int, high: int, margin: int) -> tuple[int, float]:
    """Where the variance steps up (Maeda's form of Akaike's criterion), and by how much."""
    split = np.arange(low + margin, high - margin + 1)
    if not len(split):
        return low, 1.0
    floor = 1e-14 * energy[-1] / len(energy)
    before = (energy[split] - energy[low]) / (split - low) + floor
    after = (energy[high] - energy[split]) / (high - split) + floor
    best = int(np.argmin((split - low) * np.log(before) + (high - split) * np.log(after)))
    return int(split[best]), float(after[best] / before[best])


def _tapered(energy: Floats) -> int:
    """How many first samples were faded in by processing, and so are quieter than the noise."""
    unit = len(energy) // 200
    faded = unit > 2 and energy[unit] < 0.02 * (energy[5 * unit] - energy[4 * unit])
    return 10 * unit if faded else 0


def _onsets(samples: Floats, second: float, skip: int) -> list[int]:
    """The steps up in energy that lead to the strongest shaking. The last is taken as S."""
    whole = np.nan_to_num(samples - np.nanmean(samples, axis=1, keepdims=True))
    fast = np.array([row - running_mean(row, max(round(second / 2), 1)) for row in whole])
    energy = np.concatenate([[0.0], np.cumsum(np.einsum("ij,ij->j", fast, fast))])
    span = min(max(round(0.5 * second), 4), len(energy) - 1)
    peak = int(np.argmax(energy[span:] - energy[:-span])) + span
    margin = max(span // 5, 2)
    onset, rise = _change_point(energy, 0, peak, margin)
    if rise < 2:  # the record starts within the shaking
        return [0]
    onsets = [onset]
    for _ in range(3):
        onset, rise = _change_point(energy, onsets[-1], peak, margin)
        # What comes before a true S onset holds little of the energy.
        if rise < 2.5 or energy[onset] - energy[onsets[0]] > 0.2 * (energy[-1] - energy[onsets[0]]):
            break
        onsets.append(onset)
    onset, rise = _change_point(energy, skip, onsets[0], margin)
    return [o for o in [onset] * (rise > 4) + onsets[:-1] if o > skip] + onsets[-1:]


def _starts_after_p(
    energy: Floats, second: float, facts: Facts, first: int, s_arrival: int
) -> bool:
    """Whether a triggered record began too late to hold noise: P is due earlier, and it is loud."""
    lag = np.hypot(facts.distance_km or 0, facts.source_depth_km or 0) * S_MINUS_P_S_KM * second
    step = max(round(second), 1)
    return bool(
        lag > s_arrival
        and energy[first] * step > 1e-3 * first * np.diff(energy[::step]).max(initial=0)
    )


def _quiet_until(
    energy: Floats,
    second: float,
    start: float,
    facts: Facts,
    times: dict[str, int | None],
    modelled: bool,
    latest: int,
) -> int:
    """The last sample that is surely before P."""
    p, s = times["P"], times["S"]
    origin = None if facts.origin is None else (facts.origin - start) * second
    if p is None and origin is not None and s is not None and origin < s:
        p = round(origin + (s - origin) / LARGEST_VP_VS)
    elif p is None:
        onset, rise = _change_point(energy, 0, latest, max(round(0.1 * second), 2))
        p = onset if rise > 4 else latest
    elif modelled and origin is not None:
        p -= round(0.05 * (p - origin))
    return max(min(p - round(0.2 * second), latest), 0)


def _energy_end(energy: Floats, arrival: int, limit: int, noise: float, second: float) -> int:
    """Where 95% of the energy above the noise has arrived."""
    gained = energy[arrival:limit] - energy[arrival]
    samples = np.arange(len(gained))
    # Past the point where the power is back near the noise, only noise would be summed.
    stop = int(np.argmax(gained - 2 * noise * samples)) + 1
    gained = (gained - noise * samples)[:stop]
    return arrival + int(np.argmax(gained >= ENERGY_SHARE * gained[-1])) + round(LEAD_S * second)
