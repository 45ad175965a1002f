"""κ as an analyst would measure it on full-wave seismograms."""

import numpy as np
from scipy.signal.windows import tukey

import qinvert

from .layers import Earth, Floats
from .seismograms import RECORD_S, SAMPLE_S, seismograms

LEAD_S = 1.0  # the window opens this long before the first S
TAPERED_SHARE = 0.1
# The end of a record holds the wrapped precursors of its start.
LONGEST_WINDOW_S = RECORD_S - LEAD_S - 3.0


def first_s_time(earth: Earth, *, distance_km: Floats, source_depth_km: Floats) -> Floats:
    """The time of the first S. It places the window, and is the only use of rays."""
    model = qinvert.VelocityModel(earth.top_km, vs_km_s=earth.vs_km_s)
    return qinvert.trace(model, distance_km, source_depth_km).time_s


def full_wave_kappa(
    earth: Earth,
    *,
    distance_km: Floats,
    source_depth_km: Floats,
    band_hz: tuple[float, float] = (5, 20),
    window_s: float = 9.0,
) -> Floats:
    """Each row's κ, from the summed power of two sources until `window_s` after the first S."""
    if not 0 < window_s <= LONGEST_WINDOW_S:
        raise ValueError(f"The window must be positive and at most {LONGEST_WINDOW_S:g} s")
    rows = {"distance_km": distance_km, "source_depth_km": source_depth_km}
    records = seismograms(
        earth, **rows, start_s=first_s_time(earth, **rows) - LEAD_S, band_hz=band_hz
    )
    samples = round((LEAD_S + window_s) / SAMPLE_S)
    spectra = np.fft.rfft(records[..., :samples] * tukey(samples, TAPERED_SHARE))
    frequency = np.fft.rfftfreq(samples, SAMPLE_S)
    inside = (frequency >= band_hz[0]) & (frequency <= band_hz[1])
    return kappa_from_power(frequency[inside], (np.abs(spectra[..., inside]) ** 2).sum(axis=0))


def kappa_from_power(frequency_hz: Floats, power: Floats) -> Floats:
    """The least-squares κ of each row of power, which falls as exp(−2π κ f)."""
    return -np.polyfit(frequency_hz, np.log(power).T, deg=1)[0] / (2 * np.pi)
