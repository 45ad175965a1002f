"""The tables and result.json of a run folder."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import Columns, counted, joined_tables
from ..._errors import InputError
from ..._notes import Note, stored_note, with_code
from ...earth.attenuation import QModel
from ...earth.velocity import COLUMNS, VelocityModel
from ...inversion.alpha import with_alpha
from ...inversion.fingerprint import fingerprint
from ...inversion.observations import ESTIMATED_ERROR, Observations
from ...inversion.result import FITTED, Result, cell_table, fit_table, range_table
from ...inversion.settings import Settings
from ...inversion.tradeoff import Tradeoff
from ..inputs import PathLike
from ..tables.writing import file_names, plain, save_csv, table_rows
from .manifest import Manifest, read_folder, write_manifest
from .older_runs import check_older_run
from .row_sums import ROW_SUMS, check_rows, row_sums, with_leading_zeros
from .stored_tables import COPIES, Damage, copy_of, read_against_copy, read_stored_table

RUN_TABLES = ("q_model", "fit", "tradeoff", "velocity_model", "station_terms", "stations")
"""The CSV files that a run may have before any appraisal is added."""
NUMERIC_COLUMNS = {
    "distance_km",
    "kappa_s",
    "kappa_error_s",
    "source_depth_km",
    "receiver_depth_km",
    "a0",
    "station_elevation_km",
    "station_correction_s",
    "f1_hz",
    "f2_hz",
    "window_s",
    ESTIMATED_ERROR,
    *FITTED,
}
"""The other columns of fit.csv stay text, so that a station named 041 keeps its zero."""
NEEDED_COLUMNS = {
    "q_model.csv": ("top_km", "bottom_km", "q_inverse", "ray_time_s"),
    "tradeoff.csv": ("weight", "rms_s", "model_size"),
    "velocity_model.csv": ("top_km",),
    "fit.csv": ("distance_km", "kappa_s", "source_depth_km", "predicted_kappa_s"),
}
OPTIONAL_COLUMNS = {"q_model.csv": ("q",), "velocity_model.csv": COLUMNS}
NEVER_BLANK = (*NEEDED_COLUMNS["fit.csv"], "receiver_depth_km", "station_term_s")
CHOICES_CHECKSUM = "choices_sha256"
"""The key in result.json that shows whether the settings or the weight there have been edited."""
STORED_FIELDS = (
    "weight",
    "weight_reason",
    "constant_q_rms_s",
    "structure_p_value",
    "record_count",
    "iterations",
    "converged",
    "held_cells",
    "huber_threshold_s",
)
"""The fields of a result that result.json holds just as they are."""
STATION_FACTS = ("count", "weight", "rms_s", "constant_q", "structure_required")
FIRST_ROW_LINE = 2
"""Line 1 of fit.csv is its header."""


def describe(result: Result) -> Manifest:
    """The content of result.json, before any appraisal is added."""
    manifest = {
        "settings": {"model": result.model.name, **asdict(result.settings)},
        "inputs": [*result.data.inputs, *result.model.inputs],
        "data": Path(result.data.name).name,
        "fingerprint": fingerprint(result),
        "count": result.count,
        "rms_s": result.rms_s,
        "constant_q": result.constant_q,
        "structure_required": result.structure_required,
        **{name: getattr(result, name) for name in STORED_FIELDS},
        "unsmoothed_share": result.unsmoothed_share,
        "rule_weights": result.tradeoff.rules,
        "ranges": table_rows(range_table(result)),
        "station_terms_s": result.station_terms,
        "assumptions": result.assumptions,
        "warnings": result.warnings,
        "appraisal": {},
    }
    manifest |= describe_window_check(result.window_check)
    return manifest | {
        CHOICES_CHECKSUM: _choices_checksum(manifest),
        COPIES: {file: copy_of(table) for file, table in _short_tables(result).items()},
        ROW_SUMS: _row_sums(result),
    }


def describe_window_check(check: Note | None) -> Manifest:
    """The part of result.json that holds the check of later arrivals, if one was made."""
    if check is None:
        return {}
    return {"window_check": {"material": check.values.get("material", False), "summary": check}}


def write_tables(result: Result, folder: Path) -> None:
    """Write the CSV files of one inversion."""
    for file, table in _short_tables(result).items():
        save_csv(folder / file, table)
    save_csv(folder / "fit.csv", fit_table(result))
    terms = result.station_terms
    if terms:
        save_csv(
            folder / "station_terms.csv", {"station": list(terms), "term_s": list(terms.values())}
        )


def write_stations(stations: Mapping[str, Result], folder: Path) -> list[dict[str, Any]]:
    """Write a run for each station, and one table of them all. Gives their list for result.json."""
    entries, tables = [], []
    for station, file_name in file_names(stations).items():
        result, subfolder = stations[station], f"stations/{file_name}"
        (folder / subfolder).mkdir(parents=True)
        write_tables(result, folder / subfolder)
        write_manifest(folder / subfolder, "run", describe(result))
        facts = {name: getattr(result, name) for name in STATION_FACTS}
        entries.append({"station": station, "folder": subfolder, **facts})
        station_column = np.full(len(result.ray_time_s), station, dtype=object)
        tables.append({"station": station_column, **cell_table(result)})
    save_csv(folder / "stations.csv", joined_tables(tables))
    return entries


def read_run(path: PathLike) -> Result:
    """Read the result that a run folder holds.

    Parameters
    ----------
    path : path
        A folder that `save_run` or ``qinvert invert`` wrote.

    Returns
    -------
    Result
        The result with all its digits, ready for any appraisal. Its assumptions and warnings are
        each a `Note`. They are plain text if version 1.0 wrote them, or if they have been edited.

    Raises
    ------
    InputError
        If the folder is not a run, has a later format, or has files that no longer agree with its
        result. A table that a spreadsheet has saved again, with rounded digits, still agrees.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> qinvert.save_run(qinvert.invert(table, "cus"), "stored", report=False)
    >>> result = qinvert.read_run("stored")
    >>> result.count, result.assumptions[0].code
    (3, 'phase_assumed')
    """
    return read_folder(path, "run", partial(_checked_result, path))


def is_same_run(result: Result, *, stored: Result, manifest: Manifest) -> bool:
    """Whether a result is that of a folder, from which `stored` and `manifest` were just read."""
    # The sums also cover what the inversion does not use but an appraisal does, such as stations.
    identity = (fingerprint(result), _row_sums(result))
    as_written = (manifest.get("fingerprint"), manifest.get(ROW_SUMS))
    return identity in (as_written, (fingerprint(stored), _row_sums(stored)))


def _short_tables(result: Result) -> dict[str, Columns]:
    curve = result.tradeoff
    return {
        "q_model.csv": cell_table(result),
        "tradeoff.csv": {name: getattr(curve, name) for name in NEEDED_COLUMNS["tradeoff.csv"]},
        "velocity_model.csv": result.model.columns(),
    }


def _row_sums(result: Result) -> dict[str, Any]:
    return plain(row_sums(fit_table(result), NUMERIC_COLUMNS))


def _choices_checksum(manifest: Manifest) -> str:
    """A SHA-256 of all in result.json that an appraisal's problem is built from."""
    fields = ("weight", "held_cells", "huber_threshold_s", "unsmoothed_share")
    choices = dict(manifest["settings"]) | {name: manifest[name] for name in fields}
    del choices["model"]  # only its name
    # A program that saves the file again may write 1.0 as 1.
    as_floats = json.loads(json.dumps(plain(choices)), parse_int=float)
    return hashlib.sha256(json.dumps(as_floats, sort_keys=True).encode()).hexdigest()


def _checked_result(path: PathLike, manifest: Manifest) -> Result:
    folder = Path(path)
    try:
        _check_manifest(manifest)
        tables = {
            file: _short_table(folder / file, manifest)
            for file in ("velocity_model.csv", "q_model.csv", "tradeoff.csv")
        }
        data, fitted = _stored_rows(folder, manifest)
        result = _stored_result(manifest, tables, data, fitted)
        if COPIES not in manifest or ROW_SUMS not in manifest:
            check_older_run(result, manifest, cells=tables["q_model.csv"], fitted=fitted)
        return result
    except KeyError as error:
        fault = f"{error} is missing from result.json"
    except (AttributeError, TypeError, ValueError) as error:
        fault = str(error)
    raise InputError(Note("run_damaged", folder=str(path), fault=fault))


def _check_manifest(manifest: Manifest) -> None:
    if CHOICES_CHECKSUM in manifest and manifest[CHOICES_CHECKSUM] != _choices_checksum(manifest):
        raise Damage("the settings or the weight in result.json have been changed")
    for name, entry in manifest.get("appraisal", {}).items():
        if not (isinstance(entry, dict) and {"summary", "files", "shown"} <= entry.keys()):
            raise Damage(f"the appraisal {name!r} in result.json is incomplete")


def _short_table(path: Path, manifest: Manifest) -> Columns:
    if COPIES in manifest:
        return read_against_copy(path, manifest[COPIES][path.name])
    numeric = {*NEEDED_COLUMNS[path.name], *OPTIONAL_COLUMNS.get(path.name, ())}
    table = read_stored_table(path, needed=NEEDED_COLUMNS[path.name], numeric=numeric)
    return {name: values for name, values in table.items() if name in numeric}


def _stored_result(
    manifest: Manifest, tables: Mapping[str, Columns], data: Observations, fitted: Columns
) -> Result:
    settings = dict(manifest["settings"])
    model_name = settings.pop("model")
    cells, curve = tables["q_model.csv"], tables["tradeoff.csv"]
    return Result(
        data=data,
        model=_stored_model(tables["velocity_model.csv"], model_name),
        settings=Settings(**settings),
        q_model=QModel(cells["top_km"], cells["q_inverse"]),
        ray_time_s=cells["ray_time_s"],
        predicted_kappa_s=fitted["predicted_kappa_s"],
        station_term_s=fitted.get("station_term_s", np.zeros(len(data))),
        tradeoff=Tradeoff(
            weight=curve["weight"],
            rms_s=curve["rms_s"],
            model_size=curve["model_size"],
            rules=manifest["rule_weights"],
        ),
        constant_q=manifest["constant_q"] or np.inf,  # JSON has null for infinity
        assumptions=tuple(manifest["assumptions"]),
        warnings=tuple(manifest["warnings"]),
        unsmoothed_share=manifest.get("unsmoothed_share", 0.0),  # absent from version 1.0
        window_check=_stored_window_check(manifest),
        **{name: manifest[name] for name in STORED_FIELDS},
    )


def _stored_model(layers: Mapping[str, Any], name: str) -> VelocityModel:
    try:
        return VelocityModel(**layers, name=name)
    except InputError as error:
        raise Damage(f"in velocity_model.csv, {error}") from None


def _stored_rows(folder: Path, manifest: Manifest) -> tuple[Observations, Columns]:
    """The rows that were inverted, and the columns that the fit added to them."""
    columns = read_stored_table(
        folder / "fit.csv", needed=NEEDED_COLUMNS["fit.csv"], numeric=NUMERIC_COLUMNS
    )
    count = len(columns["kappa_s"])
    if count != manifest["count"]:
        raise Damage(
            f"fit.csv has {counted(count, 'row')}, but was written with {manifest['count']}"
        )
    _check_no_blanks(columns)
    if ROW_SUMS in manifest:
        check_rows(columns, manifest[ROW_SUMS])
        columns = with_leading_zeros(columns, manifest[ROW_SUMS])
    fitted = {name: columns.pop(name) for name in FITTED if name in columns}
    data = Observations(
        columns,
        name=manifest["data"],
        lines=np.arange(count) + FIRST_ROW_LINE,
        inputs=tuple(manifest["inputs"]),
    )
    return _with_own_alpha(data, manifest), fitted


def _with_own_alpha(data: Observations, manifest: Manifest) -> Observations:
    """The rows with the α of their run. Releases differ in which column they take for it."""
    if ROW_SUMS not in manifest:  # the first release knew no α
        return with_alpha(data, 0.0)
    notes = with_code(manifest["assumptions"], "q_is_at_reference_frequency")
    return with_alpha(data, notes[-1].values["alpha"]) if notes else data


def _check_no_blanks(columns: Columns) -> None:
    for name, values in columns.items():
        if name in ("kappa_error_s", ESTIMATED_ERROR):
            is_usable, wanted = np.isfinite(values) & (values > 0), "positive value"
        elif name in NEVER_BLANK:
            is_usable, wanted = np.isfinite(values), "value"
        else:
            continue
        if not is_usable.all():
            raise Damage(f"row {is_usable.argmin() + 1} of fit.csv has no {wanted} for {name}")


def _stored_window_check(manifest: Manifest) -> Note | None:
    entry = manifest.get("window_check")
    if not entry:
        return None
    if isinstance(entry["summary"], Note):
        return entry["summary"]
    # Version 1.0 stored only the sentence and the verdict.
    return stored_note(entry["summary"], "later_arrivals", {"material": entry["material"]})
