"""Invert again through randomly changed velocity models (Hough & Anderson 1988, figure 7)."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from itertools import pairwise

import numpy as np

from .._base import Columns, Floats, Progress, rows_to_columns
from .._notes import Note
from .._parallel import in_order
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.result import Result, mesh_of
from ..inversion.survey import Survey
from .common import TASKS_PER_ENSEMBLE, member_table
from .finding import Appraisal, Ranges, summary_values
from .velocity_ensemble import PerturbationSettings, PerturbedFit, make_ensemble

CONTRAST = 1.2
"""Two neighbouring ranges make a feature if their mean 1/Q differ by more than this factor."""
LEAST_MEMBERS_PER_TASK = 5
"""A member with exact rays takes about as long as sending the ensemble to a worker."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Perturbation(Appraisal):
    """What survives of Q(z) in other velocity models, as `perturb` gives it.

    The table ``perturb`` has each member's 1/Q in each cell, ``perturb_members`` its size and
    misfit, and ``perturb_models`` its velocities if it has plane layers. ``perturb_features`` has
    every possible feature, if there are two ranges or more.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    members : int
        The number of velocity models.
    percent : tuple of float
        The range that was asked for of their mean absolute change, in percent.
    bottom_km : float
        The depth in km down to which that mean is taken in plane layers.
    lateral_km : float or None
        The correlation length in km along the distance, if the members are sections.
    median_time_change_percent, largest_time_change_percent : float
        The median and the largest of the members' rms changes in travel time.
    contrast : float
        The factor in 1/Q between neighbouring ranges that makes a feature.
    features : tuple of str
        The features that the run has: "shallow low", "intermediate low" or "deep low".
    feature_top_km, feature_bottom_km : numpy.ndarray
        The depth range of each feature, in km.
    feature_share : numpy.ndarray
        The share of the members that keep each feature.
    unconverged_count : int
        The number of members for which Gauss-Newton did not converge.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.perturb(result, members=5).features
    ('shallow low',)
    """

    members: int
    percent: tuple[float, float]
    bottom_km: float
    lateral_km: float | None
    median_time_change_percent: float
    largest_time_change_percent: float
    contrast: float
    features: tuple[str, ...]
    feature_top_km: Floats
    feature_bottom_km: Floats
    feature_share: Floats
    unconverged_count: int

    def _facts(self) -> tuple[str, ...]:
        return ("members", "percent", "features", "feature_share")


@dataclass(frozen=True)
class _Feature:
    """A range whose Q may be lower than its neighbour's. This is a row of ``perturb_features``."""

    feature: str
    top_km: float
    bottom_km: float
    in_run: bool
    share: float


def perturb_velocities(
    problem: Problem,
    result: Result,
    settings: PerturbationSettings,
    *,
    members: int,
    ranges_km: Ranges,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Perturbation:
    """Invert through each member of an ensemble, and count those that keep the run's features."""
    ensemble = make_ensemble(problem, result, settings)
    has_sections = settings.lateral_km is not None
    chunk = max(LEAST_MEMBERS_PER_TASK, members // TASKS_PER_ENSEMBLE)
    if has_sections or problem.survey.kind.is_slow:
        chunk = 1
    fits = in_order(ensemble.fit, range(members), executor, progress, chunk)

    q_inverse = np.array([fit.q_inverse for fit in fits])
    size_percent = np.array([fit.percent for fit in fits])
    time_change_percent = np.array([fit.time_change_percent for fit in fits])
    tables: dict[str, Columns] = {
        "perturb": member_table(
            problem.mesh.top_km,
            per_layer={"q_inverse": q_inverse},
            per_member={"perturbation_percent": size_percent},
        ),
        "perturb_members": {
            "member": np.arange(1, members + 1),
            "perturbation_percent": size_percent,
            "time_change_percent": time_change_percent,
            "rms_s": np.array([fit.rms_s for fit in fits]),
        },
    }
    features = _features(result, ranges_km, q_inverse)
    if features:
        tables["perturb_features"] = rows_to_columns([asdict(feature) for feature in features])
    stored_settings = {"members": members, **asdict(settings)}
    if not has_sections:
        tables["perturb_models"] = _model_table(ensemble.survey, fits)
        stored_settings["grid_km"] = None  # plane layers use no grid of the ensemble's

    in_run = [feature for feature in features if feature.in_run]
    found = Perturbation(
        name="perturb",
        summary="",
        tables=tables,
        settings=stored_settings,
        run_fingerprint=fingerprint(result),
        members=members,
        percent=settings.percent,
        bottom_km=ensemble.bottom_km,
        lateral_km=settings.lateral_km,
        median_time_change_percent=float(np.median(time_change_percent)),
        largest_time_change_percent=float(time_change_percent.max()),
        contrast=CONTRAST,
        features=tuple(feature.feature for feature in in_run),
        feature_top_km=np.array([feature.top_km for feature in in_run]),
        feature_bottom_km=np.array([feature.bottom_km for feature in in_run]),
        feature_share=np.array([feature.share for feature in in_run]),
        unconverged_count=sum(not fit.converged for fit in fits),
    )
    return replace(found, summary=Note("perturb_summary", **summary_values(found)))


def _model_table(survey: Survey, fits: list[PerturbedFit]) -> Columns:
    """The velocity of the run's phase in each layer of each member."""
    change = np.array([fit.change for fit in fits])
    velocity_km_s, gradient_1_s = survey.model.profile(survey.phase)
    per_layer = {
        "change_percent": 100 * change,
        "velocity_km_s": velocity_km_s * (1 + change),
        "gradient_1_s": gradient_1_s * (1 + change),
    }
    return member_table(survey.model.top_km, per_layer=per_layer)


def _features(result: Result, ranges_km: Ranges, member_q_inverse: Floats) -> list[_Feature]:
    """Two features for each pair of neighbouring ranges, since either may have the lower Q."""
    models = np.vstack([result.q_model.q_inverse, member_q_inverse])
    means = models @ mesh_of(result).averaging(ranges_km).T

    def feature(name: str, *, low_q: int, neighbour: int) -> _Feature:
        is_present = means[:, low_q] > CONTRAST * means[:, neighbour]
        top_km, bottom_km = ranges_km[low_q]
        return _Feature(name, top_km, bottom_km, in_run=is_present[0], share=is_present[1:].mean())

    features = []
    for upper, lower in pairwise(range(len(ranges_km))):
        upper_name = "shallow low" if upper == 0 else "intermediate low"
        features.append(feature(upper_name, low_q=upper, neighbour=lower))
        features.append(feature("deep low", low_q=lower, neighbour=upper))
    return features
