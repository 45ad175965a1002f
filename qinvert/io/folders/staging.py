"""Output that appears whole or not at all. It is written under a hidden name, and then renamed."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._errors import InputError
from ..._notes import Note
from ..inputs import PathLike
from .manifest import MANIFEST, files_in, read_manifest

LONGEST_STEM = 80
"""A hidden name adds to the target's name, and file systems allow only 255 bytes."""


def check_target(path: PathLike, kind: str, overwrite: bool) -> None:
    """Refuse a folder that may not be written. Commands call this before they do their work."""
    target = Path(path)
    if target.exists() and not target.is_dir():
        raise InputError(f"{path} is a file. Give a new folder for the output")
    above = next(folder for folder in (*target.resolve().parents, target) if folder.exists())
    if not (above.is_dir() and os.access(above, os.W_OK)):
        why = "it is read-only" if above.is_dir() else "it is a file"
        raise InputError(f"Cannot write in {above}, because {why}. Give another folder")
    if not _has_content(target):
        return
    if not overwrite:
        raise InputError(Note("output_folder_not_empty", folder=str(path)))
    try:
        read_manifest(path, kind)
    except InputError as error:
        raise InputError(f"{error}. It is therefore not overwritten. Give a new folder") from None


@contextmanager
def new_folder(path: PathLike, kind: str, overwrite: bool) -> Iterator[Path]:
    """Give a hidden folder to fill, which then takes the target's place.

    Files that the user added to an earlier output are carried over.
    """
    check_target(path, kind, overwrite)
    target = Path(path).resolve()
    with _hidden_folder(target.parent, target.name) as stage:
        yield stage
        check_target(path, kind, overwrite)  # another job may have written there meanwhile
        if target.exists():
            _copy_users_files(target, stage, kind)
            _replace_folder(target, stage)
        else:
            stage.rename(target)


@contextmanager
def added_files(path: PathLike) -> Iterator[Path]:
    """Give a hidden folder to fill, whose files then move into an existing folder."""
    target = Path(path).resolve()
    with _hidden_folder(target, "adding") as stage:
        yield stage
        # The manifest moves last, so that it never lists a file that is not there.
        for file in sorted(files_in(stage), key=lambda file: file.name == MANIFEST):
            (target / file).parent.mkdir(parents=True, exist_ok=True)
            (stage / file).replace(target / file)


@contextmanager
def new_file(path: PathLike) -> Iterator[Path]:
    """Give a hidden path to write, which then takes the target's place."""
    target = Path(path).resolve()
    with _hidden_folder(target.parent, target.name) as stage:
        yield stage / target.name
        (stage / target.name).replace(target)


@contextmanager
def _hidden_folder(parent: Path, name: str) -> Iterator[Path]:
    """A scratch folder near the target, since a rename is atomic only within one file system."""
    stage = parent / f".{name[:LONGEST_STEM]}.{uuid.uuid4().hex[:8]}"
    try:
        stage.mkdir(parents=True)
        yield stage
    except OSError as error:
        raise InputError(
            f"Cannot write in {parent}: {error.strerror or error}. Nothing was changed"
        ) from None
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _has_content(folder: Path) -> bool:
    return folder.is_dir() and any(folder.iterdir())


def _copy_users_files(target: Path, stage: Path, kind: str) -> None:
    """Copy each file that the earlier output's manifest does not list."""
    if not _has_content(target):
        return
    own_files = read_manifest(target, kind).get("files", [])
    for file in files_in(target):
        if file.as_posix() not in own_files and not (stage / file).exists():
            (stage / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(target / file, stage / file, follow_symlinks=False)


def _replace_folder(target: Path, stage: Path) -> None:
    """Swap the two by renaming, and put the earlier folder back if that is interrupted."""
    is_current_folder = Path.cwd() == target
    earlier = stage.with_name(stage.name + ".old")
    try:
        target.rename(earlier)
        stage.rename(target)
    finally:
        if not target.exists():
            earlier.rename(target)
        elif is_current_folder:
            os.chdir(target)  # or this process would stand in a deleted folder
        shutil.rmtree(earlier, ignore_errors=True)
