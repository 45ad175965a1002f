"""A profile's transfer function, and the numbers that describe it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import Array, Columns, Floats, finite
from ..earth.velocity import VelocityModel, layer_of
from ..spectra.fits import slope_of
from .propagator import Profile, as_profile, transfer

MOST_RESONANCES = 12
KAPPA_BAND_HZ = np.linspace(5, 20, 16)


@dataclass(frozen=True, eq=False)
class SiteResponse:
    """``transfer`` is complex, for time as exp(+iωt), which is NumPy's convention.

    ``impedance_amplification`` is the root of the ratio of impedances at the two depths, and
    ``transmission`` the product of transmission coefficients with the free surface's 2.
    ``kappa0_s`` is the vertical t* between the depths: over 5–20 Hz if Q depends on frequency.
    """

    frequency_hz: Floats = field(repr=False)
    transfer: Array = field(repr=False)
    resonances: Columns
    impedance_amplification: float
    transmission: float
    kappa0_s: float
    quarter_wave_hz: float
    assumptions: tuple[str, ...]


def site_response(
    profile: VelocityModel,
    frequency_hz: Any,
    *,
    incidence_deg: float = 0.0,
    depth_km: float | None = None,
    outcrop: bool = False,
    to_depth_km: float = 0.0,
    to_outcrop: bool = False,
) -> SiteResponse:
    """SH motion at `to_depth_km` over that at `depth_km`, by default the top of the half-space.

    The shear modulus is G (1 + i/Q), with Q = ``qs`` × f^``q_exponent``. The incidence is from
    the vertical, in the half-space. Motion is that within the ground, unless it is marked as an
    outcrop's: twice the upgoing wave.

    >>> soil = VelocityModel([0, 0.025], vs_km_s=[0.2, 1.0], density_g_cm3=[2, 2])
    >>> abs(site_response(soil, [0, 2], outcrop=True).transfer).round(6)
    array([1., 5.])
    """
    layers, frequency = as_profile(profile), finite("frequency_hz", frequency_hz, least=0)

    def ratio(hertz: Any) -> Array:
        return transfer(layers, hertz, incidence_deg, depth_km, outcrop, to_depth_km, to_outcrop)

    values, depths = ratio(frequency), sorted((layers.depth(depth_km), to_depth_km))
    time = (layers.thickness(depths[1]) - layers.thickness(depths[0])) / layers.speed
    t_star = sum(t * layers.loss(KAPPA_BAND_HZ, i) for i, t in enumerate(time))
    upper, lower = layer_of(layers.top, depths)
    impedance = layers.density * layers.speed
    return SiteResponse(
        frequency,
        values,
        _resonances(ratio, frequency, time.sum()),
        float(np.sqrt(impedance[lower] / impedance[upper])),
        _transmission(layers, incidence_deg, slice(upper, lower + 1))
        * (2 if depths[0] == 0 else 1),
        slope_of(KAPPA_BAND_HZ, KAPPA_BAND_HZ * t_star),
        float(1 / (4 * time.sum())) if time.any() else np.inf,
        (*profile.notes, *layers.notes),
    )


def _transmission(profile: Profile, incidence_deg: float, layers: slice) -> float:
    p = profile.slowness(incidence_deg)
    impedance = (profile.density * profile.speed * np.sqrt(1 - (p * profile.speed) ** 2 + 0j))[
        layers
    ]
    return float(np.prod(np.abs(2 * impedance[1:] / (impedance[1:] + impedance[:-1]))))


def _resonances(ratio: Any, frequency: Floats, time_s: float) -> Columns:
    """Peaks within the range of the frequencies, found on a grid of their own and then refined."""
    if not len(frequency):
        return {"frequency_hz": np.zeros(0), "amplitude": np.zeros(0)}
    low, high = (
        frequency.min(),
        min(frequency.max(), frequency.min() + 2 * MOST_RESONANCES / max(time_s, 1e-9)),
    )
    grid = np.linspace(low, high, 4001)
    size = np.abs(ratio(grid))
    peaks = grid[1:-1][(size[1:-1] > size[:-2] * (1 + 1e-12)) & (size[1:-1] >= size[2:])][
        :MOST_RESONANCES
    ]
    step = grid[1] - grid[0]
    for _ in range(4 if len(peaks) else 0):
        near = np.maximum(peaks[:, None] + np.linspace(-step, step, 21), 0)
        peaks, step = (
            near[np.arange(len(near)), np.abs(ratio(near.ravel())).reshape(near.shape).argmax(1)],
            step / 10,
        )
    amplitude = np.abs(ratio(peaks))
    return {"frequency_hz": peaks, "amplitude": np.where(amplitude > 1e5, np.inf, amplitude)}
