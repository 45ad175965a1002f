"""The posterior of Q(z) with everything linear integrated out, and its gradient."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from .._base import Floats
from .model import HierarchicalModel
from .q_prior import ANCHOR_Q, ROUGHNESS, log_anchor_of, roughness_of
from .site_prior import SiteIntegral

LOG_MEDIAN_ANCHOR = log_anchor_of(0.0)
LEAST_WEIGHT = 1e-3
"""Cells that the data do not see still count a little in the level, so that it is never 0."""


class ProfileTarget:
    """The density that Hamiltonian Monte Carlo explores.

    A profile x is 1/Q in each cell, and then κ_site. Its log-likelihood is
    `score` x − ½ xᵀ `information` x. κ_site is integrated out.

    The parameters are standard normal in the prior: those of the changes, then the roughness, and
    last the anchor. The data fix one weighted mean of 1/Q far better than anything else. So a
    position has its logarithm, the level, in place of the anchor, and the profile's shape can
    change without disturbing it.
    """

    def __init__(self, model: HierarchicalModel, information: Floats, score: Floats) -> None:
        self._prior = model.q_prior
        self._shapes_transposed = self._prior.shapes.T.copy()
        self._information, self._score = information[:, :-1].copy(), score
        self._site = SiteIntegral(float(information[-1, -1]))

        typical, coupling = model.typical_q_inverse, information[-1, :-1]
        taken_by_site = coupling * (coupling @ typical) / max(information[-1, -1], 1e-300)
        sensitivity = information[:-1, :-1] @ typical - taken_by_site
        weights = np.maximum(sensitivity, 0) + LEAST_WEIGHT / (len(typical) * typical)
        self._weights = weights / weights.sum()
        self._level_sd = 1 / math.sqrt(max(float(typical @ sensitivity), 0) + ANCHOR_Q.log_sd**-2)

    def draw_profile(self, parameters: Floats, random: Generator) -> Floats:
        """The profile that the parameters stand for, with a drawn κ_site."""
        q_inverse = self._prior.q_inverse(parameters)
        site_score = float(self._score[-1] - self._information[-1] @ q_inverse)
        return np.append(q_inverse, self._site.draw(site_score, random))

    def position_of(self, parameters: Floats) -> Floats:
        """The parameters, with the level in place of the anchor."""
        position = parameters.copy()
        position[-1] = math.log(self._weights @ self._prior.q_inverse(parameters)) / self._level_sd
        return position

    def parameters_of(self, position: Floats) -> Floats:
        """The reverse of `position_of`."""
        parameters = position.copy()
        parameters[-1] = 0.0
        shortfall = position[-1] - self.position_of(parameters)[-1]
        parameters[-1] = shortfall * self._level_sd / ANCHOR_Q.log_sd
        return parameters

    def energy(self, position: Floats) -> tuple[float, Floats]:
        """−ln of the posterior density, and its gradient."""
        changes, roughness_normal = position[:-2], float(position[-2])
        roughness = roughness_of(roughness_normal)
        step, step_slope = self._prior.steps(changes)
        shape = np.exp(self._prior.shapes @ (roughness * changes + step) + self._prior.expected)
        mean_shape = float(self._weights @ shape)
        log_anchor = float(position[-1]) * self._level_sd - math.log(mean_shape)
        anchor_normal = (log_anchor - LOG_MEDIAN_ANCHOR) / ANCHOR_Q.log_sd
        q_inverse = shape * math.exp(log_anchor)

        unexplained = self._score - self._information @ q_inverse
        log_site_integral, mean_site = self._site.log_and_mean(float(unexplained[-1]))
        misfit = -0.5 * float(q_inverse @ (self._score[:-1] + unexplained[:-1])) - log_site_integral
        prior = 0.5 * (float(changes @ changes) + roughness_normal**2 + anchor_normal**2)

        by_log_q = q_inverse * (mean_site * self._information[-1] - unexplained[:-1])
        by_level = float(by_log_q.sum()) + anchor_normal / ANCHOR_Q.log_sd
        by_change = self._shapes_transposed @ (
            by_log_q - by_level / mean_shape * (self._weights * shape)
        )
        gradient = position.copy()  # that of the prior on the changes and the roughness
        gradient[:-2] += by_change * (roughness + step_slope)
        gradient[-2] += ROUGHNESS.log_sd * roughness * float(by_change @ changes)
        gradient[-1] = by_level * self._level_sd
        return misfit + prior, gradient
