"""The matrix T of the arrivals of some rows, stored so that products with it are quick.

An inversion multiplies by T dozens of times, and reading it from memory is most of that work.
Values of arrivals are arrays of places by rows, in which each row has the same number of places.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from .._base import Bools, Floats, Ints
from ..earth.attenuation import overlap_km
from ..earth.layers import layer_of
from ..earth.velocity import VelocityModel
from .cells import per_cell
from .paths import Paths
from .stack import LEAST_COSINE

LEAST_CELLS_PER_LAYER = 2
"""With fewer, the factors of T are hardly smaller than T itself."""
ROUNDING = 1e-12
"""Of a travel time, relative. A shorter run is only the solver's miss, and is left out."""


class ArrivalTimes(Protocol):
    """The time in s of each arrival in each depth cell."""

    def t_star(self, q_inverse: Floats) -> Floats:
        """T q: the t* of the arrival in each place."""

    def combine(self, weights: Floats) -> Floats:
        """The weighted sum of T over each row's places, as rows by cells."""


@dataclass(frozen=True, eq=False)
class WholeTimes:
    """T itself, as rows by places by cells."""

    times: Floats

    def t_star(self, q_inverse: Floats) -> Floats:
        rows, places, cells = self.times.shape
        by_row = self.times.reshape(rows * places, cells) @ q_inverse
        return np.ascontiguousarray(by_row.reshape(rows, places).T)

    def combine(self, weights: Floats) -> Floats:
        return (np.ascontiguousarray(weights.T)[:, None] @ self.times)[:, 0]


class _Entries(NamedTuple):
    """The entries of a sparse matrix that has a column for each cell.

    ``target`` is where each belongs in the flattened array of rows by cells. SciPy's sparse
    arrays are no faster at these sizes, and would slow the start of every command that traces.
    """

    line: Ints
    cell: Ints
    target: Ints
    value: Floats

    def add_to(self, combined: Floats, weights: Floats) -> None:
        """Add each line, times its weight, to its own row."""
        np.add.at(combined.reshape(-1), self.target, self.value * weights.take(self.line))


@dataclass(frozen=True, eq=False)
class FactoredTimes:
    """T in constant layers, as a product of much smaller factors.

    Cut the depths of a row at each interface, at the ground, and at the source and the receiver.
    Every arrival crosses such a piece wholly or not at all, and at one angle. So its time in a cell
    is a sum over the pieces: its time for each km of depth, times the piece's km in the cell.

    Most pieces are whole layers, whose km in each cell are the same for all rows: ``layer_km`` is
    of layers by cells. The few other pieces are parts of layers, and each row has its own. The
    times for each km are of layers, or of parts, by places by rows. ``run_s`` holds the time of
    the arrivals that also run horizontally.
    """

    layer_km: Floats
    layer_s_km: Floats
    part_km: _Entries
    part_s_km: Floats
    run_s: _Entries

    def t_star(self, q_inverse: Floats) -> Floats:
        parts, places, rows = self.part_s_km.shape
        part_km, run_s = self.part_km, self.run_s
        by_layer = self.layer_s_km.reshape(len(self.layer_km), places * rows)
        t_star = self.layer_km @ q_inverse @ by_layer
        t_star[run_s.line] += run_s.value * q_inverse.take(run_s.cell)
        t_star = t_star.reshape(places, rows)

        in_cells = part_km.value * q_inverse.take(part_km.cell)
        in_parts = np.bincount(part_km.line, in_cells, minlength=parts * rows)
        t_star += np.einsum("kpr,kr->pr", self.part_s_km, in_parts.reshape(parts, rows))
        return t_star

    def combine(self, weights: Floats) -> Floats:
        combined = np.einsum("kpr,pr->kr", self.layer_s_km, weights).T @ self.layer_km
        self.part_km.add_to(combined, np.einsum("kpr,pr->kr", self.part_s_km, weights))
        self.run_s.add_to(combined, weights)
        return combined


def arrival_times(
    paths: Paths, arrivals: Ints, model: VelocityModel, phase: str, top_km: Floats
) -> ArrivalTimes:
    """T for the paths whose indices are `arrivals`, an array of places by rows."""
    speed, gradient = model.profile(phase)
    if not gradient.any() and len(top_km) >= LEAST_CELLS_PER_LAYER * len(speed):
        return _factored(paths.take(arrivals), model.top_km, speed, top_km)
    places, rows = arrivals.shape
    times = per_cell(paths.take(arrivals.T.ravel()), model, phase, top_km)
    return WholeTimes(times.reshape(rows, places, len(top_km)))


def _factored(paths: Paths, layer_top: Floats, speed: Floats, top_km: Floats) -> FactoredTimes:
    """The factors, for paths whose arrays end in the axes of places and rows."""
    speed = np.where(speed > 0, speed, 1.0)  # no ray is in a fluid; avoid dividing by 0

    def time_per_km(piece_top: Floats) -> Floats:
        top = piece_top[:, None]
        crossings = np.zeros((len(top), *paths.row.shape), dtype=np.int8)
        for span, count in enumerate(paths.counts):
            crossings += count * ((paths.knots[span] <= top) & (top < paths.knots[span + 1]))
        piece_speed = speed[layer_of(layer_top, top)]
        cosine = np.maximum(paths.slowness.cosine(piece_speed), LEAST_COSINE)
        return crossings / (cosine * piece_speed)

    is_whole, part_top, part_bottom = _pieces(paths, layer_top)
    layers = np.flatnonzero(is_whole.any(axis=1))
    return FactoredTimes(
        layer_km=overlap_km(top_km, layer_top[layers], layer_top[layers + 1]),
        layer_s_km=time_per_km(layer_top[layers, None]) * is_whole[layers, None],
        part_km=_parts_in_cells(part_top, part_bottom, top_km),
        part_s_km=time_per_km(part_top),
        run_s=_runs(paths, top_km),
    )


def _parts_in_cells(top: Floats, bottom: Floats, top_km: Floats) -> _Entries:
    """The km in each cell of some parts, whose depths are arrays of parts by rows."""
    rows, cells = top.shape[1], len(top_km)
    thickness = overlap_km(top_km, top, bottom).ravel()
    entry = np.flatnonzero(thickness > 0)
    line, cell = np.divmod(entry, cells)
    return _Entries(line=line, cell=cell, target=entry % (rows * cells), value=thickness[entry])


def _runs(paths: Paths, top_km: Floats) -> _Entries:
    """The time and the cell of each horizontal run."""
    rows, cells = paths.row.shape[1], len(top_km)
    time_s = paths.run * paths.slowness.ray_parameter
    line = np.flatnonzero(time_s > ROUNDING * paths.time)
    cell = layer_of(top_km, paths.run_depth.take(line))
    row = line % rows
    return _Entries(line=line, cell=cell, target=row * cells + cell, value=time_s.take(line))


def _pieces(paths: Paths, layer_top: Floats) -> tuple[Bools, Floats, Floats]:
    """Which layers are whole pieces of each row, and the tops and bottoms of its other pieces.

    In constant layers, a ray turns back only at an interface or at the ground. The ground, if any
    ray of a row reaches it, is that row's highest point.
    """
    highest, deepest = paths.highest.min(axis=0), paths.deepest.max(axis=0)
    upper_end, lower_end = paths.knots[1:3, 0]
    interfaces = np.clip(layer_top[:, None], highest, deepest)
    edges = np.sort(np.vstack([highest, upper_end, lower_end, deepest, interfaces]), axis=0)
    top, bottom = edges[:-1], edges[1:]

    layer = layer_of(layer_top, top)
    fills_layer = (top == layer_top[layer]) & (bottom == np.append(layer_top[1:], np.inf)[layer])
    is_whole = np.zeros(interfaces.shape, dtype=bool)
    is_whole[layer[fills_layer], np.nonzero(fills_layer)[1]] = True

    # A row with fewer parts than the others is filled up with parts of no thickness.
    is_part = (bottom > top) & ~fills_layer
    parts_first = np.argsort(~is_part, axis=0, kind="stable")[: is_part.sum(axis=0).max()]
    part_top = np.take_along_axis(top, parts_first, axis=0)
    part_bottom = np.take_along_axis(np.where(is_part, bottom, top), parts_first, axis=0)
    return is_whole, part_top, part_bottom
