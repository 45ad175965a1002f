"""Clipping that later filtering has disguised.

A digitiser clips at a high rate, and then filters and decimates. The flat tops then ripple by a
few per cent, so no two samples are equal. But the trace still runs steeply up to one level, and
stays there. The limits were tuned on the planted faults of the tests, and on real records.
"""

from __future__ import annotations

import numpy as np

from .._base import Floats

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
