"""How well a profile turns the motion at one sensor into that at the other.

Let u₁ and u₂ be the motions that the profile gives at the upper and the lower sensor, for unit
motion at the surface. For the right profile, the records U and D satisfy U u₂ = D u₁. Both u are
short filters without poles, so they can be applied to the records before these are cut to their
window. Then the window and the smoothing, which lower a resonance as damping does, act on the two
sides alike.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Array, Bools, Floats
from ..spectra.fourier import fast_size
from .geometry import SensorDepths
from .pairs import Pair
from .profile import Profile
from .propagator import TINY, motion_at

MARGIN_S, MARGIN_DELAYS = 0.5, 2
"""The filters reach as far as the travel time. The records are kept this far beyond the window."""
SPARE_HZ = 3.0
"""The filters end this far above the frequencies that are used, so that their edge is not seen."""


@dataclass(frozen=True, eq=False)
class RecordMatch:
    """One event's records around their window, as spectra at ``frequency_hz``.

    ``pair`` holds the window within that stretch, which has ``size`` samples. The powers of the
    noise are at those frequencies of the window that are ``used``.
    """

    pair: Pair
    depths: SensorDepths
    size: int
    frequency_hz: Floats
    upper: Array
    lower: Array
    used: Bools
    upper_noise: Floats
    lower_noise: Floats

    def powers(self, profile: Profile, incidence_deg: float) -> tuple[Floats, Floats]:
        """|U u₂|² and |D u₁|² in the window. Each also gets the noise that the other side has."""
        # Damping makes u₂ grow as exp(π f t*). That is taken out of both, to keep the powers level.
        level = np.exp(-np.pi * self.frequency_hz * self._t_star_s(profile))
        at_upper, at_lower = (
            level * motion_at(profile, self.frequency_hz, depth_km, incidence_deg)
            for depth_km in (self.depths.upper_km, self.depths.lower_km)
        )
        return (
            self._power(self.upper * at_lower) + self.lower_noise * self._gain(at_upper),
            self._power(self.lower * at_upper) + self.upper_noise * self._gain(at_lower),
        )

    def _t_star_s(self, profile: Profile) -> Floats:
        times_s = profile.thickness_above(self.depths.lower_km) / profile.vs_km_s
        t_star_s: Floats = np.zeros(len(self.frequency_hz))
        for layer in np.flatnonzero(times_s):
            t_star_s += times_s[layer] * profile.q_inverse_at(self.frequency_hz, int(layer))
        return t_star_s

    def _power(self, spectra: Array) -> Floats:
        return self.pair.power(np.fft.irfft(spectra, self.size))[self.used] + TINY

    def _gain(self, response: Array) -> Floats:
        window_hz = self.pair.frequencies()[self.used]
        return np.interp(window_hz, self.frequency_hz, np.abs(response) ** 2)


def record_match(pair: Pair, depths: SensorDepths, used: Bools, delay_s: float) -> RecordMatch:
    """Prepare a pair for many trial profiles. `used` marks the frequencies of its window."""
    # The delay is between the sensors, and the filters start at the surface.
    reach_s = MARGIN_S + MARGIN_DELAYS * delay_s * depths.lower_km / depths.separation_km
    margin, windows = round(reach_s / pair.interval_s), pair.windows
    first = max(windows.start - margin, 0)
    stretch = slice(first, windows.end + margin)
    size = fast_size(pair.signal_length + 2 * margin)
    frequency_hz = np.fft.rfftfreq(size, pair.interval_s)
    kept = frequency_hz <= pair.frequencies()[used][-1] + SPARE_HZ

    def noise_power(samples: Floats) -> Floats:
        if pair.noise is None:
            return np.zeros(used.sum())
        return pair.power(samples, window=pair.noise)[used]

    within_stretch = replace(
        windows,
        start=windows.start - first,
        arrival=windows.arrival - first,
        end=windows.end - first,
    )
    return RecordMatch(
        pair=replace(pair, windows=within_stretch),
        depths=depths,
        size=size,
        frequency_hz=frequency_hz[kept],
        upper=np.fft.rfft(pair.surface[:, stretch], size)[:, kept],
        lower=np.fft.rfft(pair.downhole[:, stretch], size)[:, kept],
        used=used,
        upper_noise=noise_power(pair.surface),
        lower_noise=noise_power(pair.downhole),
    )
