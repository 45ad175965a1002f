"""Run the whole inference: the ensemble, a pilot that refines the surrogate, and the chains."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from copy import deepcopy
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._base import Floats, Progress
from .._parallel import in_order
from ..operators.protocol import Operator
from .chain import Chain, Draws, State, initial_state
from .ensemble import MEMBERS, make_ensemble
from .model import HierarchicalModel
from .network import Network, sea_floor_km
from .q_prior import ANCHOR_Q
from .scaffold import Scaffold, make_scaffold
from .surrogate import model_near
from .uncertainties import Uncertainties

CHAINS = 4
MOST_ROUNDS = 3
FIRST_SWEEPS = 8
PILOT_SWEEPS = (16, 24, 40)
"""The sweeps that find the level of Q, and those of each later stage of the pilot."""
PRIOR_PROFILES = 128
PROFILES_PER_SWEEP = 3
MANY_RECORDS = 5000
"""Beyond this a sweep costs far more than a profile, so it draws twice as many of those."""
WARM_UP_SHARE = 0.15
LEAST_WARM_UP = 15
"""Chains start near the pilot, so they need little warming up."""
DISPERSAL = 0.5
"""Chains start this far from the pilot, in standard deviations of the prior's parameters."""
PILOT_STREAM, CHAIN_STREAM = 1, 2
"""Keep the random numbers apart from those of the ensemble's members."""
STAGE_PERCENT = (0, 35, 45, 100)
"""Roughly how much of the time has gone after the ensemble, the pilot and the chains."""


@dataclass(frozen=True, eq=False)
class Sample:
    """The draws of every chain, and the model that they are from."""

    model: HierarchicalModel
    chains: list[Draws]


def sample_network(
    network: Network,
    uncertainties: Uncertainties,
    *,
    draws: int,
    seed: int,
    has_settled: Callable[[Sample], bool],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sample:
    """Draw at least `draws` profiles from the posterior, shared among the chains."""
    scaffold, mesh = make_scaffold(network), network.mesh
    held_to_km = -np.inf if mesh.free.all() else float(mesh.top_km[mesh.free][0])
    ensemble = make_ensemble(
        network.survey,
        scaffold.nodes,
        top_km=mesh.top_km,
        exact_above_km=max(held_to_km, sea_floor_km(network.survey)),
        uncertainties=uncertainties,
        seed=seed,
    )
    members = in_order(ensemble, range(MEMBERS), executor, _stage(progress, 0), chunk=1)
    model, state = run_pilot(scaffold, members, seed=seed, progress=_stage(progress, 1))
    return run_chains(
        model,
        state,
        draws=draws,
        seed=seed,
        has_settled=has_settled,
        executor=executor,
        progress=_stage(progress, 2),
    )


def _stage(progress: Progress | None, stage: int) -> Progress:
    """Report one stage's progress as a percentage of the whole work."""
    start, end = STAGE_PERCENT[stage : stage + 2]

    def report(done: int, total: int) -> None:
        if progress:
            progress(start + (end - start) * done // total, STAGE_PERCENT[-1])

    return report


def run_pilot(
    scaffold: Scaffold, members: Sequence[Operator], *, seed: int, progress: Progress | None = None
) -> tuple[HierarchicalModel, State]:
    """The model, made accurate near the posterior, and a state within that posterior.

    The surrogate starts as wide as the prior, and narrows stage by stage. One that started from a
    constant Q would stay near it, because it would be sure of itself from the first.
    """
    random = np.random.default_rng([seed, 0, PILOT_STREAM])
    cells = int(scaffold.network.mesh.free.sum())
    model = model_near(scaffold, members, np.full((1, cells), 1 / ANCHOR_Q.median))
    state = initial_state(model)

    def explore(sweeps: int) -> Floats:
        """The profiles of some sweeps, without the first quarter."""
        chain = Chain(model, state, random, Draws(), profiles_per_sweep=PROFILES_PER_SWEEP)
        return np.vstack([chain.sweep(warming_up=True) for _ in range(sweeps)][sweeps // 4 :])

    # Shapes from the prior, each scaled to give the mean κ of the crust that the data need.
    mean_times = np.abs(model.times).mean(axis=0)
    profiles = scaffold.q_prior.draw(PRIOR_PROFILES, random)
    profiles *= np.mean(explore(FIRST_SWEEPS) @ mean_times) / (profiles @ mean_times)[:, None]
    for done, sweeps in enumerate(PILOT_SWEEPS, start=1):
        model = model_near(scaffold, members, profiles)
        profiles = explore(sweeps)
        if progress:
            progress(done, len(PILOT_SWEEPS))
    return model_near(scaffold, members, profiles), state


def run_chains(
    model: HierarchicalModel,
    start: State,
    *,
    draws: int,
    seed: int,
    has_settled: Callable[[Sample], bool] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sample:
    """Run each chain from near `start`. The draws do not depend on the executor.

    Chains that have not settled by then draw as many again, a limited number of times.
    """
    per_sweep = PROFILES_PER_SWEEP * (2 if len(model.kappa) > MANY_RECORDS else 1)
    sweeps = math.ceil(draws / (CHAINS * per_sweep))
    warm_up = max(int(WARM_UP_SHARE * sweeps), LEAST_WARM_UP)
    walkers = [_dispersed(start, seed, number) for number in range(CHAINS)]
    for _ in range(MOST_ROUNDS):
        walkers = _Round(model, warm_up, sweeps, per_sweep).run(walkers, executor, progress)
        sample = Sample(model, [walker.draws for walker in walkers])
        if has_settled is None or has_settled(sample):
            break
        warm_up = 0
    return sample


class _Walker(NamedTuple):
    """All that a chain needs to go on, apart from the model, which is large."""

    state: State
    random: Generator
    draws: Draws


def _dispersed(start: State, seed: int, number: int) -> _Walker:
    random, state = np.random.default_rng([seed, number, CHAIN_STREAM]), deepcopy(start)
    state.profile_parameters += random.normal(0, DISPERSAL, len(state.profile_parameters))
    return _Walker(state, random, Draws())


@dataclass(frozen=True, eq=False)
class _Round:
    """Some sweeps of every chain."""

    model: HierarchicalModel
    warm_up: int
    sweeps: int
    profiles_per_sweep: int

    def run(
        self, walkers: list[_Walker], executor: Executor | None, progress: Progress | None
    ) -> list[_Walker]:
        if executor is not None or progress is None:
            return in_order(self.advance, walkers, executor, progress, chunk=1)
        # Within one process, progress can be finer than a whole chain.
        total, done = len(walkers) * (self.warm_up + self.sweeps), count(1)
        return [self.advance(walker, lambda: progress(next(done), total)) for walker in walkers]

    def advance(self, walker: _Walker, after_sweep: Callable[[], None] | None = None) -> _Walker:
        # A copy, since a cluster may run a task again with the same arguments.
        state, random, draws = walker = deepcopy(walker)
        chain = Chain(self.model, state, random, draws, profiles_per_sweep=self.profiles_per_sweep)
        for sweep in range(self.warm_up + self.sweeps):
            chain.sweep(warming_up=sweep < self.warm_up)
            if after_sweep:
                after_sweep()
        return walker
