"""What a pair shows in the time domain: peak motion, shear strain, and the records themselves."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base import Columns, Floats
from ..spectra.record import RecordFacts
from .geometry import SensorDepths
from .pairs import Pair
from .propagator import Profile, transfer

CM_PER_KM = 1e5
INTEGRATION_LOW_CUT_HZ = 0.1
"""Integration makes drift of lower frequencies. The spectrum fades in over the octave above."""
LOW_PASS_POLES = 2
"""The filter runs forward and backward, so it acts as one of four poles with zero phase."""
HIGHEST_LOW_PASS_SHARE = 0.45
"""Of the sampling rate. A digital filter needs its corner below the Nyquist frequency."""
LEAD_S = 1
"""The records are kept from this long before the window, so that the onset is seen."""


def peak_amplification(pair: Pair) -> float:
    """The peak acceleration at the surface over that downhole, in the S window."""
    surface_peak = np.linalg.norm(pair.surface[:, pair.signal], axis=0).max()
    downhole_peak = np.linalg.norm(pair.downhole[:, pair.signal], axis=0).max()
    return surface_peak / downhole_peak


def peak_velocities_cm_s(pair: Pair) -> Floats:
    """The peak velocity of each surface component in the S window; NaN if the unit is unknown."""
    if not pair.calibrated:
        return np.full(len(pair.surface), np.nan)
    frequency_hz = np.fft.rfftfreq(pair.surface.shape[1], pair.interval_s)
    fade_in = np.clip(frequency_hz / INTEGRATION_LOW_CUT_HZ - 1, 0, 1)
    i_omega = 2j * np.pi * np.maximum(frequency_hz, INTEGRATION_LOW_CUT_HZ)
    velocity = np.fft.irfft(np.fft.rfft(pair.surface) * fade_in / i_omega)
    return np.abs(velocity[:, pair.signal]).max(axis=1)


def shear_strain(peak_velocity_cm_s: ArrayLike, phase_velocity_km_s: float) -> float:
    """γ = v / c (Seale & Archuleta 1989, equation 11), from the peaks of the horizontals.

    It is an upper bound, because the two peaks need not come at the same time.
    """
    peak_cm_s = np.linalg.norm(np.asarray(peak_velocity_cm_s))
    return float(peak_cm_s / (CM_PER_KM * phase_velocity_km_s))


def sine_of_incidence(facts: RecordFacts, incidence_deg: float) -> float:
    """For the incidence given or, if that is vertical, for the paper's straight ray; else NaN."""
    sine = np.sin(np.radians(incidence_deg))
    if sine != 0:
        return sine
    if facts.distance_km and facts.source_depth_km is not None:
        return np.sin(np.arctan2(facts.distance_km, facts.source_depth_km))
    return np.nan


def synthetic_surface(
    pair: Pair, profile: Profile, *, incidence_deg: float, depths: SensorDepths
) -> Floats:
    """The first surface component, made from the downhole one and a profile (equation 12)."""
    count = pair.downhole.shape[1]
    # Padding to twice the length keeps the ringing from wrapping around to the start.
    frequency_hz = np.fft.rfftfreq(2 * count, pair.interval_s)
    ratio = transfer(
        profile,
        frequency_hz,
        incidence_deg=incidence_deg,
        depth_km=depths.lower_km,
        to_depth_km=depths.upper_km,
    )
    return np.fft.irfft(np.fft.rfft(pair.downhole[0], 2 * count) * ratio)[:count]


def traces_table(pair: Pair, synthetic: Floats | None, low_pass_hz: float) -> Columns:
    """The first component of each sensor around the S window, low-passed with zero phase."""
    # SciPy's signal package is slow to import, and nothing else here needs it.
    from scipy.signal import butter, sosfiltfilt

    traces = {"surface": pair.surface[0], "downhole": pair.downhole[0]}
    if synthetic is not None:
        traces["synthetic"] = synthetic
    corner_hz = min(low_pass_hz, HIGHEST_LOW_PASS_SHARE / pair.interval_s)
    low_pass = butter(LOW_PASS_POLES, corner_hz, fs=1 / pair.interval_s, output="sos")
    first = max(pair.windows.start - round(LEAD_S / pair.interval_s), 0)
    kept = np.arange(first, pair.windows.end)
    table = {
        "event": np.full(len(kept), pair.facts.event),
        # Rounded, so that the file has 0.07 and not 0.07000000000000001.
        "time_s": np.round(kept * pair.interval_s, 9),
    }
    return table | {name: sosfiltfilt(low_pass, trace)[kept] for name, trace in traces.items()}
