"""The regression of Petukhin et al. (1999) at one frequency, with the scatter of its records."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth

from .._base import Array, Floats, Ints
from .scatter import RecordScatter, fit_scatter

SMALLEST_SINGULAR_SHARE = 1e-10
"""A singular value below this share of the largest is rounding error, and counts as zero."""
RESOLUTION_TOLERANCE = 1e-8
"""A determined coefficient has a resolution of 1, apart from rounding error."""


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
