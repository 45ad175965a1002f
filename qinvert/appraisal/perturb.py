"""Invert again through randomly changed velocity models (Hough & Anderson, figure 7)."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._base import (
    Columns,
    Floats,
    InputError,
    Ints,
    Progress,
    positive,
    rms,
    rows_to_columns,
    within,
)
from .._parallel import in_order
from ..earth.perturbations import change_basis, draw_change, random_section, slabs
from ..earth.velocity import scaled
from ..inversion.fingerprint import fingerprint
from ..inversion.groups import sites
from ..inversion.observations import factorize
from ..inversion.problem import Problem
from ..inversion.result import Result, mesh_of, rebuild_problem, survey_of
from ..inversion.solver import solve
from ..inversion.survey import Survey
from ..operators.corrections import add_station_corrections
from ..operators.protocol import LinearOperator, Operator
from ..rays.eikonal import eikonal_times, require_pykonal
from ..rays.first import Rays, sped_up
from .finding import (
    Appraisal,
    Ranges,
    check_ensemble,
    depth_ranges,
    member_table,
    show_range,
    unconverged,
)

CONTRAST = 1.2
"""Two neighbouring ranges make a feature if their mean 1/Q differ by this factor."""
ATTEMPTS = 4
SECTIONS = 8
"""Stations share this many independent sections in a lateral member."""


class Member(NamedTuple):
    percent: float
    q_inverse: Floats
    converged: bool
    rms_s: float
    time_percent: float
    change: Floats


@dataclass(frozen=True, eq=False)
class _Ensemble:
    survey: Survey
    problem: Problem
    top_km: Floats
    start: Floats
    weight: float
    seed: int
    percent: tuple[float, float]
    thickness: Floats
    basis: Floats
    time_s: Floats
    depth_error_km: float
    event: Ints
    scale_km: float
    lateral_km: float | None

    def __call__(self, member: int) -> Member:
        random = np.random.default_rng([self.seed, member])
        percent, survey = random.uniform(*self.percent), self.survey
        if self.depth_error_km:
            shift = self.depth_error_km * random.standard_normal(self.event.max() + 1)
            top = survey.model.top_km[0]
            depth = top + np.abs(survey.data["source_depth_km"] + shift[self.event] - top)
            columns = survey.data.columns | {"source_depth_km": depth}
            survey = replace(survey, data=replace(survey.data, columns=columns))
        if self.lateral_km is None:
            change, percent, rays = self.fitting_change(survey, percent, random)
            survey, time = replace(survey, model=scaled(survey.model, 1 + change)), rays.time_s
            forward = survey.operator(self.top_km, survey.trace(rays))
        else:
            change = np.zeros(0)
            forward, time = self.through_sections(survey, member, percent)
        problem = replace(self.problem, operator=forward)
        solution = solve(problem, self.weight, self.start)
        misfit = rms(problem.kappa - problem.predict(solution.q_inverse)[0])
        moved = 100 * rms(time / self.time_s - 1)
        return Member(percent, solution.q_inverse, solution.converged, misfit, moved, change)

    def fitting_change(
        self, survey: Survey, percent: float, random: np.random.Generator
    ) -> tuple[Floats, float, Rays]:
        """A change, its size and its rays, with travel times unchanged on average if that can be.

        Rays seek out the faster layers, so even a change with no mean shortens the times. One
        factor on all velocities undoes that, and leaves the rays' paths as they are.
        """
        low, high = self.percent
        for _ in range(ATTEMPTS):
            change = draw_change(self.basis, self.thickness, percent, random)
            rays = replace(survey, model=scaled(survey.model, 1 + change)).leading_rays()
            factor = 1.0 if self.depth_error_km else float(np.mean(rays.time_s / self.time_s))
            centred = (1 + change) * factor - 1
            size = 100 * float(np.abs(centred) @ self.thickness / self.thickness.sum())
            if low <= size <= high and centred.max() > 0 > centred.min():
                return centred, size, sped_up(rays, factor)
            percent = float(
                np.clip(percent * percent / max(size, 1e-9), low, high) * 0.9
                + 0.1 * (low + high) / 2
            )
        return (
            change,
            float(np.clip(100 * np.abs(change) @ self.thickness / self.thickness.sum(), low, high)),
            rays,
        )

    def through_sections(
        self, survey: Survey, member: int, percent: float
    ) -> tuple[Operator, Floats]:
        data, geometry, rays = survey.data, survey.geometry, survey.trace()
        group = sites(data)[1] % SECTIONS if "station" in data else np.zeros(len(data), dtype=int)
        times = np.empty((len(data), len(self.top_km)))
        for i in np.unique(group):
            rows = group == i
            section = partial(
                random_section,
                [self.seed, member, i + 1],
                percent,
                self.lateral_km or 0,
                self.scale_km,
            )
            times[rows] = eikonal_times(
                survey.model,
                geometry.take(rows),
                survey.phase,
                self.top_km,
                rays.deepest_km.max(),
                survey.settings.grid_km,
                section,
            )
        total = times.sum(1)
        add_station_corrections(times, survey.acquisition, self.top_km, deepest_km=rays.deepest_km)
        return LinearOperator(times), total


def perturb(
    result: Result,
    *,
    members: int = 100,
    seed: int = 0,
    percent: tuple[float, float] = (2.0, 6.0),
    scale_km: float = 5.0,
    depth_error_km: float = 0.0,
    lateral_km: float | None = None,
    grid_km: float = 0.25,
    depths_km: Ranges | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Appraisal:
    """Trace and invert again, at the run's weight, through random velocity models.

    Each model's thickness-weighted mean absolute change lies within `percent`, and is correlated
    over `scale_km` in depth. `depth_error_km` also moves each event by a normal deviate. With
    `lateral_km`, velocity varies with distance too, over that correlation length, and rays come
    from pykonal on a grid of `grid_km`. Features are contrasts between the ranges `depths_km`.
    """
    check_ensemble(members, seed)
    within(
        "The largest change in percent", percent[1], within("The least change", percent[0], 0), 25
    )
    within("The source depth error", depth_error_km, 0, 100)
    positive("The depth scale", scale_km)
    ranges, survey, problem = (
        depth_ranges(result, depths_km),
        survey_of(result),
        rebuild_problem(result),
    )
    if lateral_km is not None:
        positive("The correlation length", lateral_km)
        if survey.settings.rays in ("window", "direct"):
            raise InputError(
                f"Lateral sections give first arrivals, but this run has {survey.settings.rays} "
                "rays. Use a run made with --rays first or eikonal"
            )
        require_pykonal()
        survey = replace(survey, settings=replace(survey.settings, grid_km=grid_km))
    rays = survey.leading_rays()
    bottom = max(mesh_of(result).edges_km[-1], rays.deepest_km.max() + 1e-3)
    model, thickness = slabs(survey.model, bottom, scale_km)
    # Weighting each ray by 1/time keeps near and far rays equally well fitted.
    along = (1 / rays.time_s) @ rays.layer_times(model.top_km)
    data = survey.data
    ensemble = _Ensemble(
        replace(survey, model=model),
        replace(problem, operator=LinearOperator(np.zeros((0, 0)))),
        result.q_model.top_km,
        result.q_model.q_inverse,
        result.weight,
        seed,
        percent,
        thickness,
        change_basis(model.top_km, thickness, along, scale_km),
        rays.time_s,
        depth_error_km,
        factorize(data["event"])[1] if "event" in data else problem.record,
        scale_km,
        lateral_km,
    )
    chunk = 1 if lateral_km or survey.settings.rays == "eikonal" else max(5, members // 32)
    found: list[Member] = in_order(ensemble, range(members), executor, progress, chunk)
    sizes, q_inverse, _, misfits, moved, changes = map(np.array, zip(*found, strict=True))
    features = _features(result, ranges, q_inverse)
    tables = {
        "perturb": member_table(result.q_model.top_km, q_inverse, perturbation_percent=sizes),
        "perturb_members": {
            "member": np.arange(1, members + 1),
            "perturbation_percent": sizes,
            "time_change_percent": moved,
            "rms_s": misfits,
        },
    }
    if features:
        tables["perturb_features"] = features
    if lateral_km is None:
        speed, gradient = model.profile(survey.phase)
        models = member_table(model.top_km, 100 * changes)
        models["change_percent"] = models.pop("q_inverse")
        models["velocity_km_s"] = (speed * (1 + changes)).ravel()
        models["gradient_1_s"] = (gradient * (1 + changes)).ravel()
        tables["perturb_models"] = models
    kept = [
        f"the {row[0]} ({show_range(row[1], row[2])}) survives in {100 * row[4]:.0f}%"
        for row in zip(*features.values(), strict=True)
        if row[3]
    ]
    summary = (
        f"In {members} velocity {'sections' if lateral_km else 'models'} changed by "
        f"{percent[0]:g}–{percent[1]:g}%, travel times move by {np.median(moved):.2g}% rms "
        f"(median; at most {moved.max():.2g}%), and "
        + (
            "; ".join(kept)
            if kept
            else "the run has no contrast of 20% between depth ranges to test"
        )
        + f".{unconverged([member.converged for member in found])}"
    )
    settings: dict[str, object] = {
        "members": members,
        "seed": seed,
        "percent": percent,
        "scale_km": scale_km,
        "depth_error_km": depth_error_km,
        "lateral_km": lateral_km,
        "grid_km": grid_km if lateral_km else None,
    }
    return Appraisal("perturb", summary, tables, settings, run_fingerprint=fingerprint(result))


def _features(result: Result, ranges: list[tuple[float, float]], members: Floats) -> Columns:
    """For each pair of neighbouring ranges, the share of members with either Q the lower."""
    means = np.vstack([result.q_model.q_inverse, members]) @ mesh_of(result).averaging(ranges).T
    rows = []
    for i, j in pairwise(range(len(ranges))):
        names = ("intermediate low" if i else "shallow low", "deep low")
        for name, low, high in zip(names, (i, j), (j, i), strict=True):
            present = means[:, low] > CONTRAST * means[:, high]
            top, bottom = ranges[low]
            rows.append(
                {
                    "feature": name,
                    "top_km": top,
                    "bottom_km": bottom,
                    "in_run": present[0],
                    "share": present[1:].mean(),
                }
            )
    return rows_to_columns(rows)
