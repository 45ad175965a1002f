"""The inversion of Hough & Anderson (1988), stage by stage."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base import reciprocal, rms
from .._errors import InputError
from .._notes import Note
from ..earth.attenuation import QModel
from ..earth.velocity import VelocityModel
from . import remarks
from .fit import Fit, best_constant, fit
from .interference import interference_errors
from .mesh import default_mesh
from .observations import ESTIMATED_ERROR, Observations, row_scale, with_columns, with_notes
from .problem import Problem, make_problem
from .result import Result
from .settings import Settings
from .shallow import with_profile
from .survey import Survey, make_survey

LEAST_ROWS = 3
MOST_HUBER_ROWS = 200_000
"""The convex solver keeps every row, so more would need many gigabytes."""


class TooFewRows(InputError):
    """The rows are sound, but too few to invert."""


def run_inversion(
    data: Observations, model: VelocityModel, settings: Settings, shallow: VelocityModel | None
) -> tuple[Result, Problem]:
    """The result, and the problem that it solves, which appraisals can use again."""
    problem = _pose(_without_estimated_errors(data), model, settings, shallow)
    fitted = _refit_for_interference(fit(problem))
    return _result(fitted), fitted.problem


def _without_estimated_errors(data: Observations) -> Observations:
    """An earlier run's fit.csv may be the table, and its errors belong to that run."""
    columns = {name: values for name, values in data.columns.items() if name != ESTIMATED_ERROR}
    return replace(data, columns=columns)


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


def _refit_for_interference(fitted: Fit) -> Fit:
    """Fit again with errors for each row, if the table has none and interference explains them."""
    problem, data = fitted.problem, fitted.problem.survey.data
    if "kappa_error_s" in data:
        return fitted
    errors = interference_errors(problem, fitted.solution.q_inverse)
    if errors is None:
        return fitted
    note = Note("errors_from_interference", least_s=errors.min(), largest_s=errors.max())
    data = with_notes(with_columns(data, **{ESTIMATED_ERROR: errors}), notes=[note])
    return fit(replace(problem, survey=replace(problem.survey, data=data), scale=row_scale(data)))


def _result(fitted: Fit) -> Result:
    problem, q_inverse = fitted.problem, fitted.solution.q_inverse
    survey, mesh = problem.survey, problem.mesh
    ray_time_s = problem.operator.ray_time(q_inverse)
    if not ray_time_s[mesh.free].any():
        raise InputError("No ray passes below the shallow profile, so nothing is left to solve")
    predicted, station_terms = problem.predict(q_inverse)
    constant = best_constant(fitted)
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
        structure_p_value=fitted.choice.structure_p_value,
        record_count=problem.record_count,
        iterations=fitted.solution.steps,
        converged=fitted.solution.converged,
        held_cells=int((~mesh.free).sum()),
        huber_threshold_s=problem.huber_s,
        assumptions=(*survey.data.notes, *survey.model.notes, *remarks.assumptions(fitted)),
        warnings=(*survey.data.warnings, *remarks.warnings(fitted, constant)),
    )
