"""The set of Q models that fit the data at a given confidence, on cells of its own.

Let the columns of U be k orthonormal patterns in the weighted records. For the true Q(z),

    ‖Uᵀ (T q − κ)‖² / σ²   is   χ²(k),

whatever U is. So U is chosen once, as the patterns that a Q(z) can make above the noise. The
cells can then be refined without end, while k and the region's radius stay the same.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from scipy.special import chdtri, fdtri

from .._base import MAX_CELLS, Floats, blocks, rms
from .._notes import Note, with_code
from ..earth.attenuation import QModel
from ..inversion.fine_mesh import coarsened, cut_with_slivers, halved, on_fine_mesh
from ..inversion.fit import fit, with_huber_threshold
from ..inversion.invert import FEW_RECORDS
from ..inversion.mesh import DECIMALS, Mesh
from ..inversion.missing_variance import cautious_errors, missing_scatter, weighted_by
from ..inversion.network_checks import check_clustering
from ..inversion.observations import without_estimated_errors
from ..inversion.problem import Problem
from ..inversion.record_rows import RecordRows, record_rows, rows_for_tests
from ..inversion.reduced import group_means, non_negative
from ..inversion.result import Result

SigmaSource = Literal["table", "scatter"]

RANK_TOLERANCE = 1e-7
"""A singular value below this share of the largest is too weak for any data to show."""
LEAST_SIGNAL = 0.1
"""A pattern is used if changes in the cells' 1/Q as large as its mean give it this many σ.

It is well below 1, since weak patterns are what rule out thin layers of very low Q.
"""
LEAST_PATTERNS = 3
"""Even very noisy data are asked for their level, and their trends with distance and depth."""
REFERENCE_CELLS = 12
"""A non-linear κ is linearised at a fit with so many cells."""
LEAST_NOISE_SHARE = 1e-4
"""As a share of κ. Noise-free data would give a region with no inside, which no cells can find."""

Answer = TypeVar("Answer")

SETTLED_SHARE = 0.02
"""An interval has stopped widening if halving the cells moves its ends by this share of it."""
LEAST_HALVINGS = 2
FINEST_CELL_KM = 0.125
"""A third of an S wavelength at 10 Hz. A ray is no guide to the effect of thinner layers.

In a velocity gradient some bounds never settle, since ray theory gives a thin layer at the depth
where a ray turns an effect without limit.
"""
MOST_ENTRIES = 500_000_000
"""Rows times cells. A larger matrix would take more than some tens of seconds to make."""
BLOCK_ROWS = 4000
"""Only so many rows of the matrix are held at once."""


@dataclass(frozen=True)
class NoiseLevel:
    """The σ of a record of unit weight. It is exact if ``degrees_of_freedom`` is None."""

    sigma_s: float
    degrees_of_freedom: int | None = None

    @property
    def source(self) -> SigmaSource:
        return "table" if self.degrees_of_freedom is None else "scatter"

    def limit(self, unknowns: int, confidence: float) -> float:
        """The quantile of a sum of squares over σ²: χ²(k), or k F(k, ν) if σ is estimated."""
        if self.degrees_of_freedom is None:
            return float(chdtri(unknowns, 1 - confidence))
        return unknowns * float(fdtri(unknowns, self.degrees_of_freedom, confidence))


@dataclass(frozen=True, eq=False)
class ConfidenceRegion:
    """The data as a few independent numbers, and their noise.

    ``projection`` (patterns by rows) gives those numbers from the rows' κ, and takes no
    notice of station terms. ``problem`` is on the coarsest of the region's own cells, and
    ``reference`` is the model at which it is linearised. ``scatter_over_errors`` is given if the
    scatter rules out the table's errors. ``shows_noise`` is false if the records are few and the
    run's cells could fit them all.
    """

    problem: Problem
    reference: QModel
    projection: Floats
    noise: NoiseLevel
    scatter_over_errors: float | None
    raised_error_count: int
    shows_noise: bool

    @property
    def pattern_count(self) -> int:
        return len(self.projection)

    @property
    def deepest_km(self) -> float:
        """The depth of the deepest ray."""
        return float(self.problem.mesh.top_km[-1])

    def limit(self, confidence: float) -> float:
        """The largest χ² of a model in the region."""
        return self.noise.limit(self.pattern_count, confidence)


def confidence_region(run: Problem, result: Result, *, estimate_sigma: bool) -> ConfidenceRegion:
    """The region of a run's rows and rays. It owes nothing to its cells, penalty or weights."""
    problem, q_inverse = _reference_fit(_on_own_cells(run))
    given_s = problem.survey.data.columns.get("kappa_error_s")
    added_s, raised_count = 0.0, 0
    if given_s is not None:
        errors_s = cautious_errors(given_s)
        raised_count = int(np.sum(errors_s > given_s))
        added_s = missing_scatter(problem, q_inverse, errors_s)
        if added_s or raised_count:
            problem, q_inverse = _reference_fit(weighted_by(problem, np.hypot(errors_s, added_s)))

    rows = record_rows(problem, q_inverse, rows_for_tests(problem, q_inverse))
    patterns = _Patterns(rows)
    noise, usable = patterns.noise_from_scatter()
    scatter_over_errors = None
    if given_s is not None:
        if added_s:
            scatter_over_errors = float(np.median(np.hypot(errors_s, added_s) / errors_s))
        elif not estimate_sigma:
            noise, usable = NoiseLevel(rms(problem.scale * errors_s)), patterns.rank
    least_s = LEAST_NOISE_SHARE * rms(rows.scale * rows.kappa)
    noise = replace(noise, sigma_s=max(noise.sigma_s, least_s, 1e-12))
    return ConfidenceRegion(
        problem=problem,
        reference=QModel(problem.mesh.top_km, q_inverse),
        projection=patterns.projection(noise.sigma_s, most=usable),
        noise=noise,
        scatter_over_errors=scatter_over_errors,
        raised_error_count=raised_count,
        shows_noise=patterns.count >= FEW_RECORDS
        or patterns.count > min(patterns.rank, _rank_of_own_cells(run, result)),
    )


def _rank_of_own_cells(run: Problem, result: Result) -> int:
    """How many records the run's cells could fit exactly. Thick cells leave some to show σ."""
    singular = np.linalg.svd(run.linearised_free(result.q_model.q_inverse).matrix, compute_uv=False)
    return int(np.sum(singular > RANK_TOLERANCE * singular[0]))


def _on_own_cells(run: Problem) -> Problem:
    """The run's rows on the fine mesh, with the usual penalty and the table's own errors."""
    survey = run.survey
    settings = replace(survey.settings, weight="auto", penalty="mean", smooth_km=None)
    survey = replace(survey, settings=settings)
    if "kappa_error_s" in survey.data:
        survey = replace(survey, data=without_estimated_errors(survey.data))
    return on_fine_mesh(survey, run.mesh)


def _reference_fit(problem: Problem) -> tuple[Problem, Floats]:
    """The problem with its Huber threshold, if it has one, and a model to linearise it at."""
    if problem.operator.is_linear:
        no_loss = problem.mesh.whole(0.0)
        if problem.survey.settings.misfit == "huber":
            return with_huber_threshold(replace(problem, huber_s=None), no_loss)
        return problem, no_loss  # any model will do
    # A fit on fine cells has wild values in the thin ones, and is a poor place to linearise.
    fitted = fit(problem.on(coarsened(problem.mesh, REFERENCE_CELLS)))
    model = QModel(fitted.problem.mesh.top_km, fitted.solution.q_inverse)
    return replace(problem, huber_s=fitted.problem.huber_s), model.q_inverse_at(problem.mesh.top_km)


class _Patterns:
    """The patterns that Q(z) can make in the weighted records, from the strongest down.

    They are the left singular vectors of T, once each site's mean has been taken out.
    """

    def __init__(self, rows: RecordRows) -> None:
        self.rows = rows
        times, kappa = rows.times, rows.kappa
        self.count = len(kappa)
        self.mean_q_inverse = rms(kappa) / max(rms(times.sum(axis=1)), 1e-300)
        if rows.site is not None:
            times = times - group_means(times, rows.scale**2, rows.site)[0][rows.site]
            kappa = kappa - group_means(kappa, rows.scale**2, rows.site)[0][rows.site]
            self.count -= int(rows.site.max()) + 1
        self.data = rows.scale * kappa
        weighted = rows.scale[:, None] * times
        self.vectors, self.singular, _ = np.linalg.svd(weighted, full_matrices=False)
        strong = int(np.sum(self.singular > RANK_TOLERANCE * self.singular[0]))
        self.rank = max(min(strong, self.count), 1)

    def noise_from_scatter(self) -> tuple[NoiseLevel, int]:
        """σ from what the patterns leave, and how many of them it is independent of.

        At least half of the records are left to show σ. Whatever Q(z) adds to that part makes σ
        too large, which errs on the safe side.
        """
        used = max(min(self.rank, self.count // 2), 1)
        vectors = self.vectors[:, :used]
        left = self.data - vectors @ (vectors.T @ self.data)
        degrees_of_freedom = max(self.count - used, 1)
        sigma_s = float(np.sqrt(left @ left / degrees_of_freedom))
        return NoiseLevel(sigma_s, degrees_of_freedom), used

    def projection(self, sigma_s: float, *, most: int) -> Floats:
        """The matrix from the rows' κ to the strong patterns, in units of their noise.

        A weaker pattern would widen the region and rule out no plausible model.
        """
        strong = int(np.sum(self.singular * self.mean_q_inverse > LEAST_SIGNAL * sigma_s))
        vectors = self.vectors[:, : min(max(strong, LEAST_PATTERNS), most)]
        # Their signs are arbitrary, and would otherwise depend on the machine.
        largest = np.abs(vectors).argmax(axis=0)
        vectors = vectors * np.sign(vectors[largest, np.arange(len(largest))])
        return (self.rows.averaging.T @ (self.rows.scale[:, None] * vectors)).T / sigma_s


@dataclass(frozen=True, eq=False)
class CellFit:
    """χ² = ‖matrix q − data‖², for the 1/Q of the free cells of one mesh."""

    mesh: Mesh
    matrix: Floats
    data: Floats


@dataclass(frozen=True, eq=False)
class Refined(Generic[Answer]):
    """An answer, the cells on which it was found, and whether finer ones had stopped mattering."""

    answer: Answer
    fit: CellFit
    has_settled: bool

    @property
    def cell_km(self) -> float:
        """The thickness of the thickest free cell."""
        return _thickest_km(self.fit.mesh)


def least_chi2(matrix: Floats, data: Floats) -> float:
    """The least ‖matrix q − data‖² with q ≥ 0."""
    return float(np.sum((matrix @ non_negative(matrix, data) - data) ** 2))


def refine(
    region: ConfidenceRegion,
    cuts_km: Iterable[float],
    find: Callable[[CellFit], Answer],
    agree: Callable[[Answer, Answer], bool],
) -> Refined[Answer]:
    """What `find` gives, once two meshes in a row `agree`. All are cut at the given depths."""
    fits = _ever_finer(region, cuts_km)
    fit = next(fits)
    answer = find(fit)
    for fit in fits:
        before, answer = answer, find(fit)
        if agree(before, answer):
            return Refined(answer, fit, has_settled=True)
    return Refined(answer, fit, has_settled=False)


def premises(result: Result, region: ConfidenceRegion, refined: Refined[Any]) -> dict[str, Any]:
    """What such a search still takes as exact, as fields of `Bounds`, `Force` and `Score`."""
    return {
        "is_linearised": not region.problem.operator.is_linear,
        "limits_outliers": region.problem.huber_s is not None,
        "cell_km": refined.cell_km,
        "has_settled": refined.has_settled,
        "frees_station_mean": region.problem.site is not None,
        "holds_profile": result.held_cells > 0,
        "keeps_wrong_weights": False,
        "raised_error_count": region.raised_error_count,
        "clustered_by": tuple(note.values["by"] for note in cluster_warnings(result, region)),
    }


def cluster_warnings(result: Result, region: ConfidenceRegion) -> list[Note]:
    """The run's warnings that the records of a station or of an event share a residual."""
    if any(isinstance(note, Note) for note in (*result.assumptions, *result.warnings)):
        return with_code(result.warnings, "rows_cluster")
    # Version 1.0 stored its notes without codes, and did not make this check.
    return check_clustering(region.problem, result)


def intervals_agree(before: Floats, after: Floats) -> bool:
    """Whether intervals, whose low and high ends lie along the last axis, have stopped moving."""
    if (np.isinf(before) != np.isinf(after)).any():
        return False
    before, after = (np.where(np.isinf(ends), 0, ends) for ends in (before, after))
    # An open interval is judged by the size of the end that it has.
    width = np.abs(after[..., 1:] - after[..., :1])
    return bool((np.abs(after - before) <= SETTLED_SHARE * width).all())


def _thickest_km(mesh: Mesh) -> float:
    return round(float(np.diff(mesh.top_km)[mesh.free[:-1]].max(initial=0)), DECIMALS)


def _ever_finer(region: ConfidenceRegion, cuts_km: Iterable[float]) -> Iterator[CellFit]:
    survey = region.problem.survey
    row_count = len(survey.data)
    block_rows = row_count if survey.kind.is_slow else BLOCK_ROWS
    parts = []
    for rows in blocks(row_count, block_rows):
        part = replace(survey, data=survey.data.take(rows))
        parts.append((rows, part, part.trace()))

    mesh = cut_with_slivers(region.problem.mesh, cuts_km)
    for halvings in count():
        if halvings > LEAST_HALVINGS and _thickest_km(mesh) <= FINEST_CELL_KM:
            return
        if halvings:
            mesh = halved(mesh)
            if len(mesh) > MAX_CELLS or len(mesh) * row_count > MOST_ENTRIES:
                return
        reference = region.reference.q_inverse_at(mesh.top_km)
        matrix, data = np.zeros((region.pattern_count, len(mesh))), np.zeros(region.pattern_count)
        for rows, part, rays in parts:
            times, offset = part.operator(mesh.top_km, rays).linearise(reference)
            matrix += region.projection[:, rows] @ times
            data += region.projection[:, rows] @ (part.data.kappa_s - offset)
        yield CellFit(mesh, matrix[:, mesh.free], data - matrix @ mesh.whole(0.0))
