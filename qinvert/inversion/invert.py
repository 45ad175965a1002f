"""The inversion of Hough & Anderson (1988), stage by stage."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._base import Floats, InputError, Progress, counted, listing, reciprocal, rms
from ..earth.attenuation import QModel
from ..earth.velocity import DENSITY_NOTE, VelocityModel, spliced
from .forward import default_cells, make_forward, trace_survey
from .interference import interference_errors
from .observations import ESTIMATED_ERROR, Observations, one_phase, row_scale, sites
from .problem import Problem, Solution, make_problem
from .reduced import Reduced, reduce
from .result import Result
from .settings import Settings
from .survey import Survey, make_survey
from .tradeoff import LEVEL, Tradeoff, best_constant, positivity_p_value, structure_p_value, sweep

LEAST_ROWS = 3
MAX_HUBER_ROWS = 200_000
HUBER_KNEE = 1.345
"""In standard deviations: 95% as efficient as least squares on Gaussian noise."""


class TooFewRows(InputError):
    pass


def run_inversion(
    data: Observations, model: VelocityModel, settings: Settings, shallow: VelocityModel | None
) -> Result:
    data = replace(data, columns={k: v for k, v in data.columns.items() if k != ESTIMATED_ERROR})
    survey, held_model = make_survey(data, model, settings), None
    if shallow is not None:
        survey, held_model = _with_profile(survey, shallow)
    _check_rows(survey)
    rays = trace_survey(survey)
    top_km = default_cells(survey, rays, None if held_model is None else held_model.top_km)
    held = np.full(len(top_km), np.nan)
    if held_model is not None:
        held[: len(held_model.top_km) - 1] = held_model.q_inverse[:-1]
    problem = make_problem(survey, make_forward(survey, top_km, rays), top_km, held)
    del rays
    if problem.site is not None and problem.record.max() - problem.site.max() < 2:
        raise TooFewRows(
            f"{data.name} has about one record a station, so station terms would absorb the data. "
            "Leave out --station-terms"
        )

    problem, solution, reduced, choice = _fit(problem, survey)
    if (
        "kappa_error_s" not in data
        and (errors := interference_errors(problem, solution)) is not None
    ):
        note = (
            "Rows in which several arrivals interfere scatter more, so rows are weighted by errors "
            f"estimated from that: {errors.min():.2g} to {errors.max():.2g} s."
        )
        columns, notes = survey.data.columns | {ESTIMATED_ERROR: errors}, (*survey.data.notes, note)
        survey = replace(survey, data=replace(survey.data, columns=columns, notes=notes))
        problem, solution, reduced, choice = _fit(
            replace(problem, scale=row_scale(survey.data)), survey
        )
    weight, reason, curve, p_value = choice
    q_inverse = solution.q_inverse
    predicted, terms = problem.predict(q_inverse)
    ray_time = problem.forward.ray_time(q_inverse)
    if not ray_time[problem.penalty.free].any():
        raise InputError("No ray passes below the shallow profile, so nothing is left to solve")
    constant = _constant(problem, reduced)
    remarks, warnings = _remarks(survey, problem, solution, reduced, constant, curve)
    result = Result(
        survey.data,
        survey.model,
        survey.settings,
        QModel(top_km, q_inverse),
        ray_time,
        predicted,
        terms,
        curve,
        weight,
        reason,
        float(reciprocal(constant)),
        rms(problem.kappa - problem.predict(problem.whole(constant))[0]),
        p_value,
        int(problem.record.max()) + 1,
        solution.steps,
        solution.converged,
        int((~problem.penalty.free).sum()),
        problem.huber_s,
        (*survey.data.notes, *survey.model.notes, *remarks),
        (*survey.data.warnings, *warnings),
    )
    result.__dict__["_problem"] = problem  # spares appraisal a second tracing
    return result


def run_each_station(
    data: Observations,
    model: VelocityModel,
    settings: Settings,
    shallow: VelocityModel | None,
    progress: Progress | None = None,
) -> dict[str, Result]:
    data, phase = one_phase(data, settings.phase)
    settings = replace(settings, phase=phase, station_terms=False)
    names, index = sites(data)
    results = {}
    for i, name in enumerate(names):
        with suppress(TooFewRows):
            results[name] = run_inversion(data.take(index == i), model, settings, shallow)
        if progress:
            progress(i + 1, len(names))
    if not results:
        raise InputError(
            f"No station in {data.name} has {LEAST_ROWS} rows from more than one ray "
            f"({listing(names)}), so none can be inverted alone"
        )
    return results


def _with_profile(survey: Survey, shallow: VelocityModel) -> tuple[Survey, QModel]:
    """Put a site profile on top of the model, and take the Q that is to be held from it."""
    column = f"q{survey.phase.lower()}"
    q = getattr(shallow, column)
    if q is None or len(q) < 2 or survey.phase not in shallow.phases or shallow.top_km[0] != 0:
        raise InputError(
            f"The shallow profile {shallow.name} needs layers from depth 0 over a half-space, "
            f"with v{survey.phase.lower()}_km_s and {column}"
        )
    if shallow.q_exponent is not None and shallow.q_exponent[:-1].any():
        raise InputError(f"{shallow.name} has a Q that depends on frequency, which κ cannot hold")
    if survey.settings.datum != "surface":
        raise InputError("A shallow profile starts at the ground, so it needs --datum surface")
    note = (
        f"Velocity and Q above {1000 * shallow.top_km[-1]:g} m are held at those of "
        f"{shallow.name}, for every station."
    )
    model = spliced(survey.model, shallow)
    model = replace(model, notes=(*model.notes, *shallow.notes, note))
    return replace(survey, model=model), QModel.from_q(shallow.top_km, q)


def _check_rows(survey: Survey) -> None:
    data, geometry = survey.data, survey.geometry
    if len(data.kappa_s) < LEAST_ROWS:
        raise TooFewRows(
            f"Too few rows: {data.name} leaves {len(data)}, and an inversion needs {LEAST_ROWS}"
        )
    if not any(np.ptp(v) for v in (geometry.distance, geometry.source, geometry.receiver)):
        raise TooFewRows(
            f"Every row of {data.name} has the same distance and depth, and one ray says nothing "
            "of Q against depth"
        )
    if survey.settings.misfit == "huber" and len(data) > MAX_HUBER_ROWS:
        raise InputError(f"The Huber misfit takes up to {MAX_HUBER_ROWS:,} rows, not {len(data):,}")


def choose_weight(
    reduced: Reduced, problem: Problem, rule: float | str, given_sigma: float | None = None
) -> tuple[float, str, Tradeoff, float]:
    """The weight, why it was chosen, the curve it lies on, and the p-value of a constant Q."""
    p_value = structure_p_value(reduced, problem.penalty)
    curve, why = sweep(reduced, problem.penalty, len(problem.kappa), p_value < LEVEL, given_sigma)
    if not isinstance(rule, str):
        return float(rule), "as given", curve, p_value
    if (weight := curve.rules[rule]) is None:
        reason = f"the trade-off curve has no true corner, so auto is used: {why['auto']}"
        return curve.rules["auto"] or 1.0, reason, curve, p_value
    return weight, f"{rule}: {why[rule]}", curve, p_value


def _fit(
    problem: Problem, survey: Survey
) -> tuple[Problem, Solution, Reduced, tuple[float, str, Tradeoff, float]]:
    """Choose the weight and solve. Where the choice depends on the solution, alternate."""
    settings, errors = survey.settings, survey.data.columns.get("kappa_error_s")
    given = None if errors is None else float(np.mean(errors**-2.0) ** -0.5)
    q_inverse = problem.whole(0.0)
    if problem.forward.window is not None:
        q_inverse = problem.whole(
            best_constant(problem.linearised(q_inverse).holding(problem.held))
        )
    if settings.misfit == "huber":
        problem, q_inverse = _robust_start(problem, q_inverse)
    weight, steps = 0.0, 0
    for _ in range(6):
        reduced = problem.linearised(q_inverse).holding(problem.held)
        choice = choose_weight(reduced, problem, settings.weight, given)
        if problem.linear and not settings.smooth_km:
            solution = Solution(problem.whole(problem.penalty.solver(reduced)(choice[0])))
        else:
            solution = problem.solve(choice[0], q_inverse)
        settled = abs(choice[0] - weight) <= 0.1 * weight
        weight, q_inverse, steps = choice[0], solution.q_inverse, steps + solution.steps
        if problem.linear or settled:
            break
    return problem, replace(solution, steps=steps), reduced, choice


def _robust_start(problem: Problem, q_inverse: Floats) -> tuple[Problem, Floats]:
    """Set the Huber threshold from the residuals of a lightly penalised, reweighted fit."""
    trust: Floats = np.ones(len(problem.kappa))
    for _ in range(12):
        times, offset = problem.forward.linearise(q_inverse)
        scale = problem.scale * np.sqrt(trust)
        reduced = reduce(times, problem.kappa - offset, scale, problem.site).holding(problem.held)
        light = 300 / np.linalg.norm(reduced.matrix, 2)
        q_inverse = problem.whole(replace(problem.penalty, kind="mean").solver(reduced)(light))
        residual = problem.kappa - problem.predict(q_inverse)[0]
        spread = 1.4826 * float(np.median(np.abs(problem.scale * residual)))
        problem = replace(problem, huber_s=HUBER_KNEE * max(spread, 1e-6))
        trust = problem.trust(residual)
    return problem, q_inverse


def _constant(problem: Problem, reduced: Reduced) -> float:
    """The constant 1/Q that fits best, starting from a linear problem near some model."""
    value = best_constant(reduced)
    for _ in range(0 if problem.linear else 30):
        before, value = (
            value,
            best_constant(problem.linearised(problem.whole(value)).holding(problem.held)),
        )
        if abs(value - before) <= 1e-4 * value:
            break
    return value


def _remarks(
    survey: Survey,
    problem: Problem,
    solution: Solution,
    reduced: Reduced,
    constant: float,
    curve: Tradeoff,
) -> tuple[list[str], list[str]]:
    notes, warnings = [], []
    data, settings, count = survey.data, survey.settings, int(problem.record.max()) + 1
    if count < len(data):
        notes.append(
            f"The {len(data)} rows are components of {count} records; tests and bounds count "
            "each record once."
        )
    if "kappa_error_s" in data:
        notes.append("Rows are weighted by 1/kappa_error_s.")
    if "station_correction_s" in data:
        notes.append("Station travel-time corrections are spread over the top 3 km.")
    if settings.smooth_km:
        notes.append(
            f"κ and its rays are smoothed over ±{settings.smooth_km:g} km. The weight, the misfit "
            "and the test for structure are those of the unsmoothed rows."
        )
    if settings.rays == "window":
        if survey.model.density_g_cm3 is None:
            notes.append(DENSITY_NOTE)
        if "S" not in survey.model.phases:
            notes.append("P-SV coefficients assume Vp/Vs = 1.73.")
    if problem.huber_s is not None:
        residual = problem.kappa - problem.predict(solution.q_inverse)[0]
        notes.append(
            f"The Huber misfit is linear beyond {problem.huber_s:.3g} s; "
            f"{counted(int((problem.trust(residual) < 0.45).sum()), 'row')} lie beyond 3σ."
        )
    if not solution.converged:
        warnings.append("Gauss-Newton did not converge. Do not rely on this model.")
    if settings.weight == "lcurve" and curve.rules["lcurve"] is None:
        warnings.append("The trade-off curve has no true corner, so the weight is that of auto.")
    depth = survey.geometry.source
    if np.ptp(depth) < settings.layer_thickness_km < depth[0]:
        warnings.append(
            f"All sources are at {depth[0]:g} km, so the cells above are barely told apart: only "
            "their summed t* is well known."
        )
    free = solution.q_inverse[problem.penalty.free]
    if len(free) >= 10 and np.mean(free == 0) > 0.4:
        warnings.append(
            f"Q is infinite in {np.count_nonzero(free == 0)} of {len(free)} cells: the data would "
            "rather have a negative 1/Q there. Read only means over depth ranges, and check the "
            "velocity model and the stations."
        )
    if positivity_p_value(reduced) < LEVEL:
        warnings.append(
            "No Q(z) with 1/Q ≥ 0 explains the data within their scatter, so do not rely on this "
            "one. Look for κ that falls with distance, and at the stations and the kind of ray."
        )
    if reduced.count < 10:
        warnings.append(f"With only {counted(count, 'record')}, the noise level is poorly known.")
    if constant > 0.1:
        warnings.append(f"The best constant Q is only {1 / constant:.2g}. Is κ in seconds?")
    return notes, warnings
