"""Place a table's sources and receivers in a velocity model, and say what that assumed."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from .._base import Floats
from .._errors import InputError
from .._notes import Note, with_code
from ..earth.attenuation import QModel
from ..earth.velocity import Phase, VelocityModel, on_tops, spliced
from ..operators import ray_kind
from ..operators.acquisition import Acquisition
from ..operators.protocol import Operator, RayKind
from ..rays.geometry import Geometry
from ..rays.results import Rays
from .alpha import alpha_of, with_one_alpha
from .hypocentres import with_distances_on_datum, with_implied_depths
from .observations import Observations, one_phase, with_columns, with_notes
from .settings import DEFAULT_SOURCE_DEPTH_KM, Datum, Settings

FLAT_DISTANCE_KM = 300.0
FLAT_DEPTH_KM = 100.0
"""Beyond these, the Earth's curvature changes travel times by more than about half a percent."""
FARTHEST_KM = 3000.0
"""A larger distance is far more likely to be in metres than to be meant."""
LIKE_DEGREES_KM = 3.0
"""Regional distances in degrees stay below this, and below a third of the sources' depth."""

_HINTS = {
    "source_depth_km": re.compile(
        r"dep(?!art|loy|end)|dpth|prof[ou]n|\bprof\b|tiefe|derinlik|глуб|深|깊이|βάθος"
        r"|^(hypo?|ev|evt|event|eq|src|source|foc|focal)? ?[zh]( ?(hypo?|ev|eq|src|foc|s))?( k?m)?$"
        r"|(hypo|event|source).*(elev|altit)"
    ),
    "station_elevation_km": re.compile(
        r"elev|\belv\b|altit|\balt\b|height|h(ö|oe)he|quota|\bcota\b|высот|高|고도"
        r"|^(sta|st|station) ?z( k?m)?$"
    ),
    "phase": re.compile(r"phase|\bfase\b|\bwave\b|\bonda\b|фаза|震相"),
    "f1_hz": re.compile(r"\bf ?(1|e|lo|low|start|from)\b|freq.*(min|low|start)|(min|low).*freq"),
    "f2_hz": re.compile(r"\bf ?(2|x|max|hi|up|end|to)\b|freq.*(max|high|end)|(max|high).*freq"),
    "window_s": re.compile(r"\bwin|duration"),
}
"""Words for the header of each column, in the languages in which tables are most often met."""
_UNCERTAINTY = re.compile(r"err|sigma|unc|std|\bsd\b")
_OWN_COLUMNS = (*_HINTS, "receiver_depth_km")
MODEL_DOUBTS = (
    "model_reading_in_doubt",
    "model_phase_in_doubt",
    "model_nodes_in_doubt",
    "model_numbers_in_doubt",
    "model_depths_in_doubt",
    "second_depths_not_read",
)
"""The notes of a velocity model which say that its file may have been misread."""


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
    def ground_km(self) -> Floats:
        """The depth of the ground at each row's station."""
        ground_km = np.zeros(len(self.data))
        if self.settings.datum == "sea-level" and "station_elevation_km" in self.data:
            ground_km -= self.data["station_elevation_km"]
        return ground_km

    @property
    def highest_source_km(self) -> Floats:
        """The least depth that each row's source can have. A higher one is moved down to it.

        Where the top layer is continued up to a station, it reaches the row's source too.
        """
        ground_km, top_km = self.ground_km, self.model.top_km[0]
        is_continued = ground_km < min(top_km, 0)
        return np.where(is_continued, np.minimum(ground_km, self.data["source_depth_km"]), top_km)

    @property
    def geometry(self) -> Geometry:
        data, ground = self.data, self.ground_km
        return Geometry(
            distance=data.distance_km,
            source=np.maximum(data["source_depth_km"], self.highest_source_km),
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
            alpha=alpha_of(self.data),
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
    if settings.phase is None and "phase" not in data:
        data = with_notes(data, warnings=_look_alikes(data, "phase"))
    data = with_one_alpha(data)
    model.profile(phase)  # refuses a model that lacks this phase
    datum = settings.datum or ("sea-level" if model.top_km[0] < 0 else "surface")
    data = _with_heights_settled(data, datum)
    assumptions, doubts = split_doubts(model.notes)
    if doubts:
        data, model = with_notes(data, warnings=doubts), replace(model, notes=assumptions)
    if settings.source_depth_km is None:
        data = with_implied_depths(data, datum)
    data = _filled(data, "source_depth_km", settings.source_depth_km, DEFAULT_SOURCE_DEPTH_KM)
    if ray_kind(settings.rays).fills_window:
        data = with_windows(data, settings.band_hz, settings.window_s)
    data, model = _on_datum(with_distances_on_datum(data, datum), model, datum)
    survey = Survey(data, model, replace(settings, phase=phase, datum=datum))
    warnings = [*_high_source_warnings(survey), *_geometry_warnings(data, model, phase)]
    return replace(survey, data=with_notes(data, warnings=warnings))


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


def split_doubts(notes: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """A velocity model's notes, as its assumptions and its warnings."""
    doubts = tuple(note for code in MODEL_DOUBTS for note in with_code(notes, code))
    return tuple(note for note in notes if note not in doubts), doubts


def _with_heights_settled(data: Observations, datum: Datum) -> Observations:
    """Ask about heights that may well be in metres, but only if the rays depend on them."""
    unused = []
    for doubt in with_code(data.warnings, "height_unit_in_doubt"):
        about = dict(doubt.values)
        if about["role"] == "station_elevation_km" and datum == "surface":
            unused.append(doubt)
        elif not about.pop("is_likely"):
            raise InputError(Note("height_unit_unclear", **about))
    return replace(data, warnings=tuple(each for each in data.warnings if each not in unused))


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
    filled = with_columns(data, **{column: np.where(gaps, value, values)})
    return with_notes(filled, notes=[note], warnings=_look_alikes(data, column))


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


def _high_source_warnings(survey: Survey) -> list[Note]:
    depth_km, top_km = survey.data["source_depth_km"], survey.model.top_km[0]
    moved = depth_km < survey.highest_source_km
    above_station = ~moved & (depth_km < np.minimum(survey.ground_km, top_km))
    warnings = []
    if moved.any():
        warnings.append(Note("sources_above_model", rows=int(moved.sum()), top_km=top_km))
    if above_station.any():
        warnings.append(Note("sources_above_station", rows=int(above_station.sum())))
    return warnings


def _geometry_warnings(data: Observations, model: VelocityModel, phase: Phase) -> list[Note]:
    farthest_km = float(data.distance_km.max())
    deepest_km = float(data["source_depth_km"].max())
    if farthest_km > FARTHEST_KM:
        raise InputError(Note("distance_too_far", table=data.name, distance_km=farthest_km))
    warnings = []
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


def _look_alikes(data: Observations, column: str) -> list[Note]:
    """A warning, if a column that is not used may be the one that `column` stands for."""
    headers = [
        header
        for header in data.columns
        if header not in _OWN_COLUMNS
        and _HINTS[column].search(_as_words(header))
        and not _UNCERTAINTY.search(_as_words(header))
    ]
    if not headers:
        return []
    return [Note("unused_column_looks_like", table=data.name, column=column, headers=headers)]


def _as_words(header: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", header.lower()))


def with_profile(survey: Survey, profile: VelocityModel) -> tuple[Survey, QModel]:
    """The survey with the profile's velocities above its half-space, and the profile's Q."""
    letter = survey.phase.lower()
    q = getattr(profile, f"q{letter}")
    if q is None or len(q) < 2 or survey.phase not in profile.phases or profile.top_km[0] != 0:
        raise InputError(
            f"The shallow profile {profile.name} needs layers from depth 0 over a half-space, "
            f"with v{letter}_km_s and q{letter}"
        )
    if profile.q_exponent is not None and profile.q_exponent[:-1].any():
        raise InputError(
            f"{profile.name} has a Q that depends on frequency, but κ describes only a Q that "
            "does not"
        )
    if survey.settings.datum != "surface":
        raise InputError(Note("profile_needs_surface_datum"))
    model = spliced(survey.model, profile)
    note = Note("profile_held", profile=profile.name, depth_km=profile.top_km[-1])
    model = replace(model, notes=(*model.notes, *profile.notes, note))
    return replace(survey, model=model), QModel.from_q(profile.top_km, q)
