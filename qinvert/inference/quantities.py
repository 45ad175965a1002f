"""From the chains' draws to draws of the quantities that users quote."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import Floats
from .network import Groups, Network, ground_km
from .sampler import Sample


@dataclass(frozen=True, eq=False)
class Quantities:
    """Every array has chains along its first axis, and draws along its second."""

    network: Network
    sample: Sample

    @cached_property
    def q_inverse(self) -> Floats:
        """1/Q in all cells, held ones included."""
        mesh = self.network.mesh
        free = np.array([np.vstack(chain.q_inverse) for chain in self.sample.chains])
        q_inverse = np.broadcast_to(mesh.held, (*free.shape[:2], len(mesh))).copy()
        q_inverse[..., mesh.free] = free
        return q_inverse

    @cached_property
    def site_s(self) -> Floats:
        """The sites' mean κ0."""
        return np.array([np.concatenate(chain.site_s) for chain in self.sample.chains])

    @cached_property
    def mean_ground_km(self) -> float:
        """The depth of the ground at the average station."""
        depth_km, stations = ground_km(self.network.survey), self.network.stations
        return float(np.mean(depth_km if stations is None else _mean_by(stations, depth_km)))

    def mean_q_inverse(self, top_km: float, bottom_km: float) -> Floats:
        """The mean of 1/Q over a depth range, without the sites."""
        return self.q_inverse @ self.network.mesh.averaging([(top_km, bottom_km)])[0]

    def t_star_s(self, bottom_km: float) -> Floats:
        """The vertical t* from the ground down to a depth, with the sites' mean κ0."""
        times = self.network.vertical_times(np.array([self.mean_ground_km]), np.array([bottom_km]))
        return self.site_s + self.q_inverse @ times[0]

    def offsets_s(self, grouping: str) -> Floats:
        """The term of each station or event (last axis), with one draw for each sweep."""
        return np.array([[each[grouping] for each in c.offsets_s] for c in self.sample.chains])

    def kappa0_s(self, stations: Groups, bottom_km: float) -> Floats:
        """Each station's site term, plus the vertical t* from its receiver down to a depth."""
        receiver_km = _mean_by(stations, self.network.survey.geometry.receiver)
        times = self.network.vertical_times(receiver_km, np.full(stations.count, bottom_km))
        offsets_s = self.offsets_s("station")
        # The terms of a sweep were drawn with its last profile.
        per_sweep = self.site_s.shape[1] // offsets_s.shape[1]
        last = slice(per_sweep - 1, None, per_sweep)
        return offsets_s + self.site_s[:, last, None] + self.q_inverse[:, last] @ times.T

    def sds_s(self) -> dict[str, Floats]:
        """The standard deviations of the stations' and events' terms, and of the rows' noise."""
        chains = self.sample.chains
        sds = {
            name: np.array([[each[name][0] for each in chain.sds] for chain in chains])
            for name in ("station", "event")
            if name in self.sample.model.groupings
        }
        # With heavy tails the scale of the noise understates it, so its rms is given.
        return sds | {"row": np.array([chain.noise_rms_s for chain in chains])}

    def residual_s(self) -> Floats:
        """Each record's mean residual, after every term of the model."""
        chains = self.sample.chains
        total = np.array([chain.residual_sum_s for chain in chains]).sum(axis=0)
        return total / sum(len(chain.noise_rms_s) for chain in chains)

    def path_residual_s(self) -> Floats:
        """Each record's κ, less what the crust and its site explain."""
        model, stations = self.sample.model, self.network.stations
        q_inverse = self.q_inverse.mean(axis=(0, 1))[self.network.mesh.free]
        residual = model.kappa - model.times @ q_inverse - self.site_s.mean()
        if stations is not None:
            residual -= self.offsets_s("station").mean(axis=(0, 1))[stations.index]
        return residual


def _mean_by(groups: Groups, values: Floats) -> Floats:
    return np.bincount(groups.index, values) / np.bincount(groups.index)
