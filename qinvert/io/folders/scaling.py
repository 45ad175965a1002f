"""The folder of a scaling fit: ``coefficients.csv``, the fit's other tables, and the manifest."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import Floats, finite
from ..._display import Table
from ..._errors import InputError
from ...scaling.decay import Decay
from ...scaling.model import BRANCH_TERMS, STATION_PREFIX, Scaling
from ..inputs import PathLike
from ..tables.reader import read_own_table
from ..tables.writing import save_csv
from .manifest import read_manifest, write_manifest
from .staging import new_folder

COEFFICIENTS_FILE = "coefficients.csv"
NEEDED_COLUMNS = ("frequency_hz", *BRANCH_TERMS, "sigma")


def scaling_manifest(scaling: Scaling) -> dict[str, Any]:
    """What ``result.json`` says of a fit."""
    manifest: dict[str, Any] = {
        "settings": asdict(scaling.decay),
        "mw_range": scaling.mw_range,
        "distance_range_km": scaling.distance_range_km,
        "inputs": scaling.inputs,
        "assumptions": scaling.assumptions,
        "warnings": scaling.warnings,
    }
    if scaling.levels is not None:
        mw, log10_fsa_cm_s = scaling.levels
        manifest["levels"] = {"mw": mw, "log10_fsa_cm_s": log10_fsa_cm_s}
    if scaling.covariance is not None:
        manifest["covariance"] = scaling.covariance
    return manifest


@contextmanager
def new_scaling_folder(scaling: Scaling, path: PathLike, *, overwrite: bool) -> Iterator[Path]:
    """Write a fit's folder. Files that the caller adds within the block become part of it."""
    with new_folder(path, "scaling", overwrite) as folder:
        save_csv(folder / COEFFICIENTS_FILE, scaling.coefficients)
        for name, table in scaling.tables.items():
            save_csv(folder / f"{name}.csv", table)
        yield folder
        write_manifest(folder, "scaling", scaling_manifest(scaling))


def read_scaling(path: PathLike) -> Scaling:
    """Read a stored regression, to predict from it.

    Parameters
    ----------
    path : path
        A folder that `save_scaling` or ``qinvert scaling fit`` wrote.

    Returns
    -------
    Scaling
        The coefficients and their covariance, any levels, the decay and the ranges of the data.
        The other tables are not read.

    Raises
    ------
    InputError
        If the folder is not that of a scaling fit, or is damaged.

    Examples
    --------
    >>> qinvert.save_scaling(qinvert.published_scaling(), "kamchatka")
    >>> qinvert.read_scaling("kamchatka").decay.q0
    250.0
    """
    manifest = read_manifest(path, "scaling")
    try:
        coefficients = Table(read_own_table(Path(path) / COEFFICIENTS_FILE))
        for column in NEEDED_COLUMNS:
            if column not in coefficients:
                raise ValueError(f"{COEFFICIENTS_FILE} has no column {column}")
        return Scaling(
            coefficients=coefficients,
            decay=Decay(**manifest["settings"]),
            mw_range=tuple(manifest["mw_range"]),
            distance_range_km=tuple(manifest["distance_range_km"]),
            levels=_stored_levels(manifest, len(coefficients["frequency_hz"])),
            covariance=_stored_covariance(manifest, coefficients),
        )
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"The fit in {path} is damaged ({error}). Fit the table again") from None


def _stored_levels(manifest: dict[str, Any], frequency_count: int) -> tuple[Floats, Floats] | None:
    """The spectra that stand in place of the coefficients, as the paper's Table 6 does."""
    if "levels" not in manifest:
        return None
    mw = finite("levels", manifest["levels"]["mw"])
    log10_fsa_cm_s = np.array(manifest["levels"]["log10_fsa_cm_s"], dtype=float)
    if log10_fsa_cm_s.shape != (len(mw), frequency_count):
        raise ValueError("its levels need one value for each magnitude and frequency")
    return mw, log10_fsa_cm_s


def _stored_covariance(manifest: dict[str, Any], coefficients: Table) -> Floats | None:
    """The covariance of the coefficients. Release 1.0 did not store it."""
    if "covariance" not in manifest:
        return None
    covariance = np.array(manifest["covariance"], dtype=float)
    count = len(BRANCH_TERMS) + sum(
        name.startswith(STATION_PREFIX) and not name.endswith("_error") for name in coefficients
    )
    if covariance.shape != (len(coefficients["frequency_hz"]), count, count):
        raise ValueError(f"its covariance does not match {COEFFICIENTS_FILE}")
    return covariance
