"""Faults that make a record's κ untrustworthy. Each check raises `Rejected` if it finds one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base import Floats
from .._notes import Note
from .clipping import samples_on_rail
from .fits import KappaFit, long_run_variance, slope_of
from .fourier import running_mean
from .record import Rejected

CLIPPED_SAMPLES = 4
"""A smooth peak can have two or three equal samples, but hardly four."""
LEAST_DIGITISER_STEPS = 200
"""In a signal that spans fewer steps of the digitiser, samples are equal by chance."""
BASELINE_SHARE = 0.1
"""An extreme this near the mean, as a share of the range, is the baseline of a one-sided pulse."""
FILLED_GAP_S, FILLED_GAP_SAMPLES = 0.1, 5
"""Real shaking does not stay constant for both this time and this many samples."""
JUMP_STEPS = 10
"""A filled gap starts or ends with a jump of more digitiser steps. A quiet stretch does not."""
PEAK_HALF_WIDTH_HZ = 0.75
"""Residuals are averaged over about the width of a site's resonance."""
RESONANCE_FACTOR = 2.5
"""A weaker peak or notch is usual at real sites, and hardly tilts the line."""
PEAK_STANDARD_DEVIATIONS = 4.5
"""Scatter alone almost never reaches this anywhere in a band."""
EDGE_SHARES, EDGE_HALF_WIDTH_HZ = (0.25, 0.4), 1.75
"""A broad notch is sought in these shares of the band at each end, in means over ± this width."""
TOP_STANDARD_DEVIATIONS = 3.5
"""Lower than elsewhere in the band, since a filter that nobody declared shows at its top."""
FEW_POINTS = 15
"""With this few independent points, twice as many standard deviations are needed."""
MAD_TO_STANDARD_DEVIATION = 1.4826
"""The ratio of the standard deviation to the median absolute deviation, for normal scatter."""
DISAGREEMENT_S = 0.03
"""The horizontals of good records differ by less than this."""
DIFFERENCE_TO_JOINT_ERROR = 2.3
"""The difference of two components' κ has about this many times the error of their joint fit."""
LARGEST_ERROR_S = 0.05
"""An error this large is as large as κ itself at most sites."""


def check_samples(window: Floats, codes: Sequence[str], interval_s: float) -> None:
    """Refuse gaps, dead channels and clipping. `window` has a row for each channel code."""
    for samples, code in zip(window, codes, strict=True):
        _check_channel(samples, code, interval_s)
        on_rail = samples_on_rail(samples)
        if on_rail and np.ptp(samples) > LEAST_DIGITISER_STEPS * _least_step(samples):
            raise Rejected(
                Note("channel_is_clipped", kind="clipped", channel=code, samples=on_rail)
            )


def _least_step(samples: Floats) -> float:
    steps = np.abs(np.diff(samples))
    return float(steps[steps > 0].min())


def _check_channel(samples: Floats, code: str, interval_s: float) -> None:
    top, bottom = samples.max(), samples.min()
    if not np.isfinite(top - bottom):
        missing_s = float(np.count_nonzero(~np.isfinite(samples)) * interval_s)
        raise Rejected(Note("channel_has_gap", kind="gap", channel=code, missing_s=missing_s))
    if top == bottom:
        raise Rejected(Note("channel_is_constant", kind="no signal", channel=code))

    steps = np.abs(samples[1:] - samples[:-1])
    at_limit = _count_at_limit(samples, bottom, top)
    repeats = len(steps) - np.count_nonzero(steps)
    if at_limit < CLIPPED_SAMPLES and repeats * interval_s < FILLED_GAP_S:
        return  # most channels leave here, before the slower tests
    changes = np.flatnonzero(steps)
    digitiser_step = steps[changes].min()
    if (top - bottom) / digitiser_step < LEAST_DIGITISER_STEPS:
        return
    if at_limit >= CLIPPED_SAMPLES:
        raise Rejected(Note("channel_is_clipped", kind="clipped", channel=code, samples=at_limit))

    # Between two changes the samples are constant.
    constant_counts = np.diff(changes) - 1
    has_jump = np.maximum(steps[changes[:-1]], steps[changes[1:]]) > JUMP_STEPS * digitiser_step
    longest = constant_counts[has_jump].max(initial=0)
    constant_s = float(longest * interval_s)
    if constant_s >= FILLED_GAP_S and longest >= FILLED_GAP_SAMPLES:
        raise Rejected(
            Note("channel_has_filled_gap", kind="gap", channel=code, constant_s=constant_s)
        )


def _count_at_limit(samples: Floats, bottom: float, top: float) -> int:
    """How many samples equal the largest value, or the smallest, whichever are more."""
    rounding = 1e-6 * (top - bottom)  # samples are often stored in single precision
    mean_position = (samples.sum() / len(samples) - bottom) / (top - bottom)
    at_top = at_bottom = 0
    if mean_position < 1 - BASELINE_SHARE:
        at_top = int(np.count_nonzero(samples >= top - rounding))
    if mean_position > BASELINE_SHARE:
        at_bottom = int(np.count_nonzero(samples <= bottom + rounding))
    return max(at_top, at_bottom)


def check_shape(frequency_hz: Floats, residual: Floats, fit: KappaFit, time_scale: float) -> None:
    """Refuse a peak or notch in ln amplitude that is both strong and beyond the scatter.

    A short signal has wide random holes in its spectrum, which hardly tilt a wide band. So the
    fault must also show in means that are wider by 1 / `time_scale`.
    """
    step_hz = frequency_hz[1] - frequency_hz[0]

    def halves(half_width_hz: float) -> list[int]:
        widths_hz = (half_width_hz, half_width_hz / time_scale)
        return sorted({max(round(width_hz / step_hz), 2) for width_hz in widths_hz})

    for reasons in (
        [_peak_or_notch(frequency_hz, residual, half) for half in halves(PEAK_HALF_WIDTH_HZ)],
        [_notch_at_edge(frequency_hz, residual, fit, half) for half in halves(EDGE_HALF_WIDTH_HZ)],
    ):
        if all(reasons):
            raise Rejected(reasons[0])


def _leaves_line(kind: str, log_factor: float, frequency_hz: float) -> Note:
    factor = float(np.exp(log_factor))
    return Note("spectrum_leaves_line", kind=kind, factor=factor, frequency_hz=float(frequency_hz))


def _peak_or_notch(frequency_hz: Floats, residual: Floats, half: int) -> Note | None:
    """The strongest one in means over ± `half` points, if it is beyond the scatter."""
    if len(residual) <= 2 * half + 2:
        return None
    # Power is averaged, since the logarithm of a random spectrum has deep holes of its own.
    mean_power = running_mean(np.exp(2 * residual), half)[half:-half]
    smoothed = np.log(mean_power + 1e-30) / 2
    departure = smoothed - np.median(smoothed)
    worst = int(np.abs(departure).argmax())
    size = abs(departure[worst])
    if size <= np.log(RESONANCE_FACTOR):
        return None

    is_peak = departure[worst] > 0
    scatter = MAD_TO_STANDARD_DEVIATION * np.median(np.abs(departure))
    if is_peak:
        # A broad peak inflates that scatter. It hardly changes the differences between points
        # three apart, which are far enough apart to be independent.
        local_scatter = np.std(residual[3:] - residual[:-3]) / np.sqrt(2 * half + 1)
        scatter = min(scatter, local_scatter)
    if size <= PEAK_STANDARD_DEVIATIONS * scatter:
        return None
    return _leaves_line("resonance" if is_peak else "notch", size, frequency_hz[half + worst])


def _notch_at_edge(frequency_hz: Floats, residual: Floats, fit: KappaFit, half: int) -> Note | None:
    """A broad notch at either end of the band, in means over ± `half` points.

    It tilts the fitted line, and so hides from `_peak_or_notch`. It shows against the line through
    the rest of the band. The source bends the lower end too, so that is tested only in a band
    above the corner, and only where the spectrum rises out of the notch.
    """
    log_amplitude = residual + fit.log_amplitude(frequency_hz)
    for share in EDGE_SHARES:
        edge = round(share * len(residual))
        if edge <= 2 * half + 1:
            continue
        if notch := _notch_at_end(frequency_hz, residual, edge, half, TOP_STANDARD_DEVIATIONS):
            return notch
        in_notch = running_mean(log_amplitude[:edge], half)[half:-half].min()
        rises = in_notch < log_amplitude[edge : edge + 2 * half].mean()
        if fit.method == "acceleration" and rises and share == min(EDGE_SHARES):
            downwards = frequency_hz[::-1], residual[::-1]
            if notch := _notch_at_end(*downwards, edge, half, PEAK_STANDARD_DEVIATIONS):
                return notch
    return None


def _notch_at_end(
    frequency_hz: Floats, residual: Floats, edge: int, half: int, standard_deviations: float
) -> Note | None:
    """Test the last `edge` points, in means over ± `half` points."""
    rest = slice(0, -edge)
    centred_hz = frequency_hz - frequency_hz[rest].mean()
    slope = slope_of(frequency_hz[rest], residual[rest])
    departure = residual - residual[rest].mean() - slope * centred_hz
    # Power is averaged, since the logarithm of a random spectrum has deep holes of its own.
    power = np.exp(2 * departure)
    smoothed = running_mean(power[-edge:], half)[half:-half] / power[rest].mean()
    deepest = len(residual) - edge + half + int(smoothed.argmin())
    depth = -np.log(smoothed.min() + 1e-30) / 2
    if depth <= np.log(RESONANCE_FACTOR):
        return None
    # The error is that of the mean in the notch, and of the line where it is extended there.
    factor = 1 / (2 * half + 1) + 1 / len(residual[rest])
    factor += centred_hz[deepest] ** 2 / (centred_hz[rest] @ centred_hz[rest])
    variance = long_run_variance(departure[rest], parameters=2)
    # With few independent points, that variance is itself uncertain, as in Student's t.
    independent = len(residual[rest]) * departure[rest].var() / variance if variance else np.inf
    limit = standard_deviations * (1 + FEW_POINTS / independent)
    if depth <= limit * np.sqrt(factor * variance):
        return None
    return _leaves_line("notch", depth, frequency_hz[deepest])


def check_agreement(component_kappas_s: list[float], error_s: float) -> None:
    """Refuse two horizontals whose κ differ by much, and by over three standard errors."""
    if len(component_kappas_s) != 2:
        return
    first, second = component_kappas_s
    if abs(first - second) > max(DISAGREEMENT_S, 3 * DIFFERENCE_TO_JOINT_ERROR * error_s):
        raise Rejected(
            Note("horizontals_disagree", kind="horizontals disagree", kappas_s=component_kappas_s)
        )


def check_error(fit: KappaFit) -> None:
    """Refuse a fit whose error leaves κ unknown."""
    if fit.kappa_error_s > LARGEST_ERROR_S:
        raise Rejected(
            Note(
                "kappa_error_too_large",
                kind="poor fit",
                kappa_s=fit.kappa_s,
                kappa_error_s=fit.kappa_error_s,
            )
        )
