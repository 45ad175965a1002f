"""Notes and errors on a table of κ: its distances, its gaps, its errors and its α."""

from __future__ import annotations

from collections.abc import Sequence

from ..._base import counted, listing
from . import option, sentence
from .input_tables import how_to_name_column, row_list


@sentence
def distances_from_coordinates() -> str:
    return "Distances are from event and station coordinates, on WGS84."


@sentence
def epicentral_from_hypocentral(with_heights: bool = False) -> str:
    if with_heights:
        return (
            "Epicentral distances are from hypocentral distance, source depth and the height of "
            "the sensor on the datum."
        )
    return "Epicentral distances are from hypocentral distance and source depth."


@sentence
def hypocentral_without_heights(count: int, first_numbers: Sequence[int], in_file: bool) -> str:
    return (
        "The hypocentral distances seem to leave out the heights of the sensors, since they are "
        f"too short to reach them on {row_list(count, first_numbers, in_file)}. So the heights are "
        "not used in finding epicentral distances."
    )


@sentence
def hypocentral_not_read(reason: str) -> str:
    return f"The hypocentral distances are not used. {reason.rstrip('.')}."


@sentence
def station_positions_missing(file: str) -> str:
    stations = option("stations=... in read_observations", "--stations FILE")
    return f"{file} has no distances or station positions. Give the positions with {stations}."


@sentence
def rows_without_value_dropped(
    quantity: str, count: int, first_numbers: Sequence[int], in_file: bool
) -> str:
    rows = row_list(count, first_numbers, in_file)
    return f"Dropped {counted(count, 'row')} without a {quantity}: {rows}."


@sentence
def missing_values_taken_as_zero(role: str, count: int) -> str:
    return f"A missing {role} is taken as 0, in {counted(count, 'row')}."


@sentence
def kappa_errors_all_missing() -> str:
    return "Every κ error is zero or missing, so all rows weigh the same."


@sentence
def kappa_errors_replaced(
    median_s: float, count: int, first_numbers: Sequence[int], in_file: bool
) -> str:
    return (
        f"A zero or missing κ error is replaced by the median, {median_s:.3g} s, in "
        f"{counted(count, 'row')}: {row_list(count, first_numbers, in_file)}."
    )


# κ that was measured for a Q that rises with frequency


@sentence
def q_is_at_reference_frequency(alpha: float) -> str:
    return (
        f"κ was measured with α = {alpha:g}, so every Q, κ and t* here is that at "
        f"10 Hz. At another frequency, Q is larger by (f / 10 Hz)"
        f"^{alpha:g}."
    )


@sentence
def alphas_mixed(table: str, values: list[float]) -> str:
    return (
        f"The rows of {table} have different values of alpha: "
        f"{listing(f'{value:g}' for value in values)}. Their κ cannot be fitted together. Measure "
        f"all records with one {option('alpha=...', '--alpha')}, or rename the column if it is not "
        "the exponent of Q. A blank counts as 0"
    )


@sentence
def alpha_column_not_used(table: str, header: str) -> str:
    return (
        f"The column {header!r} of {table} is not used, so Q is taken as the same at all "
        "frequencies. If κ was measured as t*(f) = κ (f / 10 Hz)^−α with this α, "
        f"{how_to_name_column('table', 'measured_with_alpha', header)}."
    )


@sentence
def alpha_column_is_no_exponent(largest: float) -> str:
    return (
        f"The column alpha has values outside 0–{largest:g}, so it is not taken as the "
        "exponent of Q. Q is taken as the same at all frequencies."
    )


@sentence
def spectrum_q_rises(alpha: float) -> str:
    return f"The run's Q(z) is that at 10 Hz, so it is multiplied by (f / 10 Hz)^{alpha:g}."


@sentence
def event_errors_from_table(records: int) -> str:
    return (
        f"The table gives {records} records an error that their event shares, from its corner "
        "frequency. Each event has a further term of that size."
    )


# SourceSpec's results


@sentence
def sourcespec_read(rows: int, events: int, outliers: int) -> str:
    text = f"SourceSpec's t* is read as κ: {counted(rows, 'row')} of {counted(events, 'event')}."
    if outliers:
        text += (
            f" It marks {outliers} as outlying within their event. They are kept, because t* grows "
            "with distance. See the column outlier."
        )
    return text


@sentence
def sourcespec_elevations_implied() -> str:
    return "Station elevations are from SourceSpec's two distances and the source depth."


@sentence
def sourcespec_t_star_at_limit(rows: int) -> str:
    return (
        f"In {counted(rows, 'row')}, t* is at a limit of SourceSpec's t_star_min_max, so it is not "
        "a measurement. Widen the limits, and run SourceSpec again."
    )


@sentence
def sourcespec_dist_is_hypocentral() -> str:
    return "The columns are those of SourceSpec's database, in which 'dist' is hypocentral."


@sentence
def sourcespec_run_unclear(file: str, runs: Sequence[str]) -> str:
    if len(runs) == 1 and not runs[0]:
        return (
            f"{file} has no run ids to choose from. It must hold each spectrum only once, so keep "
            "one result of each event."
        )
    choice = option('sheet="..."', "--sheet")
    return (
        f"{file} has SourceSpec's runs {listing(map(repr, runs))}, and a spectrum may be used only "
        f"once. Choose one of these runs with {choice}."
    )
