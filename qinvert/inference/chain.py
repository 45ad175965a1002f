"""Markov chains through the joint posterior of the hierarchical model. They move side by side.

Each sweep draws, in turn:

1. The size of the fine errors.
2. Q(z), with every linear term integrated out. The surrogate proposes it, and the exact model
   accepts or refuses it (Liu 2001, Monte Carlo Strategies in Scientific Computing). κ_site and the
   linear terms follow. This costs the same for any number of rows, so it is done several times.
3. The standard deviations of each grouping's terms, with all its terms integrated out.
4. The noise of the rows.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._base import Floats
from .evidence import Evidence, IntegratedErrors, ProfileLikelihood
from .group_sds import draw_sds_and_terms, trade_with_noise
from .hamiltonian import Proposer, make_proposer
from .linear_terms import LinearTerms
from .model import HierarchicalModel
from .noise import NoiseState, initial_noise, update_noise
from .scales import draw_positive, terms_log_likelihood

FIRST_STEP_SIZE, LARGEST_STEP_SIZE = 0.06, 0.11
"""A larger step may suit the smooth profiles of the warm-up, but not one with a step in Q."""
TRAJECTORY_LENGTH = 2.1
"""A third of the period of a standard normal number. Shorter ones can stay in one place."""
TARGET_ACCEPTANCE = 0.85
ADAPTATION_RATE = 1.0
"""On ln(step size). It falls as the root of the number of adaptations, so that the step settles."""
FEW_ROWS_IN_A_GROUP = 3
"""With fewer on average, a group's offset is hard to tell from its rows' own noise."""
REMEMBERED_PROFILES = 320
"""A surrogate is fitted to these. A new one takes the place of one of them at random."""


@dataclass(frozen=True, eq=False)
class Draw:
    """One joint draw. ``sds`` and ``terms`` have, for each grouping, all its kinds of term.

    Three sums are coordinates on the model's basis: ``crust`` is the crust's κ, ``known`` adds
    κ_site and the errors that follow the profile, and ``field`` adds the other errors.
    """

    q_inverse: Floats
    site_s: float
    crust: Floats
    known: Floats
    field: Floats
    fine_size: float
    sds: dict[str, Floats]
    terms: dict[str, Floats]
    noise_sizes: Floats
    degrees_of_freedom: float


@dataclass(eq=False)
class State:
    """Where one chain is, apart from its profile. It has no ``site_s`` before its first draw."""

    model: HierarchicalModel
    fine_size: float
    sds: dict[str, Floats]
    terms: dict[str, Floats]
    noise: NoiseState
    residual_s: Floats
    site_s: float | None = None

    def linear_terms(self) -> LinearTerms:
        """The stations' and events' terms, integrated out with this chain's variances."""
        model = self.model
        weights = self.noise.weights(model.noise)
        return LinearTerms(model.integration, model.kappa, weights, sds=self.sds, terms=self.terms)


def initial_state(model: HierarchicalModel) -> State:
    """Every parameter at the median of its prior."""
    groupings = model.groupings.items()
    return State(
        model=model,
        fine_size=model.fine_prior.median,
        sds={name: np.array([prior.median for prior in own.priors]) for name, own in groupings},
        terms={name: np.zeros((own.count, own.width)) for name, own in groupings},
        noise=initial_noise(model.noise),
        residual_s=model.kappa,
    )


class _Integrated(NamedTuple):
    """One chain's linear terms, for as long as its variances stay the same."""

    terms: LinearTerms
    errors: IntegratedErrors


class Chains:
    """Some chains. ``parameters`` has a row for each, with the prior's parameters of its profile.

    Their models may have different rows of one network.
    """

    def __init__(self, states: list[State], parameters: Floats, random: Generator) -> None:
        self.states, self.parameters, self.random = states, parameters, random
        self.model = model = states[0].model
        self.step_size, self.trajectory_length = FIRST_STEP_SIZE, TRAJECTORY_LENGTH
        self._shapes = model.fields.shapes(model.q_prior.q_inverse(parameters))
        self._adaptations = 0
        self._seen: list[tuple[Floats, Floats]] = []

    def proposer_for(self, profiles: Floats, exact: Floats) -> Proposer:
        """A proposer that suits some profiles, given their `exact` shapes."""
        state, fields = self.states[0], self.model.fields
        evidence = state.linear_terms().evidence.despite(fields.errors(state.fine_size))
        self._adaptations = 0
        return make_proposer(self.model, evidence, profiles, exact)

    def better_proposer(self) -> Proposer:
        """A proposer that suits where the chains have been, and where they were refused."""
        profiles, exact = map(np.array, zip(*self._seen, strict=True))
        return self.proposer_for(profiles, exact)

    def forget(self) -> None:
        """Fit no later proposer to the way here."""
        self._seen.clear()

    def sweep(
        self, proposer: Proposer, profiles: int, *, adapts: bool = False, is_exact: bool = True
    ) -> list[list[Draw]]:
        """Draw all the parameters, and some profiles. Gives each profile's draws, chain by chain.

        They are from the posterior only if it `is_exact`, and not if the step still `adapts`.
        """
        prior, surrogate, random = self.model.q_prior, proposer.surrogate, self.random
        integrated = list(map(self._integrate, self.states, self._shapes))
        evidence = Evidence.stack([each.errors.evidence for each in integrated])
        rough = Evidence.stack([surrogate.evidence(each.errors.evidence) for each in integrated])
        q_inverse = prior.q_inverse(self.parameters)
        excess = ProfileLikelihood(evidence, self._shapes).log_likelihood()
        excess -= surrogate.log_likelihood(rough, q_inverse)
        draws: list[list[Draw]] = []
        for _ in range(profiles):
            proposal, acceptance = proposer.propose(
                rough,
                self.parameters,
                random,
                step_size=self.step_size,
                length=self.trajectory_length,
            )
            if adapts:
                self._adapt(float(acceptance.mean()))
            proposed = prior.q_inverse(proposal)
            shapes = self.model.fields.shapes(proposed)
            fit = ProfileLikelihood(evidence, shapes)
            new_excess = fit.log_likelihood() - surrogate.log_likelihood(rough, proposed)
            moves = new_excess - excess > -random.standard_exponential(len(excess))
            moves |= not is_exact
            self._remember(proposed, shapes)
            self.parameters = np.where(moves[:, None], proposal, self.parameters)
            self._shapes[moves], excess[moves] = shapes[moves], new_excess[moves]
            if not moves.all():
                fit = ProfileLikelihood(evidence, self._shapes)
            site_s = [fit.draw_site_s(chain, random) for chain in range(len(moves))]
            draws.append(self._complete(integrated, fit, prior.q_inverse(self.parameters), site_s))
        self._remember(prior.q_inverse(self.parameters), self._shapes.copy())
        self._draw_variances(draws[-1])
        return draws

    def sweep_with(self, q_inverse: Floats, site_s: Floats) -> list[Draw]:
        """Draw all else, given for each chain a profile and a κ_site that were drawn before."""
        integrated = list(map(self._integrate, self.states, self._shapes))
        self._shapes = self.model.fields.shapes(q_inverse)
        evidence = Evidence.stack([each.errors.evidence for each in integrated])
        fit = ProfileLikelihood(evidence, self._shapes)
        draws = self._complete(integrated, fit, q_inverse, site_s.tolist())
        self._draw_variances(draws)
        return draws

    def _remember(self, profiles: Floats, shapes: Floats) -> None:
        for seen in zip(profiles, shapes, strict=True):
            if len(self._seen) < REMEMBERED_PROFILES:
                self._seen.append(seen)
            else:
                self._seen[self.random.integers(REMEMBERED_PROFILES)] = seen

    def _adapt(self, acceptance: float) -> None:
        self._adaptations += 1
        rate = ADAPTATION_RATE / math.sqrt(self._adaptations)
        step_size = self.step_size * math.exp(rate * (acceptance - TARGET_ACCEPTANCE))
        self.step_size = min(step_size, LARGEST_STEP_SIZE)

    def _integrate(self, state: State, shapes: Floats) -> _Integrated:
        """Integrate the linear terms out, and on the way draw the size of the fine errors."""
        fields, terms = self.model.fields, state.linear_terms()
        if state.site_s is not None:
            evidence = terms.evidence.despite(np.vstack([fields.broad_errors, shapes[2:]]))
            fine, known = fields.fine_errors, state.site_s * shapes[0] + shapes[1]
            information, combinations = np.linalg.eigh(fine @ evidence.information @ fine.T)
            of_size = partial(
                terms_log_likelihood,
                information=np.maximum(information, 0),
                score=fine @ (evidence.score - evidence.information @ known) @ combinations,
            )
            state.fine_size = draw_positive(
                of_size, self.model.fine_prior, state.fine_size, self.random
            )
        return _Integrated(terms, IntegratedErrors(terms.evidence, fields.errors(state.fine_size)))

    def _complete(
        self,
        integrated: list[_Integrated],
        fit: ProfileLikelihood,
        q_inverse: Floats,
        site_s: list[float],
    ) -> list[Draw]:
        """Draw the linear terms that go with each chain's profile."""
        draws = []
        for chain, (state, (terms, errors)) in enumerate(zip(self.states, integrated, strict=True)):
            known = fit.draw_sum(chain, site_s[chain], self.random)
            field = known + errors.draw(known, self.random)
            draw = Draw(
                q_inverse=q_inverse[chain],
                site_s=site_s[chain],
                crust=self._shapes[chain, 1].copy(),
                known=known,
                field=field,
                fine_size=state.fine_size,
                sds={name: sds.copy() for name, sds in state.sds.items()},
                terms=terms.draw(field, self.random),
                noise_sizes=state.noise.sizes.copy(),
                degrees_of_freedom=state.noise.degrees_of_freedom,
            )
            draws.append(draw)
        return draws

    def _draw_variances(self, last_draws: list[Draw]) -> None:
        for state, last in zip(self.states, last_draws, strict=True):
            model, random = state.model, self.random
            state.terms, state.site_s = dict(last.terms), last.site_s
            residual = model.kappa - model.fields.basis @ last.field
            for name, grouping in model.groupings.items():
                residual -= grouping.effect(state.terms[name])
            for name, grouping in model.groupings.items():
                sds, terms = state.sds[name], state.terms[name]
                if len(residual) < FEW_ROWS_IN_A_GROUP * grouping.count:
                    with_offsets = residual + terms[grouping.index, 0]
                    trade_with_noise(grouping, sds, model.noise, state.noise, with_offsets, random)
                residual += grouping.effect(terms)
                weights = state.noise.weights(model.noise)
                state.terms[name] = draw_sds_and_terms(grouping, sds, residual, weights, random)
                residual -= grouping.effect(state.terms[name])
            update_noise(state.noise, model.noise, residual, random)
            state.residual_s = residual
