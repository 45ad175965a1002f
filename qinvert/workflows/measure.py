"""Measure many records, in parallel if wished, and resume where an interrupted batch stopped."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._base import Columns, InputError, Progress, counted, rows_to_columns
from .._parallel import as_finished
from .._version import __version__
from ..io.folders.staging import FORMAT_VERSION
from ..io.models.reader import read_velocity_model
from ..spectra.bands import Method
from ..spectra.measure import Outcome, measure_record
from ..spectra.record import Rejected
from .records.metadata import RecordMetadata, read_record_metadata
from .records.plans import Plan, make_plans

CHUNK = 25
KAPPA_COLUMNS = ("event", "station", "distance_km", "source_depth_km", "kappa_s", "kappa_error_s")
REJECTED_COLUMNS = ("record", "event", "station", "receiver_depth_km", "reason", "files")


@dataclass(frozen=True, eq=False)
class Measurement:
    """Tables as dicts of arrays. `invert` takes ``kappa`` as it is.

    Every record is in ``kappa`` or in ``rejected``. ``spectra`` has Fourier amplitudes in cm/s,
    if they were asked for.
    """

    kappa: Columns
    rejected: Columns
    spectra: Columns | None
    settings: dict[str, Any]
    inputs: list[dict[str, str]] = field(repr=False)
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    resumed: int
    _plans: Sequence[Plan] = field(repr=False)
    _entries: Sequence[dict[str, Any]] = field(repr=False)
    _journal: Path | None = field(repr=False)

    def _views(self) -> Iterator[tuple[Plan, dict[str, Any], dict[str, Any]]]:
        """Each record with its outcome and its drawing, which a journal keeps out of memory."""
        with ExitStack() as stack:
            stream = stack.enter_context(self._journal.open("rb")) if self._journal else None
            for plan, entry in zip(self._plans, self._entries, strict=True):
                view = entry.get("view", {})
                if stream is not None:
                    stream.seek(entry["offset"])
                    view = json.loads(stream.readline())["view"]
                yield plan, entry, view


def _measure(method: Method, view: bool, plan: Plan) -> Outcome:
    try:
        with np.errstate(all="ignore"):
            outcome = measure_record(plan.load(method.phase == "P"), method, view=view)
        if (
            outcome.row
            and not np.isfinite([outcome.row["kappa_s"], outcome.row["kappa_error_s"]]).all()
        ):
            raise Rejected("bad samples: they give no finite spectrum")
    except Rejected as why:
        return Outcome(reason=str(why))
    except (
        ValueError,
        ArithmeticError,
        IndexError,
    ) as error:  # nonsense in a header stops no batch
        return Outcome(reason=f"unreadable: its values make no sense ({error})")
    return outcome


def _key(plan: Plan, settings: str) -> str:
    """Changes with the settings, the content of the files and every fact about the record."""
    traces = [(t.digest, t.index, t.vertical, t.quantity, t.cm_per_unit) for t in plan.traces]
    digest = hashlib.sha256(repr((settings, plan.facts, traces, plan.span, plan.reason)).encode())
    for response in plan.responses:
        digest.update(b"" if response is None else response.log_amplitude.tobytes())
    return digest.hexdigest()[:32]


def _read_journal(path: Path) -> tuple[dict[str, dict[str, Any]], int]:
    """Finished records by key, and the length of the file up to its last whole line."""
    finished, offset = {}, 0
    if path.is_file():
        with path.open("rb") as stream:
            for line in stream:
                try:
                    entry = json.loads(line if line.endswith(b"\n") else b"")
                    finished[entry["key"]] = {k: entry[k] for k in ("row", "reason", "fsa")} | {
                        "offset": offset
                    }
                except (ValueError, KeyError, TypeError):
                    break
                offset += len(line)
    return finished, offset


def run_batch(
    plans: list[Plan],
    sources: RecordMetadata,
    method: Method,
    *,
    views: bool,
    journal: Path | None,
    executor: Executor | None,
    progress: Progress | None,
) -> Measurement:
    entries: list[Any] = [None] * len(plans)
    notes, warnings = list(sources.notes), list(sources.warnings)
    with ExitStack() as stack:
        stream, keys = None, []
        if journal is not None:
            settings = repr((__version__, method, views))
            keys = [_key(plan, settings) for plan in plans]
            finished, length = _read_journal(journal)
            entries = [finished.get(key) for key in keys]
            if stale := len(finished.keys() - set(keys)):
                warnings.append(
                    "Settings or files have changed since the interrupted run: "
                    f"{counted(stale, 'result')} discarded."
                )
            try:
                journal.parent.mkdir(parents=True, exist_ok=True)
                stream = stack.enter_context(journal.open("ab"))
                stream.truncate(length)
            except OSError as error:
                raise InputError(f"Cannot write in {journal.parent}: {error.strerror}") from None
        todo = [i for i, entry in enumerate(entries) if entry is None]
        task = partial(_measure, method, views)
        for index, outcome in as_finished(
            task, [plans[i] for i in todo], executor, progress, CHUNK
        ):
            entry = dict(vars(outcome))
            if stream is not None:
                line = json.dumps({"key": keys[todo[index]], **entry}).encode() + b"\n"
                stream.write(line)
                stream.flush()
                del entry["view"]
                entry["offset"], length = length, length + len(line)
            entries[todo[index]] = entry
    kappa, rejected = _kappa_table(plans, entries), _rejected_table(plans, entries)
    spectra = _spectra_table(plans, entries, method) if method.fsa_hz else None
    more_notes, more_warnings = _remarks(kappa, spectra, method, sources)
    files = {item["sha256"] + item["name"]: item for plan in plans for item in plan.fingerprints()}
    settings_used = asdict(method) | {
        "quantity": sources.quantity,
        "unit": sources.unit,
        "model": sources.model and sources.model.name,
    }
    return Measurement(
        kappa,
        rejected,
        spectra,
        settings_used,
        sources.inputs + list(files.values()),
        (*notes, *more_notes),
        (*warnings, *more_warnings),
        len(plans) - len(todo),
        plans,
        entries,
        journal,
    )


def _number(value: float | None) -> float:
    return np.nan if value is None else value


def _files(plan: Plan) -> str:
    return "; ".join(Path(file).name for file in plan.files)


def _kappa_table(plans: list[Plan], entries: list[dict[str, Any]]) -> Columns:
    kept = [
        (plan, entry["row"]) for plan, entry in zip(plans, entries, strict=True) if entry["row"]
    ]
    if not kept:
        return {name: np.zeros(0) for name in KAPPA_COLUMNS}

    def facts(*names: str) -> Columns:
        return {
            name: np.array([_number(getattr(plan.facts, name)) for plan, _ in kept])
            for name in names
        }

    return (
        facts("event", "station", "distance_km", "source_depth_km")
        | rows_to_columns([row for _, row in kept])
        | facts(
            "receiver_depth_km",
            "station_elevation_km",
            "magnitude",
            "network",
            "location",
            "record",
        )
        | {
            "files": np.array([_files(plan) for plan, _ in kept]),
            "format_version": np.full(len(kept), FORMAT_VERSION),
        }
    )


def _rejected_table(plans: list[Plan], entries: list[dict[str, Any]]) -> Columns:
    rows = [
        {name: getattr(plan.facts, name) for name in REJECTED_COLUMNS[:4]}
        | {"reason": entry["reason"], "files": _files(plan)}
        for plan, entry in zip(plans, entries, strict=True)
        if not entry["row"]
    ]
    return rows_to_columns(rows) or {name: np.zeros(0, dtype=str) for name in REJECTED_COLUMNS}


def _spectra_table(plans: list[Plan], entries: list[dict[str, Any]], method: Method) -> Columns:
    names = [
        "event",
        "station",
        "receiver_depth_km",
        "mw",
        "epicentral_km",
        "hypocentral_km",
        *(f"fsa_{f:g}" for f in method.fsa_hz),
    ]
    rows = []
    for plan, entry in zip(plans, entries, strict=True):
        if entry["fsa"] is not None:
            f = plan.facts
            distance = _number(f.distance_km)
            slant = float(np.hypot(distance, _number(f.source_depth_km)))
            values = (
                f.event,
                f.station,
                f.receiver_depth_km,
                _number(f.magnitude),
                distance,
                slant,
                *entry["fsa"],
            )
            rows.append(dict(zip(names, values, strict=True)))
    return rows_to_columns(rows) or {name: np.zeros(0) for name in names}


def _remarks(
    kappa: Columns, spectra: Columns | None, method: Method, sources: RecordMetadata
) -> tuple[list[str], list[str]]:
    notes, warnings = [], []
    if spectra is not None:
        notes.append("The mw of spectra.csv is the records' magnitude, of whatever type they give.")
        if len(spectra["event"]) < max(len(kappa["kappa_s"]), 1):
            warnings.append(
                "spectra.csv leaves out records whose unit is not known. Give --unit or responses."
            )
    if not len(kappa["kappa_s"]):
        return notes, [*warnings, "No record could be measured: see rejected.csv."]
    words = {"pick": "picks", "model": "the velocity model", "energy": "the record's energy"}
    origins = Counter(kappa["arrival_from"].tolist())
    notes.append(
        "Windows start from "
        + ", ".join(f"{words[k]} ({n})" for k, n in sorted(origins.items()))
        + "."
    )
    if sources.quantity:
        notes.append(
            f"Traces that do not say what they hold are taken as {sources.quantity}, "
            "with a flat response."
        )
    if method.band_hz is None and method.method != "brune":
        notes.append(
            f"Corner frequencies are Brune's at {method.stress_drop_mpa:g} MPa, with each "
            "magnitude taken as Mw."
        )
    flags = Counter(flag for text in kappa["flags"].tolist() for flag in text.split("; ") if flag)
    advice = {
        "no distance": " Give --events and --stations, or --metadata; invert drops these rows."
    }
    warnings += [
        f"{counted(n, 'record')}: {flag}.{advice.get(flag, '')}"
        for flag, n in sorted(flags.items())
    ]
    return notes, warnings


def measure(
    records: Any,
    *,
    phase: str = "S",
    band_hz: tuple[float, float] | None = None,
    window_s: float | None = None,
    method: str = "acceleration",
    min_band_hz: float = 10.0,
    min_snr: float = 3.0,
    stress_drop_mpa: float = 5.0,
    fsa_hz: Sequence[float] = (),
    quantity: str | None = None,
    unit: str | None = None,
    stations: Any = None,
    stations_names: Sequence[str] | None = None,
    events: Any = None,
    picks: Any = None,
    metadata: Any = None,
    model: Any = None,
    keep_plots: bool = True,
    journal: Any = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Measurement:
    """Measure κ on records (Anderson & Hough 1984).

    Parameters
    ----------
    records
        A file or folder, several of them, or an ObsPy Stream.
    phase
        ``S``, on the horizontals, or ``P``, on the vertical.
    band_hz, window_s
        The band, and the window's length after the arrival. Both are automatic by default.
    method
        ``acceleration``, ``displacement`` (below the corner) or ``brune`` (across it).
    min_band_hz, min_snr, stress_drop_mpa
        The least bandwidth and signal-to-noise ratio, and the stress drop that sets the corner.
    fsa_hz
        Frequencies at which to tabulate smoothed Fourier amplitudes.
    quantity, unit
        What traces hold and in which unit (``m``, ``cm``, ``nm`` or ``g``), where they do not say.
    stations, stations_names
        StationXML, an ObsPy Inventory or a table, and names for that table's columns.
    events, picks, metadata
        QuakeML, an ObsPy Catalog or tables. `metadata` has one row for each file.
    model
        A velocity model, to predict arrivals that have no pick.
    keep_plots
        Keep what the report draws of each record.
    journal
        A file in which results are logged, so that an interrupted call can resume.
    """
    how = Method(
        phase, method, band_hz, window_s, min_band_hz, min_snr, stress_drop_mpa, tuple(fsa_hz)
    )
    velocity = None if model is None else read_velocity_model(model)
    sources = read_record_metadata(
        stations, stations_names, events, picks, metadata, quantity, unit, velocity
    )
    plans = make_plans(records, sources, executor, progress)
    log = None if journal is None else Path(journal)
    return run_batch(
        plans, sources, how, views=keep_plots, journal=log, executor=executor, progress=progress
    )
