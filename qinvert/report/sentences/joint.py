"""Notes on the joint fit of an event's records, and on the sites' amplification."""

from __future__ import annotations

from ..._base import counted
from ..._wording import rounded
from . import option, sentence


@sentence
def joint_corners(events: int, unfixed: int, stress_drop_mpa: float | None, error_s: float) -> str:
    text = f"Each of {counted(events, 'event')} has one corner frequency"
    text += f", which the band does not fix for {unfixed}." if unfixed else "."
    if stress_drop_mpa is not None:
        text += f" The median stress drop is {rounded(stress_drop_mpa, 2)} MPa."
    return f"{text} The corner gives an event's κ a shared error of typically {error_s:.2g} s."


@sentence
def joint_alpha(best_alpha: float, alpha: float, gain_percent: float) -> str:
    if best_alpha == alpha:
        return f"The misfit is least at α = {alpha:g}, which was used."
    return (
        f"The misfit is least at α = {best_alpha:g}, where it is {gain_percent:.2g}% below that at "
        f"α = {alpha:g}. Sites and sources bend spectra too, so this is only a guide."
    )


@sentence
def joint_suggested(rejected: int, near: int) -> str:
    facts = []
    if rejected:
        facts.append(f"leaves too little band for {counted(rejected, 'record')}")
    if near:
        facts.append(f"lies near the band of {counted(near, 'measured record')}")
    method = option('method="joint"', "--method joint")
    return f"The corner frequency {', and '.join(facts)}. For such small events, use {method}."


@sentence
def joint_prior(stress_drop_mpa: float) -> str:
    return (
        f"Sources are Brune's. Where an event has a magnitude, it is taken as Mw, and the stress "
        f"drop as within a factor of about 8 of {stress_drop_mpa:g} MPa."
    )


@sentence
def joint_has_no_shared_events() -> str:
    tables = option("events=... or metadata=...", "--events or --metadata")
    return (
        "No event has more than one record, so each record has a corner of its own. If the records "
        f"do share events, name those with {tables}."
    )


@sentence
def residuals_after_amplification() -> str:
    return (
        "The stations' residuals are what is left after the given amplification. To improve that, "
        "multiply it by them."
    )


@sentence
def kappa_is_at_reference_frequency(alpha: float) -> str:
    return f"The decay is fitted as t*(f) = κ (f / 10 Hz)^−{alpha:g}, so κ is t* at 10 Hz."


@sentence
def flag_corner_not_fixed() -> str:
    return "corner not fixed by the band"


@sentence
def flag_only_record_of_event() -> str:
    return "only record of its event"


@sentence
def flag_no_site_curve() -> str:
    return "no amplification for its station"


@sentence
def flag_band_beyond_site_curve() -> str:
    return "band reaches beyond the amplification"


@sentence
def amplification_unreadable(problem: str) -> str:
    return (
        f"{option('amplification', '--amplification')} takes a table with the columns station, "
        f"frequency_hz and amplification, or a profile. This is no such table. As a profile: "
        f"{problem}"
    )


@sentence
def amplification_divided_out(stations: int) -> str:
    return (
        f"The spectra of {counted(stations, 'station')} are divided by their amplification. Any "
        "slope of such a curve is thereby taken out of κ."
    )


@sentence
def amplification_from_profile(profile: str, kappa0_s: float) -> str:
    text = (
        f"The spectra are divided by the SH response of {profile}, at vertical incidence and "
        "against the outcrop of its half-space."
    )
    if kappa0_s > 0:
        text += f" The profile's own loss, a κ0 of {kappa0_s:.2g} s, is thereby taken out of κ."
    return text


@sentence
def one_profile_for_all_stations(stations: int) -> str:
    return f"One profile is used for all {stations} stations. Give a table for a curve at each."
