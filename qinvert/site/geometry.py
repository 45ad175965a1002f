"""Where the two sensors are, and at which angle each event's wave reaches them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._notes import Note
from ..spectra.record import RecordFacts
from .propagator import LARGEST_INCIDENCE_DEG, Profile
from .settings import BoreholeSettings


@dataclass(frozen=True)
class SensorDepths:
    """The depths of the two sensors below the ground, in km."""

    upper_km: float
    lower_km: float

    @property
    def separation_km(self) -> float:
        return self.lower_km - self.upper_km


def sensor_depths(
    upper: RecordFacts, lower: RecordFacts, profile: Profile | None, settings: BoreholeSettings
) -> tuple[SensorDepths, list[Note]]:
    """The depths as given, else from the headers. The lower may also come from the profile."""
    notes = []
    # A header may put the upper sensor above the zero of depth. The ground is then at that sensor.
    ground_km = min(upper.receiver_depth_km, 0.0)
    upper_km = settings.upper_depth_km
    if upper_km is None:
        upper_km = upper.receiver_depth_km - ground_km
    if upper_km > 0:
        notes.append(Note("borehole_upper_sensor_buried", depth_km=upper_km))

    if settings.depth_km is not None:
        lower_km = settings.depth_km
    elif lower.receiver_depth_km > upper.receiver_depth_km:
        lower_km = lower.receiver_depth_km - ground_km
    elif profile is not None:
        lower_km = profile.half_space_km
        notes.append(Note("borehole_depth_from_profile", depth_km=lower_km))
    else:
        raise InputError(Note("borehole_depth_unknown"))
    if lower_km <= upper_km:
        raise InputError(
            Note("borehole_sensors_out_of_order", upper_km=upper_km, lower_km=lower_km)
        )
    return SensorDepths(upper_km=upper_km, lower_km=lower_km), notes


def straight_ray_deg(facts: RecordFacts) -> float | None:
    """The paper's incidence: the angle from the vertical of a straight line to the source."""
    if facts.distance_km is None or facts.source_depth_km is None:
        return None
    angle_deg = np.degrees(np.arctan2(facts.distance_km, facts.source_depth_km))
    return float(min(angle_deg, LARGEST_INCIDENCE_DEG))


def event_incidence_deg(facts: RecordFacts, settings: BoreholeSettings) -> float:
    """The incidence in the half-space: as given, else that of the straight ray, else vertical."""
    if settings.incidence_from_events:
        return straight_ray_deg(facts) or 0.0
    return settings.incidence_deg


def refracted_deg(incidence_deg: float, sine_factor: float) -> float:
    """Snell's law: a ray steepens as it rises into slower rock, and its sine falls by a factor."""
    if sine_factor == 1:
        return incidence_deg
    return float(np.degrees(np.arcsin(sine_factor * np.sin(np.radians(incidence_deg)))))
