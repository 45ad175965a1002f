"""Fourier spectra of ground motion, from a source, a path and a site."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import SOURCE_DEPTHS_KM, TINY, Floats, one_of, positive, within
from .._display import Displayed, Overview, Table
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
from ..site.propagator import as_profile, transfer
from ..site.response import FREE_SURFACE
from ..spectra.brune import magnitude
from ..spectra.record import QUANTITIES
from .observed import FrequencyCurve, fit_moment, observed_at
from .sources import Source
from .terms import (
    DENSITY_RANGE_G_CM3,
    FARTHEST_KM,
    Q_EXPONENT_RANGE,
    far_field,
    log_attenuation,
    power_law_q,
)

CRUSTAL_DENSITY_G_CM3 = 2.7
"""The usual value for the middle of the crust, for a source without a velocity model."""
KAPPA0_RANGE_S = (-0.5, 5)
"""A site's term can be slightly negative. A larger value is probably in ms."""

UNITS = {"acceleration": "cm/s", "velocity": "cm", "displacement": "cm s"}
MEAN_RADIATION = {"S": 0.55 / np.sqrt(2), "P": 0.52}
"""The mean over the focal sphere. That of S is for one of two horizontals (Boore 2003)."""
SAVAGE_RADIATION = 1.0
"""Hasegawa takes the largest value, for a fault that is seen broadside."""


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


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Displayed):
    """A theoretical Fourier amplitude spectrum, from `fourier_spectrum`.

    Parameters
    ----------
    frequency_hz : numpy.ndarray
        The frequencies, in Hz.
    amplitude : numpy.ndarray
        The Fourier amplitude at each, in `unit`.
    observed : numpy.ndarray or None
        The observed spectrum at the same frequencies and in the same unit, if one was given. It is
        NaN outside its own range.
    quantity : {"acceleration", "velocity", "displacement"}
        The motion that this is the spectrum of.
    unit : {"cm/s", "cm", "cm s"}
        The unit of the amplitudes.
    source : Source
        The source, with the fitted moment if that was asked for.
    corners_hz : dict of float
        The source's corner frequencies in Hz, as from `Source.corners_hz`.
    assumptions : tuple of Note
        What was assumed.
    warnings : tuple of Note
        What makes the spectrum doubtful.

    Examples
    --------
    >>> spectrum = qinvert.fourier_spectrum([1, 2, 5], qinvert.Source(mw=6), 40, q=300)
    >>> spectrum
    Spectrum(quantity='acceleration', unit='cm/s', mw=6, corner_hz=0.283)
    >>> spectrum.table
    Table(rows=3, columns='frequency_hz, amplitude_cm_s')
    """

    frequency_hz: Floats
    amplitude: Floats
    observed: Floats | None
    quantity: str
    unit: str
    source: Source
    corners_hz: dict[str, float]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def moment_n_m(self) -> float:
        """The source's seismic moment, in N m."""
        return self.source.moment

    @property
    def mw(self) -> float:
        """The source's moment magnitude."""
        return magnitude(self.source.moment)

    @property
    def table(self) -> Table:
        """The frequencies and amplitudes, with the unit in the names of the columns."""
        suffix = self.unit.replace("/", "_").replace(" ", "_x_")
        table = Table({"frequency_hz": self.frequency_hz, f"amplitude_{suffix}": self.amplitude})
        if self.observed is not None:
            table[f"observed_{suffix}"] = self.observed
        return table

    def _overview(self) -> Overview:
        return Overview(
            facts={"quantity": self.quantity, "unit": self.unit, "mw": self.mw} | self.corners_hz,
            table=self.table,
            sentences=self.assumptions,
            warnings=self.warnings,
        )


def predict_spectrum(
    frequency_hz: Floats,
    source: Source,
    path: PathAndSite,
    *,
    quantity: str,
    radiation: float | None,
    observed: FrequencyCurve | None,
    fit_moment_hz: tuple[float, float] | None,
) -> Spectrum:
    """Multiply the source, path and site terms. See `qinvert.fourier_spectrum`."""
    one_of("quantity", quantity, QUANTITIES)
    if fit_moment_hz is not None and observed is None:
        raise InputError(Note("spectrum_fit_needs_observed"))
    if radiation is None:
        radiation = SAVAGE_RADIATION if source.shape == "savage" else MEAN_RADIATION[path.phase]
    positive("The radiation factor", radiation)

    medium = source_medium(path)
    propagation = propagate(frequency_hz, path, medium)
    spreading = far_field(medium.density_g_cm3, medium.velocity_km_s, path.hypocentral_km)
    displacement_per_moment = radiation * FREE_SURFACE * spreading * propagation.factor
    omega = 2 * np.pi * frequency_hz
    # Velocity is acceleration integrated once, and displacement twice.
    integrations = QUANTITIES.index(quantity)

    observed_amplitude = None
    if observed is not None:
        acceleration = observed_at(frequency_hz, observed)
        observed_amplitude = acceleration / np.where(omega > 0, omega, np.nan) ** integrations
        if fit_moment_hz is not None:
            observed_rate = acceleration / np.maximum(displacement_per_moment * omega**2, TINY)
            source = fit_moment(
                source, frequency_hz, observed_rate, band_hz=fit_moment_hz, vs_km_s=medium.vs_km_s
            )

    notes = [
        Note(
            "spectrum_spreading_and_medium",
            hypocentral_km=path.hypocentral_km,
            radiation=float(radiation),
            phase=path.phase,
            velocity_km_s=medium.velocity_km_s,
            density_g_cm3=medium.density_g_cm3,
        ),
        *propagation.notes,
    ]
    if source.shape != "savage" and source.corner_hz is None:
        notes.append(Note("spectrum_brune_corner", stress_drop_mpa=source.stress_drop_mpa))
    displacement = displacement_per_moment * source.moment_rate(frequency_hz, medium.vs_km_s)
    return Spectrum(
        frequency_hz=frequency_hz,
        amplitude=displacement * omega ** (2 - integrations),
        observed=observed_amplitude,
        quantity=quantity,
        unit=UNITS[quantity],
        source=source,
        corners_hz=source.corners_hz(medium.vs_km_s),
        assumptions=tuple(notes),
        warnings=tuple(propagation.warnings),
    )
