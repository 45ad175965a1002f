"""A table of measurements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base import TEXT, Array, Columns, Floats, InputError, Ints, listing
from .._notes import Note

MOST_COMPONENTS = 3
ESTIMATED_ERROR = "estimated_error_s"
"""The column in which a window run keeps errors of its own making."""


@dataclass(frozen=True, eq=False)
class Observations:
    """Measurements, one a row, as `read_observations` gives them.

    ``data["station"]`` is a column. ``notes`` are assumptions made in reading, and ``lines`` are
    the rows' line numbers in the file.
    """

    columns: Columns
    name: str = "the table"
    lines: Array | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[dict[str, str], ...] = field(default=(), repr=False)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def __getitem__(self, column: str) -> Array:
        if column not in self.columns:
            raise InputError(
                f"{self.name} has no column {column!r}. Its columns: {listing(self.columns, 20)}"
            )
        return self.columns[column]

    @property
    def distance_km(self) -> Floats:
        return self["distance_km"]

    @property
    def kappa_s(self) -> Floats:
        return self["kappa_s"]

    def take(self, rows: Any) -> Observations:
        """The rows picked by a mask or by indices."""
        columns = {name: values[rows] for name, values in self.columns.items()}
        return replace(
            self, columns=columns, lines=None if self.lines is None else self.lines[rows]
        )

    def select(
        self,
        *,
        station: str | Sequence[str] | None = None,
        phase: str | None = None,
        distance_km: tuple[float, float] | None = None,
        source_depth_km: tuple[float, float] | None = None,
    ) -> Observations:
        """The rows of some stations, of one phase, or within ranges (ends included)."""
        keep, reasons = np.ones(len(self), dtype=bool), []
        if station:
            wanted = [station] if isinstance(station, str) else list(station)
            names, index = factorize(self["station"])
            if missing := [name for name in wanted if name not in names]:
                raise InputError(
                    f"{self.name} has no station {missing[0]!r}. It has: {listing(names, 20)}"
                )
            keep &= np.isin(index, [names.index(name) for name in wanted])
            reasons.append(f"station {listing(wanted)}")
        if phase and "phase" in self:
            keep &= self["phase"] == phase
            reasons.append(f"phase {phase}")
        for column, ends in (("distance_km", distance_km), ("source_depth_km", source_depth_km)):
            if ends is not None:
                keep &= (self[column] >= ends[0]) & (self[column] <= ends[1])
                reasons.append(f"{column} from {ends[0]:g} to {ends[1]:g}")
        if not keep.any():
            raise InputError(f"{self.name} has no rows with {' and '.join(reasons)}")
        if keep.all():
            return self
        note = f"Chose {keep.sum()} of {len(self)} rows: {', '.join(reasons)}."
        return replace(self.take(keep), notes=(*self.notes, note))


def factorize(values: Array) -> tuple[list[Any], Ints]:
    """The distinct values in order of appearance, and each row's index among them."""
    seen: dict[Any, int] = {}
    index = np.fromiter(
        (seen.setdefault(value, len(seen)) for value in values.astype(TEXT)), np.intp, len(values)
    )
    return list(seen), index


def one_phase(data: Observations, phase: str | None) -> tuple[Observations, str]:
    """Rows of a single phase, and that phase. P and S are never mixed."""
    if phase is not None:
        return data.select(phase=phase), phase
    if "phase" not in data:
        return replace(data, notes=(*data.notes, Note("phase_assumed"))), "S"
    count = int((data["phase"] == "P").sum())
    if 0 < count < len(data):
        raise InputError(
            f"{data.name} has {count} P rows and {len(data) - count} S rows. "
            "Choose one with --phase P or --phase S"
        )
    return data, "P" if count else "S"


def sites(data: Observations) -> tuple[list[str], Ints]:
    """Station names and each row's index among them. A borehole sensor is a site of its own."""
    names, index = factorize(data["station"])
    depth = data.columns.get("receiver_depth_km")
    if depth is None or depth.min() == depth.max():
        return names, index
    pairs, index = np.unique([index, depth], axis=1, return_inverse=True)
    station = pairs[0].astype(int)
    shared = np.bincount(station)[station] > 1
    labels = [
        f"{names[s]} at {1000 * z:g} m" if several and z else names[s]
        for s, z, several in zip(station, pairs[1], shared, strict=True)
    ]
    return labels, index.ravel()


def records(data: Observations) -> Ints:
    """Each row's record: components of one recording share one, and count as one datum.

    They are rows with the same geometry, station and event. Where either name is lacking, a
    group too large to be one record's components is taken to be separate records.
    """
    if len(np.unique(data.distance_km)) == len(data):
        return np.arange(len(data))
    keys = [data[c] for c in ("distance_km", "source_depth_km", "receiver_depth_km") if c in data]
    labels = [factorize(data[c])[1] for c in ("station", "event") if c in data]
    order = np.lexsort(keys + labels)
    new = np.append(True, np.any([np.diff(key[order]) != 0 for key in keys + labels], axis=0))
    if len(labels) < 2:
        group = np.cumsum(new) - 1
        new |= np.bincount(group)[group] > MOST_COMPONENTS
    index = np.empty(len(data), dtype=np.intp)
    index[order] = np.cumsum(new) - 1
    return index


def row_scale(data: Observations) -> Floats:
    """1/σ of each row, normalised to unit mean square."""
    errors = data.columns.get("kappa_error_s", data.columns.get(ESTIMATED_ERROR))
    if errors is None or errors.dtype.kind != "f":
        return np.ones(len(data))
    inverse = 1 / errors
    return inverse / np.sqrt(np.mean(inverse**2))
