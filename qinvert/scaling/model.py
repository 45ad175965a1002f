"""A regional model of Fourier acceleration against magnitude and distance."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from .._base import Floats, listing
from .._display import Displayed, Overview, Table
from .._errors import InputError
from .._notes import Note
from .decay import Decay

BRANCH_TERMS = ("beta1", "beta2", "c0")
"""The names of the coefficients that multiply the columns of `Decay.branches`."""
STATION_PREFIX = "c_"
FALSE_TREND_RATE = 0.05
"""The chance that a trend with distance is reported at any frequency, when there is none."""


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


def scaling_findings(scaling: Scaling) -> list[Note]:
    """The main results of a fit, for the terminal, the report and a notebook."""
    table = scaling.coefficients
    findings = [
        Note(
            "scaling_fitted",
            frequency_count=len(table["frequency_hz"]),
            mw_range=list(scaling.mw_range),
            distance_range_km=list(scaling.distance_range_km),
            sigma_range=_range_of(table, "sigma"),
        )
    ]
    if _range_of(table, "sigma_total"):
        findings.append(
            Note(
                "scaling_record_scatter",
                total_range=_range_of(table, "sigma_total"),
                between_range=_range_of(table, "sigma_between_event"),
                within_range=_range_of(table, "sigma_within_event"),
            )
        )

    # The rate is shared among the frequencies (Bonferroni), and between the two signs.
    trends = scaling.tables["distance"]
    least_errors = -ndtri(FALSE_TREND_RATE / 2 / len(trends["frequency_hz"]))
    trending = np.abs(trends["slope_1_km"]) > least_errors * trends["slope_1_km_error"]
    if trending.any():
        frequencies_hz = trends["frequency_hz"][trending].tolist()
        findings.append(Note("scaling_distance_trend", frequencies_hz=frequencies_hz))
    else:
        findings.append(Note("scaling_no_distance_trend"))

    refined = scaling.tables["refined_q0"]
    if not np.isnan(refined["q0"]).all():
        residuals_q0, joint_q0 = refined["q0"].tolist()
        residuals_range, joint_range = np.transpose([refined["q0_low"], refined["q0_high"]])
        findings.append(
            Note(
                "scaling_refined_q0",
                assumed_q0=scaling.decay.q0,
                residuals_q0=residuals_q0,
                residuals_range=residuals_range.tolist(),
                joint_q0=joint_q0,
                joint_range=joint_range.tolist(),
            )
        )
    return findings


def _range_of(table: Table, column: str) -> list[float]:
    """The least and the largest value of a column, or nothing if it has none."""
    values = table.get(column, np.zeros(0))
    known = values[np.isfinite(values)]
    return [float(known.min()), float(known.max())] if len(known) else []
