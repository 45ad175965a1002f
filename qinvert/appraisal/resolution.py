"""What the inversion does to a known model: averaging kernels, spikes and a checkerboard."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Columns, Floats, Progress, joined_tables, reciprocal
from .._notes import Note
from ..inversion.fingerprint import fingerprint
from ..inversion.mesh import ROUNDING_KM
from ..inversion.problem import Problem
from ..inversion.reduced import Reduced
from ..inversion.result import Result, default_ranges, sampled
from ..inversion.tradeoff import choose_weight
from .finding import Appraisal, Ranges, summary_values

USUAL_SQUARES = 8
"""By default the checkerboard has about so many squares, which is two for each depth range."""
PSEUDOINVERSE_CUTOFF = 1e-13
"""Near rounding error, since the penalty and not the cutoff should regularise the kernels."""
REALISATIONS = 9
"""Of the noise. Each needs a search for the weight, and nine give a steady median."""
SPIKE_HEIGHT = 2.0
CHECKER_HEIGHT = 0.5
"""Changes of 1/Q, as shares of the background. Both make a contrast of three to one."""
USUAL_Q_INVERSE = 1e-3
"""The background, for a run whose best constant Q is infinite."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Resolution(Appraisal):
    """Averaging kernels and recovery tests, as `resolution` gives them.

    The table ``resolution`` has each cell's width and error, ``resolution_kernels`` its kernel,
    and ``resolution_recovery`` the true and the recovered models. The error is the scatter that
    noise gives a cell's 1/Q at the run's weight. It leaves out the bias of the penalty, so it is no
    error bar on the true 1/Q.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    top_km, bottom_km : numpy.ndarray
        The depth ranges of the summary, in km.
    width_km : numpy.ndarray
        The median width of the kernels in each range, in km.
    checker_km : float
        The thickness of the spikes and the squares, in km.
    spike_top_km : numpy.ndarray
        The top of each spike, in km.
    spike_share : numpy.ndarray
        The share of each spike's height that comes back.
    checkerboard_share : float
        The share of the checkerboard's height that comes back.
    kernels_are_substituted : bool
        Whether the kernels are those of the first-difference penalty, because a blocky fit has
        none.
    is_linearised : bool
        Whether κ is not linear in 1/Q, and was linearised for this test.
    limits_outliers : bool
        Whether outliers were limited as in the run's Huber fit, which makes the test approximate.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.resolution(result).checker_km
    4.0
    """

    top_km: Floats
    bottom_km: Floats
    width_km: Floats
    checker_km: float
    spike_top_km: Floats
    spike_share: Floats
    checkerboard_share: float
    kernels_are_substituted: bool
    is_linearised: bool
    limits_outliers: bool

    def _facts(self) -> tuple[str, ...]:
        return ("top_km", "width_km", "checkerboard_share")


def find_resolution(
    problem: Problem,
    result: Result,
    *,
    checker_km: float | None = None,
    seed: int,
    progress: Progress | None = None,
) -> Resolution:
    """The kernels of the free cells and their widths, and the recovery of known patterns."""
    mesh, ranges_km = problem.mesh, default_ranges(result)
    top_km, thickness_km = mesh.top_km[mesh.free], mesh.thickness_km[mesh.free]
    middle_km = top_km + thickness_km / 2
    reduced = problem.linearised_free(result.q_model.q_inverse)
    kernels, q_inverse_error = _kernels(problem, result, reduced)
    width_km = _spread_km(kernels, middle_km, thickness_km)
    width_km[~sampled(result)[mesh.free]] = np.inf

    if checker_km is None:
        depth_km, cell_km = ranges_km[-1][1] - ranges_km[0][0], thickness_km[-1]
        checker_km = float(max(round(depth_km / USUAL_SQUARES / cell_km), 1) * cell_km)
    recovery = _recover_patterns(
        problem, result, reduced, checker_km=checker_km, seed=seed, progress=progress
    )
    tables: dict[str, Columns] = {
        "resolution": {
            "top_km": top_km,
            "bottom_km": mesh.edges_km[1:][mesh.free],
            "width_km": width_km,
            "own_share": np.diag(kernels),
            "q_inverse_error": q_inverse_error,
        },
        "resolution_kernels": {
            "cell_top_km": np.repeat(top_km, len(top_km)),
            "top_km": np.tile(top_km, len(top_km)),
            "share": kernels.ravel(),
        },
        "resolution_recovery": recovery.table,
    }
    range_top_km, range_bottom_km, median_km = _median_widths(width_km, middle_km, ranges_km)
    found = Resolution(
        name="resolution",
        summary="",
        tables=tables,
        settings={"checker_km": checker_km, "seed": seed},
        run_fingerprint=fingerprint(result),
        top_km=range_top_km,
        bottom_km=range_bottom_km,
        width_km=median_km,
        checker_km=checker_km,
        spike_top_km=recovery.spike_top_km,
        spike_share=recovery.spike_share,
        checkerboard_share=recovery.checkerboard_share,
        kernels_are_substituted=problem.penalty_kind == "blocky",
        is_linearised=not problem.operator.is_linear,
        limits_outliers=problem.huber_s is not None,
    )
    return replace(found, summary=Note("resolution_summary", **summary_values(found)))


def _kernels(problem: Problem, result: Result, reduced: Reduced) -> tuple[Floats, Floats]:
    """The resolution matrix G T of the fit without q ≥ 0, and the error of each cell's 1/Q.

    That fit is q = G κ, where G is (w/2) times the first columns of the pseudoinverse of the
    stack [(w/2) T; L], for the weight w and the penalty's matrix L.
    """
    weight = result.weight
    if problem.penalty_kind == "blocky":
        # A blocky fit is not linear in the data. This is the linear penalty that is most like it.
        problem = replace(problem, penalty_kind="difference")
        weight = choose_weight(reduced, problem, "auto").weight
    times, noise_s = reduced.matrix, reduced.noise()
    if problem.survey.settings.smooth_km:
        row_times = problem.operator.linearise(result.q_model.q_inverse)[0][:, problem.mesh.free]
        smoothed = problem.scale[:, None] * problem.smoothed(row_times)
        times = np.asarray(np.linalg.qr(smoothed, mode="r"))
        noise_s = np.nan  # smoothing correlates the noise, so the errors below would not hold
    stacked = np.vstack([weight / 2 * times, problem.penalty.matrix])
    inverse = np.linalg.pinv(stacked, rcond=PSEUDOINVERSE_CUTOFF)[:, : len(times)] * weight / 2
    return inverse @ times, noise_s * np.linalg.norm(inverse, axis=1)


def _spread_km(kernels: Floats, middle_km: Floats, thickness_km: Floats) -> Floats:
    """The spread 12 ∫ (z − z₀)² A(z)² dz of each kernel A (Backus & Gilbert 1970).

    For a perfectly resolved cell it is the cell's thickness.
    """
    offset_km = middle_km[:, None] - middle_km
    return ((12 * offset_km**2 + thickness_km**2) * kernels**2 / thickness_km).sum(axis=1)


def _median_widths(width_km: Floats, middle_km: Floats, ranges_km: Ranges) -> Floats:
    """Three rows: the top, the bottom and the median width of each range that has a width."""
    rows = []
    for top_km, bottom_km in ranges_km:
        inside = (middle_km > top_km) & (middle_km < bottom_km) & np.isfinite(width_km)
        if inside.any():
            rows.append((top_km, bottom_km, np.median(width_km[inside])))
    return np.array(rows).reshape(-1, 3).T


@dataclass(frozen=True, eq=False)
class _Recovery:
    """The true and the recovered models, and the share of each pattern's height that came back."""

    table: Columns
    spike_top_km: Floats
    spike_share: Floats
    checkerboard_share: float


def _recover_patterns(
    problem: Problem,
    result: Result,
    reduced: Reduced,
    *,
    checker_km: float,
    seed: int,
    progress: Progress | None,
) -> _Recovery:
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
    return _Recovery(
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
