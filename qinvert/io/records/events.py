"""Events, picks and per-file facts, from QuakeML or tables."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ..._base import Floats, InputError
from ..tables import roles
from ..tables.headers import DEGREES, TIME, Role, Vocabulary
from ..tables.observations import lengths, phases, source_depths
from ..tables.reader import InputTable, read_table
from ..tables.stations import coordinates, heights, is_xml, parse_xml, with_gaps
from ..text import open_input
from .traces import Event, iso

EVENTS = Vocabulary(
    {
        "event": Role(f"{roles.EVENT.spellings} id name"),
        "time": Role("time origintime origin datetime timeutc origintimeutc otime"),
        "date": Role("date origindate"),
        "latitude": Role(f"{roles.LATITUDE} {roles.EVENT_LATITUDE.spellings}", DEGREES),
        "longitude": Role(f"{roles.LONGITUDE} {roles.EVENT_LONGITUDE.spellings}", DEGREES),
        "source_depth_km": roles.SOURCE_DEPTH,
        "magnitude": roles.MAGNITUDE,
    }
)
PICKS = Vocabulary(
    {
        "station": roles.STATION,
        "phase": roles.PHASE,
        "time": Role("time picktime arrivaltime arrival datetime timeutc"),
        "date": Role("date"),
    }
)
METADATA = Vocabulary(
    {
        "file": Role("file filename path"),
        "event": roles.EVENT,
        "station": roles.STATION,
        "distance_km": roles.EPICENTRAL,
        "source_depth_km": roles.SOURCE_DEPTH,
        "receiver_depth_km": roles.RECEIVER_DEPTH,
        "magnitude": roles.MAGNITUDE,
        "p_arrival_s": Role("parrival ppick tp", TIME),
        "s_arrival_s": Role("sarrival spick ts", TIME),
    }
)


@dataclass(eq=False)
class Catalogue:
    """``picks`` holds the times of each station and phase."""

    events: list[Event] = field(default_factory=list)
    picks: dict[tuple[str, str], list[float]] = field(default_factory=dict)
    inputs: list[dict[str, str]] = field(default_factory=list)

    def add_events(self, data: Any) -> None:
        """From a path, a table in memory or an ObsPy Catalog."""
        data = self._opened(data)
        if hasattr(data, "events"):
            return self._add_quakeml(data, with_events=True)
        table = read_table(data, EVENTS, flag="")
        blank = np.full(len(table), np.nan)
        times = _times(table)
        place = (
            coordinates(table, "latitude", "longitude") if "latitude" in table else (blank, blank)
        )
        depth = source_depths(table) if "source_depth_km" in table else blank
        size = magnitudes(table) if "magnitude" in table else blank
        names = table.text("event").tolist() if "event" in table else [iso(t) for t in times]
        for name, *values in zip(names, times, *place, depth, size, strict=True):
            time, north, east, down, magnitude = (None if v != v else float(v) for v in values)
            self.events.append(Event(name, time, north, east, down, magnitude))

    def add_picks(self, data: Any) -> None:
        data = self._opened(data)
        if hasattr(data, "events"):
            return self._add_quakeml(data, with_events=False)
        table = read_table(data, PICKS, flag="")
        for station, phase, time in zip(
            table.text("station"), phases(table), _times(table), strict=True
        ):
            self.picks.setdefault((station, phase), []).append(time)

    def _opened(self, data: Any) -> Any:
        if hasattr(data, "events") or hasattr(data, "keys"):
            return data
        source = open_input(data)
        self.inputs.append(source.fingerprint())
        return parse_xml(source, "QuakeML") if is_xml(source) else source

    def _add_quakeml(self, catalog: Any, with_events: bool) -> None:
        for event in catalog:
            origin = event.preferred_origin() or next(iter(event.origins), None)
            size = event.preferred_magnitude() or next(iter(event.magnitudes), None)
            if with_events and origin is not None and origin.time is not None:
                name = re.split(r"[/=]", str(event.resource_id))[-1]
                depth = None if origin.depth is None else origin.depth / 1000
                magnitude = None if size is None else size.mag
                self.events.append(
                    Event(
                        name,
                        origin.time.timestamp,
                        origin.latitude,
                        origin.longitude,
                        depth,
                        magnitude,
                    )
                )
            named = {str(a.pick_id): a.phase for a in (origin.arrivals if origin else ())}
            for pick in event.picks:
                phase = str(named.get(str(pick.resource_id)) or pick.phase_hint)
                if (
                    re.fullmatch("[PS][gnb*1]?", phase)
                    and pick.evaluation_status != "rejected"
                    and pick.waveform_id
                ):
                    self.picks.setdefault((pick.waveform_id.station_code, phase[0]), []).append(
                        pick.time.timestamp
                    )


def magnitudes(table: InputTable, role: str = "magnitude") -> Floats:
    values = with_gaps(table, role)
    table.refuse(role, (values < -5) | (values > 10), "is no magnitude")
    return values


def _times(table: InputTable) -> list[float]:
    """Seconds since 1970, from year-first dates. A time without a zone is UTC."""
    texts = table.text("time").tolist()
    if "date" in table:
        texts = [
            f"{day[:10]} {clock}" for day, clock in zip(table.text("date"), texts, strict=True)
        ]
    times = []
    for text in texts:
        try:
            text = re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", text).removesuffix("UTC").strip()
            moment = datetime.fromisoformat(text if ":" in text else "")
            times.append(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
        except ValueError:
            times.append(np.nan)
    table.refuse("time", np.isnan(times), "is not a time like 2019-08-26T07:30:47.2")
    return times


def read_depths(data: Any) -> list[float]:
    """The source depths of a catalogue, in km."""
    source = open_input(data)
    if not is_xml(source):
        return source_depths(read_table(source, EVENTS, flag="")).tolist()
    catalogue = Catalogue()
    catalogue.add_events(data)
    return [event.depth_km for event in catalogue.events if event.depth_km is not None]


def read_metadata(data: Any) -> tuple[dict[str, dict[str, Any]], list[dict[str, str]]]:
    """Facts by file name, for formats whose headers lack them."""
    table = read_table(data, METADATA, flag="")
    columns: dict[str, Any] = {
        role: table.text(role) for role in ("event", "station") if role in table
    }
    for role, read in (
        ("distance_km", lengths),
        ("source_depth_km", lambda table, _: source_depths(table)),
        ("receiver_depth_km", heights),
        ("magnitude", magnitudes),
        ("p_arrival_s", with_gaps),
        ("s_arrival_s", with_gaps),
    ):
        if role in table:
            columns[role] = read(table, role).tolist()
    facts: dict[str, dict[str, Any]] = {}
    for i, path in enumerate(table.text("file").tolist()):
        name = re.split(r"[/\\]", path)[-1]
        if name in facts:
            raise InputError(f"{table.name} lists the file {name!r} twice")
        facts[name] = {role: v[i] for role, v in columns.items() if v[i] == v[i] and v[i] != ""}
    return facts, table.inputs
