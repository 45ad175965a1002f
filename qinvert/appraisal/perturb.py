"""Invert again through randomly changed velocity models (Hough & Anderson 1988, figure 7)."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from .._base import Columns, Floats, Ints, Progress, rms, rows_to_columns
from .._notes import Note
from .._parallel import in_order
from ..earth.perturbations import change_basis, draw_change, random_section, slabs
from ..earth.velocity import scaled
from ..inversion.fingerprint import fingerprint
from ..inversion.groups import events, sites
from ..inversion.observations import with_columns
from ..inversion.problem import Problem
from ..inversion.result import Result, mesh_of
from ..inversion.solver import solve
from ..inversion.survey import Survey
from ..operators.corrections import add_station_corrections
from ..operators.protocol import LinearOperator, Operator
from ..rays.eikonal import eikonal_times
from ..rays.results import Rays, sped_up
from .finding import TASKS_PER_ENSEMBLE, Appraisal, Ranges, member_table, summary_values

CONTRAST = 1.2
"""Two neighbouring ranges make a feature if their mean 1/Q differ by more than this factor."""
LEAST_MEMBERS_PER_TASK = 5
"""A member with exact rays takes about as long as sending the ensemble to a worker."""

MOST_DRAWS = 4
"""Each draw needs its rays traced, and the first or second nearly always serves."""
PULL_TO_MIDDLE = 0.1
"""A new draw aims this much nearer to the middle of the range, so as not to miss it again."""
MOST_SECTIONS = 8
"""Stations share so many independent sections, since each needs its own travel-time fields."""
BELOW_DEEPEST_RAY_KM = 1e-3
"""A head wave runs just below its interface, and that layer must change too."""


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


@dataclass(frozen=True)
class PerturbationSettings:
    """The size and the shape of the random changes. `qinvert.perturb` describes each."""

    seed: int
    percent: tuple[float, float]
    scale_km: float
    depth_error_km: float
    lateral_km: float | None
    grid_km: float


@dataclass(frozen=True, eq=False)
class PerturbedFit:
    """One member. ``change`` is the relative change of each layer, and empty for a section."""

    change: Floats
    percent: float
    time_change_percent: float
    q_inverse: Floats
    rms_s: float
    converged: bool


@dataclass(frozen=True, eq=False)
class VelocityEnsemble:
    """All that a worker needs to make any member.

    The model of ``survey`` is cut into the layers that change. ``thickness_km`` is the part of
    each that lies above ``bottom_km``, and ``basis`` turns white noise into their changes.
    ``time_s`` is each row's travel time in the run, and ``event`` its event.
    """

    settings: PerturbationSettings
    problem: Problem
    weight: float
    start: Floats
    survey: Survey
    bottom_km: float
    thickness_km: Floats
    basis: Floats
    time_s: Floats
    event: Ints

    def fit(self, member: int) -> PerturbedFit:
        """Make one member, which depends only on the seed and its number."""
        random = np.random.default_rng([self.settings.seed, member])
        percent = random.uniform(*self.settings.percent)
        survey = self._with_moved_sources(random)
        if self.settings.lateral_km is None:
            change, rays = self._centred_change(survey, percent, random)
            percent, time_s = self._size_percent(change), rays.time_s
            survey = _with_change(survey, change)
            operator = survey.operator(self.problem.mesh.top_km, survey.trace(rays))
        else:
            change = np.zeros(0)
            operator, time_s = self._through_sections(survey, member, percent)
        problem = replace(self.problem, operator=operator)
        solution = solve(problem, self.weight, self.start)
        return PerturbedFit(
            change=change,
            percent=percent,
            time_change_percent=100 * rms(time_s / self.time_s - 1),
            q_inverse=solution.q_inverse,
            rms_s=rms(problem.residual(solution.q_inverse)),
            converged=solution.converged,
        )

    def _size_percent(self, change: Floats) -> float:
        """The thickness-weighted mean absolute change (Hough & Anderson 1988, equation 7)."""
        return 100 * float(np.abs(change) @ self.thickness_km / self.thickness_km.sum())

    def _with_moved_sources(self, random: np.random.Generator) -> Survey:
        survey = self.survey
        if not self.settings.depth_error_km:
            return survey
        shift_km = self.settings.depth_error_km * random.standard_normal(self.event.max() + 1)
        # A source that would rise above the model is mirrored back into it.
        top_km = survey.highest_source_km
        depth_km = top_km + np.abs(survey.data["source_depth_km"] + shift_km[self.event] - top_km)
        return replace(survey, data=with_columns(survey.data, source_depth_km=depth_km))

    def _centred_change(
        self, survey: Survey, percent: float, random: np.random.Generator
    ) -> tuple[Floats, Rays]:
        """A change and its leading rays, with travel times unchanged on average if possible.

        Rays seek out the faster layers, so even a change with no mean shortens the times. One
        factor on all velocities undoes that, and leaves the rays' paths as they are. If the factor
        takes every draw out of the range of sizes, the last draw is used without it.
        """
        low, high = self.settings.percent
        for _ in range(MOST_DRAWS):
            change = draw_change(self.basis, self.thickness_km, percent, random)
            rays = _with_change(survey, change).leading_rays()
            factor = 1.0  # sources that were moved have other times in any case
            if not self.settings.depth_error_km:
                factor = float(np.mean(rays.time_s / self.time_s))
            centred = (1 + change) * factor - 1
            size = self._size_percent(centred)
            if low <= size <= high and centred.max() > 0 > centred.min():
                return centred, sped_up(rays, factor)
            # Allow for the factor by which centring changed the size of this draw.
            allowed = float(np.clip(percent * percent / max(size, 1e-9), low, high))
            percent = allowed * (1 - PULL_TO_MIDDLE) + PULL_TO_MIDDLE * (low + high) / 2
        return change, rays

    def _through_sections(
        self, survey: Survey, member: int, percent: float
    ) -> tuple[Operator, Floats]:
        """The operator of first arrivals through random sections, and each row's travel time."""
        assert self.settings.lateral_km is not None
        data, geometry, top_km = survey.data, survey.geometry, self.problem.mesh.top_km
        deepest_km = survey.trace().deepest_km
        section_of_row = np.zeros(len(data), dtype=np.intp)
        if "station" in data:
            section_of_row = sites(data)[1] % MOST_SECTIONS
        times = np.empty((len(data), len(top_km)))
        for section in np.unique(section_of_row):
            rows = section_of_row == section
            factors = partial(
                random_section,
                section_seed(self.settings.seed, member=member, section=section),
                percent,
                self.settings.lateral_km,
                self.settings.scale_km,
            )
            times[rows] = eikonal_times(
                survey.model,
                geometry.take(rows),
                survey.phase,
                top_km,
                deepest_km.max(),
                self.settings.grid_km,
                factors,
            )
        time_s = times.sum(axis=1)
        add_station_corrections(times, survey.acquisition, top_km, deepest_km=deepest_km)
        return LinearOperator(times), time_s


def section_seed(seed: int, *, member: int, section: int) -> list[int]:
    """The seed of one section. A last entry of 0 would repeat the member's own random numbers."""
    return [seed, member, section + 1]


def make_ensemble(
    problem: Problem, result: Result, settings: PerturbationSettings
) -> VelocityEnsemble:
    """Cut the velocity model into layers that can change, down to the deepest cell or ray."""
    survey = problem.survey
    rays = survey.leading_rays()
    bottom_km = float(max(problem.mesh.edges_km[-1], rays.deepest_km.max() + BELOW_DEEPEST_RAY_KM))
    model, thickness_km = slabs(survey.model, bottom_km, settings.scale_km)
    # Weighting each ray by 1/time keeps the times of near and far rays equally well.
    time_shares = (1 / rays.time_s) @ rays.layer_times(model.top_km)
    return VelocityEnsemble(
        settings=settings,
        # Each member makes its own operator, so the run's large one is not sent to the workers.
        problem=replace(problem, operator=LinearOperator(np.zeros((0, 0)))),
        weight=result.weight,
        start=result.q_model.q_inverse,
        survey=replace(survey, model=model),
        bottom_km=bottom_km,
        thickness_km=thickness_km,
        basis=change_basis(model.top_km, thickness_km, time_shares, settings.scale_km),
        time_s=rays.time_s,
        event=events(survey.data)[1] if "event" in survey.data else problem.record,
    )


def _with_change(survey: Survey, change: Floats) -> Survey:
    return replace(survey, model=scaled(survey.model, 1 + change))
