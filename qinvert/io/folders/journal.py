"""The log of finished records, from which an interrupted `measure` resumes.

It has one line of JSON for each record: a key, and the fields of its `RecordOutcome`. Lines are
only ever added, so an interruption can damage no more than the last.
"""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._errors import InputError
from ..._notes import Note, stored_note
from ...spectra.outcome import (
    BinnedSpectrum,
    CurveSketch,
    KappaRow,
    RecordOutcome,
    RecordSketch,
    TraceSketch,
)
from ..inputs import PathLike
from .scratch import LOCK_ENDING, FolderBusy, holding

JOURNAL_FORMAT = 4
"""It is part of every key, so that lines of another layout are never taken for finished work."""
JOURNAL_WAIT_S = 3
"""Time for the workers of a killed command to end. A running one may keep its journal for hours."""


@dataclass(frozen=True, eq=False)
class JournalEntry:
    """An outcome, and the position in bytes of its line, or None if there is no journal.

    The sketches of a large batch would fill the memory, so those in a journal are left there.
    """

    outcome: RecordOutcome
    offset: int | None = None


@dataclass(eq=False)
class Journal:
    """An open journal.

    ``finished`` has the entries that an earlier run left for the wanted keys, and ``stale_count``
    is the number of those that it left for other keys.
    """

    finished: dict[str, JournalEntry]
    stale_count: int
    _stream: BinaryIO
    _length: int

    def add(self, key: str, outcome: RecordOutcome) -> JournalEntry:
        line = json.dumps({"key": key, **_outcome_to_json(outcome)}).encode() + b"\n"
        self._stream.write(line)
        self._stream.flush()
        entry = JournalEntry(replace(outcome, sketch=None), offset=self._length)
        self._length += len(line)
        return entry


def journal_beside(folder: PathLike) -> Path:
    """The hidden journal of an output folder. The folder itself appears only once it is whole."""
    target = Path(folder).resolve()
    return target.with_name(f".{target.name}.resume")


@contextmanager
def claimed_journal(path: Path) -> Iterator[Path]:
    """Keep other commands from a journal. Hold this for as long as its sketches may be read."""
    lock_file = path.resolve().with_name(path.name + LOCK_ENDING)
    with ExitStack() as claim:
        with _reporting_faults(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            claim.enter_context(holding(lock_file, folder=path, wait_s=JOURNAL_WAIT_S))
        yield path


@contextmanager
def open_journal(path: Path, wanted_keys: Collection[str]) -> Iterator[Journal]:
    """Read what is finished, drop a damaged end, and open the file for more."""
    with claimed_journal(path):
        with _reporting_faults(path):
            finished, stale_keys, length = _read_whole_lines(path, wanted_keys)
            stream = path.open("ab")
            stream.truncate(length)
        with stream:
            yield Journal(finished, len(stale_keys), _stream=stream, _length=length)


@contextmanager
def _reporting_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except FolderBusy:
        raise InputError(
            f"Another command is measuring for the same output, and is using its log {path}. Wait "
            "until it has ended, or give another folder"
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write in {path.parent}: {error.strerror}") from None


def read_sketches(
    path: Path | None, entries: Iterable[JournalEntry]
) -> Iterator[RecordSketch | None]:
    """The sketch of each entry, one at a time, from the journal if there is one."""
    if path is None:
        yield from (entry.outcome.sketch for entry in entries)
        return
    with path.open("rb") as stream:
        for entry in entries:
            assert entry.offset is not None
            stream.seek(entry.offset)
            yield _sketch_from_json(json.loads(stream.readline()))


def _read_whole_lines(
    path: Path, wanted_keys: Collection[str]
) -> tuple[dict[str, JournalEntry], set[str], int]:
    """The wanted entries, the other keys, and the file's length up to its first damaged line."""
    finished: dict[str, JournalEntry] = {}
    stale_keys: set[str] = set()
    length = 0
    if not path.is_file():
        return finished, stale_keys, length
    with path.open("rb") as stream:
        for line in stream:
            if not line.endswith(b"\n"):
                break
            try:
                stored = json.loads(line)
                if stored["key"] in wanted_keys:
                    finished[stored["key"]] = JournalEntry(_outcome_from_json(stored), length)
                else:
                    stale_keys.add(stored["key"])
            except (ValueError, KeyError, TypeError):
                break
            length += len(line)
    return finished, stale_keys, length


def _outcome_to_json(outcome: RecordOutcome) -> dict[str, Any]:
    # vars is used since dataclasses.asdict would copy every point of a sketch.
    sketch_parts = dict(vars(outcome.sketch or RecordSketch()))
    calibrated = sketch_parts.pop("calibrated")
    return {
        "row": vars(outcome.row) if outcome.row else None,
        "flags": [_note_to_json(flag) for flag in outcome.flags],
        "warnings": [_note_to_json(warning) for warning in outcome.warnings],
        "reason": _note_to_json(outcome.reason) if outcome.reason else None,
        "amplitudes_cm_s": outcome.amplitudes_cm_s,
        "binned": _binned_to_json(outcome.binned) if outcome.binned else None,
        "calibrated": calibrated,
        "sketch": {name: vars(part) for name, part in sketch_parts.items() if part is not None},
    }


def _outcome_from_json(stored: dict[str, Any]) -> RecordOutcome:
    """An outcome without its sketch."""
    return RecordOutcome(
        row=KappaRow(**stored["row"]) if stored["row"] else None,
        flags=tuple(stored_note(**flag) for flag in stored["flags"]),
        warnings=tuple(stored_note(**warning) for warning in stored["warnings"]),
        reason=stored_note(**stored["reason"]) if stored["reason"] else None,
        amplitudes_cm_s=stored["amplitudes_cm_s"],
        binned=_binned_from_json(stored["binned"]) if stored["binned"] else None,
    )


def _binned_to_json(binned: BinnedSpectrum) -> dict[str, Any]:
    return {name: np.asarray(values).tolist() for name, values in vars(binned).items()}


def _binned_from_json(stored: dict[str, Any]) -> BinnedSpectrum:
    log_offset = stored.pop("log_offset")
    arrays = {name: np.array(values, dtype=float) for name, values in stored.items()}
    return BinnedSpectrum(**arrays, log_offset=log_offset)


def _note_to_json(note: Note) -> dict[str, Any]:
    return {"text": str(note), "code": note.code, "values": note.values}


def _sketch_from_json(stored: dict[str, Any]) -> RecordSketch:
    parts = stored["sketch"]
    curves = {name: CurveSketch(**part) for name, part in parts.items() if name != "trace"}
    trace = TraceSketch(**parts["trace"]) if "trace" in parts else None
    return RecordSketch(trace=trace, calibrated=stored["calibrated"], **curves)
