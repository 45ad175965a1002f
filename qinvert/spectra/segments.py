"""Weighted least squares for κ against distance: straight segments, and a level for each group.

The model is κ = κ0[group] + Σ slope[j] × (the length of segment j that lies within the distance).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Array, Floats, Ints

CURVE_KNOTS = 8
"""Enough for any smooth rise with distance. The stiffness decides how many of them bend."""
STIFFNESSES = np.logspace(-3, 3, 25)
"""Relative to the normal matrix: from free segments to a straight line."""
HINGE_QUANTILES = (0.1, 0.9)
"""A hinge is sought between these, so that each side keeps a tenth of the points."""
HINGE_TRIALS = 101
ROUNDING_OF_DISTANCES = 1e-18
ROUNDING_OF_EIGENVALUES = 1e-13
"""An eigenvalue below these shares of the problem's size is rounding error, and not data."""
LEAST_DEGREES_OF_FREEDOM = 0.5
"""With fewer the fit is exact, and says nothing about the scatter."""
LEAST_SQUARES_S2 = 1e-30
"""Keeps the logarithm of an exact fit finite."""


@dataclass(frozen=True, eq=False)
class Points:
    """Values of κ in s at distances in km. Each has a weight (1/σ²) and its group's index."""

    distance: Floats
    kappa: Floats
    weight: Floats
    group: Ints

    def take(self, rows: Array) -> Points:
        return Points(self.distance[rows], self.kappa[rows], self.weight[rows], self.group[rows])

    def merging(self, key: Array) -> tuple[Ints, Ints]:
        """The first point of each set that shares a group and a key, and each point's set."""
        key_index = np.unique(key, return_inverse=True)[1]
        key_and_group = key_index * (self.group.max() + 1) + self.group
        _, first, index = np.unique(key_and_group, return_index=True, return_inverse=True)
        return first, index

    def merged(self, key: Array) -> Points:
        """Weighted means of the points that share a group and a key."""
        first, index = self.merging(key)
        total_weight = np.bincount(index, self.weight)
        return Points(
            distance=np.bincount(index, self.weight * self.distance) / total_weight,
            kappa=np.bincount(index, self.weight * self.kappa) / total_weight,
            weight=total_weight.astype(float),
            group=self.group[first],
        )


@dataclass(frozen=True, eq=False)
class SegmentFit:
    """Segments that meet at ``knots_km``. ``covariance`` is that of the slopes."""

    knots_km: Floats
    kappa0_s: Floats
    kappa0_error_s: Floats
    slopes_s_km: Floats
    covariance: Floats
    sum_of_squares: float
    degrees_of_freedom: float


def segment_lengths(distance_km: Floats, knots_km: Floats) -> Floats:
    """The length in km of each segment (columns) that lies within each distance (rows)."""
    edges_km = np.concatenate([[0], knots_km, [np.inf]])
    return np.diff(np.minimum(distance_km[:, None], edges_km))


def mean_slope_shares(points: Points, knots_km: Floats) -> Floats:
    """The share of each segment in the mean slope over the distances that have data."""
    range_km = np.array([points.distance.min(), points.distance.max()])
    return np.diff(segment_lengths(range_km, knots_km), axis=0)[0] / np.ptp(range_km)


def trial_hinges(points: Points) -> Floats:
    """The distances in km among which a hinge is sought."""
    nearest_km, farthest_km = np.quantile(points.distance, HINGE_QUANTILES)
    return np.linspace(nearest_km, farthest_km, HINGE_TRIALS)


def curve_knots(points: Points, count: int = CURVE_KNOTS) -> Floats:
    """Evenly spaced distances in km at which a curve may bend."""
    return np.linspace(points.distance.min(), points.distance.max(), count + 2)[1:-1]


def fit_segments(
    points: Points, knots_km: Floats, *, stiffness: float = 0.0, fitted_knots: int = 0
) -> SegmentFit | None:
    """The best slopes and levels, or None if the distances do not fix every slope.

    `stiffness` penalises changes of slope. Each of the `fitted_knots` costs a degree of freedom.
    """
    # Taking away each group's mean removes its level, so only the slopes are solved for.
    group = np.unique(points.group, return_inverse=True)[1]
    weight = points.weight
    group_weight = np.bincount(group, weight)
    columns = np.column_stack([segment_lengths(points.distance, knots_km), points.kappa])
    means = np.column_stack(
        [np.bincount(group, weight * column) / group_weight for column in columns.T]
    )
    centred = (columns - means[group]) * np.sqrt(weight)[:, None]
    design, kappa = centred[:, :-1], centred[:, -1]
    mean_lengths, mean_kappa = means[:, :-1], means[:, -1]

    normal = design.T @ design
    bends = np.diff(np.eye(len(normal)), axis=0)
    stiffened = normal + stiffness * np.trace(normal) * bends.T @ bends
    rounding = ROUNDING_OF_DISTANCES * weight.sum() * points.distance.max() ** 2
    rounding += ROUNDING_OF_EIGENVALUES * np.trace(stiffened)
    if np.linalg.eigvalsh(stiffened)[0] <= rounding:
        return None
    inverse = np.linalg.inv(stiffened)
    slopes = inverse @ design.T @ kappa

    sum_of_squares = float(np.sum((kappa - design @ slopes) ** 2))
    effective_slopes = float(np.trace(inverse @ normal))
    degrees_of_freedom = len(kappa) - len(group_weight) - effective_slopes - fitted_knots
    variance = np.nan
    if degrees_of_freedom > LEAST_DEGREES_OF_FREEDOM:
        variance = sum_of_squares / degrees_of_freedom
    covariance = variance * inverse
    # κ0 = mean κ − mean lengths · slopes, and those two terms are uncorrelated.
    variance_from_slopes = np.sum(mean_lengths @ covariance * mean_lengths, axis=1)
    return SegmentFit(
        knots_km=knots_km,
        kappa0_s=mean_kappa - mean_lengths @ slopes,
        kappa0_error_s=np.sqrt(variance / group_weight + variance_from_slopes),
        slopes_s_km=slopes,
        covariance=covariance,
        sum_of_squares=sum_of_squares,
        degrees_of_freedom=degrees_of_freedom,
    )


def fit_best_hinge(points: Points) -> SegmentFit | None:
    """Two segments, with the hinge at the distance that leaves the least misfit."""
    fits = [
        fit_segments(points, np.array([hinge_km]), fitted_knots=1)
        for hinge_km in trial_hinges(points)
    ]
    return min(filter(None, fits), key=lambda fit: fit.sum_of_squares, default=None)


def fit_smooth_curve(points: Points) -> SegmentFit | None:
    """Many segments, as stiff as the data allow."""
    knots_km = curve_knots(points)
    fits = [fit_segments(points, knots_km, stiffness=stiffness) for stiffness in STIFFNESSES]
    count = len(points.kappa)

    def criterion(fit: SegmentFit) -> float:
        # The Bayesian criterion with twice its penalty. Cross-validation would follow clusters
        # of similar records.
        parameters = count - fit.degrees_of_freedom
        misfit = count * np.log(fit.sum_of_squares + LEAST_SQUARES_S2)
        return misfit + 2 * parameters * np.log(count)

    return min(filter(None, fits), key=criterion, default=None)
