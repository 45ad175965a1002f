"""Faults that make a record's κ untrustworthy."""

from __future__ import annotations

import numpy as np

from .._base import Floats
from .fourier import running_mean
from .record import Rejected

CLIPPED_SAMPLES = 4
LEAST_CLIPPED_STEPS = 200
"""Below this many digitiser steps, equal peaks happen by chance."""
FLAT_S = 0.1
RESONANCE_FACTOR = 2.5
DISAGREEMENT_S = 0.03


def check_samples(window: Floats, codes: list[str], interval_s: float) -> None:
    """Refuse gaps, dead channels and clipping in the signal window."""
    for samples, code in zip(window, codes, strict=True):
        top, bottom = samples.max(), samples.min()
        if not np.isfinite(top - bottom):
            missing = np.count_nonzero(~np.isfinite(samples)) * interval_s
            raise Rejected(f"gap: {missing:.2g} s of {code} is missing in the window")
        if top == bottom:
            raise Rejected(f"no signal: {code} is constant in the window")
        steps = np.abs(samples[1:] - samples[:-1])
        margin = 1e-6 * (top - bottom)
        # The side of a one-sided pulse that rests at the baseline is no rail.
        middle = (samples.sum() / len(samples) - bottom) / (top - bottom)
        railed = max(
            int(np.count_nonzero(samples >= top - margin)) if middle < 0.9 else 0,
            int(np.count_nonzero(samples <= bottom + margin)) if middle > 0.1 else 0,
        )
        repeats = len(steps) - np.count_nonzero(steps)
        if railed < CLIPPED_SAMPLES and repeats * interval_s < FLAT_S:
            continue
        moving = np.flatnonzero(steps)
        if (top - bottom) / steps[moving].min() < LEAST_CLIPPED_STEPS:
            continue
        if railed >= CLIPPED_SAMPLES:
            raise Rejected(f"clipped: {railed} samples of {code} sit at its limit")
        # A filled gap starts or ends with a jump; a quiet stretch of few counts does not.
        lengths = np.diff(moving) - 1
        jumps = np.maximum(steps[moving[:-1]], steps[moving[1:]]) > 10 * steps[moving].min()
        if (flat := (lengths * jumps).max(initial=0)) * interval_s >= FLAT_S and flat >= 5:
            raise Rejected(f"gap: {code} is constant for {flat * interval_s:.2g} s in the window")


def check_shape(frequency: Floats, residual: Floats) -> None:
    """Refuse a peak or notch that is both strong and beyond the spectrum's own scatter."""
    half = max(round(0.75 / (frequency[1] - frequency[0])), 2)
    if len(residual) <= 2 * half + 2:
        return
    # A mean of power, since the logarithm of a random spectrum has deep holes of its own.
    smooth = np.log(running_mean(np.exp(2 * residual), half)[half:-half] + 1e-30) / 2
    departure = smooth - np.median(smooth)
    worst = int(np.abs(departure).argmax())
    size = abs(departure[worst])
    if size <= np.log(RESONANCE_FACTOR):
        return
    scatter = 1.4826 * np.median(np.abs(departure))
    if departure[worst] > 0:  # a broad peak inflates that, so use the point-to-point scatter too
        scatter = min(scatter, np.std(residual[3:] - residual[:-3]) / np.sqrt(2 * half + 1))
    if size > 4.5 * scatter:
        kind = "resonance" if departure[worst] > 0 else "notch"
        raise Rejected(
            f"{kind}: a factor of {np.exp(size):.1f} at "
            f"{frequency[half + worst]:.1f} Hz, within the band"
        )


def check_agreement(kappas: list[float], error_s: float) -> None:
    """The difference of two components has about 2.3 times the error of their joint fit."""
    if len(kappas) == 2 and abs(kappas[0] - kappas[1]) > max(DISAGREEMENT_S, 3 * 2.3 * error_s):
        raise Rejected(f"horizontals disagree: their κ are {kappas[0]:.3f} and {kappas[1]:.3f} s")
