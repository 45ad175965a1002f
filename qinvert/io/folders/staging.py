"""Output that appears whole or not at all. It is written under a hidden name, and then moved."""

from __future__ import annotations

import errno
import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..._errors import InputError
from ..._notes import Note
from ..inputs import PathLike
from .exchange import (
    MANIFEST,
    exchange,
    files_in,
    is_bookkeeping,
    lies_within,
    locked,
    remove_empty_folders,
    settle,
)
from .manifest import Manifest, listed_files, read_manifest
from .scratch import clear_abandoned, scratch_folder

ANY_WRITE_PERMISSION = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


@dataclass(frozen=True, eq=False)
class Addition:
    """A change to an existing folder.

    ``manifest`` is the folder's own, which no other command can change meanwhile. New files go in
    ``stage``, and the names of files to remove in ``outdated``.
    """

    manifest: Manifest
    stage: Path
    outdated: set[str] = field(default_factory=set)


def check_target(path: PathLike, kind: str, overwrite: bool) -> None:
    """Refuse a folder that may not be written. Commands call this before they do their work."""
    target = Path(path)
    if not target.exists():
        _check_can_be_made(target)
        return
    if not target.is_dir():
        raise InputError(f"{path} is a file. Give a new folder for the output")
    settle(target)
    if not _has_content(target):
        check_writable(target)
        return
    if not overwrite:
        raise InputError(Note("output_folder_not_empty", folder=str(path)))
    try:
        read_manifest(path, kind)
    except InputError as error:
        raise InputError(f"{error}. It is therefore not overwritten. Give a new folder") from None
    check_replaceable(target, _own_files(target.resolve(), kind))


def check_can_add(path: PathLike, kind: str) -> None:
    """Refuse a folder that cannot be added to. Commands call this before they do their work."""
    subfolders = {file.parent for file in listed_files(read_manifest(path, kind))}
    # A run's stations have folders of their own, to which nothing is added.
    near = [folder for folder in subfolders if len(folder.parts) == 1]
    check_writable(Path(path), [Path(MANIFEST), *near])


@contextmanager
def new_folder(path: PathLike, kind: str, overwrite: bool) -> Iterator[Path]:
    """Give a hidden folder to fill, which then becomes the target.

    If the target exists, only the files of the earlier output are replaced.
    """
    check_target(path, kind, overwrite)
    target = Path(path).resolve()
    is_new = not target.exists()
    with _reporting_faults(path), _stage(target.parent if is_new else target, target.name) as stage:
        yield stage
        if not (is_new and _renamed(stage, target)):
            _replace_output(path, stage, kind=kind, overwrite=overwrite)


@contextmanager
def added_files(path: PathLike, kind: str) -> Iterator[Addition]:
    """Lock an existing folder, and give a change to fill in, which is then made as one step."""
    check_can_add(path, kind)
    target = Path(path).resolve()
    with _reporting_faults(path), locked(target), _stage(target, "adding") as stage:
        addition = Addition(read_manifest(path, kind), stage)
        yield addition
        outdated = [Path(name) for name in addition.outdated if lies_within(target, Path(name))]
        check_writable(Path(path), [*files_in(stage), *outdated])
        exchange(target, stage, outdated)


@contextmanager
def new_file(path: PathLike) -> Iterator[Path]:
    """Give a hidden path to write, which then takes the target's place."""
    target = Path(path).resolve()
    check_replaceable(target)
    with _reporting_faults(target.parent), _stage(target.parent, target.name) as stage:
        yield stage / target.name
        with suppress(OSError):  # there may be no earlier file
            shutil.copymode(target, stage / target.name)
        (stage / target.name).replace(target)


@contextmanager
def _stage(parent: Path, name: str) -> Iterator[Path]:
    """An empty folder near the target, since a rename is atomic only within one file system."""
    with scratch_folder(parent, name) as scratch:
        stage = scratch / "stage"
        stage.mkdir()
        yield stage


@contextmanager
def _reporting_faults(folder: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.ENOMEM:
            raise MemoryError from None
        reason = error.strerror or str(error)
        raise InputError(f"Cannot write in {folder}: {reason}. Nothing was changed") from None


def _check_can_be_made(target: Path) -> None:
    above = next(folder for folder in target.resolve().parents if folder.exists())
    if not (above.is_dir() and os.access(above, os.W_OK)):
        why = "it is read-only" if above.is_dir() else "it is a file"
        raise InputError(f"Cannot write in {above}, because {why}. Give another folder")


def _has_content(folder: Path) -> bool:
    return not all(map(is_bookkeeping, folder.iterdir()))


def _renamed(stage: Path, target: Path) -> bool:
    """Give a new folder its name, unless another command has taken that meanwhile."""
    if target.exists():
        return False
    try:
        stage.rename(target)  # no system lets this replace a folder that has content
    except OSError:
        if target.exists():
            return False
        raise
    return True


def _replace_output(path: PathLike, stage: Path, *, kind: str, overwrite: bool) -> None:
    """Put the staged files in place of those of any earlier output."""
    target = Path(path).resolve()
    with locked(target):
        check_target(path, kind, overwrite)  # another command may have written there meanwhile
        with ExitStack() as inner_locks:
            for inner in _inner_folders(target, kind):
                inner_locks.enter_context(locked(target / inner))
            earlier_files = _own_files(target, kind)
            exchange(target, stage, earlier_files)
        remove_empty_folders(target, earlier_files)  # those that had only their locks left
    clear_abandoned(target.parent, target.name)


def _own_files(folder: Path, kind: str) -> list[Path]:
    """The files that qinvert wrote in a folder, with those added later to a station's own run."""
    files = _listed_and_present(folder, kind)
    for inner in _inner_folders(folder, kind):
        with suppress(InputError):  # if its manifest is damaged, only the outer list is known
            files += [inner / file for file in _listed_and_present(folder / inner, kind)]
    return files


def _inner_folders(folder: Path, kind: str) -> list[Path]:
    """The outputs that were written as parts of this one, in the one order that locks them."""
    manifests = (file for file in _listed_and_present(folder, kind) if file.name == MANIFEST)
    return sorted(file.parent for file in manifests if file.parent.parts)


def _listed_and_present(folder: Path, kind: str) -> list[Path]:
    if not _has_content(folder):
        return []
    listed = (
        file for file in listed_files(read_manifest(folder, kind)) if lies_within(folder, file)
    )
    return [file for file in listed if (folder / file).is_file() or (folder / file).is_symlink()]


# What is read-only is refused before any work is done


def check_writable(folder: Path, files: Iterable[Path] = ()) -> None:
    """Refuse if this user may not write in a folder, or to one of these files within it."""
    for path in _paths(folder, files):
        if _is_forbidden(path):
            raise _read_only(path)


def check_replaceable(folder: Path, files: Iterable[Path] = ()) -> None:
    """The same for output that would be lost. Even root, who may write anywhere, is refused."""
    for path in _paths(folder, files):
        if _is_forbidden(path) or _is_marked_read_only(path):
            raise _read_only(path)


def _read_only(path: Path) -> InputError:
    return InputError(
        f"{path} is read-only, so nothing was changed. Make it writable, or use another folder"
    )


def _paths(folder: Path, files: Iterable[Path]) -> list[Path]:
    """The folder, the files, and the subfolders on the way to them."""
    within = {path for file in files for path in (file, *file.parents)} | {Path()}
    return [folder / path for path in sorted(within)]


def _is_forbidden(path: Path) -> bool:
    # Access is also denied to a file that another command is just replacing, so it is asked twice.
    return (
        not os.access(path, os.W_OK) and os.access(path, os.F_OK) and not os.access(path, os.W_OK)
    )


def _is_marked_read_only(path: Path) -> bool:
    try:
        mode = path.stat().st_mode
    except OSError:  # it is absent
        return False
    if os.name == "nt" and stat.S_ISDIR(mode):
        return False  # there the mark means only that the folder has its own icon or view
    return not mode & ANY_WRITE_PERMISSION
