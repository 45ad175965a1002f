"""The κ of records that a model has not seen: those of a user, and those of held-out events."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from .._base import Floats, Ints, blocks, rms
from .chain import Chains, Draw, State, initial_state
from .model import USUAL_Q, HierarchicalModel
from .sampler import CHAINS, PROFILES_PER_SWEEP, Sample

OUTCOMES = 4000
"""Simulated for each row. The ends of a 90% interval are then good to 1% of its width."""
ROWS_AT_ONCE = 256
SETTLING_SWEEPS, PREDICTING_SWEEPS = 10, 75
"""With stored profiles, only the variances have to settle."""
LEAST_EVENTS = 2 * CHAINS
FORGETTING_SWEEPS, HELD_OUT_SWEEPS = 2, 6
"""A chain that loses some events starts in the posterior of all, and soon forgets them."""
TERM_DRAWS = 8


def predict_rows(
    model: HierarchicalModel, q_inverse: Floats, site_s: Floats, *, level: float, seed: int
) -> Floats:
    """The low end, the median and the high end of κ in the rows whose κ is NaN.

    `q_inverse` and `site_s` are draws from the posterior of the other rows. The terms and the
    errors that go with them are drawn again here.
    """
    random, is_new = np.random.default_rng(seed), np.isnan(model.kappa)
    fitted = model.take(np.flatnonzero(~is_new))
    starts = np.zeros((CHAINS, model.q_prior.parameter_count))
    chains = Chains([initial_state(fitted) for _ in starts], starts, random)
    sweeps = SETTLING_SWEEPS + PREDICTING_SWEEPS
    picks = np.linspace(0, len(site_s) - 1, CHAINS * sweeps).round().astype(int)
    drawn = [chains.sweep_with(q_inverse[own], site_s[own]) for own in picks.reshape(CHAINS, -1).T]
    draws = [draw for of_chains in drawn[SETTLING_SWEEPS:] for draw in of_chains]
    return _intervals(model, np.flatnonzero(is_new), draws, level, random)


@dataclass(frozen=True, eq=False)
class HeldOut:
    """How each record was predicted without its event.

    The two rms errors are of Q(z) and of one constant Q, each with its own terms for the stations.
    """

    is_held: Floats
    rms_s: float
    constant_q_rms_s: float


def hold_out_events(sample: Sample, level: float) -> HeldOut | None:
    """Let each chain go on without a share of the events, and predict those. None if too few."""
    model, random = sample.model, sample.chains.random
    events = model.groupings["event"]
    if events.count < LEAST_EVENTS:
        return None
    fold = (np.random.default_rng(0).permutation(events.count) % CHAINS)[events.index]
    states = [
        _on_rows(state, np.flatnonzero(fold != own))
        for own, state in enumerate(sample.chains.states)
    ]
    chains = Chains(states, sample.chains.parameters, random)
    chains.step_size = sample.chains.step_size
    sweeps = [
        chains.sweep(sample.proposer, PROFILES_PER_SWEEP)
        for _ in range(FORGETTING_SWEEPS + HELD_OUT_SWEEPS)
    ]
    kept = [of_chains for sweep in sweeps[FORGETTING_SWEEPS:] for of_chains in sweep]

    site = model.fields.site
    constant = model.fields.shapes(np.full((1, len(model.mean_times)), 1 / USUAL_Q))[0, 1]
    is_held, errors_s = np.zeros(len(fold)), np.zeros((2, len(fold)))
    for own, (state, draws) in enumerate(zip(states, zip(*kept, strict=True), strict=True)):
        rows = np.flatnonzero(fold == own)
        low_s, _, high_s = _intervals(model, rows, draws, level, random)
        is_held[rows] = (low_s <= model.kappa[rows]) & (model.kappa[rows] <= high_s)
        crust = np.mean([draw.crust for draw in draws], axis=0)
        errors_s[0, rows] = _misfit_s(model, state, rows, known=crust, free=site[None])
        free = np.array([site, constant])
        errors_s[1, rows] = _misfit_s(model, state, rows, known=np.zeros_like(site), free=free)
    return HeldOut(is_held, rms_s=rms(errors_s[0]), constant_q_rms_s=rms(errors_s[1]))


def _on_rows(state: State, rows: Ints) -> State:
    """A copy of a chain's state, for some of its rows."""
    groupings, noise = state.model.groupings, state.noise
    return replace(
        state,
        model=state.model.take(rows),
        sds={name: sds.copy() for name, sds in state.sds.items()},
        terms={
            name: state.terms[name][np.unique(own.index[rows])] for name, own in groupings.items()
        },
        noise=replace(noise, sizes=noise.sizes.copy(), reliability=noise.reliability[rows]),
    )


def _misfit_s(
    model: HierarchicalModel, state: State, rows: Ints, *, known: Floats, free: Floats
) -> Floats:
    """What is left of the κ of `rows`, once the chain's own rows fit `free` and the terms."""
    terms = state.linear_terms()
    information, score = terms.evidence.information, terms.evidence.score
    amounts = np.linalg.lstsq(free @ information @ free.T, free @ (score - information @ known))[0]
    field = known + amounts @ free
    # Both models get the same random numbers, whose scatter then cancels between them.
    random = np.random.default_rng(0)
    drawn = [terms.draw(field, random) for _ in range(TERM_DRAWS)]
    of_terms_s, _ = _Unseen(model, rows).effects(drawn, [state.sds] * TERM_DRAWS)
    return model.kappa[rows] - model.fields.basis[rows] @ field - of_terms_s.mean(axis=0)


def _intervals(
    model: HierarchicalModel, rows: Ints, draws: Sequence[Draw], level: float, random: Generator
) -> Floats:
    """The low end, the median and the high end of κ in `rows`, from draws of all the other rows."""
    unseen = _Unseen(model, rows)
    fields = np.array([draw.field for draw in draws])
    noise_sizes = np.array([draw.noise_sizes for draw in draws])
    terms, sds = [draw.terms for draw in draws], [draw.sds for draw in draws]
    # All rows share their random numbers, so that like rows get like intervals.
    freedom = np.array([draw.degrees_of_freedom for draw in draws])
    shape = (OUTCOMES // len(draws) // 2, len(draws))
    normal, heavy = (
        np.concatenate([half, -half])
        for half in (random.standard_normal(shape), random.standard_t(freedom, shape))
    )
    tail = (1 - level) / 2
    ends = np.empty((3, len(rows)))
    for block in blocks(len(rows), ROWS_AT_ONCE):
        of_terms_s, sd_s = unseen.effects(terms, sds, block)
        mean_s = fields @ model.fields.basis[rows[block]].T + of_terms_s
        scale_s = np.sqrt(noise_sizes**2 @ model.noise.squared_shapes[:, rows[block]])
        outcomes_s = mean_s.T[:, None] + sd_s.T[:, None] * normal + scale_s.T[:, None] * heavy
        ends[:, block] = np.quantile(outcomes_s, [tail, 0.5, 1 - tail], axis=(1, 2))
    return ends


class _Unseen:
    """Some rows of a model, and where their stations and events are among the others'."""

    def __init__(self, model: HierarchicalModel, rows: Ints) -> None:
        self._groups = {}
        for name, grouping in model.groupings.items():
            known, own = np.unique(np.delete(grouping.index, rows)), grouping.index[rows]
            place = np.minimum(np.searchsorted(known, own), len(known) - 1)
            self._groups[name] = place, known[place] == own, grouping.shapes[rows]

    def effects(
        self,
        terms: Sequence[Mapping[str, Floats]],
        sds: Sequence[Mapping[str, Floats]],
        block: slice = slice(None),
    ) -> tuple[Floats, Floats]:
        """As draws by rows: the known terms' sum, and the new ones' standard deviation."""
        sums_s, variances = [], []
        for name, (place, is_known, shapes) in self._groups.items():
            own = np.array([each[name][place[block]] for each in terms])
            sums_s.append(np.vecdot(own, shapes[block]) * is_known[block])
            own_sds = np.array([each[name] for each in sds])
            variances.append(own_sds**2 @ shapes[block].T ** 2 * ~is_known[block])
        return np.sum(sums_s, axis=0), np.sqrt(np.sum(variances, axis=0))
