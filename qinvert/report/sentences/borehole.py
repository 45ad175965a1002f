"""Notes on site profiles and borehole pairs: their records, assumptions and findings."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._base import counted, listing
from . import option, sentence
from .earth import density_from_vp

# Choosing and pairing the records


@sentence
def site_gradients_cut(steps: int) -> str:
    return f"Each gradient is cut into {steps} uniform layers, and the half-space is uniform."


@sentence
def site_density_from_vs() -> str:
    return f"{density_from_vp()} Vp is from Vs, by his equation 9."


@sentence
def site_without_damping(model: str) -> str:
    return f"{model} has no qs, so there is no damping."


@sentence
def site_top_is_ground(top_km: float) -> str:
    return f"The model's top, at {top_km:g} km, is taken as the ground."


@sentence
def one_station_needed(stations: Sequence[str]) -> str:
    how = option("station=...", "--station")
    return f"The records are from the stations {listing(stations)}. Choose one with {how}"


@sentence
def one_station_record_left_out(record: str, reason: str) -> str:
    return f"{record} is left out. {reason.rstrip('.')}."


@sentence
def borehole_one_sensor_depth() -> str:
    how = option("downhole=... and depth_km=...", "--downhole and --depth")
    return (
        "The records do not show two sensor depths. Give the surface records alone, and the "
        f"others with {how}"
    )


@sentence
def borehole_outer_sensors_used(depths_km: Sequence[float]) -> str:
    return f"Of the sensors at {listing(depths_km)} km, the highest and the deepest are used."


@sentence
def borehole_upper_sensor_buried(depth_km: float) -> str:
    return (
        f"The upper sensor is {1000 * depth_km:g} m deep. The results are for the ground below "
        "it, and call its motion that of the surface."
    )


@sentence
def borehole_sensors_out_of_order(upper_km: float, lower_km: float) -> str:
    how = option("depth_km=... and upper_depth_km=...", "--depth and --upper-depth")
    return (
        f"The downhole sensor, at {1000 * lower_km:g} m, must be below the upper one, at "
        f"{1000 * upper_km:g} m. Give both depths from the ground, with {how}"
    )


@sentence
def borehole_record_unpaired(record: str) -> str:
    return f"{record} overlaps no downhole record, and is left out."


@sentence
def borehole_depth_unknown() -> str:
    how = option("depth_km=...", "--depth KM")
    return f"The records do not give the downhole sensor's depth. Give {how}"


# Why an event is left out. As for every rejected record, the reason starts with its kind.


@sentence
def borehole_event_left_out(event: str, reason: str) -> str:
    return f"{event} is left out. {reason.rstrip('.')}."


@sentence
def borehole_components_differ(kind: str) -> str:
    return f"{kind}: one sensor has two horizontals, and the other has only one"


@sentence
def borehole_one_sensor_calibrated(kind: str) -> str:
    return f"{kind}: only one of the sensors is calibrated. Give {option('unit=...', '--unit')}"


@sentence
def borehole_no_overlap(kind: str) -> str:
    return f"{kind}: the surface and downhole records cover different times"


@sentence
def borehole_no_common_band(kind: str, least_snr: float) -> str:
    return f"{kind}: the sensors share no band where the signal is {least_snr:g} times the noise"


@sentence
def borehole_below_noise(kind: str, least_snr: float) -> str:
    return f"{kind}: at no frequency is the signal {least_snr:g} times the noise at both sensors"


@sentence
def borehole_no_delay(kind: str) -> str:
    return f"{kind}: the surface record does not lag the downhole one. They may be swapped"


# Assumptions


@sentence
def borehole_depth_from_profile(depth_km: float) -> str:
    return (
        f"The sensor is taken to be at the top of the profile's half-space, {1000 * depth_km:g} m "
        "deep."
    )


@sentence
def borehole_one_horizontal() -> str:
    return "Each sensor has one horizontal. The two are taken to be parallel and along SH."


@sentence
def borehole_surface_north_assumed() -> str:
    return "The surface sensor's first horizontal is taken to point north."


@sentence
def borehole_no_back_azimuth() -> str:
    return "Without a back-azimuth there is no SH direction, so both horizontals are used together."


@sentence
def borehole_unit_unknown() -> str:
    return (
        "The unit of the records is not known. Both sensors are taken to have the same gain, and "
        f"no strain is computed. Give {option('unit=...', '--unit')}."
    )


@sentence
def borehole_vertical_incidence() -> str:
    return "The profile's response is for vertical incidence."


@sentence
def borehole_incidence_of_each_event(
    range_deg: Sequence[float], sine_factor: float, vertical_count: int
) -> str:
    angles = " to ".join(dict.fromkeys(f"{angle:.0f}°" for angle in range_deg))
    text = f"Each event's incidence is that of a straight ray from its source: {angles}."
    if sine_factor != 1:
        text += f" To allow for refraction, the fit multiplied the sines by {sine_factor:.2f}."
    if vertical_count:
        text += f" It is vertical for {counted(vertical_count, 'event')} without a position."
    return f"{text} To set one angle for all, give {option('incidence_deg=...', '--incidence')}."


@sentence
def borehole_interval_velocity_meaning() -> str:
    return "The interval velocity is the depth over the delay. Oblique incidence makes it too high."


# Warnings


@sentence
def borehole_horizontals_mirrored() -> str:
    return (
        "The horizontals match better when they are exchanged. A channel may be mislabelled or "
        "reversed."
    )


@sentence
def borehole_orientations_disagree(spread_deg: float) -> str:
    return f"The events disagree on the orientation by up to {spread_deg:.0f}°."


@sentence
def borehole_low_coherence(coherence: float) -> str:
    return (
        f"The coherence of the two sensors is only {coherence:.2f}, so the orientation is "
        "uncertain."
    )


@sentence
def borehole_pulse_not_distinct() -> str:
    return (
        "The first pulse is not distinct, or not the same, in half or more of the events. So the "
        "interval velocity is uncertain, the orientation may be wrong by 180°, and no Q is given."
    )


@sentence
def borehole_delays_left_out(events: Sequence[str]) -> str:
    return (
        f"The first pulse of {listing(events)} is weak, or unlike that of the other events. It "
        "does not count in the interval velocity."
    )


@sentence
def borehole_large_strain(strain: float, linear_strain: float) -> str:
    return (
        f"The shear strain reaches {strain:.2g}, which is above {linear_strain:g}. The soil may "
        "not be linear."
    )


@sentence
def borehole_no_mean_q() -> str:
    return "Δκ is not clearly above zero, so it gives no mean Q. Resonances can hide it."


# Fitting the profile


@sentence
def borehole_fit_needs_profile() -> str:
    how = option("profile=...", "--profile")
    return f"A fit needs a profile of uniform layers. Give one with {how}"


@sentence
def borehole_layer_named_twice(parameter: str) -> str:
    if parameter == "q":
        return f"A layer is named twice in {option('fit_q', '--fit-q')}"
    return f"A layer is named twice in {option('fit_vs', '--fit-vs')}"


@sentence
def borehole_band_too_noisy() -> str:
    how = option("band_hz", "--band")
    return f"Too little of the band is above the noise for a fit. Widen {how}"


def _parameter_name(parameter: str, layers: str) -> str:
    if parameter == "q":
        return f"Q of layers {layers}"
    # The layers of a group share a factor on Vs. The value is that of the first.
    return f"Vs of layer {layers.split(',')[0]}"


def _parameter_unit(parameter: str) -> str:
    return "" if parameter == "q" else " km/s"


@sentence
def borehole_parameter_not_determined(parameter: str, layers: str, value: float) -> str:
    return (
        f"The ratio does not determine {_parameter_name(parameter, layers)}. Do not use its value, "
        f"{value:.3g}{_parameter_unit(parameter)}."
    )


@sentence
def borehole_poor_fit(rms_factor: float) -> str:
    return (
        f"The fitted ratio misses the observed one by a factor of {rms_factor:.2g} (rms). The "
        f"fitted Q may be making up for a wrong profile. Try {option('fit_vs=...', '--fit-vs')}."
    )


# Findings


@sentence
def borehole_delay_and_amplification(
    travel_time_s: float,
    depth_km: float,
    interval_velocity_km_s: float,
    peak_amplification: float,
    event_count: int,
) -> str:
    return (
        f"S takes {travel_time_s:.3g} s over the {1000 * depth_km:g} m between the sensors, so the "
        f"interval velocity is {interval_velocity_km_s:.3g} km/s. Peak acceleration is "
        f"{peak_amplification:.2g} times as large at the surface, over "
        f"{counted(event_count, 'event')}."
    )


@sentence
def borehole_orientation_given(azimuth_deg: float) -> str:
    return f"The downhole north (or first) component points to {azimuth_deg:.1f}°, as given."


@sentence
def borehole_orientation_found(azimuth_deg: float) -> str:
    return (
        f"The downhole north (or first) component points to {azimuth_deg:.1f}°, by its match to "
        "the surface. The polarity of the first upgoing pulse rules out the opposite direction."
    )


@sentence
def borehole_delta_kappa(
    delta_kappa_s: float, error_s: float, band_hz: Sequence[float], mean_q: float
) -> str:
    text = f"Δκ is {delta_kappa_s:.2g} ± {error_s:.2g} s over {band_hz[0]:.3g}–{band_hz[1]:.3g} Hz"
    if math.isfinite(mean_q):
        return f"{text}, which gives a mean Q of {mean_q:.3g}."
    return f"{text}."


@sentence
def borehole_fitted_parameter(parameter: str, layers: str, value: float, error: float) -> str:
    name = _parameter_name(parameter, layers)
    if math.isfinite(error):
        return f"The fitted {name} is {value:.3g} ± {error:.2g}{_parameter_unit(parameter)}."
    return f"The fitted {name} is not determined."


@sentence
def borehole_fit_errors_meaning() -> str:
    return "These are standard errors. They take the rest of the profile as exact."
