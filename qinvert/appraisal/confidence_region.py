"""The set of Q models that fit the data at a given confidence."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc, chdtri, fdtri

from .._base import Bools, Floats
from .._errors import InputError
from .._notes import Note
from ..inversion.problem import Problem
from ..inversion.reduced import Reduced, group_means, non_negative, reduce

SigmaSource = Literal["table", "scatter"]

IMPLAUSIBLE = 1e-3
"""Given errors are rejected if the scatter that no model explains is this improbable."""
RANK_TOLERANCE = 1e-9
"""A singular value below this share of the largest is rounding error."""
LEAST_RADIUS_SHARE = 1e-6
LEAST_RADIUS_S = 1e-12
"""Noise-free data would give a region with no inside, which the solver cannot search."""


@dataclass(frozen=True)
class NoiseLevel:
    """The σ of a record, and the squared radius in s² of the region that follows from it.

    ``scatter_over_errors`` is given only where the table's own errors were rejected.
    """

    sigma_s: float
    source: SigmaSource
    squared_radius: float
    scatter_over_errors: float | None = None


@dataclass(frozen=True, eq=False)
class ConfidenceRegion:
    """The models q that fit, which are those with ‖matrix q − data‖ ≤ 1."""

    matrix: Floats
    data: Floats
    noise: NoiseLevel


def confidence_region(
    problem: Problem, q_inverse: Floats, *, cells: Bools, confidence: float, estimate_sigma: bool
) -> ConfidenceRegion:
    """The region for some of the free cells, with the problem linearised at `q_inverse`."""
    reduced = _reduced_by_records(problem, q_inverse)
    matrix = reduced.matrix[:, cells[problem.mesh.free]]
    # Only the part of the data that a model can change tells models apart. The rest shows σ.
    basis, singular_values, _ = np.linalg.svd(matrix, full_matrices=False)
    basis = basis[:, singular_values > RANK_TOLERANCE * singular_values[0]]
    unexplained = reduced.data - basis @ (basis.T @ reduced.data)
    errors_s = None if estimate_sigma else problem.survey.data.columns.get("kappa_error_s")
    noise = _noise_level(
        errors_s,
        squares=float(np.sum(unexplained**2)) + reduced.between,
        count=reduced.count,
        rank=basis.shape[1],
        confidence=confidence,
    )

    least_radius = max(LEAST_RADIUS_SHARE * float(np.linalg.norm(reduced.data)), LEAST_RADIUS_S)
    radius = max(np.sqrt(noise.squared_radius), least_radius)
    region = ConfidenceRegion(basis.T @ matrix / radius, basis.T @ reduced.data / radius, noise)
    best = non_negative(region.matrix, region.data)
    if np.linalg.norm(region.matrix @ best - region.data) > 1:
        raise InputError(
            Note(
                "bounds_fit_no_model",
                confidence=confidence,
                is_linearised=not problem.operator.is_linear,
                limits_outliers=problem.huber_s is not None,
            )
        )
    return region


def _reduced_by_records(problem: Problem, q_inverse: Floats) -> Reduced:
    """The linear problem of the free cells, with one row for each record."""
    times, kappa = problem.linear_rows(q_inverse)
    record, site, scale = problem.record, problem.site, problem.scale
    if problem.record_count < len(record):
        row_weight = scale**2
        times = group_means(times, row_weight, record)[0]
        kappa = group_means(kappa, row_weight, record)[0]
        # Components share their errors, so a record's error is their mean error, and no smaller.
        scale = 1 / group_means(1 / scale, row_weight, record)[0]
        if site is not None:
            first_rows = np.unique(record, return_index=True)[1]
            site = site[first_rows]
    return reduce(times, kappa, scale, site).holding(problem.mesh.held)


def _noise_level(
    errors_s: Floats | None, *, squares: float, count: int, rank: int, confidence: float
) -> NoiseLevel:
    """σ from the table's errors if they are plausible, and else from the scatter.

    `squares` is the sum of squares of `count` data that no model of `rank` unknowns explains.
    The squared radius is σ² χ²(rank) for a known σ, and σ² rank F(rank, count − rank) for an
    estimated one.
    """
    degrees_of_freedom = count - rank
    scatter_over_errors = None
    if errors_s is not None:
        variance = float(1 / np.mean(errors_s**-2.0))  # that of a row of unit weight
        if degrees_of_freedom < 1 or chdtrc(degrees_of_freedom, squares / variance) > IMPLAUSIBLE:
            return NoiseLevel(
                sigma_s=float(np.sqrt(variance)),
                source="table",
                squared_radius=variance * chdtri(rank, 1 - confidence),
            )
        scatter_over_errors = float(np.sqrt(squares / degrees_of_freedom / variance))
    if degrees_of_freedom < 1:
        raise InputError(Note("bounds_need_noise_level", records=count, unknowns=rank))
    variance = squares / degrees_of_freedom
    return NoiseLevel(
        sigma_s=float(np.sqrt(variance)),
        source="scatter",
        squared_radius=variance * rank * fdtri(rank, degrees_of_freedom, confidence),
        scatter_over_errors=scatter_over_errors,
    )
