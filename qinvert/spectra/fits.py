"""Fits to the logarithm of a Fourier amplitude spectrum (Anderson & Hough 1984)."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._base import Floats, Ints, band, floats, one_of
from .._display import Displayed, Overview
from .._errors import InputError

FitMethod = Literal["acceleration", "displacement", "brune"]
METHODS = get_args(FitMethod)
LEAST_FREQUENCIES = 6
"""Twice the three parameters of a Brune fit, so that some scatter is left to give the errors."""
END_SHIFTS = np.array([0.0, 0.075, 0.15])
"""Each end of the band moves inward by these shares of its width, to test the slope."""
SCATTER_IN_SHIFTS = 0.41
"""Scatter alone gives those shifts this share of the slope's variance. It must not count twice."""
LEAST_CORRELATION = 0.05
"""The sum over lags stops at a correlation below this, since later lags would add only noise."""
CORNER_TRIALS, CORNER_PASSES = 25, 4
"""Each pass narrows the search 12 times, so that the corner is found to about 0.02%."""


@dataclass(frozen=True, eq=False, repr=False)
class KappaFit(Displayed):
    """A fit of a(f) = A0 exp(−π κ f), times the source shape of its method.

    Parameters
    ----------
    kappa_s : float
        The decay parameter κ, in s.
    kappa_error_s : float
        Its standard error, in s. It joins the fit's own error and `band_error_s`.
    band_error_s : float
        The spread of κ as the ends of the band move inward, in s.
    a0 : float
        The level A0, in the unit of the amplitudes. For the method "displacement" it is the level
        of the displacement spectrum.
    a0_error : float
        The standard error of ln A0.
    corner_hz : float
        The corner frequency, in Hz. It is NaN unless the method is "brune".
    method : {"acceleration", "displacement", "brune"}
        The source shape that was fitted.

    Examples
    --------
    >>> frequency_hz = np.linspace(1, 30, 100)
    >>> fit = qinvert.fit_kappa(frequency_hz, 7 * np.exp(-np.pi * 0.04 * frequency_hz), (5, 25))
    >>> round(fit.kappa_s, 6), round(fit.a0, 6)
    (0.04, 7.0)
    """

    kappa_s: float
    kappa_error_s: float
    band_error_s: float
    a0: float
    a0_error: float
    corner_hz: float
    method: FitMethod

    def log_amplitude(self, frequency_hz: Floats) -> Floats:
        """Give the natural logarithm of the fitted acceleration spectrum.

        Parameters
        ----------
        frequency_hz : numpy.ndarray
            Frequencies above 0, in Hz.

        Returns
        -------
        numpy.ndarray
            The value of ln a(f) at each frequency.
        """
        shape = _log_source_shape(frequency_hz, self.method, self.corner_hz)
        return np.log(self.a0) - np.pi * self.kappa_s * frequency_hz + shape

    def _overview(self) -> Overview:
        fields = asdict(self)
        return Overview(
            facts={name: fields[name] for name in ("kappa_s", "kappa_error_s", "a0", "method")},
            table={name: [value] for name, value in fields.items()},
        )


def fit_kappa(
    frequency_hz: ArrayLike,
    amplitude: ArrayLike,
    band_hz: tuple[float, float],
    *,
    method: FitMethod = "acceleration",
) -> KappaFit:
    """Fit A0 and κ to a Fourier amplitude spectrum of acceleration.

    Parameters
    ----------
    frequency_hz : array_like
        The frequencies, in Hz, in any order.
    amplitude : array_like
        The Fourier amplitude of acceleration at each frequency, in any unit.
    band_hz : tuple of float
        The lower and upper end of the band to fit, in Hz.
    method : {"acceleration", "displacement", "brune"}, default "acceleration"
        Use "acceleration" for a band above the corner frequency, "displacement" for a band below
        it, and "brune" to fit the corner too.

    Returns
    -------
    KappaFit
        The values of κ and A0, with their errors.

    Raises
    ------
    InputError
        If the band holds fewer than 6 frequencies, or an amplitude that is not positive.

    Notes
    -----
    Least squares are fitted to ln a(f), where (Anderson & Hough 1984, equation 5)::

        a(f) = A0 S(f) exp(−π κ f)

    S(f) is 1 for "acceleration", (2π f)² for "displacement", and 1 / (1 + (fc / f)²) for "brune".

    Examples
    --------
    >>> frequency_hz = np.linspace(1, 30, 100)
    >>> amplitude = 7 * np.exp(-np.pi * 0.04 * frequency_hz)
    >>> round(qinvert.fit_kappa(frequency_hz, amplitude, band_hz=(5, 25)).kappa_s, 6)
    0.04
    """
    one_of("method", method, METHODS)
    frequencies = floats("frequency_hz", frequency_hz)
    amplitudes = floats("amplitude", amplitude)
    low_hz, high_hz = band("The band", band_hz)
    if len(frequencies) != len(amplitudes):
        raise InputError(
            f"There are {len(frequencies)} frequencies but {len(amplitudes)} amplitudes"
        )
    inside = np.flatnonzero((frequencies >= low_hz) & (frequencies <= high_hz) & (frequencies > 0))
    inside = inside[np.argsort(frequencies[inside])]
    frequencies, amplitudes = frequencies[inside], amplitudes[inside]
    all_positive = ((amplitudes > 0) & (amplitudes < np.inf)).all()
    if len(np.unique(frequencies)) < LEAST_FREQUENCIES or not all_positive:
        raise InputError(
            f"The band {low_hz:g}–{high_hz:g} Hz needs {LEAST_FREQUENCIES} or more positive "
            "amplitudes"
        )
    return fit_log(frequencies, np.log(amplitudes), method)


def fit_log(frequency: Floats, log_amplitude: Floats, method: FitMethod) -> KappaFit:
    """Fit ln a(f) − ln S(f) = ln A0 − π κ f to all the values, which are in order of frequency."""
    count = len(frequency)
    corner_hz = _best_corner_hz(frequency, log_amplitude) if method == "brune" else np.nan
    decay = log_amplitude - _log_source_shape(frequency, method, corner_hz)
    mean_hz = frequency.sum() / count
    centred_hz = frequency - mean_hz
    shifts = (END_SHIFTS * count).astype(int)

    # A variance factor, times the variance of the residuals, is the variance of a parameter.
    if method == "brune":
        parameters = 3
        slopes = _shifted_brune_slopes(frequency, log_amplitude, shifts)
        # The corner trades off against the level and the slope. The third column is ∂/∂ ln fc.
        by_corner = 1 / (1 + (frequency / corner_hz) ** 2)
        design = np.column_stack([np.ones(count), frequency, by_corner])
        level_factor, slope_factor, _ = np.sum(np.linalg.pinv(design) ** 2, axis=1)
    else:
        parameters = 2
        slopes = _shifted_slopes(centred_hz, decay, shifts)
        slope_factor = 1 / (centred_hz @ centred_hz)
        level_factor = 1 / count + mean_hz**2 * slope_factor

    slope = slopes[0]  # with neither end shifted
    mean_level = decay.sum() / count
    variance = long_run_variance(decay - mean_level - slope * centred_hz, parameters)
    fit_variance = variance * slope_factor / np.pi**2
    band_error_s = float(slopes.std()) / np.pi
    bend_variance = max(band_error_s**2 - SCATTER_IN_SHIFTS * fit_variance, 0)
    return KappaFit(
        kappa_s=float(-slope / np.pi),
        kappa_error_s=float(np.sqrt(fit_variance + bend_variance)),
        band_error_s=band_error_s,
        a0=float(np.exp(mean_level - slope * mean_hz)),
        a0_error=float(np.sqrt(variance * level_factor)),
        corner_hz=corner_hz,
        method=method,
    )


def _log_source_shape(frequency_hz: Floats, method: FitMethod, corner_hz: float) -> Floats | float:
    """ln S(f), as in the notes of `fit_kappa`."""
    if method == "displacement":
        return 2 * np.log(2 * np.pi * frequency_hz)
    if method == "brune":
        return -np.log1p((corner_hz / frequency_hz) ** 2)
    return 0.0


def _shifted_slopes(x: Floats, y: Floats, shifts: Ints) -> Floats:
    """The slope of y against x, with each pair of `shifts` points left off the two ends."""
    # Running sums give all nine regressions from one pass over the data.
    count = len(x)
    sums = np.zeros((4, count + 1))
    np.cumsum([x, y, x * x, x * y], axis=1, out=sums[:, 1:])
    sum_x, sum_y, sum_xx, sum_xy = sums[:, None, count - shifts] - sums[:, shifts, None]
    points = count - shifts - shifts[:, None]
    return ((sum_xy - sum_x * sum_y / points) / (sum_xx - sum_x * sum_x / points)).ravel()


def _shifted_brune_slopes(frequency_hz: Floats, log_amplitude: Floats, shifts: Ints) -> Floats:
    """As `_shifted_slopes`, with the corner fitted again in each band."""
    slopes = []
    for low_shift in shifts:
        for high_shift in shifts:
            kept = slice(low_shift, len(frequency_hz) - high_shift)
            corner_hz = _best_corner_hz(frequency_hz[kept], log_amplitude[kept])
            shape = _log_source_shape(frequency_hz[kept], "brune", corner_hz)
            slopes.append(slope_of(frequency_hz[kept], log_amplitude[kept] - shape))
    return np.array(slopes)


def _best_corner_hz(frequency_hz: Floats, log_amplitude: Floats) -> float:
    """The corner that leaves the straightest line, by a search on ever finer grids of ln fc."""
    centred_hz = frequency_hz - frequency_hz.mean()
    # A corner further outside the band than this hardly changes the shape within it.
    low, high = np.log(frequency_hz[0] / 20), np.log(frequency_hz[-1] * 5)
    for _ in range(CORNER_PASSES):
        trials = np.linspace(low, high, CORNER_TRIALS)
        decay = log_amplitude + np.log1p((np.exp(trials)[:, None] / frequency_hz) ** 2)
        decay -= decay.mean(axis=1, keepdims=True)
        # The sum of squares about each trial's own best line is Σy² − (Σxy)² / Σx².
        misfit = (decay**2).sum(axis=1) - (decay @ centred_hz) ** 2 / (centred_hz @ centred_hz)
        best = int(np.argmin(misfit))
        low, high = trials[max(best - 1, 0)], trials[min(best + 1, CORNER_TRIALS - 1)]
    return float(np.exp(trials[best]))


def long_run_variance(residual: Floats, parameters: int) -> float:
    """The residuals' variance, times 1 + 2 Σ ρ(lag) for the correlation between neighbours."""
    count = len(residual)
    sum_of_squares = float(residual @ residual)
    if sum_of_squares == 0:
        return 0.0
    inflation = 1.0
    for lag in range(1, count // 8):
        correlation = float(residual[lag:] @ residual[:-lag]) / sum_of_squares
        if correlation < LEAST_CORRELATION:
            break
        inflation += 2 * correlation
    # Each parameter uses up `inflation` correlated points. The floor keeps the result finite.
    degrees_of_freedom = max(count - parameters * inflation, count / 4)
    return sum_of_squares * inflation / degrees_of_freedom


def slope_of(x: Floats, y: Floats) -> float:
    """The least-squares slope of y against x."""
    centred = x - x.sum() / len(x)
    return float(centred @ y / (centred @ centred))


def rms_equivalent_f_max(frequency_hz: Floats, amplitude: Floats) -> float:
    """∫ (a / a_peak)² df: the width of a flat spectrum with the same peak and rms acceleration."""
    return float(np.trapezoid((amplitude / amplitude.max()) ** 2, frequency_hz))
