"""The scaling that Petukhin et al. (1999) published for Kamchatka."""

from __future__ import annotations

from typing import Literal

import numpy as np

from .._display import Table
from .._notes import Note
from .decay import Decay
from .model import Scaling

PublishedTable = Literal["table4", "table6"]

TABLE_4 = {
    "frequency_hz": [0.5, 1, 2, 3, 5, 10, 16],
    "beta1": [0.93, 0.86, 0.78, 0.61, 0.57, 0.40, 0.15],
    "beta2": [0.44, 0.54, 0.60, 0.55, 0.54, 0.53, 0.39],
    "c0": [0.53, 0.66, 0.77, 0.68, 0.58, 0.28, -0.19],
    "c_KBG": [0.97, 0.78, 0.46, 0.26, 0.10, -0.41, -0.45],
    "c_PET": [-0.17, -0.16, 0.02, -0.13, -0.18, -0.34, -0.27],
    "c_KRI": [0.44, 0.62, 0.51, 0.65, 0.86, 0.70, 0.66],
    "sigma": [0.38, 0.30, 0.32, 0.30, 0.27, 0.27, 0.30],
}
TABLE_4_ERRORS = {
    "beta1_error": [0.12, 0.09, 0.10, 0.09, 0.08, 0.08, 0.01],
    "beta2_error": [0.15, 0.12, 0.13, 0.12, 0.11, 0.11, 0.16],
    "c0_error": [0.32, 0.27, 0.30, 0.29, 0.23, 0.12, 0.21],
    "c_KBG_error": [0.16, 0.12, 0.13, 0.12, 0.11, 0.11, 0.14],
    "c_PET_error": [0.14, 0.10, 0.11, 0.10, 0.09, 0.10, 0.13],
    "c_KRI_error": [0.16, 0.12, 0.13, 0.12, 0.11, 0.11, 0.13],
}
"""As printed, although 0.01 at 16 Hz is probably a misprint."""
TABLE_6_AT_100_KM = {
    5: [0.14, 0.27, 0.49, 0.73, 0.68, 1.14, 0.53],
    6: [1.06, 1.65, 2.40, 2.50, 2.14, 1.45, 0.59],
    7: [5.67, 8.43, 11.18, 8.72, 6.77, 2.96, 0.93],
    8: [20.94, 35.35, 49.07, 31.02, 21.75, 9.76, 2.10],
}
"""Fourier acceleration on rock in cm/s, by magnitude, at the frequencies of Table 4."""
DATA_MW_RANGE = (4.5, 7.8)
DATA_DISTANCE_RANGE_KM = (30.0, 250.0)
"""Both ranges are as the paper's abstract gives them."""


def kamchatka_scaling(table: PublishedTable) -> Scaling:
    """With ``table6``, the station terms and the scatter are still those of Table 4."""
    levels = None
    if table == "table6":
        magnitudes = np.array(list(TABLE_6_AT_100_KM), dtype=float)
        levels = magnitudes, np.log10(list(TABLE_6_AT_100_KM.values()))
    # Most of the paper's means of events are of one record, so its scatter is nearly a record's.
    columns = TABLE_4 | TABLE_4_ERRORS | {"sigma_total": TABLE_4["sigma"]}
    errors = np.transpose(list(TABLE_4_ERRORS.values()))
    return Scaling(
        coefficients=Table({name: np.array(row, dtype=float) for name, row in columns.items()}),
        decay=Decay(),
        mw_range=DATA_MW_RANGE,
        distance_range_km=DATA_DISTANCE_RANGE_KM,
        levels=levels,
        assumptions=(Note("scaling_published", table_number=int(table.removeprefix("table"))),),
        covariance=np.array([np.diag(row**2) for row in errors]),
    )
