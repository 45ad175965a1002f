"""The result.json of an output folder: its kind, its format, its content and its list of files."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..._notes import Note, stored_note
from ..._version import __version__
from ..inputs import PathLike
from ..tables.writing import to_json

Manifest = dict[str, Any]
"""The content of result.json."""

FORMAT_VERSION = 1
MANIFEST = "result.json"
KINDS = {
    "run": "a run of qinvert invert",
    "measurement": "the output of qinvert measure",
    "borehole": "the output of qinvert site borehole",
    "scaling": "the output of qinvert scaling fit",
}
NOTE_CODES = "note_codes"
"""The key that lists each note's text, code and values. Everywhere else a note is only its text."""


def read_manifest(path: PathLike, kind: str) -> Manifest:
    """The manifest of a folder of this kind. Each text that was stored as a Note is one again."""
    if not Path(path).is_dir():
        raise InputError(f"{path}: no such folder. It should be {KINDS[kind]}")
    try:
        manifest = json.loads((Path(path) / MANIFEST).read_text(encoding="utf-8-sig"))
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


def write_manifest(folder: Path, kind: str, content: Mapping[str, Any]) -> None:
    """Write result.json. It lists the folder's files as ours to replace, so write it last."""
    manifest = {"format_version": FORMAT_VERSION, "qinvert_version": __version__, "kind": kind}
    manifest |= {key: value for key, value in content.items() if key not in (NOTE_CODES, "files")}
    notes = dict.fromkeys(_notes_in(manifest))  # in order, and each text once
    manifest[NOTE_CODES] = [
        {"text": note, "code": note.code, "values": note.values} for note in notes
    ]
    new_files = [file.as_posix() for file in files_in(folder)]
    manifest["files"] = sorted({*content.get("files", ()), *new_files, MANIFEST})
    (folder / MANIFEST).write_text(to_json(manifest), encoding="utf-8")


def files_in(folder: Path) -> list[Path]:
    """All files and links in a folder and below it, as paths within that folder."""
    found = (path for path in folder.rglob("*") if path.is_symlink() or path.is_file())
    return [path.relative_to(folder) for path in found]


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
                notes[text] = stored_note(text, code, values)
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
