"""The hierarchical model, whose posterior is sampled. No seed and no fit to the data enter it.

docs/explanation/posterior.md writes it down.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._base import Floats, Ints
from .arrivals import WindowArrivals
from .crossed import Grouping
from .crust import Fields, in_all_cells, make_fields, mean_and_spread, node_scatter_s
from .linear_terms import Integration, plan_integration
from .network import Network
from .nodes import Nodes
from .noise import Noise
from .q_prior import QPrior, make_q_prior
from .scales import LogNormal

STATION_SD = LogNormal(0.008, 0.6)
EVENT_SD = LogNormal(0.004, 0.8)
NOISE_FLOOR = LogNormal(0.005, 1.0)
"""These three are in s, and the others are factors. All were tuned on the networks of
benchmarks/posterior.py, and are wide enough for the data to decide."""
USUAL_Q = 600.0
"""Terms that grow along the path are factors on the κ of a crust with this Q."""
PATH_SD = LogNormal(0.04, 1.0)
"""For one station, one event or one record, since Q changes laterally."""
EVENT_SCATTER = LogNormal(0.4, 0.7)
ROW_SCATTER = LogNormal(0.6, 0.6)
FINE_ERROR_SIZE = LogNormal(0.9, 0.6)
"""On interference: what an event's records share, what each has alone, and what all share."""
DEPTH_ERROR_SIZE = LogNormal(0.7, 1.0)
STATED_ERROR_SIZE = LogNormal(1.0, 0.5)
CORNER_ERROR_SIZE = LogNormal(1.0, 0.3)
"""The data may show that an error is larger or smaller than was assumed."""
EXAMPLE_PROFILES = 48
EXAMPLE_Q = 300.0
"""The prior's shapes are scaled to the mean κ of this lossy crust, when the basis is chosen."""


@dataclass(frozen=True, eq=False)
class HierarchicalModel:
    """``kappa`` = the crust's κ + κ_site + the errors of ``fields`` + the groupings' terms + noise.

    ``fine_prior`` is on the size of the fine errors. ``mean_times`` is the time in s that an
    average row spends in each free cell, if Q is constant.
    """

    kappa: Floats
    fields: Fields
    q_prior: QPrior
    fine_prior: LogNormal
    groupings: dict[str, Grouping]
    noise: Noise
    mean_times: Floats

    @cached_property
    def integration(self) -> Integration:
        """How the groupings' terms are integrated out."""
        return plan_integration(self.groupings, self.fields.basis)

    def take(self, rows: Ints) -> HierarchicalModel:
        """The model of some rows. Their stations and events are numbered anew, in order."""
        return replace(
            self,
            kappa=self.kappa[rows],
            fields=replace(self.fields, basis=self.fields.basis[rows]),
            groupings={
                name: Grouping(
                    index=np.unique(grouping.index[rows], return_inverse=True)[1],
                    shapes=grouping.shapes[rows],
                    priors=grouping.priors,
                )
                for name, grouping in self.groupings.items()
            },
            noise=replace(self.noise, squared_shapes=self.noise.squared_shapes[:, rows]),
        )


def make_model(network: Network, nodes: Nodes, windows: WindowArrivals) -> HierarchicalModel:
    """The model of a network, from the arrivals of all the Earths at its nodes."""
    mesh, q_prior = network.mesh, _q_prior(network)
    to_rows = nodes.to_rows(nodes.depth_chances[0])

    def node_kappa_s(q_inverse: Floats) -> Floats:
        return mean_and_spread(windows, in_all_cells(mesh, q_inverse), len(nodes))[0]

    usual = np.full((1, mesh.free.sum()), 1 / USUAL_Q)
    usual_s = node_kappa_s(usual)[0]
    earths = len(windows.counts) // len(nodes)
    factors = np.tile(to_rows[: network.observed].mean(axis=0) / earths, (1, earths))
    mean_times = np.abs(windows.gradient(in_all_cells(mesh, usual), factors)[0, mesh.free])
    shapes = q_prior.fixed_draws(EXAMPLE_PROFILES)
    shapes *= mean_times.sum() / (shapes @ mean_times)[:, None]
    profiles = in_all_cells(mesh, shapes / EXAMPLE_Q)
    fields = make_fields(network, nodes, windows, profiles=profiles, usual_kappa_s=usual_s)

    path_s = np.abs(to_rows @ usual_s)
    scatter_s = np.sqrt(to_rows @ node_scatter_s(nodes, mesh.top_km[0]) ** 2)
    depth_s = _depth_spread_s(nodes, node_kappa_s(shapes / USUAL_Q))
    return HierarchicalModel(
        kappa=network.survey.data.kappa_s,
        fields=fields,
        q_prior=q_prior,
        fine_prior=FINE_ERROR_SIZE,
        groupings=_groupings(network, path_s=path_s, scatter_s=scatter_s, depth_s=depth_s),
        noise=_noise(network, path_s=path_s, scatter_s=scatter_s),
        mean_times=mean_times,
    )


def _q_prior(network: Network) -> QPrior:
    mesh = network.mesh
    top_km, bottom_km = mesh.edges_km[:-1][mesh.free], mesh.edges_km[1:][mesh.free]
    time_s = network.vertical_times(top_km, bottom_km).sum(axis=1)
    speed_km_s = (bottom_km - top_km) / np.where(time_s > 0, time_s, np.nan)
    ground_km = mesh.top_km[0]
    return make_q_prior(
        top_km - ground_km,
        (top_km + bottom_km) / 2 - ground_km,
        np.nan_to_num(speed_km_s, nan=np.nanmax(speed_km_s)),
    )


def _depth_spread_s(nodes: Nodes, node_kappas_s: Floats) -> Floats:
    """How much each row's κ changes over its event's possible depths, as an rms over profiles."""
    chances = nodes.depth_chances[0]
    variance = np.zeros(len(chances))
    for node_kappa_s in node_kappas_s:
        by_depth = nodes.by_depth(node_kappa_s)
        by_depth -= np.sum(chances * by_depth, axis=1, keepdims=True)
        variance += np.sum(chances * by_depth**2, axis=1)
    return np.sqrt(variance / len(node_kappas_s))


def _groupings(
    network: Network, *, path_s: Floats, scatter_s: Floats, depth_s: Floats
) -> dict[str, Grouping]:
    ones = np.ones(len(path_s))
    shapes = [ones, path_s, depth_s, scatter_s]
    priors = [EVENT_SD, PATH_SD, DEPTH_ERROR_SIZE, EVENT_SCATTER]
    if "kappa_event_error_s" in network.extras:
        shapes.append(network.extras["kappa_event_error_s"])
        priors.append(CORNER_ERROR_SIZE)
    groupings = {
        "event": Grouping(
            index=network.events.index, shapes=np.column_stack(shapes), priors=tuple(priors)
        )
    }
    if network.stations is not None:
        groupings["station"] = Grouping(
            index=network.stations.index,
            shapes=np.column_stack([ones, path_s]),
            priors=(STATION_SD, PATH_SD),
        )
    return groupings


def _noise(network: Network, *, path_s: Floats, scatter_s: Floats) -> Noise:
    shapes = [np.ones(len(scatter_s)), scatter_s, path_s]
    priors = [NOISE_FLOOR, ROW_SCATTER, PATH_SD]
    data = network.survey.data
    if "kappa_error_s" in data:
        shapes.append(data["kappa_error_s"])
        priors.append(STATED_ERROR_SIZE)
    return Noise(np.square(shapes), tuple(priors))
