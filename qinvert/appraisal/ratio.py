"""Q_S/Q_P against depth, from an S run and a P run."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from .._base import Bools, Floats, Progress, reciprocal
from .._errors import InputError
from .._notes import Note
from ..earth.layers import layer_of
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.result import Result, default_ranges, sampled
from .bootstrap import PERCENTILES, resample
from .finding import Appraisal, summary_values


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QRatio(Appraisal):
    """Q_S/Q_P against depth, as `q_ratio` gives it.

    The table ``ratio`` has both Qs and their ratio in each cell.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    top_km, bottom_km : numpy.ndarray
        The depth ranges of the summary, in km.
    ratio : numpy.ndarray
        Q_S/Q_P of each range, over the cells that both phases sample.
    ratio_p05, ratio_p95 : numpy.ndarray
        The ratios between which 90% of the bootstrap's members lie.
    other_run_fingerprint : str
        Identifies the second of the two results.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> p_result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4, phase="P")
    >>> found = qinvert.q_ratio(result, p_result, members=20)
    >>> found.belongs_to(result), found.belongs_to(p_result)
    (True, True)
    """

    top_km: Floats
    bottom_km: Floats
    ratio: Floats
    ratio_p05: Floats
    ratio_p95: Floats
    other_run_fingerprint: str = field(repr=False)

    def _fingerprints(self) -> tuple[str | None, ...]:
        return self.run_fingerprint, self.other_run_fingerprint

    def _facts(self) -> tuple[str, ...]:
        return ("top_km", "ratio")


def find_ratio(
    problems: tuple[Problem, Problem],
    results: tuple[Result, Result],
    *,
    members: int,
    seed: int,
    progress: Progress | None,
) -> QRatio:
    """The ratio of two runs, one of each phase and in either order, with its bootstrap scatter."""
    # The common cells are cut at the tops of both runs, over the depths that both cover.
    highest_km = max(problem.mesh.top_km[0] for problem in problems)
    deepest_km = min(problem.mesh.edges_km[-1] for problem in problems)
    top_km = np.union1d(problems[0].mesh.top_km, problems[1].mesh.top_km)
    top_km = top_km[(top_km < deepest_km) & (top_km >= highest_km)]
    thickness_km = np.diff(np.append(top_km, deepest_km))

    runs: dict[str, tuple[Problem, Result]] = {
        problem.survey.phase: (problem, result)
        for problem, result in zip(problems, results, strict=True)
    }
    both_sample: Bools = np.ones(len(top_km), dtype=bool)
    models = {}  # 1/Q in the common cells: the run's own first, and then each member's
    for offset, phase in enumerate(("P", "S")):
        problem, result = runs[phase]
        # Each phase has seeds of its own, so that the two are resampled independently.
        drawn = resample(
            problem, result, members=members, seed=2 * seed + offset, progress=progress
        )
        cell = layer_of(problem.mesh.top_km, top_km)
        models[phase] = np.vstack([result.q_model.q_inverse, drawn.q_inverse])[:, cell]
        both_sample &= sampled(result)[cell]

    ranges_km, range_ratios = [], []
    for upper_km, lower_km in default_ranges(runs["S"][1]):
        counted_km = thickness_km * both_sample * (top_km >= upper_km) * (top_km < lower_km)
        if counted_km.any():
            ranges_km.append((upper_km, min(lower_km, deepest_km)))
            range_ratios.append(_ratios(models["P"] @ counted_km, models["S"] @ counted_km))
    if not ranges_km:
        raise InputError("The two runs sample no depth in common")

    ratio, low, high = np.where(both_sample, _ratios(models["P"], models["S"]), np.nan)
    table = {
        "top_km": top_km,
        "bottom_km": top_km + thickness_km,
        "qs": reciprocal(models["S"][0]),
        "qp": reciprocal(models["P"][0]),
        "ratio": ratio,
        "ratio_p05": low,
        "ratio_p95": high,
    }
    range_top_km, range_bottom_km = np.transpose(ranges_km)
    range_ratio, range_low, range_high = np.transpose(range_ratios)
    found = QRatio(
        name="ratio",
        summary="",
        tables={"ratio": table},
        settings={"members": members, "seed": seed},
        run_fingerprint=fingerprint(results[0]),
        other_run_fingerprint=fingerprint(results[1]),
        top_km=range_top_km,
        bottom_km=range_bottom_km,
        ratio=range_ratio,
        ratio_p05=range_low,
        ratio_p95=range_high,
    )
    return replace(found, summary=Note("q_ratio_summary", **summary_values(found)))


def _ratios(p_inverse: Floats, s_inverse: Floats) -> Floats:
    """The runs' own Q_S/Q_P (from the first row), and its percentiles over the other rows."""
    with np.errstate(all="ignore"):
        ratio = p_inverse / s_inverse
    own, drawn = ratio[0], ratio[1:]
    # Two infinite Qs give 0/0, which allows any ratio. Infinities cannot be interpolated, so each
    # percentile is a member's own value.
    any_ratio = np.isnan(drawn)
    low = np.percentile(np.where(any_ratio, 0, drawn), PERCENTILES[0], axis=0, method="lower")
    high = np.percentile(
        np.where(any_ratio, np.inf, drawn), PERCENTILES[1], axis=0, method="higher"
    )
    return np.array([own, low, high])
