"""What a fit assumed, and what about it the user should be warned of."""

from __future__ import annotations

import numpy as np

from .._notes import Note
from ..operators.corrections import CORRECTED_KM
from .fit import Fit
from .groups import notes_on_blank_names, warnings_of_copies
from .problem import Problem
from .significance import SIGNIFICANCE_LEVEL, positivity_p_value

HUBER_WEIGHT_AT_3_SIGMA = 0.45
LEAST_CELLS_FOR_SPIKES = 10
SPIKY_SHARE = 0.4
"""With more of its cells at 1/Q = 0 than this, a model is a row of spikes."""
FEW_RECORDS = 10
"""With fewer, the noise level is uncertain by more than a quarter."""
LOWEST_PLAUSIBLE_Q = 10
"""No whole crust is as lossy as this, so κ is then probably in milliseconds."""
DOMINANT_SHARE = 0.5
FEW_ROWS = 3
FEW_ROWS_SHARE = 0.05
MOST_SHARE_OF_FEW = 0.2
"""A few rows are three, or a twentieth of a long table, but at most a fifth of a short one."""


def assumptions(fitted: Fit) -> list[Note]:
    """How the rows were counted and weighted, and what the kind of ray assumed."""
    problem = fitted.problem
    survey, data = problem.survey, problem.survey.data
    notes = []
    if problem.record_count < len(data):
        notes.append(Note("rows_are_components", rows=len(data), records=problem.record_count))
    if survey.settings.station_terms:
        notes += notes_on_blank_names(data, "station")
    if fitted.added_scatter_s:
        median_s = float(np.median(data["kappa_error_s"]))
        notes.append(
            Note("variance_added", added_s=fitted.added_scatter_s, median_error_s=median_s)
        )
    elif "kappa_error_s" in data:
        notes.append(Note("rows_weighted_by_errors"))
    if "station_correction_s" in data:
        notes.append(Note("station_corrections_spread", depth_km=CORRECTED_KM))
    if survey.settings.smooth_km:
        notes.append(Note("rows_smoothed", half_width_km=survey.settings.smooth_km))
    if problem.unsmoothed_share:
        notes.append(Note("smoothing_relaxed", share=problem.unsmoothed_share))
    notes += survey.kind.assumptions(survey.acquisition)
    if problem.huber_s is not None:
        weights = problem.huber_weights(problem.residual(fitted.solution.q_inverse))
        outliers = int((weights < HUBER_WEIGHT_AT_3_SIGMA).sum())
        notes.append(Note("huber_misfit", threshold_s=problem.huber_s, outliers=outliers))
    return notes


def warnings(fitted: Fit, constant_q_inverse: float, structure_p_value: float) -> list[Note]:
    """Reasons not to take the fitted Q(z) at face value."""
    problem, settings = fitted.problem, fitted.problem.survey.settings
    found = warnings_of_copies(problem.survey.data, problem.record)
    if not fitted.solution.converged:
        found.append(Note("not_converged"))
    if settings.weight == "lcurve" and fitted.choice.tradeoff.rules["lcurve"] is None:
        found.append(Note("no_corner"))
    source_km = problem.survey.geometry.source
    if np.ptp(source_km) < settings.layer_thickness_km < source_km[0]:
        found.append(Note("sources_at_one_depth", depth_km=source_km[0]))
    lossless = fitted.solution.q_inverse[problem.mesh.free] == 0
    if len(lossless) >= LEAST_CELLS_FOR_SPIKES and lossless.mean() > SPIKY_SHARE:
        found.append(Note("spiky_model", lossless=int(lossless.sum()), cells=len(lossless)))
    if positivity_p_value(fitted.reduced) < SIGNIFICANCE_LEVEL:
        found.append(Note("no_positive_model"))
    needs_zero_mean = fitted.choice.structure_p_value < SIGNIFICANCE_LEVEL <= structure_p_value
    if problem.site is not None and needs_zero_mean:
        found.append(Note("structure_rests_on_station_mean"))
    if fitted.reduced.count < FEW_RECORDS:
        found.append(Note("few_records", records=problem.record_count))
    if constant_q_inverse > 1 / LOWEST_PLAUSIBLE_Q:
        found.append(Note("implausible_q", q=1 / constant_q_inverse))
    return found + _dominant_rows(problem)


def _dominant_rows(problem: Problem) -> list[Note]:
    """A warning if the table's errors give half of all the weight to a few rows."""
    data = problem.survey.data
    if "kappa_error_s" not in data:
        return []
    order = np.argsort(-problem.scale, kind="stable")
    weight = problem.scale[order] ** 2
    share = np.cumsum(weight) / weight.sum()
    few = int(min(max(FEW_ROWS, FEW_ROWS_SHARE * len(data)), MOST_SHARE_OF_FEW * len(data)))
    if not few or share[few - 1] <= DOMINANT_SHARE:
        return []
    # The rows that hold the first half, and any others of about their weight.
    last_needed = int(np.searchsorted(share, DOMINANT_SHARE))
    rows = min(int(np.sum(weight >= weight[last_needed] / 2)), few)
    lines = [] if data.lines is None else data.lines[order[: min(rows, FEW_ROWS)]].tolist()
    return [
        Note(
            "few_rows_dominate",
            rows=rows,
            total=len(data),
            share=float(share[rows - 1]),
            lines=lines,
        )
    ]
