"""Notes on tables of Fourier spectra, and why a record of such a table is rejected."""

from __future__ import annotations

from ..._base import listing
from . import option, sentence


@sentence
def spectra_units_differ(table: str) -> str:
    return f"The columns of amplitude and noise in {table} have different units. Give all in one"


@sentence
def spectra_noise_without_signal(table: str) -> str:
    return f"{table} has a spectrum of noise whose names are not those of any spectrum of signal"


@sentence
def spectra_unit_against_quantity(table: str) -> str:
    return (
        f"The headers of {table} are those of acceleration spectra, in cm/s or m/s, which "
        f"contradicts {option('quantity=...', '--quantity')}. Leave that out, or rename the columns"
    )


@sentence
def spectra_taken_as_acceleration() -> str:
    return (
        "The spectra are taken to be of acceleration. If they are not, κ is wrong by 0.02 s or "
        f"more. Say which they are with {option('quantity=...', '--quantity')}."
    )


@sentence
def spectra_end_at_nyquist(nyquists_hz: list[float]) -> str:
    return (
        f"Spectra that run evenly from 0 to {listing(f'{end:g}' for end in nyquists_hz)} Hz are "
        "taken to end at their Nyquist frequency, so their top fifth is not used."
    )


@sentence
def spectra_errors_may_be_small() -> str:
    return (
        "The errors come from the scatter about each fit. If the spectra were smoothed, they are "
        "too small."
    )


@sentence
def spectra_frequencies_differ(kind: str) -> str:
    return f"{kind}: their spectra have different frequencies"


@sentence
def spectra_components_unclear(kind: str, names: list[str]) -> str:
    return f"{kind}: it is not clear which two of {', '.join(names)} are the horizontals"


@sentence
def spectrum_too_short(kind: str, count: int) -> str:
    return f"{kind}: the table has only {count} amplitudes for it"


@sentence
def table_lacks_band(
    kind: str, count: int, low_hz: float, high_hz: float, least_count: int, least_width_hz: float
) -> str:
    return (
        f"{kind}: the table has {count} amplitudes in {low_hz:.3g}–{high_hz:.3g} Hz, and a fit "
        f"needs {least_count} that span {least_width_hz:g} Hz"
    )


@sentence
def flag_band_cut_by_table() -> str:
    return "band cut to the table's frequencies"


@sentence
def table_given_as_records() -> str:
    return (
        "The records are a table, and no waveforms. If it holds Fourier spectra, add "
        f"{option('spectra=True', '--spectra')}."
    )
