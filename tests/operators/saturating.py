"""A toy kind of ray that is not linear: κ = s ln(1 + t*/s), for the t* of a straight ray."""

from dataclasses import dataclass

import numpy as np

from .straight import StraightRays

SATURATION_S = 0.1


@dataclass(frozen=True, eq=False)
class SaturatingOperator:
    times: np.ndarray
    is_linear = False

    def predict(self, q_inverse):
        return SATURATION_S * np.log1p(self.times @ q_inverse / SATURATION_S)

    def linearise(self, q_inverse):
        jacobian = self.times / (1 + self.times @ q_inverse / SATURATION_S)[:, None]
        return jacobian, self.predict(q_inverse) - jacobian @ q_inverse

    def ray_time(self, q_inverse):
        return self.times.sum(axis=0)

    def interference(self, q_inverse):
        return None


class SaturatingRays(StraightRays):
    description = "saturating straight rays"

    def operator(self, acquisition, rays, top_km):
        return SaturatingOperator(self.cell_times(acquisition, rays, top_km))


KIND = SaturatingRays()
