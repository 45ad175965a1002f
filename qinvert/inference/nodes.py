"""A grid of distances and source depths, at which the forward model stands for all the rows.

κ is smooth in distance and depth once it is averaged over uncertain Earths, so a few hundred nodes
serve any number of rows. Rows that were measured very differently, or whose receivers lie at very
different depths, get separate copies of the grid.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .._base import Floats, Ints
from ..inversion.survey import Survey

DISTANCE_NODES = 16
NEAREST_KM = 0.01
"""A node must not coincide with its receiver."""
MOST_CLASSES = 4
TOLERATED = {"f1_hz": 0.25, "f2_hz": 0.2, "window_s": 0.25, "receiver_km": 0.35}
"""The rms spread that a class may have: of the logarithm, and for the receiver's depth in km."""
UNKNOWN = 1e-3
"""Stands for an unknown band or window while rows are classed, and lies far from any real one."""


@dataclass(frozen=True, eq=False)
class Nodes:
    """The nodes, ordered by class, then distance, then depth.

    ``classes`` holds each class's ``f1_hz``, ``f2_hz`` and ``window_s`` (NaN if unknown), and its
    ``receiver_km`` and ``ground_km``. ``along`` is rows by (class, distance), and interpolates in
    distance.
    """

    distance_km: Floats
    depth_km: Floats
    classes: dict[str, Floats]
    class_of_row: Ints
    along: csr_array

    def __len__(self) -> int:
        return self.along.shape[1] * len(self.depth_km)

    def coordinates(self) -> tuple[Ints, Floats, Floats]:
        """Each node's class, distance and depth."""
        classes = np.arange(len(self.classes["ground_km"]))
        own, distance, depth = np.meshgrid(classes, self.distance_km, self.depth_km, indexing="ij")
        return own.ravel(), distance.ravel(), depth.ravel()

    def by_depth(self, values: Floats) -> Floats:
        """A value at the nodes, for each row at its own distance and at every node's depth."""
        return self.along @ values.reshape(-1, len(self.depth_km))

    def to_rows(self, depth_weights: Floats) -> csr_array:
        """The matrix, rows by nodes, that also averages over each row's possible depths."""
        depths = len(self.depth_km)
        columns = self.along.indices[:, None] * depths + np.arange(depths)
        values = self.along.data[:, None] * np.repeat(depth_weights, 2, axis=0)
        entries = values.ravel(), columns.ravel(), self.along.indptr * depths
        return csr_array(entries, shape=(len(depth_weights), len(self)))


def interpolation(points: Floats, nodes: Floats) -> csr_array:
    """Linear interpolation, as a matrix of points by nodes with two entries in each row."""
    left = np.clip(np.searchsorted(nodes, points) - 1, 0, len(nodes) - 2)
    share = np.clip((points - nodes[left]) / (nodes[left + 1] - nodes[left]), 0, 1)
    values, columns = np.column_stack([1 - share, share]), np.column_stack([left, left + 1])
    entries = values.ravel(), columns.ravel(), 2 * np.arange(len(points) + 1)
    return csr_array(entries, shape=(len(points), len(nodes)))


def make_nodes(survey: Survey, depth_km: Floats) -> Nodes:
    """Nodes at the given depths, over the distances of a survey's rows."""
    geometry, data = survey.geometry, survey.data
    features = {name: data[name] for name in ("f1_hz", "f2_hz", "window_s")}
    features["receiver_km"] = geometry.receiver
    class_of_row = _classes(features)
    features["ground_km"] = geometry.ground
    members = [class_of_row == index for index in range(class_of_row.max() + 1)]
    classes = {
        name: np.array([np.median(values[rows]) for rows in members])
        for name, values in features.items()
    }

    # κ bends most near the source, where the ray turns from steep to level.
    nearest = max(float(geometry.distance.min()), NEAREST_KM)
    farthest = max(float(geometry.distance.max()), 1.01 * nearest)
    distance_km = np.linspace(nearest**0.7, farthest**0.7, DISTANCE_NODES) ** (1 / 0.7)
    within_class = interpolation(geometry.distance, distance_km)
    columns = within_class.indices + DISTANCE_NODES * np.repeat(class_of_row, 2)
    along = csr_array(
        (within_class.data, columns, within_class.indptr),
        shape=(len(data), DISTANCE_NODES * len(members)),
    )
    return Nodes(distance_km, depth_km, classes, class_of_row, along)


def _classes(features: dict[str, Floats]) -> Ints:
    """Split the rows in two again and again, wherever they differ most."""
    scaled = []
    for name, values in features.items():
        if name != "receiver_km":
            values = np.log(np.maximum(np.nan_to_num(values), UNKNOWN))
        scaled.append(values / TOLERATED[name])
    points = np.transpose(scaled)
    class_of_row = np.zeros(len(points), dtype=np.intp)
    for count in range(1, MOST_CLASSES):
        squares = np.array(
            [
                points[class_of_row == i].var(axis=0) * np.sum(class_of_row == i)
                for i in range(count)
            ]
        )
        if squares.sum(axis=0).max() <= len(points):
            break
        widest, feature = np.unravel_index(squares.argmax(), squares.shape)
        inside = class_of_row == widest
        class_of_row[inside & (points[:, feature] > points[inside, feature].mean())] = count
    return class_of_row
