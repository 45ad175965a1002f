"""Notes on the trends of κ and of A0 with distance."""

from __future__ import annotations

from collections.abc import Sequence

from ..._wording import rounded
from . import option, sentence


@sentence
def trend_q_from_slope(velocity_km_s: float) -> str:
    return f"Q is 1 / (slope × {velocity_km_s:g} km/s)."


@sentence
def trend_errors_allow_for(shared: Sequence[str], unnamed: Sequence[str]) -> str:
    sentences = ["± 1.96 errors is a 95% interval."]
    if shared:
        sentences.append(f"The fit allows for a random term for each {' and each '.join(shared)}.")
    if unnamed:
        sentences.append(
            f"The table names no {' or '.join(unnamed)}, so the errors are too small if only some "
            "of the records share one."
        )
    return " ".join(sentences)


@sentence
def trend_scatter(station_sd_s: float | None, event_sd_s: float | None, record_sd_s: float) -> str:
    parts = scatter_parts(station_sd_s, event_sd_s, record_sd_s, " s")
    return f"The standard deviations are {parts}."


def scatter_parts(station: float | None, event: float | None, record: float, unit: str = "") -> str:
    """Those of the standard deviations that are known, as part of a sentence."""
    terms = {"stations": station, "events": event}
    parts = [f"{rounded(sd, 2)}{unit} for {kind}" for kind, sd in terms.items() if sd is not None]
    rest = f"{rounded(record, 2)}{unit} for single records"
    return f"{', '.join(parts)} and {rest}" if parts else rest


@sentence
def trend_of_one_name(kind: str, fits: int, of: int) -> str:
    where = "All" if fits == of == 1 else f"In {fits} of {of} groups all"
    return (
        f"{where} records are of one {kind}. κ0 then includes that {kind}'s own term, and its "
        f"error does not say how other {kind}s differ."
    )


@sentence
def trend_error_added(least_s: float, most_s: float) -> str:
    return (
        f"The scatter exceeds kappa_error_s, so {_span(least_s, most_s)} s is added in quadrature "
        "to the error of every record."
    )


@sentence
def trend_errors_scaled(least: float, most: float) -> str:
    return f"To match the scatter, kappa_error_s is multiplied by {_span(least, most)}."


def _span(least: float, most: float) -> str:
    """One number, or the range of those that several groups have."""
    low, high = rounded(least, 2), rounded(most, 2)
    return low if low == high else f"{low} to {high} (by group)"


@sentence
def trend_few_records_dominate(records: int, of: int, fits: int) -> str:
    others = f" in one group, and {fits - 1} more are like it" if fits > 1 else ""
    ignore = option("read_observations(..., use_errors=False)", "--ignore-errors")
    return (
        f"Half of the weight lies on {records} of {of} records{others}. Check the smallest values "
        f"of kappa_error_s, or use {ignore}."
    )


@sentence
def trend_least_squares_shared(shared: Sequence[str]) -> str:
    kinds = " and ".join(f"{kind}s" for kind in shared)
    return (
        f"Records share {kinds}, so the errors of a plain line may be several times too small. "
        f"Leave out {option('least_squares=True', '--least-squares')} for errors that hold."
    )


@sentence
def trend_errors_blank(fits: int, of: int) -> str:
    where = "" if of == 1 else f" in {fits} of {of} groups"
    return (
        f"The errors are left blank{where}, because there are too few records, stations or events "
        "to show their scatter."
    )


@sentence
def trend_groups_blank(blank: int, groups: int) -> str:
    if blank == 1:
        return f"1 of {groups} groups has too few distances for a trend, and is left blank."
    return f"{blank} of {groups} groups have too few distances for a trend, and are left blank."


@sentence
def trend_curve_has_no_hinge() -> str:
    hinged_line = option('common="slope" with hinge_km', "--common slope with --hinge")
    return f"A smooth curve has no hinge. Use {hinged_line}"


@sentence
def level_decay_hidden_by_terms() -> str:
    return (
        "c cannot be estimated, because there are too few stations or events to tell their own "
        f"levels from the decay with distance. Give it with {option('c=...', '--c')}"
    )


@sentence
def level_decay_hidden_by_sources() -> str:
    return (
        "c cannot be estimated, because A0 scales with the source and no event is recorded at "
        "enough distances to tell that from attenuation. If the sources are alike, give "
        f"{option('same_source=True', '--same-source')}"
    )
