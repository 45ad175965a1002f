"""The scatter of records between events, between stations and from record to record.

    residual = event's term + station's term + the record's own part

The three variances are fitted by restricted maximum likelihood. They give the standard deviations
of a prediction, and the error of anything that is a weighted sum of the records.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base import Bools, Floats, Ints
from ..inference.crossed import Elimination, Grouping, Terms, TermSums
from ..inference.reml import DIFFERENCE_SHARE, VarianceSearch, most_likely, widening

FEWEST_REPEATS = 3
"""Events or stations need this many records beyond their first, in all, to show their variance."""
LEAST_OWN_SHARE = 1e-6
"""Of the whole scatter. It keeps the equations solvable where the terms explain everything."""
LEAST_RATIO = 1e-12
"""Of a term's variance to that of the record's own part. A smaller one is given as zero."""
SETTLED_DEVIANCE = 1e-6
"""The standard deviations are printed, so they are fitted to about a thousandth of their errors."""
EXACT_FIT = 1e-10
"""Residuals below this, in log10, are rounding error."""
FEWEST_DEGREES_OF_FREEDOM = 1.0
"""Below this, Student's t would grow without bound."""


@dataclass(frozen=True, eq=False)
class VariancePart:
    """Independent terms with one ``variance``."""

    terms: Grouping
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
            on_terms = part.terms.sums(weights.T * part.terms.shapes).T
            by_part.append(part.variance * on_terms @ on_terms.T)
        total = np.sum(by_part, axis=0)
        variance = np.diag(total)
        spread = np.zeros(len(variance))
        for part, covariance in zip(self.parts, by_part, strict=True):
            spread += np.diag(covariance) ** 2 / part.degrees_of_freedom
        degrees = np.divide(variance**2, spread, out=np.ones(len(spread)), where=spread > 0)
        factors = widening(degrees)
        return total * np.outer(factors, factors)

    def error(self, weights: Floats) -> float:
        """The error of one weighted sum of the records."""
        return float(np.sqrt(self.covariance(weights[None])[0, 0]))


def fit_scatter(
    basis: Floats, data: Floats, *, event: Ints, station: Ints, has_term: Bools
) -> RecordScatter:
    """Fit the variances. `basis` has orthonormal columns that span the regression's design.

    A station that `has_term` in that design gets no random term as well.
    """
    count = len(data)
    each_record = Grouping(np.arange(count), np.ones((count, 1)))
    degrees = count - basis.shape[1]
    if degrees <= 0:
        return RecordScatter(VariancePart(each_record, np.nan, FEWEST_DEGREES_OF_FREEDOM))
    residual = data - basis @ (basis.T @ data)
    if np.abs(residual).max() < EXACT_FIT:
        return RecordScatter(VariancePart(each_record, 0.0, degrees))

    candidates = {
        "event": Grouping.of_offsets(event, np.ones(count, dtype=bool)),
        "station": Grouping.of_offsets(station, ~has_term),
    }
    shown = {name: terms for name, terms in candidates.items() if _is_shown(terms, basis)}
    if not shown:
        return RecordScatter(
            VariancePart(each_record, float(residual @ residual) / degrees, degrees)
        )
    own_variance, *variances = _fit_variances(basis, residual, list(shown.values())).tolist()
    parts = {
        name: VariancePart(terms, variance, _free_terms(terms, basis))
        for (name, terms), variance in zip(shown.items(), variances, strict=True)
    }
    return RecordScatter(VariancePart(each_record, own_variance, degrees), **parts)


def _terms_left_by_design(terms: Grouping, basis: Floats) -> float:
    """The number of terms, less those that the coefficients of the regression take up."""
    taken = (terms.sums(basis * terms.shapes) ** 2).sum(axis=1) / terms.sums(terms.shapes[:, 0])
    return terms.count - float(taken.sum())


def _free_terms(terms: Grouping, basis: Floats) -> float:
    return max(_terms_left_by_design(terms, basis), FEWEST_DEGREES_OF_FREEDOM)


def _is_shown(terms: Grouping, basis: Floats) -> bool:
    """Whether these terms can be told from the records' own parts, and from the coefficients."""
    repeats = int(np.count_nonzero(terms.shapes)) - terms.count
    return repeats >= FEWEST_REPEATS and _terms_left_by_design(terms, basis) > 0.5


def _fit_variances(basis: Floats, residual: Floats, groupings: Sequence[Grouping]) -> Floats:
    """The variance of the records' own part, and then that of each grouping's terms.

    With the covariance σ² H and ν degrees of freedom, the deviance is the log-determinant
    ν ln σ² + ln|H| + ln|Xᵀ H⁻¹ X|, plus the misfit. H depends only on the ratios of the variances,
    and the best σ² for any H has a closed form.
    """
    degrees = len(residual) - basis.shape[1]
    columns = np.column_stack([basis, residual])
    sums = TermSums(Terms(groupings), np.ones(len(residual)))
    products, right_sides = columns.T @ columns, sums.terms.transposed_design @ columns
    term_counts = np.array([terms.count for terms in groupings])
    least_own = LEAST_OWN_SHARE * products[-1, -1] / degrees

    def own_variance_and_deviance(ratios: Floats) -> tuple[float, Floats]:
        elimination = Elimination(sums, np.sqrt(ratios)[:, None])
        whitened = elimination.whiten(right_sides)
        pivots = np.linalg.cholesky(products - whitened.T @ whitened).diagonal() ** 2
        own = max(pivots[-1] / degrees, least_own)
        of_terms = elimination.log_determinant + term_counts @ np.log(ratios)
        log_determinant = of_terms + np.log(pivots[:-1]).sum()
        return own, np.array([log_determinant, degrees * np.log(own) + pivots[-1] / own])

    even = np.ones(len(groupings))
    start = VarianceSearch(
        variances=even,
        free=np.arange(len(groupings)),
        least=LEAST_RATIO * even,
        steps=DIFFERENCE_SHARE * np.sqrt(2 / term_counts),
        scale_freedom=degrees,
        settled=SETTLED_DEVIANCE,
    )
    ratios = most_likely(lambda trial: own_variance_and_deviance(trial)[1], start).variances
    own = own_variance_and_deviance(ratios)[0]
    return own * np.append(1, np.where(ratios > 2 * LEAST_RATIO, ratios, 0))
