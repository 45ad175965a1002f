"""Invert a table of κ for Q(z), whole or station by station."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypedDict, Unpack

from .._base import Progress, listing
from .._errors import InputError
from .._notes import Note
from .._options import (
    GRID,
    INVERSION_OPTIONS,
    LAYER_THICKNESS,
    MISFIT,
    PENALTY,
    RAYS,
    WEIGHT,
    chosen,
)
from .._parallel import one_thread
from ..earth.velocity import Phase, VelocityModel
from ..inversion.groups import sites
from ..inversion.invert import LEAST_ROWS, TooFewRows, run_inversion
from ..inversion.network_checks import check_clustering, check_later_arrivals, check_site_term
from ..inversion.observations import one_phase
from ..inversion.problem import Problem
from ..inversion.result import Result
from ..inversion.settings import Datum, MisfitName, PenaltyName, Settings, WeightRule
from ..io.inputs import ModelLike, ObservationsLike
from ..io.models.reader import read_velocity_model
from ..io.tables.observations import as_observations
from ..operators import RayName
from .problems import problem_of, remember
from .unused import unused_grid

STATIONS_NAMED = 8


class InversionOptions(TypedDict, total=False):
    """The options of `invert` that `invert_each_station` passes on."""

    weight: float | WeightRule
    phase: Phase | None
    source_depth_km: float | None
    layer_thickness_km: float
    max_depth_km: float | None
    rays: RayName
    penalty: PenaltyName
    misfit: MisfitName
    station_terms: bool
    smooth_km: float | None
    datum: Datum | None
    band_hz: tuple[float, float] | None
    window_s: float | None
    grid_km: float


def invert(
    data: ObservationsLike,
    model: ModelLike,
    *,
    weight: float | WeightRule = WEIGHT.default,
    phase: Phase | None = None,
    source_depth_km: float | None = None,
    layer_thickness_km: float = LAYER_THICKNESS.default,
    max_depth_km: float | None = None,
    rays: RayName = RAYS.default,
    penalty: PenaltyName = PENALTY.default,
    misfit: MisfitName = MISFIT.default,
    station_terms: bool = False,
    smooth_km: float | None = None,
    datum: Datum | None = None,
    band_hz: tuple[float, float] | None = None,
    window_s: float | None = None,
    grid_km: float = GRID.default,
    shallow: ModelLike | None = None,
    checks: bool = True,
) -> Result:
    """Invert κ or t* against distance for 1/Q in depth cells (Hough & Anderson 1988).

    Parameters
    ----------
    data : Observations, path, DataFrame or dict
        The rows, each with a distance and a κ. See `read_observations`.
    model : VelocityModel, str, path, DataFrame or dict
        The velocity model, or the name of a bundled one. See `read_velocity_model`.
    weight : float or {"auto", "lcurve", "gcv", "discrepancy"}, default "auto"
        The weight w on the misfit, or the rule that chooses it. A larger one gives a rougher Q(z).
    phase : {"S", "P"}, optional
        The phase to use. The default is the table's own, or S if it has none.
    source_depth_km : float, optional
        The source depth in km of rows that have none. The default is 12 km.
    layer_thickness_km : float, default 1
        The thickness of the cells, in km.
    max_depth_km : float, optional
        The depth in km at which the cells end. By default they reach the deepest ray.
    rays : {"first", "direct", "window", "eikonal"}, default "first"
        What stands for a row: its first arrival, its direct ray, all arrivals in its window, or
        its first arrival on a grid, which needs pykonal.
    penalty : {"mean", "difference", "blocky"}, default "mean"
        What Q(z) is drawn toward: its mean (as in the paper), a smooth curve, or a few steps.
    misfit : {"squares", "huber"}, default "squares"
        Huber's misfit limits the influence of outliers.
    station_terms : bool, default False
        Solve for a κ offset at each station too. The offsets have zero mean.
    smooth_km : float, optional
        Fit the running mean of κ over ± this distance in km. The paper uses 10 km.
    datum : {"surface", "sea-level"}, optional
        What depth is measured from. The default is sea level if the model starts above zero.
    band_hz : tuple of float, optional
        For window rays, the band in Hz of rows that lack ``f1_hz`` or ``f2_hz``.
    window_s : float, optional
        For window rays, the window's length in s after the first arrival, for rows that lack one.
    grid_km : float, default 0.1
        The grid step of eikonal rays, in km.
    shallow : VelocityModel, str, path, DataFrame or dict, optional
        A site profile whose velocity and Q are held above its half-space.
    checks : bool, default True
        Warn if a κ0 at the sites, residuals that cluster by station or event, or later arrivals
        would change the result. This takes longer than a small inversion itself, so turn it off in
        a loop over many synthetic tables.

    Returns
    -------
    Result
        The Q(z), its fit, the weight, and the assumptions and warnings.

    Raises
    ------
    InputError
        If the table, the model or an option cannot be used.

    Notes
    -----
    With T the time of each ray in each cell and h the cells' thickness, q = 1/Q ≥ 0 minimises
    ‖(w/2)(T q − κ)‖² + Σ (h / 1 km)(q − q̄)². On 1-km cells this is the paper's equation 4.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> result = qinvert.invert(table, qinvert.VelocityModel([0], vs_km_s=[2.0]))
    >>> round(result.constant_q), result.structure_required
    (500, False)
    """
    settings = Settings(**chosen(INVERSION_OPTIONS, locals()))
    with one_thread():  # the matrices are too narrow for threads to help
        result, problem = run_inversion(
            as_observations(data), read_velocity_model(model), settings, _site_profile(shallow)
        )
        if checks:
            result = _checked(problem, result)
    remember(result, problem)
    return with_warnings(result, unused_grid(settings))


def invert_each_station(
    data: ObservationsLike,
    model: ModelLike,
    *,
    shallow: ModelLike | None = None,
    progress: Progress | None = None,
    **options: Unpack[InversionOptions],
) -> dict[str, Result]:
    """Invert each station's rows alone.

    Parameters
    ----------
    data : Observations, path, DataFrame or dict
        The rows, each with a station, a distance and a κ. See `read_observations`.
    model : VelocityModel, str, path, DataFrame or dict
        The velocity model, or the name of a bundled one. See `read_velocity_model`.
    shallow : VelocityModel, str, path, DataFrame or dict, optional
        A site profile whose velocity and Q are held above its half-space.
    progress : callable, optional
        Called with the number of stations done, and their total.
    **options
        The other options of `invert`, apart from ``checks``. ``station_terms`` has no effect.

    Returns
    -------
    dict of str to Result
        The result of each station. One with fewer than three rows, or a single ray, is left out.

    Raises
    ------
    InputError
        If no station can be inverted alone.

    Examples
    --------
    >>> table = {
    ...     "station": ["A", "A", "A", "B"],
    ...     "distance_km": [0, 9, 16, 5],
    ...     "kappa_s": [0.012, 0.015, 0.020, 0.03],
    ... }
    >>> list(qinvert.invert_each_station(table, "hadley-kanamori"))
    ['A']
    """
    rows, velocity = as_observations(data), read_velocity_model(model)
    settings, profile = Settings(**options), _site_profile(shallow)
    rows, phase = one_phase(rows, settings.phase)
    settings = replace(settings, phase=phase, station_terms=False)
    names, site = sites(rows)
    results = {}
    for index, name in enumerate(names):
        with suppress(TooFewRows), one_thread():
            results[name], problem = run_inversion(
                rows.take(site == index), velocity, settings, profile
            )
            remember(results[name], problem)
        if progress:
            progress(index + 1, len(names))
    if not results:
        raise InputError(
            f"No station in {rows.name} has {LEAST_ROWS} rows from more than one ray "
            f"({listing(names)}), so none can be inverted alone"
        )
    return results


def noting_stations_left_out(result: Result, stations: dict[str, Result]) -> Result:
    """The result of all rows, with a warning if `invert_each_station` left stations out."""
    left_out = [name for name in sites(result.data)[0] if name not in stations]
    if not left_out:
        return result
    warning = Note("stations_left_out", stations=left_out[:STATIONS_NAMED], count=len(left_out))
    return with_warnings(result, [warning])


def with_warnings(result: Result, warnings: Sequence[Note]) -> Result:
    """The same result with further warnings. It keeps its problem, so no ray is traced again."""
    if not warnings:
        return result
    warned = replace(result, warnings=(*result.warnings, *warnings))
    remember(warned, problem_of(result))
    return warned


def _checked(problem: Problem, result: Result) -> Result:
    check = check_later_arrivals(result)
    warnings = [*check_site_term(problem, result), *check_clustering(problem, result)]
    if check and check.values.get("material"):
        warnings.append(check)
    return replace(result, window_check=check, warnings=(*result.warnings, *warnings))


def _site_profile(shallow: ModelLike | None) -> VelocityModel | None:
    return None if shallow is None else read_velocity_model(shallow, site=True)
