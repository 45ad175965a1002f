"""Tell one run from another by its numbers."""

from __future__ import annotations

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from .result import Result

ROW_COLUMNS = (
    "kappa_s",
    "distance_km",
    "source_depth_km",
    "receiver_depth_km",
    "station_elevation_km",
)


def fingerprint(result: Result) -> str:
    """A SHA-256 of a run's rows, velocity model, cells, 1/Q, weight, phase and kind of ray.

    A run's folder keeps every digit of these, so a stored run has the fingerprint that it had
    before it was saved. Names of files, and the wording of notes, do not count.
    """
    numbers: dict[str, ArrayLike] = {
        "cells top_km": result.q_model.top_km,
        "cells q_inverse": result.q_model.q_inverse,
        "weight": result.weight,
    }
    numbers |= {f"rows {name}": result.data[name] for name in ROW_COLUMNS if name in result.data}
    numbers |= {f"model {name}": values for name, values in result.model.columns().items()}

    digest = hashlib.sha256(f"{result.settings.phase} {result.settings.rays}".encode())
    for name in sorted(numbers):
        values = np.asarray(numbers[name], dtype=float) + 0.0  # + 0.0 turns −0 into 0
        digest.update(f"\n{name} {values.size}\n".encode())
        digest.update(values.astype("<f8").tobytes())  # one byte order on every machine
    return digest.hexdigest()
