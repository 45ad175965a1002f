"""The least misfit as a function of one uniform 1/Q in a depth range, with the rest free."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri

from .._base import Bools
from ..inversion.fine_mesh import SAME_DEPTH_KM
from ..inversion.mesh import Mesh
from ..inversion.reduced import non_negative
from ..inversion.significance import SIGNIFICANCE_LEVEL
from .confidence_region import ConfidenceRegion, NoiseLevel
from .extremes import LARGEST_Q_INVERSE
from .refinement import CellFit, Refined, intervals_agree, least_chi2, refine

Range = tuple[float, float]

SIMULATIONS = 160
SIMULATED_QUANTILE = 0.975
"""Above 95%, to allow for the few simulations and for their coarse cells."""


def cells_within(mesh: Mesh, range_km: Range) -> Bools:
    """The cells of a range, in a mesh that is cut at its ends."""
    top_km, bottom_km = range_km
    return (mesh.top_km >= top_km - SAME_DEPTH_KM) & (mesh.top_km < bottom_km - SAME_DEPTH_KM)


def refined_profile(
    region: ConfidenceRegion, range_km: Range, *, further_cuts_km: Sequence[float]
) -> Refined[MisfitProfile]:
    """The profile of a range, on cells so fine that its interval has stopped moving."""
    limits: list[float] = []
    if not region.problem.operator.is_linear:
        # The error of linearising can be far above the simulated limit, so the region's is used.
        limits.append(region.limit(1 - SIGNIFICANCE_LEVEL))

    def profile(fit: CellFit) -> MisfitProfile:
        if not limits:
            # The limit is simulated once, on the coarsest cells.
            limits.append(_delta_chi2_limit(fit, range_km, region.noise))
        return MisfitProfile(fit, range_km, limits[0])

    def agree(before: MisfitProfile, after: MisfitProfile) -> bool:
        return intervals_agree(before.interval, after.interval)

    return refine(region, [*range_km, *further_cuts_km], profile, agree)


def _delta_chi2_limit(fit: CellFit, range_km: Range, noise: NoiseLevel) -> float:
    """The Δχ² that the true value of a range exceeds no more often than the level allows.

    Without q ≥ 0 it would be F(1, ν). With it, a value below the true one leaves loss that the
    other cells can spend on fitting the noise, so the true value looks worse than it should
    (Batlle et al. 2023). That gain is large where the other cells are truly free of loss. So
    noise is drawn for that case, always with the same seed.
    """
    is_forced = cells_within(fit.mesh, range_km)[fit.mesh.free]
    forced, others = fit.matrix @ is_forced, fit.matrix[:, ~is_forced]
    forced /= max(float(np.linalg.norm(forced)), 1e-300)
    # A value that is free in both directions takes up whatever lies along its own column.
    others_across = others - np.outer(forced, forced @ others)
    gains = [
        least_chi2(others, draw) - least_chi2(others_across, draw - forced * (forced @ draw))
        for draw in np.random.default_rng(0).standard_normal((SIMULATIONS, len(forced)))
    ]
    confidence = 1 - SIGNIFICANCE_LEVEL
    factor = np.quantile(gains, SIMULATED_QUANTILE) / chdtri(1, SIGNIFICANCE_LEVEL)
    return noise.limit(1, confidence) * max(float(factor), 1.0)


def needs_two_values(fit: CellFit, upper_km: Range, lower_km: Range, *, limit: float) -> bool:
    """Whether one Q for two ranges raises χ² by more than `limit` above a Q for each."""
    upper, lower = (cells_within(fit.mesh, each)[fit.mesh.free] for each in (upper_km, lower_km))
    others = fit.matrix[:, ~(upper | lower)]
    one = np.column_stack([fit.matrix @ (upper | lower), others])
    two = np.column_stack([fit.matrix @ upper, fit.matrix @ lower, others])
    return least_chi2(one, fit.data) - least_chi2(two, fit.data) > limit


class MisfitProfile:
    """A value is rejected if Δχ² = χ²(value) − χ²(best) exceeds ``limit``.

    ``interval`` holds the least and the greatest 1/Q that are not rejected.
    """

    def __init__(self, fit: CellFit, range_km: Range, limit: float) -> None:
        is_forced = cells_within(fit.mesh, range_km)[fit.mesh.free]
        self.forced, self.others = fit.matrix @ is_forced, fit.matrix[:, ~is_forced]
        self.data = fit.data
        together = np.column_stack([self.forced, self.others])
        self.best_q_inverse = float(non_negative(together, self.data)[0])
        self.least_chi2 = least_chi2(together, self.data)
        self.limit = limit

        low, high = 0.0, np.inf
        if self.delta_chi2(0.0) > self.limit:
            low = self._crossing_before(0.0)
        farthest = self.best_q_inverse + LARGEST_Q_INVERSE
        if self.delta_chi2(farthest) > self.limit:
            high = self._crossing_before(farthest)
        self.interval = np.array([low, high])

    def delta_chi2(self, q_inverse: float) -> float:
        chi2 = least_chi2(self.others, self.data - q_inverse * self.forced)
        return max(chi2 - self.least_chi2, 0.0)

    def _crossing_before(self, rejected: float) -> float:
        """The 1/Q at which Δχ² reaches its limit, between the best value and a rejected one."""

        def above_limit(q_inverse: float) -> float:
            return np.sqrt(self.delta_chi2(q_inverse)) - np.sqrt(self.limit)

        return brentq(above_limit, self.best_q_inverse, rejected, xtol=1e-12)
