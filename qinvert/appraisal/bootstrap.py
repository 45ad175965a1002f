"""The scatter of Q(z) when the data are resampled."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from .._base import Floats, Ints, Progress, reciprocal
from .._errors import InputError
from .._notes import Note
from .._parallel import in_order
from ..inversion.fingerprint import fingerprint
from ..inversion.groups import events, stations
from ..inversion.problem import Problem
from ..inversion.result import Result, default_ranges
from ..inversion.solver import Solution, solve
from .finding import TASKS_PER_ENSEMBLE, Appraisal, member_table, summary_values

ResampledUnit = Literal["event", "station", "row"]

GROUPS = {"event": events, "station": stations}
"""The sensors of a borehole share their paths, so a station is drawn as a whole."""
LEAST_GROUPS = 5
"""Fewer events or stations give too few different samples to show a scatter."""
LEAST_MEMBERS_PER_TASK = 10
"""One member is solved faster than its problem is sent to a worker."""
PERCENTILES = (5, 95)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Bootstrap(Appraisal):
    """The scatter of Q(z) under resampling, as `bootstrap` gives it.

    The table ``bootstrap`` has each member's 1/Q in each cell.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    members : int
        The number of resamplings.
    by : {"event", "station", "row"}
        What was resampled.
    top_km, bottom_km : numpy.ndarray
        The depth ranges of the summary, in km.
    q_p05, q_p95 : numpy.ndarray
        The Q of each range, between which 90% of the members lie.
    unconverged_count : int
        The number of members for which Gauss-Newton did not converge.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.bootstrap(result, members=20).by
    'row'
    """

    members: int
    by: ResampledUnit
    top_km: Floats
    bottom_km: Floats
    q_p05: Floats
    q_p95: Floats
    unconverged_count: int

    def _facts(self) -> tuple[str, ...]:
        return ("members", "by", "top_km", "q_p05", "q_p95")


@dataclass(frozen=True, eq=False)
class Resamplings:
    """The 1/Q of each member (rows) in each cell (columns), and what was resampled."""

    by: ResampledUnit
    q_inverse: Floats
    unconverged_count: int


def find_scatter(
    problem: Problem,
    result: Result,
    *,
    members: int,
    seed: int,
    by: ResampledUnit | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Bootstrap:
    """The scatter of the resampled models over the run's depth ranges."""
    drawn = resample(
        problem, result, members=members, seed=seed, by=by, executor=executor, progress=progress
    )
    ranges_km = default_ranges(result)
    range_means = drawn.q_inverse @ problem.mesh.averaging(ranges_km).T
    q_inverse_low, q_inverse_high = np.percentile(range_means, PERCENTILES, axis=0)
    top_km, bottom_km = np.transpose(ranges_km)
    table = member_table(problem.mesh.top_km, per_layer={"q_inverse": drawn.q_inverse})
    found = Bootstrap(
        name="bootstrap",
        summary="",
        tables={"bootstrap": table},
        settings={"members": members, "seed": seed, "by": drawn.by},
        run_fingerprint=fingerprint(result),
        members=members,
        by=drawn.by,
        top_km=top_km,
        bottom_km=bottom_km,
        q_p05=reciprocal(q_inverse_high),
        q_p95=reciprocal(q_inverse_low),
        unconverged_count=drawn.unconverged_count,
    )
    return replace(found, summary=Note("bootstrap_summary", **summary_values(found)))


def resample(
    problem: Problem,
    result: Result,
    *,
    members: int,
    seed: int,
    by: ResampledUnit | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Resamplings:
    """Draw groups of rows with replacement, and invert each sample at the run's weight."""
    by, group = _choose_groups(problem, by)
    solve_member = partial(
        _solve_member,
        problem=problem,
        group=group,
        weight=result.weight,
        start=result.q_model.q_inverse,
        seed=seed,
    )
    chunk = max(LEAST_MEMBERS_PER_TASK, members // TASKS_PER_ENSEMBLE)
    solutions = in_order(solve_member, range(members), executor, progress, chunk)
    return Resamplings(
        by=by,
        q_inverse=np.array([solution.q_inverse for solution in solutions]),
        unconverged_count=sum(not solution.converged for solution in solutions),
    )


def _choose_groups(problem: Problem, by: ResampledUnit | None) -> tuple[ResampledUnit, Ints]:
    """What to resample, and each row's group. The components of a record always stay together."""
    data = problem.survey.data
    if by == "row":
        return by, problem.record
    if by is not None:
        group = GROUPS[by](data)[1]
        if group.max() == 0:
            raise InputError(Note("bootstrap_has_one_group", by=by))
        return by, group
    for unit in ("event", "station"):
        if unit in data:
            group = GROUPS[unit](data)[1]
            if group.max() + 1 >= LEAST_GROUPS:
                return unit, group
    return "row", problem.record


def _solve_member(
    member: int, *, problem: Problem, group: Ints, weight: float, start: Floats, seed: int
) -> Solution:
    group_count = group.max() + 1
    drawn = np.random.default_rng([seed, member]).integers(group_count, size=group_count)
    times_drawn = np.bincount(drawn, minlength=group_count)
    # A row that is drawn n times counts n times in the misfit, so no ray need be traced again.
    return solve(replace(problem, scale=problem.scale * np.sqrt(times_drawn[group])), weight, start)
