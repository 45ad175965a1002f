"""Seismic velocity in plane layers."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from .._base import MAX_LAYERS, Columns, Floats, InputError, finite, floats, one_of, within

Phase = Literal["S", "P"]
PHASES = ("S", "P")
COLUMNS = (
    "top_km",
    "vp_km_s",
    "vs_km_s",
    "vp_gradient_1_s",
    "vs_gradient_1_s",
    "density_g_cm3",
    "qp",
    "qs",
    "q_exponent",
)
FASTEST_KM_S = 20.0
DENSITY_NOTE = "Density is from Vp, by the Nafe-Drake curve as fitted by Brocher (2005)."


@dataclass(frozen=True, eq=False)
class VelocityModel:
    """Plane layers over a half-space, each constant or with a linear gradient.

    Every array has one value a layer, and the last is the half-space. Velocities are those at
    the layer's top. One of Vp and Vs may be left out. Vs = 0 marks a fluid. In site response a
    layer's Q is ``qs`` × f^``q_exponent``. Layers of zero thickness are dropped.

    >>> model = VelocityModel([0, 5], vs_km_s=[3.0, 3.6], vs_gradient_1_s=[0.1, 0])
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
        top = layer_tops(self.name, self.top_km)
        if len(top) > MAX_LAYERS:
            raise InputError(f"{self.name} has {len(top)} layers; the limit is {MAX_LAYERS}")
        thick = np.append(np.diff(top) > 0, True)
        for column, values in self.columns().items():
            values = (floats if column in ("qp", "qs") else finite)(column, values)
            if len(values) != len(top):
                raise InputError(
                    f"{self.name}: {column} has {len(values)} values for {len(top)} layers"
                )
            object.__setattr__(self, column, values[thick])
        self._check()

    def _check(self) -> None:
        if self.vp_km_s is None and self.vs_km_s is None:
            raise InputError(f"{self.name} has no velocities: give vp_km_s, vs_km_s or both")
        for phase in self.phases:
            speed, gradient = self.profile(phase)
            name = f"V{phase.lower()}"
            fluid = (speed == 0) & (gradient == 0) & (phase == "S")
            self._refuse((speed <= 0) & ~fluid, name, speed, "a velocity must be positive")
            self._refuse(speed > FASTEST_KM_S, name, speed, "it must be in km/s; is this m/s?")
            falls = self._at_foot(phase) <= 0
            falls[-1] = gradient[-1] < 0
            self._refuse(falls & ~fluid, f"the {name} gradient", gradient, "it reaches 0 km/s")
        if self.vp_km_s is not None and self.vs_km_s is not None:
            swapped = (self.vs_km_s >= self.vp_km_s) | (self._at_foot("S") >= self._at_foot("P"))
            self._refuse(swapped, "Vs", self.vs_km_s, "it must be below Vp. Are they swapped?")
        if (density := self.density_g_cm3) is not None:
            self._refuse(density <= 0, "density", density, "it must be positive")
            self._refuse(density > 20, "density", density, "it must be in g/cm³; is this kg/m³?")
        for name, q in (("Qp", self.qp), ("Qs", self.qs)):
            if q is not None:
                self._refuse(~(q > 0), name, q, "it must be positive (inf for no loss)")
        if self.q_exponent is not None:
            bad = np.abs(self.q_exponent) > 1.5
            self._refuse(bad, "q_exponent", self.q_exponent, "it must be from −1.5 to 1.5")

    def _refuse(self, bad: Any, what: str, values: Floats, why: str) -> None:
        if bad.any():
            i = int(bad.argmax())
            raise InputError(
                f"{self.name}: {what} is {values[i]:g} in layer {i + 1} "
                f"(top at {self.top_km[i]:g} km), but {why}"
            )

    def _at_foot(self, phase: str) -> Floats:
        speed, gradient = self.profile(phase)
        return speed + gradient * np.append(np.diff(self.top_km), 0)

    @property
    def phases(self) -> tuple[str, ...]:
        """The phases that the model has velocities for."""
        return tuple(p for p in PHASES if getattr(self, f"v{p.lower()}_km_s") is not None)

    def columns(self) -> Columns:
        """The model as a table in the native format."""
        return {name: getattr(self, name) for name in COLUMNS if getattr(self, name) is not None}

    def profile(self, phase: str) -> tuple[Floats, Floats]:
        """The velocity at each layer's top in km/s, and its gradient in 1/s."""
        one_of("phase", phase, PHASES)
        speed = getattr(self, f"v{phase.lower()}_km_s")
        if speed is None:
            raise InputError(
                f"{self.name} has no V{phase.lower()}. Give the ratio with --vp-vs (often 1.73), "
                "or choose the other --phase"
            )
        gradient = getattr(self, f"v{phase.lower()}_gradient_1_s")
        return speed, np.zeros_like(speed) if gradient is None else gradient

    def velocity_at(self, depth_km: Any, phase: str = "S") -> Floats:
        """Velocity in km/s: on an interface that below it, and above the top that of the top."""
        speed, gradient = self.profile(phase)
        depth = np.maximum(depth_km, self.top_km[0])
        layer = layer_of(self.top_km, depth)
        return speed[layer] + gradient[layer] * (depth - self.top_km[layer])


def layer_tops(name: str, values: object) -> Floats:
    """Depths in km that never decrease."""
    top = finite(f"{name}: top_km", values)
    if not len(top):
        raise InputError(f"{name} has no layers")
    if (rise := np.diff(top) < 0).any():
        i = int(rise.argmax())
        raise InputError(
            f"{name}: depths must increase downward, but {top[i + 1]:g} km (row {i + 2}) follows "
            f"{top[i]:g} km. Sort the rows by depth"
        )
    return top


def layer_of(top_km: Floats, depth_km: Any) -> Any:
    """Index of the layer at each depth. The first layer has no top and the last no bottom."""
    return np.maximum(np.searchsorted(top_km, depth_km, side="right") - 1, 0)


def on_tops(model: VelocityModel, top_km: Floats) -> VelocityModel:
    """The same Earth cut at other depths. What lies above its top continues the top."""
    layer = layer_of(model.top_km, top_km)
    columns: dict[str, Any] = {name: values[layer] for name, values in model.columns().items()}
    for phase in model.phases:
        columns[f"v{phase.lower()}_km_s"] = model.velocity_at(top_km, phase)
        if (name := f"v{phase.lower()}_gradient_1_s") in columns:
            columns[name] = np.where(top_km < model.top_km[0], 0.0, columns[name])
    return replace(model, **{**columns, "top_km": top_km})


def scaled(model: VelocityModel, factor: Any) -> VelocityModel:
    """Velocities times a positive factor, one in all or one a layer. That needs no new checks."""
    result = copy(model)
    for name, values in model.columns().items():
        if name.startswith("v"):
            object.__setattr__(result, name, values * factor)
    return result


def with_ratio(model: VelocityModel, vp_vs: float) -> VelocityModel:
    """Complete a model that has only one of Vp and Vs."""
    within("The Vp/Vs ratio", vp_vs, 1.16, 20)
    if len(model.phases) == 2:
        note = f"{model.name} has both Vp and Vs, so the Vp/Vs ratio given is not used."
        return replace(model, notes=(*model.notes, note))
    speed, gradient = model.profile(model.phases[0])
    name, factor = ("vs", 1 / vp_vs) if model.phases == ("P",) else ("vp", vp_vs)
    added: dict[str, Any] = {f"{name}_km_s": speed * factor}
    if gradient.any():
        added[f"{name}_gradient_1_s"] = gradient * factor
    note = f"{name.title()} is assumed from Vp/Vs = {vp_vs:g}."
    return replace(model, notes=(*model.notes, note), **added)


def density(model: VelocityModel) -> Floats:
    """Each layer's density in g/cm³: the model's own, or from Brocher (2005), equation 1."""
    if model.density_g_cm3 is not None:
        return model.density_g_cm3
    if model.vp_km_s is not None:
        vp = model.vp_km_s
    else:  # his equation 9
        vs = np.minimum(model.profile("S")[0], 4.5)
        vp = np.polyval([-0.0251, 0.2683, -0.8206, 2.0947, 0.9409], vs)
    return np.polyval([0.000106, -0.0043, 0.0671, -0.4721, 1.6612, 0], np.clip(vp, 1.5, 8.5))


def spliced(model: VelocityModel, shallow: VelocityModel) -> VelocityModel:
    """`model`, with the layers of `shallow` above that profile's half-space in place of its own."""
    base = shallow.top_km[-1]
    deep = on_tops(model, np.append(base, model.top_km[model.top_km > base]))
    columns: dict[str, Any] = {}
    for phase in set(model.phases) & set(shallow.phases):
        for suffix, upper, lower in zip(
            ("km_s", "gradient_1_s"), shallow.profile(phase), deep.profile(phase), strict=True
        ):
            if suffix == "km_s" or upper.any() or lower.any():
                columns[f"v{phase.lower()}_{suffix}"] = np.append(upper[:-1], lower)
    if model.density_g_cm3 is not None:
        columns["density_g_cm3"] = np.append(density(shallow)[:-1], density(deep))
    top = np.append(shallow.top_km[:-1], deep.top_km)
    inputs = (*model.inputs, *shallow.inputs)
    return VelocityModel(top, name=model.name, notes=model.notes, inputs=inputs, **columns)
