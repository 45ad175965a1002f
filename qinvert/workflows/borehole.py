"""Pair surface records with downhole ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._base import InputError, listing
from ..io.models.reader import read_velocity_model
from ..site.borehole import Borehole, analyse
from ..site.options import BoreholeSettings
from ..spectra.record import Record, Rejected
from .records.metadata import RecordMetadata, read_record_metadata
from .records.plans import Plan, make_plans


def load_records(
    records: Any, sources: RecordMetadata, station: str | None = None
) -> list[tuple[Plan, Record]]:
    """One station's records with their samples. Those that cannot be read become warnings."""
    plans, loaded = make_plans(records, sources), []
    names = sorted({plan.facts.station for plan in plans if plan.traces})
    if station is not None and station not in names:
        raise InputError(f"The records have no station {station!r}. They have: {listing(names)}")
    if station is None and len(names) > 1:
        raise InputError(
            f"The records are from the stations {listing(names)}. Choose one with --station"
        )
    problems = []
    for plan in plans:
        if not plan.traces or station in (None, plan.facts.station):
            try:
                loaded.append((plan, plan.load(vertical=False)))
                sources.inputs += plan.fingerprints()
            except Rejected as why:
                problems.append(f"{plan.facts.record} is left out. {why}.")
    if not loaded:
        raise InputError(f"No record can be used. {problems[0]}")
    sources.warnings += problems
    return loaded


def read_pairs(
    records: Any, downhole: Any, sources: RecordMetadata, station: str | None
) -> list[tuple[Record, Record]]:
    """`records` holds both sensors, told apart by their depths, unless `downhole` is given."""
    upper = load_records(records, sources, station)
    if downhole is not None:
        lower = load_records(downhole, sources)
    else:
        depths = sorted({record.facts.receiver_depth_km for _, record in upper})
        if len(depths) < 2:
            raise InputError(
                "The records do not show two sensor depths. Give the surface records alone, and "
                "the others with --downhole and --depth"
            )
        if len(depths) > 2:
            sources.notes.append(
                f"Of the sensors at {listing(depths)} km, the highest and the deepest are used."
            )
        upper, lower = (
            [item for item in upper if item[1].facts.receiver_depth_km == z]
            for z in (depths[0], depths[-1])
        )
    if top := upper[0][1].facts.receiver_depth_km:
        sources.warnings.append(
            f"The upper sensor is {1000 * top:g} m deep, and is treated as if at the surface."
        )
    pairs = []
    for plan, record in upper:
        overlaps = [_overlap(plan, other) for other, _ in lower]
        if max(overlaps) > 0:
            pairs.append((record, lower[overlaps.index(max(overlaps))][1]))
        else:
            sources.warnings.append(
                f"{plan.facts.record} overlaps no downhole record, and is left out."
            )
    if not pairs:
        raise InputError(
            "The surface and downhole records do not overlap in time. Check their "
            "clocks and the files"
        )
    return pairs


def _overlap(one: Plan, other: Plan) -> float:
    (a, b), (c, d) = (
        plan.span or (plan.traces[0].start, plan.traces[0].end) for plan in (one, other)
    )
    return min(b, d) - max(a, c)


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
    how, model = (
        BoreholeSettings(**options),
        None if profile is None else read_velocity_model(profile, site=True),
    )
    sources = read_record_metadata(
        stations, stations_names, events, picks, metadata, quantity, unit
    )
    found = analyse(read_pairs(records, downhole, sources, station), model, how)
    return replace(
        found,
        assumptions=(*dict.fromkeys(sources.notes), *found.assumptions),
        warnings=(*sources.warnings, *found.warnings),
        inputs=(*(model.inputs if model else ()), *sources.inputs),
    )
