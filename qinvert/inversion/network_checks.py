"""Checks for what the plain fit leaves out: sites, shared residuals and later arrivals."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from .._base import Floats, Ints, rms
from .._errors import InputError
from .._notes import Note
from .groups import events, sites
from .observations import Observations, with_columns
from .problem import Problem
from .reduced import Reduced, reduce
from .result import Result, default_ranges, survey_of

CHECK_LEVEL = 1e-3
"""Several checks are made on every run, so each must seldom raise a false alarm."""
MATERIAL_VARIANCE_FACTOR = 1.5
"""Clustering matters once it makes the variance of a mean this many times as large."""
MATERIAL_CHANGE = 0.2
"""A site term matters once it changes a range's mean 1/Q by this share."""
LEAST_SITE_S = 0.002
LEAST_SCATTER_S = 1e-5
"""Residuals below this are the rounding of noise-free data, and have no meaning."""
MOST_RECORDS = 5000
"""An effect that cannot be seen in this many records is not material."""

SAMPLE_ROWS = 300
"""Spread evenly in distance, these give the rms change to a few percent."""
USUAL_WINDOW = {"f1_hz": 5.0, "f2_hz": 20.0, "window_s": 10.0}
LEAST_BAND_HZ = 1.0
MATERIAL_S = 0.002
MATERIAL_SHARE_OF_MISFIT = 1 / 3
"""A change is material if it exceeds both of these."""


def check_clustering(problem: Problem, result: Result) -> list[Note]:
    """A warning for stations, and for events, if their records' residuals go together."""
    residual_s = np.bincount(problem.record, result.residual_s) / np.bincount(problem.record)
    if residual_s.std() < LEAST_SCATTER_S:
        return []
    first_rows = np.unique(problem.record, return_index=True)[1]
    warnings = []
    for kind, groups_of in (("station", sites), ("event", events)):
        if kind not in result.data or (kind == "station" and problem.site is not None):
            continue
        clustering = _clustering(residual_s, groups_of(result.data)[1][first_rows])
        if clustering is not None:
            sd_s, variance_factor = clustering
            factor = float(np.sqrt(variance_factor))
            warnings.append(Note("rows_cluster", by=kind, sd_s=sd_s, error_factor=factor))
    return warnings


def _clustering(residual: Floats, group: Ints) -> tuple[float, float] | None:
    """The groups' standard deviation and the design effect, by one-way analysis of variance.

    It is None unless the clustering is both significant and material.
    """
    sizes = np.bincount(group)
    count, groups = len(residual), len(sizes)
    if not 1 < groups < count:
        return None
    means = np.bincount(group, residual) / sizes
    between = sizes @ (means - residual.mean()) ** 2 / (groups - 1)
    within = max(np.sum((residual - means[group]) ** 2) / (count - groups), LEAST_SCATTER_S**2)
    if fdtrc(groups - 1, count - groups, between / within) > CHECK_LEVEL:
        return None
    usual_size = sizes @ sizes / count
    variance = (between - within) * (groups - 1) / (count - usual_size)
    # Kish's design effect: 1 + (size − 1) × the correlation within a group.
    design_effect = 1 + (usual_size - 1) * variance / (variance + within)
    if design_effect < MATERIAL_VARIANCE_FACTOR:
        return None
    return float(np.sqrt(variance)), float(design_effect)


def check_site_term(problem: Problem, result: Result) -> list[Note]:
    """A warning if a κ0 ≥ 0 common to all rows fits significantly better, and changes Q(z).

    The test is against the best of all Q(z), with no penalty, so a lossy top that the data can
    explain just as well raises no alarm.
    """
    if result.rms_s < LEAST_SCATTER_S:
        return []
    step = math.ceil(problem.record_count / MOST_RECORDS)
    with_term = _reduced_with_site_term(problem, result.q_model.q_inverse, step)
    without_term = replace(with_term, matrix=with_term.matrix[:, :-1])
    best = with_term.best()
    site_s = float(best[-1])
    degrees_of_freedom = with_term.count - np.count_nonzero(best)
    if site_s < LEAST_SITE_S or degrees_of_freedom < 1:
        return []
    gain = without_term.squares(without_term.best()) - with_term.squares(best)
    if fdtrc(1, degrees_of_freedom, max(gain, 0) / with_term.noise() ** 2) > CHECK_LEVEL:
        return []

    # Fewer rows need a larger weight to count as much against the penalty.
    weight = result.weight * math.sqrt(step)
    corrected = replace(without_term, data=with_term.data - site_s * with_term.matrix[:, -1])
    ranges_km = default_ranges(result)
    averaging = problem.mesh.averaging(ranges_km)
    before, after = (
        averaging @ problem.mesh.whole(problem.penalty.solver(reduced)(weight))
        for reduced in (without_term, corrected)
    )
    change = np.abs(after - before) / np.maximum(np.maximum(before, after), 1e-300)
    if change.max() < MATERIAL_CHANGE:
        return []
    # The largest change in 1/Q itself is where the sites' loss had been put.
    most = int(np.argmax(np.abs(after - before) * (change >= MATERIAL_CHANGE)))
    return [
        Note(
            "site_term_matters",
            site_s=site_s,
            range_km=list(ranges_km[most]),
            q_inverse_without=float(before[most]),
            q_inverse_with=float(after[most]),
        )
    ]


def _reduced_with_site_term(problem: Problem, q_inverse: Floats, step: int) -> Reduced:
    """The free cells and then a term common to all rows, for one record in every `step`."""
    times, kappa = problem.linear_rows(q_inverse)
    rows = np.flatnonzero(problem.record % step == 0)
    site = None if problem.site is None else np.unique(problem.site[rows], return_inverse=True)[1]
    reduced = reduce(
        np.column_stack([times[rows], np.ones(len(rows))]),
        kappa[rows],
        problem.scale[rows],
        site=site,
        record=problem.record[rows] // step,
    )
    return reduced.holding(np.append(problem.mesh.held, np.nan))


def check_later_arrivals(result: Result) -> Note | None:
    """How much the window model would change κ, or None if the run includes later arrivals.

    The note's ``material`` value says whether the change matters.
    """
    survey = survey_of(result)
    if survey.kind.fills_window:
        return None
    step = max(result.count // SAMPLE_ROWS, 1)
    rows = np.argsort(result.data.distance_km, kind="stable")[step // 2 :: step]
    sample, assumed = with_usual_windows(result.data.take(rows))
    survey = replace(survey, data=sample, settings=replace(result.settings, rays="window"))
    try:
        kappa = survey.operator(result.q_model.top_km).predict(result.q_model.q_inverse)
    except InputError as error:
        return Note("later_arrivals_not_checked", reason=str(error))
    change = kappa - (result.predicted_kappa_s - result.station_term_s)[rows]
    return Note(
        "later_arrivals",
        rms_s=rms(change),
        largest_s=float(np.abs(change).max()),
        material=rms(change) > max(MATERIAL_S, MATERIAL_SHARE_OF_MISFIT * result.rms_s),
        band_hz=[USUAL_WINDOW["f1_hz"], USUAL_WINDOW["f2_hz"]] if "f2_hz" in assumed else None,
        window_s=USUAL_WINDOW["window_s"] if "window_s" in assumed else None,
    )


def with_usual_windows(data: Observations) -> tuple[Observations, list[str]]:
    """The rows with a usual band and window where they lack one, and the columns so filled."""
    columns, assumed = {}, []
    for name, usual in USUAL_WINDOW.items():
        given = data.columns.get(name, np.full(len(data), np.nan))
        if not (given > 0).all():
            assumed.append(name)
        columns[name] = np.where(given > 0, given, usual)
    columns["f2_hz"] = np.maximum(columns["f2_hz"], columns["f1_hz"] + LEAST_BAND_HZ)
    return with_columns(data, **columns), assumed
