"""A profile's transfer function, and the numbers that describe it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._base import Array, Floats
from .._display import Displayed, Overview, Table
from ..earth.layers import layer_of
from ..earth.velocity import VelocityModel
from ..spectra.fits import slope_of
from .propagator import Profile, as_profile, transfer

FREE_SURFACE = 2.0
"""An SH wave and its reflection add up at the free surface."""
KAPPA_FREQUENCIES_HZ = np.linspace(5, 20, 16)
"""Where Q depends on frequency, κ0 is the slope over this usual band."""
MOST_RESONANCES = 12
"""Higher modes are too damped and too close together to be seen in records."""
SEARCH_POINTS = 4001
"""About 80 points from one resonance to the next, so that no peak is missed."""
REFINEMENTS = 4
"""Each makes the step ten times finer, which finds the height of a very narrow peak."""
ROUNDING_ERROR = 1e-12
"""A smaller relative rise of a flat curve is not a peak."""
UNDAMPED_AMPLITUDE = 1e5
"""A higher peak is a pole of a profile without damping, and is reported as infinite."""
SHORTEST_TIME_S = 1e-9
"""Stands for the travel time between two equal depths, to avoid a division by zero."""


@dataclass(frozen=True, eq=False, repr=False)
class SiteResponse(Displayed):
    """The SH transfer function between two depths of a profile, from `site_response`.

    Parameters
    ----------
    frequency_hz : numpy.ndarray
        The frequencies, in Hz.
    transfer : numpy.ndarray
        The complex ratio of the two motions. Time goes as exp(+iωt), as in NumPy.
    resonances : Table
        The ``frequency_hz`` and ``amplitude`` of up to 12 peaks within the range of the
        frequencies. A peak without damping has an infinite amplitude.
    impedance_amplification : float
        The square root of the impedance ρ Vs at the lower depth over that at the upper.
    transmission : float
        The product of the transmission coefficients between the depths, times 2 if the upper
        depth is the free surface.
    kappa0_s : float
        The vertical t* between the depths, in s. If Q depends on frequency, it is the slope over
        5–20 Hz.
    quarter_wave_hz : float
        One over four times the vertical travel time between the depths, in Hz.
    assumptions : tuple of Note
        What was assumed about the profile.
    warnings : tuple of Note, default ()
        The arguments that had no effect.

    Examples
    --------
    >>> response = qinvert.site_response("mcgee-creek", np.linspace(0, 10, 101))
    >>> response.resonances["frequency_hz"][:2].round(2)
    array([3.52, 5.46])
    >>> response.table
    Table(rows=101, columns='frequency_hz, amplitude, phase_rad')
    """

    frequency_hz: Floats
    transfer: Array
    resonances: Table
    impedance_amplification: float
    transmission: float
    kappa0_s: float
    quarter_wave_hz: float
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    @property
    def table(self) -> Table:
        """The transfer function as ``frequency_hz``, ``amplitude`` and ``phase_rad``."""
        return Table(
            frequency_hz=self.frequency_hz,
            amplitude=np.abs(self.transfer),
            phase_rad=np.angle(self.transfer),
        )

    def _overview(self) -> Overview:
        facts = {
            "impedance_amplification": self.impedance_amplification,
            "kappa0_s": self.kappa0_s,
            "quarter_wave_hz": self.quarter_wave_hz,
        }
        return Overview(
            facts=facts, table=self.table, sentences=self.assumptions, warnings=self.warnings
        )


def profile_response(
    model: VelocityModel,
    frequency_hz: Floats,
    *,
    incidence_deg: float,
    depth_km: float | None,
    outcrop: bool,
    to_depth_km: float,
    to_outcrop: bool,
) -> SiteResponse:
    """The response of a model. The arguments are those of `qinvert.site_response`."""
    profile = as_profile(model)
    transfer_at = partial(
        transfer,
        profile,
        incidence_deg=incidence_deg,
        depth_km=depth_km,
        outcrop=outcrop,
        to_depth_km=to_depth_km,
        to_outcrop=to_outcrop,
    )
    ratio = transfer_at(frequency_hz)

    upper_km, lower_km = sorted((profile.checked_depth(depth_km), to_depth_km))
    thickness_km = profile.thickness_above(lower_km) - profile.thickness_above(upper_km)
    layer_time_s = thickness_km / profile.vs_km_s
    time_s = layer_time_s.sum()

    upper, lower = layer_of(profile.top_km, [upper_km, lower_km])
    impedance = profile.density_g_cm3 * profile.vs_km_s
    transmission = _transmission(profile, incidence_deg, layers=slice(upper, lower + 1))
    if upper_km == 0:
        transmission *= FREE_SURFACE
    return SiteResponse(
        frequency_hz=frequency_hz,
        transfer=ratio,
        resonances=_resonances(transfer_at, frequency_hz, time_s),
        impedance_amplification=float(np.sqrt(impedance[lower] / impedance[upper])),
        transmission=transmission,
        kappa0_s=_kappa0_s(profile, layer_time_s),
        quarter_wave_hz=float(1 / (4 * time_s)) if time_s else np.inf,
        assumptions=(*model.notes, *profile.notes),
    )


def _kappa0_s(profile: Profile, layer_time_s: Floats) -> float:
    """The slope of f t*(f), where t*(f) = Σ t / Q(f). For a constant Q it is t* itself."""
    t_star_s = sum(
        time_s * profile.q_inverse_at(KAPPA_FREQUENCIES_HZ, layer)
        for layer, time_s in enumerate(layer_time_s)
    )
    return slope_of(KAPPA_FREQUENCIES_HZ, KAPPA_FREQUENCIES_HZ * t_star_s)


def _transmission(profile: Profile, incidence_deg: float, layers: slice) -> float:
    """The product of |2 Z_below / (Z_below + Z_above)| over interfaces, with Z = ρ Vs cos i."""
    slowness = profile.slowness_s_km(incidence_deg)
    # The cosine is imaginary in a layer where the wave is evanescent.
    cosine = np.sqrt(1 - (slowness * profile.vs_km_s) ** 2 + 0j)
    impedance = (profile.density_g_cm3 * profile.vs_km_s * cosine)[layers]
    above, below = impedance[:-1], impedance[1:]
    return float(np.prod(np.abs(2 * below / (below + above))))


def _resonances(
    transfer_at: Callable[[Floats], Array], frequency_hz: Floats, time_s: float
) -> Table:
    """The peaks within the range of the frequencies.

    They are sought on a grid of their own, so that they do not depend on the user's sampling.
    """
    if not len(frequency_hz):
        return Table(frequency_hz=np.zeros(0), amplitude=np.zeros(0))
    # Resonances lie about 1 / (2 × travel time) apart, so this holds four times those wanted.
    width_hz = 2 * MOST_RESONANCES / max(time_s, SHORTEST_TIME_S)
    lowest_hz = frequency_hz.min()
    grid_hz = np.linspace(lowest_hz, min(frequency_hz.max(), lowest_hz + width_hz), SEARCH_POINTS)
    amplitude = np.abs(transfer_at(grid_hz))
    rises = amplitude[1:-1] > amplitude[:-2] * (1 + ROUNDING_ERROR)
    falls = amplitude[1:-1] >= amplitude[2:]
    peaks_hz = grid_hz[1:-1][rises & falls][:MOST_RESONANCES]
    if len(peaks_hz):
        peaks_hz = _refined_peaks(transfer_at, peaks_hz, step_hz=grid_hz[1] - grid_hz[0])
    heights = np.abs(transfer_at(peaks_hz))
    return Table(
        frequency_hz=peaks_hz, amplitude=np.where(heights > UNDAMPED_AMPLITUDE, np.inf, heights)
    )


def _refined_peaks(
    transfer_at: Callable[[Floats], Array], peaks_hz: Floats, step_hz: float
) -> Floats:
    """Move each peak to the highest of 21 points within one step, and repeat at a tenth of it."""
    for _ in range(REFINEMENTS):
        nearby_hz = np.maximum(peaks_hz[:, None] + np.linspace(-step_hz, step_hz, 21), 0)
        amplitude = np.abs(transfer_at(nearby_hz.ravel())).reshape(nearby_hz.shape)
        peaks_hz = nearby_hz[np.arange(len(nearby_hz)), amplitude.argmax(axis=1)]
        step_hz = step_hz / 10
    return peaks_hz
