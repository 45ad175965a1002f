"""Notes on how an inversion weighted its rows, and on what its tests allow for."""

from __future__ import annotations

from ..._base import counted
from . import option, sentence


@sentence
def variance_added(added_s: float, median_error_s: float) -> str:
    return (
        f"κ scatters more than kappa_error_s allows (median {median_error_s:.2g} s), so "
        f"{added_s:.2g} s is added to every row's error in quadrature. Rows are weighted by the "
        "result, which is the column estimated_error_s."
    )


@sentence
def few_rows_dominate(rows: int, total: int, share: float, lines: list[int]) -> str:
    where = ""
    if lines:
        where = f" The most precise {'is on line' if len(lines) == 1 else 'are on lines'} "
        where += f"{', '.join(map(str, lines))}."
    ignore = option("read_observations(..., use_errors=False)", "--ignore-errors")
    return (
        f"Very small values of kappa_error_s give {share:.0%} of the weight to "
        f"{counted(rows, 'row')} of {total}.{where} Check those errors, or weight all rows alike "
        f"with {ignore}."
    )


@sentence
def structure_rests_on_station_mean() -> str:
    return (
        "The structure in this Q(z) rests on the station terms having zero mean. A constant Q "
        "also fits, if all stations share a κ0."
    )


@sentence
def smoothing_relaxed(share: float) -> str:
    return (
        "The running mean hides so much of what these rows say that no weight would fit them. So "
        f"{share:.0%} of each row's departure from that mean is kept. A number for "
        f"{option('weight', '--weight')} fits the mean alone."
    )
