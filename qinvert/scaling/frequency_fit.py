"""The regression of Petukhin et al. (1999) at one frequency, with the scatter of its records.

    residual = event's term + station's term + the record's own part

The three variances are fitted by restricted maximum likelihood. They give the standard deviations
of a prediction, and the error of anything that is a weighted sum of the records.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth

from .._base import Array, Bools, Floats, Ints
from ..inference.crossed import Elimination, Grouping, Terms, TermSums
from ..inference.reml import DIFFERENCE_SHARE, VarianceSearch, most_likely, widening

SMALLEST_SINGULAR_SHARE = 1e-10
"""A singular value below this share of the largest is rounding error, and counts as zero."""
RESOLUTION_TOLERANCE = 1e-8
"""A determined coefficient has a resolution of 1, apart from rounding error."""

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
class LeastSquaresFit:
    """``coefficients`` and their standard ``errors`` are NaN where they are not determined.

    ``least_norm`` is a whole solution, which gives the right residuals even then. ``sigma`` is
    their standard deviation. The ``errors`` take the data as independent. ``inverse`` times the
    data is the solution.
    """

    coefficients: Floats
    errors: Floats
    least_norm: Floats
    sigma: float
    inverse: Floats


def fit_least_squares(design: Floats, data: Floats) -> LeastSquaresFit:
    """Solve with the pseudo-inverse G⁺. The diagonal of G⁺ G is each coefficient's resolution."""
    count = design.shape[1]
    if not len(data):
        blank = np.full(count, np.nan)
        return LeastSquaresFit(
            coefficients=blank,
            errors=blank,
            least_norm=np.zeros(count),
            sigma=np.nan,
            inverse=design.T,
        )
    inverse = np.linalg.pinv(design, rcond=SMALLEST_SINGULAR_SHARE)
    solution = inverse @ data
    resolution = np.diag(inverse @ design)
    determined = resolution > 1 - RESOLUTION_TOLERANCE
    # The resolutions add up to the rank of the design.
    degrees_of_freedom = len(data) - round(resolution.sum())
    sigma = np.nan
    if degrees_of_freedom:
        sigma = float(np.sqrt(np.sum((data - design @ solution) ** 2) / degrees_of_freedom))
    return LeastSquaresFit(
        coefficients=np.where(determined, solution, np.nan),
        errors=np.where(determined, sigma * np.linalg.norm(inverse, axis=1), np.nan),
        least_norm=solution,
        sigma=sigma,
        inverse=inverse,
    )


@dataclass(frozen=True, eq=False)
class ReducedSpectra:
    """Amplitudes at one frequency, reduced to the reference distance (equation 4).

    ``design`` holds the factors of the coefficients in equation 5. ``group`` is 0 for a station
    without a term, and otherwise counts the stations with terms from 1. ``log10_loss`` is the
    assumed anelastic loss from the reference distance to the station.
    """

    design: Floats
    group: Ints
    mw: Floats
    hypocentral_km: Floats
    log10_loss: Floats
    log10_reduced: Floats

    def averaged(self, new_row: Ints) -> ReducedSpectra:
        """The mean of the rows that share a `new_row`. They must be of one group."""
        if not len(new_row):
            return self
        counts = np.bincount(new_row)

        def mean(values: Floats) -> Floats:
            return np.bincount(new_row, weights=values) / counts

        return ReducedSpectra(
            design=np.column_stack([mean(column) for column in self.design.T]),
            group=self.group[_first_rows(new_row)],
            mw=mean(self.mw),
            hypocentral_km=mean(self.hypocentral_km),
            log10_loss=mean(self.log10_loss),
            log10_reduced=mean(self.log10_reduced),
        )


@dataclass(frozen=True, eq=False)
class FrequencyFit:
    """The regression on ``count`` means of events, and each record's residual.

    ``weights`` times the records is the solution. ``covariance`` is that of the coefficients, and
    is NaN for those that are not determined.
    """

    frequency_hz: float
    regression: LeastSquaresFit
    count: int
    records: ReducedSpectra
    residual: Floats
    scatter: RecordScatter
    weights: Floats

    @property
    def covariance(self) -> Floats:
        determined = np.isfinite(self.regression.errors)
        covariance = self.scatter.covariance(self.weights)
        return np.where(np.outer(determined, determined), covariance, np.nan)

    def on_records(self, on_residuals: Floats) -> Floats:
        """The weights of the records that give the same sum as these weights of the residuals."""
        return on_residuals - on_residuals @ self.records.design @ self.weights


def fit_frequency(
    frequency_hz: float, rows: ReducedSpectra, *, event: Array, station: Array
) -> FrequencyFit:
    """Average and regress the rows, which may be single components of records."""
    event_number, station_number = (
        np.unique(names, return_inverse=True)[1] for names in (event, station)
    )
    # An event counts once in each station group, however many records it has there.
    mean_of_row = _pair_numbers(event_number, rows.group)
    means = rows.averaged(mean_of_row)
    regression = fit_least_squares(means.design, means.log10_reduced)

    # The residuals are those of records, which keep their own distances. A record is the mean of
    # its components.
    record_of_row = _pair_numbers(event_number, station_number)
    records = rows.averaged(record_of_row)
    first_row = _first_rows(record_of_row)
    mean_of_record = mean_of_row[first_row]
    share_of_mean = np.bincount(record_of_row) / np.bincount(mean_of_row)[mean_of_record]
    return FrequencyFit(
        frequency_hz=frequency_hz,
        regression=regression,
        count=len(means.mw),
        records=records,
        residual=records.log10_reduced - records.design @ regression.least_norm,
        scatter=fit_scatter(
            orth(records.design, SMALLEST_SINGULAR_SHARE) if len(first_row) else records.design,
            records.log10_reduced,
            event=event_number[first_row],
            station=station_number[first_row],
            has_term=records.group > 0,
        ),
        weights=regression.inverse[:, mean_of_record] * share_of_mean,
    )


def _pair_numbers(first: Ints, second: Ints) -> Ints:
    """Number the distinct pairs, in order."""
    return np.unique(first * (second.max(initial=0) + 1) + second, return_inverse=True)[1]


def _first_rows(numbers: Ints) -> Ints:
    return np.unique(numbers, return_index=True)[1]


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
