"""Gather channels into records: one sensor, one earthquake."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .traces import Trace

RECENT = 20
"""How many earlier groups a channel is compared with."""


def group_traces(traces: Iterable[Trace]) -> list[tuple[list[Trace], str | None]]:
    """Groups of components, each with the file that it repeats if it is a duplicate."""
    sensors: dict[Any, list[Trace]] = defaultdict(list)
    for trace in traces:
        event = trace.event
        place = (event.latitude, event.longitude, event.depth_km, round(trace.distance_km or 0, 1))
        # Without a clock, only the event's name tells recordings apart.
        key = (
            trace.network,
            trace.station,
            trace.location,
            trace.sensor,
            trace.depth_km,
            place,
            "" if trace.start > 1e6 or trace.start < -1e6 else event.name,
        )
        sensors[key].append(trace)
    groups = []
    for members in sensors.values():
        own: list[list[Trace]] = []
        open_: list[list[Trace]] = []
        for trace in sorted(members, key=lambda t: (t.start, t.event.name, t.file, t.index)):
            open_ = [group for group in open_[-RECENT:] if group[0].end > trace.start]
            fitting = [group for group in open_ if _belongs(trace, group)]
            if fitting:
                min(fitting, key=lambda group: _distance(trace, group[0])).append(trace)
            else:
                own.append([trace])
                open_.append(own[-1])
        seen: dict[Any, str] = {}
        for group in own:
            group.sort(key=lambda trace: trace.code)
            first = group[0]
            marks: list[tuple[Any, ...]] = [
                (t.code, round(t.start, 3), t.count, t.event.origin or t.event.name) for t in group
            ]
            # Files cut from one start with no event of their own may still be different records.
            if abs(first.start) <= 1e6:
                marks = [(*m, t.digest or id(t)) for m, t in zip(marks, group, strict=True)]
            earlier = seen.get(marks[0]) if all(mark in seen for mark in marks) else None
            seen |= {
                mark: seen.get(mark, Path(first.file).name or "an earlier trace") for mark in marks
            }
            groups.append((group, earlier))
    return sorted(groups, key=lambda item: (item[0][0].file, item[0][0].index))


def _belongs(trace: Trace, group: list[Trace]) -> bool:
    first = group[0]
    overlap = min(trace.end, first.end) - max(trace.start, first.start)
    if overlap < min(trace.end - trace.start, first.end - first.start) / 2:
        return False
    origins = trace.event.origin, first.event.origin
    if origins[0] is not None and origins[1] is not None and abs(origins[0] - origins[1]) > 1:
        return False
    return all(other.code != trace.code for other in group)


def _distance(trace: Trace, other: Trace) -> tuple[bool, float, int]:
    """Prefer the same event name, then the nearest start, then the likest file name."""
    alike = sum(a == b for a, b in zip(trace.file, other.file, strict=False))
    return trace.event.name != other.event.name, round(abs(trace.start - other.start), 1), -alike
