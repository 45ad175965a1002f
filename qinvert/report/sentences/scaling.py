"""Notes on regional scaling: its table of amplitudes, the regression, and predictions."""

from __future__ import annotations

from collections.abc import Sequence

from ..._base import counted, listing
from . import sentence
from .quantities import show


def _numbers(values: Sequence[float]) -> str:
    return listing(f"{value:g}" for value in values)


# The table of amplitudes


@sentence
def amplitudes_hypocentral_computed() -> str:
    return "Hypocentral distances are computed from the epicentral distance and the depth."


@sentence
def amplitudes_rows_dropped(count: int, rows: str) -> str:
    return f"Dropped {counted(count, 'row')} without a magnitude or distance: {rows}."


@sentence
def amplitudes_gaps(column: str, rows: str) -> str:
    return f"In {column}, 0 or −999 is taken as a gap on {rows}."


# The regression


@sentence
def scaling_station_terms(stations: Sequence[str]) -> str:
    return (
        f"Station terms are fitted for {listing(stations)}. The other stations are the reference."
    )


@sentence
def scaling_no_station_terms() -> str:
    return "No station terms are fitted."


@sentence
def scaling_coefficient_undetermined(coefficient: str, frequencies_hz: Sequence[float]) -> str:
    return (
        f"The data do not determine {coefficient} at {_numbers(frequencies_hz)} Hz, so it is left "
        "blank."
    )


@sentence
def scaling_fitted(
    frequency_count: int,
    mw_range: Sequence[float],
    distance_range_km: Sequence[float],
    sigma_range: Sequence[float],
) -> str:
    frequencies = "1 frequency" if frequency_count == 1 else f"{frequency_count} frequencies"
    text = (
        f"The fit covers {frequencies}, Mw {mw_range[0]:g} to {mw_range[1]:g}, and "
        f"{distance_range_km[0]:.0f} to {distance_range_km[1]:.0f} km."
    )
    if sigma_range:
        text += f" Its scatter is {sigma_range[0]:.2g} to {sigma_range[1]:.2g} in log10."
    return text


@sentence
def scaling_distance_trend(frequencies_hz: Sequence[float]) -> str:
    return (
        "The residuals have a trend with distance, of more than two standard errors, at "
        f"{', '.join(map(show, frequencies_hz))} Hz."
    )


@sentence
def scaling_no_distance_trend() -> str:
    return "The residuals show no significant trend with distance."


@sentence
def scaling_refined_q0(
    assumed_q0: float,
    residuals_q0: float,
    residuals_range: Sequence[float],
    joint_q0: float,
    joint_range: Sequence[float],
) -> str:
    return (
        f"Q0 = {assumed_q0:g} was assumed. Refined from the slopes of the residuals, as in the "
        f"paper, it is {show(residuals_q0)} ({show(residuals_range)}). Fitted together with the "
        f"other terms, it is {show(joint_q0)} ({show(joint_range)}). The ranges are one standard "
        "error."
    )


# Predictions


@sentence
def scaling_published(table_number: int) -> str:
    return f"The spectra are for Kamchatka, from Table {table_number} of Petukhin et al. (1999)."


@sentence
def scaling_mw_extrapolated(mw: Sequence[float], mw_range: Sequence[float]) -> str:
    return (
        f"Mw {_numbers(mw)} is outside the data's range, {mw_range[0]:g} to {mw_range[1]:g}. This "
        "is extrapolation."
    )


@sentence
def scaling_distance_extrapolated(distances_km: Sequence[float], range_km: Sequence[float]) -> str:
    return (
        f"The distance {_numbers(distances_km)} km is outside the data's range, {range_km[0]:g} to "
        f"{range_km[1]:g} km. This is extrapolation."
    )


@sentence
def scaling_prediction_blank() -> str:
    return "Values that need a coefficient which the data did not determine are left blank."


@sentence
def scaling_f_max_blank() -> str:
    return "f_max is blank where the source spectrum does not fall by 3 dB within the frequencies."
