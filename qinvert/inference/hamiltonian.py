"""Propose a profile for each chain, by Hamiltonian Monte Carlo (Neal 2011) on the surrogate."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .._base import Floats
from .evidence import Evidence
from .model import HierarchicalModel
from .q_prior import ANCHOR_Q, LOG_MEDIAN_ANCHOR, ROUGHNESS, QPrior
from .surrogate import Surrogate, fit_surrogate

MOST_LEAPFROG_STEPS = 100
FARTHEST = 8.0
"""In the prior's standard deviations. A trajectory that gets this far has diverged."""
LEAST_WEIGHT = 1e-3
"""Cells that the data do not see still count a little in the level, so that it is never 0."""
USUAL_SITE_S = 0.02
DIFFERENCE = 0.1
"""The relative change of 1/Q with which the data's sensitivity to a cell is found."""


@dataclass(frozen=True, eq=False)
class Proposer:
    """All that is tuned to the posterior. It changes the sampler's speed, and not what is sampled.

    The parameters are standard normal in the prior: those of the changes, then the roughness, and
    last the anchor. The data fix one mean of 1/Q, with ``weights``, far better than anything else.
    So a position has its logarithm, the level, in place of the anchor, in units of ``level_sd``.
    The profile's shape can then change without disturbing it. Arrays are chains by parameters.
    """

    prior: QPrior
    surrogate: Surrogate
    weights: Floats
    level_sd: float

    def propose(
        self,
        evidence: Evidence,
        parameters: Floats,
        random: Generator,
        *,
        step_size: float,
        length: float,
    ) -> tuple[Floats, Floats]:
        """Each chain's next parameters, and the probability with which they were accepted.

        `evidence` is that which the surrogate gives for itself.
        """
        # A step that varies gets through narrow places, and cannot fall into a periodic orbit.
        step = step_size * random.uniform(0.3, 1.4, size=(len(parameters), 1))
        steps = min(math.ceil(length / step_size), MOST_LEAPFROG_STEPS)
        start = self.position_of(parameters)
        position, momentum = start.copy(), random.standard_normal(start.shape)
        start_total = self.energy(start, evidence) + 0.5 * np.vecdot(momentum, momentum)
        is_near = np.ones(len(start), dtype=bool)
        bound = FARTHEST * np.append(np.ones(start.shape[1] - 1), 1 / self.level_sd)
        centre = np.append(np.zeros(start.shape[1] - 1), LOG_MEDIAN_ANCHOR / self.level_sd)

        gradient = self.gradient(position, evidence)
        momentum -= 0.5 * step * gradient
        for _ in range(steps):
            position += step * momentum
            is_near &= (np.abs(position - centre) < bound).all(axis=1)
            if not is_near.all():  # those wait at their start, where nothing can overflow
                position[~is_near] = start[~is_near]
            gradient = self.gradient(position, evidence)
            momentum -= step * gradient
        momentum += 0.5 * step * gradient

        gain = start_total - self.energy(position, evidence) - 0.5 * np.vecdot(momentum, momentum)
        acceptance = np.where(is_near & np.isfinite(gain), np.exp(np.minimum(gain, 0)), 0)
        is_accepted = random.random(len(start)) < acceptance
        return np.where(is_accepted[:, None], self.parameters_of(position), parameters), acceptance

    def position_of(self, parameters: Floats) -> Floats:
        """The parameters, with the level in place of the anchor."""
        level = np.log(self.prior.q_inverse(parameters) @ self.weights)
        return np.column_stack([parameters[:, :-1], level / self.level_sd])

    def parameters_of(self, position: Floats) -> Floats:
        """The reverse of `position_of`."""
        parameters = position.copy()
        parameters[:, -1] = 0
        shortfall = position[:, -1] - self.position_of(parameters)[:, -1]
        parameters[:, -1] = shortfall * self.level_sd / ANCHOR_Q.log_sd
        return parameters

    def energy(self, position: Floats, evidence: Evidence) -> Floats:
        """−ln of the posterior density, if the surrogate were exact."""
        parameters = self.parameters_of(position)
        log_likelihood = self.surrogate.log_likelihood(evidence, self.prior.q_inverse(parameters))
        return 0.5 * np.vecdot(parameters, parameters) - log_likelihood

    def gradient(self, position: Floats, evidence: Evidence) -> Floats:
        """That of the `energy`."""
        prior, normal = self.prior, position[:, :-2]
        roughness = ROUGHNESS.median * np.exp(ROUGHNESS.log_sd * position[:, -2:-1])
        step, step_slope = prior.steps(normal)
        smooth = roughness * normal
        shape = prior.shape(smooth + step)
        mean_shape = (shape @ self.weights)[:, None]
        anchor = np.exp(position[:, -1:] * self.level_sd) / mean_shape
        q_inverse = shape * anchor

        by_log_q = -q_inverse * self.surrogate.gradient(evidence, q_inverse)
        by_level = by_log_q.sum(axis=1, keepdims=True)
        by_level += (np.log(anchor) - LOG_MEDIAN_ANCHOR) / ANCHOR_Q.log_sd**2
        by_change = (by_log_q - by_level / mean_shape * self.weights * shape) @ prior.shapes
        gradient = position.copy()  # that of the prior on the changes and the roughness
        gradient[:, :-2] += by_change * (roughness + step_slope)
        gradient[:, -2] += ROUGHNESS.log_sd * np.vecdot(by_change, smooth)
        gradient[:, -1:] = by_level * self.level_sd
        return gradient


def make_proposer(
    model: HierarchicalModel, evidence: Evidence, profiles: Floats, exact: Floats
) -> Proposer:
    """A proposer that suits some profiles of 1/Q, given their `exact` shapes."""
    typical = np.median(profiles, axis=0)
    surrogate = fit_surrogate(model.fields, evidence, profiles, exact)
    shapes = surrogate.shapes(
        np.vstack([typical, typical * (1 + DIFFERENCE * np.eye(len(typical)))])
    )
    by_log_q = (shapes[1:, 1] - shapes[0, 1]) / DIFFERENCE
    errors = np.vstack([shapes[0, 2:], USUAL_SITE_S * shapes[0, 0]])
    information = surrogate.evidence(evidence).despite(errors).information
    sensitivity = np.maximum(by_log_q @ information @ by_log_q.sum(axis=0), 0)
    weights = (sensitivity + LEAST_WEIGHT / len(typical)) / typical
    # The tangent misjudges a posterior that has several modes, so the profiles may widen it.
    level_sd = 1 / math.sqrt(sensitivity.sum() + ANCHOR_Q.log_sd**-2)
    of_profiles = float(np.subtract(*np.quantile(np.log(profiles @ weights), [0.75, 0.25]))) / 2
    return Proposer(
        prior=model.q_prior,
        surrogate=surrogate,
        weights=weights / weights.sum(),
        level_sd=min(max(level_sd, of_profiles), 2 * level_sd),
    )
