"""Notes on κ that was measured for a Q that rises with frequency."""

from __future__ import annotations

from ..._base import listing
from . import option, sentence
from .input_tables import how_to_name_column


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
def total_q_needs_constant_q(alpha: float) -> str:
    return (
        f"κ was measured with α = {alpha:g}, so its Q already depends on frequency, and a part c/f "
        "cannot be added to it. Measure with α = 0 for the total Q"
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
