"""The theoretical decay of Fourier spectra with distance (Petukhin et al. 1999)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import Floats, positive, within
from .._options import DECAY_OPTIONS, defaults
from ..earth.velocity import VELOCITY_RANGE_KM_S
from .terms import (
    DENSITY_RANGE_G_CM3,
    MW_RANGE,
    Q_EXPONENT_RANGE,
    log_attenuation,
    log_finite_source,
    power_law_q,
)

RANGES = {
    "hinge_mw": MW_RANGE,
    "q_exponent": Q_EXPONENT_RANGE,
    "q_flat_below_hz": (0, 1e3),
    "spreading": (0, 3),
    "velocity_km_s": VELOCITY_RANGE_KM_S,
    "density_g_cm3": DENSITY_RANGE_G_CM3,
    "length_constant": (-5, 10),
}
"""Much wider than any region needs. They only catch a wrong unit or a slip of the hand."""
_DEFAULTS = defaults(DECAY_OPTIONS)


@dataclass(frozen=True, kw_only=True)
class Decay:
    """The theoretical decay with hypocentral distance, and the magnitude at which branches meet.

    The defaults are those of Petukhin et al. (1999) for Kamchatka.

    Parameters
    ----------
    reference_km : float, default 100.0
        The distance that spectra are reduced to, in km.
    hinge_mw : float, default 6.5
        The magnitude at which the two linear branches of the regression meet.
    q0 : float, default 250.0
        Q at 1 Hz.
    q_exponent : float, default 0.8
        The exponent η in Q = Q0 f^η.
    q_flat_below_hz : float, default 1.0
        Q is constant below this frequency, in Hz.
    velocity_km_s : float, default 3.5
        The shear velocity, in km/s.
    density_g_cm3 : float, default 2.7
        The density in g/cm³. Only source spectra depend on it.
    spreading : float, default 1.0
        The exponent n of the geometrical spreading, 1/Rⁿ.
    coherence_km : float, default 1.0
        The coherence radius Rc of the source, in km.
    length_constant : float, default 1.85
        The constant C in log10 L = Mw / 2 − C, for the source's length L in km.
    radius_share : float, default 0.4
        The source's radius Rs over its length.

    Notes
    -----
    By the paper's equation 2, the amplitude at the distance R is proportional to

        R⁻ⁿ exp(−π f R / (Q(f) Vs)) √((R² / Rs²) ln((R² + Rs²) / (R² + Rc²)))

    Examples
    --------
    At 5 Hz, an Mw 6 earthquake is this many times stronger at 50 km than at 100 km:

    >>> round(float(10 ** qinvert.Decay().log10_ratio(6, 50, 5)), 2)
    2.56
    """

    reference_km: float = _DEFAULTS["reference_km"]
    hinge_mw: float = _DEFAULTS["hinge_mw"]
    q0: float = _DEFAULTS["q0"]
    q_exponent: float = _DEFAULTS["q_exponent"]
    q_flat_below_hz: float = _DEFAULTS["q_flat_below_hz"]
    velocity_km_s: float = _DEFAULTS["velocity_km_s"]
    density_g_cm3: float = _DEFAULTS["density_g_cm3"]
    spreading: float = _DEFAULTS["spreading"]
    coherence_km: float = _DEFAULTS["coherence_km"]
    length_constant: float = _DEFAULTS["length_constant"]
    radius_share: float = _DEFAULTS["radius_share"]

    def __post_init__(self) -> None:
        for name in ("reference_km", "q0", "coherence_km", "radius_share"):
            positive(name, getattr(self, name))
        for name, (low, high) in RANGES.items():
            within(name, getattr(self, name), low, high)

    def log10_loss(self, distance_km: Floats | float, frequency_hz: Floats | float) -> Floats:
        """Give the anelastic part of the decay, log10 of exp(−π f R / (Q(f) Vs)).

        Parameters
        ----------
        distance_km : float or numpy.ndarray
            The length R of the path, in km.
        frequency_hz : float or numpy.ndarray
            The frequency, in Hz.

        Returns
        -------
        numpy.ndarray
            The logarithm, with the shape that the arguments broadcast to.
        """
        q = power_law_q(frequency_hz, self.q0, self.q_exponent, self.q_flat_below_hz)
        t_star_s = distance_km / (q * self.velocity_km_s)
        return log_attenuation(frequency_hz, t_star_s) / np.log(10)

    def log10_ratio(
        self, mw: ArrayLike, distance_km: ArrayLike, frequency_hz: Floats | float
    ) -> Floats:
        """Give log10 of the spectrum at a distance over that at the reference (equations 2–4).

        Parameters
        ----------
        mw : array_like
            The moment magnitude, which sets the size of the source.
        distance_km : array_like
            The hypocentral distance, in km.
        frequency_hz : float or numpy.ndarray
            The frequency, in Hz.

        Returns
        -------
        numpy.ndarray
            The logarithm, with the shape that the arguments broadcast to.
        """
        radius_km = self.radius_share * 10 ** (0.5 * np.asarray(mw) - self.length_constant)

        def log10_amplitude(hypocentral_km: Floats | float) -> Floats:
            return (
                log_finite_source(hypocentral_km, radius_km, self.coherence_km) / np.log(10)
                - self.spreading * np.log10(hypocentral_km)
                + self.log10_loss(hypocentral_km, frequency_hz)
            )

        at_distance = log10_amplitude(np.asarray(distance_km, dtype=float))
        return at_distance - log10_amplitude(self.reference_km)

    def branches(self, mw: ArrayLike) -> Floats:
        """Give the factors of β1, β2 and c0 in the regression (equation 5).

        Parameters
        ----------
        mw : array_like
            Moment magnitudes, in one dimension.

        Returns
        -------
        numpy.ndarray
            A row for each magnitude. Its columns are Mw less the hinge where that is negative, the
            same where it is positive, and 1.
        """
        excess = np.asarray(mw, dtype=float) - self.hinge_mw
        return np.column_stack([np.minimum(excess, 0), np.maximum(excess, 0), np.ones(len(excess))])
