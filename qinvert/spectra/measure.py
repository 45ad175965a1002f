"""Measure κ on one record, from its samples or from a spectrum that a table lists."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base import TINY, Floats
from .._notes import Note
from ..earth.frequency_dependence import decay_frequency_hz
from .bands import Band, ceiling_hz, choose_band, expected_corner_hz
from .fits import KappaFit, fit_log, own_corner_hz, rms_equivalent_f_max, slope_of
from .fourier import band_means
from .glitches import check_glitches
from .noise import SignalAndNoise, signal_and_noise
from .outcome import (
    KappaRow,
    RecordOutcome,
    binned_spectrum,
    sketch_fit,
    sketch_spectra,
    sketch_trace,
)
from .power import PowerSpectra, window_spectra
from .quality import check_agreement, check_error, check_samples, check_shape, is_near_full_scale
from .record import Record, RecordFacts, Rejected, SiteCurve, aligned, utc_text
from .settings import MeasureSettings
from .windows import Windows, find_windows

FSA_HALF_DECADES = 0.1
"""Fourier amplitudes are means over ± this many decades, which is a third of an octave."""
LEAST_CYCLES_FOR_FIT, LEAST_CYCLES_FOR_AMPLITUDE = 3, 2
"""A frequency is used only if the window holds this many of its cycles."""
LARGEST_CORNER_FACTOR = 5
"""A corner that is off by this factor implies a stress drop that is off by a factor of 125."""

LARGEST_NOISE_SHARE = 0.5
"""No more of the power is taken out as noise, so that the rest stays well above 0."""
LEAST_DEPARTURE = 0.04
"""A spectrum within 4% of the exponential counts as on it, however smooth it is."""


def measure_record(
    outcome: RecordOutcome, record: Record, settings: MeasureSettings, site: SiteCurve | None
) -> None:
    """Run the stages. Any may raise `Rejected`, and the outcome keeps what came before."""
    facts, sketch = record.facts, outcome.sketch
    outcome.warnings = record.warnings

    channels = record.components(settings.phase)
    codes = [channel.code for channel in channels]
    samples, start, interval_s = aligned(channels)
    try:
        windows = find_windows(samples, start, interval_s, facts, settings.phase, settings.window_s)
    except Rejected:
        if sketch is not None:  # the whole trace shows why it has no window
            sketch.trace = sketch_trace(samples[0], None, interval_s)
        raise
    if sketch is not None:
        sketch.trace = sketch_trace(samples[0], windows, interval_s)
    window = samples[:, windows.start : windows.end]
    check_samples(window, codes, interval_s)

    spectra = window_spectra(samples, channels, windows, interval_s)
    if sketch is not None and sketch.trace is not None and spectra.noise_power is None:
        sketch.trace = replace(sketch.trace, noise_window_s=[])

    def check_for_bursts(fitted: PowerSpectra, band: Band, fit: KappaFit) -> None:
        lead_s = (windows.arrival - windows.start) * interval_s
        check_glitches(fitted, band, fit.kappa_s, window=window, codes=codes, arrival_s=lead_s)

    spectrum = SpectrumToFit(spectra, facts, "+".join(codes), site=site, check=check_for_bursts)
    fit_spectrum(outcome, spectrum, settings)

    assert outcome.row is not None
    outcome.row = replace(
        outcome.row,
        arrival_s=round(windows.arrival * interval_s, 6),
        arrival_from=windows.arrival_from,
        window_start_utc=utc_text(start + windows.start * interval_s),
        window_end_utc=utc_text(start + windows.end * interval_s),
    )
    outcome.flags += _window_flags(spectra, windows, settings)
    if facts.distance_km is None:
        outcome.flags += (Note("flag_no_distance"),)
    outcome.flags += record.flags
    if any(is_near_full_scale(row) for row in window):
        outcome.flags += (Note("flag_near_full_scale"),)


def _window_flags(
    spectra: PowerSpectra, windows: Windows, settings: MeasureSettings
) -> tuple[Note, ...]:
    flags = []
    if settings.phase == "S" and len(spectra.component_power) == 1:
        flags.append(Note("flag_one_horizontal"))
    if spectra.noise_power is None:
        flags.append(Note("flag_no_noise_window"))
    if windows.cut_short and settings.window_s is not None:
        flags.append(Note("flag_window_cut_short"))
    if windows.before_later_event:
        flags.append(Note("flag_window_before_later_event"))
    return tuple(flags)


@dataclass(frozen=True, eq=False)
class SpectrumToFit:
    """A record's spectra, with all else that their fit needs.

    ``components`` names those that were averaged. ``check`` may reject a fit on further evidence.
    """

    spectra: PowerSpectra
    facts: RecordFacts
    components: str
    site: SiteCurve | None = None
    check: Callable[[PowerSpectra, Band, KappaFit], None] | None = None

    @property
    def from_table(self) -> bool:
        return self.spectra.transforms is None


def fit_spectrum(
    outcome: RecordOutcome, spectrum: SpectrumToFit, settings: MeasureSettings
) -> None:
    """Give the outcome its row and flags. If a stage rejects the record, it keeps what came before.

    The row has no times yet.
    """
    spectra, facts, sketch = spectrum.spectra, spectrum.facts, outcome.sketch
    highest_hz = min(ceiling_hz(facts, spectra.nyquist_hz), spectra.frequency_hz[-1])
    levels = signal_and_noise(spectra, highest_hz)
    if settings.fsa_hz and spectra.calibrated:
        outcome.amplitudes_cm_s = _smoothed_amplitudes(spectra, levels, settings, facts)
    if spectrum.site is not None:
        spectra = spectra.divided_by(spectrum.site.at(spectra.frequency_hz))
        levels = signal_and_noise(spectra, highest_hz)
    if sketch is not None:
        sketch.signal, sketch.noise = sketch_spectra(spectra, levels, settings.band_hz)
        sketch.calibrated = spectra.calibrated

    band = choose_band(
        spectra.frequency_hz,
        levels.power_ratio >= settings.min_power_ratio,
        facts,
        settings,
        nyquist_hz=spectra.nyquist_hz,
        lowest_hz=_lowest_hz(spectra, LEAST_CYCLES_FOR_FIT),
        from_table=spectrum.from_table,
    )
    band_fit = _fit_band(spectra, levels, band, settings)
    fit = band_fit.fit
    if sketch is not None:
        sketch.fit = sketch_fit(fit, band_fit.frequency_hz[0], band.high_hz)
    if spectrum.check is not None:
        spectrum.check(spectra, band, fit)
    if settings.method == "joint":
        outcome.binned = binned_spectrum(
            band_fit.frequency_hz,
            band_fit.residual + fit.log_amplitude(band_fit.frequency_hz),
            band_fit.weight,
            components=0 if spectrum.from_table else len(spectra.component_power),
        )
    check_shape(*_evenly_spaced_residuals(band_fit), fit, band.time_scale)
    check_agreement(band_fit.component_kappas_s, fit.kappa_error_s)
    check_error(fit)

    outcome.flags = band.flags
    if settings.method == "brune":
        outcome.flags += corner_flags(fit.corner_hz, facts, settings)
    if spectrum.site is not None and not spectrum.site.covers(band.low_hz, band.high_hz):
        outcome.flags += (Note("flag_band_beyond_site_curve"),)
    outcome.row = _kappa_row(band_fit, band, spectrum, levels, settings)


def corner_flags(
    corner_hz: float, facts: RecordFacts, settings: MeasureSettings
) -> tuple[Note, ...]:
    """A flag if a fitted corner is far from that of the record's magnitude."""
    expected_hz = expected_corner_hz(facts, settings)
    if expected_hz and abs(np.log(corner_hz / expected_hz)) > np.log(LARGEST_CORNER_FACTOR):
        return (Note("flag_corner_far_from_magnitude"),)
    return ()


def _lowest_hz(spectra: PowerSpectra, cycles: float) -> float:
    """A table need not give the window's length."""
    return cycles / spectra.window_s if spectra.window_s > 0 else 0.0


def _evenly_spaced_residuals(band_fit: BandFit) -> tuple[Floats, Floats]:
    """The tests of shape count points. Uneven ones are resampled, no finer than most of them."""
    frequency_hz = band_fit.frequency_hz
    if band_fit.weight is None:
        return frequency_hz, band_fit.residual
    step_hz = np.average(band_fit.weight, weights=band_fit.weight)
    count = max(round(np.ptp(frequency_hz) / step_hz), 2)
    even_hz = np.linspace(frequency_hz[0], frequency_hz[-1], count)
    return even_hz, np.interp(even_hz, frequency_hz, band_fit.residual)


def _smoothed_amplitudes(
    spectra: PowerSpectra, levels: SignalAndNoise, settings: MeasureSettings, facts: RecordFacts
) -> list[float]:
    """Fourier amplitudes in cm/s. NaN where noise dominates, or the record cannot give them."""
    frequency_hz, centres_hz = spectra.frequency_hz, np.array(settings.fsa_hz)
    power = band_means(frequency_hz, spectra.power, centres_hz, FSA_HALF_DECADES)
    if spectra.noise_power is not None:
        # The noise window is often short, so its spectrum is smoothed over twice the width.
        noise = band_means(frequency_hz, spectra.noise_power, centres_hz, 2 * FSA_HALF_DECADES)
        above_noise = power >= settings.min_power_ratio * noise
    else:
        finite_ratio = np.minimum(levels.power_ratio, 1e30)  # infinity cannot be interpolated
        above_noise = np.interp(centres_hz, frequency_hz, finite_ratio) >= settings.min_power_ratio
    lowest_hz = max(_lowest_hz(spectra, LEAST_CYCLES_FOR_AMPLITUDE), facts.low_cut_hz or 0)
    highest_hz = ceiling_hz(facts, spectra.nyquist_hz)
    usable = above_noise & (centres_hz >= lowest_hz) & (centres_hz <= highest_hz)
    return np.where(usable, np.sqrt(power), np.nan).tolist()


def _kappa_row(
    band_fit: BandFit,
    band: Band,
    spectrum: SpectrumToFit,
    levels: SignalAndNoise,
    settings: MeasureSettings,
) -> KappaRow:
    fit = band_fit.fit
    a0, a0_log_error = fit.a0, fit.a0_error
    if fit.method == "displacement":  # its level is that of displacement, and so is not A0
        a0 = a0_log_error = np.nan
    kappa_difference_s = np.nan
    if len(band_fit.component_kappas_s) == 2:
        kappa_difference_s = band_fit.component_kappas_s[0] - band_fit.component_kappas_s[1]
    return KappaRow(
        kappa_s=fit.kappa_s,
        kappa_error_s=fit.kappa_error_s,
        f1_hz=band.low_hz,
        f2_hz=band.high_hz,
        # To a microsecond, so that 9 s is not written as 9.000000000000002.
        window_s=round(spectrum.spectra.window_s, 6),
        phase=settings.phase,
        a0=a0,
        a0_log_error=a0_log_error,
        a0_unit="cm/s" if spectrum.spectra.calibrated else "uncalibrated",
        band_spread_s=fit.band_error_s,
        kappa_difference_s=kappa_difference_s,
        corner_hz=fit.corner_hz,
        f_e_hz=band_fit.f_e_hz,
        f_max_hz=band_fit.f_max_hz,
        least_snr=band_fit.least_snr,
        arrival_s=np.nan,
        arrival_from="table",
        noise_from=levels.noise_from,
        components=spectrum.components,
        window_start_utc="",
        window_end_utc="",
        alpha=float(settings.alpha),
    )


@dataclass(frozen=True, eq=False)
class BandFit:
    """A fit, with the ``residual`` of ln amplitude at each ``frequency_hz`` of its band.

    ``weight`` is None if those are evenly spaced.
    ``f_e_hz`` is the frequency above which the spectrum cannot be told from the exponential.
    ``f_max_hz`` is the rms-equivalent f_max. ``least_snr`` is NaN if the noise is not known.
    """

    fit: KappaFit
    frequency_hz: Floats
    residual: Floats
    weight: Floats | None
    component_kappas_s: list[float]
    f_e_hz: float
    f_max_hz: float
    least_snr: float


def _fit_band(
    spectra: PowerSpectra, levels: SignalAndNoise, band: Band, settings: MeasureSettings
) -> BandFit:
    """Fit the mean power of the components, less the noise."""
    first = int(np.searchsorted(spectra.frequency_hz, max(band.low_hz, TINY)))  # never 0 Hz
    inside = slice(first, int(np.searchsorted(spectra.frequency_hz, band.high_hz, "right")))
    frequency_hz = spectra.frequency_hz[inside]
    # The noise's share of the power is taken out, or it would flatten the end of the band.
    log_signal_share = np.log1p(-np.minimum(1 / levels.power_ratio[inside], LARGEST_NOISE_SHARE))

    def log_amplitude(log_power: Floats) -> Floats:
        return (log_power + log_signal_share) / 2

    observed = log_amplitude(spectra.log_power[inside])
    weight = None if spectra.widths_hz is None else spectra.widths_hz[inside]
    options: dict[str, Any] = {"alpha": settings.alpha, "weight": weight}
    if settings.method == "joint":  # this fit only serves the checks, until the event has a corner
        options["corner_hz"] = own_corner_hz(frequency_hz, observed, **options)
    fit = fit_log(frequency_hz, observed, settings.shape, **options)
    fitted = fit.log_amplitude(frequency_hz)
    # Each component's κ comes from its slope about the joint fit, so that all share one corner.
    abscissa_hz = decay_frequency_hz(frequency_hz, settings.alpha)
    component_kappas_s = [
        fit.kappa_s
        - slope_of(abscissa_hz, log_amplitude(np.log(power[inside])) - fitted, weight) / np.pi
        for power in spectra.component_power
    ]
    least_snr = np.nan
    if levels.log_noise is not None:
        least_snr = float(np.sqrt(levels.power_ratio[inside].min()))
    return BandFit(
        fit=fit,
        frequency_hz=frequency_hz,
        residual=observed - fitted,
        weight=weight,
        component_kappas_s=component_kappas_s,
        f_e_hz=_f_e_hz(spectra.frequency_hz, levels, inside, fit),
        f_max_hz=_f_max_hz(spectra.frequency_hz, levels, band),
        least_snr=least_snr,
    )


def _f_e_hz(frequency_hz: Floats, levels: SignalAndNoise, inside: slice, fit: KappaFit) -> float:
    """Where the smoothed spectrum comes within three times its rms scatter of the exponential."""
    if fit.method == "displacement":
        return np.nan

    def departure(part: slice) -> Floats:
        return levels.log_signal[part] / 2 - fit.log_amplitude(frequency_hz[part])

    in_band = departure(inside)
    limit = max(3 * float(np.sqrt(in_band @ in_band / len(in_band))), LEAST_DEPARTURE)
    if fit.method == "brune":
        # The source shape is below the exponential by ln(1 + (fc / f)²). Set that to the limit.
        return fit.corner_hz / float(np.sqrt(np.expm1(limit)))
    off_line = 1 + np.flatnonzero(np.abs(departure(slice(1, inside.start))) > limit)
    last_off_line = off_line.max(initial=0)
    return float(frequency_hz[min(last_off_line + 1, len(frequency_hz) - 1)])


def _f_max_hz(frequency_hz: Floats, levels: SignalAndNoise, band: Band) -> float:
    """The rms-equivalent f_max of what is above the noise, from 0 Hz to the top of the band."""
    used = slice(0, int(np.searchsorted(frequency_hz, band.high_hz)) + 1)
    amplitude = np.exp(levels.log_signal[used] / 2) * (levels.power_ratio[used] > 1) + TINY
    return rms_equivalent_f_max(frequency_hz[used], amplitude)
