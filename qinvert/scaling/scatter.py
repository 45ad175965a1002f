"""The scatter of records between events, between stations and from record to record.

    residual = event's term + station's term + the record's own part

The three variances are fitted by restricted maximum likelihood. They give the standard deviations
of a prediction, and the error of anything that is a weighted sum of the records.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth
from scipy.optimize import minimize
from scipy.sparse import csr_array, hstack
from scipy.special import ndtri, stdtrit

from .._base import Bools, Floats, Ints
from .least_squares import SMALLEST_SINGULAR_SHARE

FEWEST_REPEATS = 3
"""Events or stations need this many records beyond their first, in all, to show their variance."""
LARGEST_VARIANCE_RATIO = 1e6
"""Of a term to the record's own part. It keeps the equations solvable for exact data."""
EXACT_FIT = 1e-10
"""Residuals below this, in log10, are rounding error."""
UPPER_QUANTILE = 0.975
"""Errors are widened so that 1.96 of them make a 95% interval, however few the data are."""
FEWEST_DEGREES_OF_FREEDOM = 1.0
"""Below this, Student's t would grow without bound."""
MOST_DENSE_ENTRIES = 100_000
"""A larger table of events against stations is mostly empty, and is faster as a sparse matrix."""


@dataclass(frozen=True, eq=False)
class VariancePart:
    """Independent terms with one ``variance``. ``members`` is 1 where a record has a term."""

    members: csr_array
    variance: float
    degrees_of_freedom: float


@dataclass(frozen=True, eq=False)
class RecordScatter:
    """The parts of the scatter, in log10. One that the records do not show is None."""

    own: VariancePart
    event: VariancePart | None = None
    station: VariancePart | None = None

    @property
    def parts(self) -> list[VariancePart]:
        return [part for part in (self.own, self.event, self.station) if part is not None]

    def standard_deviations(self) -> dict[str, float]:
        """The columns of the table of coefficients. The station's part is within the event's."""
        total = sum(part.variance for part in self.parts)
        between = np.nan if self.event is None else self.event.variance
        station = np.nan if self.station is None else self.station.variance
        return {
            "sigma_between_event": float(np.sqrt(between)),
            "sigma_within_event": float(np.sqrt(total - between)),
            "sigma_between_station": float(np.sqrt(station)),
            "sigma_total": float(np.sqrt(total)),
        }

    def covariance(self, weights: Floats) -> Floats:
        """The covariance of weighted sums of the records, with a row of `weights` for each sum.

        Each error is widened by Student's t, with Satterthwaite's degrees of freedom:

            1/ν = Σ (a part's share of the variance)² / (that part's degrees of freedom)
        """
        by_part = []
        for part in self.parts:
            on_terms = weights @ part.members
            by_part.append(part.variance * on_terms @ on_terms.T)
        total = np.sum(by_part, axis=0)
        variance = np.diag(total)
        spread = np.zeros(len(variance))
        for part, covariance in zip(self.parts, by_part, strict=True):
            spread += np.diag(covariance) ** 2 / part.degrees_of_freedom
        degrees = np.divide(variance**2, spread, out=np.ones(len(spread)), where=spread > 0)
        widening = stdtrit(degrees, UPPER_QUANTILE) / ndtri(UPPER_QUANTILE)
        return total * np.outer(widening, widening)

    def error(self, weights: Floats) -> float:
        """The error of one weighted sum of the records."""
        return float(np.sqrt(self.covariance(weights[None])[0, 0]))


def fit_scatter(
    design: Floats, data: Floats, *, event: Ints, station: Ints, has_term: Bools
) -> RecordScatter:
    """Fit the variances. A station that `has_term` in the design gets no random term as well."""
    count = len(data)
    each_record = _members(np.arange(count), np.ones(count, dtype=bool))
    basis = orth(design, rcond=SMALLEST_SINGULAR_SHARE) if count else design
    degrees = count - basis.shape[1]
    if degrees <= 0:
        return RecordScatter(VariancePart(each_record, np.nan, FEWEST_DEGREES_OF_FREEDOM))
    residual = data - basis @ (basis.T @ data)
    if np.abs(residual).max() < EXACT_FIT:
        return RecordScatter(VariancePart(each_record, 0.0, degrees))

    candidates = {
        "event": _members(event, np.ones(count, dtype=bool)),
        "station": _members(station, ~has_term),
    }
    shown = {name: members for name, members in candidates.items() if _is_shown(members, basis)}
    if not shown:
        return RecordScatter(
            VariancePart(each_record, float(residual @ residual) / degrees, degrees)
        )
    own_variance, ratios = _most_likely(basis, residual, list(shown.values()))
    parts = {
        name: VariancePart(members, own_variance * float(ratio), _free_terms(members, basis))
        for (name, members), ratio in zip(shown.items(), ratios, strict=True)
    }
    return RecordScatter(VariancePart(each_record, own_variance, degrees), **parts)


def _members(label: Ints, included: Bools) -> csr_array:
    """Records by terms, with a term for each label among the included records."""
    names, term = np.unique(label[included], return_inverse=True)
    entries = np.ones(len(term)), (np.flatnonzero(included), term)
    return csr_array(entries, shape=(len(label), len(names)))


def _terms_left_by_design(members: csr_array, basis: Floats) -> float:
    """The number of terms, less those that the coefficients of the regression take up."""
    taken = ((members.T @ basis) ** 2).sum(axis=1) / members.sum(axis=0)
    return members.shape[1] - float(taken.sum())


def _free_terms(members: csr_array, basis: Floats) -> float:
    return max(_terms_left_by_design(members, basis), FEWEST_DEGREES_OF_FREEDOM)


def _is_shown(members: csr_array, basis: Floats) -> bool:
    """Whether these terms can be told from the records' own parts, and from the coefficients."""
    repeats = members.nnz - members.shape[1]
    return repeats >= FEWEST_REPEATS and _terms_left_by_design(members, basis) > 0.5


def _most_likely(
    basis: Floats, residual: Floats, groupings: Sequence[csr_array]
) -> tuple[float, Floats]:
    """The variance of the records' own part, and each grouping's variance over that."""
    deviance = _restricted_deviance(basis, residual, groupings)
    # The unknown is ln(1 + ratio), which can reach a ratio of 0 and still spans many decades.
    best = minimize(
        lambda unknowns: deviance(np.expm1(unknowns))[0],
        np.full(len(groupings), np.log(2)),
        method="L-BFGS-B",
        bounds=[(0, np.log(LARGEST_VARIANCE_RATIO))] * len(groupings),
        # A wide step and a loose end keep rounding error out of the result.
        options={"eps": 1e-5, "ftol": 1e-8},
    )
    ratios = np.expm1(best.x)
    return deviance(ratios)[1], ratios


def _restricted_deviance(
    basis: Floats, residual: Floats, groupings: Sequence[csr_array]
) -> Callable[[Floats], tuple[float, float]]:
    """A function from the ratios of the variances to −2 ln likelihood and the own variance.

    With the covariance σ² H, the deviance is ln|H| + ln|Xᵀ H⁻¹ X| + ν ln σ², for ν degrees of
    freedom. The grouping with more terms is eliminated first, since its block is diagonal. One
    Cholesky factor then gives the determinants, and its last entry is the root of ν σ².
    """
    degrees = len(residual) - basis.shape[1]
    large, *small = sorted(range(len(groupings)), key=lambda index: -groupings[index].shape[1])
    small_count = sum(groupings[index].shape[1] for index in small)
    columns = hstack(
        [*(groupings[index] for index in small), csr_array(np.column_stack([basis, residual]))]
    )
    products = (columns.T @ columns).toarray()
    sums = groupings[large].T @ columns
    sizes = groupings[large].sum(axis=0)
    if sums.shape[0] * sums.shape[1] <= MOST_DENSE_ENTRIES:
        sums = sums.toarray()

    def deviance(ratios: Floats) -> tuple[float, float]:
        shrinkage = ratios[large] / (1 + ratios[large] * sizes)
        normal = products - sums.T @ (sums * shrinkage[:, None])
        if small:
            scale = np.ones(len(normal))
            scale[:small_count] = np.sqrt(ratios[small[0]])
            normal *= np.outer(scale, scale)
            normal[np.diag_indices(small_count)] += 1
        diagonal = np.diag(np.linalg.cholesky(normal))
        variance = diagonal[-1] ** 2 / degrees
        log_determinants = np.log1p(ratios[large] * sizes).sum() + 2 * np.log(diagonal[:-1]).sum()
        return float(log_determinants + degrees * np.log(variance)), float(variance)

    return deviance
