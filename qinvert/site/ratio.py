"""The smoothed ratio of surface to downhole spectra, observed and predicted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base import Bools, Floats
from .._display import Table
from .pairs import Pair
from .profile import Profile
from .propagator import TINY, transfer
from .settings import BoreholeSettings, Smoothing

LOWEST_HZ, HIGHEST_HZ = 0.3, 40.0
"""From the resonance of a deep basin to that of a metre or two of soil."""
CENTRE_COUNT = 300
"""About ten centre frequencies to the default half-width of the smoothing."""
FEWEST_CYCLES = 3
"""A frequency is used only if the window holds this many of its periods."""
NEAREST_WEIGHT = 1e-9
"""The weight of the nearest frequency. It matters only where no other is within the smoothing."""
ALMOST_ZERO_HZ = 1e-9
"""Stands for 0 Hz on a logarithmic axis."""
LEAST_POWER_GAIN = 1e-30
"""Keeps the predicted downhole power finite where a trial profile lets nothing through."""


@dataclass(frozen=True, eq=False)
class EventRatio:
    """One event's power spectra, and the smoothing that makes a ratio of them.

    ``weights`` has a row for each centre frequency, and ``above_noise`` says which of those count.
    """

    frequency_hz: Floats
    surface_power: Floats
    downhole_power: Floats
    downhole_noise_power: Floats
    weights: Floats
    above_noise: Bools
    incidence_deg: float
    depth_km: float

    def observed(self) -> Floats:
        """The logarithm of the amplitude ratio at each centre frequency."""
        return self._log_ratio(self.downhole_power)

    def predicted(self, profile: Profile) -> Floats:
        """The same, with the downhole power that a profile predicts: surface / |H|² + noise.

        Smoothing and noise lower the peaks, as damping does. So the prediction gets both too.
        """
        ratio = transfer(
            profile, self.frequency_hz, incidence_deg=self.incidence_deg, depth_km=self.depth_km
        )
        power_gain = np.maximum(np.abs(ratio) ** 2, LEAST_POWER_GAIN)
        return self._log_ratio(self.surface_power / power_gain + self.downhole_noise_power)

    def _log_ratio(self, downhole_power: Floats) -> Floats:
        return np.log(self.weights @ self.surface_power / (self.weights @ downhole_power)) / 2


@dataclass(frozen=True, eq=False)
class StackedRatio:
    """The spectral ratios of all events, at common centre frequencies."""

    centres_hz: Floats
    events: Sequence[EventRatio]

    def mean(self, values: Sequence[Floats]) -> Floats:
        """The mean over the events that are above noise at each frequency; NaN where none is."""
        counted = np.array([event.above_noise for event in self.events])
        total = np.where(counted, values, 0).sum(axis=0)
        blank = np.full(len(total), np.nan)
        return np.divide(total, counted.sum(axis=0), out=blank, where=counted.any(axis=0))

    def observed(self) -> Floats:
        """The mean logarithm of the observed ratio."""
        return self.mean([event.observed() for event in self.events])

    def predicted(self, profile: Profile) -> Floats:
        """The mean logarithm of the ratio that a profile predicts."""
        return self.mean([event.predicted(profile) for event in self.events])


def stack_ratios(
    pairs: Sequence[Pair], settings: BoreholeSettings, depth_km: float
) -> StackedRatio:
    """Smooth every event's spectra, up to the highest frequency that all of them record."""
    highest_hz = min(HIGHEST_HZ, *(pair.highest_hz for pair in pairs))
    centres_hz = np.geomspace(LOWEST_HZ, highest_hz, CENTRE_COUNT)
    events = [_event_ratio(pair, centres_hz, settings, depth_km) for pair in pairs]
    return StackedRatio(centres_hz=centres_hz, events=events)


def _event_ratio(
    pair: Pair, centres_hz: Floats, settings: BoreholeSettings, depth_km: float
) -> EventRatio:
    frequency_hz = pair.frequencies()
    weights = smoothing_weights(
        frequency_hz, centres_hz, settings.smoothing, settings.smooth_decades
    )
    noise_power: Floats = np.zeros(len(frequency_hz))
    if pair.noise is not None:
        noise_power = pair.power(pair.downhole, window=pair.noise) + TINY
    mostly_above_noise = weights @ pair.above_noise() > 0.5
    resolved = centres_hz >= FEWEST_CYCLES * frequency_hz[1]
    # A fit computes the transfer function many times, so frequencies without weight are dropped.
    used = weights.any(axis=0)
    return EventRatio(
        frequency_hz=frequency_hz[used],
        surface_power=pair.power(pair.surface)[used] + TINY,
        downhole_power=pair.power(pair.downhole)[used] + TINY,
        downhole_noise_power=noise_power[used],
        weights=weights[:, used],
        above_noise=mostly_above_noise & resolved,
        incidence_deg=settings.incidence_deg,
        depth_km=depth_km,
    )


def smoothing_weights(
    frequency_hz: Floats, centres_hz: Floats, smoothing: Smoothing, half_decades: float
) -> Floats:
    """A row of weights for each centre frequency, over the frequencies of a spectrum.

    Konno and Ohmachi's window is (sin x / x)⁴, with x = b log10(f / fc) and b = π / half_decades.
    """
    # Only the main lobe is used. ObsPy's window is no faster, and its side lobes fill the downhole
    # troughs: they lower the ratio at McGee Creek by up to 6%.
    decades = np.abs(np.log10(np.maximum(frequency_hz, ALMOST_ZERO_HZ) / centres_hz[:, None]))
    weights = (decades == decades.min(axis=1, keepdims=True)) * NEAREST_WEIGHT
    inside = decades <= half_decades
    if smoothing == "konno-ohmachi":
        weights += inside * np.sinc(decades / half_decades) ** 4
    elif smoothing == "boxcar":
        weights += inside
    return weights / weights.sum(axis=1, keepdims=True)


def ratio_table(
    ratio: StackedRatio, profile: Profile | None, *, incidence_deg: float, depth_km: float
) -> Table:
    """The observed ratio with its scatter between events, and what a profile predicts."""
    mean = ratio.observed()
    count = np.sum([event.above_noise for event in ratio.events], axis=0)
    mean_square = ratio.mean([(event.observed() - mean) ** 2 for event in ratio.events])
    degrees_of_freedom = np.where(count > 1, count - 1, np.nan)
    table = Table(
        frequency_hz=ratio.centres_hz,
        ratio=np.exp(mean),
        log_scatter=np.sqrt(mean_square * count / degrees_of_freedom),
        events=count,
    )
    if profile is not None:
        table["predicted"] = np.exp(ratio.predicted(profile))
        table["transfer"] = np.abs(
            transfer(profile, ratio.centres_hz, incidence_deg=incidence_deg, depth_km=depth_km)
        )
    return table
