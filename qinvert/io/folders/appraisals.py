"""An appraisal's tables in a run folder. A user may make an appraisal, so it is checked first."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._version import __version__
from ...appraisal.finding import Appraisal
from ..tables.writing import file_names, save_csv, to_json
from .runs import RUN_TABLES


def check_storable(appraisal: Appraisal, stored: Mapping[str, Mapping[str, Any]]) -> None:
    """Refuse an appraisal that cannot be added to a run.

    `stored` has the manifest's entry for each appraisal that the run has already.
    """
    for name in (appraisal.name, *appraisal.tables):
        _check_name(name)
    _check_files_are_free(appraisal, stored)
    for name, table in appraisal.tables.items():
        _check_table(name, table)
    try:
        to_json([appraisal.summary, appraisal.settings])
    except TypeError as error:
        raise InputError(
            f"The summary and settings of the appraisal {appraisal.name!r} must be numbers, text, "
            f"or lists and dicts of those. {error}"
        ) from None


def write_appraisal(appraisal: Appraisal, folder: Path) -> dict[str, Any]:
    """Write an appraisal's tables, and give its entry for result.json."""
    files = [_file_of(name) for name in appraisal.tables]
    for file, table in zip(files, appraisal.tables.values(), strict=True):
        save_csv(folder / file, dict(table))
    return {
        "summary": appraisal.summary,
        "settings": appraisal.settings,
        "files": files,
        "qinvert_version": __version__,  # the run may be of an earlier one
    }


def _file_of(table_name: str) -> str:
    return f"{table_name}.csv"


def _check_name(name: object) -> None:
    if not isinstance(name, str) or file_names([name])[name] != name:
        raise InputError(
            f"{name!r} cannot name an appraisal or its table, because it is not a safe file name "
            "on every system. Use a short name of letters, digits and underscores"
        )
    if name.lower() in RUN_TABLES:
        raise InputError(
            f"{name!r} cannot name an appraisal or its table, because {_file_of(name.lower())} is "
            "one of the run's own files. Choose another name"
        )


def _check_files_are_free(appraisal: Appraisal, stored: Mapping[str, Mapping[str, Any]]) -> None:
    """An appraisal replaces an earlier one of its own name, but takes no file from any other."""
    # Names are compared in lower case, since Windows and macOS do not tell cases apart.
    owners = {
        file.lower(): name
        for name, entry in stored.items()
        for file in entry.get("files", ())
        if name != appraisal.name
    }
    for table_name in appraisal.tables:
        file = _file_of(table_name).lower()
        if file in owners:
            raise InputError(
                f"The table {table_name!r} would replace {file}, which belongs to the appraisal "
                f"{owners[file]!r}. Choose another name"
            )
        owners[file] = appraisal.name


def _check_table(name: str, table: Any) -> None:
    try:
        shapes = {np.shape(column) for _, column in table.items()}
        is_table = all(isinstance(header, str) for header in table)
    except (AttributeError, ValueError):  # not a mapping, or a column of uneven lists
        shapes, is_table = set(), False
    if not is_table or len(shapes) > 1 or any(len(shape) != 1 for shape in shapes):
        raise InputError(f"The table {name!r} must be a dict of named columns of one length")
