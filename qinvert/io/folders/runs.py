"""The tables and result.json of a run folder."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import InputError
from ...earth.attenuation import QModel
from ...earth.velocity import VelocityModel
from ...inversion.observations import ESTIMATED_ERROR, Observations
from ...inversion.result import FITTED, Result, cell_table, fit_table, range_table
from ...inversion.settings import Settings
from ...inversion.tradeoff import Tradeoff
from ..inputs import PathLike
from ..tables.reader import read_own_table
from ..tables.writing import save_csv, table_rows
from .staging import read_manifest

NUMERIC = {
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
_PLAIN = (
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


def describe(result: Result) -> dict[str, Any]:
    """The content of result.json."""
    return {
        "settings": {"model": result.model.name, **asdict(result.settings)},
        "inputs": [*result.data.inputs, *result.model.inputs],
        "data": Path(result.data.name).name,
        "count": result.count,
        "rms_s": result.rms_s,
        "constant_q": result.constant_q,
        "structure_required": result.structure_required,
        **{name: getattr(result, name) for name in _PLAIN},
        "rule_weights": result.tradeoff.rules,
        "ranges": table_rows(range_table(result)),
        "station_terms_s": result.station_terms,
        "assumptions": result.assumptions,
        "warnings": result.warnings,
    }


def write_tables(result: Result, folder: Path) -> None:
    curve = result.tradeoff
    save_csv(folder / "q_model.csv", cell_table(result))
    save_csv(folder / "fit.csv", fit_table(result))
    save_csv(
        folder / "tradeoff.csv",
        {"weight": curve.weight, "rms_s": curve.rms_s, "model_size": curve.model_size},
    )
    save_csv(folder / "velocity_model.csv", result.model.columns())
    if terms := result.station_terms:
        save_csv(
            folder / "station_terms.csv", {"station": list(terms), "term_s": list(terms.values())}
        )


def read_run(path: PathLike) -> Result:
    """The result stored in a run folder, ready for any appraisal."""
    manifest, folder = read_manifest(path, "run"), Path(path)
    try:
        settings = dict(manifest["settings"])
        name = settings.pop("model")
        layers: dict[str, Any] = read_own_table(folder / "velocity_model.csv")
        cells, curve = (read_own_table(folder / f) for f in ("q_model.csv", "tradeoff.csv"))
        rows = read_own_table(folder / "fit.csv", NUMERIC)
        fitted = {key: rows.pop(key) for key in FITTED if key in rows}
        data = Observations(rows, manifest["data"], inputs=tuple(manifest["inputs"]))
        if len(data) != manifest["count"] or not np.isfinite(data.kappa_s + data.distance_km).all():
            raise ValueError(f"fit.csv should have {manifest['count']} whole rows")
        return Result(
            data=replace(data, lines=np.arange(len(data)) + 2),
            model=VelocityModel(**layers, name=name),
            settings=Settings(**settings),
            q_model=QModel(cells["top_km"], cells["q_inverse"]),
            ray_time_s=cells["ray_time_s"],
            predicted_kappa_s=fitted["predicted_kappa_s"],
            station_term_s=fitted.get("station_term_s", np.zeros(len(data))),
            tradeoff=Tradeoff(
                curve["weight"], curve["rms_s"], curve["model_size"], manifest["rule_weights"]
            ),
            constant_q=manifest["constant_q"] or np.inf,
            assumptions=tuple(manifest["assumptions"]),
            warnings=tuple(manifest["warnings"]),
            **{key: manifest[key] for key in _PLAIN},
        )
    except (KeyError, TypeError, ValueError) as error:
        why = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"The run in {path} is damaged: {why}. Invert again") from None
