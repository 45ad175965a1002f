"""A fixed set of Earths that the velocity model might stand for, and their arrivals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._base import Floats, Ints
from .._errors import InputError
from ..earth.plausible import CHOICES, plausible_model, with_fewer_layers
from ..earth.velocity import VelocityModel
from ..operators.acquisition import Acquisition
from ..rays.geometry import Geometry
from ..rays.later import arrivals_within
from ..rays.window import window_taper
from .arrivals import WindowArrivals, slope_frequencies_hz
from .network import Network, sea_floor_km
from .nodes import Nodes

EARTHS = 64
"""Twice as many move no quoted number by more than another seed does (docs/validation.md)."""
MOST_LAYERS = 12
"""The work of tracing grows as their square, and finer ones are lost in the velocities' errors."""
POSSIBLE_LOW_EDGES_HZ = (2.0, 12.0)
POSSIBLE_BAND_WIDTHS_HZ = (10.0, 20.0)
POSSIBLE_WINDOWS_S = (3.0, 15.0)
"""What analysts use. Where a value is unknown, the Earths span these, evenly in the logarithm."""
PULSE_SHARE = 0.25
PULSE_WINDOW_S = 1e-3
"""Where the window is unknown, this share of the Earths have the first arrival alone."""
NARROWEST_BAND_HZ = 1.0
DEEPEST_TURN = 0.35
LEAST_REACH_KM = 50.0
"""No arrival that matters dives below the sources by more than this share of the distance, or 50 km
if that is more. A whole-Earth model is cut off there."""
ERROR_SHARES = (1.0, 0.5, 0.0)
"""An Earth is now and then impossible, as when it puts a source in a fluid. Its errors are then
made smaller."""


@dataclass(frozen=True)
class Uncertainties:
    """Standard deviations of what the paper's method takes as exact. See `qinvert.posterior`."""

    velocity_error_percent: float
    interface_error_percent: float
    gradient_chance: float
    depth_error_km: float


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Traces each Earth from its number alone, so that it does not matter which worker does.

    ``acquisition`` has the nodes of each distinct receiver, whose rays its classes share, and the
    classes' bands and windows. ``quantiles`` has a row for each Earth: three values for how κ was
    measured, and then those of its layers.
    """

    acquisition: Acquisition
    receiver_of_class: Ints
    top_km: Floats
    exact_above_km: float
    uncertainties: Uncertainties
    quantiles: Floats

    def __len__(self) -> int:
        return len(self.quantiles)

    def __call__(self, earth: int) -> WindowArrivals:
        for share in ERROR_SHARES[:-1]:
            try:
                return self._windows(self.quantiles[earth], share)
            except InputError:
                continue
        return self._windows(self.quantiles[earth], ERROR_SHARES[-1])

    def _windows(self, quantiles: Floats, error_share: float) -> WindowArrivals:
        acquisition, errors = self.acquisition, self.uncertainties
        model = plausible_model(
            acquisition.model,
            acquisition.phase,
            speed_error=error_share * errors.velocity_error_percent / 100,
            interface_error=error_share * errors.interface_error_percent / 100,
            gradient_chance=errors.gradient_chance,
            exact_above_km=self.exact_above_km,
            quantiles=quantiles[3:].reshape(CHOICES, -1),
        )
        f1_hz, f2_hz, window_s = _bands_and_windows(acquisition.columns, quantiles[:3])
        geometry = acquisition.geometry
        arrivals = arrivals_within(model, geometry, acquisition.phase, window_s.max())
        times_s = arrivals.layer_times(self.top_km).astype(np.float32)
        row, time_s = arrivals.row, arrivals.time_s
        after_first_s = time_s - time_s[np.searchsorted(row, row)]
        size = len(geometry) // (self.receiver_of_class.max() + 1)
        of_classes = []
        for own, receiver in enumerate(self.receiver_of_class):
            kept = (row // size == receiver) & (after_first_s <= window_s[own])
            taper = window_taper(after_first_s[kept], window_s[own])
            frequency_hz = slope_frequencies_hz(f1_hz[own], f2_hz[own], acquisition.alpha)
            windows = WindowArrivals(
                counts=np.bincount(row[kept] % size),
                times_s=times_s[kept],
                energy=(arrivals.amplitude_1_km[kept] * taper) ** 2,
                frequency_hz=frequency_hz[:, None].repeat(size, axis=1),
            )
            of_classes.append(windows)
        return WindowArrivals.join(of_classes)


def make_ensemble(network: Network, nodes: Nodes, uncertainties: Uncertainties) -> Ensemble:
    """The Earths for a network, which are the same in every run."""
    survey, mesh = network.survey, network.mesh
    receivers, receiver_of_class = np.unique(
        [nodes.classes["receiver_km"], nodes.classes["ground_km"]], axis=1, return_inverse=True
    )
    own, distance_km, depth_km = np.meshgrid(
        np.arange(receivers.shape[1]), nodes.distance_km, nodes.depth_km, indexing="ij"
    )
    receiver_km, ground_km = receivers[:, own.ravel()]
    geometry = Geometry(
        distance=distance_km.ravel(),
        source=depth_km.ravel(),
        receiver=receiver_km,
        ground=ground_km,
    )
    held_to_km = -np.inf if mesh.free.all() else float(mesh.top_km[mesh.free][0])
    exact_above_km = max(held_to_km, sea_floor_km(survey))
    reach_km = depth_km.max() + max(DEEPEST_TURN * distance_km.max(), LEAST_REACH_KM)
    model = with_fewer_layers(
        _cut_off(survey.model, reach_km),
        survey.phase,
        most=MOST_LAYERS,
        exact_above_km=exact_above_km,
    )
    return Ensemble(
        acquisition=replace(
            survey.acquisition, model=model, geometry=geometry, columns=nodes.classes
        ),
        receiver_of_class=receiver_of_class.ravel(),
        top_km=mesh.top_km,
        exact_above_km=exact_above_km,
        uncertainties=uncertainties,
        quantiles=well_spread(EARTHS, 3 + CHOICES * len(model.top_km)),
    )


def well_spread(count: int, dimensions: int) -> Floats:
    """A fixed Latin hypercube, as an even `count` of points by dimensions, from 0 to 1.

    Each point has its mirror image, and the dimensions are as uncorrelated as their number allows.
    """
    start = np.random.default_rng(0).standard_normal((count // 2, dimensions))
    left, _, right = np.linalg.svd(start, full_matrices=False)
    half = left @ right  # the nearest matrix with orthogonal columns, or rows
    ranks = np.vstack([half, -half]).argsort(axis=0).argsort(axis=0)
    return (ranks + 0.5) / count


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


def _bands_and_windows(
    known: Mapping[str, Floats], quantiles: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each class's two band edges and its window, with this Earth's choice for those unknown."""

    def between(limits: tuple[float, float], quantile: float) -> float:
        return limits[0] * (limits[1] / limits[0]) ** quantile

    low_hz = between(POSSIBLE_LOW_EDGES_HZ, quantiles[0])
    width_hz = between(POSSIBLE_BAND_WIDTHS_HZ, quantiles[1])
    of_window = (quantiles[2] - PULSE_SHARE) / (1 - PULSE_SHARE)
    window_s = between(POSSIBLE_WINDOWS_S, of_window) if of_window > 0 else PULSE_WINDOW_S
    f1_hz = np.where(np.isnan(known["f1_hz"]), np.fmin(low_hz, known["f2_hz"] / 2), known["f1_hz"])
    f2_hz = np.where(np.isnan(known["f2_hz"]), f1_hz + width_hz, known["f2_hz"])
    return (
        f1_hz,
        np.maximum(f2_hz, f1_hz + NARROWEST_BAND_HZ),
        np.where(np.isnan(known["window_s"]), window_s, known["window_s"]),
    )
