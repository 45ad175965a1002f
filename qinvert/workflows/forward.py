"""Predict κ from a Q model, and add that or the rays to a table's rows."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace

import numpy as np

from .._base import Bools, Columns, Floats, positive
from .._notes import Note
from .._options import GEOMETRY_OPTIONS, GRID, PHASE, RAY_OPTIONS, RAYS, chosen
from ..earth.attenuation import QModel
from ..earth.velocity import Phase, VelocityModel
from ..inversion.observations import Observations, with_notes
from ..inversion.settings import Datum, Settings
from ..inversion.survey import Survey, make_survey
from ..io.inputs import ModelLike, ObservationsLike, QModelLike
from ..io.models.q_models import read_q_model_with_notes
from ..io.models.reader import read_velocity_model
from ..io.tables.observations import read_all_rows
from ..operators import RayName
from ..rays.later import arrivals_within
from ..rays.results import Rays
from .unused import unused, unused_ray_options

RAY_COLUMNS = ("time_s", "ray_parameter_s_km", "arrival", "deepest_km")


def forward(
    data: ObservationsLike,
    model: ModelLike,
    q_model: QModelLike,
    *,
    phase: Phase | None = None,
    source_depth_km: float | None = None,
    rays: RayName = RAYS.default,
    datum: Datum | None = None,
    band_hz: tuple[float, float] | None = None,
    window_s: float | None = None,
    grid_km: float = GRID.default,
) -> Floats:
    """Predict the κ of each row from a Q model.

    Parameters
    ----------
    data : Observations, path, DataFrame or dict
        The rows, each with a distance. They need no κ. See `read_observations`.
    model : VelocityModel, str, path, DataFrame or dict
        The velocity model, or the name of a bundled one. See `read_velocity_model`.
    q_model : QModel, path, DataFrame or dict
        The Q model, or a run's folder. See `read_q_model`.
    phase : {"S", "P"}, optional
        The phase to use. The default is the table's own, or S if it has none.
    source_depth_km : float, optional
        The source depth in km of rows that have none. The default is 12 km.
    rays : {"first", "direct", "window", "eikonal"}, default "first"
        What stands for a row: its first arrival, its direct ray, all arrivals in its window, or
        its first arrival on a grid, which needs pykonal.
    datum : {"surface", "sea-level"}, optional
        What depth is measured from. The default is sea level if the model starts above zero.
    band_hz : tuple of float, optional
        For window rays, the band in Hz of rows that lack ``f1_hz`` or ``f2_hz``.
    window_s : float, optional
        For window rays, the window's length in s after the first arrival, for rows that lack one.
    grid_km : float, default 0.1
        The grid step of eikonal rays, in km.

    Returns
    -------
    numpy.ndarray
        The κ of each row in s, in the table's order. It is NaN for a row without a distance. If
        `phase` is given, the rows of the other phase are left out.

    Warns
    -----
    UserWarning
        For each warning on the table or its geometry, such as rows without a distance, and for
        arguments that these rays do not use.

    Examples
    --------
    >>> table = {"distance_km": [4], "source_depth_km": [3]}
    >>> model = qinvert.VelocityModel([0], vs_km_s=[2.5])
    >>> qinvert.forward(table, model, qinvert.QModel.from_q([0], [100]))
    array([0.02])
    """
    settings = Settings(**chosen((PHASE, *GEOMETRY_OPTIONS, *RAY_OPTIONS), locals()))
    rows, is_usable = _usable_rows(data, phase)
    survey = make_survey(rows, read_velocity_model(model), settings)
    cells, q_notes = read_q_model_with_notes(q_model, phase=survey.phase)
    for warning in (*survey.data.warnings, *q_notes.warnings, *unused_ray_options(settings)):
        warnings.warn(warning, stacklevel=2)  # a bare array has no place for them
    kappa_s = np.full(len(is_usable), np.nan)
    kappa_s[is_usable] = predict(survey, cells)
    return kappa_s


def predict(survey: Survey, cells: QModel) -> Floats:
    """The κ in s of each row of a survey."""
    return survey.operator(cells.top_km).predict(cells.q_inverse)


def all_rows_of(data: ObservationsLike) -> tuple[Observations, Bools]:
    """Every row of a table that needs no κ, and which of them reading keeps."""
    if isinstance(data, Observations):
        return data, np.ones(len(data), dtype=bool)
    return read_all_rows(data, require_kappa=False)


def _usable_rows(data: ObservationsLike, phase: Phase | None) -> tuple[Observations, Bools]:
    """The rows that reading keeps, and for each row of the phase whether it is among them."""
    all_rows, kept = all_rows_of(data)
    rows = all_rows if kept.all() else all_rows.take(kept)
    if phase is not None and "phase" in all_rows:
        return rows, kept[all_rows["phase"] == phase]
    return rows, kept


@dataclass(frozen=True, eq=False)
class RowTable:
    """The user's columns and the added ones, with what was assumed and what should be checked."""

    columns: Columns
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def ray_table(data: Observations, model: VelocityModel, settings: Settings) -> RowTable:
    """Each row with the travel time and the ray of its first, or its direct, arrival."""
    survey = make_survey(data, model, settings)
    return _with_notes(survey.data.columns | _ray_columns(survey.leading_rays()), survey)


def arrival_table(
    data: Observations, model: VelocityModel, settings: Settings, *, window_s: float | None
) -> RowTable:
    """A row for each arrival within its row's window, and for all of them if there is no window."""
    survey = make_survey(data, model, settings)
    if "window_s" in survey.data and np.isfinite(survey.data["window_s"]).all():
        warnings = unused("rows_have_windows", None, window_s=window_s)
        survey = replace(survey, data=with_notes(survey.data, warnings=warnings))
    windows_s = _windows(survey.data, window_s)
    arrivals = arrivals_within(survey.model, survey.geometry, survey.phase, windows_s)
    columns = survey.data.take(arrivals.row).columns | _ray_columns(arrivals)
    columns |= {
        "amplitude_1_km": arrivals.amplitude_1_km,
        "surface_bounces": arrivals.surface_bounces,
        "row": arrivals.row + 1,  # users count from 1
    }
    if model.density_g_cm3 is None:
        return _with_notes(columns, survey, Note("density_from_vp"))
    return _with_notes(columns, survey)


def prediction_table(
    data: Observations, model: VelocityModel, settings: Settings, q_model: QModelLike
) -> RowTable:
    """Each row with the κ that a Q model predicts for it."""
    survey = make_survey(data, model, settings)
    # A run's fit.csv would otherwise keep residuals that belong to another prediction.
    columns = {name: values for name, values in survey.data.columns.items() if name != "residual_s"}
    cells, q_notes = read_q_model_with_notes(q_model, phase=survey.phase)
    columns["predicted_kappa_s"] = predict(survey, cells)
    table = _with_notes(columns, survey, *q_notes.assumptions)
    warnings = (*table.warnings, *q_notes.warnings, *unused_ray_options(settings))
    return replace(table, warnings=warnings)


def _ray_columns(rays: Rays) -> Columns:
    return {name: getattr(rays, name) for name in RAY_COLUMNS}


def _windows(data: Observations, given_s: float | None) -> Floats:
    """Each row's own window length in s, or else the given one, or else infinity."""
    default_s = np.inf if given_s is None else positive("The window length", given_s)
    own_s = data.columns.get("window_s", np.full(len(data), np.nan))
    return np.where(np.isnan(own_s), default_s, own_s)


def _with_notes(columns: Columns, survey: Survey, *further: str) -> RowTable:
    assumptions = (*survey.data.notes, *survey.model.notes, *further)
    return RowTable(columns, assumptions, survey.data.warnings)
