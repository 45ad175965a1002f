"""Source spectra: the moment rate, in N m."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._base import Floats, one_of, positive, within
from .._errors import InputError
from .._notes import Note
from .._options import SOURCE_OPTIONS, defaults
from ..spectra.brune import brune_corner_hz, moment_n_m
from .terms import MW_RANGE

SourceShape = Literal["brune", "omega-cubed", "f-max", "savage"]

LARGEST_MOMENT_N_M = 1e24
"""About Mw 10. A larger moment is probably in dyne cm."""
_DEFAULTS = defaults(SOURCE_OPTIONS)


@dataclass(frozen=True, kw_only=True)
class Source:
    """An earthquake's size, and the shape of its spectrum.

    Parameters
    ----------
    shape : {"brune", "omega-cubed", "f-max", "savage"}, default "brune"
        Above its corner, ``brune`` falls as ω⁻² and ``omega-cubed`` as ω⁻³. ``f-max`` is Brune's,
        but falls as ω⁻⁶ above `f_max_hz` (Anderson & Hough 1984, figure 13). ``savage`` is
        Hasegawa's bilateral fault, seen broadside.
    mw : float, optional
        The moment magnitude. Give either this or `moment_n_m`.
    moment_n_m : float, optional
        The seismic moment, in N m.
    stress_drop_mpa : float, default 5.0
        The stress drop that sets Brune's corner frequency, in MPa.
    corner_hz : float, optional
        The corner frequency in Hz, in place of that from the stress drop.
    f_max_hz : float, default 10.0
        The second corner of the ``f-max`` shape, in Hz.
    length_km : float, optional
        The length of Savage's fault, in km. That shape needs it.
    forward_share : float, default 0.5
        The share of that length which lies on one side of the hypocentre.
    rupture_km_s : float, default 3.4
        The rupture velocity on Savage's fault, in km/s.
    rise_s : float, default 0.5
        The rise time on Savage's fault, in s.

    Raises
    ------
    InputError
        If the size is given twice or not at all, or a value is out of range.

    Examples
    --------
    >>> round(qinvert.Source(mw=6).corners_hz(3.5)["corner_hz"], 3)
    0.283
    """

    shape: SourceShape = "brune"
    mw: float | None = None
    moment_n_m: float | None = None
    stress_drop_mpa: float = _DEFAULTS["stress_drop_mpa"]
    corner_hz: float | None = None
    f_max_hz: float = _DEFAULTS["f_max_hz"]
    length_km: float | None = None
    forward_share: float = _DEFAULTS["forward_share"]
    rupture_km_s: float = _DEFAULTS["rupture_km_s"]
    rise_s: float = _DEFAULTS["rise_s"]

    def __post_init__(self) -> None:
        one_of("The source", self.shape, get_args(SourceShape))
        if (self.mw is None) == (self.moment_n_m is None):
            raise InputError(Note("source_size_needed_once"))
        if self.mw is not None:
            within("Mw", self.mw, *MW_RANGE)
        elif positive("The moment", self.moment) > LARGEST_MOMENT_N_M:
            raise InputError(Note("source_moment_too_large", moment_n_m=self.moment))
        if self.shape == "savage" and self.length_km is None:
            raise InputError(Note("source_length_needed"))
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
        """The seismic moment in N m, however the size was given."""
        if self.mw is not None:
            return moment_n_m(self.mw)
        return float(self.moment_n_m or 0)

    def corners_hz(self, velocity_km_s: float) -> dict[str, float]:
        """Give the corner frequencies of the spectrum.

        Parameters
        ----------
        velocity_km_s : float
            The shear velocity at the source, in km/s.

        Returns
        -------
        dict of float
            ``corner_hz``, in Hz. The ``f-max`` shape also has ``f_max_hz``. Savage's fault also has
            ``length_corner_hz`` and ``rise_corner_hz``, and its corner is their geometric mean.
        """
        if self.shape == "savage":
            # Hasegawa's equations 7, 4 and 8 give 2 V_R / L and 1 / T, in rad/s.
            length_corner_hz = self.rupture_km_s / (self.length_km or 0) / np.pi
            rise_corner_hz = 1 / (2 * np.pi * self.rise_s)
            return {
                "length_corner_hz": length_corner_hz,
                "rise_corner_hz": rise_corner_hz,
                "corner_hz": float(np.sqrt(length_corner_hz * rise_corner_hz)),
            }
        corner_hz = self.corner_hz
        if corner_hz is None:
            corner_hz = brune_corner_hz(self.moment, self.stress_drop_mpa, 1000 * velocity_km_s)
        if self.shape == "f-max":
            return {"corner_hz": corner_hz, "f_max_hz": self.f_max_hz}
        return {"corner_hz": corner_hz}

    def moment_rate(self, frequency_hz: ArrayLike, velocity_km_s: float) -> Floats:
        """Give the amplitude spectrum of the moment rate.

        Parameters
        ----------
        frequency_hz : array_like
            The frequencies, in Hz.
        velocity_km_s : float
            The shear velocity at the source, in km/s.

        Returns
        -------
        numpy.ndarray
            The amplitude at each frequency, in N m.

        Notes
        -----
        Brune's spectrum is M0 / (1 + (f / fc)²). ``omega-cubed`` raises that divisor to the power
        3/2, and ``f-max`` multiplies it by √(1 + (f / f_max)⁸).
        """
        frequency = np.asarray(frequency_hz, dtype=float)
        if self.shape == "savage":
            return self._savage_moment_rate(frequency)
        divisor = 1 + (frequency / self.corners_hz(velocity_km_s)["corner_hz"]) ** 2
        if self.shape == "f-max":
            divisor = divisor * np.hypot(1, (frequency / self.f_max_hz) ** 4)
        elif self.shape == "omega-cubed":
            divisor = divisor**1.5
        return self.moment / divisor

    def _savage_moment_rate(self, frequency_hz: Floats) -> Floats:
        """M0 |Σ s sinc(f τ) exp(−iπ f τ)| / √(1 + (ω T)²) (Hasegawa, equations 3, 5 and 6).

        The sum is over the two sides of the fault. A side with the share s of the length ruptures
        in the time τ = s L / V_R.
        """
        shares = np.array([[self.forward_share], [1 - self.forward_share]])
        duration_s = shares * (self.length_km or 0) / self.rupture_km_s
        phase_shift = np.exp(-1j * np.pi * frequency_hz * duration_s)
        finiteness = np.abs((shares * np.sinc(frequency_hz * duration_s) * phase_shift).sum(axis=0))
        return self.moment * finiteness / np.hypot(1, 2 * np.pi * frequency_hz * self.rise_s)
