"""The folder of a scaling fit."""

from __future__ import annotations

from pathlib import Path

from ..._base import InputError
from ...scaling.regression import Decay, Scaling
from ..inputs import PathLike
from ..tables.reader import read_own_table
from .staging import read_manifest


def read_scaling(path: PathLike) -> Scaling:
    """The regression stored by `save_scaling`, ready to predict from."""
    manifest = read_manifest(path, "scaling")
    try:
        coefficients = read_own_table(Path(path) / "coefficients.csv")
        if missing := {"frequency_hz", "beta1", "beta2", "c0", "sigma"} - coefficients.keys():
            raise KeyError(missing.pop())
        ranges = tuple(manifest["mw_range"]), tuple(manifest["distance_range_km"])
        return Scaling(coefficients, Decay(**manifest["settings"]), *ranges)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"The fit in {path} is damaged ({error}). Fit again") from None
