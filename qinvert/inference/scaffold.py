"""What stays the same while the surrogate of the forward model is refined."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .._base import Floats
from ..operators.corrections import add_station_corrections
from .network import Network
from .nodes import Nodes, interpolation, make_nodes
from .q_prior import QPrior, make_q_prior

DEPTH_CASES = ((1.0, 0.0), (0.55, 1.2), (0.55, -1.2), (1.5, 1.2), (1.5, -1.2))
"""A factor on the depth errors, and their common part in standard deviations. First, as stated."""
LEAST_DEPTH_CHANCE = 2e-3
"""A depth node is left out if no row is this likely to lie beyond it."""
LEAST_NODE_SPACING_KM = 0.3


@dataclass(frozen=True, eq=False)
class Scaffold:
    """The nodes, the way from them to the rows, and the prior.

    ``to_rows`` has a matrix (rows by nodes) for each depth case, and ``depth_weights`` (rows by
    depth nodes) is the usual case. ``own_times`` (rows by cells) is each row's time beyond that
    of its class: for its own receiver's depth, and its station's correction.
    """

    network: Network
    nodes: Nodes
    to_rows: list[csr_array]
    depth_weights: Floats
    own_times: Floats
    q_prior: QPrior


def make_scaffold(network: Network) -> Scaffold:
    catalogue, mesh = network.catalogue, network.mesh
    cases = [catalogue.probabilities(error_factor=f, shift=s) for f, s in DEPTH_CASES]
    middle_km = ((mesh.edges_km[1:] + mesh.edges_km[:-1]) / 2)[mesh.free]
    depth_km = _depth_nodes(middle_km, catalogue.grid_km, cases[0])
    to_nodes = interpolation(catalogue.grid_km, depth_km)
    weights = [(case @ to_nodes)[catalogue.of_row] for case in cases]
    nodes = make_nodes(network.survey, depth_km)

    top_km, bottom_km = mesh.edges_km[:-1][mesh.free], mesh.edges_km[1:][mesh.free]
    time_s = network.vertical_times(top_km, bottom_km).sum(axis=1)
    speed_km_s = (bottom_km - top_km) / np.where(time_s > 0, time_s, np.nan)
    ground_km = mesh.top_km[0]
    return Scaffold(
        network=network,
        nodes=nodes,
        to_rows=[nodes.to_rows(case) for case in weights],
        depth_weights=weights[0],
        own_times=_own_times(network, nodes),
        q_prior=make_q_prior(
            top_km - ground_km,
            middle_km - ground_km,
            np.nan_to_num(speed_km_s, nan=np.nanmax(speed_km_s)),
        ),
    )


def _depth_nodes(middle_km: Floats, grid_km: Floats, chances: Floats) -> Floats:
    """The cells' middles, as far as sources may reach, and the ends of that reach."""
    cumulative = np.cumsum(chances, axis=1)
    top = grid_km[np.argmax((cumulative > LEAST_DEPTH_CHANCE).any(axis=0))]
    bottom = grid_km[np.argmax((cumulative > 1 - LEAST_DEPTH_CHANCE).all(axis=0))]
    margin_km = LEAST_NODE_SPACING_KM
    inner = middle_km[(middle_km > top + margin_km) & (middle_km < bottom - margin_km)]
    return np.concatenate([[top], inner, [max(bottom, top + margin_km)]])


def _own_times(network: Network, nodes: Nodes) -> Floats:
    """Rays are steep near the surface, so a receiver above its class's adds a vertical path."""
    survey = network.survey
    ends = np.array([survey.geometry.receiver, nodes.classes["receiver_km"][nodes.class_of_row]])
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
