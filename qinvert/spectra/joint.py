"""The joint fit of one earthquake's records: its source, and each record's κ and residuals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base import CM_PER_M, Columns, Floats
from .._notes import Note
from .bands import P_TO_S_CORNER, expected_corner_hz
from .brune import magnitude, moment_from_level, moment_n_m, stress_drop_mpa
from .corner import Corner, fit_corner, least_squares
from .fits import fit_log
from .measure import corner_flags
from .outcome import BinnedSpectrum, RecordOutcome, bin_numbers
from .quality import check_error
from .record import RecordFacts, Rejected
from .settings import MeasureSettings

TRIAL_ALPHAS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)

LEAST_RECORDS = 2
"""The residual of one record is mostly its own random scatter."""


@dataclass(frozen=True, eq=False)
class EventRecords:
    """The records of an event that have a binned spectrum. At least one of them has a row."""

    facts: list[RecordFacts]
    outcomes: list[RecordOutcome]


@dataclass(frozen=True)
class EventRow:
    """The columns of ``events.csv``, in their order. docs/reference/outputs.md describes them."""

    event: str
    count: int
    corner_hz: float
    corner_low_hz: float
    corner_high_hz: float
    corner_fixed: bool
    stress_drop_mpa: float
    stress_drop_low_mpa: float
    stress_drop_high_mpa: float
    moment_from: str
    magnitude: float
    spectral_mw: float
    kappa_event_error_s: float
    flags: str


@dataclass(frozen=True, eq=False)
class EventFit:
    """The event's row, and the final outcome and the residuals of each of its records.

    ``squares`` is the sum of the squared residuals at each of `trial_alphas`, over ``weight``.
    """

    row: EventRow
    outcomes: list[RecordOutcome]
    residuals: list[Floats]
    squares: Floats
    weight: float


def trial_alphas(settings: MeasureSettings) -> list[float]:
    return sorted({*TRIAL_ALPHAS, float(settings.alpha)})


def fit_event(records: EventRecords, settings: MeasureSettings) -> EventFit:
    """A record that was rejected for its shape has no say in the corner, but gets residuals."""
    kept = [index for index, outcome in enumerate(records.outcomes) if outcome.row is not None]
    spectra = [_binned(records.outcomes[index]) for index in kept]
    magnitudes = [facts.magnitude for facts in records.facts if facts.magnitude is not None]
    event_facts = replace(
        records.facts[0], magnitude=float(np.median(magnitudes)) if magnitudes else None
    )
    expected_hz = expected_corner_hz(event_facts, settings)
    corner = fit_corner(spectra, expected_hz=expected_hz, alpha=settings.alpha)

    flags = corner_flags(corner.median_hz, event_facts, settings)
    if not corner.is_fixed:
        flags += (Note("flag_corner_not_fixed"),)
    if len(kept) == 1:
        flags += (Note("flag_only_record_of_event"),)

    outcomes: list[RecordOutcome] = []
    residuals: list[Floats] = []
    for index, outcome in enumerate(records.outcomes):
        spectrum = _binned(outcome)
        fit = fit_log(
            spectrum.frequency_hz,
            spectrum.log_amplitude,
            "brune",
            alpha=settings.alpha,
            weight=spectrum.weight,
            corner_hz=corner.median_hz,
        )
        residuals.append(spectrum.log_amplitude - fit.log_amplitude(spectrum.frequency_hz))
        outcome = replace(outcome, joint_fit=fit)
        if index in kept:
            outcome = _with_joint_row(outcome, corner, kept.index(index), flags)
        outcomes.append(outcome)

    squares = [
        least_squares(spectra, corner.variances, expected_hz=expected_hz, alpha=alpha)
        for alpha in trial_alphas(settings)
    ]
    # Each record counts once, however long its window.
    total_weights = np.array([spectrum.weight.sum() for spectrum in spectra])
    return EventFit(
        row=_event_row(corner, event_facts, _spectral_mw(records.facts, outcomes), flags, settings),
        outcomes=outcomes,
        residuals=residuals,
        squares=np.array(squares) @ (1 / total_weights),
        weight=len(spectra),
    )


def _binned(outcome: RecordOutcome) -> BinnedSpectrum:
    assert outcome.binned is not None
    return outcome.binned


def _with_joint_row(
    outcome: RecordOutcome, corner: Corner, position: int, flags: tuple[Note, ...]
) -> RecordOutcome:
    """The outcome with the κ of the event's corner. `position` is its place in `corner`."""
    row, fit = outcome.row, outcome.joint_fit
    assert row is not None and fit is not None
    own_error_s = float(np.hypot(fit.kappa_error_s, corner.own_error_s[position]))
    event_error_s = float(corner.kappa_error_s[position])
    total_error_s = float(np.hypot(own_error_s, event_error_s))
    kappa_s = float(corner.kappa_s[position])
    try:
        check_error(replace(fit, kappa_s=kappa_s, kappa_error_s=total_error_s))
    except Rejected as rejection:
        return replace(outcome, row=None, flags=(), reason=rejection.reason)
    if len(corner.kappa_s) == 1:  # no other record shares the corner's error
        own_error_s, event_error_s = total_error_s, 0.0
    row = replace(
        row,
        kappa_s=kappa_s,
        kappa_error_s=own_error_s,
        kappa_event_error_s=event_error_s,
        band_spread_s=fit.band_error_s,
        a0=fit.a0,
        a0_log_error=fit.a0_error,
        corner_hz=fit.corner_hz,
        f_e_hz=row.f_e_hz * fit.corner_hz / row.corner_hz,  # it is in proportion to the corner
    )
    return replace(outcome, row=row, flags=(*outcome.flags, *flags))


def _spectral_mw(facts: Sequence[RecordFacts], outcomes: Sequence[RecordOutcome]) -> float:
    """The median Mw from the levels of those records that have a unit and a distance, or NaN."""
    moments = []
    for own_facts, outcome in zip(facts, outcomes, strict=True):
        row, distance_km = outcome.row, own_facts.hypocentral_km
        if row is not None and row.a0_unit == "cm/s" and distance_km:
            rms_a0_m_s = row.a0 / CM_PER_M * np.exp(_binned(outcome).log_offset)
            level_m_s = rms_a0_m_s / (2 * np.pi * row.corner_hz) ** 2
            moments.append(moment_from_level(level_m_s, distance_km, row.phase))
    return magnitude(float(np.exp(np.median(np.log(moments))))) if moments else np.nan


def _event_row(
    corner: Corner,
    facts: RecordFacts,
    spectral_mw: float,
    flags: Sequence[Note],
    settings: MeasureSettings,
) -> EventRow:
    mw, moment_from = facts.magnitude, "magnitude"
    if mw is None:
        mw, moment_from = spectral_mw, "spectra" if np.isfinite(spectral_mw) else ""
    to_s_corner = 1 / P_TO_S_CORNER if settings.phase == "P" else 1.0
    low_mpa, median_mpa, high_mpa = (
        stress_drop_mpa(moment_n_m(mw), to_s_corner * corner_hz)
        for corner_hz in (corner.low_hz, corner.median_hz, corner.high_hz)
    )
    return EventRow(
        event=facts.event,
        count=len(corner.kappa_s),
        corner_hz=corner.median_hz,
        corner_low_hz=corner.low_hz,
        corner_high_hz=corner.high_hz,
        corner_fixed=corner.is_fixed,
        stress_drop_mpa=median_mpa,
        stress_drop_low_mpa=low_mpa,
        stress_drop_high_mpa=high_mpa,
        moment_from=moment_from,
        magnitude=np.nan if facts.magnitude is None else facts.magnitude,
        spectral_mw=spectral_mw,
        kappa_event_error_s=float(np.median(corner.kappa_error_s)),
        flags="; ".join(flags),
    )


@dataclass(frozen=True, eq=False)
class Residuals:
    """One record's residuals of ln amplitude, in the bins of its band."""

    frequency_hz: Floats
    values: Floats


def mean_residuals(records: Sequence[Residuals]) -> Columns:
    """The geometric mean in each bin that enough records reach, with its standard error in ln."""
    frequency_hz = np.concatenate([record.frequency_hz for record in records])
    values = np.concatenate([record.values for record in records])
    index = np.unique(bin_numbers(frequency_hz), return_inverse=True)[1]
    count = np.bincount(index)
    mean = np.bincount(index, values) / count
    variance = np.bincount(index, (values - mean[index]) ** 2) / np.maximum(count - 1, 1)
    enough = count >= LEAST_RECORDS
    return {
        "frequency_hz": (np.bincount(index, frequency_hz) / count)[enough],
        "amplification": np.exp(mean[enough]),
        "log_error": np.sqrt(variance / count)[enough],
        "count": count[enough],
    }
