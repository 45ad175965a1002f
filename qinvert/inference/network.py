"""A run's rows as the hierarchical model sees them: records, stations, events and cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._base import Floats, Ints
from .._notes import Note
from ..earth.attenuation import overlap_km
from ..inversion.groups import events, sites, unnamed
from ..inversion.mesh import DECIMALS, Mesh
from ..inversion.observations import Observations, with_columns
from ..inversion.problem import Problem
from ..inversion.reduced import group_means
from ..inversion.survey import Survey
from .depths import ReportedDepths, fixed_depths, reported_depths
from .q_prior import CELL_TOPS_KM

LEAST_DEPTH_KM = 40.0
"""Cells reach through the crust even if first arrivals do not, because reflections do."""
THINNEST_CELL_KM = 0.1


@dataclass(frozen=True, eq=False)
class Groups:
    """Stations or events. The first groups have ``names``, and any others are unnamed."""

    names: list[str]
    index: Ints

    @property
    def count(self) -> int:
        return int(self.index.max()) + 1


@dataclass(frozen=True, eq=False)
class Network:
    """One row for each record, with the components' κ averaged.

    ``survey`` has ``f1_hz``, ``f2_hz`` and ``window_s``, which are NaN where they are unknown.
    ``extras`` holds whatever the table has of magnitudes, coordinates and depth errors.
    ``stations`` is None if nothing tells the stations apart. The first ``observed`` rows have a κ,
    and any others are there to be predicted.
    """

    survey: Survey
    observed: int
    extras: dict[str, Floats]
    stations: Groups | None
    events: Groups
    catalogue: ReportedDepths
    mesh: Mesh
    notes: tuple[Note, ...]

    def vertical_times(self, top_km: Floats, bottom_km: Floats) -> Floats:
        """The time in s that a vertical ray spends in each cell, for each pair of depths."""
        model, cells = self.survey.model, self.mesh.top_km
        top_km, bottom_km = np.broadcast_arrays(top_km, bottom_km)
        # Thin slabs within one layer and one cell each have a single slowness.
        ends = np.union1d(np.append(cells, model.top_km), [top_km.min(), bottom_km.max()])
        ends = ends[(ends >= top_km.min()) & (ends <= bottom_km.max())]
        if len(ends) < 2:
            return np.zeros((len(top_km), len(cells)))
        speed = model.velocity_at((ends[1:] + ends[:-1]) / 2, self.survey.phase)
        slowness = np.divide(1, speed, out=np.zeros_like(speed), where=speed > 0)
        in_cell = overlap_km(cells, ends[:-1], ends[1:]) / np.diff(ends)[:, None]
        thickness = overlap_km(ends[:-1], top_km, np.maximum(bottom_km, top_km))
        return thickness @ (slowness[:, None] * in_cell)


def make_network(
    problem: Problem,
    extras: Mapping[str, Floats],
    *,
    assumed_depth_km: float | None,
    depth_error_km: float,
    deepest_km: float,
) -> Network:
    """Gather a run's rows. The cells reach at least to `deepest_km`."""
    first_rows = np.unique(problem.record, return_index=True)[1]
    survey = replace(problem.survey, data=_records(problem, first_rows))
    own_extras = {name: values[first_rows] for name, values in extras.items()}
    notes: list[Note] = []
    stations = _stations(survey.data, own_extras, notes)
    event_groups = _events(survey.data, own_extras, notes)
    catalogue = _catalogue(
        survey,
        own_extras,
        event_groups,
        notes,
        assumed_km=assumed_depth_km,
        error_km=depth_error_km,
    )
    bottom_km = max(deepest_km, catalogue.grid_km[-1], problem.mesh.edges_km[-1], LEAST_DEPTH_KM)
    return Network(
        survey=survey,
        observed=len(first_rows),
        extras=own_extras,
        stations=stations,
        events=event_groups,
        catalogue=catalogue,
        mesh=_mesh(problem.mesh, float(ground_km(survey).min()), bottom_km),
        notes=tuple(notes),
    )


def _records(problem: Problem, first_rows: Ints) -> Observations:
    """The components of a record share their path and most of their errors, so they count once."""
    data, settings = problem.survey.data, problem.survey.settings
    columns = {
        name: group_means(data[name], np.ones(len(data)), problem.record)[0]
        for name in ("kappa_s", "kappa_error_s")
        if name in data
    }
    low_hz, high_hz = settings.band_hz or (np.nan, np.nan)
    given = {"f1_hz": low_hz, "f2_hz": high_hz, "window_s": settings.window_s or np.nan}
    for name, value in given.items():
        own = data.columns.get(name, np.full(len(data), np.nan))[first_rows]
        columns[name] = np.where(own >= 0 if name == "f1_hz" else own > 0, own, value)
    return with_columns(data.take(first_rows), **columns)


def _stations(data: Observations, extras: dict[str, Floats], notes: list[Note]) -> Groups | None:
    nameless = unnamed(data, "station")
    if not nameless.all():
        names, index = sites(data)
        if nameless.any():
            notes.append(Note("blank_names", column="station", rows=int(nameless.sum())))
        return Groups(names[: index[~nameless].max() + 1], index)
    place = np.array([extras.get(f"station_{axis}", np.nan) for axis in ("latitude", "longitude")])
    if np.isfinite(place).all():
        notes.append(Note("stations_from_coordinates"))
        return Groups([], np.unique(place, axis=1, return_inverse=True)[1].ravel())
    return None


def _events(data: Observations, extras: dict[str, Floats], notes: list[Note]) -> Groups:
    """Unnamed records at one depth are taken as one event, which errs toward wider intervals."""
    nameless = unnamed(data, "event")
    names: list[str] = []
    index = np.zeros(len(data), dtype=np.intp)
    if not nameless.all():
        names, index[~nameless] = events(data.take(~nameless))
    if nameless.any():
        keys = [data["source_depth_km"]]
        keys += [extras[name] for name in ("event_latitude", "event_longitude") if name in extras]
        alike = np.unique(np.nan_to_num(keys)[:, nameless], axis=1, return_inverse=True)[1].ravel()
        index[nameless] = len(names) + alike
        notes.append(
            Note("events_from_depths", records=int(nameless.sum()), events=int(alike.max()) + 1)
        )
    return Groups(names, index)


def _catalogue(
    survey: Survey,
    extras: dict[str, Floats],
    groups: Groups,
    notes: list[Note],
    *,
    assumed_km: float | None,
    error_km: float,
) -> ReportedDepths:
    depth_km = survey.data["source_depth_km"]
    stated_km = extras.get("source_depth_error_km", np.full(len(depth_km), np.nan))
    assumed = np.isin(depth_km, [] if assumed_km is None else [assumed_km])
    one_of_each = np.unique(groups.index, return_index=True)[1]
    fixed_km = fixed_depths(depth_km[one_of_each[~assumed[one_of_each]]])
    unlocated = assumed | np.isin(depth_km, fixed_km)
    catalogue = reported_depths(
        depth_km,
        event=groups.index,
        unlocated=unlocated,
        stated_error_km=stated_km,
        default_error_km=error_km,
        ground_km=float(np.median(ground_km(survey))),
    )
    stated = int(np.sum((stated_km > 0) & ~unlocated))
    if stated:
        notes.append(Note("depth_errors_from_table", records=stated))
    if stated + unlocated.sum() < len(depth_km):
        notes.append(Note("depth_error_assumed", error_km=error_km, others_only=stated > 0))
    if unlocated.any():
        notes.append(
            Note(
                "depths_unlocated",
                depths_km=np.unique(depth_km[unlocated]).tolist(),
                records=int(unlocated.sum()),
                error_km=float(catalogue.error_km[catalogue.unlocated].min()),
            )
        )
    return catalogue


def sea_floor_km(survey: Survey) -> float:
    """The foot of any water on top of the model, or −∞ if there is none."""
    model = survey.model
    if model.vs_km_s is None or model.vs_km_s[0] > 0:
        return -np.inf
    return float(model.top_km[np.argmax(model.vs_km_s > 0)])


def ground_km(survey: Survey) -> Floats:
    """The depth of the solid ground at each row's station."""
    return np.maximum(survey.geometry.ground, sea_floor_km(survey))


def _mesh(own: Mesh, surface_km: float, bottom_km: float) -> Mesh:
    """The prior's cells, below any that the run holds."""
    held = ~own.free
    start_km = own.top_km[held.sum()] if held.any() else surface_km
    tops_km = np.round(surface_km + CELL_TOPS_KM, DECIMALS)
    below = tops_km[tops_km > start_km + THINNEST_CELL_KM]
    count = max(int(np.searchsorted(below, bottom_km)), 1)
    free_km = np.append(start_km + 0.0, below[:count])
    last_bottom_km = below[count] if count < len(below) else 1.25 * below[-1]
    return Mesh(
        top_km=np.append(own.top_km[held], free_km),
        last_thickness_km=float(last_bottom_km - free_km[-1]),
        held=np.append(own.held[held], np.full(len(free_km), np.nan)),
    )
