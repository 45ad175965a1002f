"""From files and metadata to a plan for each record: what to read, and what is known of it."""

from __future__ import annotations

import os
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import InputError, Progress
from ..._parallel import in_order
from ...io.records.grouping import group_traces
from ...io.records.responses import Instruments
from ...io.records.traces import Event, Trace, from_obspy, iso
from ...io.records.waveforms import Unreadable, joined, read_traces
from ...io.tables.stations import geodesic
from ...rays.first import trace as trace_rays
from ...spectra.record import Channel, Facts, Record, Rejected, Response
from .metadata import RecordMetadata, complete, record_files

SLOWEST_KM_S = 3.0
"""An event belongs to a record if waves this fast or faster can reach the station within it."""
EARLIEST_S = 120.0


@dataclass(frozen=True, eq=False)
class Plan:
    """``span`` limits a long recording to one event. With a ``reason`` it cannot be measured."""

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


def _scan(path: str) -> list[Trace] | str:
    try:
        return read_traces(path, False)
    except Unreadable as error:
        return str(error)


def make_plans(
    records: Any,
    sources: RecordMetadata,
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
        paths = [records] if isinstance(records, str | os.PathLike) else records
        files = record_files(paths, sources)
        traces = []
        for file, found in zip(files, in_order(_scan, files, executor, progress, 200), strict=True):
            if isinstance(found, str):
                facts = Facts(Path(file).name, "", "")
                plans.append(Plan(facts, reason=f"unreadable: {found}", files=(file,)))
            else:
                traces += found
    instruments = Instruments([s.inventory for s in sources.stations if s.inventory is not None])
    complete(traces, sources, instruments)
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
            "The records do not say whether they hold acceleration, velocity or displacement, "
            "and a wrong guess shifts κ by about 0.02 s. Give --quantity, or responses with "
            "--stations"
        )
    sources.inputs += [given for stations in sources.stations for given in stations.inputs]
    sources.inputs += sources.catalogue.inputs
    return _with_model_times(_with_distinct_names(plans), sources)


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
    sources: RecordMetadata,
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
        travel = np.hypot(distance, event.depth_km or 0) / SLOWEST_KM_S
        return (event.origin or 0) + travel + 2 > first.start

    events = [event for event in near if arrives(event)]
    if len(events) > 1 and (own := first.event.origin) is not None:  # the file was cut for one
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
        responses = tuple(table[0] if table else None for table in tables)
        plans.append(Plan(facts, traces, responses, span, reason, files))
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
            coded = len(first.sensor) <= 2 or first.sensor[:2].isupper()
            parts = facts.network, facts.station, facts.location, first.sensor[:2] if coded else ""
            name = f"{'.'.join(filter(None, parts))} {event}"
            used[name] += 1
            facts = replace(
                facts, event=event, record=name + (f" ({used[name]})" if used[name] > 1 else "")
            )
        named.append(replace(plan, facts=facts))
    return named


def _with_model_times(plans: list[Plan], sources: RecordMetadata) -> list[Plan]:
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
