"""Place a table's sources and receivers in a velocity model, and say what that assumed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import InputError, counted
from ..earth.velocity import VelocityModel, on_tops
from ..rays.geometry import Geometry
from .observations import Observations, one_phase
from .settings import DEFAULT_SOURCE_DEPTH_KM, Settings

FLAT_DISTANCE_KM = 300.0
FLAT_DEPTH_KM = 100.0
FARTHEST_KM = 3000.0


@dataclass(frozen=True, eq=False)
class Survey:
    """Rows, model and settings with nothing left open."""

    data: Observations
    model: VelocityModel
    settings: Settings

    @property
    def phase(self) -> str:
        return self.settings.phase or "S"

    @property
    def geometry(self) -> Geometry:
        data = self.data
        ground = np.zeros(len(data))
        if self.settings.datum == "sea-level" and "station_elevation_km" in data:
            ground -= data["station_elevation_km"]
        receiver = ground + data.columns.get("receiver_depth_km", 0.0)
        source = np.maximum(data["source_depth_km"], self.model.top_km[0])
        return Geometry(data.distance_km, source, receiver, ground, data.lines)


def make_survey(data: Observations, model: VelocityModel, settings: Settings) -> Survey:
    data, phase = one_phase(data, settings.phase)
    model.profile(phase)
    notes: list[str] = []
    warnings: list[str] = []
    columns = dict(data.columns)

    def fill(column: str, given: float | None, default: float | None, what: str, unit: str) -> None:
        values = columns.get(column, np.full(len(data), np.nan))
        gaps = np.isnan(values)
        value = default if given is None else given
        if not gaps.any():
            if given is not None:
                warnings.append(f"Every row has its own {what}, so {given:g} {unit} is not used.")
        elif value is None:
            raise InputError(
                f"The window model needs each row's {what}, and {data.name} lacks {column} in "
                f"{counted(gaps.sum(), 'row')}. Add it, or give --band F1:F2 and --window SECONDS"
            )
        else:
            columns[column] = np.where(gaps, value, values)
            which = "all rows" if gaps.all() else f"{counted(gaps.sum(), 'row')} without one"
            notes.append(f"The {what} is assumed to be {value:g} {unit} for {which}.")

    fill("source_depth_km", settings.source_depth_km, DEFAULT_SOURCE_DEPTH_KM, "source depth", "km")
    if settings.rays == "window":
        low, high = settings.band_hz or (None, None)
        fill("f1_hz", low, None, "lower band edge", "Hz")
        fill("f2_hz", high, None, "upper band edge", "Hz")
        fill("window_s", settings.window_s, None, "window length", "s")
        if (columns["f2_hz"] <= columns["f1_hz"]).any() or (columns["window_s"] <= 0).any():
            raise InputError(f"{data.name}: each row needs f2_hz above f1_hz, and window_s above 0")

    top = model.top_km[0]
    datum = settings.datum or ("sea-level" if top < 0 else "surface")
    if datum == "sea-level":
        notes.append("Depths are below sea level, and receivers stand at their elevation.")
        fill("station_elevation_km", None, 0.0, "station elevation", "km")
    else:
        if "station_elevation_km" in data:
            notes.append("The model's top is the ground at each station: elevations are not used.")
        if top < 0:
            model = replace(model, top_km=np.round(model.top_km - top, 9))
            notes.append(f"The model is moved down {-top:g} km, so that its top is the ground.")
    if top > 0 and datum == "surface":
        model = on_tops(model, np.append(0.0, model.top_km))
        warnings.append(f"The model starts at {top:g} km. Its top layer is continued up to 0 km.")
    if high_up := int((columns["source_depth_km"] < model.top_km[0]).sum()):
        warnings.append(
            f"{counted(high_up, 'source')} above the model's top put at the top "
            f"({model.top_km[0]:g} km)."
        )
    warnings += _doubts(data, columns["source_depth_km"].max(), model, phase)
    data = replace(
        data, columns=columns, notes=(*data.notes, *notes), warnings=(*data.warnings, *warnings)
    )
    return Survey(data, model, replace(settings, phase=phase, datum=datum))


def _doubts(data: Observations, deepest: float, model: VelocityModel, phase: str) -> list[str]:
    doubts, farthest = [], data.distance_km.max()
    if farthest > FARTHEST_KM:
        raise InputError(
            f"{data.name} has a distance of {farthest:g} km, far beyond flat layers. If distances "
            "are in metres, give --column distance_m=HEADER; else use --distance-range"
        )
    if farthest > FLAT_DISTANCE_KM or deepest > FLAT_DEPTH_KM:
        doubts.append(
            f"Flat layers describe the Earth well to about {FLAT_DISTANCE_KM:g} km in distance "
            f"and {FLAT_DEPTH_KM:g} km in depth, but the rows reach {farthest:.0f} km and "
            f"{deepest:.0f} km. Choose rows with --distance-range and --depth-range."
        )
    if len(data) > 2 and 0 < farthest < min(3, deepest / 3):
        doubts.append(
            f"No distance exceeds {farthest:g} km. If they are in degrees, give "
            "--column distance_deg=HEADER."
        )
    fluid = model.top_km[(model.profile(phase)[0] == 0) & (model.top_km > deepest)]
    if len(fluid) and fluid[0] < deepest + farthest:
        doubts.append(f"Vs is 0 at {fluid[0]:g} km, so S rays are kept above that depth.")
    return doubts
