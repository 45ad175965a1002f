"""One Markov chain through the joint posterior of the hierarchical model.

Each sweep draws, in turn:

1. Q(z), κ_site and the size of the forward model's error, with every linear term integrated out.
   This problem is as small as the number of cells, so it is repeated several times.
2. All the linear terms together.
3. The standard deviations of each grouping's terms, with all its terms integrated out.
4. The noise of the rows.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.random import Generator

from .._base import Floats
from .crossed import Grouping, Marginal
from .group_sds import draw_sds_and_terms
from .hamiltonian import hamiltonian_draw
from .model import HierarchicalModel
from .noise import NoiseState, initial_noise, update_noise
from .scales import draw_positive, draw_terms, slice_draw, terms_log_likelihood
from .target import ProfileTarget

FIRST_STEP_SIZE = 0.08
TARGET_ACCEPTANCE = 0.72
ADAPTATION_RATE = 0.5
"""On ln(step size). It falls as the root of the number of adaptations, so that the step settles."""
FEW_ROWS_IN_A_GROUP = 3
"""With fewer on average, a group's offset is hard to tell from its rows' own noise."""


@dataclass(eq=False)
class State:
    """Where a chain is. ``sds`` holds, for each grouping, those of its kinds of term."""

    profile_parameters: Floats
    error_size: float
    sds: dict[str, Floats]
    noise: NoiseState
    step_size: float = FIRST_STEP_SIZE


@dataclass(eq=False)
class Draws:
    """What a chain has drawn. Each list has one entry for each sweep.

    ``q_inverse`` and ``site_s`` have several draws in a sweep. The other values belong with the
    last of those. ``offsets_s`` holds each grouping's first kind of term.
    """

    q_inverse: list[Floats] = field(default_factory=list)
    site_s: list[Floats] = field(default_factory=list)
    error_size: list[float] = field(default_factory=list)
    sds: list[dict[str, Floats]] = field(default_factory=list)
    offsets_s: list[dict[str, Floats]] = field(default_factory=list)
    noise_rms_s: list[float] = field(default_factory=list)
    degrees_of_freedom: list[float] = field(default_factory=list)
    residual_sum_s: Floats | float = 0.0


def initial_state(model: HierarchicalModel) -> State:
    """Every parameter at the median of its prior."""
    return State(
        profile_parameters=np.zeros(model.q_prior.change_count + 2),
        error_size=model.error_prior.median,
        sds={
            name: np.array([prior.median for prior in grouping.priors])
            for name, grouping in model.groupings.items()
        },
        noise=initial_noise(model.noise),
    )


class Chain:
    """Moves a state through the posterior, and keeps the draws once it has warmed up."""

    def __init__(
        self,
        model: HierarchicalModel,
        state: State,
        random: Generator,
        draws: Draws,
        *,
        profiles_per_sweep: int,
    ) -> None:
        self.model, self.state, self.random = model, state, random
        self.profiles_per_sweep = profiles_per_sweep
        self.draws = draws
        self._adaptations = 0

    def sweep(self, *, warming_up: bool) -> Floats:
        """Draw every parameter, and give the new profiles of 1/Q.

        While the chain warms up, its step is tuned and nothing is kept.
        """
        model, state = self.model, self.state
        marginal = Marginal(
            model.columns,
            state.noise.weights(model.noise),
            list(model.groupings.values()),
            [state.sds[name] for name in model.groupings],
        )
        small = _SmallProblem(marginal.normal, model.error_shapes.shape[1])
        profiles = [self._draw_profile(small, warming_up) for _ in range(self.profiles_per_sweep)]

        errors = small.draw_errors(profiles[-1], state.error_size, self.random)
        coefficients = np.concatenate([-errors, -profiles[-1], [1.0]])
        terms = dict(
            zip(model.groupings, marginal.draw_terms(coefficients, self.random), strict=True)
        )
        residual = model.columns @ coefficients
        for name, grouping in model.groupings.items():
            residual -= grouping.effect(terms[name])
        for name, grouping in model.groupings.items():
            self._draw_sds(grouping, state.sds[name], terms[name], residual)
        update_noise(state.noise, model.noise, residual, self.random)
        if not warming_up:
            self._keep(np.array(profiles), terms, residual)
        return np.array(profiles)[:, :-1]

    def _draw_profile(self, small: _SmallProblem, warming_up: bool) -> Floats:
        """Draw a profile, which is given, and then the size of the model's error."""
        model, state = self.model, self.state
        information, score = small.likelihood(state.error_size)
        target = ProfileTarget(model, information, score)
        state.profile_parameters, acceptance = hamiltonian_draw(
            target,
            state.profile_parameters,
            state.step_size,
            self.random,
        )
        if warming_up:
            self._adaptations += 1
            rate = ADAPTATION_RATE / math.sqrt(self._adaptations)
            state.step_size *= math.exp(rate * (acceptance - TARGET_ACCEPTANCE))
        profile = target.draw_profile(state.profile_parameters, self.random)
        of_size = partial(
            terms_log_likelihood,
            information=small.error_information,
            score=small.error_score(profile),
        )
        state.error_size = draw_positive(of_size, model.error_prior, state.error_size, self.random)
        return profile

    def _draw_sds(self, grouping: Grouping, sds: Floats, terms: Floats, residual: Floats) -> None:
        """Draw a grouping's standard deviations, and then its terms. The arrays change in place."""
        residual += terms[grouping.index, 0]
        if len(residual) < FEW_ROWS_IN_A_GROUP * grouping.count:
            self._trade_with_noise(grouping, sds, residual)
        terms[:, 0] = 0
        residual += grouping.effect(terms)
        weights = self.state.noise.weights(self.model.noise)
        terms[:] = draw_sds_and_terms(grouping, sds, residual, weights, self.random)
        residual -= grouping.effect(terms)

    def _trade_with_noise(self, grouping: Grouping, sds: Floats, residual: Floats) -> None:
        """Move variance between the offsets and the rows' noise, and keep the sum.

        Where only the sum is known, drawing each in turn would creep along that ridge.
        """
        noise, state = self.model.noise, self.state.noise
        total_s = math.hypot(sds[0], state.sizes[0])

        def split(log_ratio: float) -> None:
            state.sizes[0] = total_s / math.hypot(1, math.exp(log_ratio))
            sds[0] = state.sizes[0] * math.exp(log_ratio)

        def log_density(log_ratio: float) -> float:
            split(log_ratio)
            weights = state.weights(noise)
            information = grouping.sums(weights)
            score = grouping.sums(weights * residual)
            return (
                0.5 * float(np.log(weights).sum() - weights @ residual**2)
                + terms_log_likelihood(sds[0], information, score)
                + grouping.priors[0].log_density(sds[0])
                + noise.priors[0].log_density(state.sizes[0])
            )

        split(slice_draw(log_density, math.log(sds[0] / state.sizes[0]), 2.0, self.random))

    def _keep(self, profiles: Floats, terms: dict[str, Floats], residual: Floats) -> None:
        draws, state = self.draws, self.state
        draws.q_inverse.append(profiles[:, :-1])
        draws.site_s.append(profiles[:, -1])
        draws.error_size.append(state.error_size)
        draws.sds.append({name: sds.copy() for name, sds in state.sds.items()})
        # Single precision halves the memory of a table with very many events.
        draws.offsets_s.append({name: own[:, 0].astype(np.float32) for name, own in terms.items()})
        draws.noise_rms_s.append(math.sqrt(residual @ residual / len(residual)))
        draws.degrees_of_freedom.append(state.noise.degrees_of_freedom)
        draws.residual_sum_s = draws.residual_sum_s + residual


class _SmallProblem:
    """The normal matrix of (model errors, profile, κ), with the errors made independent.

    A profile here is 1/Q in each cell, followed by κ_site.
    """

    def __init__(self, normal: Floats, error_count: int) -> None:
        values, self._vectors = np.linalg.eigh(normal[:error_count, :error_count])
        self.error_information = np.maximum(values, 0)
        self._coupling = self._vectors.T @ normal[:error_count, error_count:]
        self._rest = normal[error_count:, error_count:]

    def likelihood(self, error_size: float) -> tuple[Floats, Floats]:
        """The information and the score of the profile, with the errors integrated out."""
        variance = 1 / (self.error_information + error_size**-2)
        normal = self._rest - self._coupling.T @ (variance[:, None] * self._coupling)
        return normal[:-1, :-1], normal[:-1, -1]

    def error_score(self, profile: Floats) -> Floats:
        return self._coupling[:, -1] - self._coupling[:, :-1] @ profile

    def draw_errors(self, profile: Floats, error_size: float, random: Generator) -> Floats:
        score = self.error_score(profile)
        return self._vectors @ draw_terms(error_size, self.error_information, score, random)
