"""What the measurement of one record gives: a row, a spectrum in bins, and a sketch to draw.

All values are plain numbers, strings, lists and arrays, since they travel between processes and are
stored in the journal.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._base import Floats, Ints
from .._notes import Note
from .arrivals import ArrivalSource
from .fits import KappaFit
from .fourier import running_mean
from .noise import NoiseSource, SignalAndNoise
from .power import PowerSpectra
from .windows import Windows

WIDEST_HZ, RELATIVE_WIDTH = 0.5, 0.1
"""A bin is a tenth of its frequency wide, which follows any corner, but no wider than this, which
follows a site's resonance."""
LOG_OFFSETS = {1: 0.2886, 2: 0.1352}
"""By the number of components: (ln n − ψ(n)) / 2, for random amplitudes whose power is averaged."""
EVEN_FROM_HZ = WIDEST_HZ / RELATIVE_WIDTH

POINTS = 160
"""About one point for every two pixels of a panel."""
FIT_POINTS = 24
"""Enough for the bend of a Brune fit to look smooth."""
DECIMALS = 2
"""More would not show in a panel, and would lengthen the journal."""
SHOWN_TO_HZ = 60
"""Well above the usual top of an automatic band, so that the noise beyond it shows."""
SHOWN_BEYOND_BAND = 1.2
"""A spectrum is shown to this many times the top of a band that the user gave, for that reason."""


@dataclass(frozen=True)
class KappaRow:
    """The measured columns of ``kappa.csv``, in their order. See docs/reference/outputs.md."""

    kappa_s: float
    kappa_error_s: float
    f1_hz: float
    f2_hz: float
    window_s: float
    phase: str
    a0: float
    a0_log_error: float
    a0_unit: str
    band_spread_s: float
    kappa_difference_s: float
    corner_hz: float
    f_e_hz: float
    f_max_hz: float
    least_snr: float
    arrival_s: float
    arrival_from: ArrivalSource | Literal["table"]
    noise_from: NoiseSource
    components: str
    window_start_utc: str
    window_end_utc: str
    alpha: float
    kappa_event_error_s: float = np.nan


@dataclass(frozen=True, eq=False)
class BinnedSpectrum:
    """A record's band, as means in the bins that all records share, for the joint fit.

    ``weight`` is how many of the record's frequencies each mean holds. ``log_offset`` is how far
    the mean logarithm of its amplitude lies below that of the rms amplitude.
    """

    frequency_hz: Floats
    log_amplitude: Floats
    weight: Floats
    log_offset: float


@dataclass(frozen=True)
class TraceSketch:
    """The envelope of the first component, scaled to ±1.

    Each of the times is a start and an end, in seconds after the record's start.
    A window that the record does not have is empty.
    """

    span_s: list[float]
    lower: list[float]
    upper: list[float]
    window_s: list[float]
    noise_window_s: list[float]


@dataclass(frozen=True)
class CurveSketch:
    """log10 of a Fourier amplitude, at few enough frequencies to store for every record."""

    frequency_hz: list[float]
    log10_amplitude: list[float]


@dataclass
class RecordSketch:
    """What a report draws of a record. A rejected one has the parts that it got as far as."""

    trace: TraceSketch | None = None
    signal: CurveSketch | None = None
    noise: CurveSketch | None = None
    fit: CurveSketch | None = None
    calibrated: bool = False


@dataclass(eq=False)
class RecordOutcome:
    """A ``row`` and its ``flags`` if κ was measured, or else the ``reason`` why it was not.

    ``amplitudes_cm_s`` are the smoothed Fourier amplitudes at the frequencies ``fsa_hz`` of the
    settings. A rejected record can have them too. The ``warnings`` are counted over the batch.
    For the joint fit there is a ``binned`` spectrum, even if the record is rejected for its shape.
    The ``joint_fit`` is then drawn in place of the fit in the sketch.
    """

    row: KappaRow | None = None
    flags: tuple[Note, ...] = ()
    warnings: tuple[Note, ...] = ()
    reason: Note | None = None
    amplitudes_cm_s: list[float] | None = None
    sketch: RecordSketch | None = None
    binned: BinnedSpectrum | None = None
    joint_fit: KappaFit | None = None


def bin_numbers(frequency_hz: Floats) -> Ints:
    """The bin of each frequency. Number 0 starts at 5 Hz."""
    below = np.log(frequency_hz / EVEN_FROM_HZ) / RELATIVE_WIDTH
    above = (frequency_hz - EVEN_FROM_HZ) / WIDEST_HZ
    return np.floor(np.where(frequency_hz < EVEN_FROM_HZ, below, above)).astype(np.intp)


def binned_spectrum(
    frequency_hz: Floats, log_amplitude: Floats, weight: Floats | None, *, components: int
) -> BinnedSpectrum:
    """`components` is how many random amplitudes were averaged, or 0 if that is not known."""
    weight = np.ones(len(frequency_hz)) if weight is None else weight / weight.mean()
    index = np.unique(bin_numbers(frequency_hz), return_inverse=True)[1]
    total = np.bincount(index, weight)
    return BinnedSpectrum(
        frequency_hz=np.bincount(index, weight * frequency_hz) / total,
        log_amplitude=np.bincount(index, weight * log_amplitude) / total,
        weight=total.astype(float),
        log_offset=LOG_OFFSETS.get(components, 0.0),
    )


def sketch_trace(samples: Floats, windows: Windows | None, interval_s: float) -> TraceSketch:
    """One component, from a little before its first window to well after its last, or else all."""
    first, stop = 0, len(samples)
    signal: tuple[int, ...] = ()
    noise: tuple[int, ...] = ()
    if windows is not None:
        signal, noise = (windows.start, windows.end), windows.noise or ()
        length = windows.end - windows.start
        first, stop = max((noise or signal)[0] - length // 4, 0), windows.end + length
    shown = samples[first:stop]
    finite = shown[np.isfinite(shown)]
    baseline = np.median(finite) if len(finite) else 0.0
    shown = np.nan_to_num(shown - baseline, posinf=0, neginf=0)

    bin_starts = np.unique(np.linspace(0, len(shown), POINTS, endpoint=False).astype(int))
    lower, upper = np.minimum.reduceat(shown, bin_starts), np.maximum.reduceat(shown, bin_starts)
    peak = max(-lower.min(), upper.max()) or 1
    return TraceSketch(
        span_s=[first * interval_s, (first + len(shown)) * interval_s],
        lower=_rounded(lower / peak),
        upper=_rounded(upper / peak),
        window_s=[index * interval_s for index in signal],
        noise_window_s=[index * interval_s for index in noise],
    )


def sketch_spectra(
    spectra: PowerSpectra, levels: SignalAndNoise, band_hz: tuple[float, float] | None
) -> tuple[CurveSketch, CurveSketch | None]:
    """The signal, and the noise if it is known. `band_hz` is the band that the user gave."""
    highest_hz: float = SHOWN_TO_HZ
    if band_hz is not None:
        highest_hz = max(highest_hz, SHOWN_BEYOND_BAND * band_hz[1])
    count = int(np.searchsorted(spectra.frequency_hz, min(spectra.nyquist_hz, highest_hz)))
    step = max(count // POINTS, 1)
    shown = slice(0 if spectra.frequency_hz[0] else step, count, step)
    frequency_hz = _rounded(spectra.frequency_hz[shown])

    def curve(log_power: Floats) -> CurveSketch:
        # log10 amplitude = ln power / (2 ln 10)
        return CurveSketch(frequency_hz, _rounded(log_power[shown] / (2 * np.log(10))))

    signal = curve(running_mean(spectra.log_power, step // 2))
    if levels.log_noise is None:
        return signal, None
    return signal, curve(levels.log_noise)


def sketch_fit(fit: KappaFit, low_hz: float, high_hz: float) -> CurveSketch:
    frequency_hz = np.linspace(low_hz, high_hz, FIT_POINTS)
    log10_amplitude = fit.log_amplitude(frequency_hz) / np.log(10)
    return CurveSketch(_rounded(frequency_hz), _rounded(log10_amplitude))


def _rounded(values: Floats) -> list[float]:
    return values.round(DECIMALS).tolist()
