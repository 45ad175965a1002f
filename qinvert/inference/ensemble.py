"""Forward operators at the nodes, through many Earths that the velocity model might stand for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from .._base import Floats
from .._errors import InputError
from ..earth.plausible import plausible_model
from ..earth.velocity import VelocityModel
from ..inversion.survey import Survey
from ..operators import ray_kind
from ..operators.acquisition import Acquisition
from ..operators.protocol import Operator, RayKind
from ..rays.geometry import Geometry
from .nodes import Nodes
from .uncertainties import Uncertainties

MEMBERS = 16
"""The mean of these is off by a quarter of their spread, which adds little to it."""
ONE_RAY_EVERY = 4
"""Where the window is unknown, one member in this many has a single ray, as for a short pulse."""
POSSIBLE_LOW_EDGES_HZ = (2.0, 12.0)
POSSIBLE_BAND_WIDTHS_HZ = (10.0, 20.0)
POSSIBLE_WINDOWS_S = (3.0, 15.0)
"""What analysts use. An unknown value is drawn from these, evenly in its logarithm."""
LEAST_BAND_HZ = 1.0
DEEPEST_TURN = 0.35
LEAST_REACH_KM = 50.0
"""No arrival that matters dives below the sources by more than this share of the distance, or 50 km
if that is more. A whole-Earth model is cut off there."""
ATTEMPTS = 5


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Makes each member from its number alone, so that it does not matter which worker does."""

    acquisition: Acquisition
    one_ray: RayKind
    top_km: Floats
    exact_above_km: float
    uncertainties: Uncertainties
    seed: int

    def __call__(self, member: int) -> Operator:
        random = np.random.default_rng([self.seed, member])
        known = self.acquisition.columns
        kind = ray_kind("window")
        if np.isnan(known["window_s"]).mean() > 0.5 and member % ONE_RAY_EVERY == 0:
            kind = self.one_ray
        acquisition = replace(self.acquisition, columns=_with_drawn_windows(known, random))
        # A drawn Earth is now and then impossible, as when it puts a source in a fluid.
        for _ in range(ATTEMPTS - 1):
            try:
                return self._operator(kind, acquisition, random)
            except InputError:
                continue
        return self._operator(kind, acquisition, random)

    def _operator(self, kind: RayKind, acquisition: Acquisition, random: Generator) -> Operator:
        model = plausible_model(
            acquisition.model,
            acquisition.phase,
            speed_error=self.uncertainties.velocity_error_percent / 100,
            interface_error=self.uncertainties.interface_error_percent / 100,
            gradient_chance=self.uncertainties.gradient_chance,
            exact_above_km=self.exact_above_km,
            random=random,
        )
        acquisition = replace(acquisition, model=model)
        return kind.operator(acquisition, kind.trace(acquisition), self.top_km)


def make_ensemble(
    survey: Survey,
    nodes: Nodes,
    *,
    top_km: Floats,
    exact_above_km: float,
    uncertainties: Uncertainties,
    seed: int,
) -> Ensemble:
    """The ensemble for a survey, on cells with the given tops."""
    own_class, distance_km, depth_km = nodes.coordinates()
    of_class = {name: values[own_class] for name, values in nodes.classes.items()}
    geometry = Geometry(
        distance=distance_km,
        source=depth_km,
        receiver=of_class.pop("receiver_km"),
        ground=of_class.pop("ground_km"),
    )
    reach_km = depth_km.max() + max(DEEPEST_TURN * distance_km.max(), LEAST_REACH_KM)
    model = _cut_off(survey.model, reach_km)
    # A direct ray may not exist in an Earth with gradients, and a grid is slow.
    own = survey.kind
    usable = own.leading_arrival == "first" and not (own.is_slow or own.fills_window)
    return Ensemble(
        acquisition=replace(survey.acquisition, model=model, geometry=geometry, columns=of_class),
        one_ray=own if usable else ray_kind("first"),
        top_km=top_km,
        exact_above_km=exact_above_km,
        uncertainties=uncertainties,
        seed=seed,
    )


def _cut_off(model: VelocityModel, depth_km: float) -> VelocityModel:
    """The model with a uniform half-space in place of the layers that start below a depth."""
    kept = int(np.searchsorted(model.top_km, depth_km))
    if kept == len(model.top_km):
        return model
    columns = {name: values[: kept + 1].copy() for name, values in model.columns().items()}
    for name, values in columns.items():
        if "gradient" in name:
            values[-1] = 0
    return replace(model, **columns)  # type: ignore[arg-type]


def _with_drawn_windows(known: Mapping[str, Floats], random: Generator) -> dict[str, Floats]:
    low_hz, width_hz, window_s = (
        np.exp(random.uniform(*np.log(limits)))
        for limits in (POSSIBLE_LOW_EDGES_HZ, POSSIBLE_BAND_WIDTHS_HZ, POSSIBLE_WINDOWS_S)
    )
    f1_hz = np.where(np.isnan(known["f1_hz"]), np.fmin(low_hz, known["f2_hz"] / 2), known["f1_hz"])
    f2_hz = np.where(np.isnan(known["f2_hz"]), f1_hz + width_hz, known["f2_hz"])
    return {
        "f1_hz": f1_hz,
        "f2_hz": np.maximum(f2_hz, f1_hz + LEAST_BAND_HZ),
        "window_s": np.where(np.isnan(known["window_s"]), window_s, known["window_s"]),
    }
