"""A slow, lossy basin that lies under the whole network."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .chance import happens, log_uniform
from .layers import Profile

BASIN_SHARE = 0.2
# With more loss than this, little would be left to measure at 20 Hz.
LARGEST_T_STAR_S = 0.06


@dataclass(frozen=True)
class Basin:
    thickness_km: float
    vs_km_s: float  # at half its depth
    compaction: float  # the relative change of Vs from each third to the next
    q: float

    @property
    def vs_profile(self) -> Profile:
        thirds = np.arange(3)
        speeds = self.vs_km_s * (1 + self.compaction) ** (thirds - 1)
        return Profile(np.round(self.thickness_km * thirds / 3, 3), np.round(speeds, 3))

    @property
    def q_profile(self) -> Profile:
        return Profile(np.zeros(1), np.array([self.q]))


def draw_basin(rng: Generator) -> Basin | None:
    if not happens(rng, share=BASIN_SHARE):
        return None
    while True:
        basin = Basin(
            thickness_km=round(log_uniform(rng, 0.3, 3), 2),
            vs_km_s=round(rng.uniform(0.8, 2), 2),
            compaction=round(rng.uniform(0, 0.2), 2),
            q=round(log_uniform(rng, 20, 100)),
        )
        if basin.thickness_km / (basin.vs_km_s * basin.q) <= LARGEST_T_STAR_S:
            return basin
