"""Entry points that take files and tables as well as objects, and hand them to the science."""

from __future__ import annotations

from typing import Any

from .._base import Progress
from .._parallel import one_thread
from ..earth.velocity import VelocityModel
from ..inversion.invert import run_each_station, run_inversion
from ..inversion.result import Result
from ..inversion.settings import Settings
from ..io.models.reader import read_velocity_model
from .observations import as_observations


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
