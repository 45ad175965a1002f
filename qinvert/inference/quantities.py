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
        return self.sample.values(lambda draw: self.network.mesh.whole(draw.q_inverse))

    @cached_property
    def site_s(self) -> Floats:
        """The sites' mean κ0."""
        return self.sample.values(lambda draw: draw.site_s)

    @cached_property
    def crust_s(self) -> Floats:
        """Each record's mean κ from the crust alone. This has no axes of chains and draws."""
        coordinates = self.sample.values(lambda draw: draw.crust).mean(axis=(0, 1))
        return self.sample.model.fields.basis @ coordinates

    @cached_property
    def mean_ground_km(self) -> float:
        """The depth of the ground at the average station."""
        depth_km, stations = ground_km(self.network.survey), self.network.stations
        return float(np.mean(depth_km if stations is None else _mean_by(stations, depth_km)))

    def mean_q_inverse(self, top_km: float, bottom_km: float) -> Floats:
        """The mean of 1/Q over a depth range, without the sites."""
        return self.q_inverse @ self.network.mesh.averaging([(top_km, bottom_km)])[0]

    def is_held(self, top_km: float, bottom_km: float) -> bool:
        """Whether a range lies in the held profile, so that its draws differ only by rounding."""
        draws = self.mean_q_inverse(top_km, bottom_km)
        return not np.ptp(draws) > 1e-9 * draws.max()

    def t_star_s(self, bottom_km: float) -> Floats:
        """The vertical t* from the ground down to a depth, with the sites' mean κ0."""
        times = self.network.vertical_times(np.array([self.mean_ground_km]), np.array([bottom_km]))
        return self.site_s + self.q_inverse @ times[0]

    def offsets_s(self, grouping: str) -> Floats:
        """The term of each station or event (last axis)."""
        return self.sample.values(lambda draw: draw.terms[grouping])

    def kappa0_s(self, stations: Groups, bottom_km: float) -> Floats:
        """Each station's site term, plus the vertical t* from its receiver down to a depth."""
        receiver_km = _mean_by(stations, self.network.survey.geometry.receiver)
        times = self.network.vertical_times(receiver_km, np.full(stations.count, bottom_km))
        return self.offsets_s("station") + self.site_s[..., None] + self.q_inverse @ times.T

    def sds(self, grouping: str) -> Floats:
        """The standard deviation of each kind of a grouping's terms (last axis)."""
        return self.sample.values(lambda draw: draw.sds[grouping])

    def sds_s(self) -> dict[str, Floats]:
        """The standard deviations of the stations' and events' offsets, and of the rows' noise."""
        named = [name for name in ("station", "event") if name in self.sample.model.groupings]
        # With heavy tails the scale of the noise understates it, so its rms is given.
        return {name: self.sds(name)[..., 0] for name in named} | {"row": self.sample.noise_rms_s}

    def path_residual_s(self) -> Floats:
        """Each record's κ, less what the crust and its site explain."""
        stations = self.network.stations
        residual = self.sample.model.kappa - self.crust_s - self.site_s.mean()
        if stations is not None:
            residual -= self.offsets_s("station").mean(axis=(0, 1))[stations.index]
        return residual


def _mean_by(groups: Groups, values: Floats) -> Floats:
    return np.bincount(groups.index, values) / np.bincount(groups.index)
