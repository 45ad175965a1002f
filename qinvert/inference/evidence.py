"""What the rows say of coordinates on the basis, and of a profile once its errors are allowed for.

An array of several profiles, one from each chain, has them along its first axis. NumPy then serves
all the chains in about the time of one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import solve_triangular

from .._base import Floats
from .site_prior import SiteIntegral


@dataclass(frozen=True, eq=False)
class Evidence:
    """The log-likelihood of coordinates x is ``score`` x − ½ xᵀ ``information`` x."""

    information: Floats
    score: Floats

    @staticmethod
    def stack(of_chains: Sequence[Evidence]) -> Evidence:
        return Evidence(
            information=np.array([each.information for each in of_chains]),
            score=np.array([each.score for each in of_chains]),
        )

    def despite(self, errors: Floats) -> Evidence:
        """What is left once these rows are added to x, with standard normal coefficients."""
        return IntegratedErrors(self, errors).evidence


class IntegratedErrors:
    """Rows that are added to x with standard normal coefficients, and the ``evidence`` left."""

    def __init__(self, evidence: Evidence, errors: Floats) -> None:
        root = np.linalg.cholesky(errors @ evidence.information @ errors.T + np.eye(len(errors)))
        # These combinations of the errors have independent coefficients, given the data.
        self._errors = solve_triangular(root, errors, lower=True, check_finite=False)
        self._coupling = self._errors @ evidence.information
        self._score = self._errors @ evidence.score
        self.evidence = Evidence(
            information=evidence.information - self._coupling.T @ self._coupling,
            score=evidence.score - self._score @ self._coupling,
        )

    def draw(self, known: Floats, random: Generator) -> Floats:
        """The errors' sum, given the `known` rest of x."""
        mean = self._score - self._coupling @ known
        return (mean + random.standard_normal(len(mean))) @ self._errors


class ProfileLikelihood:
    """How well each chain's profile fits, with κ_site and the profile's errors integrated out.

    `shapes` is chains by shapes by coordinates: a constant of 1, the crust's κ, and its errors.
    """

    def __init__(self, evidence: Evidence, shapes: Floats) -> None:
        self._shapes = shapes
        self._informed = informed = shapes @ evidence.information
        self._unexplained = evidence.score - informed[:, 1]
        self._normal = normal = informed @ shapes.mT
        self._score = score = np.matvec(shapes, self._unexplained)
        self._precision = normal[:, 2:, 2:] + np.eye(shapes.shape[1] - 2)
        self._covariance = np.linalg.inv(self._precision)
        coupling = normal[:, 0, 2:]
        self._errors = np.matvec(self._covariance, score[:, 2:])
        self._errors_per_site = np.matvec(self._covariance, coupling)
        self._site = SiteIntegral(
            information=np.maximum(normal[:, 0, 0] - np.vecdot(coupling, self._errors_per_site), 0),
            score=score[:, 0] - np.vecdot(coupling, self._errors),
        )

    def log_likelihood(self) -> Floats:
        """That of each profile, up to a constant of its chain's evidence."""
        of_errors = np.vecdot(self._score[:, 2:], self._errors)
        of_errors -= np.linalg.slogdet(self._precision).logabsdet
        of_crust = self._score[:, 1] + 0.5 * self._normal[:, 1, 1]
        return of_crust + 0.5 * of_errors + self._site.log_integral

    def gradient(self) -> Floats:
        """That of the log-likelihood by the shapes after the first."""
        of_site, of_errors = self._informed[:, 0], self._informed[:, 2:]
        per_site = of_site - np.vecmat(self._errors_per_site, of_errors)
        site_s = self._site.mean[:, None]
        unexplained = self._unexplained - np.vecmat(self._errors, of_errors) - site_s * per_site
        errors = self._errors - site_s * self._errors_per_site
        by_errors = errors[:, :, None] * unexplained[:, None] - self._covariance @ of_errors
        per_site *= self._site.variance[:, None]
        by_errors += self._errors_per_site[:, :, None] * per_site[:, None]
        return np.concatenate([unexplained[:, None], by_errors], axis=1)

    def draw_site_s(self, chain: int, random: Generator) -> float:
        """κ_site for one chain's profile."""
        return self._site.draw(chain, random)

    def draw_sum(self, chain: int, site_s: float, random: Generator) -> Floats:
        """The sum of κ_site, the crust's κ and a draw of its errors, for one chain's profile."""
        root = np.linalg.cholesky(self._precision[chain])
        deviation = self._covariance[chain] @ (root @ random.standard_normal(len(root)))
        errors = self._errors[chain] - site_s * self._errors_per_site[chain] + deviation
        return np.concatenate([[site_s, 1], errors]) @ self._shapes[chain]
