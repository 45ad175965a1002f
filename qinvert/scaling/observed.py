"""Curves against frequency, and an observed spectrum with the moment that fits it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from .._base import TINY, Floats, band, finite
from .._errors import InputError
from ..spectra.bands import ceiling_hz
from ..spectra.fourier import band_means, taper, transform
from ..spectra.record import Channel, RecordFacts, aligned
from .sources import Source

CurveLike = tuple[ArrayLike, ArrayLike]
"""Frequencies in Hz, and a value at each."""

LOWEST_TABULATED_HZ = 1e-6
"""Where a table's row for 0 Hz is put on the logarithmic axis."""

WIDEST_HALF_DECADES = 0.1
"""The smoothing of Petukhin et al. (1999). Wider bands would flatten the spectrum's shape."""
ROUNDING_ERROR = 1e-9
"""A frequency this close to an end of the observed range, relatively, is inside it."""
LOG10_MOMENT_RANGE = (1, 24)
"""In N m: about Mw −5 to 10, as for any `Source`."""


@dataclass(frozen=True, eq=False)
class FrequencyCurve:
    """Values at increasing frequencies."""

    frequency_hz: Floats
    values: Floats

    @property
    def range_hz(self) -> list[float]:
        """The lowest and the highest frequency."""
        return self.frequency_hz[[0, -1]].tolist()

    def covers(self, frequency_hz: Floats) -> bool:
        """Whether all these frequencies are within the table's range."""
        low_hz, high_hz = self.range_hz
        return bool(np.all((frequency_hz >= low_hz) & (frequency_hz <= high_hz)))

    def at(self, frequency_hz: Floats) -> Floats:
        """Interpolate on logarithmic axes. Beyond the table, its end values hold."""
        log_wanted = np.log(np.maximum(frequency_hz, TINY))
        log_tabulated = np.log(np.maximum(self.frequency_hz, LOWEST_TABULATED_HZ))
        log_values = np.log(np.maximum(self.values, TINY))
        return np.exp(np.interp(log_wanted, log_tabulated, log_values))


def as_curve(name: str, curve: CurveLike) -> FrequencyCurve:
    """Check and sort a user's frequencies and values. `name` is for the messages."""
    frequency_hz = finite(f"{name}: the frequencies", curve[0], least=0)
    values = finite(name, curve[1], least=0)
    repeats = len(np.unique(frequency_hz)) < len(frequency_hz)
    if len(frequency_hz) != len(values) or not len(values) or repeats:
        raise InputError(f"{name} needs one value at each of its frequencies")
    order = np.argsort(frequency_hz)
    return FrequencyCurve(frequency_hz=frequency_hz[order], values=values[order])


def record_spectrum(horizontals: Sequence[Channel], facts: RecordFacts) -> tuple[Floats, Floats]:
    """Frequencies, and Fourier acceleration in cm/s of a whole record (Hasegawa, equation 10).

    The amplitude is the root mean square of the horizontals, which must be calibrated.
    """
    samples, _, interval_s = aligned(list(horizontals))
    if not np.isfinite(samples).all():
        raise InputError(f"{facts.record} has gaps, so its spectrum cannot be computed")
    count = samples.shape[1]
    frequency_hz = np.fft.rfftfreq(count, interval_s)
    # Only 1% is tapered at each end, because a triggered record starts in the signal.
    spectra = transform(samples, taper(count, count // 100, count // 100), interval_s, count)
    spectra *= [channel.to_acceleration(frequency_hz) for channel in horizontals]
    amplitude = np.sqrt(np.mean(np.abs(spectra) ** 2, axis=0))
    usable = (frequency_hz > 0) & (frequency_hz <= ceiling_hz(facts, 0.5 / interval_s))
    return frequency_hz[usable], amplitude[usable]


def as_observed_curve(observed: CurveLike) -> FrequencyCurve:
    """Check an observed spectrum, and leave out 0 Hz, which says nothing of the earthquake."""
    frequency_hz = finite("The observed frequencies", observed[0], least=0)
    amplitude = finite("The observed spectrum", observed[1], least=0)
    kept = frequency_hz > 0
    if len(frequency_hz) != len(amplitude) or not kept.any():
        raise InputError("The observed spectrum needs one amplitude at each frequency")
    return as_curve("The observed spectrum", (frequency_hz[kept], amplitude[kept]))


def observed_at(frequency_hz: Floats, observed: FrequencyCurve) -> Floats:
    """The observed amplitude at other frequencies; NaN outside its range.

    It is the root mean square within half a step of each frequency, so that no detail is aliased.
    Where no observed frequency is that close, it is interpolated.
    """
    steps = np.diff(np.log10(np.unique(frequency_hz[frequency_hz > 0])))
    half_decades = WIDEST_HALF_DECADES
    if len(steps):
        half_decades = min(float(np.median(steps)) / 2, half_decades)
    means = np.sqrt(
        band_means(observed.frequency_hz, observed.values**2, frequency_hz, half_decades)
    )
    amplitude = np.where(np.isnan(means), observed.at(frequency_hz), means)
    low_hz, high_hz = observed.range_hz
    above_lowest = frequency_hz >= low_hz * (1 - ROUNDING_ERROR)
    below_highest = frequency_hz <= high_hz * (1 + ROUNDING_ERROR)
    return np.where(above_lowest & below_highest, amplitude, np.nan)


def fit_moment(
    source: Source,
    frequency_hz: Floats,
    observed_moment_rate: Floats,
    *,
    band_hz: tuple[float, float],
    vs_km_s: float,
) -> Source:
    """The same source, with the moment at which its mean log spectrum in a band is that observed.

    The corner frequency may move with the moment, so a root is sought and not a simple ratio.
    """
    low_hz, high_hz = band("The band of the moment fit", band_hz)
    inside = (frequency_hz >= low_hz) & (frequency_hz <= high_hz) & (observed_moment_rate > 0)
    if not inside.any():
        raise InputError(
            f"The observed spectrum has no amplitude between {low_hz:g} and {high_hz:g} Hz"
        )

    def with_moment(log10_moment: float) -> Source:
        return replace(source, mw=None, moment_n_m=10**log10_moment)

    def mean_log_ratio(log10_moment: float) -> float:
        predicted = with_moment(log10_moment).moment_rate(frequency_hz[inside], vs_km_s)
        return float(np.log(predicted / observed_moment_rate[inside] + TINY).mean())

    smallest, largest = LOG10_MOMENT_RANGE
    if not mean_log_ratio(smallest) < 0 < mean_log_ratio(largest):
        raise InputError("No earthquake's moment matches the observed level. Is it in cm/s?")
    return with_moment(brentq(mean_log_ratio, smallest, largest, xtol=1e-12))
