"""The result.json of an output folder: its kind, its format, its content and its list of files."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..._errors import InputError
from ..._notes import Note, stored_note
from ..._version import __version__
from ..inputs import PathLike
from ..tables.writing import plain, to_json
from .exchange import MANIFEST, files_in, settle

Content = TypeVar("Content")
Manifest = dict[str, Any]
"""The content of result.json."""

FORMAT_VERSION = 1
KINDS = {
    "run": "a run of qinvert invert",
    "measurement": "the output of qinvert measure",
    "borehole": "the output of qinvert site borehole",
    "scaling": "the output of qinvert scaling fit",
}
NOTE_CODES = "note_codes"
"""The key that lists each note's text, code and values. Everywhere else a note is only its text."""
NOT_FINITE = "not_finite"
"""JSON has no infinity or NaN, so among a note's values one is ``{"not_finite": "inf"}``."""
READING_ATTEMPTS = 10
"""A command changes a folder once, so only a crowd of them could spoil this many readings."""


def read_manifest(path: PathLike, kind: str) -> Manifest:
    """The manifest of a folder of this kind. Each text that was stored as a Note is one again."""
    return read_folder(path, kind, lambda manifest: manifest)


def read_folder(path: PathLike, kind: str, read: Callable[[Manifest], Content]) -> Content:
    """What `read` makes of a folder, given its manifest. All of it is from one state of the folder.

    No lock is needed. Every change replaces the manifest, so the reading is repeated if that has
    happened meanwhile.
    """
    if not Path(path).is_dir():
        raise InputError(f"{path}: no such folder. It should be {KINDS[kind]}")
    for attempts_left in reversed(range(READING_ATTEMPTS)):
        settle(Path(path))
        before = _identity_of_manifest(path)
        try:
            content = read(_parsed_manifest(path, kind))
        except InputError:
            is_unchanged = before is not None and before == _identity_of_manifest(path)
            if is_unchanged or not attempts_left:
                raise
        else:
            if before is not None and before == _identity_of_manifest(path):
                return content
    raise InputError(
        f"Other commands kept changing {path} while it was read. Try again when they have ended"
    )


def listed_files(manifest: Manifest) -> list[Path]:
    """The files that a manifest claims for qinvert, as paths within its folder."""
    names = manifest.get("files")
    if not isinstance(names, list):
        return []
    return [Path(name) for name in names if isinstance(name, str)]


def _identity_of_manifest(path: PathLike) -> tuple[int, ...] | None:
    try:
        status = (Path(path) / MANIFEST).stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _parsed_manifest(path: PathLike, kind: str) -> Manifest:
    try:
        # From bytes, json also reads the UTF-16 and the byte-order marks that editors may save.
        manifest = json.loads((Path(path) / MANIFEST).read_bytes())
        version, written_by = manifest["format_version"], manifest["qinvert_version"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not {KINDS[kind]}: it has no readable {MANIFEST}") from None
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, from qinvert {written_by}. This qinvert reads "
            f"up to version {FORMAT_VERSION}, so upgrade it"
        )
    if manifest.get("kind") != kind:
        raise InputError(f"{path} is not {KINDS[kind]}, but of the kind {manifest.get('kind')!r}")
    notes = _notes_by_text(manifest.get(NOTE_CODES))
    return {key: _with_notes(value, notes) for key, value in manifest.items()}


def write_manifest(folder: Path, kind: str, content: Mapping[str, Any]) -> Manifest:
    """Write result.json, and give what it holds.

    It lists the folder's files as ours to replace, so write it last.
    """
    manifest = {"format_version": FORMAT_VERSION, "qinvert_version": __version__, "kind": kind}
    manifest |= {key: value for key, value in content.items() if key not in (NOTE_CODES, "files")}
    notes = dict.fromkeys(_notes_in(manifest))  # in order, and each text once
    manifest[NOTE_CODES] = [
        {"text": note, "code": note.code, "values": _for_json(note.values)} for note in notes
    ]
    new_files = [file.as_posix() for file in files_in(folder)]
    manifest["files"] = sorted({*content.get("files", ()), *new_files, MANIFEST})
    (folder / MANIFEST).write_text(to_json(manifest), encoding="utf-8")
    return plain(manifest)


def _for_json(value: object) -> object:
    """A note's value, with a mark in place of each number that JSON cannot hold."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return {NOT_FINITE: str(value)}
    return value


def _from_json(value: Any) -> Any:
    """Undo `_for_json`."""
    if isinstance(value, list):
        return [_from_json(item) for item in value]
    if not isinstance(value, dict):
        return value
    if value.get(NOT_FINITE) in ("inf", "-inf", "nan"):
        return float(value[NOT_FINITE])
    return {key: _from_json(item) for key, item in value.items()}


def _notes_in(value: object) -> Iterator[Note]:
    """Every note in a value, however deep."""
    if isinstance(value, Note):
        yield value
    elif isinstance(value, Mapping):
        yield from _notes_in(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _notes_in(item)


def _notes_by_text(entries: object) -> dict[str, Note]:
    """The stored notes. Folders from version 1.0 have none, and a damaged entry is passed over.

    A note is found by its text and not by its place, so that a list which the user has edited
    cannot give one sentence the code of another.
    """
    notes: dict[str, Note] = {}
    if not isinstance(entries, list):
        return notes
    for entry in entries:
        match entry:
            case {"text": str(text), "code": str(code), "values": dict(values)}:
                notes[text] = stored_note(text, code, _from_json(values))
    return notes


def _with_notes(value: object, notes: Mapping[str, Note]) -> object:
    """The same JSON value, with the note in place of each text that has one."""
    if isinstance(value, str):
        return notes.get(value, value)
    if isinstance(value, list):
        return [_with_notes(item, notes) for item in value]
    if isinstance(value, dict):
        return {key: _with_notes(item, notes) for key, item in value.items()}
    return value
