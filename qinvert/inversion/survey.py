"""Place a table's sources and receivers in a velocity model, and say what that assumed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Floats
from .._errors import InputError
from .._notes import Note
from ..earth.velocity import Phase, VelocityModel, on_tops
from ..operators import ray_kind
from ..operators.acquisition import Acquisition
from ..operators.protocol import Operator, RayKind
from ..rays.geometry import Geometry
from ..rays.results import Rays
from .observations import Observations, one_phase, with_columns, with_notes
from .settings import DEFAULT_SOURCE_DEPTH_KM, Datum, Settings

FLAT_DISTANCE_KM = 300.0
FLAT_DEPTH_KM = 100.0
"""Beyond these, the Earth's curvature changes travel times by more than about half a percent."""
FARTHEST_KM = 3000.0
"""A larger distance is far more likely to be in metres than to be meant."""
LIKE_DEGREES_KM = 3.0
"""Regional distances in degrees stay below this, and below a third of the sources' depth."""


@dataclass(frozen=True, eq=False)
class Survey:
    """Rows, model and settings with nothing left open."""

    data: Observations
    model: VelocityModel
    settings: Settings

    @property
    def phase(self) -> Phase:
        return self.settings.phase or "S"

    @property
    def kind(self) -> RayKind:
        return ray_kind(self.settings.rays)

    @property
    def geometry(self) -> Geometry:
        data = self.data
        ground = np.zeros(len(data))
        if self.settings.datum == "sea-level" and "station_elevation_km" in data:
            ground -= data["station_elevation_km"]
        return Geometry(
            distance=data.distance_km,
            source=np.maximum(data["source_depth_km"], self.model.top_km[0]),
            receiver=ground + data.columns.get("receiver_depth_km", 0.0),
            ground=ground,
            lines=data.lines,
        )

    @property
    def acquisition(self) -> Acquisition:
        return Acquisition(
            model=self.model,
            geometry=self.geometry,
            phase=self.phase,
            columns=self.data.columns,
            grid_km=self.settings.grid_km,
        )

    def leading_rays(self) -> Rays:
        """One exact ray for each row, whatever the kind of ray."""
        return self.kind.leading_rays(self.acquisition)

    def trace(self, leading: Rays | None = None) -> Rays:
        """All the rays of this survey's kind. `leading` spares tracing those a second time."""
        return self.kind.trace(self.acquisition, leading)

    def operator(self, top_km: Floats, rays: Rays | None = None) -> Operator:
        """The forward operator on some cells. `rays` are those of `trace`, if they are at hand."""
        return self.kind.operator(self.acquisition, self.trace() if rays is None else rays, top_km)


def make_survey(data: Observations, model: VelocityModel, settings: Settings) -> Survey:
    """Settle the phase, the datum, and every value that the rows lack."""
    data, phase = one_phase(data, settings.phase)
    model.profile(phase)  # refuses a model that lacks this phase
    data = _filled(data, "source_depth_km", settings.source_depth_km, DEFAULT_SOURCE_DEPTH_KM)
    if ray_kind(settings.rays).fills_window:
        data = with_windows(data, settings.band_hz, settings.window_s)
    datum = settings.datum or ("sea-level" if model.top_km[0] < 0 else "surface")
    data, model = _on_datum(data, model, datum)
    data = with_notes(data, warnings=_geometry_warnings(data, model, phase))
    return Survey(data, model, replace(settings, phase=phase, datum=datum))


def with_windows(
    data: Observations, band_hz: tuple[float, float] | None, window_s: float | None
) -> Observations:
    """The rows, each with the band and the window that the window model needs."""
    low_hz, high_hz = band_hz or (None, None)
    for column, given in (("f1_hz", low_hz), ("f2_hz", high_hz), ("window_s", window_s)):
        data = _filled(data, column, given)
    if (data["f2_hz"] <= data["f1_hz"]).any() or (data["window_s"] <= 0).any():
        raise InputError(f"{data.name}: each row needs f2_hz above f1_hz, and window_s above 0")
    return data


def _filled(
    data: Observations, column: str, given: float | None, default: float | None = None
) -> Observations:
    """Fill the gaps in a column with the user's value, or else with the default."""
    values = data.columns.get(column, np.full(len(data), np.nan))
    gaps = np.isnan(values)
    if not gaps.any():
        if given is None:
            return data
        return with_notes(data, warnings=[Note("value_not_needed", column=column, value=given)])
    value = default if given is None else given
    rows = int(gaps.sum())
    if value is None:
        raise InputError(Note("window_unknown", table=data.name, column=column, rows=rows))
    note = Note("value_assumed", column=column, value=value, rows=rows, total=len(data))
    return with_notes(with_columns(data, **{column: np.where(gaps, value, values)}), notes=[note])


def _on_datum(
    data: Observations, model: VelocityModel, datum: Datum
) -> tuple[Observations, VelocityModel]:
    """Bring the rows and the model to one zero of depth."""
    if datum == "sea-level":
        data = with_notes(data, notes=[Note("datum_is_sea_level")])
        return _filled(data, "station_elevation_km", given=None, default=0.0), model
    top_km = float(model.top_km[0])
    if "station_elevation_km" in data:
        data = with_notes(data, notes=[Note("elevations_not_used")])
    if top_km < 0:
        model = replace(model, top_km=np.round(model.top_km - top_km, 9))
        data = with_notes(data, notes=[Note("model_moved_down", by_km=-top_km)])
    elif top_km > 0:
        model = on_tops(model, np.append(0.0, model.top_km))
        data = with_notes(data, warnings=[Note("model_continued_up", top_km=top_km)])
    return data, model


def _geometry_warnings(data: Observations, model: VelocityModel, phase: Phase) -> list[Note]:
    farthest_km = float(data.distance_km.max())
    deepest_km = float(data["source_depth_km"].max())
    if farthest_km > FARTHEST_KM:
        raise InputError(Note("distance_too_far", table=data.name, distance_km=farthest_km))
    warnings = []
    above_model = int((data["source_depth_km"] < model.top_km[0]).sum())
    if above_model:
        warnings.append(Note("sources_above_model", rows=above_model, top_km=model.top_km[0]))
    if farthest_km > FLAT_DISTANCE_KM or deepest_km > FLAT_DEPTH_KM:
        warnings.append(
            Note(
                "beyond_flat_layers",
                distance_km=farthest_km,
                depth_km=deepest_km,
                flat_distance_km=FLAT_DISTANCE_KM,
                flat_depth_km=FLAT_DEPTH_KM,
            )
        )
    if len(data) > 2 and 0 < farthest_km < min(LIKE_DEGREES_KM, deepest_km / 3):
        warnings.append(Note("distances_like_degrees", distance_km=farthest_km))
    fluid_km = model.top_km[(model.profile(phase)[0] == 0) & (model.top_km > deepest_km)]
    if len(fluid_km) and fluid_km[0] < deepest_km + farthest_km:
        warnings.append(Note("rays_kept_above_fluid", depth_km=fluid_km[0]))
    return warnings
