"""Properties that change with depth in steps, and the layered Earth made of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Profile:
    """A value for each layer. The first top is 0, and the last layer is a half-space."""

    top_km: Floats
    values: Floats

    def at(self, depth_km: ArrayLike) -> Floats:
        """The value at each depth. An interface belongs to the layer below it."""
        return self.values[np.searchsorted(self.top_km, depth_km, side="right") - 1]

    def integral(self, upper_km: float, lower_km: float) -> float:
        edges = np.clip(np.append(self.top_km, np.inf), upper_km, lower_km)
        return float(np.diff(edges) @ self.values)

    def mean(self, upper_km: float, lower_km: float) -> float:
        return self.integral(upper_km, lower_km) / (lower_km - upper_km)

    def reciprocal(self) -> Self:
        return type(self)(self.top_km, 1 / self.values)

    def buried(self, *, under: Self, to_km: float) -> Self:
        """This profile, with another in its place from the surface down to `to_km`."""
        top = np.concatenate([under.top_km, [to_km], self.top_km[self.top_km > to_km]])
        return type(self)(top, np.where(top < to_km, under.at(top), self.at(top)))


@dataclass(frozen=True)
class Earth:
    """Plane layers over a half-space. Vs is that at 1 Hz, and Q is the same at all frequencies."""

    top_km: Floats
    vs_km_s: Floats
    density_g_cm3: Floats
    q: Floats

    @classmethod
    def from_profiles(cls, *, vs: Profile, q: Profile) -> Self:
        top = np.union1d(vs.top_km, q.top_km)
        return cls(top, vs.at(top), density_from_vs(vs.at(top)), q.at(top))

    @property
    def t_star_per_km(self) -> Profile:
        return Profile(self.top_km, 1 / (self.q * self.vs_km_s))


def vp_from_vs(vs_km_s: Floats) -> Floats:
    """A Poisson solid, or in sediments the mudrock line of Castagna et al. (1985)."""
    return np.maximum(1.73 * vs_km_s, 1.36 + 1.16 * vs_km_s)


def density_from_vs(vs_km_s: Floats) -> Floats:
    """The Nafe-Drake curve as fitted by Brocher (2005, equation 1)."""
    return np.polyval([0.000106, -0.0043, 0.0671, -0.4721, 1.6612, 0], vp_from_vs(vs_km_s))
