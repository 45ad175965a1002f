"""From files and metadata to a plan for each record. Only the headers of files are read here."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..._base import Progress
from ..._errors import InputError
from ..._notes import Note
from ..._parallel import in_order
from ...earth.velocity import VelocityModel
from ...io.records.grouping import TraceGroup, group_traces
from ...io.records.obspy_traces import traces_of_stream
from ...io.records.orientation import is_named_by
from ...io.records.responses import Instruments
from ...io.records.traces import Trace, iso_time
from ...io.records.waveforms import Unreadable, read_traces
from ...rays.first import trace as trace_rays
from ...spectra.record import RecordFacts
from .association import SAME_EVENT_S, EventFinder, PickFinder, facts_by_event
from .completion import complete_traces
from .files import record_files
from .loading import Correction, Plan, plan_correction
from .metadata import RecordMetadata, RecordsLike

if TYPE_CHECKING:
    import obspy

HEADERS_PER_TASK = 200
"""A header is read so quickly that a worker needs many, to be worth the cost of sending them."""
FARTHEST_KM = 2e4
"""Half the way round the Earth. A larger distance in a header is a mistake."""
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx")
NO_QUANTITY_TO_MEASURE = {
    "record_quantity_unknown",
    "record_file_unreadable",
    "record_is_duplicate",
}
"""If every record has one of these reasons, the quantity is all that the user must give."""


def make_plans(
    records: RecordsLike,
    metadata: RecordMetadata,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Plan]:
    """Plan every record, and add notes, warnings and inputs to `metadata`."""
    plans: list[Plan] = []
    if hasattr(records, "traces"):  # isinstance would need ObsPy, which is slow to import
        traces = _stream_traces(records)
    elif hasattr(records, "keys"):
        raise InputError(Note("table_given_as_records"))
    else:
        paths = [records] if isinstance(records, str | os.PathLike) else records
        traces, plans = _read_headers(record_files(paths, metadata), executor, progress)

    instruments = Instruments(
        stations.inventory for stations in metadata.stations if stations.inventory is not None
    )
    complete_traces(traces, metadata, instruments)
    events, picks = EventFinder(metadata.catalogue), PickFinder(metadata.catalogue)
    groups = group_traces(traces, metadata.verticals)
    metadata.warnings += _vertical_remarks(groups, metadata.verticals)
    for group in groups:
        plans += _plans_of_group(group, events, picks, instruments)
    if traces and all(plan.reason and plan.reason.code in NO_QUANTITY_TO_MEASURE for plan in plans):
        raise InputError(Note("no_record_gives_quantity"))
    if not traces and all(plan.files[0].lower().endswith(TABLE_ENDINGS) for plan in plans):
        metadata.warnings.append(Note("table_given_as_records"))
    plans = _with_distinct_names(plans)

    metadata.add_sources()
    if metadata.model is not None:
        metadata.inputs += metadata.model.inputs
        _add_model_times(plans, metadata.model)
    return plans


def _stream_traces(stream: obspy.Stream) -> list[Trace]:
    traces = traces_of_stream(stream)
    if not traces:
        raise InputError("The stream has no traces")
    for index, trace in enumerate(traces):
        trace.index = index
    return traces


def _read_headers(
    files: list[str], executor: Executor | None, progress: Progress | None
) -> tuple[list[Trace], list[Plan]]:
    """The traces of the files, and a rejected plan for each file that cannot be read."""
    traces: list[Trace] = []
    unreadable = []
    results = in_order(_headers_or_reason, files, executor, progress, HEADERS_PER_TASK)
    for file, result in zip(files, results, strict=True):
        if isinstance(result, Note):
            facts = RecordFacts(record=Path(file).name, station="", event="")
            unreadable.append(Plan(facts, reason=result, files=(file,)))
        else:
            traces += result
    return traces, unreadable


def _headers_or_reason(path: str) -> list[Trace] | Note:
    try:
        return read_traces(path, with_samples=False)
    except Unreadable as error:
        return Note("record_file_unreadable", kind="unreadable", problem=str(error))


def _vertical_remarks(groups: list[TraceGroup], verticals: Sequence[str]) -> list[Note]:
    """Warn of codes that name no channel, and of verticals that are only assumed."""
    traces = [trace for group in groups for trace in group.traces]
    unmatched = [
        code for code in verticals if not any(is_named_by(trace, [code]) for trace in traces)
    ]
    warnings = [Note("vertical_names_no_channel", codes=unmatched)] if unmatched else []
    assumed = sum(group.third_assumed for group in groups if group.duplicate_of is None)
    if assumed:
        warnings.append(Note("third_channel_taken_as_vertical", records=assumed))
    return warnings


def _plans_of_group(
    group: TraceGroup, events: EventFinder, picks: PickFinder, instruments: Instruments
) -> list[Plan]:
    """A plan for each event that one sensor's components recorded."""
    corrections = tuple(
        plan_correction(trace, instruments.response_of(trace)) for trace in group.traces
    )
    roll_off_hz = min(filter(None, (each.roll_off_hz for each in corrections)), default=None)
    traces = tuple(map(_without_obspy_response, group.traces))
    return [
        Plan(
            facts=recorded.facts,
            traces=traces,
            corrections=corrections,
            span=recorded.span,
            origin=recorded.event.origin,
            reason=_reason_to_reject(group, corrections),
            files=tuple(dict.fromkeys(trace.file for trace in traces if trace.file)),
        )
        for recorded in facts_by_event(traces, events.events_in(traces[0]), picks, roll_off_hz)
    ]


def _without_obspy_response(trace: Trace) -> Trace:
    """A plan has the response as a table. ObsPy's own object would make workers import ObsPy."""
    return trace if trace.response is None else replace(trace, response=None)


def _reason_to_reject(group: TraceGroup, corrections: Sequence[Correction]) -> Note | None:
    """What the headers alone show to be wrong with a record."""
    traces = group.traces
    responses = [correction.response for correction in corrections]
    if group.duplicate_of is not None:
        return Note("record_is_duplicate", kind="duplicate", earlier_file=group.duplicate_of)
    if not any(responses) and all(trace.quantity is None for trace in traces):
        return Note("record_quantity_unknown", kind="quantity unknown")
    if traces[0].downhole and traces[0].depth_km is None:
        return Note("record_sensor_depth_unknown", kind="sensor depth unknown")
    of_horizontals = [
        response for trace, response in zip(traces, responses, strict=True) if not trace.vertical
    ]
    if any(of_horizontals) and not all(of_horizontals):
        return Note("record_has_one_response", kind="components")
    return None


def _add_model_times(plans: list[Plan], model: VelocityModel) -> None:
    """Replace each plan that has an origin and a geometry by one with predicted arrival times."""
    indices, rows = [], []
    for index, plan in enumerate(plans):
        facts = plan.facts
        if facts.origin is None or facts.source_depth_km is None or facts.distance_km is None:
            continue
        if 0 < facts.distance_km < FARTHEST_KM:
            depth_km = max(facts.source_depth_km, 0.0)
            indices.append(index)
            rows.append((facts.origin, facts.distance_km, depth_km, facts.receiver_depth_km))
    if not rows:
        return
    origin, distance_km, source_depth_km, receiver_depth_km = np.transpose(rows)
    for phase in model.phases:
        rays = trace_rays(model, distance_km, source_depth_km, receiver_depth_km, phase=phase)
        for index, time in zip(indices, (origin + rays.time_s).tolist(), strict=True):
            if phase == "P":
                facts = replace(plans[index].facts, p_model=time)
            else:
                facts = replace(plans[index].facts, s_model=time)
            plans[index] = replace(plans[index], facts=facts)


def _with_distinct_names(plans: list[Plan]) -> list[Plan]:
    """Headers reuse event names, and merged events would mislead every later statistic."""
    origins = _origins_by_event_name(plans)
    uses: Counter[str] = Counter()
    named = []
    for plan in plans:
        if not plan.traces:  # an unreadable file keeps its own name
            named.append(plan)
            continue
        event = _event_name(plan, origins[plan.facts.event])
        record = f"{_sensor_name(plan)} {event}"
        uses[record] += 1
        if uses[record] > 1:
            record = f"{record} ({uses[record]})"
        named.append(replace(plan, facts=replace(plan.facts, event=event, record=record)))
    return named


def _origins_by_event_name(plans: list[Plan]) -> dict[str, list[float]]:
    """For each name, one origin time for each earthquake that has it."""
    origins: dict[str, list[float]] = defaultdict(list)
    for plan in plans:
        known = origins[plan.facts.event]
        if plan.origin is None:
            continue
        if not any(abs(plan.origin - other) < SAME_EVENT_S for other in known):
            known.append(plan.origin)
    return origins


def _event_name(plan: Plan, origins_with_name: list[float]) -> str:
    """The event's name, with its origin time if other earthquakes have that name too."""
    origin = plan.origin
    if origin is None or len(origins_with_name) < 2:
        return plan.facts.event
    nearest = min(origins_with_name, key=lambda other: abs(other - origin))
    return f"{plan.facts.event} {iso_time(nearest)}"


def _sensor_name(plan: Plan) -> str:
    """A name like IV.FVI.00.HH, without the parts that are not known."""
    parts = [plan.facts.network, plan.facts.station, plan.facts.location]
    # Text formats describe the sensor in words, which are left out. Only a code is shown.
    sensor = plan.traces[0].sensor
    if len(sensor) <= 2 or sensor[:2].isupper():
        parts.append(sensor[:2])
    return ".".join(part for part in parts if part)
