"""Regress Fourier acceleration on magnitude, one frequency at a time (Petukhin et al. 1999)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base import Array, Floats, Ints, joined_tables, listing, rows_to_columns
from .._display import Table
from .._errors import InputError
from .._notes import Note
from .decay import Decay
from .least_squares import LeastSquaresFit, fit_least_squares
from .model import BRANCH_TERMS, STATION_PREFIX, Scaling
from .residuals import distance_trends, refined_q0

PAPER_STATIONS = ("KBG", "PET", "KRI")
"""The stations that the paper gives terms to. They get terms by default, where present."""
REFERENCE_GROUP = "other"
"""The name, in tables and figures, of all the stations that have no term."""
STATIONS_LISTED = 20
"""Enough for the user to find the right spelling of a name in a small network."""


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


@dataclass(frozen=True, eq=False)
class ReducedSpectra:
    """Amplitudes at one frequency, reduced to the reference distance (equation 4).

    ``design`` holds the factors of the coefficients in equation 5. ``group`` is 0 for a station
    without a term, and otherwise counts the stations with terms from 1. ``log10_loss`` is the
    assumed anelastic loss from the reference distance to the station.
    """

    design: Floats
    group: Ints
    mw: Floats
    hypocentral_km: Floats
    log10_loss: Floats
    log10_reduced: Floats

    def averaged(self, event: Array, place: Array) -> ReducedSpectra:
        """One row for each event at each place. The rows of a place must be of one group."""
        if not len(event):
            return self
        codes = [np.unique(names, return_inverse=True)[1] for names in (event, place)]
        _, first, new_row = np.unique(codes, axis=1, return_index=True, return_inverse=True)
        new_row = new_row.ravel()
        counts = np.bincount(new_row)

        def mean(values: Floats) -> Floats:
            return np.bincount(new_row, weights=values) / counts

        return ReducedSpectra(
            design=np.column_stack([mean(column) for column in self.design.T]),
            group=self.group[first],
            mw=mean(self.mw),
            hypocentral_km=mean(self.hypocentral_km),
            log10_loss=mean(self.log10_loss),
            log10_reduced=mean(self.log10_reduced),
        )


@dataclass(frozen=True, eq=False)
class FrequencyFit:
    """The regression at one frequency, on ``count`` means of events, and each record's residual."""

    frequency_hz: float
    regression: LeastSquaresFit
    count: int
    records: ReducedSpectra
    residual: Floats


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
        _fit_frequency(table, column, design=design, group=group, decay=decay)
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
    return Scaling(
        coefficients=_coefficients_table(fits, names),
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


def _fit_frequency(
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
    # An event counts once in each station group, however many records it has there.
    events = rows.averaged(table.event[known], group[known])
    regression = fit_least_squares(events.design, events.log10_reduced)
    # The residuals are those of records, which keep their own distances. A record is the mean of
    # its components.
    records = rows.averaged(table.event[known], table.station[known])
    return FrequencyFit(
        frequency_hz=frequency_hz,
        regression=regression,
        count=len(events.mw),
        records=records,
        residual=records.log10_reduced - records.design @ regression.least_norm,
    )


def _coefficients_table(fits: Sequence[FrequencyFit], names: Sequence[str]) -> Table:
    coefficients = np.transpose([fit.regression.coefficients for fit in fits])
    errors = np.transpose([fit.regression.errors for fit in fits])
    table = Table(frequency_hz=np.array([fit.frequency_hz for fit in fits]))
    table.update(zip(names, coefficients, strict=True))
    table.update(zip([f"{name}_error" for name in names], errors, strict=True))
    table["sigma"] = np.array([fit.regression.sigma for fit in fits])
    table["count"] = np.array([fit.count for fit in fits])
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
    rows = [
        {"frequency_hz": fit.frequency_hz}
        | distance_trends(fit.records.hypocentral_km, fit.residual)
        for fit in fits
    ]
    return Table(rows_to_columns(rows))


def _refined_q0_table(fits: Sequence[FrequencyFit], assumed_q0: float) -> Table:
    """Q0 from the residuals alone, as in the paper, and jointly with the other coefficients.

    The two differ where distance is correlated with magnitude or with station.
    """
    of_residuals, joint = [], []
    for fit in fits:
        records = fit.records
        constant_and_loss = np.column_stack([np.ones(len(fit.residual)), records.log10_loss])
        of_residuals.append(fit_least_squares(constant_and_loss, fit.residual))
        design_and_loss = np.column_stack([records.design, records.log10_loss])
        joint.append(fit_least_squares(design_and_loss, records.log10_reduced))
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
