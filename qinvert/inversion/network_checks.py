"""Whether the residuals show what real networks have and the plain fit leaves out."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from .._base import Floats, Ints
from .._notes import Note
from .groups import events, sites
from .problem import Problem
from .reduced import Reduced, reduce
from .result import Result, default_ranges

CHECK_LEVEL = 1e-3
"""Several checks are made on every run, so each must seldom raise a false alarm."""
MATERIAL_VARIANCE_FACTOR = 1.5
"""Clustering matters once it makes the variance of a mean this many times as large."""
MATERIAL_CHANGE = 0.2
"""A site term matters once it changes a range's mean 1/Q by this share."""
LEAST_SITE_S = 0.002
LEAST_SCATTER_S = 1e-5
"""Residuals below this are the rounding of noise-free data, and have no meaning."""
MOST_RECORDS = 5000
"""An effect that cannot be seen in this many records is not material."""


def check_clustering(problem: Problem, result: Result) -> list[Note]:
    """A warning for stations, and for events, if their records' residuals go together."""
    residual_s = np.bincount(problem.record, result.residual_s) / np.bincount(problem.record)
    if residual_s.std() < LEAST_SCATTER_S:
        return []
    first_rows = np.unique(problem.record, return_index=True)[1]
    warnings = []
    for kind, groups_of in (("station", sites), ("event", events)):
        if kind not in result.data or (kind == "station" and problem.site is not None):
            continue
        clustering = _clustering(residual_s, groups_of(result.data)[1][first_rows])
        if clustering is not None:
            sd_s, variance_factor = clustering
            factor = float(np.sqrt(variance_factor))
            warnings.append(Note("rows_cluster", by=kind, sd_s=sd_s, error_factor=factor))
    return warnings


def _clustering(residual: Floats, group: Ints) -> tuple[float, float] | None:
    """The groups' standard deviation and the design effect, by one-way analysis of variance.

    It is None unless the clustering is both significant and material.
    """
    sizes = np.bincount(group)
    count, groups = len(residual), len(sizes)
    if not 1 < groups < count:
        return None
    means = np.bincount(group, residual) / sizes
    between = sizes @ (means - residual.mean()) ** 2 / (groups - 1)
    within = max(np.sum((residual - means[group]) ** 2) / (count - groups), LEAST_SCATTER_S**2)
    if fdtrc(groups - 1, count - groups, between / within) > CHECK_LEVEL:
        return None
    usual_size = sizes @ sizes / count
    variance = (between - within) * (groups - 1) / (count - usual_size)
    # Kish's design effect: 1 + (size − 1) × the correlation within a group.
    design_effect = 1 + (usual_size - 1) * variance / (variance + within)
    if design_effect < MATERIAL_VARIANCE_FACTOR:
        return None
    return float(np.sqrt(variance)), float(design_effect)


def check_site_term(problem: Problem, result: Result) -> list[Note]:
    """A warning if a κ0 ≥ 0 common to all rows fits significantly better, and changes Q(z).

    The test is against the best of all Q(z), with no penalty, so a lossy top that the data can
    explain just as well raises no alarm.
    """
    if result.rms_s < LEAST_SCATTER_S:
        return []
    step = math.ceil(problem.record_count / MOST_RECORDS)
    with_term = _reduced_with_site_term(problem, result.q_model.q_inverse, step)
    without_term = replace(with_term, matrix=with_term.matrix[:, :-1])
    best = with_term.best()
    site_s = float(best[-1])
    degrees_of_freedom = with_term.count - np.count_nonzero(best)
    if site_s < LEAST_SITE_S or degrees_of_freedom < 1:
        return []
    gain = without_term.squares(without_term.best()) - with_term.squares(best)
    if fdtrc(1, degrees_of_freedom, max(gain, 0) / with_term.noise() ** 2) > CHECK_LEVEL:
        return []

    # Fewer rows need a larger weight to count as much against the penalty.
    weight = result.weight * math.sqrt(step)
    corrected = replace(without_term, data=with_term.data - site_s * with_term.matrix[:, -1])
    ranges_km = default_ranges(result)
    averaging = problem.mesh.averaging(ranges_km)
    before, after = (
        averaging @ problem.mesh.whole(problem.penalty.solver(reduced)(weight))
        for reduced in (without_term, corrected)
    )
    change = np.abs(after - before) / np.maximum(np.maximum(before, after), 1e-300)
    if change.max() < MATERIAL_CHANGE:
        return []
    # The largest change in 1/Q itself is where the sites' loss had been put.
    most = int(np.argmax(np.abs(after - before) * (change >= MATERIAL_CHANGE)))
    return [
        Note(
            "site_term_matters",
            site_s=site_s,
            range_km=list(ranges_km[most]),
            q_inverse_without=float(before[most]),
            q_inverse_with=float(after[most]),
        )
    ]


def _reduced_with_site_term(problem: Problem, q_inverse: Floats, step: int) -> Reduced:
    """The free cells and then a term common to all rows, for one record in every `step`."""
    times, kappa = problem.linear_rows(q_inverse)
    rows = np.flatnonzero(problem.record % step == 0)
    site = None if problem.site is None else np.unique(problem.site[rows], return_inverse=True)[1]
    reduced = reduce(
        np.column_stack([times[rows], np.ones(len(rows))]),
        kappa[rows],
        problem.scale[rows],
        site=site,
        record=problem.record[rows] // step,
    )
    return reduced.holding(np.append(problem.mesh.held, np.nan))
