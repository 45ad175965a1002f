"""Locks between commands, and hidden folders for unfinished output.

The system frees a lock when its holder ends, however that happens. The next command then clears the
folders that a killed one left.
"""

from __future__ import annotations

import errno
import os
import re
import shutil
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from ..._errors import InputError

LOCK_ENDING = ".lock"
ANYONE_MAY_LOCK = 0o666
"""The mode of a lock's empty file. One that a killed command left must not stop a colleague."""
NO_LOCKS_HERE = (errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)
"""What some network file systems answer to any request for a lock."""

_HELD: set[tuple[int, int, Path]] = set()
"""The process, the thread and the file of each lock that is held, so that blocks can be nested."""

LONGEST_STEM = 40
"""A hidden name adds to the target's name, and file systems allow only 255 bytes."""
MOVES_FILE = "moves.json"
"""A scratch folder with this file holds files that are still to be put back. See `exchange`."""
OWN_LOCK_WAIT_S = 60
"""Only a command that is clearing can hold the lock of a new scratch folder, and only briefly."""
OUTPUT_ENDINGS = (".csv", ".html", ".pdf", ".png", ".svg")

_SCRATCH_NAME = re.compile(r"(?P<folder>\..*\.qinvert-[0-9a-f]{8})(\.lock|\.soft)?")


class FolderBusy(InputError):
    """Another command kept its lock for longer than this one would wait."""


@contextmanager
def holding(lock_file: Path, *, folder: Path, wait_s: float) -> Iterator[None]:
    """Hold a lock for a block, after which its file is gone. `folder` is what the lock guards."""
    holder = (os.getpid(), threading.get_ident(), lock_file)
    if holder in _HELD:
        yield
        return
    try:
        lock = _acquired(lock_file, wait_s)
    except Timeout:
        raise FolderBusy(
            f"Another command is writing in {folder}, and had not finished after {wait_s:g} s. "
            "Nothing was changed. Try again when it has ended"
        ) from None
    try:
        _HELD.add(holder)
        yield
    finally:
        _HELD.discard(holder)
        # The file goes while it is locked, or another command could lock it just before it goes.
        # filelock then notices, and makes a new one. On Windows it removes the file itself.
        if os.name == "posix":
            with suppress(OSError):
                lock_file.unlink()
        lock.release()


def is_held_here(lock_file: Path) -> bool:
    """Whether any thread of this process holds the lock."""
    return any((process, file) == (os.getpid(), lock_file) for process, _, file in list(_HELD))


def _acquired(lock_file: Path, wait_s: float) -> BaseFileLock:
    def folder_is_gone() -> bool:
        return not lock_file.parent.is_dir()  # filelock would make it again

    lock: BaseFileLock = FileLock(lock_file, mode=ANYONE_MAY_LOCK)
    try:
        lock.acquire(timeout=wait_s, cancel_check=folder_is_gone)
    except OSError as error:
        if error.errno not in NO_LOCKS_HERE:
            raise
        # There a file that names its holder is the lock, and filelock sees if the holder has died.
        lock_file.unlink(missing_ok=True)
        lock = SoftFileLock(lock_file.with_suffix(".soft"))
        lock.acquire(timeout=wait_s, cancel_check=folder_is_gone)
    return lock


@contextmanager
def scratch_folder(parent: Path, name: str) -> Iterator[Path]:
    """An empty hidden folder for a block. Its lock tells other commands that it is in use."""
    parent.mkdir(parents=True, exist_ok=True)
    clear_abandoned(parent, name)
    scratch = parent / f".{name[:LONGEST_STEM]}.qinvert-{uuid.uuid4().hex[:8]}"
    with holding(_lock_of(scratch), folder=parent, wait_s=OWN_LOCK_WAIT_S):
        try:
            scratch.mkdir()
            yield scratch
        finally:
            _remove(scratch)


def is_scratch(path: Path) -> bool:
    """Whether this is a scratch folder, or the lock of one."""
    return bool(_SCRATCH_NAME.fullmatch(path.name))


def scratch_folders(parent: Path) -> set[Path]:
    """Those in a folder, with any of which only the lock is there."""
    matches = (_SCRATCH_NAME.fullmatch(path.name) for path in parent.glob(".*"))
    return {parent / match["folder"] for match in matches if match}


def clear_abandoned(parent: Path, name: str) -> None:
    """Remove the scratch folders that no command is using, as far as this user may.

    Those of version 1.0 are harder to recognise, so only those for the output `name` are removed.
    """
    for scratch in scratch_folders(parent):
        if not is_held_here(_lock_of(scratch)):
            with suppress(FolderBusy, OSError), holding(_lock_of(scratch), folder=parent, wait_s=0):
                _remove(scratch)
    for path in parent.glob(".*"):
        with suppress(OSError):
            if _is_from_first_version(path, name):
                shutil.rmtree(path)


def _lock_of(scratch: Path) -> Path:
    # It lies beside its folder, so that the folder is never there without it.
    return scratch.with_name(scratch.name + LOCK_ENDING)


def _remove(scratch: Path) -> None:
    with suppress(OSError):
        if not (scratch / MOVES_FILE).exists():
            shutil.rmtree(scratch, ignore_errors=True)


def _is_from_first_version(path: Path, name: str) -> bool:
    """Whether this is an unfinished output, under a name such as ``.NAME.3fa85f64``.

    A user's hidden copy could have such a name too. So a folder is left alone if the name may end
    in a date, or if it holds a result.json or any kind of file that qinvert does not write.
    """
    match = re.fullmatch(rf"\.(?:{re.escape(name)}|adding)\.([0-9a-f]{{8}})", path.name)
    if not match or match[1].isdigit() or path.is_symlink() or not path.is_dir():
        return False
    return all(file.is_dir() or file.suffix in OUTPUT_ENDINGS for file in path.rglob("*"))
