"""The errors of ``site borehole``, on records from a propagator that is not qinvert's own."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import obspy

import qinvert
from tests.synthetic import sac_trace, shaking

from .claims import Claim

QUICK_TRIALS = 4
TOP_KM = np.array([0, 0.02, 0.06])
DENSITY_G_CM3 = np.array([1.8, 2.0, 2.3])
ROCK_Q = 100
LOWER_KM, SOURCE_DEPTH_KM = 0.15, 10.0
SAMPLES, INTERVAL_S = 3000, 0.01
LEVELS = {"± 1 error": (1, 0.68), "± 1.96 errors": (1.96, 0.95)}


@dataclass(frozen=True)
class Site:
    """Two layers of soil with one Q, on rock. Refraction multiplies each ray's sine by a factor."""

    vs_km_s: tuple[float, float, float] = (0.2, 0.5, 1.2)
    q: float = 20.0
    upper_km: float = 0.0
    sine_factor: float = 1.0

    def profile(self, q, vs_factor=1.0):
        vs_km_s = np.multiply(self.vs_km_s, [vs_factor, 1, 1])
        return qinvert.VelocityModel(
            TOP_KM, vs_km_s=vs_km_s, density_g_cm3=DENSITY_G_CM3, qs=[q, q, ROCK_Q]
        )

    def vertical_slowness(self, straight_deg):
        """Each layer's complex modulus, and its vertical slowness."""
        modulus = DENSITY_G_CM3 * np.square(self.vs_km_s)
        modulus = modulus * (1 + 1j / np.array([self.q, self.q, ROCK_Q]))
        slowness = self.sine_factor * np.sin(np.radians(straight_deg)) / self.vs_km_s[-1]
        return modulus, np.sqrt(DENSITY_G_CM3 / modulus - slowness**2)

    def motion(self, depth_km, straight_deg):
        """The motion at a depth over that of an outcrop, from the upgoing and downgoing waves."""
        omega = 2 * np.pi * np.fft.rfftfreq(SAMPLES, INTERVAL_S)
        modulus, eta = self.vertical_slowness(straight_deg)
        up, down = [np.ones(len(omega))], [np.ones(len(omega))]
        for layer, thickness_km in enumerate(np.diff(TOP_KM)):
            contrast = modulus[layer] * eta[layer] / (modulus[layer + 1] * eta[layer + 1])
            shift = np.exp(1j * omega * eta[layer] * thickness_km)
            rising, falling = up[layer] * shift, down[layer] / shift
            up.append((rising * (1 + contrast) + falling * (1 - contrast)) / 2)
            down.append((rising * (1 - contrast) + falling * (1 + contrast)) / 2)
        layer = np.searchsorted(TOP_KM, depth_km, "right") - 1
        shift = np.exp(1j * omega * eta[layer] * (depth_km - TOP_KM[layer]))
        return (up[layer] * shift + down[layer] / shift) / (2 * up[-1])

    def delta_kappa_s(self, straight_deg):
        """t* between the sensors, along the ray."""
        thickness_km = np.diff(np.clip([*TOP_KM, np.inf], self.upper_km, LOWER_KM))
        return -2 * thickness_km @ self.vertical_slowness(straight_deg)[1].imag


def make_records(random, site, straight_deg, *, orientation_deg=70.0, noise=(0.001, 0.015)):
    """An event for each angle. The noise differs between events and between the sensors."""
    stream = obspy.Stream()
    for hour, angle_deg in enumerate(straight_deg):
        shape = {"count": SAMPLES, "duration": random.uniform(2, 6)}
        rock = np.fft.rfft([shaking(random, 0.02, **shape) for _ in range(2)])
        header = {"hour": hour, "baz": random.uniform(0, 360), "evdp": SOURCE_DEPTH_KM}
        header["dist"] = SOURCE_DEPTH_KM * np.tan(np.radians(angle_deg))
        for depth_km, turn in ((site.upper_km, 0), (LOWER_KM, np.radians(orientation_deg))):
            rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
            motion = np.fft.irfft(rotation @ rock * site.motion(depth_km, angle_deg))
            motion += random.normal(0, np.exp(random.uniform(*np.log(noise))), motion.shape)
            for channel, samples in zip(("HNN", "HNE"), motion, strict=True):
                stream += sac_trace(samples, channel, stdp=1000 * depth_km, **header)
    return stream


def one_trial(conditions: str, seed: int, *, fit_vs: bool) -> dict[Claim, bool]:
    random = np.random.default_rng(seed)
    site = Site(
        vs_km_s=tuple(np.multiply(Site.vs_km_s, random.uniform(0.8, 1.25, 3))),
        q=float(np.exp(random.uniform(np.log(8), np.log(40)))),
        upper_km=random.choice([0, random.uniform(0.003, 0.03)]),
        sine_factor=random.choice([1, random.random()]),
    )
    straight_deg = random.uniform(5, 75, random.integers(1, 4))
    orientation_deg = random.uniform(0, 360)
    found = qinvert.analyse_borehole(
        make_records(random, site, straight_deg, orientation_deg=orientation_deg),
        profile=site.profile(q=50, vs_factor=random.uniform(0.8, 1.25) if fit_vs else 1),
        fit_q=[[1, 2]],
        fit_vs=[[1]] if fit_vs else [],
    )

    fit = found.tables["fit"]
    true_kappa_s = np.mean([site.delta_kappa_s(angle_deg) for angle_deg in straight_deg])
    results = {
        "Δκ": (found.delta_kappa_s - true_kappa_s, found.delta_kappa_error_s),
        "fitted Q": (fit["value"][0] - site.q, fit["error"][0]),
    }
    if fit_vs:
        results["fitted Vs"] = (fit["value"][1] - site.vs_km_s[0], fit["error"][1])
    held = {
        Claim("site borehole", f"{what} {words}", conditions, level): bool(
            abs(miss) <= errors * error
        )
        for what, (miss, error) in results.items()
        for words, (errors, level) in LEVELS.items()
        if np.isfinite(error)
    }
    turn_deg = (found.orientation_deg - orientation_deg + 180) % 360 - 180
    held[Claim("site borehole", "orientation within 2°", conditions, None)] = abs(turn_deg) <= 2
    return held


CONDITIONS = "1–3 oblique events, uneven noise, half with a buried upper sensor"
STUDIES = {
    "borehole-q": partial(one_trial, CONDITIONS, fit_vs=False),
    "borehole-q-vs": partial(one_trial, f"{CONDITIONS}; Vs fitted too", fit_vs=True),
}
