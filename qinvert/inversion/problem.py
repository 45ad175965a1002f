"""One inverse problem: rows, cells, the operator between them, and how misfit is counted."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._base import Floats, Ints
from ..operators.protocol import Operator
from ..rays.results import Rays
from .groups import records, sites
from .mesh import Mesh
from .observations import row_scale
from .penalties import Penalty
from .reduced import Reduced, reduce, site_terms
from .settings import PenaltyName
from .survey import Survey

MOST_REWEIGHTINGS = 100
SETTLED_TERM_S = 1e-10
HUBER_THRESHOLD = 1.345
"""In standard deviations. It is 95% as efficient as least squares on Gaussian noise."""
LEAST_INLIER_SHARE = 0.5
"""Huber's correction divides by the share of rows within the threshold, so that is limited."""


@dataclass(frozen=True, eq=False)
class Problem:
    """What the inversion solves, and what every appraisal is handed.

    ``scale`` multiplies each row's residual. ``record`` is each row's record, and ``site`` its
    site if station terms are solved for. Beyond ``huber_s`` the misfit of a scaled residual is
    linear. A run that smooths keeps ``unsmoothed_share`` of each row's departure from the running
    mean. Use `dataclasses.replace` for a variant, and `on` for other cells.
    """

    survey: Survey
    mesh: Mesh
    operator: Operator
    scale: Floats
    record: Ints
    site: Ints | None
    penalty_kind: PenaltyName
    huber_s: float | None = None
    unsmoothed_share: float = 0.0

    @property
    def kappa(self) -> Floats:
        return self.survey.data.kappa_s

    @property
    def record_count(self) -> int:
        return int(self.record.max()) + 1

    @cached_property
    def penalty(self) -> Penalty:
        return Penalty(self.penalty_kind, self.mesh)

    @property
    def is_least_squares(self) -> bool:
        """Whether `linearised` is the problem itself, and the same at every model."""
        return self.operator.is_linear and self.huber_s is None

    def on(self, mesh: Mesh) -> Problem:
        """The same rows on other cells. This traces the rays again."""
        return replace(self, mesh=mesh, operator=self.survey.operator(mesh.top_km))

    def predict(self, q_inverse: Floats) -> tuple[Floats, Floats]:
        """The κ of each row, and the station term within it, both in s."""
        kappa = self.operator.predict(q_inverse)
        terms: Floats = np.zeros(len(kappa))
        if self.site is None:
            return kappa, terms
        # Huber's weights depend on the terms, so the two are found in turn.
        for _ in range(1 if self.huber_s is None else MOST_REWEIGHTINGS):
            scale = self.scale * np.sqrt(self.huber_weights(self.kappa - kappa - terms))
            before, terms = terms, site_terms(self.kappa - kappa, scale, self.site)[self.site]
            if np.abs(terms - before).max() < SETTLED_TERM_S:
                break
        return kappa + terms, terms

    def residual(self, q_inverse: Floats) -> Floats:
        """Observed less predicted κ, in s."""
        return self.kappa - self.predict(q_inverse)[0]

    def huber_weights(self, residual: Floats) -> Floats:
        """The share of each residual that the misfit counts, which is below 1 for outliers."""
        if self.huber_s is None:
            return np.ones(len(residual))
        return self.huber_s / np.maximum(np.abs(self.scale * residual), self.huber_s)

    def linear_rows(self, q_inverse: Floats) -> tuple[Floats, Floats]:
        """T and κ of the plain least-squares problem that stands for this one near a model.

        Outliers become Huber's pseudo-observations, which have the robust fit's variance.
        """
        times, offset = self.operator.linearise(q_inverse)
        kappa = self.kappa
        if self.huber_s is not None:
            predicted = self.predict(q_inverse)[0]
            weights = self.huber_weights(kappa - predicted)
            inlier_share = max(np.mean(weights == 1), LEAST_INLIER_SHARE)
            kappa = predicted + (kappa - predicted) * weights / inlier_share
        return times, kappa - offset

    def linearised(self, q_inverse: Floats) -> Reduced:
        """The least-squares problem near a model, on all cells and with the rows unsmoothed."""
        times, kappa = self.linear_rows(q_inverse)
        return reduce(times, kappa, self.scale, site=self.site, record=self.record)

    def linearised_free(self, q_inverse: Floats) -> Reduced:
        """The same on the free cells alone. The weight and the statistics are drawn from this."""
        return self.linearised(q_inverse).holding(self.mesh.held)

    def smoothed(self, values: Floats) -> Floats:
        """The running mean of a value (or a row of values) for each row, if the run smooths."""
        half_width_km = self.survey.settings.smooth_km
        if not half_width_km:
            return values
        mean = running_mean(values, self.survey.data.distance_km, half_width_km, self.scale**2)
        return mean + self.unsmoothed_share * (values - mean)

    def linearised_smooth(self, q_inverse: Floats) -> Reduced:
        """The least-squares problem of the free cells near a model, on the smoothed rows."""
        times, offset = self.operator.linearise(q_inverse)
        times, kappa = self.smoothed(times), self.smoothed(self.kappa - offset)
        return reduce(times, kappa, self.scale, self.site).holding(self.mesh.held)

    def objective(self, q_inverse: Floats, weight: float) -> float:
        """(w/2)² misfit + penalty, which the solution minimises."""
        residual = self.smoothed(self.residual(q_inverse))
        weights = self.huber_weights(residual)
        # With u = k / |r| beyond the threshold k, r² u (2 − u) is Huber's 2 k |r| − k².
        misfit = np.sum((self.scale * residual) ** 2 * weights * (2 - weights))
        return (weight / 2) ** 2 * misfit + self.penalty.size(q_inverse[self.mesh.free]) ** 2


def make_problem(survey: Survey, mesh: Mesh, rays: Rays | None = None) -> Problem:
    """The problem that a survey's settings ask for. `rays` are the survey's, if at hand."""
    data = survey.data
    return Problem(
        survey=survey,
        mesh=mesh,
        operator=survey.operator(mesh.top_km, rays),
        scale=row_scale(data),
        record=records(data),
        site=sites(data)[1] if survey.settings.station_terms else None,
        penalty_kind=survey.settings.penalty,
    )


def running_mean(values: Floats, position: Floats, half_width: float, weight: Floats) -> Floats:
    """For each row, the weighted mean of the values of all rows within ± `half_width` of it."""
    order = np.argsort(position, kind="stable")
    low = np.searchsorted(position[order], position - half_width, side="left")
    high = np.searchsorted(position[order], position + half_width, side="right")
    sorted_weight = weight[order].reshape(-1, *[1] * (values.ndim - 1))

    def window_sums(terms: Floats) -> Floats:
        cumulative = np.insert(np.cumsum(terms, axis=0), 0, 0, axis=0)
        return cumulative[high] - cumulative[low]

    total_weight = np.maximum(window_sums(sorted_weight), 1e-300)
    return window_sums(sorted_weight * values[order]) / total_weight
