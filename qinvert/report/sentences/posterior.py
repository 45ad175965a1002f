"""What the posterior found and assumed."""

from __future__ import annotations

from ..._appraisals import DRAWS, INTERFACE_ERROR, VELOCITY_ERROR
from ..._base import counted, listing
from ..._options import BAND, WINDOW
from ..._wording import in_words, rounded, show_depths, show_q, show_range, show_seconds
from . import option, sentence

REASONS = {
    "sites": "It has no term for loss at the sites, and puts that loss in the crust.",
    "arrivals": "It follows one ray for each row, although later arrivals carry much energy.",
    "clustering": "It takes records of one station or one event as independent.",
}
TRENDS = {
    "distance": (
        "distance",
        "Q may change laterally, or the velocity model may lack a basin.",
        "Check the velocity model, or invert each part of the network alone.",
    ),
    "depth": (
        "the depth of the source",
        "The sources may change with depth, or the depths may be wrong.",
        "Check the depths, or invert the events of a narrower range of depths.",
    ),
    "magnitude": (
        "magnitude",
        "The corner frequencies of some events probably lie in the band.",
        "Measure again by the joint method, or keep only the larger events.",
    ),
    "band": (
        "the ends of the band",
        "Q may rise with frequency, or noise may have entered the band.",
        "Measure all records in one band.",
    ),
}
"""What the residuals may change with, the likely cause, and what to do."""
OTHER_REASON = "It takes the velocities and source depths as exact, and its penalty smooths Q(z)."


@sentence
def posterior_summary(findings: list[str]) -> str:
    return " ".join(findings)


@sentence
def posterior_stations_heading(level: float, depth_km: float, shown: int, count: int) -> str:
    text = (
        f"A station's κ0 is its own site term, plus the vertical t* down to {depth_km:g} km. The "
        f"intervals are {100 * level:g}% ones."
    )
    return (
        text if shown == count else f"{text} The table has the first {shown} of {count} stations."
    )


@sentence
def posterior_q(level: float, ranges_km: list[list[float]], q: list[list[float]]) -> str:
    parts = [
        f"{rounded(median)} ({rounded(low)} to {rounded(high)}) over {show_range(*where)}"
        for where, (low, median, high) in zip(ranges_km, q, strict=True)
    ]
    return f"With {100 * level:g}% intervals, Q is {in_words(parts)}."


@sentence
def posterior_sites(
    depth_km: float, t_star_s: list[float], site_s: list[float], confounded: bool
) -> str:
    text = (
        f"The average station has a κ0 of {show_seconds(t_star_s)}, which is the t* down to "
        f"{depth_km:g} km. Of that, {show_seconds(site_s)} is lost at the sites themselves."
    )
    if confounded:
        text += (
            " The data barely tell loss at the sites from loss in the crust just below them. Their "
            "sum, this κ0, is what is known."
        )
    return text


@sentence
def posterior_one_station(kappa0_s: list[float]) -> str:
    return (
        "With one station, its own term cannot be told from the sites' mean, so t* is uncertain "
        "by the usual scatter between sites. Their sum is known: its κ0 is "
        f"{show_seconds(kappa0_s)}."
    )


@sentence
def posterior_one_event() -> str:
    return (
        "With one event, its own term cannot be told from the sites' mean. Only their sum is "
        "known, so every κ0 is uncertain by the usual scatter between events."
    )


@sentence
def posterior_scatter(
    station_sd_s: float | None,
    event_sd_s: float,
    row_sd_s: float,
    from_prior: list[str],
    like_noise: list[str],
) -> str:
    parts = [
        f"{sd_s:.4f} s between {kind}s" + (" (from the prior)" if kind in from_prior else "")
        for kind, sd_s in (("station", station_sd_s), ("event", event_sd_s))
        if sd_s is not None
    ]
    parts.append(f"{row_sd_s:.4f} s between single records")
    text = f"The standard deviation of κ is {in_words(parts)}."
    if like_noise:
        text += (
            f" Each {' and each '.join(like_noise)} has about one record, so only the sum of "
            "its variance and the records' is known."
        )
    return text


@sentence
def posterior_unmoved(ranges_km: list[list[float]]) -> str:
    ranges = show_depths(ranges_km)
    return f"Over {ranges}, the data have hardly moved the prior, so read no detail into Q there."


@sentence
def posterior_agrees() -> str:
    return "The paper's method gives a Q within these intervals."


@sentence
def posterior_disagrees(
    ranges_km: list[list[float]], q_inverse: list[float], reasons: list[str]
) -> str:
    values = [
        f"{show_q(value)} over {show_range(*where)}"
        for where, value in zip(ranges_km, q_inverse, strict=True)
    ]
    why = " ".join([REASONS[reason] for reason in reasons] or [OTHER_REASON])
    return f"The paper's method gives a Q of {in_words(values)}, outside these intervals. {why}"


@sentence
def posterior_convergence(r_hat: float, effective_draws: float, draws: int) -> str:
    return (
        f"R-hat is at most {r_hat:.3f}, where 1 means that the chains agree. The {draws} draws are "
        f"worth at least {effective_draws:.0f} independent ones."
    )


@sentence
def posterior_not_converged(
    r_hat: float, effective_draws: float, draws: int, quantities: list[str]
) -> str:
    more = DRAWS.typed(2 * draws)
    again = option(more, f"`qinvert posterior RUN {more}`")
    return (
        f"The posterior's chains have not settled for {listing(quantities)}. R-hat is up to "
        f"{r_hat:.2f}, and the effective sample size is as low as {effective_draws:.0f}. Run it "
        f"again with {again}."
    )


@sentence
def posterior_model_error_large(factor: float) -> str:
    errors = f"{VELOCITY_ERROR.typed()} and {INTERFACE_ERROR.typed()}"
    return (
        f"κ departs from plane layers {factor:.1f} times as much as is usual. The "
        "intervals are widened for that, but look at the residuals, check the velocity model, and "
        f"try larger {errors}."
    )


@sentence
def posterior_not_quotable() -> str:
    return "This posterior is not quotable, and its warnings say why."


@sentence
def kappa_falls_with_distance(fall_s: float, over_km: float) -> str:
    return (
        f"κ falls with distance, by {fall_s:.3f} s over {over_km:.0f} km, and no Q(z) explains "
        "that. The band may narrow with distance, noise may flatten the far spectra, or Q may "
        "change laterally. Measure all records in one band that lies above the noise, or invert "
        "the near ones alone."
    )


@sentence
def rise_left_to_errors(rise_s: float, left_s: float, over_km: float, matters: bool) -> str:
    text = (
        f"κ changes by {rise_s:+.3f} s over {over_km:.0f} km, but this Q(z) gives "
        f"{rise_s - left_s:+.3f} s. The rest is left to the terms for stations, events and errors."
    )
    return f"{text} {_what_to_do('distance', matters)}"


@sentence
def residuals_trend(against: str, swing_s: float, matters: bool) -> str:
    text = f"The residuals change by {swing_s:.3f} s with {TRENDS[against][0]}."
    return f"{text} {_what_to_do(against, matters)}"


def _what_to_do(against: str, matters: bool) -> str:
    _, cause, remedy = TRENDS[against]
    return f"{cause} {remedy}" if matters else f"{cause} That would not change the answer."


@sentence
def mean_kappa0_negative(kappa0_s: float) -> str:
    return (
        f"The records have a mean κ0 of {kappa0_s:.3f} s, but the model keeps it above zero. "
        "Something raises high frequencies at all stations, such as a wrong response, noise in the "
        "band, or a wrong quantity of motion. Check those, and measure again."
    )


@sentence
def kappa0_negative(stations: list[str], kappa0_s: list[float]) -> str:
    named = [f"{name} ({value:.3f} s)" for name, value in zip(stations, kappa0_s, strict=True)]
    return (
        f"κ0 is below zero at {listing(named)}. No loss can give that. Such a site or sensor "
        "amplifies high frequencies, so check its response before you use its κ0. Q(z) is not "
        "affected."
    )


@sentence
def kappa0_depends_on_azimuth(stations: list[str], swing_s: list[float]) -> str:
    named = [f"{name} (by {value:.3f} s)" for name, value in zip(stations, swing_s, strict=True)]
    return (
        f"κ changes with the direction of the events at {listing(named)}. Such a station has no "
        "single κ0, because Q changes laterally near it. Leave it out, or give its records from "
        "each direction a station name of their own."
    )


@sentence
def held_out_events_missed(share: float, level: float) -> str:
    return (
        f"Only {share:.0%} of the records of held-out events lie in their {100 * level:g}% "
        "intervals. Look for events whose records all stand out, and check their locations."
    )


@sentence
def posterior_computed_anew(is_old: bool) -> str:
    why = "The run's posterior has no stored draws" if is_old else "No posterior is given"
    keep = option("pass the result of qinvert.posterior", "run `qinvert posterior RUN`")
    return f"{why}, so one was computed and not kept. To save that time, {keep} first."


@sentence
def predicted_from_unquotable() -> str:
    return "The run's posterior is not quotable, so check its warnings before you use these values."


@sentence
def other_phase_not_predicted(rows: int, phase: str) -> str:
    return f"The run is of {phase} waves, so {counted(rows, 'row')} of the other phase stay blank."


@sentence
def predicted_beyond_data(column: str, rows: int, low_km: float, high_km: float) -> str:
    return (
        f"In {counted(rows, 'row')}, {column} lies outside the run's {low_km:g} to {high_km:g} km. "
        "There the prediction rests on the prior and the velocity model."
    )


@sentence
def predicted_with_run_values(columns: list[str]) -> str:
    return (
        f"Where a row lacks {' or '.join(columns)}, it has the run's value for its event or its "
        "station, or else the run's usual one."
    )


@sentence
def predicted_as_new(kind: str, rows: int, total: int) -> str:
    return (
        f"The run does not know the {kind} of {rows} of {counted(total, 'row')}, whose intervals "
        f"include the scatter between {kind}s."
    )


@sentence
def posterior_without_stations() -> str:
    return (
        "The table does not name its stations, so the posterior takes every record's site as "
        "independent. If records share stations, add a station column, or the intervals are too "
        "narrow."
    )


@sentence
def posterior_velocity_errors(
    members: int, velocity_percent: float, interface_percent: float, gradient_chance: float
) -> str:
    return (
        f"The posterior allows errors of {velocity_percent:g}% in velocity and "
        f"{interface_percent:g}% in the depth of interfaces, and a chance of "
        f"{100 * gradient_chance:g}% that a step is partly a gradient, through {members} Earths."
    )


@sentence
def posterior_arrivals(records: int, without_band: int, without_window: int) -> str:
    if not (without_band or without_window):
        return "The posterior includes later arrivals, by the window model."
    missing = [
        f"the {what} of {counted(count, 'record')}" if count < records else f"the {what}"
        for what, count in (("band", without_band), ("window", without_window))
        if count
    ]
    options = f"{BAND.typed()} and {WINDOW.typed()}"
    return (
        f"The run does not give {in_words(missing)}, so the posterior is also uncertain about "
        f"which arrivals were measured. Add the columns f1_hz, f2_hz and window_s, or invert "
        f"with {options}."
    )


@sentence
def stations_from_coordinates() -> str:
    return "The stations have no names, so the posterior tells them apart by their coordinates."


@sentence
def events_from_depths(records: int, events: int) -> str:
    return (
        f"The event has no name in {counted(records, 'record')}. The posterior takes those with "
        f"the same source depth as one event, which gives {counted(events, 'event')}."
    )


@sentence
def depth_errors_from_table(records: int) -> str:
    return f"The posterior uses the table's own depth errors, in {counted(records, 'record')}."


@sentence
def depth_error_assumed(error_km: float, others_only: bool) -> str:
    which = "Other source depths" if others_only else "Source depths"
    return f"{which} are taken to have errors of {error_km:g} km."


@sentence
def depths_unlocated(depths_km: list[float], records: int, error_km: float) -> str:
    depths = listing([f"{depth_km:g}" for depth_km in depths_km])
    return (
        f"The depth of {depths} km in {counted(records, 'record')} was assumed, or looks fixed by "
        f"the catalogue. It is taken to have an error of {error_km:.0f} km or more."
    )


@sentence
def extra_column_unread(column: str, reason: str) -> str:
    return f"The posterior's figures leave out {column}. {reason.rstrip('.')}."


@sentence
def posterior_not_run(most_rows: int | None, folder: str) -> str:
    why = "without a report" if most_rows is None else f"for more than {most_rows:,} rows"
    ask = option("qinvert.posterior(result)", f"--posterior, or run `qinvert posterior {folder}`")
    return (
        f"This Q(z) takes the velocities, depths and sites as exact. The posterior does not, but "
        f"is left out {why}. For intervals to publish, give {ask}."
    )


@sentence
def posterior_failed(reason: str) -> str:
    return f"The posterior could not be computed. {reason.rstrip('.')}."
