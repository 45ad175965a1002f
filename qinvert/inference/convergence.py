"""Whether chains agree, and how many independent draws they are worth (Vehtari et al. 2021).

ArviZ has the same, but would add xarray and pandas to every install for these few lines.
"""

from __future__ import annotations

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import ndtri

from .._base import Floats


def r_hat(draws: Floats) -> float:
    """The rank-normalised split R-hat of one quantity (chains by draws). It is 1 if they agree."""
    halves = _halves(draws)
    # Folding about the median shows chains that agree in place but not in spread.
    folded = np.abs(halves - np.median(halves))
    within_and_total = (_variances(_normal_scores(values)) for values in (halves, folded))
    return max(float(np.sqrt(total / within)) for within, total in within_and_total)


def effective_sample_size(draws: Floats) -> float:
    """The bulk effective sample size of one quantity (chains by draws)."""
    return _effective_size(_normal_scores(_halves(draws)))


def quantile_error(draws: Floats, share: float) -> tuple[float, float]:
    """The standard error of a quantile of one quantity, and the effective sample size behind it."""
    halves = _halves(draws)
    size = _effective_size((halves <= np.quantile(halves, share)).astype(float))
    # One standard error of the share would span too few draws to give a steady slope.
    reach = 2 * np.sqrt(share * (1 - share) / size)
    low, high = np.quantile(halves, np.clip([share - reach, share + reach], 0, 1))
    return float(high - low) / 4, size


def _effective_size(scores: Floats) -> float:
    length = scores.shape[1]
    padded = next_fast_len(2 * length)
    spectrum = rfft(scores - scores.mean(axis=1, keepdims=True), padded)
    autocovariance = irfft(np.abs(spectrum) ** 2, padded)[:, :length].mean(axis=0) / length
    within, total = _variances(scores)
    correlation = 1 - (within - autocovariance) / total
    correlation[0] = 1
    # Sums of pairs are positive and falling in theory, so noise starts where they are not (Geyer).
    pairs = correlation[: length - length % 2].reshape(-1, 2).sum(axis=1)
    pairs = np.minimum.accumulate(np.maximum(pairs, 0))
    return scores.size / max(2 * float(pairs.sum()) - 1, 1 / np.log10(scores.size))


def _halves(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    ordered = np.sort(draws, axis=None)
    # A rejected move repeats a value, and equal values share their mean rank.
    below, through = (np.searchsorted(ordered, draws, side=side) for side in ("left", "right"))
    rank = (below + through + 1) / 2
    return ndtri((rank - 3 / 8) / (draws.size + 1 / 4))


def _variances(draws: Floats) -> tuple[float, float]:
    """The variance within a chain, and an estimate of the total that includes their spread."""
    length = draws.shape[1]
    within = max(float(draws.var(axis=1, ddof=1).mean()), 1e-300)
    return within, within * (length - 1) / length + float(draws.mean(axis=1).var(ddof=1))
