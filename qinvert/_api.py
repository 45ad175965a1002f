"""Entry points that take files and tables as well as objects, and hand them to the science."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ._base import Floats, Progress
from ._parallel import one_thread
from .appraisal.distance import table_trend
from .earth.attenuation import QModel
from .earth.velocity import VelocityModel
from .inversion.forward import make_forward
from .inversion.invert import run_each_station, run_inversion
from .inversion.observations import Observations
from .inversion.result import Result
from .inversion.settings import Settings
from .inversion.survey import Survey, make_survey
from .io.model_tables import read_q_model
from .io.models import read_velocity_model
from .io.observations import read_observations
from .spectra.trend import Trend


def as_observations(data: Any, *, require_kappa: bool = True) -> Observations:
    if not isinstance(data, Observations):
        return read_observations(data, require_kappa=require_kappa)
    if require_kappa and data.kappa_s.dtype.kind != "f":  # it was read for `forward`
        return replace(read_observations(data.columns), name=data.name, inputs=data.inputs)
    return data


def _profile(shallow: Any) -> VelocityModel | None:
    return None if shallow is None else read_velocity_model(shallow, site=True)


def invert(
    data: Any,
    model: Any,
    *,
    weight: float | str = "auto",
    phase: str | None = None,
    source_depth_km: float | None = None,
    layer_thickness_km: float = 1.0,
    max_depth_km: float | None = None,
    rays: str = "first",
    penalty: str = "mean",
    misfit: str = "squares",
    station_terms: bool = False,
    smooth_km: float | None = None,
    datum: str | None = None,
    band_hz: tuple[float, float] | None = None,
    window_s: float | None = None,
    grid_km: float = 0.1,
    shallow: Any = None,
) -> Result:
    """Invert κ or t* against distance for 1/Q in depth cells (Hough & Anderson 1988).

    Parameters
    ----------
    data, model
        `Observations` and a `VelocityModel`, or anything that their readers take.
    weight
        A number, or ``auto``, ``lcurve``, ``gcv`` or ``discrepancy``. Larger is rougher.
    phase
        ``S`` or ``P``. By default the table's own, else S.
    source_depth_km
        For rows without a depth. The default is 12 km.
    layer_thickness_km, max_depth_km
        The cells. By default they reach the deepest ray.
    rays
        ``first``, ``direct``, ``window`` (all arrivals) or ``eikonal``.
    penalty
        ``mean`` (the paper's), ``difference`` or ``blocky``.
    misfit
        ``squares``, or ``huber`` for tables with outliers.
    station_terms
        Solve for a κ offset at each station too, with zero mean.
    smooth_km
        Fit the running mean of κ over ± this distance.
    datum
        ``surface`` or ``sea-level``. The default is sea level if the model starts above zero.
    band_hz, window_s
        For window rays, where rows lack ``f1_hz``, ``f2_hz`` or ``window_s``.
    grid_km
        The grid step of eikonal rays.
    shallow
        A site profile whose velocity and Q are held above its half-space.

    Notes
    -----
    With T the time of each ray in each cell and h the cells' thickness, q = 1/Q ≥ 0 minimises
    ‖(w/2)(T q − κ)‖² + Σ (h / 1 km)(q − q̄)².

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> result = invert(table, VelocityModel([0], vs_km_s=[2.0]))
    >>> round(result.constant_q), result.structure_required
    (500, False)
    """
    settings = Settings(
        phase,
        source_depth_km,
        datum,
        rays,
        band_hz,
        window_s,
        grid_km,
        layer_thickness_km,
        max_depth_km,
        weight,
        penalty,
        misfit,
        station_terms,
        smooth_km,
    )
    with one_thread():  # the matrices are too narrow for threads to pay
        return run_inversion(
            as_observations(data), read_velocity_model(model), settings, _profile(shallow)
        )


def invert_each_station(
    data: Any, model: Any, *, shallow: Any = None, progress: Progress | None = None, **options: Any
) -> dict[str, Result]:
    """Invert each station's rows alone, with the options of `invert`.

    Stations with fewer than three rows, or with a single ray, are left out.
    """
    data, model = as_observations(data), read_velocity_model(model)
    with one_thread():
        return run_each_station(data, model, Settings(**options), _profile(shallow), progress)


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
    >>> forward(table, VelocityModel([0], vs_km_s=[2.5]), QModel.from_q([0], [100]))
    array([0.02])
    """
    settings = Settings(phase, source_depth_km, datum, rays, band_hz, window_s, grid_km)
    data = as_observations(data, require_kappa=False)
    survey = make_survey(data, read_velocity_model(model), settings)
    return predict(survey, read_q_model(q_model, phase=survey.phase))


def trend(
    data: Any,
    *,
    by: str | None = None,
    bin_km: float | None = None,
    hinge_km: float | str | None = None,
    common: str | None = None,
    velocity_km_s: float | None = None,
    phase: str | None = None,
) -> Trend:
    """Fit κ = κ0 + m R, for all rows or for each value of the column `by`.

    `bin_km` fits the means in distance bins. `hinge_km`, a distance or ``auto``, lets the slope
    change. `common` is ``slope`` or ``curve``, for one shape with a κ0 for each group. Q is
    1 / (m × `velocity_km_s`), by default 3.5 km/s for S and 6 for P.

    >>> found = trend({"distance_km": [0, 50, 100], "kappa_s": [0.03, 0.04, 0.05]})
    >>> found.table["kappa0_s"].round(6), found.table["q"].round()
    (array([0.03]), array([1429.]))
    """
    return table_trend(as_observations(data), by, bin_km, hinge_km, common, velocity_km_s, phase)
