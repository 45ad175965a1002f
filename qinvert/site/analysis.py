"""The stages of a borehole analysis, in order (Seale & Archuleta 1989)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from .._base import Bools, Floats, joined_tables, rows_to_columns
from .._display import Table
from .._errors import InputError
from .._notes import Note
from ..earth.velocity import VelocityModel
from ..spectra.record import Record, Rejected
from .borehole import Borehole
from .delay import Delay, common_delay, correlation_at, first_pulse
from .fit import DEFAULT_FIT_BAND_HZ, fit_profile, fitted_model
from .geometry import SensorDepths, refracted_deg, sensor_depths, straight_ray_deg
from .motion import (
    peak_amplification,
    peak_velocities_cm_s,
    shear_strain,
    sine_of_incidence,
    synthetic_surface,
    traces_table,
)
from .orientation import (
    EventOrientation,
    SensorOrientation,
    common_orientation,
    in_surface_frame,
    orient_event,
    to_sh,
)
from .pairs import Pair, make_pair
from .propagator import Profile, as_profile
from .ratio import delta_kappa, ratio_table, stack_ratios
from .settings import BoreholeSettings

LINEAR_STRAIN = 1e-4
"""Above about this shear strain, the modulus of soil falls and its damping rises."""


@dataclass(frozen=True, eq=False)
class RecordPair:
    """One event's records at the two sensors."""

    surface: Record
    downhole: Record


@dataclass(frozen=True, eq=False)
class BoreholeEvent:
    """One event's motion, rotated to SH where that is possible, and what was measured before."""

    pair: Pair
    orientation: EventOrientation
    delay: Delay
    peak_velocities_cm_s: Floats


def analyse(
    records: Sequence[RecordPair], model: VelocityModel | None, settings: BoreholeSettings
) -> Borehole:
    """Orient the downhole sensor, measure the delay and the spectral ratio, and fit the profile."""
    notes: list[str] = []
    profile = None
    if model is not None:
        profile = as_profile(model)
        notes += [*model.notes, *profile.notes]
    if settings.fits_profile and (model is None or model.profile("S")[1].any()):
        raise InputError(Note("borehole_fit_needs_profile"))
    depths, depth_notes = sensor_depths(
        records[0].surface.facts, records[0].downhole.facts, profile, settings
    )

    events, orientation, warnings = _usable_events(records, settings, depths.separation_km)
    notes += [*depth_notes, *orientation.notes]
    warnings += orientation.warnings

    pairs = [event.pair for event in events]
    travel_time_s, trusted = common_delay([event.delay for event in events])
    interval_velocity_km_s = depths.separation_km / travel_time_s
    warnings += _delay_warnings(pairs, trusted)
    give_q = bool(trusted.any())

    ratio = stack_ratios(pairs, settings, depths, travel_time_s)
    tables, sine_factor = {}, 1.0
    if settings.fits_profile and model is not None and profile is not None:
        band_hz = settings.band_hz or DEFAULT_FIT_BAND_HZ
        ratio_in_band = stack_ratios(pairs, settings, depths, travel_time_s, band_hz)
        fit = fit_profile(profile, ratio_in_band, settings, give_q=give_q)
        profile, model = fit.profile, fitted_model(model, fit.profile)
        sine_factor, tables["fit"] = fit.sine_factor, fit.parameters
        if fit.misfit:
            tables["misfit"] = fit.misfit
        warnings += fit.warnings

    incidences_deg = [refracted_deg(event.incidence_deg, sine_factor) for event in ratio.events]
    tables["ratio"] = ratio_table(ratio, profile, sine_factor)
    tables["events"] = Table(
        _events_table(events, depths.separation_km)
        | _strain_table(events, profile, settings.incidence_deg, interval_velocity_km_s)
        | {"incidence_deg": np.array(incidences_deg)}
    )
    tables["traces"] = _traces(pairs, incidences_deg, profile, settings, depths)
    first_delay = events[0].delay
    tables["correlation"] = Table(lag_s=first_delay.lags_s, correlation=first_delay.correlation)
    warnings += _strain_warnings(tables["events"])

    kappa = delta_kappa(pairs, settings.band_hz)
    if not kappa.is_significant:
        warnings.append(Note("borehole_no_mean_q"))
    return Borehole(
        station=records[0].surface.facts.station,
        depth_km=depths.lower_km,
        orientation_deg=orientation.azimuth_deg,
        travel_time_s=travel_time_s,
        interval_velocity_km_s=interval_velocity_km_s,
        peak_amplification=float(np.exp(np.log(tables["events"]["peak_amplification"]).mean())),
        delta_kappa_s=kappa.value_s,
        delta_kappa_error_s=kappa.error_s,
        mean_q=kappa.mean_q(travel_time_s) if give_q else np.nan,
        band_hz=kappa.band_hz,
        tables=tables,
        profile=model,
        settings=asdict(settings),
        assumptions=(*notes, *_assumptions(pairs, profile, settings, sine_factor)),
        warnings=tuple(warnings),
        upper_depth_km=depths.upper_km,
    )


def _delay_warnings(pairs: Sequence[Pair], trusted: Bools) -> list[Note]:
    if trusted.all():
        return []
    if not trusted.any():
        return [Note("borehole_pulse_not_distinct")]
    events = [pair.facts.event for pair, kept in zip(pairs, trusted, strict=True) if not kept]
    return [Note("borehole_delays_left_out", events=events)]


def _usable_events(
    records: Sequence[RecordPair], settings: BoreholeSettings, separation_km: float
) -> tuple[list[BoreholeEvent], SensorOrientation, list[Note]]:
    """The events that can be used, their common orientation, and a warning for every other."""
    pairs, estimates, warnings = _usable_pairs(records, settings, separation_km)
    while pairs:
        orientation = common_orientation(estimates, pairs, given_deg=settings.orientation_deg)
        events, kept = [], []
        for index, (pair, estimate) in enumerate(zip(pairs, estimates, strict=True)):
            try:
                rotated = in_surface_frame(pair, orientation.azimuth_deg)
                events.append(_measure_event(rotated, estimate, separation_km))
            except Rejected as reason:
                warnings.append(_left_out(pair.facts.event, reason))
            else:
                kept.append(index)
        if len(kept) == len(pairs):
            return events, orientation, warnings
        # An event that is left out must not count in the orientation, so that is found again.
        pairs, estimates = [pairs[index] for index in kept], [estimates[index] for index in kept]
    raise InputError(f"No pair of records can be used. {warnings[0]}")


def _usable_pairs(
    records: Sequence[RecordPair], settings: BoreholeSettings, separation_km: float
) -> tuple[list[Pair], list[EventOrientation], list[Note]]:
    """The pairs that can be used, the orientation from each, and a warning for every other."""
    pairs, estimates, warnings = [], [], []
    for event in records:
        try:
            pair = make_pair(event.surface, event.downhole, settings.window_s)
            if settings.back_azimuth_deg is not None:
                facts = replace(pair.facts, back_azimuth_deg=settings.back_azimuth_deg)
                pair = replace(pair, facts=facts)
            estimate = orient_event(pair, separation_km)
        except Rejected as reason:
            warnings.append(_left_out(event.surface.facts.event, reason))
        else:
            pairs.append(pair)
            estimates.append(estimate)
    return pairs, estimates, warnings


def _left_out(event: str, reason: Rejected) -> Note:
    return Note("borehole_event_left_out", event=event, reason=str(reason))


def _measure_event(
    pair: Pair, orientation: EventOrientation, separation_km: float
) -> BoreholeEvent:
    """The delay and the peak velocities use both horizontals. All that follows uses SH."""
    return BoreholeEvent(
        pair=to_sh(pair),
        orientation=orientation,
        delay=first_pulse(pair, separation_km),
        peak_velocities_cm_s=peak_velocities_cm_s(pair),
    )


def _events_table(events: Sequence[BoreholeEvent], separation_km: float) -> Table:
    rows = [
        {
            "event": event.pair.facts.event,
            "window_from": event.pair.windows.arrival_from,
            "orientation_deg": event.orientation.azimuth_deg,
            "sh_orientation_deg": event.orientation.sh_azimuth_deg,
            "coherence": event.orientation.coherence,
            "lag_s": event.delay.lag_s,
            "interval_velocity_km_s": separation_km / event.delay.lag_s,
            "correlation": correlation_at(event.pair, event.delay.lag_s),
            "peak_amplification": peak_amplification(event.pair),
        }
        for event in events
    ]
    return Table(rows_to_columns(rows))


def _strain_table(
    events: Sequence[BoreholeEvent],
    profile: Profile | None,
    incidence_deg: float,
    interval_velocity_km_s: float,
) -> Table:
    """Each event's ``strain`` by the paper's equation 11, and its ``vertical_strain``.

    Equation 11 uses the horizontal phase velocity, and so gives 0 at vertical incidence. The
    vertical strain is that of an upgoing wave in the softest layer, v / Vs.
    """
    half_space_km_s = softest_km_s = interval_velocity_km_s
    if profile is not None:
        half_space_km_s, softest_km_s = profile.vs_km_s[-1], profile.vs_km_s.min()
    strains, vertical_strains = [], []
    for event in events:
        phase_velocity_km_s = half_space_km_s / sine_of_incidence(event.pair.facts, incidence_deg)
        strains.append(shear_strain(event.peak_velocities_cm_s, phase_velocity_km_s))
        vertical_strains.append(shear_strain(event.peak_velocities_cm_s, softest_km_s))
    return Table(strain=np.array(strains), vertical_strain=np.array(vertical_strains))


def _strain_warnings(events: Table) -> list[Note]:
    strain = float(np.fmax(events["strain"], events["vertical_strain"]).max())
    if strain > LINEAR_STRAIN:
        return [Note("borehole_large_strain", strain=strain, linear_strain=LINEAR_STRAIN)]
    return []


def _traces(
    pairs: Sequence[Pair],
    incidences_deg: Sequence[float],
    profile: Profile | None,
    settings: BoreholeSettings,
    depths: SensorDepths,
) -> Table:
    """The records of all events, one after another. A profile adds a synthetic surface record."""
    tables = []
    for pair, incidence_deg in zip(pairs, incidences_deg, strict=True):
        synthetic = None
        if profile is not None:
            synthetic = synthetic_surface(pair, profile, incidence_deg=incidence_deg, depths=depths)
        tables.append(traces_table(pair, synthetic, settings.low_pass_hz))
    return Table(joined_tables(tables))


def _assumptions(
    pairs: Sequence[Pair], profile: Profile | None, settings: BoreholeSettings, sine_factor: float
) -> list[Note]:
    """What is assumed about the pairs, once they have been rotated to SH, and about incidence."""
    notes = []
    if any(pair.has_two_horizontals for pair in pairs):
        notes.append(Note("borehole_no_back_azimuth"))
    if not all(pair.calibrated for pair in pairs):
        notes.append(Note("borehole_unit_unknown"))
    straight_deg = [straight_ray_deg(pair.facts) for pair in pairs]
    known_deg = [angle_deg for angle_deg in straight_deg if angle_deg is not None]
    if profile is not None and settings.incidence_from_events and known_deg:
        notes.append(
            Note(
                "borehole_incidence_of_each_event",
                range_deg=[min(known_deg), max(known_deg)],
                sine_factor=sine_factor,
                vertical_count=len(pairs) - len(known_deg),
            )
        )
    elif profile is not None and settings.incidence_deg == 0:
        notes.append(Note("borehole_vertical_incidence"))
    notes.append(Note("borehole_interval_velocity_meaning"))
    return notes
