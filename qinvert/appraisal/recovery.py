"""Invert noisy data from known spikes and a checkerboard, and see how much of each comes back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Columns, Floats, Progress, joined_tables, reciprocal
from ..inversion.mesh import ROUNDING_KM
from ..inversion.problem import Problem
from ..inversion.reduced import Reduced
from ..inversion.result import Result, default_ranges, sampled
from ..inversion.weight import choose_weight

REALISATIONS = 9
"""Of the noise. Each needs a search for the weight, and nine give a steady median."""
SPIKE_HEIGHT = 2.0
CHECKER_HEIGHT = 0.5
"""Changes of 1/Q, as shares of the background. Both make a contrast of three to one."""
USUAL_Q_INVERSE = 1e-3
"""The background, for a run whose best constant Q is infinite."""


@dataclass(frozen=True, eq=False)
class Recovery:
    """The true and the recovered models, and the share of each pattern's height that came back."""

    table: Columns
    spike_top_km: Floats
    spike_share: Floats
    checkerboard_share: float


def recover_patterns(
    problem: Problem,
    result: Result,
    reduced: Reduced,
    *,
    checker_km: float,
    seed: int,
    progress: Progress | None,
) -> Recovery:
    """Test a spike in each of the run's ranges, and a checkerboard, on the free cells."""
    free = problem.mesh.free
    top_km, thickness_km = problem.mesh.top_km[free], problem.mesh.thickness_km[free]
    spike_top_km = _spike_tops_km(result, top_km, checker_km)
    patterns = {}
    for start_km in spike_top_km:
        in_spike = (top_km >= start_km) & (top_km < start_km + checker_km - ROUNDING_KM)
        patterns[f"spike at {start_km:g} km"] = SPIKE_HEIGHT * in_spike
    square = (top_km + thickness_km / 2 - top_km[0]) // checker_km
    patterns["checkerboard"] = CHECKER_HEIGHT * (-1.0) ** square

    random, noise_s = np.random.default_rng(seed), reduced.noise()
    background = float(reciprocal(result.constant_q)) or USUAL_Q_INVERSE
    sampled_km = thickness_km * sampled(result)[free]
    tables: list[Columns] = []
    shares = []
    for done, (name, pattern) in enumerate(patterns.items(), 1):
        truth = background * (1 + pattern)
        recovered = [
            _invert(problem, _with_noise(reduced, truth, noise_s, random))
            for _ in range(REALISATIONS)
        ]
        low, median, high = np.percentile(recovered, [10, 50, 90], axis=0)
        shares.append(_share_recovered(pattern, truth, median, sampled_km))
        tables.append(
            {
                "test": np.full(len(top_km), name),
                "top_km": top_km,
                "q_inverse_true": truth,
                "q_inverse": median,
                "q_inverse_p10": low,
                "q_inverse_p90": high,
            }
        )
        if progress:
            progress(done, len(patterns))
    return Recovery(
        table=joined_tables(tables),
        spike_top_km=spike_top_km,
        spike_share=np.array(shares[:-1]),
        checkerboard_share=shares[-1],
    )


def _spike_tops_km(result: Result, cell_top_km: Floats, thickness_km: float) -> Floats:
    """The cell tops that put a spike nearest to the middle of each range."""
    tops_km = []
    for top_km, bottom_km in default_ranges(result):
        centred_km = max(top_km, (top_km + bottom_km - thickness_km) / 2)
        tops_km.append(cell_top_km[np.abs(cell_top_km - centred_km).argmin()])
    return np.unique(tops_km)


def _with_noise(
    reduced: Reduced, truth: Floats, noise_s: float, random: np.random.Generator
) -> Reduced:
    """The reduced problem that the run's rays would give for a known model and new noise."""
    # The reduction is a rotation, so white noise stays white. Its part that no model can fit is
    # one sum of squares, which has a χ² distribution.
    degrees_of_freedom = max(reduced.count - len(reduced.data), 1)
    data = reduced.matrix @ truth + noise_s * random.standard_normal(len(reduced.data))
    floor = noise_s**2 * random.chisquare(degrees_of_freedom)
    return Reduced(reduced.matrix, data, floor=floor, count=len(data) + degrees_of_freedom)


def _invert(problem: Problem, trial: Reduced) -> Floats:
    """The free cells' 1/Q, with the weight chosen in the way that the run chose it."""
    weight = problem.survey.settings.weight
    if isinstance(weight, str):
        weight = choose_weight(trial, problem, weight).weight
    return problem.penalty.solver(trial)(weight)


def _share_recovered(
    pattern: Floats, truth: Floats, recovered: Floats, sampled_km: Floats
) -> float:
    """The slope of the recovered model against the true one, over the depths that rays sample."""
    has_rays = sampled_km > 0
    anomaly = (pattern - np.average(pattern[has_rays], weights=sampled_km[has_rays])) * sampled_km
    # A pattern that is the same in all cells has no anomaly, and none of it comes back.
    slope = anomaly @ recovered / max(float(anomaly @ truth), 1e-300)
    return max(float(slope), 0.0)
