"""Put a known site profile on top of the velocity model."""

from __future__ import annotations

from dataclasses import replace

from .._errors import InputError
from .._notes import Note
from ..earth.attenuation import QModel
from ..earth.velocity import VelocityModel, spliced
from .survey import Survey


def with_profile(survey: Survey, profile: VelocityModel) -> tuple[Survey, QModel]:
    """The survey with the profile's velocities above its half-space, and the profile's Q."""
    letter = survey.phase.lower()
    q = getattr(profile, f"q{letter}")
    if q is None or len(q) < 2 or survey.phase not in profile.phases or profile.top_km[0] != 0:
        raise InputError(
            f"The shallow profile {profile.name} needs layers from depth 0 over a half-space, "
            f"with v{letter}_km_s and q{letter}"
        )
    if profile.q_exponent is not None and profile.q_exponent[:-1].any():
        raise InputError(
            f"{profile.name} has a Q that depends on frequency, but κ describes only a Q that "
            "does not"
        )
    if survey.settings.datum != "surface":
        raise InputError(Note("profile_needs_surface_datum"))
    model = spliced(survey.model, profile)
    note = Note("profile_held", profile=profile.name, depth_km=profile.top_km[-1])
    model = replace(model, notes=(*model.notes, *profile.notes, note))
    return replace(survey, model=model), QModel.from_q(profile.top_km, q)
