"""Force Q in a depth range, or everywhere, and see the cost (Hough & Anderson, figs 8–10)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import fdtri

from .._base import Columns, Floats, InputError, Progress, floats, joined_tables, reciprocal, rms
from ..earth.attenuation import QModel
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.reduced import Reduced
from ..inversion.result import Result, default_ranges, mesh_of, rebuild_problem
from ..inversion.solver import solve
from .finding import (
    Appraisal,
    caveat,
    depth_ranges,
    linear_problem,
    show_q,
    show_range,
    unconverged,
)

FACTORS = (1 / 4, 1 / 2, 1 / 1.4, 1, 1.4, 2, 4, 8, np.inf)
CURVE_POINTS = 40


def force(
    result: Result,
    depths_km: tuple[float, float] | None = None,
    q_values: Sequence[float] | None = None,
    *,
    progress: Progress | None = None,
) -> Appraisal:
    """Hold Q in one depth range at each of several values, and solve for the rest.

    ``rms_s`` is the misfit at the run's weight. A value is ``rejected`` if it fits significantly
    worse (5%) than the best value even when the other cells are free of the penalty. The default
    is the top range, from a quarter of its Q to infinity, and the Q of the range below.
    """
    top, bottom = depth_ranges(result, None if depths_km is None else [depths_km])[0]
    model, edges = result.q_model, mesh_of(result).edges_km
    cuts = [z for z in (top, bottom) if edges[0] < z < edges[-1] and np.abs(edges - z).min() > 1e-9]
    cells = np.union1d(model.top_km, cuts)
    problem, start = (
        rebuild_problem(result).on(mesh_of(result).cut_at(cells))
        if cuts
        else rebuild_problem(result),
        model.q_inverse_at(cells),
    )
    inside = (cells >= top - 1e-9) & (cells < bottom - 1e-9) & problem.mesh.free
    if not problem.operator.ray_time(start)[inside].any():
        raise InputError(f"No ray samples a free cell within {show_range(top, bottom)}")
    own = model.mean_q_inverse(top, bottom)
    next_bottom = next((b for _, b in default_ranges(result) if b > bottom), None)
    below = None if next_bottom is None else model.mean_q_inverse(bottom, next_bottom)
    if q_values is None:
        usual = min(float(reciprocal(own)), 4 * result.constant_q, 1e4)
        q_values = [float(f"{usual * factor:.2g}") for factor in FACTORS]
        q_values += [float(f"{1 / below:.2g}")] if below else []
    q = np.unique(floats("The forced Q values", q_values))
    if not (len(q) and (q > 0).all()):
        raise InputError(f"Forced Q values must be positive (inf for no loss), not {q.tolist()}")

    solutions, predictions = [], []
    for value in reciprocal(q):
        forced = replace(problem, mesh=problem.mesh.holding(inside, value))
        solutions.append(solve(forced, result.weight, start))
        predictions.append(forced.predict(solutions[-1].q_inverse)[0])
        if progress:
            progress(len(solutions), len(q))
    profile = _Profile(problem, start, inside)
    excess = np.array([profile.excess(value) for value in reciprocal(q)])
    least, most = profile.interval()
    table: Columns = {
        "forced_q": q,
        "rms_s": np.array([rms(problem.kappa - kappa) for kappa in predictions]),
        "delta_chi2": excess,
        "rejected": excess > profile.limit,
    }
    summary = (
        f"The data allow a uniform Q of {show_q(most)} to {show_q(least)} over "
        f"{show_range(top, bottom)}, with the other cells free; values outside fit worse at the 5% "
        "level."
    )
    if below is not None:
        verdict = "is not resolved" if least <= below <= most else "is resolved"
        summary += f" The contrast with the Q of {show_q(below)} below it {verdict}."
    summary += caveat(result) + unconverged([s.converged for s in solutions])
    curves = joined_tables([binned(result.data.distance_km, kappa) for kappa in predictions])
    curves = {"forced_q": np.repeat(q, len(curves["distance_km"]) // len(q))} | curves
    settings: dict[str, object] = {"top_km": top, "bottom_km": bottom}
    return Appraisal(
        "force",
        summary,
        {"force": table, "force_curves": curves},
        settings,
        run_fingerprint=fingerprint(result),
    )


class _Profile:
    """The best unpenalised misfit as a function of one uniform 1/Q within the range."""

    def __init__(self, problem: Problem, start: Floats, inside: np.ndarray) -> None:
        whole = problem.linearised(start)
        others = problem.mesh.free & ~inside
        tied = np.column_stack([whole.matrix[:, inside].sum(1), whole.matrix[:, others]])
        self.reduced: Reduced = replace(whole.holding(problem.mesh.held), matrix=tied)
        best = self.reduced.best()
        self.best, self.floor = float(best[0]), self.reduced.squares(best)
        self.variance = self.reduced.noise() ** 2
        self.limit = float(fdtri(1, max(whole.count - np.count_nonzero(best), 1), 0.95))

    def excess(self, value: float) -> float:
        rest = self.reduced.holding(
            np.append(value, np.full(self.reduced.matrix.shape[1] - 1, np.nan))
        )
        return max(rest.squares(rest.best()) - self.floor, 0) / self.variance

    def interval(self) -> tuple[float, float]:
        def edge(far: float) -> float:
            if self.excess(far) <= self.limit:
                return far if far == 0 else np.inf
            return brentq(lambda v: self.excess(v) - self.limit, self.best, far, xtol=1e-12)

        return edge(0.0), edge(self.best + 10)


def binned(distance: Floats, kappa: Floats) -> Columns:
    """Mean distance and κ in equal bins of distance."""
    index = (distance - distance.min()) / max(np.ptp(distance), 1e-9) * (CURVE_POINTS - 1)
    index = np.unique(np.round(index), return_inverse=True)[1]
    mean_distance, mean_kappa = (
        np.bincount(index, v) / np.bincount(index) for v in (distance, kappa)
    )
    return {"distance_km": mean_distance, "predicted_kappa_s": mean_kappa}


def score(result: Result, q_model: QModel) -> Appraisal:
    """The misfit of a given Q model to the run's data, with the run's rays and station terms."""
    own = result.q_model.top_km
    cells = np.union1d(own, q_model.top_km[q_model.top_km > own[0]])
    problem, given = (
        rebuild_problem(result).on(mesh_of(result).cut_at(cells)),
        q_model.q_inverse_at(cells),
    )
    predicted = problem.predict(given)[0]
    reduced = linear_problem(result)
    misfit = problem.linearised(given).squares(given)
    excess = max(misfit - reduced.squares(reduced.best()), 0) / reduced.noise() ** 2
    rank = int(np.linalg.matrix_rank(reduced.matrix, rtol=1e-9))
    limit = rank * float(fdtri(rank, max(reduced.count - rank, 1), 0.95))
    rms_s = rms(problem.kappa - predicted)
    summary = (
        f"The given Q model leaves {rms_s:.3g} s rms, against {result.rms_s:.3g} s for the run. "
        f"Its χ² is {excess:.3g} above the best possible, and {limit:.3g} is allowed at the 5% "
        f"level, so the data {'reject' if excess > limit else 'do not reject'} it."
    )
    table = {
        "rms_s": rms_s,
        "run_rms_s": result.rms_s,
        "delta_chi2": excess,
        "rejected": excess > limit,
    }
    tables: dict[str, Columns] = {
        "score": {key: np.array([value]) for key, value in table.items()},
        "score_model": {"top_km": q_model.top_km, "q_inverse": q_model.q_inverse},
        "score_curve": binned(result.data.distance_km, predicted),
    }
    return Appraisal("score", summary, tables, run_fingerprint=fingerprint(result))
