"""Fourier spectra of ground motion, from a source, a path and a site."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from .._base import Floats, InputError, band, finite, one_of, positive, within
from ..earth.attenuation import QModel
from ..earth.velocity import VelocityModel, density, layer_of
from ..rays.first import trace
from ..site.propagator import as_profile, transfer
from ..spectra.fourier import band_means
from ..spectra.record import QUANTITIES
from .sources import Source
from .terms import far_field, from_table, log_attenuation, power_law_q

UNITS = {"acceleration": "cm/s", "velocity": "cm", "displacement": "cm s"}
MEAN_RADIATION = 0.55 / np.sqrt(2)
"""The mean S radiation, on one of two horizontals (Boore 2003)."""
FREE_SURFACE = 2.0


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Fourier amplitude in ``unit``. ``source`` has the fitted moment, if that was asked for."""

    frequency_hz: Floats = field(repr=False)
    amplitude: Floats = field(repr=False)
    observed: Floats | None = field(repr=False)
    quantity: str
    unit: str
    source: Source
    corners_hz: dict[str, float]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def fourier_spectrum(
    frequency_hz: Any,
    source: Source,
    distance_km: float,
    source_depth_km: float = 12.0,
    *,
    quantity: str = "acceleration",
    q: float | tuple[Any, Any] | QModel = np.inf,
    q_exponent: float = 0.0,
    c_hz: float = 0.0,
    model: VelocityModel | None = None,
    phase: str = "S",
    rays: str = "first",
    kappa0_s: float = 0.0,
    site: VelocityModel | tuple[Any, Any] | None = None,
    velocity_km_s: float | None = None,
    density_g_cm3: float | None = None,
    radiation: float | None = None,
    observed: tuple[Any, Any] | None = None,
    fit_moment_hz: tuple[float, float] | None = None,
) -> Spectrum:
    """The far-field Fourier amplitude at the free surface, with 1/R spreading.

    Parameters
    ----------
    distance_km, source_depth_km
        The distance is epicentral.
    q, q_exponent, c_hz
        Q is a number (times f^`q_exponent`), a pair of frequencies and values, or a `QModel`
        along the ray through `model`. `c_hz` adds c/f to 1/Q.
    kappa0_s, site
        A site's κ0, and a profile or a pair of frequencies and amplitudes.
    velocity_km_s, density_g_cm3
        At the source. By default those of `model`, else 3.5 km/s and 2.7 g/cm³.
    radiation
        By default 1 for Savage's fault, as Hasegawa takes it, else 0.55/√2 (0.52 for P).
    observed, fit_moment_hz
        Frequencies and Fourier acceleration in cm/s, and a band in which to match their level.
    """
    frequency = finite("frequency_hz", frequency_hz, least=0)
    one_of("quantity", quantity, QUANTITIES)
    within("The distance in km", distance_km, 0, 20_000)
    slant = positive(
        "The hypocentral distance",
        float(np.hypot(distance_km, within("The source depth in km", source_depth_km, -9, 800))),
    )
    speed, rho, shear = _medium(model, source_depth_km, phase, velocity_km_s, density_g_cm3)
    if radiation is None:
        radiation = 1.0 if source.shape == "savage" else MEAN_RADIATION if phase == "S" else 0.52
    notes = [
        f"Spreading is 1/R at R = {slant:.4g} km, with a radiation factor of {radiation:.3g} and 2 "
        f"for the free surface. At the source, V{phase.lower()} is {speed:.3g} km/s and the "
        f"density {rho:.3g} g/cm³."
    ]
    warnings: list[str] = []
    time = slant / speed
    if model is not None:
        ray = trace(model, distance_km, source_depth_km, phase=phase, rays=rays)
        time = float(ray.time_s[0])
        notes.append(
            f"The path is the {ray.arrival[0]} wave through {model.name}, taking {time:.4g} s."
        )
    if q_exponent and isinstance(q, QModel | tuple):
        raise InputError("An exponent goes with a single Q0, not with a table or Q(z)")
    if isinstance(q, QModel):
        if model is None:
            raise InputError("Q(z) needs a velocity model for its ray: give --model")
        t_star: Any = float(ray.layer_times(q.top_km)[0] @ q.q_inverse)
        if kappa0_s or site is not None:
            warnings.append(
                "Q(z) reaches the surface, so a site's κ0 or damping may be counted twice."
            )
    elif isinstance(q, tuple):
        values, warnings = from_table("The table of Q", frequency, q)
        t_star = time / values
    elif q > 0:
        t_star = time / power_law_q(
            frequency, q, within("The exponent of Q", q_exponent, -1.5, 1.5)
        )
    else:
        raise InputError(f"Q must be positive (inf for no loss), not {q}")
    t_star = t_star + within("κ0 in s", kappa0_s, -0.5, 5)
    path = np.exp(log_attenuation(frequency, t_star) - np.pi * within("c", c_hz, 0) * time)
    if isinstance(site, VelocityModel):
        profile = as_profile(site)
        path *= np.abs(transfer(profile, frequency, outcrop=True))
        notes += [
            f"The site term is that of {site.name} over its own outcrop, at vertical incidence.",
            *profile.notes,
        ]
    elif site is not None:
        values, doubts = from_table("The site's transfer function", frequency, site)
        path, warnings = path * values, warnings + doubts
    omega = 2 * np.pi * frequency
    scale = (
        positive("The radiation factor", radiation)
        * FREE_SURFACE
        * far_field(rho, speed, slant)
        * path
    )

    seen = None
    if observed is not None:
        seen = _observed_at(frequency, observed)
        if fit_moment_hz is not None:
            source = _fit_moment(
                source, frequency, seen / np.maximum(scale * omega**2, 1e-300), fit_moment_hz, shear
            )
        seen = seen / np.where(omega > 0, omega, np.nan) ** QUANTITIES.index(quantity)
    elif fit_moment_hz is not None:
        raise InputError("Fitting the moment needs an observed spectrum: give --observed")
    if source.shape != "savage" and source.corner_hz is None:
        notes.append(f"The corner is Brune's for a stress drop of {source.stress_drop_mpa:g} MPa.")
    amplitude = (
        scale * source.moment_rate(frequency, shear) * omega ** (2 - QUANTITIES.index(quantity))
    )
    return Spectrum(
        frequency,
        amplitude,
        seen,
        quantity,
        UNITS[quantity],
        source,
        source.corners_hz(shear),
        tuple(notes),
        tuple(warnings),
    )


def _medium(
    model: VelocityModel | None, depth: float, phase: str, speed: float | None, rho: float | None
) -> tuple[float, float, float]:
    """The phase's velocity, the density, and Vs, at the source."""
    one_of("phase", phase, ("S", "P"))
    if speed is None:
        speed = (
            {"S": 3.5, "P": 6.0}[phase] if model is None else float(model.velocity_at(depth, phase))
        )
    if rho is None:
        rho = 2.7 if model is None else float(density(model)[layer_of(model.top_km, depth)])
    within("The velocity in km/s", speed, 0.05, 20)
    return (
        speed,
        within("The density in g/cm³", rho, 0.5, 20),
        speed if phase == "S" else speed / np.sqrt(3),
    )


def _observed_at(frequency: Floats, observed: tuple[Any, Any]) -> Floats:
    """Root-mean-square within half a step of each frequency, so that no detail is aliased."""
    known, values = (
        finite("The observed frequencies", observed[0], least=0),
        finite("The observed spectrum", observed[1], least=0),
    )
    if len(known) != len(values) or not (known > 0).any():
        raise InputError("The observed spectrum needs one amplitude at each frequency")
    order = np.argsort(known)[np.sort(known) > 0]
    known, values = known[order], values[order]
    steps = np.diff(np.log10(np.unique(frequency[frequency > 0])))
    means = np.sqrt(
        band_means(
            known, values**2, frequency, min(np.median(steps) / 2, 0.1) if len(steps) else 0.1
        )
    )
    between = from_table("The observed spectrum", frequency, (known, values))[0]
    inside = (frequency >= known[0] * (1 - 1e-9)) & (frequency <= known[-1] * (1 + 1e-9))
    return np.where(inside, np.where(np.isnan(means), between, means), np.nan)


def _fit_moment(
    source: Source, frequency: Floats, rate: Floats, band_hz: tuple[float, float], shear: float
) -> Source:
    low, high = band("The band of the moment fit", band_hz)
    inside = (frequency >= low) & (frequency <= high) & (rate > 0)
    if not inside.any():
        raise InputError(f"The observed spectrum has nothing between {low:g} and {high:g} Hz")

    def sized(log_moment: float) -> Source:
        return replace(source, mw=None, moment_n_m=10**log_moment)

    def excess(log_moment: float) -> float:
        return float(
            np.log(
                sized(log_moment).moment_rate(frequency[inside], shear) / rate[inside] + 1e-300
            ).mean()
        )

    if not excess(1) < 0 < excess(24):
        raise InputError("No earthquake's moment matches the observed level. Is it in cm/s?")
    return sized(brentq(excess, 1, 24, xtol=1e-12))
