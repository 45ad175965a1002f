"""Notes on regional scaling: its table of amplitudes, the regression, and predictions."""

from __future__ import annotations

from collections.abc import Sequence

from ..._base import counted, listing
from . import option, sentence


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


# Predictions


@sentence
def scaling_published(table_number: int) -> str:
    return (
        f"The spectra are for Kamchatka, from Table {table_number} of Petukhin et al. (1999). Its "
        "sigma is that of means of events, most of which have one record. So a record may scatter "
        "somewhat more, and the part between events is not known. Its coefficients' errors are "
        "taken as independent, so the error of the mean is only a rough guide."
    )


@sentence
def scaling_brune_branch(below_hz: float, stress_drop_mpa: float) -> str:
    where = option("the table `source`", "--source-spectrum")
    return (
        f"Below {below_hz:g} Hz the source spectrum is Brune's, for a stress drop of "
        f"{stress_drop_mpa:g} MPa. See {where}."
    )


@sentence
def scaling_record_scatter_not_stored() -> str:
    return (
        "This fit has only the scatter of the means of events, so sigma is the same as "
        "sigma_of_event_means. One record can scatter far more. Fit the table again to get that "
        "scatter, and the errors, which are left blank."
    )


@sentence
def scaling_scatter_not_divided(frequencies_hz: Sequence[float]) -> str:
    return (
        f"At {_numbers(frequencies_hz)} Hz the records do not show how much of the scatter is "
        "between events, so its two parts are left blank. That needs events with several records."
    )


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
