"""Spectra for any magnitude and distance, from a fit or from Petukhin et al. (1999)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import Columns, Floats, InputError, finite, listing, one_of
from .regression import Decay, Scaling
from .terms import far_field

FAR_KM = 1000.0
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
TABLE_6_AT_100_KM = {
    5: [0.14, 0.27, 0.49, 0.73, 0.68, 1.14, 0.53],
    6: [1.06, 1.65, 2.40, 2.50, 2.14, 1.45, 0.59],
    7: [5.67, 8.43, 11.18, 8.72, 6.77, 2.96, 0.93],
    8: [20.94, 35.35, 49.07, 31.02, 21.75, 9.76, 2.10],
}


@dataclass(frozen=True, eq=False)
class Prediction:
    """``table`` has a row for each magnitude, distance and frequency."""

    table: Columns
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def published_scaling(table: str = "table4") -> Scaling:
    """Kamchatka, from the paper's coefficients (``table4``) or its tabulated spectra (``table6``).

    The two differ by up to 26% for Mw ≥ 6, and by a factor of 2.4 at Mw 5.
    """
    one_of("The published table", table, ("table4", "table6"))
    levels = (
        np.array(list(TABLE_6_AT_100_KM), dtype=float),
        np.log10(list(TABLE_6_AT_100_KM.values())),
    )
    return Scaling(
        {name: np.array(values, dtype=float) for name, values in TABLE_4.items()},
        Decay(),
        (4.5, 7.8),
        (30.0, 250.0),
        levels=levels if table == "table6" else None,
        assumptions=(
            f"The spectra are for Kamchatka, from Table {table[-1]} of Petukhin et al. (1999).",
        ),
    )


def _reference_level(scaling: Scaling, mw: Floats) -> Floats:
    """log10 of the spectrum at the reference distance, as magnitudes by frequencies."""
    if scaling.levels is not None:
        from scipy.interpolate import make_interp_spline

        return make_interp_spline(*scaling.levels, k=1)(mw)
    design = scaling.decay.branches(mw)[:, :, None]
    terms = np.array([scaling.coefficients[name] for name in ("beta1", "beta2", "c0")])
    return np.where(design == 0, 0, design * terms).sum(
        1
    )  # an unknown slope matters only if it is used


def f_max(frequency_hz: Floats, acceleration: Floats) -> float:
    """Where a source's acceleration spectrum has fallen 3 dB past its peak; NaN if it does not."""
    known = np.isfinite(acceleration)
    if not known.any():
        return np.nan
    x, y = np.log(frequency_hz[known]), np.log(acceleration[known])
    level = y.max() + np.log(0.7)
    below = np.flatnonzero((y < level) & (x > x[y.argmax()]))
    return (
        float(np.exp(np.interp(level, y[[below[0], below[0] - 1]], x[[below[0], below[0] - 1]])))
        if len(below)
        else np.nan
    )


def predict_scaling(
    scaling: Scaling, mw: Any, hypocentral_km: Any = 100.0, *, station: str | None = None
) -> Prediction:
    """Fourier acceleration in cm/s (equation 6), the source spectrum (7–8) and its f_max.

    Every magnitude is paired with every distance. `station` adds that station's term to the
    ground motion, and not to the source spectrum.

    >>> table = predict_scaling(published_scaling(), 6.5).table
    >>> round(float(table["fsa_cm_s"][2]), 2)
    5.89
    """
    mw, distance = finite("mw", mw, least=-5), finite("hypocentral_km", hypocentral_km, least=1e-3)
    if not (len(mw) and len(distance)) or mw.max() > 10 or distance.max() > 20_000:
        raise InputError("Give magnitudes up to 10, and distances in km")
    decay, terms = scaling.decay, scaling.coefficients
    hertz, level = terms["frequency_hz"], _reference_level(scaling, mw)
    site: Floats = np.zeros(len(hertz))
    if station is not None:
        if f"c_{station}" not in terms:
            known = [k[2:] for k in terms if k.startswith("c_") and not k.endswith("_error")]
            raise InputError(
                f"There is no term for station {station!r}. There are: {listing(known) or 'none'}"
            )
        site = terms[f"c_{station}"]
    # The loss on the way to 1000 km is put in and taken out again in logarithms, lest it underflow.
    far = level + decay.log10_ratio(mw[:, None], FAR_KM, hertz) - decay.log10_loss(FAR_KM, hertz)
    far += (decay.spreading - 1) * np.log10(FAR_KM)
    rate = (
        10**far
        / (2 * np.pi * hertz) ** 2
        / far_field(decay.density_g_cm3, decay.velocity_km_s, FAR_KM)
    )
    cutoff = np.array([f_max(hertz, row * hertz**2) for row in rate])
    m, r, f = (
        grid.ravel()
        for grid in np.meshgrid(range(len(mw)), distance, range(len(hertz)), indexing="ij")
    )
    table = {
        "mw": mw[m],
        "hypocentral_km": r,
        "frequency_hz": hertz[f],
        "fsa_cm_s": 10 ** ((level + site)[m, f] + decay.log10_ratio(mw[m], r, hertz[f])),
        "sigma": terms["sigma"][f],
        "moment_rate_n_m": rate[m, f],
        "f_max_hz": cutoff[m],
    }
    warnings = [
        f"{name} {listing(f'{v:g}' for v in outside)}{unit} is outside the data's range, {low:g} "
        f"to {high:g}{unit}: this is extrapolation."
        for name, values, (low, high), unit in (
            ("Mw", mw, scaling.mw_range, ""),
            ("The distance", distance, scaling.distance_range_km, " km"),
        )
        if len(outside := values[(values < low) | (values > high)])
    ]
    if np.isnan(table["fsa_cm_s"]).any():
        warnings.append(
            "Values that need a coefficient which the data did not determine are left blank."
        )
    if np.isnan(cutoff).any():
        warnings.append(
            "f_max is blank where the source spectrum does not fall 3 dB within the frequencies."
        )
    return Prediction(table, scaling.assumptions, tuple(warnings))
