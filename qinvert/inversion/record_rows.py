"""The rows that a test may use: one for each record, and no gross outlier of a Huber run.

Huber's misfit limits the pull of an outlier, but does not end it. If most outliers lie on one
side, or one has a cell to itself, what is left of that pull makes a test reject the truth. So a
test leaves out every row that the others do not predict, and is by least squares on the rest.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from .._base import Bools, Floats, Ints
from .fit import LEAST_NOISE_S, LIGHT_PENALTY, ROBUST_ITERATIONS, SIGMA_PER_MEDIAN_RESIDUAL
from .problem import HUBER_THRESHOLD, LEAST_INLIER_SHARE, Problem
from .reduced import Reduced, group_means, reduce

GROSS_OUTLIER = 4.0
"""In standard deviations. Gaussian noise goes so far in one row of 16,000."""
LOW_LEVERAGE = 0.1
"""A row that decides less of its own prediction cannot make its neighbours look wrong."""
MOST_LEVERAGE = 1 - 1e-6
MOST_ROUNDS = 40
READMITTING_ROUNDS = 4
STIFF_LAYERS = 8
"""Enough to follow a usual Q(z), and so few that no layer belongs to a handful of rays."""


@dataclass(frozen=True, eq=False)
class RecordRows:
    """``times`` q = ``kappa`` for the free cells, each record's ``scale``, and its ``site``.

    ``averaging`` (records by rows) gives a record's value from those of its components.
    """

    averaging: csr_array
    times: Floats
    kappa: Floats
    scale: Floats
    site: Ints | None

    def reduced(self) -> Reduced:
        """The problem in which station terms, if there are any, may have any mean."""
        return reduce(self.times, self.kappa, self.scale, self.site, zero_mean=False)


def record_rows(problem: Problem, q_inverse: Floats, kept: Bools) -> RecordRows:
    """The records of the `kept` rows, linearised at a model."""
    rows = np.flatnonzero(kept)
    _, first, record = np.unique(problem.record[rows], return_index=True, return_inverse=True)
    weight = problem.scale[rows] ** 2
    share = weight / np.bincount(record, weight)[record]
    averaging = csr_array((share, (record, rows)), shape=(len(first), len(kept)))
    times, offset = problem.operator.linearise(q_inverse)
    unexplained = problem.kappa - offset - times @ problem.mesh.whole(0.0)
    site = None
    if problem.site is not None:
        site = np.unique(problem.site[rows[first]], return_inverse=True)[1]
    return RecordRows(
        averaging=averaging,
        times=(averaging @ times)[:, problem.mesh.free],
        kappa=averaging @ unexplained,
        # Components share their errors, so a record's error is their mean error, and no smaller.
        scale=1 / (averaging @ (1 / problem.scale)),
        site=site,
    )


def rows_for_tests(problem: Problem, q_inverse: Floats) -> Bools:
    """All rows, less the gross outliers if the misfit is Huber's. `q_inverse` is a robust fit."""
    if problem.huber_s is None:
        return np.ones(len(problem.kappa), dtype=bool)
    times, offset = problem.operator.linearise(q_inverse)
    kappa = problem.kappa - offset - times @ problem.mesh.whole(0.0)
    times = times[:, problem.mesh.free]
    size_s = np.abs(problem.scale * problem.residual(q_inverse))
    limit_s = GROSS_OUTLIER * problem.huber_s / HUBER_THRESHOLD
    kept = size_s <= max(limit_s, np.quantile(size_s, LEAST_INLIER_SHARE))
    allowed = _near_stiff_fit(problem, times, kappa)
    kept &= allowed
    for rounds in range(MOST_ROUNDS):
        if rounds >= READMITTING_ROUNDS:
            allowed = kept  # or else rows that vouch for each other could go and return for ever
        residual_s, leverage = _light_fit(problem, times, kappa, kept)
        degrees_of_freedom = max(kept.sum() - leverage.sum(), 1)
        sigma_s = max(np.sqrt(np.sum(residual_s[kept] ** 2) / degrees_of_freedom), LEAST_NOISE_S)
        # This is each row's residual from a fit without that row.
        miss = np.abs(residual_s) / (1 - leverage) / sigma_s
        # An outlier drags its neighbours along, so of rows with leverage only the worst goes.
        is_spared = kept & (leverage > LOW_LEVERAGE) & (miss < miss[kept].max())
        now_kept = allowed & ((miss <= GROSS_OUTLIER) | is_spared)
        if (now_kept == kept).all() or now_kept.mean() < LEAST_INLIER_SHARE:
            break
        kept = now_kept
    return kept


def _near_stiff_fit(problem: Problem, times: Floats, kappa: Floats) -> Bools:
    """The rows near a robust fit of a few layers, which hold equal shares of the rays' time.

    On fine cells, two outliers with like rays would vouch for each other.
    """
    time_s = np.abs(times).sum(axis=0)
    layer = (STIFF_LAYERS * (np.cumsum(time_s) - time_s / 2) / time_s.sum()).astype(int)
    layer_times = times @ (np.minimum(layer, STIFF_LAYERS - 1)[:, None] == np.arange(STIFF_LAYERS))
    weights = np.ones(len(kappa))
    for _ in range(ROBUST_ITERATIONS):
        scale = problem.scale * np.sqrt(weights)
        reduced = reduce(layer_times, kappa, scale, problem.site, zero_mean=False)
        residual_s = kappa - layer_times @ reduced.best()
        if problem.site is not None:
            residual_s -= group_means(residual_s, scale**2, problem.site)[0][problem.site]
        size_s = np.abs(problem.scale * residual_s)
        sigma_s = max(SIGMA_PER_MEDIAN_RESIDUAL * float(np.median(size_s)), LEAST_NOISE_S)
        weights = HUBER_THRESHOLD * sigma_s / np.maximum(size_s, HUBER_THRESHOLD * sigma_s)
    return size_s <= GROSS_OUTLIER * sigma_s


def _light_fit(
    problem: Problem, times: Floats, kappa: Floats, kept: Bools
) -> tuple[Floats, Floats]:
    """The scaled residual and the leverage of every row, in a lightly penalised fit to some."""
    scale, site = problem.scale * kept, problem.site
    leverage = np.zeros(len(kappa))
    if site is not None:
        site_times, site_weight = group_means(times, scale**2, site)
        times = times - site_times[site]
        kappa = kappa - group_means(kappa, scale**2, site)[0][site]
        leverage += scale**2 / np.maximum(site_weight[site], 1e-300)
    penalty = replace(problem.penalty, kind="mean")
    reduced = reduce(times, kappa, scale, site=None)
    weight = LIGHT_PENALTY / max(float(np.linalg.norm(reduced.matrix, 2)), 1e-300)
    q_inverse = penalty.solver(reduced)(weight)

    is_used = q_inverse > 0
    stacked = np.vstack([reduced.matrix, 2 / weight * penalty.matrix])[:, is_used]
    whitened = scale[:, None] * times[:, is_used] @ np.linalg.pinv(np.linalg.qr(stacked, mode="r"))
    leverage += np.sum(whitened**2, axis=1)
    return problem.scale * (kappa - times @ q_inverse), np.minimum(leverage, MOST_LEVERAGE)
