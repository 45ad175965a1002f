"""The second stage of the joint method: fit each event, and sum up the stations and α."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._base import Progress, joined_tables, rows_to_columns
from ..._display import Table
from ..._parallel import in_order
from ...io.folders.journal import JournalEntry
from ...spectra.joint import (
    EventFit,
    EventRecords,
    Residuals,
    fit_event,
    mean_residuals,
    trial_alphas,
)
from ...spectra.record import RecordFacts
from ...spectra.settings import MeasureSettings

EVENTS_PER_TASK = 20
RESIDUAL_COLUMNS = ("station", "frequency_hz", "amplification", "log_error", "count")


def fit_events(
    facts: Sequence[RecordFacts],
    entries: Sequence[JournalEntry],
    settings: MeasureSettings,
    executor: Executor | None,
    progress: Progress | None,
) -> tuple[list[JournalEntry], dict[str, Any]]:
    """The entries with their final κ, and the tables by name, if any record was measured.

    This stage takes milliseconds for each event, so an interrupted run simply repeats it.
    """
    by_event: dict[Hashable, list[int]] = defaultdict(list)
    for index, entry in enumerate(entries):
        if entry.outcome.binned is not None:
            by_event[facts[index].event or index].append(index)  # no name, so an event of its own
    groups = [
        indices for indices in by_event.values() if any(entries[i].outcome.row for i in indices)
    ]
    if not groups:
        return list(entries), {}
    events = [
        EventRecords(
            facts=[facts[index] for index in indices],
            outcomes=[replace(entries[index].outcome, sketch=None) for index in indices],
        )
        for indices in groups
    ]
    task = partial(fit_event, settings=settings)
    fits = in_order(task, events, executor, progress, EVENTS_PER_TASK)

    finished = list(entries)
    by_sensor: dict[tuple[str, str, float], list[Residuals]] = defaultdict(list)
    for indices, fit in zip(groups, fits, strict=True):
        for index, outcome, values in zip(indices, fit.outcomes, fit.residuals, strict=True):
            assert outcome.binned is not None
            own = facts[index]
            # A lone record's corner has taken up part of its site.
            if fit.row.count > 1 and own.station:
                sensor = own.station, own.network, own.receiver_depth_km
                by_sensor[sensor].append(Residuals(outcome.binned.frequency_hz, values))
            outcome = replace(outcome, sketch=entries[index].outcome.sketch, binned=None)
            finished[index] = replace(entries[index], outcome=outcome)
    return finished, {
        "events": Table(rows_to_columns([vars(fit.row) for fit in fits])),
        "station_residuals": _station_table(by_sensor),
        "alpha_misfit": _alpha_table(fits, settings),
    }


def _station_table(by_sensor: dict[tuple[str, str, float], list[Residuals]]) -> Table:
    tables = []
    for (station, network, depth_km), residuals in sorted(by_sensor.items()):
        curve = mean_residuals(residuals)
        bins = len(curve["count"])
        sensor = {"network": np.full(bins, network), "receiver_depth_km": np.full(bins, depth_km)}
        tables.append({"station": np.full(bins, station), **curve, **sensor})
    if not tables:
        return Table({name: np.zeros(0) for name in RESIDUAL_COLUMNS})
    return Table(joined_tables(tables))


def _alpha_table(fits: Sequence[EventFit], settings: MeasureSettings) -> Table:
    alphas = np.array(trial_alphas(settings))
    squares = np.array([fit.squares for fit in fits])
    return Table(
        alpha=alphas,
        rms_log_residual=np.sqrt(squares.sum(axis=0) / sum(fit.weight for fit in fits)),
        events_best=np.bincount(squares.argmin(axis=1), minlength=len(alphas)),
    )
