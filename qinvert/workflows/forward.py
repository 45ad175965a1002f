"""Predict κ from a Q model."""

from __future__ import annotations

from typing import Any

from .._base import Floats
from ..earth.attenuation import QModel
from ..inversion.forward import make_forward
from ..inversion.settings import Settings
from ..inversion.survey import Survey, make_survey
from ..io.models.reader import read_velocity_model
from ..io.models.tables import read_q_model
from .observations import as_observations


def predict(survey: Survey, q_model: QModel) -> Floats:
    return make_forward(survey, q_model.top_km).predict(q_model.q_inverse)


def forward(
    data: Any,
    model: Any,
    q_model: Any,
    *,
    phase: str | None = None,
    source_depth_km: float | None = None,
    rays: str = "first",
    datum: str | None = None,
    band_hz: tuple[float, float] | None = None,
    window_s: float | None = None,
    grid_km: float = 0.1,
) -> Floats:
    """The κ in s that a Q model predicts for each row. The options are those of `invert`.

    >>> table = {"distance_km": [4], "source_depth_km": [3]}
    >>> forward(table, {"top_km": [0], "vs_km_s": [2.5]}, QModel.from_q([0], [100]))
    array([0.02])
    """
    settings = Settings(phase, source_depth_km, datum, rays, band_hz, window_s, grid_km)
    data = as_observations(data, require_kappa=False)
    survey = make_survey(data, read_velocity_model(model), settings)
    return predict(survey, read_q_model(q_model, phase=survey.phase))
