"""Locks between commands. The system frees one when its holder ends, however that happens."""

from __future__ import annotations

import errno
import os
import threading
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
