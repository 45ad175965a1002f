"""A regional model of Fourier acceleration, and the one published for Kamchatka."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.special import ndtri

from .._base import Floats, listing
from .._display import Displayed, Overview, Table
from .._errors import InputError
from .._notes import Note
from .._wording import show
from .decay import Decay

BRANCH_TERMS = ("beta1", "beta2", "c0")
"""The names of the coefficients that multiply the columns of `Decay.branches`."""
STATION_PREFIX = "c_"
FALSE_TREND_RATE = 0.05
"""The chance that a trend with distance is reported at any frequency, when there is none."""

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


@dataclass(frozen=True, eq=False, repr=False)
class Scaling(Displayed):
    """How Fourier acceleration scales with magnitude and distance in a region.

    It comes from `fit_scaling`, `read_scaling` or `published_scaling`, and `predict_scaling` gives
    spectra from it.

    Parameters
    ----------
    coefficients : Table
        A row for each ``frequency_hz``: the slopes ``beta1`` and ``beta2``, the level ``c0``, a
        term ``c_<station>`` for some stations, and their errors, all in log10 of cm/s. ``sigma`` is
        the paper's scatter, that of the ``count`` means of events. One record scatters by
        ``sigma_total``, which a fit divides into ``sigma_between_event`` and
        ``sigma_within_event``. ``sigma_between_station`` is a part of the latter. What the data do
        not determine is NaN.
    decay : Decay
        The decay with distance that was assumed.
    mw_range : tuple of float
        The smallest and the largest magnitude of the data.
    distance_range_km : tuple of float
        The smallest and the largest hypocentral distance of the data, in km.
    tables : dict of Table, default {}
        Only a fit has these. ``reduced`` has each record at the reference distance, ``distance``
        the trends of the residuals, and ``refined_q0`` the Q0 that would leave no trend.
    levels : tuple of numpy.ndarray, optional
        Magnitudes, and log10 of their spectra at the reference distance. They are used in place of
        the coefficients, for the paper's Table 6.
    assumptions : tuple of Note, default ()
        What was assumed.
    warnings : tuple of Note, default ()
        What makes the result doubtful.
    inputs : tuple of dict, default ()
        The ``name`` and ``sha256`` of each file that was read.
    covariance : numpy.ndarray, optional
        At each frequency, the covariance of ``beta1``, ``beta2``, ``c0`` and the station terms.

    Examples
    --------
    >>> scaling = qinvert.published_scaling()
    >>> scaling
    Scaling(mw_range=(4.5, 7.8), distance_range_km=(30, 250))
    >>> scaling.coefficients["beta1"]
    array([0.93, 0.86, 0.78, 0.61, 0.57, 0.4 , 0.15])
    """

    coefficients: Table
    decay: Decay
    mw_range: tuple[float, float]
    distance_range_km: tuple[float, float]
    tables: dict[str, Table] = field(default_factory=dict)
    levels: tuple[Floats, Floats] | None = None
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[dict[str, str], ...] = ()
    covariance: Floats | None = None

    def _overview(self) -> Overview:
        return Overview(
            facts={"mw_range": self.mw_range, "distance_range_km": self.distance_range_km},
            table=self.coefficients,
            sentences=scaling_findings(self) if self.tables else self.assumptions,
            warnings=self.warnings,
        )


def reference_level(scaling: Scaling, mw: Floats) -> Floats:
    """log10 of the spectrum at the reference distance, with a row for each magnitude."""
    if scaling.levels is not None:
        from scipy.interpolate import make_interp_spline

        # Unlike np.interp, a linear spline also extrapolates.
        return make_interp_spline(*scaling.levels, k=1)(mw)
    factors = scaling.decay.branches(mw)[:, :, None]
    coefficients = np.array([scaling.coefficients[name] for name in BRANCH_TERMS])
    # A slope that is NaN must not spoil the magnitudes on the other branch.
    return np.where(factors == 0, 0, factors * coefficients).sum(axis=1)


def stations_with_terms(scaling: Scaling) -> list[str]:
    """The stations that have a term of their own."""
    return [
        column.removeprefix(STATION_PREFIX)
        for column in scaling.coefficients
        if column.startswith(STATION_PREFIX) and not column.endswith("_error")
    ]


def station_term(scaling: Scaling, station: str) -> Floats:
    """One station's term at each frequency, in log10."""
    if STATION_PREFIX + station not in scaling.coefficients:
        known = listing(stations_with_terms(scaling)) or "none"
        raise InputError(f"There is no term for station {station!r}. Stations with terms: {known}")
    return scaling.coefficients[STATION_PREFIX + station]


def scaling_findings(scaling: Scaling) -> list[str]:
    """The main results of a fit, for the terminal, the report and a notebook."""
    findings = _scatter_findings(scaling)
    trending_hz = frequencies_with_trend(scaling)
    if trending_hz:
        findings.append(
            f"The residuals have a trend with distance at {', '.join(map(show, trending_hz))} Hz. "
            f"The level of the test is {FALSE_TREND_RATE:.0%} for all frequencies together."
        )
    else:
        findings.append("The residuals show no significant trend with distance.")

    refined = scaling.tables["refined_q0"]
    if not np.isnan(refined["q0"]).all():
        from_residuals, joint = (
            f"{show(q0)} ({show(low)} to {show(high)})"
            for q0, low, high in zip(
                refined["q0"], refined["q0_low"], refined["q0_high"], strict=True
            )
        )
        findings.append(
            f"Q0 = {scaling.decay.q0:g} was assumed. Refined from the slopes of the residuals, as "
            f"in the paper, it is {from_residuals}. Fitted together with the other terms, it is "
            f"{joint}. The ranges are one standard error."
        )
    return findings


def frequencies_with_trend(scaling: Scaling) -> list[float]:
    """The frequencies in Hz at which the residuals of a fit change significantly with distance."""
    # The rate is shared among the frequencies (Bonferroni), and between the two signs.
    trends = scaling.tables["distance"]
    least_errors = -ndtri(FALSE_TREND_RATE / 2 / len(trends["frequency_hz"]))
    has_trend = np.abs(trends["slope_1_km"]) > least_errors * trends["slope_1_km_error"]
    return trends["frequency_hz"][has_trend].tolist()


def _scatter_findings(scaling: Scaling) -> list[str]:
    """What the fit covers and how the means of events scatter, and then how one record does."""
    count = len(scaling.coefficients["frequency_hz"])
    (least_mw, most_mw), (nearest_km, farthest_km) = scaling.mw_range, scaling.distance_range_km
    of_means, total, between, within = (
        _span(scaling.coefficients, column)
        for column in ("sigma", "sigma_total", "sigma_between_event", "sigma_within_event")
    )
    covers = (
        f"The fit covers {count} {'frequency' if count == 1 else 'frequencies'}, Mw {least_mw:g} "
        f"to {most_mw:g}, and {nearest_km:.0f} to {farthest_km:.0f} km."
    )
    if of_means:
        covers += f" The means of events scatter by {of_means} in log10 (sigma)."
    if not total:
        return [covers]
    parts = ". The records do not show how much of that is between events."
    if between:
        parts = f": {between} between events, and {within} within one."
    return [covers, f"One record scatters by {total}{parts}"]


def _span(table: Table, column: str) -> str:
    """From the least to the largest value of a column, or nothing if it has none."""
    values = table.get(column, np.zeros(0))
    known = values[np.isfinite(values)]
    ends = [known.min(), known.max()] if len(known) else []
    return " to ".join(dict.fromkeys(f"{end:.2g}" for end in ends))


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
