"""Properties that change with depth in steps, and the layered Earth made of them."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Phase = Literal["S", "P"]

QP_OVER_QS = 2.25  # that of a Poisson solid which loses energy only in shear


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
    """Plane layers over a half-space. Vs is that at 1 Hz, and Q is the same at all frequencies.

    `phase` is the wave that is measured, and `q` is the Q of that wave.
    """

    top_km: Floats
    vs_km_s: Floats
    density_g_cm3: Floats
    q: Floats
    phase: Phase = "S"

    @classmethod
    def from_profiles(cls, *, vs: Profile, q: Profile, phase: Phase = "S") -> Self:
        top = np.union1d(vs.top_km, q.top_km)
        return cls(top, vs.at(top), density_from_vs(vs.at(top)), q.at(top), phase)

    @property
    def vp_km_s(self) -> Floats:
        return vp_from_vs(self.vs_km_s)

    @property
    def speed_km_s(self) -> Floats:
        """The speed of the wave that is measured."""
        return self.vp_km_s if self.phase == "P" else self.vs_km_s

    @property
    def t_star_per_km(self) -> Profile:
        return Profile(self.top_km, 1 / (self.q * self.speed_km_s))

    def upwards(self, *, cut_at_km: Floats) -> list[tuple[float, float, int]]:
        """Each slab's top, thickness and layer, from the half-space up, with further cuts."""
        tops = np.union1d(self.top_km, cut_at_km)
        layers = np.searchsorted(self.top_km, tops, side="right") - 1
        return list(zip(tops, np.diff(tops, append=np.inf), layers, strict=True))[::-1]


def complex_speed(speed_km_s: float, *, q: float, omega: Complexes) -> Complexes:
    """The speed with causal attenuation, about its value at 1 Hz."""
    return speed_km_s * (1 + np.log(1j * omega / (2 * np.pi)) / np.pi / q)


def vp_from_vs(vs_km_s: Floats) -> Floats:
    """A Poisson solid, or in sediments the mudrock line of Castagna et al. (1985)."""
    return np.maximum(1.73 * vs_km_s, 1.36 + 1.16 * vs_km_s)


def density_from_vs(vs_km_s: Floats) -> Floats:
    """The Nafe-Drake curve as fitted by Brocher (2005, equation 1)."""
    return np.polyval([0.000106, -0.0043, 0.0671, -0.4721, 1.6612, 0], vp_from_vs(vs_km_s))
