"""Output folders that appear whole or not at all."""

from __future__ import annotations

import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..._base import InputError
from ..._version import __version__
from ..inputs import PathLike
from ..tables.writing import to_json

FORMAT_VERSION = 1
MANIFEST = "result.json"
KINDS = {
    "run": "a run of qinvert invert",
    "measurement": "the output of qinvert measure",
    "borehole": "the output of qinvert site borehole",
    "scaling": "the output of qinvert scaling fit",
}


def read_manifest(path: PathLike, kind: str) -> dict[str, Any]:
    if not Path(path).is_dir():
        raise InputError(f"{path}: no such folder. It should be {KINDS[kind]}")
    try:
        manifest = json.loads((Path(path) / MANIFEST).read_text(encoding="utf-8-sig"))
        version, ours = manifest["format_version"], manifest["qinvert_version"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not {KINDS[kind]}: it has no readable {MANIFEST}") from None
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, from qinvert {ours}. This qinvert reads up to "
            f"version {FORMAT_VERSION}: upgrade it"
        )
    if manifest.get("kind") != kind:
        raise InputError(f"{path} is not {KINDS[kind]}, but of the kind {manifest.get('kind')!r}")
    return manifest


def write_manifest(folder: Path, kind: str, content: dict[str, Any]) -> None:
    """Write result.json, with a list of the files that are ours to replace."""
    files = sorted({*content.get("files", ()), *map(Path.as_posix, _files(folder)), MANIFEST})
    head = {"format_version": FORMAT_VERSION, "qinvert_version": __version__, "kind": kind}
    (folder / MANIFEST).write_text(to_json(head | content | {"files": files}), encoding="utf-8")


def check_target(path: PathLike, kind: str, overwrite: bool) -> None:
    """Refuse early, before the work is done."""
    target = Path(path)
    if target.exists() and not target.is_dir():
        raise InputError(f"{path} is a file. Give a new folder for the output")
    if target.is_dir() and any(target.iterdir()):
        if not overwrite:
            raise InputError(f"{path} is not empty. Give a new folder, or --overwrite")
        try:
            read_manifest(path, kind)
        except InputError as error:
            raise InputError(f"{error}. So it is not overwritten: give a new folder") from None


@contextmanager
def new_folder(path: PathLike, kind: str, overwrite: bool) -> Iterator[Path]:
    """Fill a hidden folder beside the target, which then takes the target's place.

    Files that the user added to an earlier output are carried over.
    """
    check_target(path, kind, overwrite)
    target = Path(path).resolve()
    with _staging(target.parent, target.name) as stage:
        yield stage
        check_target(path, kind, overwrite)
        if not target.exists():
            stage.rename(target)
            return
        ours = read_manifest(target, kind).get("files", []) if any(target.iterdir()) else []
        for file in _files(target):
            if file.as_posix() not in ours and not (stage / file).exists():
                (stage / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(target / file, stage / file, follow_symlinks=False)
        inside = Path.cwd() == target
        old = stage.with_name(stage.name + ".old")
        try:
            target.rename(old)
            stage.rename(target)
        finally:
            if not target.exists():
                old.rename(target)
            elif inside:
                os.chdir(target)
            shutil.rmtree(old, ignore_errors=True)


@contextmanager
def added_files(path: PathLike) -> Iterator[Path]:
    """Stage files for an existing folder, and move them in once all are written."""
    target = Path(path).resolve()
    with _staging(target, "adding") as stage:
        yield stage
        for file in sorted(_files(stage), key=lambda file: file.name == MANIFEST):
            (target / file).parent.mkdir(parents=True, exist_ok=True)
            (stage / file).replace(target / file)


@contextmanager
def new_file(path: PathLike) -> Iterator[Path]:
    target = Path(path).resolve()
    with _staging(target.parent, target.name) as stage:
        yield stage / target.name
        (stage / target.name).replace(target)


@contextmanager
def _staging(parent: Path, name: str) -> Iterator[Path]:
    stage = parent / f".{name[:80]}.{uuid.uuid4().hex[:8]}"
    try:
        stage.mkdir(parents=True)
        yield stage
    except OSError as error:
        raise InputError(
            f"Cannot write in {parent}: {error.strerror or error}. Nothing was changed"
        ) from None
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _files(folder: Path) -> list[Path]:
    found = (path for path in folder.rglob("*") if path.is_symlink() or path.is_file())
    return [path.relative_to(folder) for path in found]
