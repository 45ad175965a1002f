"""Source spectra: the moment rate, in N m."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats, InputError, one_of, positive, within
from ..spectra.bands import brune_corner_hz, moment_n_m

SHAPES = ("brune", "omega-cubed", "f-max", "savage")


@dataclass(frozen=True, kw_only=True)
class Source:
    """An earthquake's size, as ``moment_n_m`` or ``mw``, and the shape of its spectrum.

    ``brune`` falls as ω⁻² above its corner, which is ``corner_hz`` or else follows from the
    stress drop. ``omega-cubed`` falls as ω⁻³, and ``f-max`` as ω⁻⁶ above ``f_max_hz`` (Anderson &
    Hough 1984, figure 13). ``savage`` is Hasegawa's bilateral fault seen broadside, with
    ``forward_share`` of its length on one side.

    >>> round(Source(mw=6).corners_hz(3.5)["corner_hz"], 3)
    0.283
    """

    shape: str = "brune"
    mw: float | None = None
    moment_n_m: float | None = None
    stress_drop_mpa: float = 5.0
    corner_hz: float | None = None
    f_max_hz: float = 10.0
    length_km: float | None = None
    forward_share: float = 0.5
    rupture_km_s: float = 3.4
    rise_s: float = 0.5

    def __post_init__(self) -> None:
        one_of("The source", self.shape, SHAPES)
        if (self.mw is None) == (self.moment_n_m is None):
            raise InputError("Give the source's size once: --mw, or --moment in N m")
        if self.mw is not None:
            within("Mw", self.mw, -5, 10)
        elif positive("The moment", self.moment) > 1e24:
            raise InputError(
                f"A moment of {self.moment:g} N m exceeds any earthquake's. If it is in dyne cm, "
                "give --moment-unit dyne-cm"
            )
        if self.shape == "savage" and self.length_km is None:
            raise InputError("Savage's fault needs its length: give --length KM")
        within("The forward share", self.forward_share, 0, 1)
        for name in (
            "stress_drop_mpa",
            "corner_hz",
            "f_max_hz",
            "length_km",
            "rupture_km_s",
            "rise_s",
        ):
            if getattr(self, name) is not None:
                positive(name, getattr(self, name))

    @property
    def moment(self) -> float:
        """In N m, however the size was given."""
        return moment_n_m(self.mw) if self.mw is not None else float(self.moment_n_m or 0)

    def corners_hz(self, velocity_km_s: float) -> dict[str, float]:
        """The corner frequencies, given the shear velocity at the source."""
        if self.shape == "savage":  # equations 7, 4 and 8, which are in rad/s
            length, rise = (
                self.rupture_km_s / (self.length_km or 0) / np.pi,
                1 / (2 * np.pi * self.rise_s),
            )
            return {
                "length_corner_hz": length,
                "rise_corner_hz": rise,
                "corner_hz": float(np.sqrt(length * rise)),
            }
        corner = self.corner_hz or brune_corner_hz(
            self.moment, self.stress_drop_mpa, 1000 * velocity_km_s
        )
        return {"corner_hz": corner} | (
            {"f_max_hz": self.f_max_hz} if self.shape == "f-max" else {}
        )

    def moment_rate(self, frequency_hz: Floats, velocity_km_s: float) -> Floats:
        """The amplitude spectrum of the moment rate, in N m."""
        f = np.asarray(frequency_hz, dtype=float)
        if self.shape == "savage":  # equations 3, 5 and 6
            shares = np.array([[self.forward_share], [1 - self.forward_share]])
            delays = shares * (self.length_km or 0) / self.rupture_km_s
            finiteness = np.abs(
                (shares * np.sinc(f * delays) * np.exp(-1j * np.pi * f * delays)).sum(0)
            )
            return self.moment * finiteness / np.hypot(1, 2 * np.pi * f * self.rise_s)
        fall = 1 + (f / self.corners_hz(velocity_km_s)["corner_hz"]) ** 2
        if self.shape == "f-max":
            fall = fall * np.hypot(1, (f / self.f_max_hz) ** 4)
        return self.moment / fall ** (1.5 if self.shape == "omega-cubed" else 1)
