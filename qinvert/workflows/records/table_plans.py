"""From tables of Fourier spectra to a plan for each record."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._notes import Note
from ...io.records.traces import parse_channel_code
from ...io.tables.distances import geodesic
from ...io.tables.spectra import ListedRecord, ListedSpectrum, read_spectra
from ...spectra.power import listed_power
from ...spectra.record import RecordFacts, Rejected
from ...spectra.settings import MeasureSettings
from .loading import Plan
from .metadata import CM_PER_UNIT, RecordMetadata

ROUNDING_KM = 0.1
"""Rounding alone can make a hypocentral distance this much less than one of its sides."""


def make_table_plans(
    tables: Any, metadata: RecordMetadata, settings: MeasureSettings
) -> list[Plan]:
    """Plan every record of one or several tables, and add notes and inputs to `metadata`."""
    is_one = isinstance(tables, str | os.PathLike) or hasattr(tables, "keys")
    if hasattr(tables, "traces"):
        raise InputError(
            "With spectra=True the records must be tables of Fourier amplitude, not a Stream"
        )
    plans: list[Plan] = []
    names: Counter[str] = Counter()
    says_quantity = metadata.quantity is not None
    for data in [tables] if is_one else tables:
        table = read_spectra(data)
        metadata.notes += table.notes
        metadata.warnings += table.warnings
        metadata.inputs += table.inputs
        records = [
            each
            for each in table.records
            if each.facts.get("phase", settings.phase) == settings.phase
        ]
        if not records:
            raise InputError(f"{table.name} has no rows of the phase {settings.phase}")
        has_unit = next(iter(records[0].components.values())).cm_per_unit is not None
        if has_unit and metadata.quantity not in (None, "acceleration"):
            raise InputError(Note("spectra_unit_against_quantity", table=table.name))
        if not (has_unit or says_quantity):
            metadata.warnings.append(Note("spectra_taken_as_acceleration"))
            says_quantity = True
        file = table.name if table.inputs else ""
        plans += [_plan(record, file, names, metadata, settings) for record in records]

    metadata.add_sources()
    nyquists_hz = {plan.spectra.nyquist_hz for plan in plans if plan.spectra} - {math.inf}
    if nyquists_hz:
        metadata.notes.append(Note("spectra_end_at_nyquist", nyquists_hz=sorted(nyquists_hz)))
    return plans


def _plan(
    record: ListedRecord,
    file: str,
    names: Counter[str],
    metadata: RecordMetadata,
    settings: MeasureSettings,
) -> Plan:
    known = _completed(record.facts, metadata)
    name = known.get("record") or " ".join(
        filter(
            None,
            [
                ".".join(filter(None, map(known.get, ("network", "station", "location")))),
                known.get("event"),
            ],
        )
    )
    name = name or Path(file).stem or "spectrum"
    names[name] += 1
    if names[name] > 1:
        name = f"{name} ({names[name]})"
    facts = _facts(known, name)
    files = (file,) if file else ()
    try:
        components = _components(record, settings.phase)
        first = next(iter(components.values()))
        spectra = listed_power(
            [each.frequency_hz for each in components.values()],
            [each.amplitude for each in components.values()],
            [each.noise for each in components.values()],
            quantity=metadata.quantity or "acceleration",
            cm_per_unit=first.cm_per_unit or CM_PER_UNIT.get(metadata.unit or ""),
            window_s=known.get("window_s") or settings.window_s or np.nan,
            usable_hz=(known.get("lowest_hz", 0.0), known.get("highest_hz") or np.inf),
        )
    except Rejected as rejection:
        return Plan(facts, reason=rejection.reason, files=files)
    flags = [Note("flag_no_noise_window")] if spectra.noise_power is None else []
    flags += [Note("flag_no_distance")] if facts.distance_km is None else []
    return Plan(
        facts, files=files, spectra=spectra, components="+".join(components), flags=tuple(flags)
    )


def _components(record: ListedRecord, phase: str) -> dict[str, ListedSpectrum]:
    """The horizontals for S, and the vertical for P. A spectrum without a name is either."""
    chosen = {
        name: spectrum
        for name, spectrum in sorted(record.components.items())
        if not name or parse_channel_code(name).vertical == (phase == "P")
    }
    if not chosen:
        names = list(record.components)
        raise Rejected(
            Note("record_lacks_component", kind="components", phase=phase, channels=names)
        )
    if len(chosen) > 2:
        raise Rejected(Note("spectra_components_unclear", kind="components", names=list(chosen)))
    return chosen


def _completed(facts: dict[str, Any], metadata: RecordMetadata) -> dict[str, Any]:
    """The table's facts, outranked by those of the other tables, which go by names."""
    known = dict(facts)
    row = metadata.by_file_name.get(known.get("record", ""))
    from_row = (
        {name: value for name, value in asdict(row).items() if value is not None} if row else {}
    )
    known |= from_row
    event = metadata.catalogue.by_name.get(known.get("event", ""))
    if event is not None:
        known |= _without_blanks(
            event_latitude=event.latitude,
            event_longitude=event.longitude,
            source_depth_km=event.depth_km,
            magnitude=event.magnitude,
        )
    station = known.get("station", "")
    for stations in reversed(metadata.stations):
        entry = stations.find(f"{known.get('network')}.{station}") or stations.find(station) or {}
        known |= _without_blanks(
            station_latitude=entry.get("latitude"),
            station_longitude=entry.get("longitude"),
            station_elevation_km=entry.get("station_elevation_km"),
            receiver_depth_km=entry.get("receiver_depth_km"),
        )
    return known | from_row


def _without_blanks(**values: float | None) -> dict[str, float]:
    return {name: value for name, value in values.items() if value is not None}


def _facts(known: dict[str, Any], name: str) -> RecordFacts:
    distance_km, depth_km = _distance_and_depth_km(known, name)
    return RecordFacts(
        record=name,
        station=known.get("station", ""),
        event=known.get("event", ""),
        network=known.get("network", ""),
        location=known.get("location", ""),
        distance_km=distance_km,
        source_depth_km=depth_km,
        receiver_depth_km=max(known.get("receiver_depth_km", 0.0), 0.0),
        station_elevation_km=known.get("station_elevation_km"),
        station_latitude=known.get("station_latitude"),
        station_longitude=known.get("station_longitude"),
        magnitude=known.get("magnitude"),
    )


def _distance_and_depth_km(known: dict[str, Any], name: str) -> Sequence[float | None]:
    """A hypocentral distance gives whichever of its two sides is missing."""
    distance_km, depth_km = known.get("distance_km"), known.get("source_depth_km")
    places = ("event_latitude", "event_longitude", "station_latitude", "station_longitude")
    if distance_km is None and all(place in known for place in places):
        distance_km = geodesic(*(known[place] for place in places))[0]
    slant_km = known.get("hypocentral_km")
    if slant_km is None or (distance_km is None) == (depth_km is None):
        return distance_km, depth_km

    height_km = known.get("station_elevation_km", 0.0) - known.get("receiver_depth_km", 0.0)
    side_km = known["distance_km"] if depth_km is None else abs(depth_km + height_km)
    if slant_km < side_km - ROUNDING_KM - abs(height_km):
        raise InputError(
            f"The hypocentral distance of the record {name!r}, {slant_km:g} km, is less than its "
            "source depth or its epicentral distance"
        )
    other_km = math.sqrt(max(slant_km**2 - side_km**2, 0))
    return (distance_km, other_km - height_km) if depth_km is None else (other_km, depth_km)
