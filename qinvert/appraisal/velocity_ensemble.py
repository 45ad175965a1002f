"""The members of a velocity ensemble: draw a model, trace through it, and invert again."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._base import Floats, Ints, rms
from ..earth.perturbations import change_basis, draw_change, random_section, slabs
from ..earth.velocity import scaled
from ..inversion.groups import events, sites
from ..inversion.observations import with_columns
from ..inversion.problem import Problem
from ..inversion.result import Result
from ..inversion.solver import solve
from ..inversion.survey import Survey
from ..operators.corrections import add_station_corrections
from ..operators.protocol import LinearOperator, Operator
from ..rays.eikonal import eikonal_times
from ..rays.results import Rays, sped_up

MOST_DRAWS = 4
"""Each draw needs its rays traced, and the first or second nearly always serves."""
PULL_TO_MIDDLE = 0.1
"""A new draw aims this much nearer to the middle of the range, so as not to miss it again."""
MOST_SECTIONS = 8
"""Stations share so many independent sections, since each needs its own travel-time fields."""
BELOW_DEEPEST_RAY_KM = 1e-3
"""A head wave runs just below its interface, and that layer must change too."""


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
