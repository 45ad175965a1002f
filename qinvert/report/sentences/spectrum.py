"""Notes on theoretical spectra: their source, path and site, and the observed spectrum."""

from __future__ import annotations

from collections.abc import Sequence

from . import option, sentence

# The source


@sentence
def source_size_needed_once() -> str:
    how = option("mw=... or moment_n_m=...", "--mw, or --moment in N m")
    return f"Give the source's size once, with {how}"


@sentence
def source_moment_too_large(moment_n_m: float) -> str:
    how = option("multiply it by 1e-7", "give --moment-unit dyne-cm")
    return f"A moment of {moment_n_m:g} N m exceeds any earthquake's. If it is in dyne cm, {how}"


@sentence
def source_length_needed() -> str:
    return f"Savage's fault needs its length. Give {option('length_km=...', '--length KM')}"


@sentence
def spectrum_brune_corner(stress_drop_mpa: float) -> str:
    return f"The corner is Brune's for a stress drop of {stress_drop_mpa:g} MPa."


# The path and the site


@sentence
def spectrum_distance_needed() -> str:
    return f"The distance is not known. Give {option('distance_km=...', '--distance')}"


@sentence
def spectrum_depth_assumed(source_depth_km: float) -> str:
    return f"The source depth is assumed to be {source_depth_km:g} km."


@sentence
def spectrum_spreading_and_medium(
    hypocentral_km: float, radiation: float, phase: str, velocity_km_s: float, density_g_cm3: float
) -> str:
    return (
        f"Spreading is 1/R at R = {hypocentral_km:.4g} km, with a radiation factor of "
        f"{radiation:.3g} and 2 for the free surface. At the source, V{phase.lower()} is "
        f"{velocity_km_s:.3g} km/s and the density is {density_g_cm3:.3g} g/cm³. Only the "
        f"far field is given, which holds above about {velocity_km_s / hypocentral_km:.2g} Hz."
    )


@sentence
def spectrum_ray(arrival: str, model: str, time_s: float) -> str:
    return f"The path is the {arrival} wave through {model}, which takes {time_s:.4g} s."


@sentence
def spectrum_without_loss() -> str:
    return "No Q is given, so the path has no loss."


@sentence
def spectrum_q_model_needs_ray() -> str:
    return f"Q(z) needs a velocity model for its ray. Give {option('model=...', '--model')}"


@sentence
def spectrum_run_of_other_phase(run_phase: str, phase: str) -> str:
    how = option(f'phase="{run_phase}"', f"--phase {run_phase}")
    return f"The run is of {run_phase} waves, not {phase}. Give {how}, or another run"


@sentence
def spectrum_site_profile(model: str) -> str:
    return f"The site term is that of {model} over its own outcrop, at vertical incidence."


@sentence
def spectrum_site_counted_twice() -> str:
    return "Q(z) reaches the surface, so a site's κ0 or damping may be counted twice."


@sentence
def spectrum_sh_site_on_p(model: str) -> str:
    how = option("site=(frequencies, amplitudes)", "--transfer")
    return (
        f"The site term is the SH transfer function of {model}, which does not hold for P waves. "
        f"Give a table for P with {how}."
    )


@sentence
def spectrum_near_source(hypocentral_km: float, size_km: float) -> str:
    return (
        f"The site is in the near field: it is {hypocentral_km:.3g} km from a source that is "
        f"{size_km:.3g} km across. A point source with 1/R spreading overstates the motion there."
    )


@sentence
def spectrum_within_wavelength(far_field_hz: float) -> str:
    return (
        f"The site is in the near field: below {far_field_hz:.2g} Hz it is within a wavelength of "
        "the source. The near-field terms are left out."
    )


@sentence
def spectrum_beyond_flat_layers(
    distance_km: float, depth_km: float, flat_distance_km: float, flat_depth_km: float
) -> str:
    return (
        f"Flat layers and 1/R spreading hold at most to about {flat_distance_km:g} km in distance "
        f"and {flat_depth_km:g} km in depth, but this source is {distance_km:g} km away and "
        f"{depth_km:g} km deep."
    )


def _beyond(table: str, range_hz: Sequence[float]) -> str:
    return (
        f"{table} covers {range_hz[0]:g}–{range_hz[1]:g} Hz. Beyond that, its end values are used."
    )


@sentence
def spectrum_beyond_q_table(range_hz: Sequence[float]) -> str:
    return _beyond("The table of Q", range_hz)


@sentence
def spectrum_beyond_site_table(range_hz: Sequence[float]) -> str:
    return _beyond("The site's transfer function", range_hz)


# The observed spectrum


@sentence
def spectrum_fit_needs_observed() -> str:
    how = option("observed=...", "--observed")
    return f"Fitting the moment needs an observed spectrum. Give {how}"


@sentence
def spectrum_record_unit_unknown(record: str) -> str:
    unit, stations = option("unit=...", "--unit"), option("stations=...", "--stations")
    return f"The unit of {record} is not known. Give {unit}, or responses with {stations}"


@sentence
def spectrum_of_whole_record(record: str) -> str:
    return f"The observed spectrum is that of all of {record}, as the rms of its horizontals."


@sentence
def spectrum_horizontals_against_p() -> str:
    return "The spectrum is of P, but the observed one is of whole horizontals, where S is larger."


@sentence
def spectrum_magnitude_from_record(magnitude: float) -> str:
    return f"The record's magnitude, {magnitude:g}, is taken as Mw."
