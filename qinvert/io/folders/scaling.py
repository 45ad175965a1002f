"""The folder of a scaling fit: ``coefficients.csv``, the fit's other tables, and the manifest."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import Floats, finite
from ..._display import Table
from ..._errors import InputError
from ...scaling.decay import Decay
from ...scaling.model import BRANCH_TERMS, STATION_PREFIX, Scaling
from ..inputs import PathLike
from ..tables.writing import save_csv
from .manifest import Manifest, listed_files, read_folder, write_manifest
from .staging import new_folder
from .stored_tables import COPIES, Damage, copy_of, read_against_copy, read_stored_table

COEFFICIENTS_FILE = "coefficients.csv"
TRENDS_FILE = "distance.csv"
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
        copies = {COEFFICIENTS_FILE: copy_of(scaling.coefficients)}
        write_manifest(folder, "scaling", scaling_manifest(scaling) | {COPIES: copies})


def read_scaling(path: PathLike) -> Scaling:
    """Read a stored regression, to predict from it.

    Parameters
    ----------
    path : path
        A folder that `save_scaling` or ``qinvert scaling fit`` wrote.

    Returns
    -------
    Scaling
        The coefficients and their covariance, any levels, the decay, the ranges of the data, and
        the fit's assumptions, warnings and inputs. The other tables are not read.

    Raises
    ------
    InputError
        If the folder is not that of a scaling fit, or its coefficients have been changed.

    Examples
    --------
    >>> qinvert.save_scaling(qinvert.published_scaling(), "kamchatka")
    >>> qinvert.read_scaling("kamchatka").decay.q0
    250.0
    """
    return read_folder(path, "scaling", partial(_stored_scaling, path))


def _stored_scaling(path: PathLike, manifest: Manifest) -> Scaling:
    try:
        coefficients = _stored_coefficients(Path(path), manifest)
        return Scaling(
            coefficients=coefficients,
            decay=Decay(**manifest["settings"]),
            mw_range=tuple(manifest["mw_range"]),
            distance_range_km=tuple(manifest["distance_range_km"]),
            levels=_stored_levels(manifest, len(coefficients["frequency_hz"])),
            assumptions=tuple(manifest.get("assumptions", ())),
            warnings=tuple(manifest.get("warnings", ())),
            inputs=tuple(manifest.get("inputs", ())),
            covariance=_stored_covariance(manifest, coefficients),
        )
    except KeyError as error:
        fault = f"{error} is missing from result.json"
    except (TypeError, ValueError) as error:
        fault = str(error)
    raise InputError(
        f"The fit in {path} is damaged: {fault}. Undo that change, or fit the table again"
    )


def _stored_coefficients(folder: Path, manifest: Manifest) -> Table:
    file = folder / COEFFICIENTS_FILE
    if COPIES in manifest:
        return Table(read_against_copy(file, manifest[COPIES][COEFFICIENTS_FILE]))
    # Version 1.0 kept no copy. But a fit's table of trends has a row for each frequency too.
    names = read_stored_table(file, needed=NEEDED_COLUMNS)
    coefficients = Table(read_stored_table(file, needed=NEEDED_COLUMNS, numeric=names))
    if Path(TRENDS_FILE) in listed_files(manifest) and (folder / TRENDS_FILE).exists():
        trends = read_stored_table(folder / TRENDS_FILE, needed=["frequency_hz", "log_slope"])
        if len(trends["frequency_hz"]) > len(coefficients["frequency_hz"]):
            raise Damage(f"{COEFFICIENTS_FILE} has fewer frequencies than {TRENDS_FILE}")
    return coefficients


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
