"""Strict bounds on depth averages of 1/Q, after Stark et al. (1986)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri, fdtri

from .._base import Floats, InputError, reciprocal, rows_to_columns, within
from ..earth.attenuation import overlap_km
from ..inversion.convex import SCALE, solve_convex
from ..inversion.fingerprint import fingerprint
from ..inversion.reduced import group_means, non_negative, reduce
from ..inversion.result import Result, mesh_of, rebuild_problem, sampled, survey_of
from ..rays.first import trace
from .finding import Appraisal, Ranges, caveat, depth_ranges, show_q, show_range

IMPLAUSIBLE = 1e-3
"""Given errors are rejected if the scatter that no model explains is this improbable."""


class NoFit(InputError):
    pass


@dataclass(frozen=True, eq=False)
class Region:
    """The models that fit: ‖matrix q − data‖ ≤ 1."""

    matrix: Floats
    data: Floats
    basis: str


def bounds(
    result: Result,
    depths_km: Ranges | None = None,
    *,
    confidence: float = 0.95,
    estimate_sigma: bool = False,
) -> Appraisal:
    """Bounds on the mean 1/Q and the vertical t* of depth ranges, which hold for all at once.

    They are the extremes over every q ≥ 0 that fits the data at the given confidence, so they
    owe nothing to the penalty or the weight. σ is the table's own if it has errors, unless
    `estimate_sigma` is set. Raises `InputError` if no q ≥ 0 fits.
    """
    within("The confidence", confidence, 0.5, 0.9999)
    ranges = depth_ranges(result, depths_km)
    if depths_km is None and len(ranges) > 2:  # often well bounded where its parts are not
        ranges.append((ranges[0][0], ranges[1][1]))
    region = _region(result, confidence, estimate_sigma)
    problem, top_km = rebuild_problem(result), result.q_model.top_km
    free = problem.mesh.free & sampled(result)
    held = np.nan_to_num(problem.mesh.held)
    extremes = _Extremes(region)
    edges = mesh_of(result).edges_km
    reach = edges[0], edges[-1]
    if result.settings.max_depth_km is not None:  # the last cell then lumps all deeper rays
        reach = edges[0], max(edges[-1], float(survey_of(result).trace().deepest_km.max()))
    rows = []
    for top, bottom in ranges:
        upper, lower = np.clip([top, bottom], *reach)
        share = overlap_km(top_km, upper, lower) / (bottom - top)
        time = np.zeros(len(top_km))
        if lower > upper:
            vertical = trace(result.model, 0.0, lower, upper, phase=survey_of(result).phase)
            time = vertical.layer_times(top_km)[0]
        blind = share[problem.mesh.free & ~free].sum() + 1 - share.sum() > 1e-9
        row: dict[str, float] = {"top_km": top, "bottom_km": bottom}
        for name, unit, weights in (("q_inverse", "", share), ("t_star", "_s", time)):
            fixed = float(weights @ held)
            row[f"{name}_low{unit}"] = fixed + extremes.least(weights[free])
            row[f"{name}_high{unit}"] = np.inf if blind else fixed - extremes.least(-weights[free])
        row["q_low"] = float(reciprocal(row["q_inverse_high"]))
        row["q_high"] = float(reciprocal(row["q_inverse_low"]))
        rows.append(row)
    summary = (
        f"With {100 * confidence:g}% confidence, for all ranges at once: "
        + "; ".join(map(_in_words, rows))
        + f". {region.basis}{caveat(result)}"
    )
    settings: dict[str, object] = {"confidence": confidence, "estimate_sigma": estimate_sigma}
    return Appraisal(
        "bounds",
        summary,
        {"bounds": rows_to_columns(rows)},
        settings,
        run_fingerprint=fingerprint(result),
    )


def _in_words(row: dict[str, float]) -> str:
    where = show_range(row["top_km"], row["bottom_km"])
    low, high = row["q_inverse_low"], row["q_inverse_high"]
    if np.isinf(high):
        return f"{where} is unbounded, since rays do not sample all of it"
    q = f"at least {show_q(high)}" if low == 0 else f"{show_q(high)} to {show_q(low)}"
    t_star = f"{row['t_star_low_s']:.2g} to {row['t_star_high_s']:.2g} s"
    return f"Q over {where} is {q} (vertical t* {t_star})"


def _region(result: Result, confidence: float, estimate_sigma: bool) -> Region:
    problem = rebuild_problem(result)
    times, kappa = problem.linear_rows(result.q_model.q_inverse)
    record, site, scale = problem.record, problem.site, problem.scale
    if record.max() + 1 < len(record):
        # Components share their errors, so a record is no surer than their mean error.
        times, kappa, sigma = (
            group_means(v, scale**2, record)[0] for v in (times, kappa, 1 / scale)
        )
        scale = 1 / sigma
        site = None if site is None else site[np.unique(record, return_index=True)[1]]
    reduced = reduce(times, kappa, scale, site).holding(problem.mesh.held)
    matrix = reduced.matrix[:, sampled(result)[problem.mesh.free]]
    left, singular, _ = np.linalg.svd(matrix, full_matrices=False)
    left = left[:, singular > 1e-9 * singular[0]]
    rank, spare = left.shape[1], reduced.count - left.shape[1]
    rest = float(np.sum((reduced.data - left @ (left.T @ reduced.data)) ** 2)) + reduced.between

    square, basis = None, ""
    if "kappa_error_s" in result.data and not estimate_sigma:
        variance = float(1 / np.mean(result.data["kappa_error_s"] ** -2.0))
        if spare < 1 or chdtrc(spare, rest / variance) > IMPLAUSIBLE:
            square, basis = variance * chdtri(rank, 1 - confidence), "σ is the table's own."
        else:
            basis = (
                "No Q model fits within the table's errors: the scatter is "
                f"{np.sqrt(rest / spare / variance):.2g} times as large, and is used instead. "
            )
    if square is None:
        if spare < 1:
            raise NoFit(
                f"Bounds need the noise level, and {reduced.count} records are too few to show it "
                f"beside {rank} unknowns. Give kappa_error_s, or invert with thicker cells"
            )
        square = rest / spare * rank * fdtri(rank, spare, confidence)
        basis += (
            f"σ is estimated from the scatter of {len(kappa)} records, at "
            f"{np.sqrt(rest / spare):.2g} s."
        )
    radius = max(np.sqrt(square), 1e-6 * np.linalg.norm(reduced.data), 1e-12)
    region = Region(left.T @ matrix / radius, left.T @ reduced.data / radius, basis)
    closest = region.matrix @ non_negative(region.matrix, region.data) - region.data
    if np.linalg.norm(closest) > 1:
        raise NoFit(
            f"No Q(z) with 1/Q ≥ 0 fits the data at {100 * confidence:g}% confidence, so there are "
            "no bounds. The velocity model, the kind of ray or site terms may be at fault."
            + caveat(result)
        )
    return region


class _Extremes:
    """One compiled problem serves every bound."""

    def __init__(self, region: Region) -> None:
        import cvxpy

        self.q = cvxpy.Variable(region.matrix.shape[1], nonneg=True)
        self.direction = cvxpy.Parameter(region.matrix.shape[1])
        fits = cvxpy.norm2(region.matrix / SCALE @ self.q - region.data) <= 1
        self.problem = cvxpy.Problem(cvxpy.Minimize(self.direction @ self.q), [fits])

    def least(self, weights: Floats) -> float:
        size = np.abs(weights).sum()
        if size == 0:
            return 0.0
        self.direction.value = weights / size
        if solve_convex(self.problem, "a bound", allow=("unbounded",)) == "unbounded":
            return -np.inf
        value = float(self.problem.value)
        return 0.0 if abs(value) < 1e-6 else value * size / SCALE
