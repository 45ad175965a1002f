"""Run the whole inference: trace the Earths, warm the chains up, and draw until they are steady."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from itertools import count

import numpy as np

from .._base import Floats, Progress, rms
from .._parallel import in_order
from .arrivals import WindowArrivals
from .chain import Chains, Draw, initial_state
from .ensemble import Uncertainties, make_ensemble
from .hamiltonian import Proposer
from .model import HierarchicalModel, make_model
from .network import Network
from .nodes import make_nodes

CHAINS = 4
PROFILES_PER_SWEEP = 4
MANY_RECORDS = 5000
"""Beyond this a sweep costs far more than a profile, so it draws twice as many of those."""
DISPERSAL = 0.5
"""Chains start this far from the prior's median, in its standard deviations."""
PRIOR_PROFILES = 96
FIRST_SWEEPS, SECOND_SWEEPS, LAST_SWEEPS = 4, 5, 5
"""The stages of the warm-up. Each has a new surrogate, and the first is fitted to the prior."""
DRAWS_IN_ROUND = 320
MOST_DRAWS_FACTOR = 4
"""Chains that are not steady go on, up to this many times the draws that were asked for."""
LONG_TRAJECTORY = 3.6
"""A long and narrow ridge holds those chains back, so they then take longer trajectories."""
STAGE_PERCENT = (0, 30, 45, 100)
"""Roughly how much of the time has gone after the Earths, the warm-up and the first draws."""


class Sample:
    """Warm chains, and what they have drawn. Of the terms, ``draws`` keeps only the offsets."""

    def __init__(self, chains: Chains, proposer: Proposer) -> None:
        self.model, self.chains, self.proposer = chains.model, chains, proposer
        self.draws: list[list[Draw]] = []
        self._noise_rms_s: list[list[float]] = []
        self._residual_sum_s, self._weight_sum = np.zeros((2, len(self.model.kappa)))
        self._sweeps = 0

    def __len__(self) -> int:
        return len(self.draws) * len(self.chains.states)

    def extend(self, draws: int, after_sweep: Callable[[], None]) -> None:
        """Add at least so many draws, shared among the chains."""
        states, noise = self.chains.states, self.model.noise
        profiles = PROFILES_PER_SWEEP * (2 if len(self.model.kappa) > MANY_RECORDS else 1)
        for _ in range(math.ceil(draws / (len(states) * profiles))):
            for of_chains in self.chains.sweep(self.proposer, profiles):
                self.draws.append([_with_offsets_only(draw) for draw in of_chains])
            self._noise_rms_s += [[rms(state.residual_s) for state in states]] * profiles
            self._residual_sum_s += np.mean([state.residual_s for state in states], axis=0)
            self._weight_sum += np.mean([state.noise.weights(noise) for state in states], axis=0)
            self._sweeps += 1
            after_sweep()

    def values(self, of_draw: Callable[[Draw], Floats | float]) -> Floats:
        """Something of every draw, with chains along the first axis and draws along the second."""
        return np.array([[of_draw(draw) for draw in own] for own in zip(*self.draws, strict=True)])

    @property
    def noise_rms_s(self) -> Floats:
        """The rms of the rows' own noise, as chains by draws."""
        return np.transpose(self._noise_rms_s)

    @property
    def residual_s(self) -> Floats:
        """Each row's mean residual, after every term of the model."""
        return self._residual_sum_s / self._sweeps

    @property
    def weights(self) -> Floats:
        """Each row's mean weight, which is small for an outlier."""
        return self._weight_sum / self._sweeps


def _with_offsets_only(draw: Draw) -> Draw:
    # Single precision halves the memory of a table with very many events.
    offsets_s = {name: terms[:, 0].astype(np.float32) for name, terms in draw.terms.items()}
    return replace(draw, terms=offsets_s)


def traced_model(
    network: Network,
    uncertainties: Uncertainties,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> HierarchicalModel:
    """The model of a network, with the rays of all its Earths."""
    nodes = make_nodes(network)
    ensemble = make_ensemble(network, nodes, uncertainties)
    earths = in_order(ensemble, range(len(ensemble)), executor, _stage(progress, 0), chunk=2)
    return make_model(network, nodes, WindowArrivals.join(earths))


def sample_model(
    model: HierarchicalModel,
    *,
    draws: int,
    seed: int,
    is_steady: Callable[[Sample], bool] = lambda sample: True,
    progress: Progress | None = None,
) -> Sample:
    """Draw from the posterior at least `draws` times, and go on until the sample is steady."""
    sample = _warmed_up(model, seed, _stage(progress, 1))
    report = _stage(progress, 2)
    for rounds in count(1):
        wanted = draws - len(sample) if len(sample) < draws else draws
        sample.extend(min(wanted, DRAWS_IN_ROUND), lambda: report(min(len(sample), draws), draws))
        if len(sample) >= MOST_DRAWS_FACTOR * draws or (len(sample) >= draws and is_steady(sample)):
            break
        if len(sample) >= draws:
            sample.chains.trajectory_length = LONG_TRAJECTORY
        if rounds.bit_count() == 1:  # ever more seldom, since the chains know the posterior by then
            sample.proposer = sample.chains.better_proposer()
    return sample


def _stage(progress: Progress | None, stage: int) -> Progress:
    """Report one stage's progress as a percentage of the whole work."""
    start, end = STAGE_PERCENT[stage : stage + 2]

    def report(done: int, total: int) -> None:
        if progress:
            progress(start + (end - start) * done // total, STAGE_PERCENT[-1])

    return report


def _warmed_up(model: HierarchicalModel, seed: int, progress: Progress) -> Sample:
    """Chains that have found the posterior from different starts."""
    random, prior = np.random.default_rng(seed), model.q_prior
    starts = random.normal(0, DISPERSAL, (CHAINS, prior.parameter_count))
    chains = Chains([initial_state(model) for _ in starts], starts, random)

    def adapt(proposer: Proposer, sweeps: int, *, is_exact: bool) -> None:
        for _ in range(sweeps):
            chains.sweep(proposer, PROFILES_PER_SWEEP, adapts=True, is_exact=is_exact)

    # The first surrogates are so rough that the exact model could hold a chain far from the rest.
    of_prior = prior.fixed_draws(PRIOR_PROFILES)
    adapt(
        chains.proposer_for(of_prior, model.fields.shapes(of_prior)), FIRST_SWEEPS, is_exact=False
    )
    progress(1, 3)
    proposer = chains.better_proposer()
    chains.forget()
    adapt(proposer, SECOND_SWEEPS, is_exact=False)
    progress(2, 3)
    adapt(chains.better_proposer(), LAST_SWEEPS, is_exact=True)
    progress(3, 3)
    return Sample(chains, chains.better_proposer())
