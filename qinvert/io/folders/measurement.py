"""The tables and the manifest in the output folder of `measure`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._base import Array, Columns, rows_to_columns
from ..._display import Table
from ...inversion.hypocentres import sensor_height_km
from ...spectra.outcome import RecordOutcome
from ...spectra.record import RecordFacts
from ..tables.writing import save_csv
from .manifest import FORMAT_VERSION

FOLDER_KIND = "measurement"
LEADING_FACTS = ("event", "station", "distance_km", "source_depth_km")
"""These come before the measured columns of ``kappa.csv``, as in any table of observations."""
TRAILING_FACTS = (
    "receiver_depth_km",
    "station_elevation_km",
    "magnitude",
    "network",
    "location",
    "record",
    "station_latitude",
    "station_longitude",
)
REJECTED_FACTS = ("record", "event", "station", "receiver_depth_km")
LIST_SEPARATOR = "; "
"""Between the flags, or the files, in one cell."""


@dataclass(frozen=True, eq=False)
class FinishedRecord:
    """A record that is measured or rejected, with the paths of its files."""

    facts: RecordFacts
    files: Sequence[str]
    outcome: RecordOutcome


def kappa_table(records: Sequence[FinishedRecord]) -> Table:
    """A row for each record that was measured."""
    kept = [record for record in records if record.outcome.row is not None]
    if not kept:
        return Table({name: np.zeros(0) for name in (*LEADING_FACTS, "kappa_s", "kappa_error_s")})
    table = Table(_fact_columns(kept, LEADING_FACTS))
    table.update(rows_to_columns([vars(record.outcome.row) for record in kept]))
    if np.isnan(table["kappa_event_error_s"]).all():  # only the joint method gives it
        del table["kappa_event_error_s"]
    table["flags"] = np.array([LIST_SEPARATOR.join(record.outcome.flags) for record in kept])
    table.update(_fact_columns(kept, TRAILING_FACTS))
    table["files"] = _file_column(kept)
    table["format_version"] = np.full(len(kept), FORMAT_VERSION)
    return table


def rejected_table(records: Sequence[FinishedRecord]) -> Table:
    """A row for each record that was rejected."""
    rejected = [record for record in records if record.outcome.row is None]
    if not rejected:
        names = (*REJECTED_FACTS, "reason", "files")
        return Table({name: np.zeros(0, dtype=str) for name in names})
    table = Table(_fact_columns(rejected, REJECTED_FACTS))
    table["reason"] = np.array([str(record.outcome.reason) for record in rejected])
    table["files"] = _file_column(rejected)
    return table


def spectra_table(records: Sequence[FinishedRecord], frequencies_hz: Sequence[float]) -> Table:
    """A row for each record that has Fourier amplitudes, in the form that `fit_scaling` reads."""
    calibrated = [record for record in records if record.outcome.amplitudes_cm_s is not None]
    table = Table(_fact_columns(calibrated, ("event", "station", "receiver_depth_km")))
    table["mw"] = _fact_column(calibrated, "magnitude")
    table["epicentral_km"] = _fact_column(calibrated, "distance_km")
    places = _fact_columns(calibrated, ("source_depth_km", "station_elevation_km"))
    below_sensor_km = places["source_depth_km"] + sensor_height_km({**table, **places})
    table["hypocentral_km"] = np.hypot(table["epicentral_km"], below_sensor_km)
    amplitudes = np.array([record.outcome.amplitudes_cm_s for record in calibrated])
    by_frequency = amplitudes.reshape(len(calibrated), len(frequencies_hz)).T
    for frequency_hz, column in zip(frequencies_hz, by_frequency, strict=True):
        table[f"fsa_{frequency_hz:g}"] = column.copy()
    table.update(places)
    return table


def write_measurement_tables(folder: Path, **tables: Columns | None) -> list[str]:
    """Write each table that there is, under its own name, and give the names of their files."""
    files = {f"{name}.csv": table for name, table in tables.items() if table is not None}
    for name, table in files.items():
        save_csv(folder / name, table)
    return list(files)


def _fact_columns(records: Sequence[FinishedRecord], names: Sequence[str]) -> Columns:
    return {name: _fact_column(records, name) for name in names}


def _fact_column(records: Sequence[FinishedRecord], name: str) -> Array:
    """One field of the records' facts, with NaN where it is not known."""
    values = (getattr(record.facts, name) for record in records)
    return np.array([np.nan if value is None else value for value in values])


def _file_column(records: Sequence[FinishedRecord]) -> Array:
    return np.array(
        [LIST_SEPARATOR.join(Path(file).name for file in record.files) for record in records]
    )
