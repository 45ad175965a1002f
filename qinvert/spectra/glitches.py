"""Spikes, steps and short bursts that change κ.

The envelope of the band's upper half is searched for moments that stand far above those around
them. The direct wave of a small, near event does so too, and may be the whole signal. So a burst
is a fault only if its spectrum is that of a spike or a step, or if it is unlike the shaking in the
rest of the window. A wave's spectrum falls towards 0 Hz, and towards the Nyquist frequency.

The limits were tuned on the planted faults and clean records of the tests, and on real records.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._base import TINY, Array, Bools, Floats
from .._notes import Note
from .bands import Band
from .fourier import transform
from .power import PowerSpectra
from .quality import has_cut_peak, is_near_full_scale
from .record import Rejected

# The times and values of κ are for a band up to 40 Hz wide. See `Band.time_scale`.
SURROUNDING_S, LEAST_SURROUNDING_POINTS = 1.0, 8
"""The median is taken over this much on each side, so that a burst of half a second stands out."""
ONSET_S = 1.5
"""Within this time of the arrival, the direct wave may be a sharp pulse, and unlike its coda."""
LARGEST_SHIFT_S = 0.002
"""A burst that changes κ by less is harmless."""
ARRIVAL_TILT_S = 0.02
"""A later arrival's κ differs from that of its window by less than this."""
LEAST_TILT_S, ONSET_TILT_S = 0.005, 0.015
"""A burst whose κ differs by less than the first is like the rest. A short direct wave may differ
by the second, since its spectrum has few independent points."""
FLAT_KAPPA_S = 0.004
"""A spectrum is flat if its κ exceeds that of a step by less than this."""

LEAST_POWER_RATIO = 20.0
"""Random shaking exceeds its median power by this factor once in a million moments."""
SHARED_POWER_RATIO = 5.0
"""The other component has an arrival too if its power rises by this factor."""
LONE_COMPONENT_RATIO = 150.0
"""With one component, a burst must stand out by this. The coda of real P waves comes near it."""
DOMINANT_SHARE = 0.5
"""A glitch with this share of a component's power sets its κ, even if the rest has the same."""
SHAKING_TO_NOISE = 3.0
"""The rest of the window is shaking if it has this many times the power of the noise."""

GATE_SAMPLES = 40
"""A burst is cut out with a taper of this length, which resolves the lowest part below."""
NYQUIST_SHARES = np.array([0.02, 0.08, 0.2, 0.4, 0.6, 0.8, 0.9])
"""The lower edges of the parts in which a burst is compared with a spike and with a step."""
PASSED, UPPER_PASSED, HIGHEST = slice(0, 5), slice(2, 5), slice(4, 7)
"""The parts that an anti-alias filter passes, the upper three of those, and the last three."""
EXACT_FACTOR, INTERFERENCE_FACTOR = 1.3, 2.0
"""A spike or a step keeps to its shape within the first factor of power. Where a wave is about as
strong, their sum may be weaker by the second."""
WHITE_FACTOR, RANDOM_FACTOR = 4.0, 10.0
"""A burst of random samples often does within the first, and nearly always within the second."""
LEAST_GLITCH_SHARE = 0.1
"""A spike or a step within a wave counts if it has this share of the burst's power."""


def check_glitches(
    spectra: PowerSpectra,
    band: Band,
    kappa_s: float,
    *,
    window: Floats,
    codes: Sequence[str],
    arrival_s: float,
) -> None:
    """Refuse a record whose κ a burst has changed.

    `window` has the samples of each channel code, and `arrival_s` counts from its start.
    """
    first, stop = map(int, np.searchsorted(spectra.frequency_hz, [band.low_hz, band.high_hz]))
    half = (stop - first) // 2
    if half < 2 * LEAST_SURROUNDING_POINTS:
        return
    inside = slice(stop - 2 * half, stop)
    envelopes = _Envelopes(spectra, band, inside, kappa_s=kappa_s, arrival_s=arrival_s)
    bursts = envelopes.bursts()
    if not bursts:
        return

    together = np.any(bursts, axis=0)
    component = envelopes.peak(together)[0]
    samples = window[component]
    if (is_near_full_scale(samples) and envelopes.is_unlike_rest(together)) or (
        envelopes.is_unlike_any_wave(together) and has_cut_peak(samples)
    ):
        raise Rejected(Note("channel_peak_is_cut_off", kind="clipped", channel=codes[component]))

    shapes = [_shape_of(burst, envelopes, spectra, window) for burst in bursts]
    # If the strongest is late, the earlier ones may be more of the same disturbance.
    is_after_onset = envelopes.is_late(together)
    # The less some bursts look like a glitch, the more they must do to the record.
    tests: list[tuple[list[bool], Callable[[Bools], bool]]] = [
        ([shape.is_unfiltered_glitch() for shape in shapes], envelopes.changes_kappa),
        ([shape.is_filtered_glitch() or shape.is_white() for shape in shapes], envelopes.dominates),
        ([shape.holds_white(WHITE_FACTOR) for shape in shapes], envelopes.is_unlike_rest),
        ([shape.holds_white(RANDOM_FACTOR) for shape in shapes], envelopes.is_unlike_any_wave),
        (
            [is_after_onset or envelopes.is_late(each) for each in bursts],
            envelopes.is_no_later_arrival,
        ),
    ]
    for is_suspect, is_fault in tests:
        suspects = np.logical_or.reduce(np.array(bursts)[is_suspect])
        if suspects.any() and is_fault(suspects):
            raise Rejected(
                Note(
                    "channel_has_spike",
                    kind="spike",
                    channel=codes[envelopes.peak(suspects)[0]],
                    after_arrival_s=envelopes.after_arrival_s(suspects),
                )
            )


class _Envelopes:
    """The power against time in each half of the band, with a row for each component.

    A burst is a mask of the same shape, which marks its moments.
    """

    def __init__(
        self, spectra: PowerSpectra, band: Band, inside: slice, *, kappa_s: float, arrival_s: float
    ) -> None:
        assert spectra.transforms is not None and spectra.gains is not None
        frequency_hz = spectra.frequency_hz[inside]
        half = len(frequency_hz) // 2
        self.kappa_s, self.arrival_s, self.scale = kappa_s, arrival_s, band.time_scale
        self.upper_half = slice(inside.stop - half, inside.stop)
        self.lower_hz, self.upper_hz = frequency_hz[[half // 2, half + half // 2]]
        self.step_s = 1 / (spectra.frequency_hz[1] * half)

        # Without the decay, every frequency of a half counts alike.
        undecayed = np.exp(np.pi * kappa_s * (frequency_hz - band.low_hz))
        flattened = spectra.transforms[:, inside] * spectra.gains[:, inside] * undecayed
        self.lower = _envelope_power(flattened[:, :half])
        self.upper = _envelope_power(flattened[:, half:])
        self.ratio = _over_surroundings(self.upper, round(SURROUNDING_S * self.scale / self.step_s))
        self.lower_noise = 0.0
        if spectra.noise_power is not None:
            noise = np.sqrt(spectra.noise_power[inside]) * undecayed
            self.lower_noise = len(flattened) * _envelope_power(noise[None, :half]).sum()

    def bursts(self) -> list[Bools]:
        """Each run of moments that stand out on one component, with the moments beside it."""
        marked = self.ratio > LEAST_POWER_RATIO
        marked |= np.roll(marked, 1, axis=1) | np.roll(marked, -1, axis=1)
        bursts = []
        for component, row in enumerate(marked):
            edges = np.flatnonzero(np.diff(row, prepend=False, append=False))
            for first, stop in edges.reshape(-1, 2):
                bursts.append(np.zeros_like(marked))
                bursts[-1][component, first:stop] = True
        return bursts

    def peak(self, burst: Bools) -> tuple[int, int]:
        """The component and the moment at which a burst is strongest."""
        component, moment = np.unravel_index(np.argmax(self.upper * burst), burst.shape)
        return int(component), int(moment)

    def after_arrival_s(self, burst: Bools) -> float:
        return float(self.peak(burst)[1] * self.step_s - self.arrival_s)

    def is_late(self, burst: Bools) -> bool:
        return self.after_arrival_s(burst) > ONSET_S * self.scale

    def dominates(self, burst: Bools) -> bool:
        shares = (self.upper * burst).sum(axis=1) / self.upper.sum(axis=1)
        return bool(shares.max() > DOMINANT_SHARE)

    def changes_kappa(self, burst: Bools) -> bool:
        return self.dominates(burst) or abs(self._shift_and_tilt_s(burst)[0]) > LARGEST_SHIFT_S

    def is_unlike_rest(self, burst: Bools, least_tilt_s: float = LEAST_TILT_S) -> bool:
        shift_s, tilt_s = self._shift_and_tilt_s(burst)
        return shift_s > LARGEST_SHIFT_S and tilt_s > least_tilt_s

    def is_unlike_any_wave(self, burst: Bools) -> bool:
        """Whether it differs from the rest by more than a wave at that time may."""
        return self.is_unlike_rest(burst, LEAST_TILT_S if self.is_late(burst) else ONSET_TILT_S)

    def is_no_later_arrival(self, burst: Bools) -> bool:
        """A later arrival comes on both components, with about the spectrum of the rest."""
        (shift_s, tilt_s), (component, moment) = self._shift_and_tilt_s(burst), self.peak(burst)
        if abs(shift_s) < LARGEST_SHIFT_S:
            return False
        if len(burst) == 1 and self.ratio[component, moment] < LONE_COMPONENT_RATIO:
            return False
        step_kappa_s = self._kappa_between(self.upper_hz**2, self.lower_hz**2)
        is_flat = self._kappa_of(burst) < step_kappa_s + FLAT_KAPPA_S * self.scale
        nearby = self.ratio[:, max(moment - 1, 0) : moment + 2].max(axis=1)
        return is_flat and bool(nearby.min() < SHARED_POWER_RATIO or tilt_s > ARRIVAL_TILT_S)

    def _shift_and_tilt_s(self, burst: Bools) -> tuple[float, float]:
        """How far the record's κ, and the burst's own, lie below that of the rest of the window.

        Both are on the scale of the limits. They are 0 if the rest is only noise.
        """
        if self.lower[~burst].sum() < SHAKING_TO_NOISE * self.lower_noise:
            return 0.0, 0.0
        rest_s, whole_s = self._kappa_of(~burst), self._kappa_of(np.ones_like(burst))
        return (rest_s - whole_s) / self.scale, (rest_s - self._kappa_of(burst)) / self.scale

    def _kappa_of(self, moments: Bools) -> float:
        lower, upper = self.lower[moments].sum() + TINY, self.upper[moments].sum() + TINY
        return self.kappa_s + self._kappa_between(lower, upper)

    def _kappa_between(self, lower_power: float, upper_power: float) -> float:
        fall = np.log(lower_power / upper_power)
        return float(fall / (2 * np.pi * (self.upper_hz - self.lower_hz)))


@dataclass(frozen=True, eq=False)
class _Shape:
    """The spectrum of a burst's samples, as recorded.

    ``levels`` is its power in each part of `NYQUIST_SHARES`, over that of a spike (first row) and
    of a step (second row) which are as strong in the band's upper half. The earthquake may add to
    the lower parts, but can take nothing from them.
    """

    levels: Floats
    reaches_nyquist: bool

    def is_unfiltered_glitch(self) -> bool:
        """Whether it holds a spike or a step that was added after the anti-alias filter."""
        weakest, strongest = (
            self.levels[:, HIGHEST].min(axis=1),
            self.levels[:, HIGHEST].max(axis=1),
        )
        fits = (strongest < EXACT_FACTOR * weakest) & (weakest > LEAST_GLITCH_SHARE)
        fits &= strongest < INTERFERENCE_FACTOR * self.levels.min(axis=1)
        return self.reaches_nyquist and bool(fits.any())

    def is_filtered_glitch(self) -> bool:
        """Whether it is a spike or a step as far as the anti-alias filter."""
        upper = self.levels[:, UPPER_PASSED]
        fits = np.maximum(upper.max(axis=1), 1) < EXACT_FACTOR * upper.min(axis=1)
        fits &= INTERFERENCE_FACTOR * self.levels[:, PASSED].min(axis=1) > 1
        return bool(fits.any())

    def is_white(self) -> bool:
        """Whether it is random samples and nothing else."""
        spike = self.levels[0]
        return self.reaches_nyquist and bool(spike.max() < WHITE_FACTOR * spike.min())

    def holds_white(self, factor: float) -> bool:
        """Whether it is nowhere weaker than random samples would be, by this factor."""
        spike = self.levels[0]
        # A computed seismogram may have had no filter. But the spectrum of its waves keeps falling.
        keeps_falling = (np.diff(spike[UPPER_PASSED.start :]) < 0).all()
        keeps_falling &= spike[HIGHEST.start] > EXACT_FACTOR * spike[-1]
        level = max(spike[HIGHEST].mean(), 1)
        return self.reaches_nyquist and not keeps_falling and bool(level < factor * spike.min())


def _shape_of(burst: Bools, envelopes: _Envelopes, spectra: PowerSpectra, window: Floats) -> _Shape:
    assert spectra.transforms is not None
    frequency_hz, interval_s = spectra.frequency_hz, 0.5 / spectra.nyquist_hz
    components, moments = np.nonzero(burst)
    first, last = moments[[0, -1]] * envelopes.step_s / interval_s
    index = np.arange(window.shape[1])
    outside = np.maximum(first - index, index - last)
    gate = np.cos(np.pi / 2 * np.clip(outside / GATE_SAMPLES, 0, 1)) ** 2
    size = 2 * (len(frequency_hz) - 1)
    power = np.abs(transform(window[components[0]], gate, interval_s, size)) ** 2 + TINY

    step = np.sin(np.pi * np.maximum(frequency_hz, frequency_hz[1]) * interval_s) ** -2
    shapes = np.array([np.ones(len(step)), step])
    in_band = (power / shapes)[:, envelopes.upper_half]
    level = np.average(in_band, axis=1, weights=_hann(in_band.shape[1]))
    edges = np.searchsorted(frequency_hz, NYQUIST_SHARES * spectra.nyquist_hz)
    levels = np.add.reduceat(power, edges) / np.add.reduceat(shapes * level[:, None], edges, axis=1)

    # Steady noise reaches Nyquist too, so the burst must stand out there as well.
    beside_nyquist = _envelope_power(spectra.transforms[components[:1], edges[-1] :])[0]
    moment_index = np.arange(len(beside_nyquist)) * size / len(beside_nyquist)
    gated = beside_nyquist * np.interp(moment_index, index, gate)
    return _Shape(levels, bool(gated.max() > LEAST_POWER_RATIO * np.median(beside_nyquist)))


def _hann(count: int) -> Floats:
    return np.hanning(count + 2)[1:-1]


def _envelope_power(part: Array) -> Floats:
    """The power against time of a part of each spectrum, with a point for each frequency."""
    return np.abs(np.fft.ifft(part * _hann(part.shape[1]))) ** 2 + TINY


def _over_surroundings(rows: Floats, reach: int) -> Floats:
    """Each value over the median of its row within `reach` points."""
    reach = min(max(reach, LEAST_SURROUNDING_POINTS), rows.shape[1] - 1)
    padded = np.pad(rows, ((0, 0), (reach, reach)), mode="reflect")
    windows = sliding_window_view(padded, 2 * reach + 1, axis=1)
    return rows / np.partition(windows, reach, axis=2)[:, :, reach]
