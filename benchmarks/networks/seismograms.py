"""Seismograms for all the sources and stations of a network, by wavenumber integration.

S is recorded as SH, with the physics of `benchmarks.wavenumber`. P is recorded as the vertical
motion of P-SV. Bessel functions of order 0 stand for all orders. That matters only within 3 km of
the epicentre, where the others have a node. Two things make it fast:

- By reciprocity, the motion at depth from a load on the surface is the motion of the surface from
  a source at that depth. So one pass through the layers serves every source.
- Each record starts just before its first wave, and is short, so it needs few frequencies. Strong
  damping keeps later arrivals from wrapping into it. Undoing that damping at long travel times
  would magnify every error of the integral, so the path of integration runs below the real axis,
  where the outgoing Hankel function carries most of the damping exactly.

It stays in double precision, as a distant record is what is left when far larger terms cancel.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc, hankel2

from . import p_sv, sh
from .layers import Complexes, Earth, Floats

SAMPLE_S = 0.02
# What arrives one record late wraps around with exp(−6.4) of its amplitude.
DAMPING_PER_RECORD = 6.4
# The path's depth below the real axis, as a share of that of the nearest branch point.
PATH_DEPTH = 0.8
# Sampling in wavenumber repeats the source. Its images stay this far beyond the last station.
IMAGE_CLEARANCE_KM = 160.0

# Every cut, in frequency or wavenumber, is an error function. Being analytic, it leaves no
# ringing for the undamping to magnify. It falls from 1 to 0 over twice this many of its widths.
TAPER_WIDTHS = 4.0
FREQUENCY_TAPER_HZ = 0.3
# Negative wavenumbers matter only to nearly vertical rays; this width serves from 1 km outwards.
NEGATIVE_TAPER_1_KM = 0.8
EVANESCENT_TAPER_1_KM = 0.4

# From this argument on, two terms of the Hankel function's expansion are good to 1e-6.
FAR_FIELD = 300.0


@dataclass(frozen=True)
class Wave:
    kernels: Callable[..., list[Complexes]]
    sources: int
    record_s: float
    frequencies_at_once: int  # so that the arrays of a layer stay in the processor's cache

    @property
    def damping_1_s(self) -> float:
        return DAMPING_PER_RECORD / self.record_s


# P is nearly twice as fast, so it needs twice the damping to weaken the source's images as much.
WAVES = {
    "S": Wave(sh.kernels, sources=2, record_s=16.0, frequencies_at_once=8),
    "P": Wave(p_sv.kernels, sources=3, record_s=8.0, frequencies_at_once=3),
}


def seismograms(
    earth: Earth,
    *,
    distance_km: Floats,
    source_depth_km: Floats,
    start_s: Floats,
    band_hz: tuple[float, float],
) -> Floats:
    """Surface acceleration from `start_s` on, as an array of sources by rows by samples.

    The sources have a flat spectrum, and their summed power is the same in all directions.
    The records are true within `band_hz`. The cost grows with the number of distinct depths.
    """
    wave = WAVES[earth.phase]
    samples = round(wave.record_s / SAMPLE_S)
    frequency = np.fft.rfftfreq(samples, SAMPLE_S)
    skirt = 2 * TAPER_WIDTHS * FREQUENCY_TAPER_HZ
    lowest, highest = band_hz[0] - skirt, band_hz[1] + skirt
    if not 0 < lowest < highest < frequency[-1]:
        raise ValueError(f"The band must lie within {skirt:g}-{frequency[-1] - skirt:g} Hz")
    needed = (frequency > lowest) & (frequency < highest)
    omega = 2 * np.pi * frequency[needed] - 1j * wave.damping_1_s
    band_pass = _taper((omega / (2 * np.pi) - band_hz[1]) / FREQUENCY_TAPER_HZ)
    band_pass *= _taper((band_hz[0] - omega / (2 * np.pi)) / FREQUENCY_TAPER_HZ)

    spectra = np.zeros((wave.sources, len(distance_km), len(frequency)), complex)
    spectra[..., needed] = (
        _surface_spectra(earth, distance_km, source_depth_km, omega)
        * np.exp(1j * omega * start_s[:, None])
        * (band_pass / omega)
    )
    return np.fft.irfft(spectra) * np.exp(wave.damping_1_s * SAMPLE_S * np.arange(samples))


def _taper(widths: Complexes) -> Complexes:
    """1 below zero, and 0 beyond twice `TAPER_WIDTHS`."""
    return erfc((widths - TAPER_WIDTHS) / np.sqrt(2)) / 2


def _surface_spectra(
    earth: Earth, distance_km: Floats, source_depth_km: Floats, omega: Complexes
) -> Complexes:
    """The wavenumber integrals, as an array of sources by rows by frequencies."""
    wave = WAVES[earth.phase]
    depths = np.unique(source_depth_km)
    rows = [np.flatnonzero(source_depth_km == depth) for depth in depths]
    # A wave slower than the fastest rock between a source and the surface dies out on the way.
    slowest_km_s = earth.vs_km_s[earth.top_km <= depths[0]].max()
    evanescent = omega.real / slowest_km_s + 1 / depths[0]
    last = evanescent + 2 * TAPER_WIDTHS * EVANESCENT_TAPER_1_KM

    step = 2 * np.pi / (distance_km.max() + IMAGE_CLEARANCE_KM)
    path = np.arange(-2 * TAPER_WIDTHS * NEGATIVE_TAPER_1_KM, last[-1], step)
    path = path - 1j * PATH_DEPTH * wave.damping_1_s / earth.speed_km_s.max()
    weight = path * step * _taper(-path / NEGATIVE_TAPER_1_KM) / 2
    transforms = [_outgoing_wave(path[:, None] * distance_km[own]) for own in rows]

    spectra = np.empty((wave.sources, len(distance_km), len(omega)), complex)
    for start in range(0, len(omega), wave.frequencies_at_once):
        block = slice(start, start + wave.frequencies_at_once)
        count = np.searchsorted(path.real, last[block][-1])
        k = path[:count]
        cut = _taper((k - evanescent[block][-1]) / EVANESCENT_TAPER_1_KM)
        kernels = wave.kernels(earth, depths, omega[block], k, load=weight[:count] * cut)
        for own, kernel, transform in zip(rows, kernels, transforms, strict=True):
            integral = kernel.reshape(-1, count) @ transform[:count]
            spectra[:, own, block] = integral.reshape(wave.sources, -1, len(own)).transpose(0, 2, 1)
    return spectra


def _outgoing_wave(kr: Complexes) -> Complexes:
    """The Hankel function of the second kind and order zero."""
    wave = np.sqrt(2 / (np.pi * kr)) * np.exp(-1j * (kr - np.pi / 4)) * (1 + 0.125j / kr)
    near = np.abs(kr) < FAR_FIELD
    wave[near] = hankel2(0, kr[near])
    return wave
