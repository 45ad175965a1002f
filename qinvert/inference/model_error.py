"""The forward model's own error, as a few shapes over the rows with normal coefficients.

This is the approximation-error method of Kaipio & Somersalo (2007). The error is sampled over
Earths and profiles, and over the ways in which all depths may be off together. Smooth random
functions of distance and depth are added for what rays miss.
"""

from __future__ import annotations

import numpy as np

from .._base import Floats
from .nodes import Nodes
from .scaffold import Scaffold

FEWEST_SHAPES, MOST_SHAPES = 32, 128
RECORDS_PER_SHAPE = 64
"""The error keeps its largest principal components, and the rest passes for noise. More records
average that noise away and show finer components, which would then be taken for Q(z)."""
FINE_SHAPE_SIZE = 0.5
MOST_GAIN = 100.0
"""The finer components are raised to this share of the last of the fewest, by at most this factor.
Sharp changes of κ, where one arrival overtakes another, fade more slowly than smooth functions do.
The data would otherwise scale up the whole error to fit them."""
INTERFERENCE_S = 0.015
LEVEL_RAY = 8.0
FADED_KM = 60.0
"""Full-wave κ scatters about the window model by up to this many seconds, once the distance is this
many times the source's depth. Beyond this distance so many arrivals mix that the scatter fades."""
LEAST_SOURCE_DEPTH_KM = 0.1
MISSED_BY_RAYS = ((0.04, 0.3, 80.0, 1.2), (0.01, 0.85, 16.0, 0.28))
"""A broad and a narrow random function. Each has a share of the crust's κ, a share of the scatter,
and correlation lengths in distance (km) and in ln(depth + 2 km)."""
MISSED_SHAPES = 48
COMMON_ERROR_S = 0.001
"""In all rows alike. Ray theory is off by about this even for a steep ray from a near source."""
TYPICAL_NOISE_S = 0.006


def node_scatter_s(scaffold: Scaffold, predicted: Floats) -> Floats:
    """How far the true κ at each node may be from the mean of `predicted` (Earths by nodes).

    Near the source one steep ray carries the energy, and κ is almost exact. Farther out, arrivals
    interfere, and which of them dominate depends on details that no velocity model has.
    """
    _, distance_km, depth_km = scaffold.nodes.coordinates()
    depth_km = np.maximum(depth_km - scaffold.network.mesh.top_km[0], LEAST_SOURCE_DEPTH_KM)
    level = distance_km**2 / (distance_km**2 + (LEVEL_RAY * depth_km) ** 2)
    interference_s = INTERFERENCE_S * level / np.sqrt(1 + (distance_km / FADED_KM) ** 4)
    return np.hypot(predicted.std(axis=0), interference_s)


def error_shapes(scaffold: Scaffold, predicted: Floats, scatter_s: Floats) -> tuple[Floats, Floats]:
    """Each row's mean κ, and the shapes of the error about it. `predicted` is samples by nodes."""
    usual, node_kappa = scaffold.to_rows[0], predicted.mean(axis=0)
    of_earths = usual @ (predicted - node_kappa).T / np.sqrt(len(predicted) - 1)
    by_case = np.column_stack([to_rows @ node_kappa for to_rows in scaffold.to_rows])
    mean = by_case.mean(axis=1)
    of_depths = (by_case - mean[:, None]) / np.sqrt(len(scaffold.to_rows) - 1)
    missed = usual @ _missed_by_rays(scaffold.nodes, node_kappa, scatter_s)

    columns = np.column_stack([of_earths, of_depths, missed, np.full(len(mean), COMMON_ERROR_S)])
    # The combinations that stand out most from the rows' noise are kept.
    scaled = columns / np.hypot(TYPICAL_NOISE_S, usual @ scatter_s)[:, None]
    count = min(max(len(mean) // RECORDS_PER_SHAPE, FEWEST_SHAPES), MOST_SHAPES)
    variances, combinations = np.linalg.eigh(scaled.T @ scaled)
    finer = slice(-count, -FEWEST_SHAPES)
    least = FINE_SHAPE_SIZE**2 * max(variances[-FEWEST_SHAPES], np.finfo(float).eps)
    combinations[:, finer] *= np.sqrt(least / variances[finer].clip(least / MOST_GAIN**2, least))
    return mean, columns @ combinations[:, -count:]


def _missed_by_rays(nodes: Nodes, node_kappa: Floats, scatter_s: Floats) -> Floats:
    """Columns at the nodes whose outer products sum to the covariance of what rays miss."""
    classes = len(nodes.classes["ground_km"])
    log_depth = np.log(nodes.depth_km - nodes.depth_km[0] + 2)
    columns = []
    for kappa_share, scatter_share, length_km, depth_length in MISSED_BY_RAYS:
        # The correlation is a product, so its eigenvectors are products too.
        root = np.kron(_root(nodes.distance_km / length_km), _root(log_depth / depth_length))
        largest = np.argsort(-np.sum(root**2, axis=0), kind="stable")[:MISSED_SHAPES]
        size_s = np.hypot(kappa_share * node_kappa, scatter_share * scatter_s)
        columns.append(size_s[:, None] * np.tile(root[:, largest], (classes, 1)))
    return np.hstack(columns)


def _root(position: Floats) -> Floats:
    """A square root of the Gaussian correlation between positions."""
    values, vectors = np.linalg.eigh(np.exp(-0.5 * (position - position[:, None]) ** 2))
    return vectors * np.sqrt(np.maximum(values, 0))
