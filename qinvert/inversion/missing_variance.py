"""The variance that a table's errors leave out, and errors for a table that has none.

The error of a κ is usually that of its spectral fit. Paths and sites scatter too, and they do so
as much for a precise row as for any other. So a row's variance is σ² + τ², with one τ for all.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from .._base import Bools, Floats, rms
from .._errors import InputError
from ..earth.attenuation import QModel
from .fine_mesh import on_fine_mesh
from .fit import with_huber_threshold
from .observations import ESTIMATED_ERROR, row_scale, with_columns
from .problem import HUBER_THRESHOLD, Problem, make_problem
from .record_rows import GROSS_OUTLIER, RecordRows, record_rows
from .reduced import reduce

MOST_RECORDS = 10_000
"""These fix τ to about 1%, and more would only take longer."""
LEAST_DEGREES_OF_FREEDOM = 2
LEAST_SHARE_OF_ERROR = 0.1
"""A τ below this share of the smallest error changes no weight."""
FAR_BELOW = 3
"""A factor below the lower quartile of the errors, which few true errors reach."""
TRIALS_PER_DECADE = 2
LOG_TOLERANCE = 0.01
"""τ is sought to 1%."""

OTHER_NOISE = np.geomspace(0.1, 10, 21)
"""Trial sizes, relative to the interference. The least keeps any row from weighing too much."""
SIGNIFICANT_GAIN = 5.41
"""Twice the log-likelihood ratio at the 1% level, for a variance that cannot be negative."""
LEAST_VARIANCE_S2 = 1e-12
"""Keeps the logarithm finite for noise-free data."""


def missing_scatter(problem: Problem, q_inverse: Floats, errors_s: Floats) -> float:
    """The likeliest τ in s, or 0 if the errors explain the scatter at the 1% level.

    The problem is linearised at `q_inverse`. Its cells should be fine, or else their own misfit
    counts as scatter.
    """
    kept = np.ones(len(errors_s), dtype=bool)
    if problem.survey.settings.misfit == "huber":
        kept = ~_gross_outliers(problem, q_inverse, errors_s)
    rows = record_rows(problem, q_inverse, kept)
    likelihood = _RestrictedLikelihood(rows, rows.averaging @ errors_s)
    least_s, most_s = LEAST_SHARE_OF_ERROR * errors_s.min(), rms(rows.kappa)
    if likelihood.degrees_of_freedom < LEAST_DEGREES_OF_FREEDOM or most_s <= least_s:
        return 0.0

    # With very uneven errors there may be two minima, so a coarse search comes first.
    count = 2 + math.ceil(TRIALS_PER_DECADE * math.log10(most_s / least_s))
    trials, step = np.linspace(math.log(least_s), math.log(most_s), count, retstep=True)
    start = min(trials, key=likelihood.deviance)
    best = minimize_scalar(
        likelihood.deviance, bounds=(start - step, start + step), options={"xatol": LOG_TOLERANCE}
    )
    if likelihood.deviance(-math.inf) - best.fun <= SIGNIFICANT_GAIN:
        return 0.0
    return math.exp(best.x)


def missing_scatter_of_run(run: Problem, q_inverse: Floats) -> float:
    """The τ of a run's table. It is found on fine cells, so the run's own do not change it."""
    survey = run.survey
    survey = replace(survey, data=survey.data.take(_sample(run)))
    try:
        problem = on_fine_mesh(survey, run.mesh)
    except InputError:
        # A station correction may leave a negative time in a thin cell, though not in the run's.
        problem = make_problem(survey, run.mesh)
    reference = QModel(run.mesh.top_km, q_inverse).q_inverse_at(problem.mesh.top_km)
    return missing_scatter(problem, reference, survey.data["kappa_error_s"])


def cautious_errors(errors_s: Floats) -> Floats:
    """The errors for a test, in which those far below all the rest are raised to the usual.

    A fit passes through such rows, so their scatter cannot show whether their errors are true.
    If they are, raising them only makes the test safer.
    """
    quartile_s = np.quantile(errors_s, 0.25, method="higher")
    return np.where(errors_s < quartile_s / FAR_BELOW, quartile_s, errors_s)


def weighted_by(problem: Problem, errors_s: Floats) -> Problem:
    """The problem with other errors than the table's."""
    data = with_columns(problem.survey.data, **{ESTIMATED_ERROR: errors_s})
    return replace(problem, survey=replace(problem.survey, data=data), scale=row_scale(data))


def _sample(problem: Problem) -> Bools:
    """All rows, or of a long table an even sample and the most precise, which tell most of τ."""
    step = math.ceil(problem.record_count / MOST_RECORDS)
    most_precise = np.argsort(-problem.scale, kind="stable")[: MOST_RECORDS // 10]
    return (problem.record % step == 0) | np.isin(problem.record, problem.record[most_precise])


def _gross_outliers(problem: Problem, q_inverse: Floats, errors_s: Floats) -> Bools:
    """The rows far from a robust fit with equal weights, which no tiny error can mislead."""
    even = replace(problem, scale=np.ones(len(errors_s)), huber_s=None)
    even, q_inverse = with_huber_threshold(even, q_inverse)
    assert even.huber_s is not None
    sigma_s = np.hypot(even.huber_s / HUBER_THRESHOLD, errors_s)
    return np.abs(even.residual(q_inverse)) > GROSS_OUTLIER * sigma_s


class _RestrictedLikelihood:
    """The likelihood of τ, with 1/Q and the station terms integrated out (REML).

        −2 ln L = χ² + Σ ln(σ² + τ²) + ln det(Tᵀ W T),   W = 1 / (σ² + τ²)

    χ² is the least with q ≥ 0. A cell at zero costs no freedom, so T has only the cells that are
    above zero in a fit with equal weights.
    """

    def __init__(self, rows: RecordRows, errors_s: Floats) -> None:
        self.rows, self.errors_s = rows, errors_s
        even = replace(rows, scale=np.ones(len(errors_s))).reduced()
        self.is_used = even.best() > 0
        self.degrees_of_freedom = even.count - int(self.is_used.sum())

    def deviance(self, log_added_s: float) -> float:
        rows = self.rows
        weight = 1 / (self.errors_s**2 + math.exp(2 * log_added_s))
        reduced = reduce(rows.times, rows.kappa, np.sqrt(weight), rows.site, zero_mean=False)
        triangle = np.linalg.qr(reduced.matrix[:, self.is_used], mode="r")
        log_determinant = 2 * np.log(np.maximum(np.abs(np.diag(triangle)), 1e-300)).sum()
        if rows.site is not None:
            log_determinant += np.log(np.bincount(rows.site, weight)).sum()
        return float(reduced.squares(reduced.best()) - np.log(weight).sum() + log_determinant)


def interference_errors(problem: Problem, q_inverse: Floats) -> Floats | None:
    """The likeliest σ of each row in s, or None if the residuals do not show interference.

    The window model adds the arrivals' energies. Their phases make the true κ scatter about that,
    and it scatters more where the arrivals share the energy more evenly.
    """
    if problem.huber_s is not None:
        return None
    interference = problem.operator.interference(q_inverse)
    if interference is None:
        return None
    squares = problem.residual(q_inverse) ** 2 + LEAST_VARIANCE_S2
    # One row of variances for each trial, each scaled to its own greatest likelihood.
    shapes = OTHER_NOISE[:, None] ** 2 + interference
    variance = shapes * np.mean(squares / shapes, axis=1, keepdims=True)
    gain = problem.record_count * (np.log(squares.mean()) - np.log(variance).mean(axis=1))
    if gain.max() <= SIGNIFICANT_GAIN:
        return None
    return np.sqrt(variance[gain.argmax()])
