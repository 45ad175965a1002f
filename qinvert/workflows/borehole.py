"""Analyse the surface and downhole records of a borehole station."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._notes import Note
from .._options import BOREHOLE_OPTIONS, chosen
from ..io.inputs import ModelLike, TableLike
from ..io.models.reader import read_velocity_model
from ..io.records.installation import stop_if_import_fails
from ..site.analysis import analyse
from ..site.borehole import Borehole
from ..site.settings import EACH_EVENTS_OWN, BoreholeSettings, LayerGroups, Smoothing
from ..spectra.record import Quantity
from .one_station import read_pairs
from .records.metadata import InventoryLike, RecordsLike, Unit, read_record_metadata
from .unused import unused


@stop_if_import_fails()
def analyse_borehole(
    records: RecordsLike,
    downhole: RecordsLike | None = None,
    *,
    profile: ModelLike | None = None,
    station: str | None = None,
    quantity: Quantity | None = None,
    unit: Unit | None = None,
    stations: InventoryLike | None = None,
    stations_names: Sequence[str] | None = None,
    events: TableLike | None = None,
    picks: TableLike | None = None,
    metadata: TableLike | None = None,
    depth_km: float | None = None,
    orientation_deg: float | None = None,
    back_azimuth_deg: float | None = None,
    incidence_deg: float = EACH_EVENTS_OWN,
    window_s: float | None = None,
    band_hz: tuple[float, float] | None = None,
    smoothing: Smoothing = "konno-ohmachi",
    smooth_decades: float = 0.08,
    low_pass_hz: float = 10.0,
    fit_q: LayerGroups = (),
    fit_vs: LayerGroups = (),
    upper_depth_km: float | None = None,
) -> Borehole:
    """Analyse surface and downhole records of one or more events (Seale & Archuleta 1989).

    Parameters
    ----------
    records : path, sequence of paths, or obspy.Stream
        Files or folders of records. They hold both sensors if their headers give the depths, and
        otherwise only the surface sensor.
    downhole : path, sequence of paths, or obspy.Stream, optional
        The downhole records, if they are not among `records`.
    profile : VelocityModel, str, path, DataFrame or dict, optional
        A Vs profile, or its name or path. It adds the predicted ratio and a synthetic surface
        record, and is the start of a fit.
    station : str, optional
        The station to use, if the records have several.
    quantity : {"acceleration", "velocity", "displacement"}, optional
        What the traces hold, where they do not say.
    unit : {"m", "cm", "nm", "g"}, optional
        Their unit, where they do not say. ``m`` also stands for m/s and m/s².
    stations : path, DataFrame, dict or obspy.Inventory, optional
        A table of stations, or StationXML, as for `measure`.
    stations_names : sequence of str, optional
        The names of that table's columns, if it has no header.
    events : path, DataFrame or dict, optional
        Origins and magnitudes, as QuakeML or a table.
    picks : path, DataFrame or dict, optional
        A table of station, phase and time.
    metadata : path, DataFrame or dict, optional
        A table of facts by file name, such as ``distance_km``.
    depth_km : float, optional
        The depth of the downhole sensor, in km. By default it is from the headers, or else the top
        of the profile's half-space.
    orientation_deg : float, optional
        The azimuth of the downhole north component in degrees. By default it is estimated.
    back_azimuth_deg : float, optional
        The direction from the station to the source in degrees, for all events. By default it is
        from the headers.
    incidence_deg : float, optional
        The angle of the wave from the vertical in the half-space, in degrees, for all events. By
        default each event has that of a straight ray from its source, or 0 if its position is not
        known. A fit may then steepen all those rays together.
    window_s : float, optional
        The length of the window after the S arrival, in s. By default it reaches 2 s beyond 95%
        of the energy.
    band_hz : tuple of float, optional
        The band of the fits, in Hz. By default it is 0.5–20 Hz for the profile and 2–20 Hz for Δκ.
    smoothing : {"konno-ohmachi", "boxcar", "none"}, default "konno-ohmachi"
        The smoothing of the spectra.
    smooth_decades : float, default 0.08
        Its half-width, in decades of frequency. 0.08 is Konno and Ohmachi's b = 39.
    low_pass_hz : float, default 10.0
        The corner of the filter for the table ``traces``, in Hz.
    fit_q : sequence of sequences of int, default ()
        Groups of layers of `profile`, counted from 1, that each share a fitted Q. ``[[1, 2]]``
        gives two layers one Q, and ``[[1], [2]]`` gives each its own.
    fit_vs : sequence of sequences of int, default ()
        Groups of layers that each share a fitted factor on Vs.
    upper_depth_km : float, optional
        The depth of the upper sensor, in km. By default it is from the headers, or else 0.

    Returns
    -------
    Borehole
        The orientation, the interval velocity, the spectral ratio, Δκ and any fitted profile.

    Raises
    ------
    InputError
        If no pair of records can be used, the sensor's depth is not known, or a fit has no profile
        of uniform layers.

    Notes
    -----
    Δκ is from ln(surface / downhole) = constant − π Δκ f, and the mean Q is the delay over Δκ. A
    profile is fitted by least squares to the logarithm of the smoothed ratio. Where the delay
    is doubted, neither Q is given.

    Examples
    --------
    These records are made for 60 m of soil with Vs = 300 m/s and Q = 10.

    >>> import obspy
    >>> time_s = np.arange(4000) / 100
    >>> rock = np.random.default_rng(0).normal(size=4000) * np.exp(-((time_s - 10) ** 2))
    >>> soil = {"top_km": [0, 0.06], "vs_km_s": [0.3, 1.5], "qs": [10, 100]}
    >>> def record(depth_km):
    ...     frequency_hz = np.fft.rfftfreq(4000, 0.01)
    ...     site = qinvert.site_response(soil, frequency_hz, outcrop=True, to_depth_km=depth_km)
    ...     motion = np.fft.irfft(np.fft.rfft(rock) * site.transfer)
    ...     return obspy.Stream([obspy.Trace(motion, {"channel": "HNE", "delta": 0.01})])
    >>> guess = soil | {"qs": [40, 100]}
    >>> borehole = qinvert.analyse_borehole(
    ...     record(0), record(0.06), quantity="acceleration", profile=guess, fit_q=[[1]]
    ... )
    >>> round(borehole.interval_velocity_km_s, 1), round(borehole.profile.qs[0])
    (0.3, 10)
    """
    from_events = incidence_deg is EACH_EVENTS_OWN
    settings = BoreholeSettings(
        **chosen(BOREHOLE_OPTIONS, locals()),
        incidence_deg=0.0 if from_events else incidence_deg,
        incidence_from_events=from_events,
        fit_q=fit_q,
        fit_vs=fit_vs,
    )
    model = None if profile is None else read_velocity_model(profile, site=True)
    record_metadata = read_record_metadata(
        stations=stations,
        stations_names=stations_names,
        events=events,
        picks=picks,
        metadata=metadata,
        quantity=quantity,
        unit=unit,
    )
    pairs = read_pairs(records, downhole, record_metadata, station)
    borehole = analyse(pairs, model, settings)

    # Reading the surface and the downhole records apart can give the same note twice.
    reading_notes = dict.fromkeys(record_metadata.notes)
    model_inputs = () if model is None else model.inputs
    return replace(
        borehole,
        assumptions=(*reading_notes, *borehole.assumptions),
        warnings=(
            *record_metadata.warnings,
            *borehole.warnings,
            *_unused_options(borehole, settings),
        ),
        inputs=(*model_inputs, *record_metadata.inputs),
    )


def _unused_options(borehole: Borehole, settings: BoreholeSettings) -> list[Note]:
    warnings = []
    if settings.smoothing == "none":
        warnings += unused("not_smoothed", BoreholeSettings, smooth_decades=settings.smooth_decades)
    # Only an event with two horizontals has a coherence.
    if np.isnan(borehole.tables["events"]["coherence"]).all():
        warnings += unused(
            "one_horizontal",
            None,
            orientation_deg=settings.orientation_deg,
            back_azimuth_deg=settings.back_azimuth_deg,
        )
    return warnings
