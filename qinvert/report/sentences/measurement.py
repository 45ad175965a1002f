"""Notes on a set of records: how it was read, what was assumed, and what was measured."""

from __future__ import annotations

from collections.abc import Sequence

from ..._base import counted, listing
from . import option, sentence

ARRIVAL_SOURCES = {"pick": "picks", "model": "the velocity model", "energy": "the record's energy"}


@sentence
def xml_among_records_used(file: str) -> str:
    return f"{file} lies among the records, and is used for their metadata."


@sentence
def quakeml_among_records_unused(file: str) -> str:
    return f"{file} is not used, since events were given."


@sentence
def metadata_names_unread_files(files: list[str]) -> str:
    return f"The metadata name files that were not read: {listing(files)}."


@sentence
def headers_give_other_quantity(traces: int, quantity: str) -> str:
    return (
        f"The headers of {counted(traces, 'trace')} give another quantity than {quantity}. "
        "The headers are followed."
    )


@sentence
def no_record_gives_quantity() -> str:
    return (
        "The records do not say whether they hold acceleration, velocity or displacement, and a "
        f"wrong guess shifts κ by about 0.02 s. Give {option('quantity=...', '--quantity')}, or "
        f"responses with {option('stations=...', '--stations')}"
    )


@sentence
def journal_results_discarded(count: int) -> str:
    return (
        "The settings, the files or qinvert have changed since the interrupted run. "
        f"This run discards {counted(count, 'result')} of that one."
    )


@sentence
def spectra_magnitude_taken_as_mw() -> str:
    return "The mw of spectra.csv is the records' magnitude, of whatever type they give."


@sentence
def spectra_lack_uncalibrated_records() -> str:
    return (
        "spectra.csv leaves out records whose unit is not known. "
        f"Give {option('unit=...', '--unit')} or responses."
    )


@sentence
def displacement_errors_lack_bias() -> str:
    return (
        "A corner frequency near the band makes κ from the displacement spectrum too high. The "
        "errors leave that out, so they are only the scatter of the fit."
    )


@sentence
def no_record_measured() -> str:
    return f"No record could be measured: see {option('the table `rejected`', 'rejected.csv')}."


@sentence
def window_arrival_sources(sources: list[str], counts: list[int]) -> str:
    parts = [
        f"{ARRIVAL_SOURCES[source]} ({count})"
        for source, count in zip(sources, counts, strict=True)
    ]
    return f"Windows start from {', '.join(parts)}."


@sentence
def trace_quantity_assumed(quantity: str) -> str:
    return f"Traces that do not say what they hold are taken as {quantity}, with a flat response."


@sentence
def band_corners_from_stress_drop(stress_drop_mpa: float) -> str:
    return (
        f"Corner frequencies are Brune's at {stress_drop_mpa:g} MPa, with each magnitude taken "
        "as Mw."
    )


@sentence
def records_flagged(count: int, flag: str, flag_code: str) -> str:
    verb = "has" if count == 1 else "have"
    text = f'{counted(count, "record")} {verb} the flag "{flag}".'
    if flag_code == "flag_no_distance":
        tables = option(
            "events=... and stations=..., or metadata=...", "--events and --stations, or --metadata"
        )
        text += f" Give {tables}, since invert drops rows without a distance."
    return text


@sentence
def measurement_summary(
    count: int,
    record_count: int,
    median_kappa_s: float,
    kappa_range_s: list[float],
    rejected_kinds: list[str],
    rejected_counts: list[int],
    findings: Sequence[str] = (),
) -> str:
    text = f"Measured {count} of {record_count} records."
    if count:
        least_s, largest_s = kappa_range_s
        text += f" The median κ is {median_kappa_s:.3g} s, from {least_s:.3g} to {largest_s:.3g} s."
    if rejected_kinds:
        parts = [
            f"{kind} ({number})"
            for kind, number in zip(rejected_kinds, rejected_counts, strict=True)
        ]
        text += f" Rejected: {', '.join(parts)}."
    return " ".join([text, *findings])


@sentence
def no_record_of_that_name(name: str, examples: list[str]) -> str:
    return (
        f"No record is named {name!r}, so no figure of it is drawn. The names are in the column "
        f"record, and are like {listing(map(repr, examples))}."
    )


@sentence
def record_has_no_drawing(name: str, reason: str | None) -> str:
    if reason is None:
        return f"Nothing was kept to draw of the record {name!r}. Measure with keep_plots=True."
    return f"There is nothing to draw of the record {name!r}, which was rejected ({reason})."
