"""Pair surface records with downhole ones."""

from __future__ import annotations

from typing import Any

from .._base import InputError, listing
from ..spectra.record import Record, Rejected
from .plans import Plan, Sources, make_plans


def load_records(
    records: Any, sources: Sources, station: str | None = None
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
    records: Any, downhole: Any, sources: Sources, station: str | None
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
            "The surface and downhole records do not overlap in time. Check their clocks and the files"
        )
    return pairs


def _overlap(one: Plan, other: Plan) -> float:
    (a, b), (c, d) = (
        plan.span or (plan.traces[0].start, plan.traces[0].end) for plan in (one, other)
    )
    return min(b, d) - max(a, c)
