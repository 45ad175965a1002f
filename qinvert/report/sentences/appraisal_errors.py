"""Why an appraisal cannot be made, and which option would help."""

from __future__ import annotations

from . import option, sentence


@sentence
def bounds_need_noise_level(records: int) -> str:
    return (
        f"Bounds need the noise level, and {records} records are too few to show it. Give the "
        "table a kappa_error_s column"
    )


@sentence
def bounds_fit_no_model(confidence: float, is_linearised: bool, rows_cluster: bool) -> str:
    sentences = [
        f"No Q(z) with 1/Q ≥ 0 fits the data at {100 * confidence:g}% confidence, so there are no "
        "bounds. The velocity model, the kind of ray or site terms may be at fault."
    ]
    if is_linearised:
        sentences.append("For this test, the predicted κ is linearised at a smooth fit.")
    if rows_cluster:
        sentences.append("The residuals cluster, so use the posterior, which allows for that.")
    return " ".join(sentences)


@sentence
def bootstrap_has_one_group(by: str) -> str:
    by_row = option('by="row"', "--by row")
    return f"The run has a single {by}, so resample by something else, such as {by_row}"


@sentence
def q_ratio_datums_differ() -> str:
    return (
        "The two runs measure depth from different datums. Invert both with the same "
        f"{option('datum', '--datum')}"
    )


@sentence
def sections_need_first_arrivals(description: str) -> str:
    rays = option('rays="first" or rays="eikonal"', "--rays first or --rays eikonal")
    return (
        f"Lateral sections give first arrivals, but this run uses {description}. Use a run made "
        f"with {rays}"
    )


@sentence
def total_q_needs_a0() -> str:
    return (
        "c cannot be estimated, because the run's table has no a0 column. Give its value with "
        f"{option('c=...', '--c')}"
    )


@sentence
def total_q_needs_events(table: str) -> str:
    return (
        f"c cannot be estimated, because A0 scales with the source and {table} has no event "
        f"column. If the sources are alike, give {option('same_source=True', '--same-source')}"
    )


@sentence
def total_q_needs_calibration() -> str:
    return (
        "c cannot be estimated, because A0 is uncalibrated and so cannot be compared between "
        f"stations. Give {option('station_terms=True', '--station-terms')}, or measure with "
        f"instrument responses or with {option('unit=...', '--unit')}"
    )
