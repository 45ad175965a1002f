"""What the path and the site do to a source's spectrum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import SOURCE_DEPTHS_KM, Floats, one_of, positive, within
from .._errors import InputError
from .._notes import Note
from ..earth.attenuation import QModel
from ..earth.frequency_dependence import REFERENCE_HZ
from ..earth.layers import layer_of
from ..earth.velocity import (
    PHASES,
    USUAL_VELOCITY_KM_S,
    VELOCITY_RANGE_KM_S,
    Phase,
    VelocityModel,
    density,
)
from ..rays.first import ArrivalChoice, trace
from ..rays.results import Rays
from ..site.profile import as_profile
from ..site.propagator import transfer
from .curves import FrequencyCurve
from .terms import (
    DENSITY_RANGE_G_CM3,
    FARTHEST_KM,
    Q_EXPONENT_RANGE,
    log_attenuation,
    power_law_q,
)

CRUSTAL_DENSITY_G_CM3 = 2.7
"""The usual value for the middle of the crust, for a source without a velocity model."""
KAPPA0_RANGE_S = (-0.5, 5)
"""A site's term can be slightly negative. A larger value is probably in ms."""


@dataclass(frozen=True)
class SourceMedium:
    """The rock at the source. ``velocity_km_s`` is that of the phase, which may be P."""

    velocity_km_s: float
    density_g_cm3: float
    vs_km_s: float


@dataclass(frozen=True, eq=False, kw_only=True)
class PathAndSite:
    """The arguments of `qinvert.fourier_spectrum` that describe all but the source, checked."""

    distance_km: float
    source_depth_km: float
    phase: Phase
    model: VelocityModel | None
    rays: ArrivalChoice
    q: float | FrequencyCurve | QModel
    q_exponent: float
    alpha: float
    """Of a Q(z) that is given at 10 Hz, and rises as (f / 10 Hz)^α."""
    c_hz: float
    kappa0_s: float
    site: VelocityModel | FrequencyCurve | None
    velocity_km_s: float | None
    density_g_cm3: float | None

    def __post_init__(self) -> None:
        within("The distance in km", self.distance_km, 0, FARTHEST_KM)
        within("The source depth in km", self.source_depth_km, *SOURCE_DEPTHS_KM)
        positive("The hypocentral distance", self.hypocentral_km)
        one_of("phase", self.phase, PHASES)
        if isinstance(self.q, QModel | FrequencyCurve):
            if self.q_exponent:
                raise InputError("An exponent of Q needs a single Q0, not a table or Q(z)")
        elif self.q > 0:
            within("The exponent of Q", self.q_exponent, *Q_EXPONENT_RANGE)
        else:
            raise InputError(f"Q must be positive (inf for no loss), not {self.q}")
        within("κ0 in s", self.kappa0_s, *KAPPA0_RANGE_S)
        within("c", self.c_hz, 0)

    @property
    def hypocentral_km(self) -> float:
        return float(np.hypot(self.distance_km, self.source_depth_km))


@dataclass(frozen=True, eq=False)
class Propagation:
    """Attenuation times site amplification at each frequency, without geometrical spreading."""

    factor: Floats
    notes: list[str]
    warnings: list[Note]


def source_medium(path: PathAndSite) -> SourceMedium:
    """The velocity and density as given, or else from the model, or else those of the crust."""
    model, depth_km = path.model, path.source_depth_km
    if path.velocity_km_s is not None:
        velocity_km_s = path.velocity_km_s
    elif model is not None:
        velocity_km_s = float(model.velocity_at(depth_km, path.phase))
    else:
        velocity_km_s = USUAL_VELOCITY_KM_S[path.phase]

    if path.density_g_cm3 is not None:
        density_g_cm3 = path.density_g_cm3
    elif model is not None:
        density_g_cm3 = float(density(model)[layer_of(model.top_km, depth_km)])
    else:
        density_g_cm3 = CRUSTAL_DENSITY_G_CM3

    within("The velocity in km/s", velocity_km_s, *VELOCITY_RANGE_KM_S)
    within("The density in g/cm³", density_g_cm3, *DENSITY_RANGE_G_CM3)
    # The corner frequency depends on Vs even for P. A Poisson solid has Vp / Vs = √3.
    vs_km_s = velocity_km_s if path.phase == "S" else velocity_km_s / np.sqrt(3)
    return SourceMedium(velocity_km_s=velocity_km_s, density_g_cm3=density_g_cm3, vs_km_s=vs_km_s)


def propagate(frequency_hz: Floats, path: PathAndSite, medium: SourceMedium) -> Propagation:
    """exp(−π f (t* + κ0) − π c T) times the site's amplification, for the travel time T."""
    notes: list[str] = []
    ray, time_s = None, path.hypocentral_km / medium.velocity_km_s
    if path.model is not None:
        ray = trace(
            path.model, path.distance_km, path.source_depth_km, phase=path.phase, rays=path.rays
        )
        time_s = float(ray.time_s[0])
        arrival = str(ray.arrival[0])
        notes.append(Note("spectrum_ray", arrival=arrival, model=path.model.name, time_s=time_s))
        notes += path.model.notes
    if path.alpha:
        notes.append(Note("spectrum_q_rises", alpha=path.alpha))

    t_star_s = _t_star_s(frequency_hz, path, ray, time_s) + path.kappa0_s
    factor = np.exp(log_attenuation(frequency_hz, t_star_s) - np.pi * path.c_hz * time_s)
    if isinstance(path.site, VelocityModel):
        profile = as_profile(path.site)
        factor *= np.abs(transfer(profile, frequency_hz, outcrop=True))
        notes += [
            Note("spectrum_site_profile", model=path.site.name),
            *path.site.notes,
            *profile.notes,
        ]
    elif path.site is not None:
        factor *= path.site.at(frequency_hz)
    return Propagation(factor=factor, notes=notes, warnings=_warnings(frequency_hz, path))


def _t_star_s(
    frequency_hz: Floats, path: PathAndSite, ray: Rays | None, time_s: float
) -> Floats | float:
    """t* = ∫ dt / Q along the path."""
    if isinstance(path.q, QModel):
        if ray is None:
            raise InputError(Note("spectrum_q_model_needs_ray"))
        at_reference_s = float(ray.layer_times(path.q.top_km)[0] @ path.q.q_inverse)
        return at_reference_s / power_law_q(frequency_hz / REFERENCE_HZ, 1.0, path.alpha)
    if isinstance(path.q, FrequencyCurve):
        return time_s / path.q.at(frequency_hz)
    return time_s / power_law_q(frequency_hz, path.q, path.q_exponent)


def _warnings(frequency_hz: Floats, path: PathAndSite) -> list[Note]:
    warnings = []
    if isinstance(path.site, VelocityModel) and path.phase == "P":
        warnings.append(Note("spectrum_sh_site_on_p", model=path.site.name))
    if isinstance(path.q, QModel) and (path.kappa0_s or path.site is not None):
        warnings.append(Note("spectrum_site_counted_twice"))
    if isinstance(path.q, FrequencyCurve) and not path.q.covers(frequency_hz):
        warnings.append(Note("spectrum_beyond_q_table", range_hz=path.q.range_hz))
    if isinstance(path.site, FrequencyCurve) and not path.site.covers(frequency_hz):
        warnings.append(Note("spectrum_beyond_site_table", range_hz=path.site.range_hz))
    return warnings
