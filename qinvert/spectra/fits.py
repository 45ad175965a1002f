"""Fits to the logarithm of a Fourier amplitude spectrum (Anderson & Hough 1984)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats, InputError, band, floats, one_of

METHODS = ("acceleration", "displacement", "brune")
END_SHIFTS = np.array([0.0, 0.075, 0.15])
"""Each end of the band moves inward by these shares of its width."""
SCATTER_IN_SHIFTS = 0.41
"""The share of the slope's variance that those shifts show on scatter alone. It counts once."""


@dataclass(frozen=True, eq=False)
class KappaFit:
    """a(f) = A0 exp(−π κ f), times the method's source shape.

    ``kappa_error_s`` joins the fit's own error and ``band_error_s``, the spread of κ as the ends
    of the band move. ``a0_error`` is that of ln A0. ``corner_hz`` is NaN unless it was fitted.
    """

    kappa_s: float
    kappa_error_s: float
    band_error_s: float
    a0: float
    a0_error: float
    corner_hz: float
    method: str

    def log_amplitude(self, frequency_hz: Floats) -> Floats:
        shape = _log_shape(frequency_hz, self.method, self.corner_hz)
        return np.log(self.a0) - np.pi * self.kappa_s * frequency_hz + shape


def _log_shape(frequency: Floats, method: str, corner: Floats | float) -> Floats | float:
    if method == "displacement":  # A0 is then the level of the displacement spectrum
        return 2 * np.log(2 * np.pi * frequency)
    return -np.log1p((corner / frequency) ** 2) if method == "brune" else 0.0


def fit_kappa(
    frequency_hz: object,
    amplitude: object,
    band_hz: tuple[float, float],
    *,
    method: str = "acceleration",
) -> KappaFit:
    """Fit A0 and κ to an acceleration spectrum over a band.

    `method` is ``acceleration`` for a band above the corner frequency, ``displacement`` for one
    below it, or ``brune`` to fit the corner too (equation 5 of Anderson & Hough 1984).

    >>> f = np.linspace(1, 30, 100)
    >>> round(fit_kappa(f, 7 * np.exp(-np.pi * 0.04 * f), (5, 25)).kappa_s, 6)
    0.04
    """
    one_of("method", method, METHODS)
    frequency, values = floats("frequency_hz", frequency_hz), floats("amplitude", amplitude)
    low, high = band("The band", band_hz)
    if len(frequency) != len(values):
        raise InputError(f"There are {len(frequency)} frequencies but {len(values)} amplitudes")
    inside = np.flatnonzero((frequency >= low) & (frequency <= high) & (frequency > 0))
    inside = inside[np.argsort(frequency[inside])]
    if (
        len(np.unique(frequency[inside])) < 6
        or not ((values[inside] > 0) & (values[inside] < np.inf)).all()
    ):
        raise InputError(f"The band {low:g}–{high:g} Hz needs 6 or more positive amplitudes")
    return fit_log(frequency[inside], np.log(values[inside]), method)


def fit_log(frequency: Floats, log_amplitude: Floats, method: str) -> KappaFit:
    count = len(frequency)
    corner = _best_corner(frequency, log_amplitude) if method == "brune" else np.nan
    values = log_amplitude - _log_shape(frequency, method, corner)
    mean = frequency.sum() / count
    x = frequency - mean
    shifts = (END_SHIFTS * count).astype(int)
    if method == "brune":
        cuts = [slice(a, count - b) for a in shifts for b in shifts]
        slopes = np.array([_brune_slope(frequency[cut], log_amplitude[cut]) for cut in cuts])
    else:
        sums = np.zeros((4, count + 1))
        np.cumsum([x, values, x * x, x * values], axis=1, out=sums[:, 1:])
        sx, sy, sxx, sxy = sums[:, None, count - shifts] - sums[:, shifts, None]
        n = count - shifts - shifts[:, None]
        slopes = ((sxy - sx * sy / n) / (sxx - sx * sx / n)).ravel()
    slope, level = slopes[0], values.sum() / count
    residual = values - level - slope * x
    variance = long_run_variance(residual, 2 + (method == "brune"))
    slope_share = 1 / (x @ x)
    level_share = 1 / count + mean**2 * slope_share
    if method == "brune":  # the corner trades off against both
        design = np.column_stack([np.ones(count), frequency, 1 / (1 + (frequency / corner) ** 2)])
        level_share, slope_share, _ = np.sum(np.linalg.pinv(design) ** 2, axis=1)
    band_error = float(slopes.std()) / np.pi
    own = variance * slope_share / np.pi**2
    return KappaFit(
        float(-slope / np.pi),
        float(np.sqrt(own + max(band_error**2 - SCATTER_IN_SHIFTS * own, 0))),
        band_error,
        float(np.exp(level - slope * mean)),
        float(np.sqrt(variance * level_share)),
        corner,
        method,
    )


def long_run_variance(residual: Floats, parameters: int) -> float:
    """The residuals' variance, raised for the correlation of neighbouring frequencies."""
    count, total = len(residual), float(residual @ residual)
    if total == 0:
        return 0.0
    factor = 1.0
    for lag in range(1, count // 8):
        correlation = float(residual[lag:] @ residual[:-lag]) / total
        if correlation < 0.05:
            break
        factor += 2 * correlation
    return total * factor / max(count - parameters * factor, count / 4)


def _best_corner(frequency: Floats, log_amplitude: Floats) -> float:
    x = frequency - frequency.mean()
    low, high = np.log(frequency[0] / 20), np.log(frequency[-1] * 5)
    for _ in range(4):
        trials = np.linspace(low, high, 25)
        values = log_amplitude + np.log1p((np.exp(trials)[:, None] / frequency) ** 2)
        values -= values.mean(axis=1, keepdims=True)
        best = int(np.argmin((values**2).sum(1) - (values @ x) ** 2 / (x @ x)))
        low, high = trials[max(best - 1, 0)], trials[min(best + 1, 24)]
    return float(np.exp(trials[best]))


def _brune_slope(frequency: Floats, log_amplitude: Floats) -> float:
    shape = _log_shape(frequency, "brune", _best_corner(frequency, log_amplitude))
    return slope_of(frequency, log_amplitude - shape)


def slope_of(x: Floats, y: Floats) -> float:
    centred = x - x.sum() / len(x)
    return float(centred @ y / (centred @ centred))


def rms_equivalent_f_max(frequency_hz: Floats, amplitude: Floats) -> float:
    """The width of the flat spectrum at the peak's level that has the same rms acceleration."""
    return float(np.trapezoid((amplitude / amplitude.max()) ** 2, frequency_hz))
