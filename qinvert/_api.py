"""Entry points that take files and tables as well as objects, and hand them to the science."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._base import Floats, Progress
from ._parallel import one_thread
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

if TYPE_CHECKING:
    from .io.batch import Measurement
    from .scaling.regression import Decay, Scaling
    from .site.borehole import Borehole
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
        phase, source_depth_km, datum, rays, band_hz, window_s, grid_km, layer_thickness_km,
        max_depth_km, weight, penalty, misfit, station_terms, smooth_km,
    )  # fmt: skip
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


def measure(
    records: Any,
    *,
    phase: str = "S",
    band_hz: tuple[float, float] | None = None,
    window_s: float | None = None,
    method: str = "acceleration",
    min_band_hz: float = 10.0,
    min_snr: float = 3.0,
    stress_drop_mpa: float = 5.0,
    fsa_hz: Sequence[float] = (),
    quantity: str | None = None,
    unit: str | None = None,
    stations: Any = None,
    stations_names: Sequence[str] | None = None,
    events: Any = None,
    picks: Any = None,
    metadata: Any = None,
    model: Any = None,
    keep_plots: bool = True,
    journal: Any = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Measurement:
    """Measure κ on records (Anderson & Hough 1984).

    Parameters
    ----------
    records
        A file or folder, several of them, or an ObsPy Stream.
    phase
        ``S``, on the horizontals, or ``P``, on the vertical.
    band_hz, window_s
        The band, and the window's length after the arrival. Both are automatic by default.
    method
        ``acceleration``, ``displacement`` (below the corner) or ``brune`` (across it).
    min_band_hz, min_snr, stress_drop_mpa
        The least bandwidth and signal-to-noise ratio, and the stress drop that sets the corner.
    fsa_hz
        Frequencies at which to tabulate smoothed Fourier amplitudes.
    quantity, unit
        What traces hold and in which unit (``m``, ``cm``, ``nm`` or ``g``), where they do not say.
    stations, stations_names
        StationXML, an ObsPy Inventory or a table, and names for that table's columns.
    events, picks, metadata
        QuakeML, an ObsPy Catalog or tables. `metadata` has one row for each file.
    model
        A velocity model, to predict arrivals that have no pick.
    keep_plots
        Keep what the report draws of each record.
    journal
        A file in which results are logged, so that an interrupted call can resume.
    """
    from .io.batch import run_batch
    from .io.plans import make_plans, read_sources
    from .spectra.bands import Method

    how = Method(
        phase, method, band_hz, window_s, min_band_hz, min_snr, stress_drop_mpa, tuple(fsa_hz)
    )
    velocity = None if model is None else read_velocity_model(model)
    sources = read_sources(
        stations, stations_names, events, picks, metadata, quantity, unit, velocity
    )
    plans = make_plans(records, sources, executor, progress)
    log = None if journal is None else Path(journal)
    return run_batch(
        plans, sources, how, views=keep_plots, journal=log, executor=executor, progress=progress
    )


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
    from .appraisal.distance import table_trend

    return table_trend(as_observations(data), by, bin_km, hinge_km, common, velocity_km_s, phase)


def analyse_borehole(
    records: Any,
    downhole: Any = None,
    *,
    profile: Any = None,
    station: str | None = None,
    quantity: str | None = None,
    unit: str | None = None,
    stations: Any = None,
    stations_names: Sequence[str] | None = None,
    events: Any = None,
    picks: Any = None,
    metadata: Any = None,
    **options: Any,
) -> Borehole:
    """Analyse surface and downhole records of one or more events (Seale & Archuleta 1989).

    `records` holds both sensors if their headers give depths; else it holds the surface, and
    `downhole` the rest. The named arguments after `station` are those of `measure`.

    Other Parameters
    ----------------
    depth_km, orientation_deg, back_azimuth_deg
        The sensor's depth, the azimuth of its north component, and the direction of the source.
    fit_q, fit_vs
        Groups of layers of `profile`, counted from 1, that share a fitted Q or factor on Vs:
        ``fit_q=[[1, 2]]``.
    band_hz, window_s, smoothing, smooth_decades, low_pass_hz, incidence_deg
        As the options of ``qinvert site borehole``.
    """
    from .io.boreholes import read_pairs
    from .io.plans import read_sources
    from .site.borehole import Options, analyse

    how, model = Options(**options), _profile(profile)
    sources = read_sources(stations, stations_names, events, picks, metadata, quantity, unit)
    found = analyse(read_pairs(records, downhole, sources, station), model, how)
    return replace(
        found,
        assumptions=(*dict.fromkeys(sources.notes), *found.assumptions),
        warnings=(*sources.warnings, *found.warnings),
        inputs=(*(model.inputs if model else ()), *sources.inputs),
    )


def fit_scaling(
    table: Any,
    *,
    terms_for: Sequence[str] | None = None,
    decay: Decay | None = None,
    **reading: Any,
) -> Scaling:
    """Regress Fourier acceleration on magnitude (Petukhin et al. 1999, equation 5).

    `table` has ``event``, ``station``, ``mw``, ``hypocentral_km`` and ``fsa_<Hz>`` in cm/s, and is
    read with `columns`, `names`, `encoding` and `sheet` as in `read_observations`. `terms_for`
    names the stations with terms: by default the paper's three, where present.
    """
    from .io.spectra import read_spectral_table
    from .scaling.regression import Decay, regress

    return regress(read_spectral_table(table, **reading), terms_for, decay or Decay())
