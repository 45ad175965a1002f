"""What a fit assumed, and what about it the user should be warned of."""

from __future__ import annotations

import numpy as np

from .._notes import Note
from ..operators.corrections import CORRECTED_KM
from .fit import Fit
from .groups import notes_on_blank_names
from .significance import SIGNIFICANCE_LEVEL, positivity_p_value

HUBER_WEIGHT_AT_3_SIGMA = 0.45
LEAST_CELLS_FOR_SPIKES = 10
SPIKY_SHARE = 0.4
"""With more of its cells at 1/Q = 0 than this, a model is a row of spikes."""
FEW_RECORDS = 10
"""With fewer, the noise level is uncertain by more than a quarter."""
LOWEST_PLAUSIBLE_Q = 10
"""No whole crust is as lossy as this, so κ is then probably in milliseconds."""


def assumptions(fitted: Fit) -> list[Note]:
    """How the rows were counted and weighted, and what the kind of ray assumed."""
    problem = fitted.problem
    survey, data = problem.survey, problem.survey.data
    notes = []
    if problem.record_count < len(data):
        notes.append(Note("rows_are_components", rows=len(data), records=problem.record_count))
    if survey.settings.station_terms:
        notes += notes_on_blank_names(data, "station")
    if "kappa_error_s" in data:
        notes.append(Note("rows_weighted_by_errors"))
    if "station_correction_s" in data:
        notes.append(Note("station_corrections_spread", depth_km=CORRECTED_KM))
    if survey.settings.smooth_km:
        notes.append(Note("rows_smoothed", half_width_km=survey.settings.smooth_km))
    notes += survey.kind.assumptions(survey.acquisition)
    if problem.huber_s is not None:
        weights = problem.huber_weights(problem.residual(fitted.solution.q_inverse))
        outliers = int((weights < HUBER_WEIGHT_AT_3_SIGMA).sum())
        notes.append(Note("huber_misfit", threshold_s=problem.huber_s, outliers=outliers))
    return notes


def warnings(fitted: Fit, constant_q_inverse: float) -> list[Note]:
    """Reasons not to take the fitted Q(z) at face value."""
    problem, settings = fitted.problem, fitted.problem.survey.settings
    found = []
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
    if fitted.reduced.count < FEW_RECORDS:
        found.append(Note("few_records", records=problem.record_count))
    if constant_q_inverse > 1 / LOWEST_PLAUSIBLE_Q:
        found.append(Note("implausible_q", q=1 / constant_q_inverse))
    return found
