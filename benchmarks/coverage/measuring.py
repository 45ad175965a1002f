"""The errors of ``measure``, on stochastic records of Brune sources with uneven noise."""

from __future__ import annotations

from functools import partial

import numpy as np
import obspy
from scipy.special import digamma

import qinvert
from tests.synthetic import sac_trace

from .claims import Claim

SAMPLES, INTERVAL_S, ONSET_S = 4000, 0.01, 15.0
LEVELS = {"± 1 error": (1, 0.68), "± 1.96 errors": (1.96, 0.95)}
LOG_OFFSET = (digamma(2) - np.log(2)) / 2
"""The mean logarithm of the amplitude of two random components, less that of their rms: −0.135."""


def make_record(random, *, mw, corner_hz, kappa_s):
    """Two horizontals whose rms Fourier amplitude is exp(−π κ f) / (1 + (fc / f)²) (Boore 1983)."""
    since = np.maximum(np.arange(SAMPLES) * INTERVAL_S - ONSET_S, 0) / random.uniform(0.7, 2.5)
    envelope = since * np.exp(-since)
    envelope /= INTERVAL_S * np.linalg.norm(envelope)
    frequency_hz = np.fft.rfftfreq(SAMPLES, INTERVAL_S)
    shape = np.exp(-np.pi * kappa_s * frequency_hz) * frequency_hz**2
    shape /= frequency_hz**2 + corner_hz**2
    motion = np.fft.irfft(np.fft.rfft(random.normal(size=(2, SAMPLES)) * envelope) * shape)
    motion += random.normal(0, np.abs(motion).max() * 10 ** random.uniform(-5, -2.5), motion.shape)
    return obspy.Stream(
        [sac_trace(row, code, mag=mw) for row, code in zip(motion, ("HNE", "HNN"), strict=True)]
    )


def one_trial(method: str, mw_range: tuple[float, float], seed: int) -> dict[Claim, bool]:
    random = np.random.default_rng(seed)
    mw, kappa_s = random.uniform(*mw_range), random.uniform(0.005, 0.06)
    # Stress drops scatter by a factor of 2 about the 5 MPa that `measure` expects.
    source = qinvert.Source(mw=mw, stress_drop_mpa=5 * 2 ** random.normal())
    corner_hz = source.corners_hz(3.5)["corner_hz"]
    record = make_record(random, mw=mw, corner_hz=corner_hz, kappa_s=kappa_s)
    table = qinvert.measure(record, method=method, unit="cm", keep_plots=False).kappa
    if not len(table["kappa_s"]):
        return {}

    conditions = f"`--method {method}`, Mw {mw_range[0]:g}–{mw_range[1]:g}, uneven noise"
    kappa_miss_s, log_a0_miss = table["kappa_s"][0] - kappa_s, np.log(table["a0"][0]) - LOG_OFFSET
    held = {}
    for words, (errors, level) in LEVELS.items():
        # A displacement fit warns that its error is only scatter, and it has no A0.
        stated = None if method == "displacement" else level
        claim = Claim("measure", f"κ {words}", conditions, stated)
        held[claim] = bool(abs(kappa_miss_s) <= errors * table["kappa_error_s"][0])
        if method != "displacement":
            claim = Claim("measure", f"ln A0 {words}", conditions, None)
            held[claim] = bool(abs(log_a0_miss) <= errors * table["a0_log_error"][0])
    return held


STUDIES = {
    "measure-large": partial(one_trial, "acceleration", (4.5, 6.5)),
    "measure-small": partial(one_trial, "acceleration", (3, 4)),
    "measure-brune": partial(one_trial, "brune", (2.5, 4.5)),
    "measure-displacement": partial(one_trial, "displacement", (0.5, 1.5)),
}
