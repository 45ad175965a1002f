"""Refuse a velocity model that no Earth could have, and say what the likely mistake is."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base import Bools, Floats
from .._errors import InputError

if TYPE_CHECKING:
    from .velocity import VelocityModel

FASTEST_KM_S = 20.0
"""Faster than any wave in the Earth (14 km/s), and slower than any soil given in m/s."""
DENSEST_G_CM3 = 20.0
"""Denser than the inner core (13 g/cm³), and lighter than any soil given in kg/m³."""
LARGEST_Q_EXPONENT = 1.5
"""Measured exponents are from about 0 to 1, so a value far beyond is some other quantity."""


def check_plausible(model: VelocityModel) -> None:
    """Raise an InputError that names the first impossible value and its layer."""
    if not model.phases:
        raise InputError(f"{model.name} has no velocities: give vp_km_s, vs_km_s or both")
    for phase in model.phases:
        _check_velocity(model, phase)
    if model.vp_km_s is not None and model.vs_km_s is not None:
        swapped = model.vs_km_s >= model.vp_km_s
        swapped |= _bottom_speed(model, "S") >= _bottom_speed(model, "P")
        _refuse(model, swapped, "Vs", model.vs_km_s, "it must be below Vp. Are they swapped?")
    density = model.density_g_cm3
    if density is not None:
        _refuse(model, density <= 0, "density", density, "it must be positive")
        too_dense = density > DENSEST_G_CM3
        _refuse(model, too_dense, "density", density, "it must be in g/cm³; is this kg/m³?")
    _check_attenuation(model)


def _check_velocity(model: VelocityModel, phase: str) -> None:
    speed, gradient = model.profile(phase)
    name = f"V{phase.lower()}"
    fluid = (speed == 0) & (gradient == 0) & (phase == "S")
    _refuse(model, (speed <= 0) & ~fluid, name, speed, "a velocity must be positive")
    _refuse(model, speed > FASTEST_KM_S, name, speed, "it must be in km/s; is this m/s?")
    reaches_zero = _bottom_speed(model, phase) <= 0
    # The half-space has no bottom, so any negative gradient in it reaches zero.
    reaches_zero[-1] = gradient[-1] < 0
    _refuse(model, reaches_zero & ~fluid, f"the {name} gradient", gradient, "it reaches 0 km/s")


def _check_attenuation(model: VelocityModel) -> None:
    for name, q in (("Qp", model.qp), ("Qs", model.qs)):
        if q is not None:
            # Unlike q <= 0, this is also true of NaN.
            _refuse(model, ~(q > 0), name, q, "it must be positive (inf for no loss)")
    if model.q_exponent is not None:
        too_large = np.abs(model.q_exponent) > LARGEST_Q_EXPONENT
        reason = f"it must be from −{LARGEST_Q_EXPONENT:g} to {LARGEST_Q_EXPONENT:g}"
        _refuse(model, too_large, "q_exponent", model.q_exponent, reason)


def _bottom_speed(model: VelocityModel, phase: str) -> Floats:
    """The velocity at the bottom of each layer, and at the top of the half-space."""
    speed, gradient = model.profile(phase)
    return speed + gradient * np.append(np.diff(model.top_km), 0)


def _refuse(model: VelocityModel, bad: Bools, quantity: str, values: Floats, reason: str) -> None:
    if bad.any():
        layer = int(bad.argmax())
        raise InputError(
            f"{model.name}: {quantity} is {values[layer]:g} in layer {layer + 1} "
            f"(top at {model.top_km[layer]:g} km), but {reason}"
        )
