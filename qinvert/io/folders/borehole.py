"""The folder of a borehole analysis: its tables, ``profile.csv``, and the manifest."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...site.borehole import Borehole
from ..inputs import PathLike
from ..tables.writing import save_csv
from .manifest import write_manifest
from .staging import new_folder

STORED_ATTRIBUTES = (
    "station",
    "depth_km",
    "upper_depth_km",
    "orientation_deg",
    "travel_time_s",
    "interval_velocity_km_s",
    "peak_amplification",
    "delta_kappa_s",
    "delta_kappa_error_s",
    "mean_q",
    "band_hz",
    "settings",
    "inputs",
    "assumptions",
    "warnings",
)


def borehole_manifest(borehole: Borehole) -> dict[str, Any]:
    """What ``result.json`` says of an analysis."""
    return {name: getattr(borehole, name) for name in STORED_ATTRIBUTES}


@contextmanager
def new_borehole_folder(borehole: Borehole, path: PathLike, *, overwrite: bool) -> Iterator[Path]:
    """Write an analysis's folder. Files that the caller adds within the block become part of it."""
    with new_folder(path, "borehole", overwrite) as folder:
        for name, table in borehole.tables.items():
            save_csv(folder / f"{name}.csv", table)
        if borehole.profile is not None:
            save_csv(folder / "profile.csv", borehole.profile.columns())
        yield folder
        write_manifest(folder, "borehole", borehole_manifest(borehole))
