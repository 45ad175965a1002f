"""The scatter of Q(z) when the data are resampled, and Q_S/Q_P from two runs."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from .._base import Floats, InputError, Ints, Progress, one_of, reciprocal
from .._parallel import in_order
from ..earth.velocity import layer_of
from ..inversion.fingerprint import fingerprint
from ..inversion.observations import factorize
from ..inversion.problem import Problem
from ..inversion.result import Result, default_ranges, mesh_of, rebuild_problem, sampled
from ..inversion.solver import Solution, solve
from .finding import Appraisal, check_ensemble, member_table, show_q, show_range, unconverged

LEAST_GROUPS = 5
UNITS = ("event", "station", "row")


def bootstrap(
    result: Result,
    *,
    members: int = 200,
    seed: int = 0,
    by: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Appraisal:
    """Invert resampled data again at the run's weight.

    Whole events are drawn if there are at least five, else stations, else rows; `by` overrules.
    The components of a record always stay together. The spread is scatter and not a confidence
    interval, since it leaves out the bias of the penalty.
    """
    check_ensemble(members, seed)
    by, group = _groups(result, by)
    task = partial(
        _member, rebuild_problem(result), group, result.weight, result.q_model.q_inverse, seed
    )
    solutions = in_order(task, range(members), executor, progress, max(10, members // 32))
    q_inverse = np.array([solution.q_inverse for solution in solutions])
    ranges = default_ranges(result)
    low, high = np.percentile(q_inverse @ mesh_of(result).averaging(ranges).T, [5, 95], axis=0)
    spans = "; ".join(
        f"{show_q(b)} to {show_q(a)} over {show_range(*where)}"
        for where, a, b in zip(ranges, low, high, strict=True)
    )
    summary = (
        f"In 90% of {members} resamplings by {by}, Q is {spans}. This is scatter, not a confidence "
        "interval: it leaves out the bias of the penalty."
        + unconverged([solution.converged for solution in solutions])
    )
    table = member_table(result.q_model.top_km, q_inverse)
    settings: dict[str, object] = {"members": members, "seed": seed, "by": by}
    return Appraisal(
        "bootstrap", summary, {"bootstrap": table}, settings, run_fingerprint=fingerprint(result)
    )


def _groups(result: Result, by: str | None) -> tuple[str, Ints]:
    if by is not None:
        one_of("by", by, UNITS)
    for unit in ("event", "station") if by is None else [by]:
        if unit != "row" and (by or unit in result.data):
            names, index = factorize(result.data[unit])
            if "" in names:  # rows without a name have nothing in common
                unnamed = index == names.index("")
                index = np.where(unnamed, len(names) + rebuild_problem(result).record, index)
                index = np.unique(index, return_inverse=True)[1]
            if index.max() + 1 >= (2 if by else LEAST_GROUPS):
                return unit, index
            if by:
                raise InputError(f"The run has a single {unit}, so resample by something else")
    return "row", rebuild_problem(result).record


def _member(
    problem: Problem, group: Ints, weight: float, start: Floats, seed: int, member: int
) -> Solution:
    count = group.max() + 1
    drawn = np.bincount(
        np.random.default_rng([seed, member]).integers(count, size=count), None, count
    )
    return solve(replace(problem, scale=problem.scale * np.sqrt(drawn[group])), weight, start)


def q_ratio(
    s_result: Result,
    p_result: Result,
    *,
    members: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
) -> Appraisal:
    """Q_S/Q_P against depth, with the scatter from a bootstrap of each run.

    The ratio is given only where both phases sample the depth.
    """
    runs = {run.settings.phase: run for run in (s_result, p_result)}
    if len(runs) < 2:
        raise InputError(
            f"The ratio needs an S run and a P run, but both are {s_result.settings.phase}"
        )
    if s_result.settings.datum != p_result.settings.datum:
        raise InputError(
            "The two runs measure depth from different datums. Give both the same --datum"
        )
    bottom = min(mesh_of(run).edges_km[-1] for run in runs.values())
    top = np.union1d(s_result.q_model.top_km, p_result.q_model.top_km)
    top = top[(top < bottom) & (top >= max(run.q_model.top_km[0] for run in runs.values()))]
    h = np.diff(np.append(top, bottom))
    seen, models = np.ones(len(top), dtype=bool), {}
    for offset, (phase, run) in enumerate(sorted(runs.items())):
        cell = layer_of(run.q_model.top_km, top)
        drawn = bootstrap(run, members=members, seed=2 * seed + offset, progress=progress).table
        every = np.vstack([run.q_model.q_inverse, drawn["q_inverse"].reshape(members, -1)])
        seen, models[phase] = seen & sampled(run)[cell], every[:, cell]

    def ratios(p: Floats, s: Floats) -> Floats:
        """The runs' own ratio, and its 5th and 95th percentiles."""
        with np.errstate(all="ignore"):
            ratio = p / s  # 0/0, two infinite Qs, allows any ratio
        low = np.percentile(np.where(np.isnan(ratio[1:]), 0, ratio[1:]), 5, 0, method="lower")
        high = np.percentile(
            np.where(np.isnan(ratio[1:]), np.inf, ratio[1:]), 95, 0, method="higher"
        )
        return np.array([ratio[0], low, high])

    ratio, low, high = np.where(seen, ratios(models["P"], models["S"]), np.nan)
    parts = []
    for a, b in default_ranges(runs["S"]):
        if (share := h * seen * (top >= a) * (top < b)).any():
            own, least, most = ratios(models["P"] @ share, models["S"] @ share)
            parts.append(
                f"{own:.2g} ({least:.2g} to {most:.2g}) over {show_range(a, min(b, bottom))}"
            )
    if not parts:
        raise InputError("The two runs sample no depth in common")
    table = {
        "top_km": top,
        "bottom_km": top + h,
        "qs": reciprocal(models["S"][0]),
        "qp": reciprocal(models["P"][0]),
        "ratio": ratio,
        "ratio_p05": low,
        "ratio_p95": high,
    }
    summary = f"Q_S/Q_P is {'; '.join(parts)}. Brackets hold 90% of the bootstrap scatter."
    return Appraisal(
        "ratio",
        summary,
        {"ratio": table},
        {"members": members, "seed": seed},
        fingerprint(s_result),
    )
