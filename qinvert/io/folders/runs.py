"""The tables and result.json of a run folder."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import Columns, joined_tables
from ..._errors import InputError
from ..._notes import Note, stored_note
from ...earth.attenuation import QModel
from ...earth.velocity import VelocityModel
from ...inversion.fingerprint import fingerprint
from ...inversion.observations import ESTIMATED_ERROR, Observations
from ...inversion.result import FITTED, Result, cell_table, fit_table, range_table
from ...inversion.settings import Settings
from ...inversion.tradeoff import Tradeoff
from ..inputs import PathLike
from ..tables.reader import read_own_table
from ..tables.writing import file_names, save_csv, table_rows
from .manifest import Manifest, read_manifest, write_manifest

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
    return manifest | describe_window_check(result.window_check)


def describe_window_check(check: Note | None) -> Manifest:
    """The part of result.json that holds the check of later arrivals, if one was made."""
    if check is None:
        return {}
    return {"window_check": {"material": check.values.get("material", False), "summary": check}}


def write_tables(result: Result, folder: Path) -> None:
    """Write the CSV files of one inversion."""
    curve, terms = result.tradeoff, result.station_terms
    save_csv(folder / "q_model.csv", cell_table(result))
    save_csv(folder / "fit.csv", fit_table(result))
    save_csv(
        folder / "tradeoff.csv",
        {"weight": curve.weight, "rms_s": curve.rms_s, "model_size": curve.model_size},
    )
    save_csv(folder / "velocity_model.csv", result.model.columns())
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
        If the folder is not a run, is damaged, or has a later format.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> qinvert.save_run(qinvert.invert(table, "cus"), "stored", report=False)
    >>> result = qinvert.read_run("stored")
    >>> result.count, result.assumptions[0].code
    (3, 'phase_assumed')
    """
    manifest = read_manifest(path, "run")
    try:
        return _stored_result(Path(path), manifest)
    except KeyError as error:
        fault = f"{error} is missing"
    except (TypeError, ValueError) as error:
        fault = str(error)
    raise InputError(f"The run in {path} is damaged: {fault}. Run the inversion again")


def holds(path: PathLike, manifest: Manifest, result: Result) -> bool:
    """Whether a run folder, whose manifest is given, is that of this result."""
    wanted = fingerprint(result)
    # The stored fingerprint spares reading a long table. Folders from version 1.0 have none.
    return manifest.get("fingerprint") == wanted or fingerprint(read_run(path)) == wanted


def _stored_result(folder: Path, manifest: Manifest) -> Result:
    settings = dict(manifest["settings"])
    model_name = settings.pop("model")
    layers: dict[str, Any] = read_own_table(folder / "velocity_model.csv")
    cells = read_own_table(folder / "q_model.csv")
    curve = read_own_table(folder / "tradeoff.csv")
    data, fitted = _stored_rows(folder, manifest)
    return Result(
        data=data,
        model=VelocityModel(**layers, name=model_name),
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


def _stored_rows(folder: Path, manifest: Manifest) -> tuple[Observations, Columns]:
    """The rows that were inverted, and the columns that the fit added to them."""
    columns = read_own_table(folder / "fit.csv", NUMERIC_COLUMNS)
    fitted = {name: columns.pop(name) for name in FITTED if name in columns}
    count = len(columns["kappa_s"])
    data = Observations(
        columns,
        name=manifest["data"],
        lines=np.arange(count) + FIRST_ROW_LINE,
        inputs=tuple(manifest["inputs"]),
    )
    if count != manifest["count"] or not np.isfinite(data.kappa_s + data.distance_km).all():
        raise ValueError(f"fit.csv should have {manifest['count']} whole rows")
    for column in ("kappa_error_s", ESTIMATED_ERROR):
        if column in data and not (data[column] > 0).all():
            raise ValueError(f"fit.csv should have a positive {column} in every row")
    return data, fitted


def _stored_window_check(manifest: Manifest) -> Note | None:
    entry = manifest.get("window_check")
    if not entry:
        return None
    if isinstance(entry["summary"], Note):
        return entry["summary"]
    # Version 1.0 stored only the sentence and the verdict.
    return stored_note(entry["summary"], "later_arrivals", {"material": entry["material"]})
