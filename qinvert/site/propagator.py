"""SH waves through a stack of lossy layers (Haskell-Thomson; Seale & Archuleta 1989)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import TINY, Array, Floats, reciprocal, within
from .._errors import InputError
from .._notes import Note
from ..earth.layers import layer_of
from ..earth.velocity import VelocityModel, density, on_tops

GRADIENT_STEPS = 60
"""Uniform layers for each gradient, so that each is thin beside the waves that resonate in it."""
LARGEST_INCIDENCE_DEG = 89.99
"""A wave at 90° never leaves the half-space."""
DEEPEST_KM = 100
"""Below the crust. A larger depth is probably in metres."""
LOWEST_Q_FREQUENCY_HZ = 1e-6
"""Q0 f^η is held constant below this, so that 1/Q is finite at 0 Hz."""

LARGEST_LOGARITHM = 700
"""exp(710) overflows a double."""


@dataclass(frozen=True, eq=False)
class Profile:
    """Uniform layers over a half-space, with depth measured from the ground.

    ``q_inverse`` is 1/Q at 1 Hz, and Q rises as f^``q_exponent``.
    """

    top_km: Floats
    vs_km_s: Floats
    density_g_cm3: Floats
    q_inverse: Floats
    q_exponent: Floats
    notes: tuple[str, ...] = ()

    def slowness_s_km(self, incidence_deg: float) -> float:
        """The horizontal slowness of a wave with this angle from the vertical in the half-space."""
        within("The incidence in degrees", incidence_deg, 0, LARGEST_INCIDENCE_DEG)
        return float(np.sin(np.radians(incidence_deg)) / self.vs_km_s[-1])

    def thickness_above(self, depth_km: float) -> Floats:
        """How much of each layer lies above a depth, in km."""
        return np.diff(np.minimum(np.append(self.top_km, np.inf), depth_km))

    @property
    def half_space_km(self) -> float:
        """The depth of the top of the half-space."""
        return float(self.top_km[-1])

    def checked_depth(self, depth_km: float | None) -> float:
        """A depth in km. None stands for the top of the half-space."""
        if depth_km is None:
            return self.half_space_km
        return within("The depth in km", depth_km, 0, DEEPEST_KM)

    def q_inverse_at(self, frequency_hz: Floats, layer: int) -> Floats:
        """1/Q of one layer at each frequency."""
        frequency_hz = np.maximum(frequency_hz, LOWEST_Q_FREQUENCY_HZ)
        return self.q_inverse[layer] * frequency_hz ** -self.q_exponent[layer]

    def with_q(self, layers: list[int], q: float) -> Profile:
        """A copy in which some layers have another Q."""
        q_inverse = self.q_inverse.copy()
        q_inverse[layers] = 1 / q
        return replace(self, q_inverse=q_inverse)

    def with_scaled_vs(self, layers: list[int], factor: float) -> Profile:
        """A copy in which Vs of some layers is multiplied by a factor."""
        vs_km_s = self.vs_km_s.copy()
        vs_km_s[layers] *= factor
        return replace(self, vs_km_s=vs_km_s)


def as_profile(model: VelocityModel) -> Profile:
    """Cut gradients into thin layers. A missing density or Q is assumed, and noted."""
    vs_km_s, gradient = model.profile("S")
    fluid = vs_km_s == 0
    if fluid.any():
        raise InputError(
            f"{model.name} has a fluid layer at {model.top_km[fluid][0]:g} km. SH waves cannot "
            "cross a fluid"
        )
    notes = []
    if gradient.any():
        model = _cut_gradients(model, gradient)
        middle_km = model.top_km + np.append(np.diff(model.top_km), 0) / 2
        vs_km_s = model.velocity_at(middle_km)
        notes.append(Note("site_gradients_cut", steps=GRADIENT_STEPS))

    if model.density_g_cm3 is None:
        if "P" in model.phases:
            notes.append(Note("density_from_vp"))
        else:
            notes.append(Note("site_density_from_vs"))

    q_inverse: Floats = np.zeros(len(vs_km_s))
    q_exponent: Floats = np.zeros(len(vs_km_s))
    if model.qs is None:
        notes.append(Note("site_without_damping", model=model.name))
    else:
        q_inverse = reciprocal(model.qs)
    if model.q_exponent is not None:
        q_exponent = model.q_exponent

    ground_km = float(model.top_km[0])
    if ground_km != 0:
        notes.append(Note("site_top_is_ground", top_km=ground_km))
    return Profile(
        top_km=model.top_km - ground_km,
        vs_km_s=vs_km_s,
        density_g_cm3=density(model),
        q_inverse=q_inverse,
        q_exponent=q_exponent,
        notes=tuple(notes),
    )


def _cut_gradients(model: VelocityModel, gradient: Floats) -> VelocityModel:
    """The same model, with more tops inside each layer that has a gradient."""
    graded = np.flatnonzero(gradient[:-1])
    steps_km = np.linspace(model.top_km[graded], model.top_km[graded + 1], GRADIENT_STEPS + 1)
    return on_tops(model, np.unique([*model.top_km, *steps_km.ravel()]))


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
