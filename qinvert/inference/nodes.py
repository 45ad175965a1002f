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
from ..operators.corrections import add_station_corrections
from .network import Network

DISTANCE_NODES = 16
DISTANCE_POWER = 0.7
"""Nodes are evenly spaced in this power of distance, since κ bends most near the source."""
NEAREST_KM = 0.01
"""A node must not coincide with its receiver."""
DEPTH_CASES = ((1.0, 0.0), (0.55, 1.2), (0.55, -1.2), (1.5, 1.2), (1.5, -1.2))
"""A factor on the depth errors, and their common part in standard deviations. First, as stated."""
LEAST_DEPTH_CHANCE = 2e-3
"""A depth node is left out if no row is this likely to lie beyond it."""
LEAST_NODE_SPACING_KM = 0.3
SPACING_IN_ERRORS = 0.4
"""Depth nodes are also at least this share of the least depth error apart."""
MOST_CLASSES = 4
TOLERATED = {"f1_hz": 0.25, "f2_hz": 0.2, "window_s": 0.25, "receiver_km": 0.35}
"""The rms spread that a class may have: of the logarithm, and for the receiver's depth in km."""
UNKNOWN = 1e-3
"""Stands for an unknown band or window while rows are classed, and lies far from any real one."""


@dataclass(frozen=True, eq=False)
class Nodes:
    """The nodes, ordered by class, then distance, then depth, and the way from them to the rows.

    ``classes`` holds each class's ``f1_hz``, ``f2_hz`` and ``window_s`` (NaN if unknown), and its
    ``receiver_km`` and ``ground_km``. ``along`` is rows by (class, distance), and interpolates in
    distance. ``depth_chances`` is rows by depths, for each of `DEPTH_CASES`. ``own_times`` (rows by
    cells) is each row's time beyond that of its class: for its own receiver's depth, and its
    station's correction.
    """

    distance_km: Floats
    depth_km: Floats
    classes: dict[str, Floats]
    along: csr_array
    depth_chances: list[Floats]
    own_times: Floats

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


def make_nodes(network: Network) -> Nodes:
    """The nodes of a network. Rows without a κ change them only by reaching further."""
    geometry, data, observed = network.survey.geometry, network.survey.data, network.observed
    features = {name: data[name] for name in ("f1_hz", "f2_hz", "window_s")}
    features["receiver_km"] = geometry.receiver
    class_of_row = _classes(features, observed)
    features["ground_km"] = geometry.ground
    members = [np.flatnonzero(class_of_row[:observed] == i) for i in range(class_of_row.max() + 1)]
    classes = {
        name: np.array([np.median(values[rows]) for rows in members])
        for name, values in features.items()
    }

    distance_km = _distance_nodes(geometry.distance, observed)
    within_class = interpolation(geometry.distance, distance_km)
    columns = within_class.indices + len(distance_km) * np.repeat(class_of_row, 2)
    along = csr_array(
        (within_class.data, columns, within_class.indptr),
        shape=(len(data), len(distance_km) * len(members)),
    )

    catalogue, mesh = network.catalogue, network.mesh
    cases = [catalogue.probabilities(error_factor=f, shift=s) for f, s in DEPTH_CASES]
    middle_km = ((mesh.edges_km[1:] + mesh.edges_km[:-1]) / 2)[mesh.free]
    least_error_km = catalogue.error_km[catalogue.events > 0].min()
    spacing_km = np.clip(SPACING_IN_ERRORS * least_error_km, LEAST_NODE_SPACING_KM, 1)
    depth_km = _depth_nodes(middle_km, catalogue.grid_km, cases[0], spacing_km)
    to_nodes = interpolation(catalogue.grid_km, depth_km)
    return Nodes(
        distance_km=distance_km,
        depth_km=depth_km,
        classes=classes,
        along=along,
        depth_chances=[(case @ to_nodes)[catalogue.of_row] for case in cases],
        own_times=_own_times(network, classes["receiver_km"][class_of_row]),
    )


def _distance_nodes(distance_km: Floats, observed: int) -> Floats:
    position = np.maximum(distance_km, NEAREST_KM) ** DISTANCE_POWER
    first = position[:observed].min()
    last = max(position[:observed].max(), 1.01 * first)
    nodes, step = np.linspace(first, last, DISTANCE_NODES, retstep=True)

    def onward(end: float, goal: float) -> Floats:
        count = min(int(np.ceil(abs(goal - end) / step)), DISTANCE_NODES)
        return np.linspace(end, goal, count + 1)[1:]

    nearer, farther = onward(first, position.min()), onward(last, max(position.max(), last))
    return np.concatenate([nearer[::-1], nodes, farther]) ** (1 / DISTANCE_POWER)


def _depth_nodes(middle_km: Floats, grid_km: Floats, chances: Floats, spacing_km: float) -> Floats:
    """The cells' middles, as far as sources may reach, and the ends of that reach."""
    cumulative = np.cumsum(chances, axis=1)
    top = grid_km[np.argmax((cumulative > LEAST_DEPTH_CHANCE).any(axis=0))]
    bottom = grid_km[np.argmax((cumulative > 1 - LEAST_DEPTH_CHANCE).all(axis=0))]
    nodes_km = [top]
    for depth_km in middle_km:
        if nodes_km[-1] + spacing_km <= depth_km <= bottom - spacing_km:
            nodes_km.append(depth_km)
    return np.array([*nodes_km, max(bottom, top + LEAST_NODE_SPACING_KM)])


def _classes(features: dict[str, Floats], observed: int) -> Ints:
    """Split the rows in two again and again, wherever those with a κ differ most."""
    scaled = []
    for name, values in features.items():
        if name != "receiver_km":
            values = np.log(np.maximum(np.nan_to_num(values), UNKNOWN))
        scaled.append(values / TOLERATED[name])
    points = np.transpose(scaled)
    class_of_row = np.zeros(len(points), dtype=np.intp)
    for count in range(1, MOST_CLASSES):
        members = [points[:observed][class_of_row[:observed] == i] for i in range(count)]
        squares = np.array([own.var(axis=0) * len(own) for own in members])
        if squares.sum(axis=0).max() <= observed:
            break
        widest, feature = np.unravel_index(squares.argmax(), squares.shape)
        is_above = points[:, feature] > members[widest][:, feature].mean()
        class_of_row[(class_of_row == widest) & is_above] = count
    return class_of_row


def _own_times(network: Network, class_receiver_km: Floats) -> Floats:
    """Rays are steep near the surface, so a receiver above its class's adds a vertical path."""
    survey = network.survey
    ends = np.array([survey.geometry.receiver, class_receiver_km])
    (own_km, class_km), pair = np.unique(ends, axis=1, return_inverse=True)
    vertical = network.vertical_times(np.minimum(own_km, class_km), np.maximum(own_km, class_km))
    times = (np.sign(class_km - own_km)[:, None] * vertical)[pair.ravel()]
    # The run has already checked the corrections against the rays.
    add_station_corrections(
        times,
        survey.acquisition,
        network.mesh.top_km,
        deepest_km=np.full(len(times), np.inf),
        other_times=lambda top_km: np.full((len(times), len(top_km)), np.inf),
    )
    return times
