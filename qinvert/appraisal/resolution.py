"""What the inversion does to a known model: averaging kernels, spikes and a checkerboard."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base import Columns, Floats, Progress, joined_tables, positive, reciprocal, within
from ..inversion.fingerprint import fingerprint
from ..inversion.reduced import Reduced
from ..inversion.result import Result, default_ranges, mesh_of, rebuild_problem, sampled
from ..inversion.weight import choose_weight
from .finding import Appraisal, caveat, linear_problem, show_range

REALISATIONS = 9


def resolution(
    result: Result,
    *,
    checker_km: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Appraisal:
    """Averaging kernels and their widths, and the recovery of spikes and of a checkerboard.

    Kernels are those of the fit without q ≥ 0, which is linear; a cell's width is the spread of
    Backus & Gilbert (1970). The recovery tests keep q ≥ 0, use the run's rays and noise level,
    and choose their weight as the run did. `checker_km` is the thickness of spikes and squares.
    """
    within("The seed", seed, 0)
    problem, reduced = rebuild_problem(result), linear_problem(result)
    free = problem.mesh.free
    top, h = result.q_model.top_km[free], problem.mesh.thickness_km[free]
    kernels, error, note = _kernels(result, reduced)
    middle = top + h / 2
    # 12 ∫ (z − z₀)² A² dz, which is the thickness itself for a perfectly resolved cell.
    width = ((12 * (middle[:, None] - middle) ** 2 + h**2) * kernels**2 / h).sum(1)
    width[~sampled(result)[free]] = np.inf
    ranges = default_ranges(result)
    if checker_km is None:
        checker_km = float(max(round((ranges[-1][1] - ranges[0][0]) / 8 / h[-1]), 1) * h[-1])
    recovery, shares = _recovery(
        result, reduced, top, h, positive("The checker size", checker_km), seed, progress
    )
    edges = mesh_of(result).edges_km
    widths = [
        f"{float(f'{np.median(width[inside]):.2g}'):g} km at {show_range(a, b)}"
        for a, b in ranges
        if (inside := (middle > a) & (middle < b) & np.isfinite(width)).any()
    ]
    summary = (
        f"A cell's Q is an average over about {', '.join(widths)} (median kernel widths, with "
        f"q ≥ 0 set aside). With q ≥ 0 and the run's noise, {checker_km:g}-km spikes come back at "
        f"{', '.join(f'{100 * s:.0f}% ({where})' for where, s in shares[:-1])} "
        "of their height, and "
        f"a checkerboard at {100 * shares[-1][1]:.0f}%.{note}{caveat(result)}"
    )
    tables = {
        "resolution": {
            "top_km": top,
            "bottom_km": edges[1:][free],
            "width_km": width,
            "own_share": np.diag(kernels),
            "q_inverse_error": error,
        },
        "resolution_kernels": {
            "cell_top_km": np.repeat(top, len(top)),
            "top_km": np.tile(top, len(top)),
            "share": kernels.ravel(),
        },
        "resolution_recovery": recovery,
    }
    return Appraisal(
        "resolution",
        summary,
        tables,
        {"checker_km": checker_km, "seed": seed},
        run_fingerprint=fingerprint(result),
    )


def _kernels(result: Result, reduced: Reduced) -> tuple[Floats, Floats, str]:
    problem, weight, note = rebuild_problem(result), result.weight, ""
    if problem.penalty_kind == "blocky":
        problem = replace(problem, penalty_kind="difference")
        weight = choose_weight(reduced, problem, "auto").weight
        note = " A blocky fit has no kernels; these are the first-difference penalty's."
    rows, fitted = reduced, 1.0
    if result.settings.smooth_km:
        times = problem.operator.linearise(result.q_model.q_inverse)[0][:, problem.mesh.free]
        design = problem.scale[:, None] * problem.smoothed(times)
        rows, fitted = replace(reduced, matrix=np.asarray(np.linalg.qr(design, mode="r"))), np.nan
    stacked = np.vstack([weight / 2 * rows.matrix, problem.penalty.matrix])
    inverse = np.linalg.pinv(stacked, rcond=1e-13)[:, : len(rows.matrix)] * weight / 2
    # Smoothing correlates the noise, so this error would not hold for it.
    return inverse @ rows.matrix, fitted * reduced.noise() * np.linalg.norm(inverse, axis=1), note


def _recovery(
    result: Result,
    reduced: Reduced,
    top: Floats,
    h: Floats,
    size: float,
    seed: int,
    progress: Progress | None,
) -> tuple[Columns, list[tuple[str, float]]]:
    problem, random, noise = rebuild_problem(result), np.random.default_rng(seed), reduced.noise()
    background = float(reciprocal(result.constant_q)) or 1e-3
    seen, middle = sampled(result)[problem.mesh.free], top + h / 2
    patterns = {}
    for a, b in default_ranges(result):
        first = top[np.abs(top - max(a, (a + b - size) / 2)).argmin()]
        spike = (top >= first) & (top < first + size - 1e-9)
        patterns[f"spike at {first:g} km"] = 2.0 * spike
    patterns["checkerboard"] = 0.5 * (-1.0) ** ((middle - top[0]) // size)
    # The run's own scatter sets the noise of the whole reduced problem.
    spare = max(reduced.count - len(reduced.data), 1)
    tables: list[Columns] = []
    shares = []
    for done, (name, pattern) in enumerate(patterns.items(), 1):
        truth, found = background * (1 + pattern), []
        for _ in range(REALISATIONS):
            data = reduced.matrix @ truth + noise * random.standard_normal(len(reduced.data))
            floor = noise**2 * random.chisquare(spare)
            trial = Reduced(reduced.matrix, data, floor, len(data) + spare)
            weight = result.settings.weight
            if isinstance(weight, str):
                weight = choose_weight(trial, problem, weight).weight
            found.append(problem.penalty.solver(trial)(weight))
        low, median, high = np.percentile(found, [10, 50, 90], axis=0)
        wanted = (pattern - np.average(pattern[seen], weights=h[seen])) * h * seen
        kept = wanted @ median / max(wanted @ truth, 1e-300)
        shares.append((name.removeprefix("spike "), max(float(kept), 0.0)))
        tables.append(
            {
                "test": np.full(len(top), name),
                "top_km": top,
                "q_inverse_true": truth,
                "q_inverse": median,
                "q_inverse_p10": low,
                "q_inverse_p90": high,
            }
        )
        if progress:
            progress(done, len(patterns))
    return joined_tables(tables), shares
