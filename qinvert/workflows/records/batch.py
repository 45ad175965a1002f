"""Measure many records, in parallel if wished, and resume where an interrupted batch stopped.

The joint method has a second stage, which fits each event and sums up the stations and α.
"""

from __future__ import annotations

import hashlib
import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import Progress, joined_tables, rows_to_columns
from ..._display import Table
from ..._notes import Note
from ..._parallel import as_finished, in_order
from ..._version import __version__
from ...io.folders.journal import JOURNAL_FORMAT, JournalEntry, open_journal
from ...io.records.installation import raise_if_import_failed
from ...spectra.joint import (
    EventFit,
    EventRecords,
    Residuals,
    fit_event,
    mean_residuals,
    trial_alphas,
)
from ...spectra.measure import SpectrumToFit, fit_spectrum, measure_record
from ...spectra.outcome import RecordOutcome, RecordSketch
from ...spectra.record import RecordFacts, Rejected
from ...spectra.settings import MeasureSettings
from .loading import Plan

RECORDS_PER_TASK = 25
"""Enough to be worth sending to a worker, and few enough that an interruption loses little."""

EVENTS_PER_TASK = 20
RESIDUAL_COLUMNS = ("station", "frequency_hz", "amplification", "log_error", "count")


@dataclass(frozen=True, eq=False)
class MeasuredBatch:
    """An entry for each plan. ``resumed`` of them were taken from the journal."""

    entries: list[JournalEntry]
    resumed: int = 0
    warnings: tuple[Note, ...] = ()


def measure_plans(
    plans: Sequence[Plan],
    settings: MeasureSettings,
    *,
    with_sketches: bool,
    journal_path: Path | None,
    executor: Executor | None,
    progress: Progress | None,
) -> MeasuredBatch:
    """Measure every plan that the journal does not already have."""
    task = partial(_measure_plan, settings=settings, with_sketch=with_sketches)

    def outcomes(indices: Sequence[int]) -> Iterator[tuple[int, RecordOutcome]]:
        """The index and outcome of some plans, in the order in which they finish."""
        chosen = [plans[index] for index in indices]
        for position, outcome in as_finished(task, chosen, executor, progress, RECORDS_PER_TASK):
            yield indices[position], outcome

    all_indices = range(len(plans))
    if journal_path is None:
        entries = {index: JournalEntry(outcome) for index, outcome in outcomes(all_indices)}
        return MeasuredBatch([entries[index] for index in all_indices])

    run = repr((__version__, JOURNAL_FORMAT, settings, with_sketches))
    keys = [_journal_key(plan, run) for plan in plans]
    with open_journal(journal_path, set(keys)) as journal:
        entries = {
            index: journal.finished[key]
            for index, key in enumerate(keys)
            if key in journal.finished
        }
        resumed = len(entries)
        for index, outcome in outcomes([index for index in all_indices if index not in entries]):
            entries[index] = journal.add(keys[index], outcome)
    warnings = []
    if journal.stale_count:
        warnings.append(Note("journal_results_discarded", count=journal.stale_count))
    return MeasuredBatch([entries[index] for index in all_indices], resumed, tuple(warnings))


def _measure_plan(plan: Plan, *, settings: MeasureSettings, with_sketch: bool) -> RecordOutcome:
    """Load and measure one record. Nothing that is wrong with it stops the batch."""
    outcome = RecordOutcome(sketch=RecordSketch() if with_sketch else None)
    try:
        with np.errstate(all="ignore"):  # what is not finite is rejected below
            if plan.spectra is None:
                record = plan.load(vertical=settings.phase == "P")
                measure_record(outcome, record, settings, plan.site)
            else:
                spectrum = SpectrumToFit(plan.spectra, plan.facts, plan.components, plan.site)
                fit_spectrum(outcome, spectrum, settings)
    except Rejected as rejection:
        outcome.reason = rejection.reason
        return outcome
    except (ValueError, ArithmeticError, IndexError) as error:  # from nonsense in a header
        raise_if_import_failed(error)
        reason = Note("record_values_senseless", kind="unreadable", problem=str(error))
        return RecordOutcome(reason=reason)
    row = outcome.row
    assert row is not None
    if not (math.isfinite(row.kappa_s) and math.isfinite(row.kappa_error_s)):
        return RecordOutcome(reason=Note("record_spectrum_not_finite", kind="bad samples"))
    outcome.flags += plan.flags
    return outcome


def _journal_key(plan: Plan, run: str) -> str:
    """A hash that changes with the run's settings, the files' content and the record's facts."""
    traces = [
        (
            trace.sha256,
            trace.index,
            trace.vertical,
            trace.quantity,
            trace.cm_per_unit,
            trace.filters,
        )
        for trace in plan.traces
    ]
    reason = (plan.reason.code, plan.reason.values) if plan.reason else None
    key = hashlib.sha256(repr((run, plan.facts, traces, plan.span, reason)).encode())
    key.update(repr([plan.components, *(flag.code for flag in plan.flags)]).encode())
    for part in (plan.spectra, plan.site):
        for value in vars(part).values() if part else ():
            key.update(value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode())
    for trace, correction in zip(plan.traces, plan.corrections, strict=True):
        if correction.response is not None:
            key.update(correction.response.log_amplitude.tobytes())
            key.update(repr(correction.gain_ratio).encode())
        if trace.samples is not None:  # a Stream has no file whose hash would stand for them
            key.update(trace.samples.tobytes())
    return key.hexdigest()[:32]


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
