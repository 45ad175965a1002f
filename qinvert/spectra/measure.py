"""Measure κ on one record."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import Floats
from .bands import USUAL_F_E_HZ, Method, ceiling_hz, choose_band, expected_corner_hz, noise_floor
from .fits import KappaFit, fit_log, rms_equivalent_f_max, slope_of
from .fourier import TAPER_S, band_means, fast_size, running_mean, taper, transform
from .quality import check_agreement, check_samples, check_shape
from .record import Channel, Record, Rejected, aligned
from .windows import Windows, find_windows

FSA_HALF_DECADES = 0.1
LARGEST_ERROR_S = 0.05
VIEW_POINTS = 160


@dataclass(eq=False)
class Outcome:
    """``row`` if κ was measured, else ``reason``. ``view`` is what a report draws."""

    row: dict[str, Any] | None = None
    reason: str | None = None
    fsa: list[float] | None = None
    view: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Spectra:
    """Squared Fourier acceleration. ``power``, the mean of ``parts``, survives any rotation."""

    frequency: Floats
    parts: Floats
    power: Floats
    noise: Floats | None


def measure_record(record: Record, method: Method, *, view: bool = False) -> Outcome:
    outcome = Outcome()
    try:
        outcome.row = _measure(record, method, outcome, view)
    except Rejected as why:
        outcome.reason = str(why)
    return outcome


def window_spectra(
    samples: Floats, channels: list[Channel], windows: Windows, interval: float
) -> Spectra:
    count = windows.end - windows.start
    size = fast_size(count)
    frequency = np.arange(size // 2 + 1) / (size * interval)
    gain = np.array([np.abs(channel.to_acceleration(frequency)) ** 2 for channel in channels])

    def power(cut: Floats, window: Floats) -> Floats:
        spectrum = transform(cut, window, interval, size)
        squared = (spectrum.real**2 + spectrum.imag**2) * gain + 1e-300
        squared[:, 0] = squared[:, 1]  # the mean was removed, and its zero would spoil smoothing
        return squared

    fall = min(round(TAPER_S / interval), (windows.end - windows.arrival) // 4)
    window = taper(count, max(windows.arrival - windows.start, count // 50), fall)
    parts, noise = power(samples[:, windows.start : windows.end], window), None
    if windows.noise is not None:
        cut = samples[:, slice(*windows.noise)]
        if (np.ptp(cut, axis=1) > 0).all():  # neither padding nor a gap
            ramp = min(round(TAPER_S / interval), cut.shape[1] // 3)
            own = taper(cut.shape[1], ramp, ramp)
            noise = power(cut, own).sum(0) * (window @ window / (own @ own) / len(parts))
    return Spectra(frequency, parts, parts.sum(0) / len(parts), noise)


def _measure(record: Record, method: Method, outcome: Outcome, view: bool) -> dict[str, Any]:
    facts, channels = record.facts, record.components(method.phase)
    samples, start, interval = aligned(channels)
    windows = find_windows(samples, start, interval, facts, method.phase, method.window_s)
    if view:
        outcome.view |= _trace_view(samples[0], windows, interval)
    codes = [channel.code for channel in channels]
    check_samples(samples[:, windows.start : windows.end], codes, interval)
    spectra = window_spectra(samples, channels, windows, interval)
    frequency, log_power = spectra.frequency, np.log(spectra.power)
    nyquist, length = 0.5 / interval, (windows.end - windows.arrival) * interval
    ceiling, per_hz = ceiling_hz(facts, nyquist), 1 / frequency[1]

    smooth = running_mean(log_power, max(round(2 * per_hz), 3))
    log_noise, noise_source = None, "window"
    if spectra.noise is not None:
        log_noise = running_mean(np.log(spectra.noise), max(round(2 * per_hz), 3))
    else:
        log_noise = noise_floor(frequency, log_power, USUAL_F_E_HZ, ceiling)
        noise_source = "none" if log_noise is None else "floor"
    ratio = (
        np.full(len(frequency), np.inf)
        if log_noise is None
        else np.exp(np.clip(smooth - log_noise, -200, 200))
    )
    calibrated = all(channel.calibrated for channel in channels)
    if method.fsa_hz and calibrated:
        outcome.fsa = _levels(spectra, ratio, method, 2 / length, ceiling)
    if view:
        outcome.view |= _spectrum_view(
            frequency,
            log_power,
            log_noise,
            min(nyquist, max(60, 1.2 * (method.band_hz or (0, 0))[1])),
        )

    clear = ratio >= method.min_snr**2
    low, high, flags = choose_band(frequency, clear, facts, method, nyquist, 3 / length)
    inside: slice = slice(
        max(np.searchsorted(frequency, low), 1), np.searchsorted(frequency, high, "right")
    )
    # The noise's share of the power is taken out, or it would flatten the end of the band.
    denoise = np.log1p(-np.minimum(1 / ratio[inside], 0.5))
    values = (log_power[inside] + denoise) / 2
    fit = fit_log(frequency[inside], values, method.method)
    fitted = fit.log_amplitude(frequency[1:])
    line = fitted[inside.start - 1 : inside.stop - 1]
    if view:
        some = np.linspace(frequency[inside.start], high, 24)
        outcome.view["fit"] = [
            some.round(2).tolist(),
            (fit.log_amplitude(some) / np.log(10)).round(2).tolist(),
        ]
    check_shape(frequency[inside], values - line)
    kappas = [
        fit.kappa_s
        - slope_of(frequency[inside], (np.log(part[inside]) + denoise) / 2 - line) / np.pi
        for part in spectra.parts
    ]
    check_agreement(kappas, fit.kappa_error_s)

    if fit.kappa_error_s > LARGEST_ERROR_S:
        raise Rejected(f"poor fit: κ is {fit.kappa_s:.2f} ± {fit.kappa_error_s:.2f} s")
    if abs(np.log(fit.corner_hz / (expected_corner_hz(facts, method) or np.nan))) > np.log(5):
        flags.append("fitted corner far from that of the magnitude")
    flags += ["one horizontal"] if method.phase == "S" and len(channels) == 1 else []
    flags += ["no noise window"] if spectra.noise is None else []
    flags += ["window cut short"] if windows.cut_short and method.window_s else []
    flags += ["no distance"] if facts.distance_km is None else []
    seen = slice(0, int(np.searchsorted(frequency, high)) + 1)
    return {
        "kappa_s": fit.kappa_s,
        "kappa_error_s": fit.kappa_error_s,
        "f1_hz": low,
        "f2_hz": high,
        "window_s": round(length, 6),
        "phase": method.phase,
        "a0": fit.a0 if method.method != "displacement" else np.nan,
        "a0_log_error": fit.a0_error if method.method != "displacement" else np.nan,
        "a0_unit": "cm/s" if calibrated else "uncalibrated",
        "band_spread_s": fit.band_error_s,
        "kappa_difference_s": kappas[0] - kappas[1] if len(kappas) == 2 else np.nan,
        "corner_hz": fit.corner_hz,
        "f_e_hz": _f_e(frequency, smooth / 2, fitted, inside, fit),
        "f_max_hz": rms_equivalent_f_max(
            frequency[seen], np.exp(smooth[seen] / 2) * (ratio[seen] > 1) + 1e-300
        ),
        "least_snr": float(np.sqrt(ratio[inside].min())) if log_noise is not None else np.nan,
        "arrival_s": round(windows.arrival * interval, 6),
        "arrival_from": windows.source,
        "noise_from": noise_source,
        "components": "+".join(codes),
        "flags": "; ".join(flags),
    }


def _f_e(frequency: Floats, smooth: Floats, fitted: Floats, inside: slice, fit: KappaFit) -> float:
    """The frequency above which the spectrum cannot be told from the exponential."""
    if fit.method == "displacement":
        return np.nan
    departure = smooth[1:] - fitted
    own = departure[inside.start - 1 : inside.stop - 1]
    limit = max(3 * float(np.sqrt(own @ own / len(own))), 0.04)
    if fit.method == "brune":
        return fit.corner_hz / float(np.sqrt(np.expm1(limit)))
    apart = np.flatnonzero(np.abs(departure[: inside.start - 1]) > limit)
    return float(frequency[apart[-1] + 2] if len(apart) else frequency[1])


def _levels(
    spectra: Spectra, ratio: Floats, method: Method, lowest: float, ceiling: float
) -> list[float]:
    """Smoothed Fourier amplitudes, NaN where noise dominates or the record cannot give them."""
    centres = np.array(method.fsa_hz)
    power = band_means(spectra.frequency, spectra.power, centres, FSA_HALF_DECADES)
    clear = np.interp(centres, spectra.frequency, np.minimum(ratio, 1e30)) >= method.min_snr**2
    if spectra.noise is not None:
        noise = band_means(spectra.frequency, spectra.noise, centres, 2 * FSA_HALF_DECADES)
        clear = power >= method.min_snr**2 * noise
    return np.where(
        clear & (centres >= lowest) & (centres <= ceiling), np.sqrt(power), np.nan
    ).tolist()


def _trace_view(samples: Floats, windows: Windows, interval: float) -> dict[str, Any]:
    length = windows.end - windows.start
    first = max((windows.noise or (windows.start,))[0] - length // 4, 0)
    shown = samples[first : windows.end + length]
    shown = np.nan_to_num(
        shown - np.median(shown[np.isfinite(shown)] if np.isfinite(shown).any() else 0),
        posinf=0,
        neginf=0,
    )
    cuts = np.unique(np.linspace(0, len(shown), VIEW_POINTS, endpoint=False).astype(int))
    envelope = np.array([np.minimum.reduceat(shown, cuts), np.maximum.reduceat(shown, cuts)])
    return {
        "span": [first * interval, (first + len(shown)) * interval],
        "envelope": (envelope / (np.abs(envelope).max() or 1)).round(2).tolist(),
        "window": [windows.start * interval, windows.end * interval],
        "noise_window": [i * interval for i in windows.noise or ()],
    }


def _spectrum_view(
    frequency: Floats, log_power: Floats, log_noise: Floats | None, highest: float
) -> dict[str, Any]:
    count = int(np.searchsorted(frequency, highest))
    step = max(count // VIEW_POINTS, 1)
    shown = slice(step, count, step)
    to_decades = 2 * np.log(10)
    return {
        "frequency": frequency[shown].round(2).tolist(),
        "signal": (running_mean(log_power, step // 2)[shown] / to_decades).round(2).tolist(),
        "noise": [] if log_noise is None else (log_noise[shown] / to_decades).round(2).tolist(),
    }
