"""The best models of a few uniform layers, and how many the data support."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from .._base import Floats, Progress, reciprocal, rms, rows_to_columns, within
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.reduced import Reduced
from ..inversion.result import Result, rebuild_problem, sampled
from .finding import Appraisal, caveat, linear_problem, show_q

EXHAUSTIVE = 40
"""Boundaries tried in every combination. Finer cells are then searched one boundary at a time."""


def layers(result: Result, *, most: int = 4, progress: Progress | None = None) -> Appraisal:
    """The best models of 1 to `most` layers, with boundaries free to lie at any cell top.

    The number supported has the least Bayesian information criterion, in which each layer and
    each boundary is a parameter.
    """
    within("The number of layers", most, 1, 5)
    problem, reduced = rebuild_problem(result), linear_problem(result)
    top = result.q_model.top_km[problem.mesh.free]
    seen = np.flatnonzero(sampled(result)[problem.mesh.free])
    candidates = seen[1:].tolist()
    count = int(min(most, len(seen), max(reduced.count // 2, 1)))
    rows: list[dict[str, float]] = []
    scores, spans = [], []
    breaks: tuple[int, ...] = ()
    for n in range(1, count + 1):
        squares, breaks, values, cells, fit = _best(problem, reduced, candidates, n - 1, breaks)
        scores.append(reduced.count * np.log(squares) + (2 * n - 1) * np.log(reduced.count))
        spans.append([top[fit.plausible(candidates, breaks, i)] for i in range(n - 1)])
        misfit = rms(problem.kappa - problem.predict(cells)[0])
        depths = pairwise([top[0], *top[list(breaks)], np.inf])
        rows += [
            {
                "layers": n,
                "top_km": a,
                "bottom_km": b,
                "q_inverse": v,
                "q": float(reciprocal(v)),
                "rms_s": misfit,
            }
            for (a, b), v in zip(depths, values, strict=True)
        ]
        if progress:
            progress(n, count)
    table, best = rows_to_columns(rows), int(np.argmin(scores)) + 1
    table["delta_bic"] = (np.array(scores) - min(scores))[table["layers"] - 1]
    table["supported"] = table["layers"] == best
    model = ", ".join(
        f"Q = {show_q(row['q_inverse'])} from {row['top_km']:g} km"
        for row in rows
        if row["layers"] == best
    )
    rivals = [str(n) for n, s in enumerate(scores, 1) if n != best and s - min(scores) < 2]
    summary = (
        f"The data support {best} layer{'s' * (best > 1)}: {model}."
        + "".join(
            f" Boundary {i} could lie anywhere from {a:g} to {b:g} km, with other values of Q."
            for i, (a, b) in enumerate(spans[best - 1], 1)
            if a < b
        )
        + (f" A model of {' or '.join(rivals)} is about as likely." if rivals else "")
        + caveat(result).replace("at the run's Q(z)", "at each layered model")
    )
    return Appraisal(
        "layers", summary, {"layers": table}, {"most": most}, run_fingerprint=fingerprint(result)
    )


def _best(
    problem: Problem, reduced: Reduced, candidates: list[int], count: int, fewer: tuple[int, ...]
) -> tuple[float, tuple[int, ...], Floats, Floats, _Fit]:
    """The misfit, breaks, layer values and cell values of the best model, and its linear problem.

    A non-linear problem is linearised again at each model found, for as long as that helps.
    """
    found = []
    for _ in range(1 if problem.operator.is_linear else 8):
        fit = _Fit(reduced)
        breaks = fit.search(candidates, count, fewer)
        values = fit(breaks)[1]
        free = values[np.searchsorted(breaks, np.arange(reduced.matrix.shape[1]), side="right")]
        if not problem.operator.is_linear:
            reduced = problem.linearised(problem.mesh.whole(free)).holding(problem.mesh.held)
        found.append((reduced.squares(free), breaks, values, problem.mesh.whole(free), fit))
        if len(found) > 1 and abs(found[-1][0] / found[-2][0] - 1) < 1e-4:
            break
    return min(found, key=lambda item: item[0])


class _Fit:
    """The misfit and the values of the best model with breaks above the given cells."""

    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        self.sums = np.insert(np.cumsum(reduced.matrix, axis=1), 0, 0, axis=1)

    def __call__(self, breaks: tuple[int, ...]) -> tuple[float, Floats]:
        tied = replace(self.reduced, matrix=np.diff(self.sums[:, [0, *breaks, -1]], axis=1))
        values = tied.best()
        return tied.squares(values), values

    def plausible(self, candidates: list[int], breaks: tuple[int, ...], which: int) -> list[int]:
        """The highest and lowest places of one break that fit within 5% significance."""
        ends = (-1, *breaks, np.inf)
        limit = self(breaks)[0] * (1 + 3.84 / max(self.reduced.count - 2 * len(breaks) - 1, 1))
        moved = (c for c in candidates if ends[which] < c < ends[which + 2])
        allowed = [c for c in moved if self((*breaks[:which], c, *breaks[which + 1 :]))[0] <= limit]
        return [allowed[0], allowed[-1]]

    def search(self, candidates: list[int], count: int, fewer: tuple[int, ...]) -> tuple[int, ...]:
        def misfit(breaks: tuple[int, ...]) -> float:
            return self(breaks)[0]

        def with_one_more(breaks: tuple[int, ...]) -> list[tuple[int, ...]]:
            return [tuple(sorted((*breaks, c))) for c in candidates if c not in breaks]

        if not count:
            return ()
        coarse = candidates[:: -(-len(candidates) // EXHAUSTIVE)]
        best = min([*with_one_more(fewer), *combinations(coarse, count)], key=misfit)
        while len(coarse) < len(candidates):
            moves = [m for i in range(count) for m in with_one_more(best[:i] + best[i + 1 :])]
            if misfit(better := min(moves, key=misfit)) >= misfit(best):
                break
            best = better
        return best
