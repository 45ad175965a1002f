"""Where the sources may truly be, given the depths that a catalogue reports.

A reported depth is the true one plus an error, so reported depths are spread more widely than true
ones. The true depth is therefore drawn from the error's likelihood times the distribution of all
the true depths, which is estimated from the catalogue by deconvolution.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import pdtrc

from .._base import Bools, Floats, Ints

GRID_POINTS = 240
UNLOCATED_ERROR_SHARE = 0.6
LEAST_UNLOCATED_ERROR_KM = 6.0
"""A fixed or assumed depth only says in which part of the Earth the analyst expected the event."""
STATED_ERROR_FLOOR_KM = 0.5
"""Added in quadrature to a catalogue's own errors, which leave out that of its velocity model."""
USUAL_FIXED_DEPTHS_KM = (0, 5, 10, 15, 33, 35)
FEW_EVENTS = 5
NEIGHBOURHOOD_KM = 2.5
CHANCE_OF_FIXED = 1e-3
"""A depth is taken as fixed if so many events would share it by chance less often than this."""
DECONVOLUTIONS = 6
SMOOTHING_KM = 0.5
VAGUE_EVENTS = 2.0
"""The distribution includes a flat part, worth this many events."""
SHARED_ERROR = 0.25
SHARED_UNLOCATED_ERROR = 0.6
"""The share of its error that every event has in common, as when a wrong model located them all."""


@dataclass(frozen=True, eq=False)
class ReportedDepths:
    """The distinct kinds of reported depth, each with its error and its number of events.

    ``of_row`` is the kind of each row. An ``unlocated`` depth was fixed or assumed.
    """

    depth_km: Floats
    error_km: Floats
    unlocated: Bools
    events: Floats
    of_row: Ints
    grid_km: Floats

    def with_rows(
        self, depth_km: Floats, *, stated_error_km: Floats, default_error_km: float
    ) -> ReportedDepths:
        """With further rows, whose events leave the distribution of the true depths as it is."""
        further = reported_depths(
            depth_km,
            event=np.arange(len(depth_km)),
            unlocated=np.isin(np.round(depth_km, 2), self.depth_km[self.unlocated]),
            stated_error_km=stated_error_km,
            default_error_km=default_error_km,
            ground_km=float(1.5 * self.grid_km[0] - 0.5 * self.grid_km[1]),
        )
        return ReportedDepths(
            depth_km=np.append(self.depth_km, further.depth_km),
            error_km=np.append(self.error_km, further.error_km),
            unlocated=np.append(self.unlocated, further.unlocated),
            events=np.append(self.events, np.zeros(len(further.events))),
            of_row=np.append(self.of_row, len(self.events) + further.of_row),
            grid_km=max(self.grid_km, further.grid_km, key=np.max),
        )

    def probabilities(self, *, error_factor: float = 1.0, shift: float = 0.0) -> Floats:
        """The chance of each true depth on the grid (columns), for each kind (rows).

        The errors can be scaled, and all depths shifted by some standard deviations of their
        common error.
        """
        step_km = self.grid_km[1] - self.grid_km[0]
        shared = np.where(self.unlocated, SHARED_UNLOCATED_ERROR, SHARED_ERROR)
        centre_km = self.depth_km + shift * shared * self.error_km
        centre_km = np.clip(centre_km, self.grid_km[0], self.grid_km[-1])
        error_km = np.maximum(error_factor * self.error_km, step_km / 2)
        likelihood = np.exp(-0.5 * ((self.grid_km - centre_km[:, None]) / error_km[:, None]) ** 2)

        flat = np.full(len(self.grid_km), 1 / len(self.grid_km))
        smoothing = np.exp(-0.5 * ((self.grid_km - self.grid_km[:, None]) / SMOOTHING_KM) ** 2)
        smoothing /= smoothing.sum(axis=1, keepdims=True)
        located = self.events * ~self.unlocated
        # A few steps of expectation-maximisation. More would turn noise into spikes.
        population = flat
        for _ in range(DECONVOLUTIONS):
            counts = located @ _normalised(likelihood * population)
            population = counts @ smoothing + VAGUE_EVENTS * flat
        return _normalised(likelihood * population)


def _normalised(chances: Floats) -> Floats:
    return chances / chances.sum(axis=1, keepdims=True)


def fixed_depths(depth_km: Floats) -> list[float]:
    """The depths that a catalogue seems to give to the events that it could not locate in depth.

    `depth_km` has one value for each event.
    """
    values, counts = np.unique(depth_km, return_counts=True)
    if len(depth_km) < FEW_EVENTS:
        return [float(value) for value in values if value in USUAL_FIXED_DEPTHS_KM]
    if len(values) == 1:
        return [float(values[0])]
    resolution_km = next(
        (step for step in (1, 0.5, 0.1) if np.allclose(values / step, np.round(values / step))),
        0.01,
    )
    fixed = []
    for value, count in zip(values[counts > 2], counts[counts > 2], strict=True):
        if value != round(value):
            continue
        neighbours = np.sum(np.abs(depth_km - value) <= NEIGHBOURHOOD_KM) - count
        expected = (neighbours + 1) * resolution_km / (2 * NEIGHBOURHOOD_KM - resolution_km)
        # Doubled, since true depths cluster too.
        if pdtrc(count - 1, 2 * expected) < CHANCE_OF_FIXED:
            fixed.append(float(value))
    return fixed


def reported_depths(
    depth_km: Floats,
    *,
    event: Ints,
    unlocated: Bools,
    stated_error_km: Floats,
    default_error_km: float,
    ground_km: float,
) -> ReportedDepths:
    """Give each row's depth an error. A stated error that is NaN or 0 counts as unknown."""
    error_km = np.where(
        stated_error_km > 0, np.hypot(stated_error_km, STATED_ERROR_FLOOR_KM), default_error_km
    )
    vague_km = np.maximum(UNLOCATED_ERROR_SHARE * depth_km, LEAST_UNLOCATED_ERROR_KM)
    error_km = np.where(unlocated, np.maximum(error_km, vague_km), error_km)

    # Rounding keeps the kinds few, however many events there are.
    coarse_error_km = np.exp(np.round(np.log(np.maximum(error_km, 1e-3)), 1))
    kinds, of_row = np.unique(
        [np.round(depth_km, 2), coarse_error_km, unlocated], axis=1, return_inverse=True
    )
    of_row = of_row.ravel()
    share_of_event = 1 / np.bincount(event)[event]
    bottom_km = max(float(np.max(depth_km + 2.5 * error_km)), ground_km + 1)
    edges_km = np.linspace(ground_km, bottom_km, GRID_POINTS + 1)
    return ReportedDepths(
        depth_km=kinds[0],
        error_km=kinds[1],
        unlocated=kinds[2] > 0,
        events=np.bincount(of_row, share_of_event).astype(float),
        of_row=of_row,
        grid_km=(edges_km[1:] + edges_km[:-1]) / 2,
    )
