"""Two references for Kamchatka, which do not agree with each other. Nothing here uses qinvert.

The ``PRINTED`` values are copied from Petukhin et al. (1999). `recomputed_table_4` is not the
paper's result: it applies the paper's method, as written, to the paper's data.
"""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np

TABLE_3 = Path(__file__).parents[2] / "examples" / "kamchatka.csv"
COLUMNS = ("beta1", "beta2", "c0", "c_KBG", "c_PET", "c_KRI", "sigma")
PRINTED_TABLE_4 = {
    0.5: [0.93, 0.44, 0.53, 0.97, -0.17, 0.44, 0.38],
    1: [0.86, 0.54, 0.66, 0.78, -0.16, 0.62, 0.30],
    2: [0.78, 0.60, 0.77, 0.46, 0.02, 0.51, 0.32],
    3: [0.61, 0.55, 0.68, 0.26, -0.13, 0.65, 0.30],
    5: [0.57, 0.54, 0.58, 0.10, -0.18, 0.86, 0.27],
    10: [0.40, 0.53, 0.28, -0.41, -0.34, 0.70, 0.27],
    16: [0.15, 0.39, -0.19, -0.45, -0.27, 0.66, 0.30],
}
PRINTED_ERRORS_AT_2_HZ = [0.10, 0.13, 0.30, 0.13, 0.11, 0.13]
PRINTED_F_MAX_HZ = {5: 12, 8: 3}
"""By magnitude, from the text on Figure 9."""


def decay_as_printed(mw, distance_km, frequency_hz, q0=250):
    """Equation 2. Its logarithm is negative below about Mw 4.5, but only ratios are used."""
    radius_km = 0.4 * 10 ** (0.5 * mw - 1.85)
    logarithm = np.log((distance_km**2 + radius_km**2) / (distance_km**2 + 1))
    finiteness = np.sqrt(distance_km**2 / radius_km**2 * np.abs(logarithm))
    q = q0 * max(frequency_hz, 1) ** 0.8
    loss = np.exp(-np.pi * frequency_hz * distance_km / (q * 3.5))
    return np.log10(loss / distance_km * finiteness)


def recomputed_table_4(frequency_hz):
    """The ``COLUMNS`` at one frequency, by equations 4 and 5 from Table 3."""
    by_event_and_group = defaultdict(list)
    for row in csv.DictReader(TABLE_3.read_text(encoding="utf-8").splitlines()):
        amplitude = row[f"fsa_{frequency_hz:g}"]
        if not amplitude:
            continue
        mw, distance_km = float(row["mw"]), float(row["hypocentral_km"])
        reduced = np.log10(float(amplitude))
        reduced += decay_as_printed(mw, 100, frequency_hz)
        reduced -= decay_as_printed(mw, distance_km, frequency_hz)
        dummies = [row["station"] == station for station in ("KBG", "PET", "KRI")]
        factors = [min(mw - 6.5, 0), max(mw - 6.5, 0), 1, *dummies]
        by_event_and_group[row["event"], *dummies].append([*factors, reduced])
    means = np.array([np.mean(rows, axis=0) for rows in by_event_and_group.values()])
    coefficients, (sum_of_squares,), rank, _ = np.linalg.lstsq(means[:, :-1], means[:, -1])
    return [*coefficients, np.sqrt(sum_of_squares / (len(means) - rank))]
