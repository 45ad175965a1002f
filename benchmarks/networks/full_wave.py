"""κ as an analyst would measure it on full-wave seismograms."""

import numpy as np
from scipy.signal.windows import tukey

import qinvert

from .layers import Earth, Floats, Phase
from .seismograms import SAMPLE_S, WAVES, seismograms

LEAD_S = 1.0  # the window opens this long before the first arrival
TAPERED_SHARE = 0.1
WRAPPED_S = 3.0  # the end of a record holds the wrapped precursors of its start
P_WINDOW_SHARE = 0.8  # of the time from P to S


def first_time(
    earth: Earth, phase: Phase, *, distance_km: Floats, source_depth_km: Floats
) -> Floats:
    """The time of the first P or S. It places the window, and is the only use of rays."""
    model = qinvert.VelocityModel(earth.top_km, vp_km_s=earth.vp_km_s, vs_km_s=earth.vs_km_s)
    return qinvert.trace(model, distance_km, source_depth_km, phase=phase).time_s


def window_before_s(earth: Earth, *, distance_km: Floats, source_depth_km: Floats) -> Floats:
    """The longest window after the first P that stays clear of S, to a tenth of a second."""
    rows = {"distance_km": distance_km, "source_depth_km": source_depth_km}
    s_minus_p = first_time(earth, "S", **rows) - first_time(earth, "P", **rows)
    return np.round(P_WINDOW_SHARE * s_minus_p, 1)


def full_wave_kappa(
    earth: Earth,
    *,
    distance_km: Floats,
    source_depth_km: Floats,
    band_hz: tuple[float, float] = (5, 20),
    window_s: float | Floats = 9.0,
) -> Floats:
    """Each row's κ, from the sources' summed power until `window_s` after the first arrival."""
    window_s = np.broadcast_to(window_s, len(distance_km))
    longest_s = WAVES[earth.phase].record_s - LEAD_S - WRAPPED_S
    if not 0 < window_s.min() <= window_s.max() <= longest_s:
        raise ValueError(f"The window must be positive and at most {longest_s:g} s")
    rows = {"distance_km": distance_km, "source_depth_km": source_depth_km}
    start_s = first_time(earth, earth.phase, **rows) - LEAD_S
    records = seismograms(earth, **rows, start_s=start_s, band_hz=band_hz)
    kappa_s = np.empty(len(distance_km))
    for length_s in np.unique(window_s):
        own, samples = window_s == length_s, round((LEAD_S + length_s) / SAMPLE_S)
        spectra = np.fft.rfft(records[:, own, :samples] * tukey(samples, TAPERED_SHARE))
        frequency = np.fft.rfftfreq(samples, SAMPLE_S)
        inside = (frequency >= band_hz[0]) & (frequency <= band_hz[1])
        power = (np.abs(spectra[..., inside]) ** 2).sum(axis=0)
        kappa_s[own] = kappa_from_power(frequency[inside], power)
    return kappa_s


def kappa_from_power(frequency_hz: Floats, power: Floats) -> Floats:
    """The least-squares κ of each row of power, which falls as exp(−2π κ f)."""
    return -np.polyfit(frequency_hz, np.log(power).T, deg=1)[0] / (2 * np.pi)
