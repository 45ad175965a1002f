"""The smoothed ratio of surface to downhole spectra, observed and predicted, and its Δκ.

Let u₁ and u₂ be the motions that a profile gives at the upper and the lower sensor, for unit
motion at the surface. For the right profile, the records U and D satisfy U u₂ = D u₁. Both u are
short filters without poles, so they can be applied to the records before these are cut to their
window. Then the window and the smoothing, which lower a resonance as damping does, act on the two
sides alike.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base import TINY, Array, Bools, Floats
from .._display import Table
from .._errors import InputError
from .._notes import Note
from ..spectra.fits import fit_log
from ..spectra.fourier import fast_size
from .geometry import SensorDepths, event_incidence_deg, refracted_deg
from .pairs import Pair
from .propagator import Profile, motion_at, transfer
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

MARGIN_S, MARGIN_DELAYS = 0.5, 2
"""The filters reach as far as the travel time. The records are kept this far beyond the window."""
SPARE_HZ = 3.0
"""The filters end this far above the frequencies that are used, so that their edge is not seen."""

DEFAULT_BAND_HZ = (2.0, 20.0)
"""About the band in which κ of strong-motion records is measured."""
FEWEST_FREQUENCIES = 20
"""With fewer, the slope would be that of one peak or trough."""
SIGNIFICANT_ERRORS = 2
"""Δκ counts as positive if it exceeds this many standard errors."""


@dataclass(frozen=True, eq=False)
class RecordMatch:
    """One event's records around their window, as spectra at ``frequency_hz``.

    ``pair`` holds the window within that stretch, which has ``size`` samples. The powers of the
    noise are at those frequencies of the window that are ``used``.
    """

    pair: Pair
    depths: SensorDepths
    size: int
    frequency_hz: Floats
    upper: Array
    lower: Array
    used: Bools
    upper_noise: Floats
    lower_noise: Floats

    def powers(self, profile: Profile, incidence_deg: float) -> tuple[Floats, Floats]:
        """|U u₂|² and |D u₁|² in the window. Each also gets the noise that the other side has."""
        # Damping makes u₂ grow as exp(π f t*). That is taken out of both, to keep the powers level.
        level = np.exp(-np.pi * self.frequency_hz * self._t_star_s(profile))
        at_upper, at_lower = (
            level * motion_at(profile, self.frequency_hz, depth_km, incidence_deg)
            for depth_km in (self.depths.upper_km, self.depths.lower_km)
        )
        return (
            self._power(self.upper * at_lower) + self.lower_noise * self._gain(at_upper),
            self._power(self.lower * at_upper) + self.upper_noise * self._gain(at_lower),
        )

    def _t_star_s(self, profile: Profile) -> Floats:
        times_s = profile.thickness_above(self.depths.lower_km) / profile.vs_km_s
        t_star_s: Floats = np.zeros(len(self.frequency_hz))
        for layer in np.flatnonzero(times_s):
            t_star_s += times_s[layer] * profile.q_inverse_at(self.frequency_hz, int(layer))
        return t_star_s

    def _power(self, spectra: Array) -> Floats:
        return self.pair.power(np.fft.irfft(spectra, self.size))[self.used] + TINY

    def _gain(self, response: Array) -> Floats:
        window_hz = self.pair.frequencies()[self.used]
        return np.interp(window_hz, self.frequency_hz, np.abs(response) ** 2)


def _record_match(pair: Pair, depths: SensorDepths, used: Bools, delay_s: float) -> RecordMatch:
    """Prepare a pair for many trial profiles. `used` marks the frequencies of its window."""
    # The delay is between the sensors, and the filters start at the surface.
    reach_s = MARGIN_S + MARGIN_DELAYS * delay_s * depths.lower_km / depths.separation_km
    margin, windows = round(reach_s / pair.interval_s), pair.windows
    first = max(windows.start - margin, 0)
    stretch = slice(first, windows.end + margin)
    size = fast_size(pair.signal_length + 2 * margin)
    frequency_hz = np.fft.rfftfreq(size, pair.interval_s)
    kept = frequency_hz <= pair.frequencies()[used][-1] + SPARE_HZ

    def noise_power(samples: Floats) -> Floats:
        if pair.noise is None:
            return np.zeros(used.sum())
        return pair.power(samples, window=pair.noise)[used]

    within_stretch = replace(
        windows,
        start=windows.start - first,
        arrival=windows.arrival - first,
        end=windows.end - first,
    )
    return RecordMatch(
        pair=replace(pair, windows=within_stretch),
        depths=depths,
        size=size,
        frequency_hz=frequency_hz[kept],
        upper=np.fft.rfft(pair.surface[:, stretch], size)[:, kept],
        lower=np.fft.rfft(pair.downhole[:, stretch], size)[:, kept],
        used=used,
        upper_noise=noise_power(pair.surface),
        lower_noise=noise_power(pair.downhole),
    )


@dataclass(frozen=True, eq=False)
class EventRatio:
    """One event's smoothed ratio. ``observed`` is its logarithm at each centre frequency.

    ``weights`` has a row for each centre frequency, and ``above_noise`` says which of those count.
    """

    observed: Floats
    weights: Floats
    above_noise: Bools
    incidence_deg: float
    match: RecordMatch

    def predicted(self, profile: Profile, sine_factor: float) -> Floats:
        """The logarithm of the ratio that a profile predicts, with this window and this noise."""
        from_upper, from_lower = self.match.powers(
            profile, refracted_deg(self.incidence_deg, sine_factor)
        )
        return self.observed + np.log(self.weights @ from_lower / (self.weights @ from_upper)) / 2


@dataclass(frozen=True, eq=False)
class StackedRatio:
    """The spectral ratios of all events, at common centre frequencies."""

    centres_hz: Floats
    events: Sequence[EventRatio]
    depths: SensorDepths

    def mean(self, values: Sequence[Floats]) -> Floats:
        """The mean over the events that are above noise at each frequency; NaN where none is."""
        counted = np.array([event.above_noise for event in self.events])
        total = np.where(counted, values, 0).sum(axis=0)
        blank = np.full(len(total), np.nan)
        return np.divide(total, counted.sum(axis=0), out=blank, where=counted.any(axis=0))

    def observed(self) -> Floats:
        """The mean logarithm of the observed ratio."""
        return self.mean([event.observed for event in self.events])

    def predicted(self, profile: Profile, sine_factor: float) -> Floats:
        """The mean logarithm of the ratio that a profile predicts."""
        return self.mean([event.predicted(profile, sine_factor) for event in self.events])

    def mean_transfer(self, profile: Profile, sine_factor: float) -> Floats:
        """The amplitude of the transfer function, unsmoothed: the geometric mean of the events."""
        ratios = [
            transfer(
                profile,
                self.centres_hz,
                incidence_deg=refracted_deg(event.incidence_deg, sine_factor),
                depth_km=self.depths.lower_km,
                to_depth_km=self.depths.upper_km,
            )
            for event in self.events
        ]
        return np.exp(np.log(np.abs(ratios) + TINY).mean(axis=0))


def stack_ratios(
    pairs: Sequence[Pair],
    settings: BoreholeSettings,
    depths: SensorDepths,
    delay_s: float,
    band_hz: tuple[float, float] = (0, np.inf),
) -> StackedRatio:
    """Smooth every event's spectra, up to the highest frequency that all of them record."""
    highest_hz = min(HIGHEST_HZ, *(pair.highest_hz for pair in pairs))
    centres_hz = np.geomspace(LOWEST_HZ, highest_hz, CENTRE_COUNT)
    centres_hz = centres_hz[(centres_hz >= band_hz[0]) & (centres_hz <= band_hz[1])]
    if not len(centres_hz):
        raise InputError(Note("borehole_band_too_noisy"))
    events = [_event_ratio(pair, centres_hz, settings, depths, delay_s) for pair in pairs]
    return StackedRatio(centres_hz=centres_hz, events=events, depths=depths)


def _event_ratio(
    pair: Pair, centres_hz: Floats, settings: BoreholeSettings, depths: SensorDepths, delay_s: float
) -> EventRatio:
    frequency_hz = pair.frequencies()
    weights = smoothing_weights(
        frequency_hz, centres_hz, settings.smoothing, settings.smooth_decades
    )
    mostly_above_noise = weights @ pair.above_noise() > 0.5
    resolved = centres_hz >= FEWEST_CYCLES * frequency_hz[1]
    # A fit computes the transfer function many times, so frequencies without weight are dropped.
    used = np.asarray(weights.any(axis=0))
    weights = weights[:, used]
    upper_power, lower_power = (
        weights @ (pair.power(samples)[used] + TINY) for samples in (pair.surface, pair.downhole)
    )
    return EventRatio(
        observed=np.log(upper_power / lower_power) / 2,
        weights=weights,
        above_noise=mostly_above_noise & resolved,
        incidence_deg=event_incidence_deg(pair.facts, settings),
        match=_record_match(pair, depths, used, delay_s),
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


def ratio_table(ratio: StackedRatio, profile: Profile | None, sine_factor: float) -> Table:
    """The observed ratio with its scatter between events, and what a profile predicts."""
    mean = ratio.observed()
    count = np.sum([event.above_noise for event in ratio.events], axis=0)
    mean_square = ratio.mean([(event.observed - mean) ** 2 for event in ratio.events])
    degrees_of_freedom = np.where(count > 1, count - 1, np.nan)
    table = Table(
        frequency_hz=ratio.centres_hz,
        ratio=np.exp(mean),
        log_scatter=np.sqrt(mean_square * count / degrees_of_freedom),
        events=count,
    )
    if profile is not None:
        table["predicted"] = np.exp(ratio.predicted(profile, sine_factor))
        table["transfer"] = ratio.mean_transfer(profile, sine_factor)
    return table


@dataclass(frozen=True)
class DeltaKappa:
    """Δκ and its error, which are NaN if no event has enough signal, and the band that was used."""

    value_s: float
    error_s: float
    band_hz: tuple[float, float]

    @property
    def is_significant(self) -> bool:
        return self.value_s > SIGNIFICANT_ERRORS * self.error_s

    def mean_q(self, travel_time_s: float) -> float:
        """Q = travel time / Δκ, or NaN unless Δκ is clearly above zero."""
        return travel_time_s / self.value_s if self.is_significant else np.nan


def delta_kappa(pairs: Sequence[Pair], band_hz: tuple[float, float] | None) -> DeltaKappa:
    """Fit ln(surface / downhole) = constant − π Δκ f to each event, and take the mean.

    The ratio is not smoothed, because a layer's peaks and troughs then average out.
    """
    low_hz, high_hz = band_hz or DEFAULT_BAND_HZ
    fits, ends_hz = [], []
    for pair in pairs:
        frequency_hz = pair.frequencies()
        inside = pair.above_noise() & (frequency_hz >= low_hz) & (frequency_hz <= high_hz)
        if inside.sum() < FEWEST_FREQUENCIES:
            continue
        power_ratio = (pair.power(pair.surface) + TINY) / (pair.power(pair.downhole) + TINY)
        log_ratio = np.log(power_ratio) / 2
        fits.append(fit_log(frequency_hz[inside], log_ratio[inside], "acceleration"))
        ends_hz.append(frequency_hz[inside][[0, -1]])
    if not fits:
        return DeltaKappa(value_s=np.nan, error_s=np.nan, band_hz=(low_hz, high_hz))
    # The error comes mostly from the site's own resonances, so more events do not reduce it.
    value_s, error_s = np.mean([[fit.kappa_s, fit.kappa_error_s] for fit in fits], axis=0)
    return DeltaKappa(
        value_s=float(value_s),
        error_s=float(error_s),
        band_hz=(float(np.min(ends_hz)), float(np.max(ends_hz))),
    )
