"""Faults that make a record's κ untrustworthy. Each check raises `Rejected` if it finds one.

Later filtering can disguise clipping. A digitiser clips at a high rate, and then filters and
decimates. The flat tops then ripple by a few per cent, so no two samples are equal. But the trace
still runs steeply up to one level, and stays there. The limits of that check were tuned on the
planted faults of the tests, and on real records.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base import Floats
from .._notes import Note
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

LOWEST_RAIL = 0.7
"""As a share of the largest sample, which is an overshoot of the filter."""
RIPPLE = 0.04
"""Samples on the rail lie within this share of it."""
LEAST_RUN = 4
"""Fewer samples near the top are any peak."""
LEAST_MISSING_SHARE = 0.15
"""A flat top is cut off if a smooth peak with its flanks would be higher by this share."""
LEAST_RAIL_SAMPLES, LEAST_RUNS = 14, 2
"""A double peak can look flat by chance, but hardly this often and at one level."""
LEAST_LONE_RUN = 5
LEAST_SHARE_OF_TOP = 0.4
RAIL_TRIALS = 16
FULL_SCALE = 2**23
"""The largest count of most digitisers."""
UNDERSHOOT, OVERSHOOT = 0.93, 1.25
"""The filter may round a short peak at full scale off to this share, or raise it to that."""
LOWEST_SATURATION = 0.35
"""A sensor may saturate from this share of its digitiser's full scale."""
TOP_SHARE, MIDDLE_SHARE, LEAST_CROWDING = 0.72, 0.44, 0.65
"""Shaking has far fewer samples above the first share of its peak than between the two."""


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


def samples_on_rail(samples: Floats) -> int:
    """How many samples lie at a limit of the trace. It is 0 if they may do so by chance."""
    centred = samples - np.median(samples)
    cut_runs = [*_cut_runs(centred), *_cut_runs(-centred)]
    if len(cut_runs) >= LEAST_RUNS and sum(cut_runs) >= LEAST_RAIL_SAMPLES:
        return sum(cut_runs)
    if not is_near_full_scale(samples):
        return 0
    # Counts this large need less evidence. High frequencies can hide the flat tops altogether.
    size = np.abs(samples)
    if min(samples.max(), -samples.min()) > UNDERSHOOT * FULL_SCALE:
        return int(np.count_nonzero(size > UNDERSHOOT * FULL_SCALE))
    at_top = int(np.count_nonzero(size > TOP_SHARE * size.max()))
    below_top = np.count_nonzero(size > MIDDLE_SHARE * size.max()) - at_top
    is_crowded = at_top >= LEAST_RAIL_SAMPLES and at_top > LEAST_CROWDING * below_top
    return at_top if is_crowded and _is_symmetric(samples) else 0


def _is_symmetric(samples: Floats) -> bool:
    """Whether both extremes are about as far from 0, as between two rails."""
    extremes = samples.max(), -samples.min()
    return bool(min(extremes) > TOP_SHARE * max(extremes))


def is_near_full_scale(samples: Floats) -> bool:
    """Whether the samples are counts that come near the limit of a 24-bit digitiser."""
    share = np.abs(samples).max() / FULL_SCALE
    is_large = share < OVERSHOOT and np.ptp(samples) > 2 * LOWEST_SATURATION * FULL_SCALE
    return bool(is_large and not (samples % 1).any())


def has_cut_peak(samples: Floats) -> bool:
    """Whether one peak looks cut off. That may be chance, so it only explains a burst."""
    centred = samples - np.median(samples)
    cut_runs = [*_cut_runs(centred), *_cut_runs(-centred)]
    return max(cut_runs, default=0) >= LEAST_LONE_RUN


def _cut_runs(centred: Floats) -> list[int]:
    """The length of each run of samples that is cut off at the most crowded high level."""
    peak = centred.max()
    high = centred[centred > LOWEST_RAIL * (1 - RIPPLE) * peak]
    if len(high) < LEAST_RUN:
        return []
    levels = np.linspace(LOWEST_RAIL, 1, RAIL_TRIALS) * peak
    crowds = (np.abs(high[:, None] / levels - 1) < RIPPLE).sum(axis=0)
    rail = levels[crowds.argmax()]

    # A run may overshoot the rail at its two ends, but most of it lies on the rail.
    at_top = np.concatenate([[False], centred > (1 - RIPPLE) * rail, [False]])
    edges = np.flatnonzero(np.diff(at_top)).reshape(-1, 2)
    lengths = []
    for first, stop in edges[np.diff(edges).ravel() >= LEAST_RUN]:
        if first < 2 or stop > len(centred) - 2:
            continue
        run = centred[first:stop]
        flank = min(centred[first - 1] - centred[first - 2], centred[stop] - centred[stop + 1])
        # A parabola with slope s at both ends of n samples rises by s n / 4 between them.
        missing = flank * len(run) / 4 - (run[1:-1].mean() - run[[0, -1]].mean())
        on_rail = int(np.count_nonzero(np.abs(run / rail - 1) < RIPPLE))
        if missing > LEAST_MISSING_SHARE * rail and on_rail >= max(LEAST_RUN, len(run) / 2):
            lengths.append(on_rail)
    # Nothing rises far above a true rail, so most samples at the top are in such runs.
    return lengths if sum(lengths) >= LEAST_SHARE_OF_TOP * at_top.sum() else []
