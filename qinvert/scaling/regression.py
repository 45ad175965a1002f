"""Regress Fourier acceleration on magnitude, one frequency at a time (Petukhin et al. 1999).

The trends of the residuals with distance then test the assumed decay. Their values are those of
least squares, as in the paper. Each is a weighted sum of the records, so its error follows from
their scatter, and allows for the events and stations that they share.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base import Array, Floats, Ints, joined_tables, listing, rows_to_columns
from .._display import Table
from .._errors import InputError
from .._notes import Note
from .decay import Decay
from .frequency_fit import FrequencyFit, ReducedSpectra, fit_frequency, fit_least_squares
from .model import BRANCH_TERMS, STATION_PREFIX, Scaling

PAPER_STATIONS = ("KBG", "PET", "KRI")
"""The stations that the paper gives terms to. They get terms by default, where present."""
REFERENCE_GROUP = "other"
"""The name, in tables and figures, of all the stations that have no term."""
STATIONS_LISTED = 20
"""Enough for the user to find the right spelling of a name in a small network."""

SMALLEST_ERROR = 1e-9
"""Exact data give an error of zero, which cannot be used for a weight."""


@dataclass(frozen=True, eq=False)
class SpectralTable:
    """``fsa_cm_s`` is Fourier acceleration, as rows by frequencies, with NaN in the gaps."""

    event: Array
    station: Array
    mw: Floats
    hypocentral_km: Floats
    frequency_hz: Floats
    fsa_cm_s: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[dict[str, str], ...] = ()


def regress(table: SpectralTable, terms_for: Sequence[str] | None, decay: Decay) -> Scaling:
    """Fit equation 5 at each frequency, and test its residuals against distance."""
    stations = _stations_with_terms(table, terms_for)
    group = np.zeros(len(table.mw), dtype=np.intp)
    for number, station in enumerate(stations, start=1):
        group[table.station == station] = number
    is_at_station = group[:, None] == np.arange(1, len(stations) + 1)
    design = np.hstack([decay.branches(table.mw), is_at_station])
    names = [*BRANCH_TERMS, *(STATION_PREFIX + station for station in stations)]

    fits = [
        _fit_column(table, column, design=design, group=group, decay=decay)
        for column in range(len(table.frequency_hz))
    ]
    if all(np.isnan(fit.regression.coefficients).all() for fit in fits):
        raise InputError(
            "The table determines no coefficient. It needs events of several magnitudes"
        )

    if stations:
        terms_note = Note("scaling_station_terms", stations=list(map(str, stations)))
    else:
        terms_note = Note("scaling_no_station_terms")
    covariance = np.array([fit.covariance for fit in fits])
    return Scaling(
        coefficients=_coefficients_table(fits, names, covariance),
        decay=decay,
        mw_range=(float(table.mw.min()), float(table.mw.max())),
        distance_range_km=(float(table.hypocentral_km.min()), float(table.hypocentral_km.max())),
        tables={
            "reduced": _reduced_table(fits, stations),
            "distance": _distance_table(fits),
            "refined_q0": _refined_q0_table(fits, decay.q0),
        },
        assumptions=(*table.notes, terms_note),
        warnings=(*table.warnings, *_undetermined_warnings(fits, names)),
        inputs=table.inputs,
        covariance=covariance,
    )


def _stations_with_terms(table: SpectralTable, terms_for: Sequence[str] | None) -> list[str]:
    present = set(table.station.tolist())
    if terms_for is None:
        return [station for station in PAPER_STATIONS if station in present]
    for station in terms_for:
        if station not in present:
            raise InputError(
                f"The table has no station {station!r}. It has: "
                f"{listing(sorted(present), STATIONS_LISTED)}"
            )
    return list(dict.fromkeys(terms_for))


def _fit_column(
    table: SpectralTable, column: int, *, design: Floats, group: Ints, decay: Decay
) -> FrequencyFit:
    """Reduce, average and regress one column of the amplitudes."""
    frequency_hz, fsa_cm_s = table.frequency_hz[column], table.fsa_cm_s[:, column]
    known = np.isfinite(fsa_cm_s)
    mw, distance_km = table.mw[known], table.hypocentral_km[known]
    rows = ReducedSpectra(
        design=design[known],
        group=group[known],
        mw=mw,
        hypocentral_km=distance_km,
        log10_loss=decay.log10_loss(distance_km - decay.reference_km, frequency_hz),
        log10_reduced=np.log10(fsa_cm_s[known]) - decay.log10_ratio(mw, distance_km, frequency_hz),
    )
    return fit_frequency(frequency_hz, rows, event=table.event[known], station=table.station[known])


def _coefficients_table(
    fits: Sequence[FrequencyFit], names: Sequence[str], covariance: Floats
) -> Table:
    coefficients = np.transpose([fit.regression.coefficients for fit in fits])
    errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2)).T
    table = Table(frequency_hz=np.array([fit.frequency_hz for fit in fits]))
    table.update(zip(names, coefficients, strict=True))
    table.update(zip([f"{name}_error" for name in names], errors, strict=True))
    table["sigma"] = np.array([fit.regression.sigma for fit in fits])
    table["count"] = np.array([fit.count for fit in fits])
    table.update(rows_to_columns([fit.scatter.standard_deviations() for fit in fits]))
    return table


def _reduced_table(fits: Sequence[FrequencyFit], stations: Sequence[str]) -> Table:
    """A row for each record at each frequency."""
    group_names = np.array([REFERENCE_GROUP, *stations])
    tables = [
        {
            "frequency_hz": np.full(len(fit.residual), fit.frequency_hz),
            "group": group_names[fit.records.group],
            "mw": fit.records.mw,
            "hypocentral_km": fit.records.hypocentral_km,
            "log10_reduced": fit.records.log10_reduced,
            "residual": fit.residual,
        }
        for fit in fits
    ]
    return Table(joined_tables(tables))


def _distance_table(fits: Sequence[FrequencyFit]) -> Table:
    rows = [{"frequency_hz": fit.frequency_hz} | distance_trends(fit) for fit in fits]
    return Table(rows_to_columns(rows))


def _refined_q0_table(fits: Sequence[FrequencyFit], assumed_q0: float) -> Table:
    """Q0 from the residuals alone, as in the paper, and jointly with the other coefficients.

    The two differ where distance is correlated with magnitude or with station.
    """
    of_residuals = [loss_change_of_residuals(fit) for fit in fits]
    joint = [joint_loss_change(fit) for fit in fits]
    rows = [
        {"method": "residuals", **refined_q0(of_residuals, assumed_q0)},
        {"method": "joint", **refined_q0(joint, assumed_q0)},
    ]
    return Table(rows_to_columns(rows))


def _undetermined_warnings(fits: Sequence[FrequencyFit], names: Sequence[str]) -> list[Note]:
    """One warning for each coefficient that is NaN at some frequency."""
    undetermined_hz: dict[str, list[float]] = {}
    for fit in fits:
        for name, value in zip(names, fit.regression.coefficients, strict=True):
            if np.isnan(value):
                undetermined_hz.setdefault(name, []).append(float(fit.frequency_hz))
    return [
        Note("scaling_coefficient_undetermined", coefficient=name, frequencies_hz=frequencies_hz)
        for name, frequencies_hz in undetermined_hz.items()
    ]


@dataclass(frozen=True)
class LossChange:
    """One frequency's estimate x, where the true loss is 1 + x times the assumed one.

    The frequencies are weighted by ``independent_error``, which takes the records as independent.
    ``response`` is the share of a true change that the estimate shows.
    """

    value: float
    error: float
    independent_error: float
    response: float = 1.0


def distance_trends(fit: FrequencyFit) -> dict[str, float]:
    """The last coefficient, and its error, of each regression in Table 5 of Petukhin et al."""
    distance_km = fit.records.hypocentral_km
    constant, log_distance = np.ones(len(distance_km)), np.log10(distance_km)
    regressions = {
        "slope_1_km": [constant, distance_km],
        "log_slope": [constant, log_distance],
        "log_curvature": [constant, log_distance, log_distance**2],
    }
    trends = {}
    for name, columns in regressions.items():
        trend = fit_least_squares(np.transpose(columns), fit.residual)
        trends[name], trends[f"{name}_error"] = trend.coefficients[-1], np.nan
        if np.isfinite(trend.errors[-1]):
            trends[f"{name}_error"] = fit.scatter.error(fit.on_records(trend.inverse[-1]))
    return trends


def loss_change_of_residuals(fit: FrequencyFit) -> LossChange:
    """The paper's estimate, from the slope of the residuals.

    Where distance is correlated with magnitude or station, the regression has already taken up
    a part of the change, and this estimate is too small.
    """
    loss = fit.records.log10_loss
    trend = fit_least_squares(np.column_stack([np.ones(len(loss)), loss]), fit.residual)
    weights = fit.on_records(trend.inverse[-1])
    return LossChange(
        value=trend.coefficients[-1],
        error=fit.scatter.error(weights),
        independent_error=trend.errors[-1],
        response=float(weights @ loss),
    )


def joint_loss_change(fit: FrequencyFit) -> LossChange:
    """The estimate from fitting the loss together with the other coefficients."""
    records = fit.records
    design_and_loss = np.column_stack([records.design, records.log10_loss])
    joint = fit_least_squares(design_and_loss, records.log10_reduced)
    return LossChange(
        value=joint.coefficients[-1],
        error=fit.scatter.error(joint.inverse[-1]),
        independent_error=joint.errors[-1],
    )


def refined_q0(changes: Sequence[LossChange], assumed_q0: float) -> dict[str, float]:
    """The Q0 that would leave no trend with distance, and its range of one standard error.

    There is a change x for each frequency. The true Q0 is the assumed one over 1 + x.
    """
    known = [each for each in changes if np.isfinite([each.value, each.independent_error]).all()]
    if not known:
        return {"q0": np.nan, "q0_low": np.nan, "q0_high": np.nan}
    weights = 1 / np.maximum([each.independent_error for each in known], SMALLEST_ERROR) ** 2
    change = np.average([each.value for each in known], weights=weights)
    # The frequencies share their records, so together they are taken as no surer than one.
    error = np.average([each.error for each in known], weights=weights)
    response = np.average([each.response for each in known], weights=weights)

    # The range is that of the true change, and is stretched to reach an estimate that falls short.
    least, most = -np.inf, np.inf
    if response > 0:
        least = min((change - error) / response, change)
        most = max((change + error) / response, change)

    def q0_for(loss_change: float) -> float:
        return np.inf if loss_change <= -1 else assumed_q0 / (1 + loss_change)

    return {"q0": q0_for(change), "q0_low": q0_for(most), "q0_high": q0_for(least)}
