"""SH waves through a stack of lossy layers (Haskell-Thomson; Seale & Archuleta 1989)."""

from __future__ import annotations

import numpy as np

from .._base import Array, Floats
from ..earth.layers import layer_of
from .profile import Profile

TINY = 1e-300
"""Added to a divisor, or under a logarithm, that may be zero. It changes no other value."""
LARGEST_LOGARITHM = 700
"""exp(710) overflows a double."""


def transfer(
    profile: Profile,
    frequency_hz: Floats,
    *,
    incidence_deg: float = 0.0,
    depth_km: float | None = None,
    outcrop: bool = False,
    to_depth_km: float = 0.0,
    to_outcrop: bool = False,
) -> Array:
    """The complex ratio of SH motion at `to_depth_km` to that at `depth_km`.

    The arguments are those of `qinvert.site_response`.
    """
    slowness = profile.slowness_s_km(incidence_deg)
    log_ratio = _log_motion(
        profile, frequency_hz, slowness, profile.checked_depth(to_depth_km), outcrop=to_outcrop
    )
    log_ratio -= _log_motion(
        profile, frequency_hz, slowness, profile.checked_depth(depth_km), outcrop=outcrop
    )
    return _exponential(log_ratio)


def motion_at(
    profile: Profile, frequency_hz: Floats, depth_km: float, incidence_deg: float
) -> Array:
    """The motion at a depth, for unit motion at the surface."""
    if depth_km == 0:
        return np.ones(len(frequency_hz), dtype=complex)
    slowness = profile.slowness_s_km(incidence_deg)
    return _exponential(_log_motion(profile, frequency_hz, slowness, depth_km, outcrop=False))


def _exponential(logarithm: Array) -> Array:
    return np.exp(np.minimum(logarithm.real, LARGEST_LOGARITHM) + 1j * logarithm.imag)


def _log_motion(
    profile: Profile, frequency_hz: Floats, slowness: float, depth_km: float, *, outcrop: bool
) -> Array:
    """The logarithm of the motion at a depth, for unit motion and no stress at the surface.

    A layer of thickness h, modulus μ = ρ Vs² (1 + i/Q) and vertical slowness η = √(ρ/μ − p²)
    carries the motion v and the stress over ω, τ, from its top to its bottom. With θ = ω η h,

        v′ =  cos θ v + sin θ / (μ η) τ
        τ′ = −μ η sin θ v + cos θ τ

    In a thick, lossy or evanescent layer exp(iθ) overflows. So it is divided out of the cosine
    and the sine, and iθ is added to the logarithm.
    """
    omega = 2 * np.pi * frequency_hz
    thickness_km = profile.thickness_above(depth_km)
    motion = np.ones(len(omega), dtype=complex)
    stress = np.zeros(len(omega), dtype=complex)
    log_scale = np.zeros(len(omega), dtype=complex)
    for layer in range(int(layer_of(profile.top_km, depth_km)) + 1):
        density = profile.density_g_cm3[layer]
        q_inverse = profile.q_inverse_at(frequency_hz, layer)
        modulus = density * profile.vs_km_s[layer] ** 2 * (1 + 1j * q_inverse)
        eta = np.sqrt(density / modulus - slowness * slowness)
        # Of the two roots, this one makes exp(−2iθ) decay.
        eta = np.where(eta.imag > 0, -eta, eta)

        exponent = -2j * omega * eta * thickness_km[layer]  # −2iθ
        change = np.expm1(exponent)
        cosine = 1 + change / 2
        # Written with (e^x − 1) / x, which tends to 1, sin θ / η stays finite where η is 0.
        relative_change = np.divide(
            change, exponent, out=np.ones_like(exponent), where=exponent != 0
        )
        sine_over_eta = omega * thickness_km[layer] * relative_change
        motion, stress = (
            cosine * motion + sine_over_eta / modulus * stress,
            cosine * stress - sine_over_eta * modulus * eta**2 * motion,
        )

        # Many strong contrasts could overflow too, so the size also moves into the logarithm.
        size = np.abs(motion) + np.abs(stress)
        motion, stress = motion / size, stress / size
        log_scale = log_scale - exponent / 2 + np.log(size)
    if outcrop:
        # An outcrop moves by twice the upgoing wave, which is v + τ / (i μ η).
        motion = motion + stress / (1j * modulus * eta + TINY)
    return log_scale + np.log(motion + TINY)
