"""Change several files of an existing folder as one step, which is undone if it is cut short.

The folder itself stays, with its permissions and the user's own files. Under its lock, the earlier
files move out to a scratch folder within it, and the new ones move in. result.json leaves first
and arrives last, so a folder that has one is whole. The moves are listed beforehand, so that the
next command can undo them if this one is killed.
"""

from __future__ import annotations

import json
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..._errors import InputError
from .scratch import (
    MOVES_FILE,
    OUTPUT_ENDINGS,
    clear_abandoned,
    holding,
    is_scratch,
    scratch_folder,
    scratch_folders,
)

MANIFEST = "result.json"
FOLDER_LOCK = Path(".qinvert.lock")
LOCK_WAIT_S = 300
"""A command holds the lock only while it stores its work. That takes seconds, but many may wait."""
RENAME_PAUSES_S = (0.05, 0.2, 0.5, 1.0) if os.name == "nt" else ()
"""Windows cannot rename a file while a virus scanner, or another command, is reading it."""
NEW, EARLIER = "new", "old"
"""The two parts of the scratch folder."""

Move = tuple[Path, Path]
"""Where a file is, and where it goes."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other commands from changing a folder, and first undo what a killed one left."""
    with holding(folder / FOLDER_LOCK, folder=folder, wait_s=LOCK_WAIT_S):
        for scratch in _with_moves(folder):
            _finish_or_undo(folder, scratch)
        clear_abandoned(folder, folder.name)
        yield


def settle(folder: Path) -> None:
    """Wait for an exchange that is under way, or undo one that was cut short.

    A whole folder is not locked, or written to in any way, so a read-only one can be read.
    """
    if os.path.lexists(folder / MANIFEST):
        return
    # The lock alone is there while a station's run is replaced as a part of the run above it.
    if _with_moves(folder) or os.path.lexists(folder / FOLDER_LOCK):
        with suppress(OSError), locked(folder.resolve()):
            return
        if _with_moves(folder):
            raise _half_changed(folder)


def is_bookkeeping(path: Path) -> bool:
    """Whether this is a lock or a scratch folder, and so no part of a folder's content."""
    return path.stem == FOLDER_LOCK.stem or is_scratch(path)


def files_in(folder: Path) -> list[Path]:
    """All files and links in a folder and below it, as paths within that folder."""
    found = (path for path in folder.rglob("*") if path.is_symlink() or path.is_file())
    return [path.relative_to(folder) for path in found]


def lies_within(folder: Path, file: Path) -> bool:
    """Whether a path from a stored list, which anyone could have edited, stays in the folder."""
    if file.anchor or ".." in file.parts or not file.parts:
        return False
    # A user may have made figures/ a link to another place.
    return file.suffix in OUTPUT_ENDINGS or (folder / file).parent.resolve().is_relative_to(folder)


def exchange(folder: Path, stage: Path, outdated: Iterable[Path]) -> None:
    """Move the files of `stage` into a folder that is `locked`, and remove its `outdated` ones."""
    incoming = sorted(files_in(stage), key=_manifests_last)
    present = (file for file in {*outdated, *incoming} if os.path.lexists(folder / file))
    outgoing = sorted(present, key=_manifests_last, reverse=True)
    for file in outgoing:
        if (folder / file).is_dir() and not (folder / file).is_symlink():
            raise InputError(
                f"{folder / file} is a folder, but the output has a file of that name. Move it, "
                "and try again"
            )
        # A file that was private stays so. A new file may be absent, and some disks have no modes.
        with suppress(OSError):
            shutil.copymode(folder / file, stage / file)

    with scratch_folder(folder, "exchange") as scratch:
        shutil.move(stage, scratch / NEW)
        (scratch / EARLIER).mkdir()
        try:
            _list_moves(scratch, outgoing=outgoing, incoming=incoming)
            for source, destination in _moves(folder, scratch, outgoing, incoming):
                # Where case does not count, two of the outgoing names may be one file.
                if os.path.lexists(source):
                    _move(source, destination)
        finally:
            _finish_or_undo(folder, scratch)


def remove_empty_folders(folder: Path, files: Iterable[Path]) -> None:
    """Remove the subfolders that these files were in, if nothing else is left in them."""
    subfolders = {parent for file in files for parent in file.parents if parent.parts}
    for subfolder in sorted(subfolders, reverse=True):
        with suppress(OSError):
            (folder / subfolder).rmdir()


def _manifests_last(file: Path) -> tuple[bool, int, Path]:
    """That of a station's run comes before that of the whole run."""
    return file.name == MANIFEST, -len(file.parts), file


def _with_moves(folder: Path) -> list[Path]:
    return [path for path in scratch_folders(folder) if os.path.lexists(path / MOVES_FILE)]


def _list_moves(scratch: Path, **files: list[Path]) -> None:
    names = {key: [file.as_posix() for file in value] for key, value in files.items()}
    draft = scratch / "draft.json"
    draft.write_text(json.dumps(names), encoding="utf-8")
    _move(draft, scratch / MOVES_FILE)


def _moves(folder: Path, scratch: Path, outgoing: list[Path], incoming: list[Path]) -> list[Move]:
    out = [(folder / file, scratch / EARLIER / str(index)) for index, file in enumerate(outgoing)]
    return [*out, *((scratch / NEW / file, folder / file) for file in incoming)]


def _move(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    for pause_s in RENAME_PAUSES_S:
        with suppress(PermissionError):
            source.replace(destination)
            return
        time.sleep(pause_s)
    source.replace(destination)


def _finish_or_undo(folder: Path, scratch: Path) -> None:
    """End an exchange. Unless its last file has arrived, every move is undone.

    This can itself be cut short at any point, and be repeated.
    """
    if not (scratch / MOVES_FILE).exists():
        return
    try:
        names = json.loads((scratch / MOVES_FILE).read_text(encoding="utf-8"))
        outgoing, incoming = (list(map(Path, names[key])) for key in ("outgoing", "incoming"))
        if os.path.lexists(scratch / NEW / incoming[-1]):
            if not all(lies_within(folder, file) for file in (*outgoing, *incoming)):
                raise ValueError("a listed file lies outside the folder")
            for source, destination in reversed(_moves(folder, scratch, outgoing, incoming)):
                if os.path.lexists(destination) and not os.path.lexists(source):
                    _move(destination, source)
        remove_empty_folders(folder, [*outgoing, *incoming])
        (scratch / MOVES_FILE).unlink()
    except (OSError, ValueError, LookupError, TypeError):
        raise _half_changed(folder) from None


def _half_changed(folder: Path) -> InputError:
    return InputError(
        f"A change to {folder} is unfinished, and cannot be undone now. Its earlier files are kept "
        "in a hidden folder there. The next command that may write in it will put them back"
    )
