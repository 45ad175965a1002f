"""The crust's κ in each row for any Q(z), and the errors of that prediction.

Every Earth gives κ at the nodes. Their mean is the prediction, and their differences are one of its
errors (Kaipio & Somersalo 2007). All of it is held as coordinates on a basis of some tens of shapes
over the rows, so that the cost of a profile does not depend on the number of rows.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr
from scipy.sparse import csr_array, hstack

from .._base import Floats
from ..inversion.mesh import Mesh
from .arrivals import WindowArrivals
from .network import Network
from .nodes import Nodes

INTERFERENCE_S = 0.015
LEVEL_RAY = 8.0
FADED_KM = 60.0
"""Full-wave κ scatters about the window model by up to this many seconds, once the distance is this
many times the source's depth. Beyond this distance so many arrivals mix that the scatter fades.
These and the other sizes of error here were tuned on the networks of benchmarks/posterior.py."""
LEAST_SOURCE_DEPTH_KM = 0.1
BROAD_LENGTHS = (80.0, 1.2)
FINE_LENGTHS = (13.0, 0.2)
"""What rays miss is a broad and a fine random function. These are their correlation lengths in
distance (km) and in ln(depth + 2 km)."""
BROAD_SHARE_OF_KAPPA = 0.055
BROAD_SHARE_OF_SCATTER = 0.45
FINE_SHARE_OF_KAPPA = 0.1
BROAD_SHAPES = 8
COMMON_ERROR_S = 0.0012
"""In all rows alike. Ray theory is off by about this even for a steep ray from a near source."""
USUAL_NOISE_S = 0.006
LEAST_SHAPE, MOST_SHAPES = 0.3, 96
"""The basis keeps the shapes that the prior can make this large, in units of their standard error
from all the rows together."""
EXACT_SHAPE_S = 100.0
"""A constant is given this size when the basis is chosen, so that the basis holds it exactly."""
PROFILES_FOR_EARTHS = 3


@dataclass(frozen=True, eq=False)
class Fields:
    """Shapes over the rows. ``basis`` is rows by coordinates, and the rest end in coordinates.

    ``site`` is a constant of 1. Each of the ``broad_errors`` has a standard normal coefficient, and
    the ``fine_errors`` share a standard deviation that the data find. ``of_nodes`` takes κ at the
    nodes to coordinates, and ``of_cells`` takes 1/Q. ``errors_of_nodes`` takes κ at the nodes to
    each error that is in proportion to it.
    """

    basis: Floats
    site: Floats
    broad_errors: Floats
    fine_errors: Floats
    windows: WindowArrivals
    mesh: Mesh
    of_nodes: Floats
    of_cells: Floats
    errors_of_nodes: Floats

    def errors(self, fine_size: float) -> Floats:
        """The errors that do not follow the profile, each with a standard normal coefficient."""
        return np.vstack([self.broad_errors, fine_size * self.fine_errors])

    def shapes(self, q_inverse: Floats) -> Floats:
        """For each profile of the free cells: a constant, the crust's κ, and its errors.

        This is the exact forward model, in the form that `ProfileLikelihood` takes.
        """
        whole = in_all_cells(self.mesh, q_inverse)
        mean, of_earths = mean_and_spread(self.windows, whole, len(self.of_nodes))
        return np.concatenate(
            [
                np.tile(self.site, (len(whole), 1, 1)),
                (mean @ self.of_nodes + whole @ self.of_cells)[:, None],
                of_earths @ self.of_nodes.astype(np.float32),
                (mean @ self.errors_of_nodes).transpose(1, 0, 2),
            ],
            axis=1,
        )


def in_all_cells(mesh: Mesh, q_inverse: Floats) -> Floats:
    """Profiles of the free cells, with the held ones above them."""
    held = mesh.held[~mesh.free]
    return np.hstack([np.tile(held, (len(q_inverse), 1)), q_inverse]) if len(held) else q_inverse


def mean_and_spread(
    windows: WindowArrivals, q_inverse: Floats, nodes: int
) -> tuple[Floats, Floats]:
    """For each profile, the Earths' mean κ at the nodes, and the root of their covariance."""
    kappa_s = windows.kappa_s(q_inverse).reshape(len(q_inverse), -1, nodes)
    mean = kappa_s.mean(axis=1, keepdims=True)
    return mean[:, 0].astype(float), (kappa_s - mean) / math.sqrt(kappa_s.shape[1] - 1)


def node_scatter_s(nodes: Nodes, ground_km: float) -> Floats:
    """How far interference may move κ at each node.

    Near the source one steep ray carries the energy, and κ is almost exact. Farther out, arrivals
    interfere, and which of them dominate depends on details that no velocity model has.
    """
    _, distance_km, depth_km = nodes.coordinates()
    depth_km = np.maximum(depth_km - ground_km, LEAST_SOURCE_DEPTH_KM)
    level = distance_km**2 / (distance_km**2 + (LEVEL_RAY * depth_km) ** 2)
    return INTERFERENCE_S * level / np.sqrt(1 + (distance_km / FADED_KM) ** 4)


def make_fields(
    network: Network,
    nodes: Nodes,
    windows: WindowArrivals,
    *,
    profiles: Floats,
    usual_kappa_s: Floats,
) -> Fields:
    """The shapes for a network.

    The basis spans the κ of `profiles` (draws by all cells). `usual_kappa_s` is that at the nodes
    in a crust of usual Q.
    """
    mesh, count = network.mesh, len(nodes)
    cases = [nodes.to_rows(weights) for weights in nodes.depth_chances]
    to_rows = csr_array(sum(cases[1:], start=cases[0]) / len(cases))
    scatter_s = node_scatter_s(nodes, mesh.top_km[0])
    weights = 1 / (USUAL_NOISE_S**2 + to_rows @ scatter_s**2)

    broad = _random_function(nodes, BROAD_LENGTHS, smooth=True)[:, :BROAD_SHAPES]
    broad_errors = np.column_stack(
        [BROAD_SHARE_OF_SCATTER * scatter_s[:, None] * broad, np.full(count, COMMON_ERROR_S)]
    )
    fine_size_s = np.hypot(scatter_s, FINE_SHARE_OF_KAPPA * usual_kappa_s)
    fine_errors = _without_trend(
        fine_size_s[:, None] * _random_function(nodes, FINE_LENGTHS, smooth=False),
        to_rows[: network.observed],
        network.survey.data.distance_km[: network.observed],
        weights[: network.observed],
    )

    means, spreads = mean_and_spread(windows, profiles, count)
    of_earths = np.concatenate(spreads[:PROFILES_FOR_EARTHS]).T / np.sqrt(PROFILES_FOR_EARTHS)
    errors = np.column_stack([of_earths, broad_errors, fine_errors, np.full(count, EXACT_SHAPE_S)])
    # Below κ at the nodes stands 1/Q in the cells, which acts through the rows' own times.
    examples = np.block(
        [
            [np.transpose(means) / np.sqrt(len(profiles)), errors],
            [profiles.T / np.sqrt(len(profiles)), np.zeros((len(mesh), errors.shape[1]))],
        ]
    )
    basis = _leading_shapes(
        hstack([to_rows, csr_array(nodes.own_times)]).tocsr(), examples, weights
    )

    weighted = basis * weights[:, None]
    of_nodes = to_rows.T @ weighted
    of_depths = [(case.T @ weighted - of_nodes) / np.sqrt(len(cases) - 1) for case in cases]
    of_kappa = [BROAD_SHARE_OF_KAPPA * shape[:, None] * of_nodes for shape in broad.T]
    return Fields(
        basis=basis,
        site=of_nodes.sum(axis=0),
        broad_errors=broad_errors.T @ of_nodes,
        fine_errors=qr(fine_errors.T @ of_nodes, mode="economic")[1],  # the same, in fewer rows
        windows=windows,
        mesh=mesh,
        of_nodes=of_nodes,
        of_cells=nodes.own_times.T @ weighted,
        errors_of_nodes=np.array(of_depths + of_kappa),
    )


def _leading_shapes(design: csr_array, examples: Floats, weights: Floats) -> Floats:
    """The principal components of `design` `examples`, orthonormal with the rows' weights."""
    normal = (design.T @ design.multiply(weights[:, None])).toarray()
    variances, combinations = np.linalg.eigh(examples.T @ normal @ examples)
    kept = np.flatnonzero(variances > LEAST_SHAPE**2)[::-1][:MOST_SHAPES]
    return design @ (examples @ combinations[:, kept] / np.sqrt(variances[kept]))


def _without_trend(
    errors: Floats, to_rows: csr_array, distance_km: Floats, weights: Floats
) -> Floats:
    """Errors at the nodes, on the condition that they have no slope against the rows' distances.

    The data find the size of the fine errors. Were these free to rise with distance, a misfit of
    any kind would let them take that rise from Q.
    """
    centred_km = distance_km - np.average(distance_km, weights=weights)
    slopes = (to_rows.T @ (weights * centred_km)) @ errors
    if np.ptp(distance_km) == 0 or not slopes.any():
        return errors
    return errors - np.outer(errors @ slopes, slopes) / (slopes @ slopes)


def _random_function(nodes: Nodes, lengths: tuple[float, float], *, smooth: bool) -> Floats:
    """Columns at the nodes, largest first, whose outer products sum to a correlation matrix.

    The correlation is Gaussian if `smooth`, and else that of Matérn with ν = 3/2.
    """
    roots = []
    log_depth = np.log(nodes.depth_km - nodes.depth_km[0] + 2)
    for position, length in zip((nodes.distance_km, log_depth), lengths, strict=True):
        apart = np.abs(position - position[:, None]) / length
        rough = (1 + np.sqrt(3) * apart) * np.exp(-np.sqrt(3) * apart)
        values, vectors = np.linalg.eigh(np.exp(-0.5 * apart**2) if smooth else rough)
        roots.append(vectors * np.sqrt(np.maximum(values, 0)))
    # The correlation is a product, so its eigenvectors are products too.
    root = np.kron(*roots)
    largest = np.argsort(-np.sum(root**2, axis=0), kind="stable")
    return np.tile(root[:, largest], (len(nodes.classes["ground_km"]), 1))
