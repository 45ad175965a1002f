"""The frequency above which a strong-motion record's spectrum is lowered."""

from __future__ import annotations

from ....spectra.record import KEPT_AMPLITUDE

UNKNOWN_FILTER_HZ = 25.0
"""Processed records are low-passed. Where the file does not say at what, trust it this far."""


def butterworth_roll_off_hz(corner_hz: float | None, order: float = 4) -> float | None:
    """Where a two-pass low-pass filter, with the gain 1 / (1 + (f / fc)^2n), has taken 5%."""
    if corner_hz is not None and corner_hz > 0:
        return corner_hz * (1 / KEPT_AMPLITUDE - 1) ** (1 / (2 * order))
    return None


def processed_roll_off_hz(high_cut_hz: float | None) -> float:
    """A corrected record is flat up to its filter."""
    return butterworth_roll_off_hz(high_cut_hz) or UNKNOWN_FILTER_HZ


def raw_roll_off_hz(natural_frequency_hz: float | None) -> float | None:
    """An uncorrected record is flat up to half its sensor's natural frequency."""
    return natural_frequency_hz / 2 if natural_frequency_hz else None
