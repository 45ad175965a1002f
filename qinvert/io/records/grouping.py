"""Gather channels into records: one sensor, one earthquake."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .traces import Trace

RECENT_GROUPS = 20
"""A channel is compared with this many earlier groups at most, so that grouping stays quick."""
SAME_ORIGIN_S = 1
"""The origin times in the headers of one record differ by no more than this rounding."""


@dataclass(frozen=True, eq=False)
class TraceGroup:
    """The components of one record, in the order of their codes.

    If the group repeats an earlier one, ``duplicate_of`` is the name of that one's file. The name
    is empty if the traces come from no file.
    """

    traces: list[Trace]
    duplicate_of: str | None


def group_traces(traces: Iterable[Trace]) -> list[TraceGroup]:
    """The records, in the order of their files."""
    by_sensor: dict[Hashable, list[Trace]] = defaultdict(list)
    for trace in traces:
        by_sensor[_sensor_key(trace)].append(trace)
    groups: list[TraceGroup] = []
    for sensor_traces in by_sensor.values():
        groups += _mark_duplicates(_group_by_time(sensor_traces))
    return sorted(groups, key=lambda group: (group.traces[0].file, group.traces[0].index))


def _sensor_key(trace: Trace) -> Hashable:
    """What the components of a record must share: their sensor, and the source's position."""
    event = trace.event
    sensor = (trace.network, trace.station, trace.location, trace.sensor, trace.depth_km)
    source = (event.latitude, event.longitude, event.depth_km, round(trace.distance_km or 0, 1))
    # Without a clock, only the event's name tells recordings apart.
    return sensor, source, "" if trace.has_clock else event.name


def _group_by_time(traces: list[Trace]) -> list[list[Trace]]:
    """Go through one sensor's traces in time, and add each to the group that it fits best."""
    groups: list[list[Trace]] = []
    ongoing: list[list[Trace]] = []
    for trace in sorted(traces, key=_time_order):
        ongoing = [group for group in ongoing[-RECENT_GROUPS:] if group[0].end > trace.start]
        fitting = [group for group in ongoing if _fits(trace, group)]
        if fitting:
            best = min(fitting, key=lambda group: _mismatch(trace, group[0]))
            best.append(trace)
        else:
            groups.append([trace])
            ongoing.append(groups[-1])
    return [sorted(group, key=lambda trace: trace.code) for group in groups]


def _time_order(trace: Trace) -> tuple[float, str, str, int]:
    return trace.start, trace.event.name, trace.file, trace.index


def _fits(trace: Trace, group: list[Trace]) -> bool:
    """Whether a trace is another component of the same time and the same earthquake."""
    first = group[0]
    overlap_s = min(trace.end, first.end) - max(trace.start, first.start)
    shorter_s = min(trace.end - trace.start, first.end - first.start)
    if overlap_s < shorter_s / 2:
        return False
    origin, first_origin = trace.event.origin, first.event.origin
    if (
        origin is not None
        and first_origin is not None
        and abs(origin - first_origin) > SAME_ORIGIN_S
    ):
        return False
    return all(other.code != trace.code for other in group)


def _mismatch(trace: Trace, other: Trace) -> tuple[bool, float, int]:
    """Least for the same event name, then the nearest start, then the most similar file name."""
    same_letters = sum(ours == theirs for ours, theirs in zip(trace.file, other.file, strict=False))
    start_difference_s = round(abs(trace.start - other.start), 1)
    return trace.event.name != other.event.name, start_difference_s, -same_letters


def _mark_duplicates(groups: list[list[Trace]]) -> Iterator[TraceGroup]:
    """A group is a duplicate if every one of its channels was in an earlier group."""
    first_files: dict[Hashable, str] = {}
    for group in groups:
        identities = [_identity(trace, by_content=not group[0].has_clock) for trace in group]
        duplicate_of = None
        if all(identity in first_files for identity in identities):
            duplicate_of = first_files[identities[0]]
        file_name = Path(group[0].file).name
        for identity in identities:
            first_files.setdefault(identity, file_name)
        yield TraceGroup(group, duplicate_of)


def _identity(trace: Trace, by_content: bool) -> Hashable:
    """What two copies of a channel share."""
    event = trace.event.origin or trace.event.name
    header = (trace.code, round(trace.start, 3), trace.count, event)
    if by_content:
        # Without a clock, different records can have equal headers.
        return header, trace.sha256 or id(trace)
    return header
