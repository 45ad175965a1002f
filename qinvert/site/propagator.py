"""SH waves through a stack of lossy layers (Haskell-Thomson; Seale & Archuleta 1989)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base import Array, Floats, InputError, finite, reciprocal, within
from ..earth.velocity import DENSITY_NOTE, VelocityModel, density, layer_of, on_tops

GRADIENT_STEPS = 60


@dataclass(frozen=True, eq=False)
class Profile:
    """Uniform layers, with depth measured from the ground."""

    top: Floats
    speed: Floats
    density: Floats
    q_inverse: Floats
    exponent: Floats
    notes: tuple[str, ...] = ()

    def slowness(self, incidence_deg: float) -> float:
        within("The incidence in degrees", incidence_deg, 0, 89.99)
        return float(np.sin(np.radians(incidence_deg)) / self.speed[-1])

    def thickness(self, depth_km: float) -> Floats:
        """Of each layer, above a depth."""
        return np.diff(np.minimum(np.append(self.top, np.inf), depth_km))

    def depth(self, depth_km: float | None) -> float:
        return (
            float(self.top[-1]) if depth_km is None else within("The depth in km", depth_km, 0, 100)
        )

    def loss(self, frequency: Floats, layer: int) -> Floats:
        """1/Q at each frequency."""
        return self.q_inverse[layer] * np.maximum(frequency, 1e-6) ** -self.exponent[layer]


def as_profile(model: VelocityModel) -> Profile:
    """Gradients become thin steps. A missing density or Q is assumed, and noted."""
    speed, gradient = model.profile("S")
    if (speed == 0).any():
        raise InputError(
            f"{model.name} has a fluid layer at {model.top_km[speed == 0][0]:g} km, which SH "
            "cannot cross"
        )
    notes = []
    if gradient.any():
        edges, graded = model.top_km, np.flatnonzero(gradient[:-1])
        model = on_tops(
            model,
            np.unique(
                [*edges, *np.linspace(edges[graded], edges[graded + 1], GRADIENT_STEPS + 1).ravel()]
            ),
        )
        speed = model.velocity_at(model.top_km + np.append(np.diff(model.top_km), 0) / 2)
        notes.append(
            f"Each gradient is cut into {GRADIENT_STEPS} uniform layers, and the "
            "half-space is uniform."
        )
    if model.density_g_cm3 is None:
        notes.append(
            DENSITY_NOTE
            if "P" in model.phases
            else DENSITY_NOTE + " Vp is from Vs, by his equation 9."
        )
    if model.qs is None:
        notes.append(f"{model.name} has no qs, so there is no damping.")
    if model.top_km[0]:
        notes.append(f"The model's top, at {model.top_km[0]:g} km, is taken as the ground.")
    none = np.zeros(len(speed))
    return Profile(
        model.top_km - model.top_km[0],
        speed,
        density(model),
        none if model.qs is None else reciprocal(model.qs),
        none if model.q_exponent is None else model.q_exponent,
        tuple(notes),
    )


def _motion(profile: Profile, frequency: Floats, p: float, depth: float, outcrop: bool) -> Array:
    """ln of the motion at a depth, for unit motion at the surface.

    Each layer's growth exp(iθ) is kept in the logarithm, so thick, lossy and evanescent layers
    cannot overflow.
    """
    omega, thickness = 2 * np.pi * frequency, profile.thickness(depth)
    motion, stress = np.ones(len(omega), dtype=complex), np.zeros(len(omega), dtype=complex)
    logarithm = np.zeros(len(omega), dtype=complex)
    for i in range(int(layer_of(profile.top, depth)) + 1):
        modulus = profile.density[i] * profile.speed[i] ** 2 * (1 + 1j * profile.loss(frequency, i))
        eta = np.sqrt(profile.density[i] / modulus - p * p)
        eta = np.where(eta.imag > 0, -eta, eta)
        turn = -2j * omega * eta * thickness[i]
        change = np.expm1(turn)
        cosine = 1 + change / 2
        sine = (
            omega * thickness[i] * np.divide(change, turn, out=np.ones_like(turn), where=turn != 0)
        )
        motion, stress = (
            cosine * motion + sine / modulus * stress,
            cosine * stress - sine * modulus * eta**2 * motion,
        )
        size = np.abs(motion) + np.abs(stress)
        motion, stress, logarithm = (
            motion / size,
            stress / size,
            logarithm - turn / 2 + np.log(size),
        )
    if outcrop:  # twice the upgoing wave
        motion = motion + stress / (1j * modulus * eta + 1e-300)
    return logarithm + np.log(motion + 1e-300)


def transfer(
    profile: Profile,
    frequency_hz: Any,
    incidence_deg: float = 0.0,
    depth_km: float | None = None,
    outcrop: bool = False,
    to_depth_km: float = 0.0,
    to_outcrop: bool = False,
) -> Array:
    frequency, p = finite("frequency_hz", frequency_hz, least=0), profile.slowness(incidence_deg)
    ratio = _motion(profile, frequency, p, profile.depth(to_depth_km), to_outcrop)
    ratio -= _motion(profile, frequency, p, profile.depth(depth_km), outcrop)
    return np.exp(np.minimum(ratio.real, 700) + 1j * ratio.imag)


def with_values(
    profile: Profile, layers: Any, *, q: float | None = None, vs_factor: float = 1.0
) -> Profile:
    q_inverse, speed = profile.q_inverse.copy(), profile.speed.copy()
    speed[layers] *= vs_factor
    if q is not None:
        q_inverse[layers] = 1 / q
    return replace(profile, q_inverse=q_inverse, speed=speed)
