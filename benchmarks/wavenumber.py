"""SH seismograms by wavenumber integration: a check on the window model with no rays in it."""

import numpy as np
from scipy.signal.windows import tukey
from scipy.special import j1


def sh_spectra(top, vs, rho, q, depth, distance, dt=0.02, samples=4096, f_max=22.0):
    """Surface displacement spectra for two point sources, at complex frequencies.

    Returns the frequencies, the damping rate, and an array of sources by distances by
    frequencies. The sources radiate as the sine and the cosine of the take-off angle.
    """
    top, vs, rho, q = (np.asarray(a, float) for a in (top, vs, rho, q))
    at = np.searchsorted(top, depth, side="right")
    top = np.insert(top, at, depth)
    vs, rho, q = (np.insert(a, at, a[at - 1]) for a in (vs, rho, q))
    thickness = np.diff(top)
    duration = dt * samples
    damping = 3 / duration
    frequency = np.fft.rfftfreq(samples, dt)
    dk = 2 * np.pi / (distance.max() + 1.3 * vs.max() * duration)
    every_k = np.arange(1, (2 * np.pi * f_max / vs.min() * 1.1 + 10 / depth) / dk) * dk
    bessel = j1(distance[:, None] * every_k) * every_k * dk
    out = np.zeros((2, len(distance), len(frequency)), complex)
    for i in np.flatnonzero((frequency > 0) & (frequency <= f_max)):
        omega = 2 * np.pi * frequency[i] - 1j * damping
        k = every_k[every_k < omega.real / vs.min() * 1.1 + 10 / depth]
        speed = vs * (1 + np.log(1j * omega / (2 * np.pi)) / (np.pi * q))  # causal, 1 Hz
        nu = np.sqrt(k**2 - (omega / speed[:, None]) ** 2)
        impedance = (rho * speed**2)[:, None] * nu
        below = impedance[-1]
        for j in range(len(thickness) - 1, at - 1, -1):
            tanh = np.tanh(nu[j] * thickness[j])
            below = impedance[j] * (below + impedance[j] * tanh) / (impedance[j] + below * tanh)
        above, gain = 0.0, 1.0
        for j in range(at):
            decay = np.exp(-nu[j] * thickness[j])
            cosh, sinh = (1 + decay**2) / 2, (1 - decay**2) / 2
            motion = cosh + above / impedance[j] * sinh
            above, gain = (above * cosh + impedance[j] * sinh) / motion, gain * decay / motion
        response = gain / (above + below)
        kernels = np.array([k * response, below / (rho[at] * speed[at] ** 2) * response])
        part = bessel[:, : len(k)].T
        out[:, :, i] = kernels.real @ part + 1j * (kernels.imag @ part)
    return frequency, damping, out


def window_power(top, vs, rho, q, depth, distance, first_s, band=(5, 20), window=9.0):
    """Frequencies, and both sources' power from 1 s before the first S to `window` after."""
    dt, samples = 0.02, 4096
    frequency, damping, spectra = sh_spectra(top, vs, rho, q, depth, distance, dt, samples)
    # 1/f makes the source a step in moment, whose spectrum of acceleration is flat.
    spectra *= (
        np.clip((22 - frequency) / 1.5, 0, 1)
        * np.clip(frequency / 3, 0, 1) ** 3
        / (frequency + 1e-9)
    )
    traces = np.fft.irfft(spectra) * np.exp(damping * dt * np.arange(samples))
    count = round((window + 1) / dt)
    f = np.fft.rfftfreq(count, dt)
    inside = (f >= band[0]) & (f <= band[1])
    power = []
    for row, first in enumerate(first_s):
        cut = np.roll(traces[:, row], -round((first - 1) / dt), axis=1)[:, :count]
        power.append((np.abs(np.fft.rfft(cut * tukey(count, 0.1))) ** 2).sum(0)[inside])
    return f[inside], np.array(power)
