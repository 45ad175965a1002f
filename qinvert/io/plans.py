"""From files and metadata to a plan for each record: what to read, and what is known of it."""

from __future__ import annotations

import os
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._base import InputError, Progress, counted, listing, one_of
from .._parallel import in_order
from ..earth.velocity import VelocityModel
from ..rays.first import trace as trace_rays
from ..spectra.record import QUANTITIES, Channel, Facts, Record, Rejected, Response
from .events import Catalogue, read_metadata
from .grouping import group_traces
from .responses import Instruments
from .stations import HIGHEST_KM, Stations, geodesic, read_stations
from .strong_motion import GRAVITY_CM_S2
from .traces import Event, Trace, from_obspy, iso
from .waveforms import Unreadable, joined, read_traces

UNITS = {"m": 100.0, "cm": 1.0, "nm": 1e-7, "g": GRAVITY_CM_S2}
SLOWEST_KM_S = 3.0
"""An event belongs to a record if waves this fast or faster can reach the station within it."""
EARLIEST_S = 120.0


@dataclass(frozen=True, eq=False)
class Plan:
    """``span`` limits a long recording to one event. A plan with a ``reason`` cannot be measured."""

    facts: Facts
    traces: tuple[Trace, ...] = ()
    responses: tuple[Response | None, ...] = ()
    span: tuple[float, float] | None = None
    reason: str | None = None
    files: tuple[str, ...] = ()

    def fingerprints(self) -> list[dict[str, str]]:
        digests = {trace.file: trace.digest for trace in self.traces if trace.file}
        return [{"name": Path(file).name, "sha256": digest} for file, digest in digests.items()]

    def load(self, vertical: bool | None = None) -> Record:
        """Read the samples, of the vertical or the horizontals alone if that is said."""
        if self.reason:
            raise Rejected(self.reason)
        read: dict[str, list[Trace]] = {}
        channels = []
        for trace, response in zip(self.traces, self.responses, strict=True):
            samples, start = trace.samples, trace.start
            if vertical is not None and trace.vertical != vertical:
                samples = np.zeros(0)
            elif samples is None:
                try:
                    read[trace.file] = read.get(trace.file) or read_traces(trace.file, True)
                    samples = read[trace.file][trace.index].samples
                except (Unreadable, IndexError) as error:
                    raise Rejected(f"unreadable: {Path(trace.file).name}: {error}") from None
            assert samples is not None
            if self.span:
                first, last = (max(round((t - start) / trace.interval_s), 0) for t in self.span)
                samples, start = samples[first:last], start + first * trace.interval_s
            if response is not None and len(samples) and _corrected(trace, samples):
                response = None
            if response is None and trace.quantity is None and len(samples):
                raise Rejected(f"quantity unknown: {trace.code} is not in counts; give --quantity")
            channels.append(
                Channel(
                    trace.code,
                    samples,
                    start,
                    trace.interval_s,
                    trace.vertical,
                    trace.quantity or "acceleration",
                    trace.cm_per_unit,
                    response,
                    trace.azimuth_deg,
                )
            )
        return Record(self.facts, tuple(channels))


def _corrected(trace: Trace, samples: Any) -> bool:
    """Whether the response was removed already, so that it is not removed twice."""
    some = np.nan_to_num(samples[:: max(len(samples) // 500, 1)])
    return bool((some % 1).any() and (trace.labelled or np.abs(some).max() < 1))


@dataclass(eq=False)
class Sources:
    """Everything that is known apart from the record files' own headers."""

    stations: list[Stations] = field(default_factory=list)
    catalogue: Catalogue = field(default_factory=Catalogue)
    metadata: dict[str, dict[str, Any]] = field(default_factory=dict)
    quantity: str | None = None
    unit: str | None = None
    model: VelocityModel | None = None
    inputs: list[dict[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    given: set[str] = field(default_factory=set)


def read_sources(
    stations: Any = None,
    stations_names: Sequence[str] | None = None,
    events: Any = None,
    picks: Any = None,
    metadata: Any = None,
    quantity: str | None = None,
    unit: str | None = None,
    model: VelocityModel | None = None,
) -> Sources:
    sources = Sources(quantity=quantity, unit=unit, model=model)
    if quantity is not None:
        one_of("quantity", quantity, QUANTITIES)
    if unit is not None:
        one_of("unit", unit, UNITS)
    if stations is not None:
        sources.stations.append(read_stations(stations, stations_names))
    if events is not None:
        sources.catalogue.add_events(events)
    if picks is not None:
        sources.catalogue.add_picks(picks)
    if metadata is not None:
        sources.metadata, sources.inputs = read_metadata(metadata)
    paths = (p for p in (stations, events, picks, metadata) if isinstance(p, str | os.PathLike))
    sources.given = {os.path.abspath(path) for path in paths}  # noqa: PTH100
    return sources


def _list_files(paths: Sequence[Any], skip: set[str]) -> list[str]:
    files: dict[str, None] = {}
    for path in paths:
        # Absolute, since workers may start elsewhere.
        top = os.path.abspath(Path(path).expanduser())  # noqa: PTH100
        if Path(top).is_file():
            files[top] = None
        elif not Path(top).is_dir():
            raise InputError(f"{path}: no such file or folder")
        for folder, inner, names in os.walk(top):
            if folder != top and "result.json" in names:  # one of our own outputs
                inner.clear()
                continue
            inner[:] = sorted(name for name in inner if not name.startswith("."))
            files |= dict.fromkeys(f"{folder}{os.sep}{n}" for n in sorted(names) if n[0] != ".")
    if not (found := [file for file in files if file not in skip]):
        raise InputError(f"There are no record files in {listing(paths)}")
    return found


def _scan(path: str) -> list[Trace] | str:
    try:
        return read_traces(path, False)
    except Unreadable as error:
        return str(error)


def make_plans(
    records: Any,
    sources: Sources,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Plan]:
    """`records` is a path, several, or an ObsPy Stream."""
    plans: list[Plan] = []
    if hasattr(records, "traces"):
        traces = joined(from_obspy(trace) for trace in records)
        for index, trace in enumerate(traces):
            trace.index = index
        if not traces:
            raise InputError("The stream has no traces")
    else:
        files = _list_files(
            [records] if isinstance(records, str | os.PathLike) else records, sources.given
        )
        files = [
            file
            for file in files
            if not (file.lower().endswith((".xml", ".qml")) and _adopt(file, sources))
        ]
        traces = []
        for file, found in zip(files, in_order(_scan, files, executor, progress, 200), strict=True):
            if isinstance(found, str):
                plans.append(
                    Plan(
                        Facts(Path(file).name, "", ""), reason=f"unreadable: {found}", files=(file,)
                    )
                )
            else:
                traces += found
    instruments = Instruments([s.inventory for s in sources.stations if s.inventory is not None])
    for trace in traces:
        _complete(trace, sources, instruments)
    if sources.metadata and (
        unused := sources.metadata.keys() - {Path(t.file).name for t in traces}
    ):
        sources.warnings.append(
            f"The metadata name files that were not read: {listing(sorted(unused))}."
        )
    if other := sum(sources.quantity not in (None, t.quantity) for t in traces):
        sources.warnings.append(
            f"The headers of {counted(other, 'trace')} give another quantity than "
            f"{sources.quantity}, and are followed."
        )
    _borehole_depths(traces)
    events = sorted(
        set(sources.catalogue.events), key=lambda event: (event.origin or 0, event.name)
    )
    origins = [event.origin or 0 for event in events]
    for group, earlier in group_traces(traces):
        near = events[
            bisect_left(origins, group[0].start - EARLIEST_S) : bisect_right(origins, group[0].end)
        ]
        plans += _plan(group, earlier, near, sources, instruments)
    if traces and all(
        plan.reason and plan.reason.startswith(("quantity", "unreadable", "duplicate"))
        for plan in plans
    ):
        raise InputError(
            "The records do not say whether they hold acceleration, velocity or "
            "displacement, and a "
            "wrong guess shifts κ by about 0.02 s. Give --quantity, or responses with --stations"
        )
    for source in (*sources.stations, sources.catalogue):
        sources.inputs += source.inputs
    return _with_model_times(_with_distinct_names(plans), sources)


def _adopt(file: str, sources: Sources) -> bool:
    """Use StationXML or QuakeML that lies among the records."""
    try:
        with Path(file).open("rb") as stream:
            head = stream.read(4000).lower()
        if b"fdsnstationxml" in head:
            sources.stations.append(read_stations(file))
        elif b"quakeml" in head and not sources.catalogue.inputs:
            sources.catalogue.add_events(file)
        else:
            return b"quakeml" in head
    except (InputError, OSError):
        return False
    sources.notes.append(
        f"{Path(file).name} lies among the records, and is used for their metadata."
    )
    return True


def _complete(trace: Trace, sources: Sources, instruments: Instruments) -> None:
    """What the user gave outranks the file's header."""
    given = sources.metadata.get(Path(trace.file).name, {}) if sources.metadata else {}
    trace.station = given.get("station", trace.station)
    for stations in sources.stations:
        if stations.inventory is None and (
            entry := stations.find(f"{trace.network}.{trace.station}")
            or stations.find(trace.station)
        ):
            trace.latitude = entry.get("latitude", trace.latitude)
            trace.longitude = entry.get("longitude", trace.longitude)
            trace.elevation_km = entry.get("station_elevation_km", trace.elevation_km)
            trace.depth_km = entry.get("receiver_depth_km", trace.depth_km)
        elif stations.inventory is not None and trace.latitude is None:
            entry = next(iter(stations.entries.get(f"{trace.network}.{trace.station}", [])), {})
            trace.latitude, trace.longitude = entry.get("latitude"), entry.get("longitude")
    if (channel := instruments.find(trace)) is not None:
        trace.latitude, trace.longitude = float(channel.latitude), float(channel.longitude)
        if abs(channel.depth) < 1000 * HIGHEST_KM:  # 123456 stands for unknown
            trace.depth_km = float(channel.depth) / 1000
        if abs(channel.elevation) < 1000 * HIGHEST_KM:
            trace.elevation_km = float(channel.elevation) / 1000 + (trace.depth_km or 0)
        if channel.dip is not None:
            trace.vertical = abs(channel.dip) > 80
        trace.azimuth_deg = trace.azimuth_deg if channel.azimuth is None else float(channel.azimuth)
        if trace.cm_per_unit is None and trace.response is None:
            trace.response = channel.response
    trace.labelled = trace.quantity is not None
    trace.quantity = trace.quantity or sources.quantity
    if trace.cm_per_unit is None and sources.unit is not None:
        trace.cm_per_unit = UNITS[sources.unit]
    if given:
        named = {"name": "event", "depth_km": "source_depth_km", "magnitude": "magnitude"}
        trace.event = replace(
            trace.event, **{key: given[role] for key, role in named.items() if role in given}
        )
        trace.distance_km = given.get("distance_km", trace.distance_km)
        trace.depth_km = given.get("receiver_depth_km", trace.depth_km)
        trace.p_pick = (
            trace.start + given["p_arrival_s"] if "p_arrival_s" in given else trace.p_pick
        )
        trace.s_pick = (
            trace.start + given["s_arrival_s"] if "s_arrival_s" in given else trace.s_pick
        )


def _borehole_depths(traces: list[Trace]) -> None:
    """KiK-net gives each sensor's height, so the depth of one needs the other."""
    ground = {t.station: t.elevation_km for t in traces if not t.downhole}
    for trace in traces:
        if trace.downhole and not trace.depth_km:
            top, own = ground.get(trace.station), trace.elevation_km
            trace.depth_km = None if top is None or own is None else round(top - own, 6)
            trace.elevation_km = top


def _range(event: Event, trace: Trace) -> tuple[float, float] | None:
    place = (event.latitude, event.longitude, trace.latitude, trace.longitude)
    if (
        any(v is None for v in place)
        or max(abs(event.latitude or 0), abs(trace.latitude or 0)) > 90
    ):
        return None
    return geodesic(*place)  # type: ignore[arg-type]


def _plan(
    group: list[Trace],
    earlier: str | None,
    near: list[Event],
    sources: Sources,
    instruments: Instruments,
) -> list[Plan]:
    first = group[0]
    tables = [
        None if t.response is None else instruments.tabulate(t.response, t.interval_s)
        for t in group
    ]
    limits = [table[1] if table else t.roll_off_hz for table, t in zip(tables, group, strict=True)]
    reason = None
    if earlier:
        reason = f"duplicate: the same channels and times as {earlier}"
    elif all(t.quantity is None and table is None for t, table in zip(group, tables, strict=True)):
        reason = (
            "quantity unknown: it has no response, and its header does not say; give --quantity"
        )
    elif first.downhole and first.depth_km is None:
        reason = "sensor depth unknown: add the surface files, or receiver_depth_km with --metadata"
    elif len({table is None for table, t in zip(tables, group, strict=True) if not t.vertical}) > 1:
        reason = "components: only one horizontal has a response"

    def arrives(event: Event) -> bool:
        distance = (_range(event, first) or (first.distance_km or 200,))[0]
        return (event.origin or 0) + np.hypot(
            distance, event.depth_km or 0
        ) / SLOWEST_KM_S + 2 > first.start

    events = [event for event in near if arrives(event)]
    if (
        len(events) > 1 and (own := first.event.origin) is not None
    ):  # the file was cut for one of them
        events = [min(events, key=lambda event: abs((event.origin or 0) - own))]
    plans = []
    for i, event in enumerate(events or [first.event]):
        start, end, span = first.start, first.end, None
        if events and (len(events) > 1 or end - start > 900):
            end = min(
                end, (event.origin or 0) + 600, *(e.origin or 0 for e in events[i + 1 : i + 2])
            )
            start = max(start, (event.origin or 0) - 60)
            span = (start, end)
        known = {k: getattr(event, k) for k in ("latitude", "longitude", "depth_km", "magnitude")}
        event = replace(
            event, **{k: getattr(first.event, k) for k, v in known.items() if v is None}
        )
        distance, azimuth = first.distance_km, first.back_azimuth_deg
        if (events or distance is None or azimuth is None) and (found := _range(event, first)):
            distance, azimuth = found[0] if events or distance is None else distance, found[1]
        picks = {}
        for phase in "PS":
            after = max(start, (event.origin or start) if events else start)
            listed = [
                t
                for t in sources.catalogue.picks.get((first.station, phase), ())
                if after <= t <= end
            ]
            header = [
                pick for t in group if (pick := getattr(t, f"{phase.lower()}_pick")) is not None
            ]
            picks[phase] = min(listed or header, default=None)
        name = event.name or (
            iso(event.origin or first.start)
            if event.origin or abs(first.start) > 1e6
            else Path(first.file).stem
        )
        facts = Facts(
            "",
            first.station or Path(first.file).stem,
            name,
            first.network,
            first.location,
            distance,
            event.depth_km,
            max(first.depth_km or 0.0, 0.0),
            first.elevation_km,
            azimuth,
            event.magnitude if event.magnitude is not None and -5 < event.magnitude < 10 else None,
            None if event.rough else event.origin,
            picks["P"],
            picks["S"],
            roll_off_hz=min((limit for limit in limits if limit), default=None),
        )
        traces = tuple(
            replace(t, response=None, event=event) if t.response is not None or events else t
            for t in group
        )
        files = tuple(dict.fromkeys(t.file for t in group if t.file))
        plans.append(
            Plan(facts, traces, tuple(table and table[0] for table in tables), span, reason, files)
        )  # type: ignore[misc]
    return plans


def _with_distinct_names(plans: list[Plan]) -> list[Plan]:
    """Headers reuse event names, and merged events would mislead every later statistic."""
    origins: dict[str, list[float]] = defaultdict(list)
    for plan in plans:
        if plan.traces and (origin := plan.traces[0].event.origin) is not None:
            own = origins[plan.facts.event]
            own += [] if any(abs(origin - other) < 5 for other in own) else [origin]
    used: Counter[str] = Counter()
    named = []
    for plan in plans:
        facts = plan.facts
        if plan.traces:
            first, event = plan.traces[0], facts.event
            if len(origins[event]) > 1 and (origin := first.event.origin) is not None:
                event += " " + iso(min(origins[event], key=lambda other: abs(other - origin)))
            sensor = (
                first.sensor
                if len(first.sensor) <= 2
                else first.sensor[:2]
                if first.sensor[:2].isupper()
                else ""
            )
            name = (
                ".".join(
                    part for part in (facts.network, facts.station, facts.location, sensor) if part
                )
                + " "
                + event
            )
            used[name] += 1
            facts = replace(
                facts, event=event, record=name + (f" ({used[name]})" if used[name] > 1 else "")
            )
        named.append(replace(plan, facts=facts))
    return named


def _with_model_times(plans: list[Plan], sources: Sources) -> list[Plan]:
    if sources.model is None:
        return plans
    sources.inputs += sources.model.inputs
    timed = [
        (i, f.origin, f.distance_km, max(f.source_depth_km, 0.0), f.receiver_depth_km)
        for i, f in enumerate(plan.facts for plan in plans)
        if f.origin is not None
        and f.distance_km
        and 0 < f.distance_km < 2e4
        and f.source_depth_km is not None
    ]
    for phase in sources.model.phases if timed else ():
        index, origin, *geometry = np.transpose(timed)
        times = origin + trace_rays(sources.model, *geometry, phase=phase).time_s
        for i, time in zip(index.astype(int), times.tolist(), strict=True):
            plans[i] = replace(
                plans[i], facts=replace(plans[i].facts, **{f"{phase.lower()}_model": time})
            )
    return plans
