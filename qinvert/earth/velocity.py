"""Seismic velocity in plane layers, and the checks that refuse what no Earth could have."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import MAX_LAYERS, Bools, Floats, finite, floats, one_of, within
from .._display import Displayed, Overview, Table
from .._errors import InputError
from .._notes import Note
from .layers import has_thickness, layer_of, layer_tops

Phase = Literal["S", "P"]
PHASES = ("S", "P")
SPEED_COLUMN = {"P": "vp_km_s", "S": "vs_km_s"}
GRADIENT_COLUMN = {"P": "vp_gradient_1_s", "S": "vs_gradient_1_s"}
VELOCITY_COLUMNS = (*SPEED_COLUMN.values(), *GRADIENT_COLUMN.values())
COLUMNS = ("top_km", *VELOCITY_COLUMNS, "density_g_cm3", "qp", "qs", "q_exponent")
VP_VS_RANGE = (1.16, 20)
"""Below √(4/3) the bulk modulus is negative. The upper end allows for soft, wet sediment."""
VELOCITY_RANGE_KM_S = (0.05, 20)
"""From the softest soil to beyond any rock. A value in m/s falls outside."""
USUAL_VELOCITY_KM_S = {"S": 3.5, "P": 6.0}
"""Of the middle crust, in which regional rays travel most of their way."""

DENSITY_FROM_VP = (0.000106, -0.0043, 0.0671, -0.4721, 1.6612, 0)
"""Brocher's (2005) equation 1, the Nafe-Drake curve, from the highest power down."""
VP_FROM_VS = (-0.0251, 0.2683, -0.8206, 2.0947, 0.9409)
"""His equation 9, from the highest power down."""

# A polynomial cannot be trusted outside the range that it was fitted to.
FITTED_VP_KM_S = (1.5, 8.5)
HIGHEST_FITTED_VS_KM_S = 4.5

FASTEST_KM_S = 20.0
"""Faster than any wave in the Earth (14 km/s), and slower than any soil given in m/s."""
DENSEST_G_CM3 = 20.0
"""Denser than the inner core (13 g/cm³), and lighter than any soil given in kg/m³."""
LARGEST_Q_EXPONENT = 1.5
"""Measured exponents are from about 0 to 1, so a value far beyond is some other quantity."""


@dataclass(frozen=True, eq=False, repr=False)
class VelocityModel(Displayed):
    """Plane layers over a half-space, each constant or with a linear gradient.

    Every array has one value for each layer, and the last is for the half-space. Layers of zero
    thickness are dropped. Each parameter is also an attribute.

    Parameters
    ----------
    top_km : array_like
        The depth of each layer's top in km, from the top down.
    vp_km_s, vs_km_s : array_like, optional
        The velocity at each layer's top in km/s. At least one of the two is needed. Vs = 0 marks
        a fluid.
    vp_gradient_1_s, vs_gradient_1_s : array_like, optional
        The rise of velocity with depth in each layer, in 1/s (km/s for each km). The default is 0.
    density_g_cm3 : array_like, optional
        Density in g/cm³. By default it is estimated from Vp where it is needed (Brocher 2005).
    qp, qs : array_like, optional
        Q at 1 Hz, which is infinite for no loss. Rays do not use it.
    q_exponent : array_like, optional
        In site response, a layer's Q is ``qs`` × f^``q_exponent``. The default is 0.
    name : str, default "velocity model"
        What messages call the model.
    notes : tuple of str, optional
        What was assumed when the model was read.
    inputs : tuple of dict, optional
        The names and checksums of the files that the model was read from.

    Raises
    ------
    InputError
        If the arrays differ in length, the depths decrease, or a value is impossible.

    Examples
    --------
    >>> model = qinvert.VelocityModel([0, 5], vs_km_s=[3.0, 3.6], vs_gradient_1_s=[0.1, 0])
    >>> model
    VelocityModel(name='velocity model', layers=2, phases='S')
    >>> model.velocity_at([0, 2, 9], "S")
    array([3. , 3.2, 3.6])
    """

    top_km: Floats
    vp_km_s: Floats | None = None
    vs_km_s: Floats | None = None
    vp_gradient_1_s: Floats | None = None
    vs_gradient_1_s: Floats | None = None
    density_g_cm3: Floats | None = None
    qp: Floats | None = None
    qs: Floats | None = None
    q_exponent: Floats | None = None
    name: str = "velocity model"
    notes: tuple[str, ...] = ()
    inputs: tuple[dict[str, str], ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        top_km = layer_tops(self.name, self.top_km)
        if len(top_km) > MAX_LAYERS:
            raise InputError(f"{self.name} has {len(top_km)} layers; the limit is {MAX_LAYERS}")
        kept = has_thickness(top_km)
        for column, given in self.columns().items():
            as_numbers = floats if column in ("qp", "qs") else finite  # only Q may be infinite
            values = as_numbers(column, given)
            if len(values) != len(top_km):
                raise InputError(
                    f"{self.name}: {column} has {len(values)} values for {len(top_km)} layers"
                )
            object.__setattr__(self, column, values[kept])
        check_plausible(self)

    @property
    def phases(self) -> tuple[str, ...]:
        """The phases that the model has velocities for."""
        return tuple(phase for phase in PHASES if getattr(self, SPEED_COLUMN[phase]) is not None)

    def columns(self) -> Table:
        """Give the model as a table, in qinvert's own format.

        Returns
        -------
        Table
            One row for each layer, with only the columns that the model has.
        """
        given = {name: getattr(self, name) for name in COLUMNS}
        return Table({name: values for name, values in given.items() if values is not None})

    def profile(self, phase: str) -> tuple[Floats, Floats]:
        """Give the velocity and the gradient of each layer, for one phase.

        Parameters
        ----------
        phase : {"S", "P"}
            The kind of wave.

        Returns
        -------
        speed : numpy.ndarray
            The velocity at each layer's top in km/s.
        gradient : numpy.ndarray
            The gradient in each layer in 1/s.

        Raises
        ------
        InputError
            If the model has no velocities for the phase.
        """
        one_of("phase", phase, PHASES)
        speed = getattr(self, SPEED_COLUMN[phase])
        if speed is None:
            raise InputError(Note("model_lacks_phase", model=self.name, phase=phase))
        gradient = getattr(self, GRADIENT_COLUMN[phase])
        if gradient is None:
            gradient = np.zeros_like(speed)
        return speed, gradient

    def velocity_at(self, depth_km: ArrayLike, phase: str = "S") -> Floats:
        """Give the velocity at some depths.

        Parameters
        ----------
        depth_km : array_like
            Depths in km. A depth on an interface is in the layer below it. Above the model, the
            velocity is that at its top.
        phase : {"S", "P"}, default "S"
            The kind of wave.

        Returns
        -------
        numpy.ndarray
            The velocity in km/s, with the shape of `depth_km`.
        """
        speed, gradient = self.profile(phase)
        depth = np.maximum(depth_km, self.top_km[0])
        layer = layer_of(self.top_km, depth)
        return speed[layer] + gradient[layer] * (depth - self.top_km[layer])

    def _overview(self) -> Overview:
        facts = {"name": self.name, "layers": len(self.top_km), "phases": ", ".join(self.phases)}
        return Overview(facts=facts, table=self.columns(), sentences=self.notes)


def on_tops(model: VelocityModel, top_km: Floats) -> VelocityModel:
    """The same Earth, cut into layers at other depths. Above its top, the velocity is constant."""
    layer = layer_of(model.top_km, top_km)
    columns: dict[str, Any] = {name: values[layer] for name, values in model.columns().items()}
    columns["top_km"] = top_km
    for phase in model.phases:
        columns[SPEED_COLUMN[phase]] = model.velocity_at(top_km, phase)
        gradient = GRADIENT_COLUMN[phase]
        if gradient in columns:
            columns[gradient] = np.where(top_km < model.top_km[0], 0.0, columns[gradient])
    return replace(model, **columns)


def scaled(model: VelocityModel, factor: float | Floats) -> VelocityModel:
    """The model with its velocities multiplied by a positive factor, or by one for each layer."""
    # Unlike `replace`, a copy skips the checks, which an ensemble would repeat for every member.
    result = copy(model)
    for name, values in model.columns().items():
        if name in VELOCITY_COLUMNS:
            object.__setattr__(result, name, values * factor)
    return result


def with_ratio(model: VelocityModel, vp_vs: float) -> VelocityModel:
    """Complete a model that has only one of Vp and Vs."""
    within("The Vp/Vs ratio", vp_vs, *VP_VS_RANGE)
    if len(model.phases) == len(PHASES):
        return replace(model, notes=(*model.notes, Note("vp_vs_not_used", model=model.name)))
    if model.phases == ("P",):
        missing, factor = "S", 1 / vp_vs
    else:
        missing, factor = "P", vp_vs
    speed, gradient = model.profile(model.phases[0])
    added: dict[str, Any] = {SPEED_COLUMN[missing]: speed * factor}
    if gradient.any():
        added[GRADIENT_COLUMN[missing]] = gradient * factor
    note = Note("velocity_from_vp_vs", phase=missing, vp_vs=float(vp_vs))
    return replace(model, notes=(*model.notes, note), **added)


def density(model: VelocityModel) -> Floats:
    """Each layer's density in g/cm³: the model's own, or an estimate from its velocity."""
    if model.density_g_cm3 is not None:
        return model.density_g_cm3
    if model.vp_km_s is not None:
        return _density_from_vp(model.vp_km_s)
    vs_km_s, _ = model.profile("S")
    return _density_from_vp(np.polyval(VP_FROM_VS, np.minimum(vs_km_s, HIGHEST_FITTED_VS_KM_S)))


def spliced(model: VelocityModel, shallow: VelocityModel) -> VelocityModel:
    """The layers of `shallow` down to its half-space, and those of `model` below.

    The result has only the phases that both have, and no Q.
    """
    joint_km = shallow.top_km[-1]
    deep = on_tops(model, np.append(joint_km, model.top_km[model.top_km > joint_km]))

    def joined(shallow_values: Floats, deep_values: Floats) -> Floats:
        return np.append(shallow_values[:-1], deep_values)

    columns: dict[str, Any] = {"top_km": joined(shallow.top_km, deep.top_km)}
    for phase in set(model.phases) & set(shallow.phases):
        shallow_speed, shallow_gradient = shallow.profile(phase)
        deep_speed, deep_gradient = deep.profile(phase)
        columns[SPEED_COLUMN[phase]] = joined(shallow_speed, deep_speed)
        if shallow_gradient.any() or deep_gradient.any():
            columns[GRADIENT_COLUMN[phase]] = joined(shallow_gradient, deep_gradient)
    if model.density_g_cm3 is not None:
        columns["density_g_cm3"] = joined(density(shallow), density(deep))
    inputs = (*model.inputs, *shallow.inputs)
    return VelocityModel(**columns, name=model.name, notes=model.notes, inputs=inputs)


def _density_from_vp(vp_km_s: Floats) -> Floats:
    """Density in g/cm³."""
    return np.polyval(DENSITY_FROM_VP, np.clip(vp_km_s, *FITTED_VP_KM_S))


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
