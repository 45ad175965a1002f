"""The inversion of Hough & Anderson (1988) stage by stage, with what it assumes and warns of."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base import reciprocal, rms
from .._errors import InputError
from .._notes import Note
from ..earth.attenuation import QModel
from ..earth.velocity import VelocityModel
from ..operators.corrections import CORRECTED_KM
from .fit import Fit, best_constant, fit
from .groups import notes_on_blank_names, warnings_of_copies
from .mesh import default_mesh
from .missing_variance import (
    cautious_errors,
    interference_errors,
    missing_scatter_of_run,
    weighted_by,
)
from .observations import Observations, with_notes, without_estimated_errors
from .problem import Problem, make_problem
from .record_rows import record_rows, rows_for_tests
from .result import Result
from .settings import Settings
from .significance import SIGNIFICANCE_LEVEL, positivity_p_value, structure_p_value
from .survey import Survey, make_survey, with_profile

LEAST_ROWS = 3
MOST_HUBER_ROWS = 200_000
"""The convex solver keeps every row, so more would need many gigabytes."""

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


class TooFewRows(InputError):
    """The rows are sound, but too few to invert."""


def run_inversion(
    data: Observations, model: VelocityModel, settings: Settings, shallow: VelocityModel | None
) -> tuple[Result, Problem]:
    """The result, and the problem that it solves, which appraisals can use again."""
    # An earlier run's fit.csv may be the table, and its estimated errors belong to that run.
    fitted = fit(_pose(without_estimated_errors(data), model, settings, shallow))
    if "kappa_error_s" in fitted.problem.survey.data:
        fitted = _refit_with_missing_variance(fitted)
    else:
        fitted = _refit_for_interference(fitted)
    return _result(fitted), fitted.problem


def _pose(
    data: Observations, model: VelocityModel, settings: Settings, shallow: VelocityModel | None
) -> Problem:
    survey, held_profile = make_survey(data, model, settings), None
    if shallow is not None:
        survey, held_profile = with_profile(survey, shallow)
    _check_rows(survey)
    rays = survey.trace()
    problem = make_problem(survey, default_mesh(survey, rays, held_profile), rays)
    if problem.site is not None and problem.record.max() - problem.site.max() < 2:
        raise TooFewRows(Note("station_terms_absorb_data", table=data.name))
    return problem


def _check_rows(survey: Survey) -> None:
    data, geometry = survey.data, survey.geometry
    if len(data.kappa_s) < LEAST_ROWS:
        raise TooFewRows(
            f"Too few rows: {data.name} leaves {len(data)}, and an inversion needs {LEAST_ROWS}"
        )
    if not any(map(np.ptp, (geometry.distance, geometry.source, geometry.receiver))):
        raise TooFewRows(
            f"Every row of {data.name} has the same distance and depth, and one ray says nothing "
            "about Q against depth"
        )
    if survey.settings.misfit == "huber" and len(data) > MOST_HUBER_ROWS:
        raise InputError(
            f"The Huber misfit takes up to {MOST_HUBER_ROWS:,} rows, not {len(data):,}"
        )


def _refit_with_missing_variance(fitted: Fit) -> Fit:
    """Fit again with larger errors, if the rows scatter more than the table's errors allow."""
    added_s = missing_scatter_of_run(fitted.problem, fitted.solution.q_inverse)
    if not added_s:
        return fitted
    problem = weighted_by(
        fitted.problem, np.hypot(fitted.problem.survey.data["kappa_error_s"], added_s)
    )
    return replace(fit(problem), added_scatter_s=added_s)


def _refit_for_interference(fitted: Fit) -> Fit:
    """Fit again with errors for each row, if interference explains the scatter."""
    problem, data = fitted.problem, fitted.problem.survey.data
    errors = interference_errors(problem, fitted.solution.q_inverse)
    if errors is None:
        return fitted
    note = Note("errors_from_interference", least_s=errors.min(), largest_s=errors.max())
    noted = replace(problem.survey, data=with_notes(data, notes=[note]))
    return fit(weighted_by(replace(problem, survey=noted), errors))


def _structure_p_value(fitted: Fit) -> float:
    """The p-value of a constant Q, allowing for the stations' mean, outliers and tiny errors."""
    problem, q_inverse = fitted.problem, fitted.solution.q_inverse
    errors_s = problem.survey.data.columns.get("kappa_error_s")
    if errors_s is not None and (cautious_errors(errors_s) > errors_s).any():
        problem = weighted_by(problem, np.hypot(cautious_errors(errors_s), fitted.added_scatter_s))
    elif problem.site is None and problem.huber_s is None:
        return fitted.choice.structure_p_value
    rows = record_rows(problem, q_inverse, rows_for_tests(fitted.problem, q_inverse))
    return structure_p_value(rows.reduced(), problem.penalty)


def _result(fitted: Fit) -> Result:
    problem, q_inverse = fitted.problem, fitted.solution.q_inverse
    survey, mesh = problem.survey, problem.mesh
    ray_time_s = problem.operator.ray_time(q_inverse)
    if not ray_time_s[mesh.free].any():
        raise InputError("No ray passes below the shallow profile, so nothing is left to solve")
    predicted, station_terms = problem.predict(q_inverse)
    constant, p_value = best_constant(fitted), _structure_p_value(fitted)
    return Result(
        data=survey.data,
        model=survey.model,
        settings=survey.settings,
        q_model=QModel(mesh.top_km, q_inverse),
        ray_time_s=ray_time_s,
        predicted_kappa_s=predicted,
        station_term_s=station_terms,
        tradeoff=fitted.choice.tradeoff,
        weight=fitted.choice.weight,
        weight_reason=fitted.choice.reason,
        constant_q=float(reciprocal(constant)),
        constant_q_rms_s=rms(problem.residual(mesh.whole(constant))),
        structure_p_value=p_value,
        record_count=problem.record_count,
        iterations=fitted.solution.steps,
        converged=fitted.solution.converged,
        held_cells=int((~mesh.free).sum()),
        huber_threshold_s=problem.huber_s,
        unsmoothed_share=problem.unsmoothed_share,
        assumptions=(*survey.data.notes, *survey.model.notes, *_assumptions(fitted)),
        warnings=(*survey.data.warnings, *_warnings(fitted, constant, p_value)),
    )


def _assumptions(fitted: Fit) -> list[Note]:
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


def _warnings(fitted: Fit, constant_q_inverse: float, structure_p_value: float) -> list[Note]:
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
