"""The spectra of a record's signal window and noise window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base import Floats
from .fourier import fast_size, taper, transform
from .record import Channel
from .windows import Windows

TAPER_S = 0.5
"""Long enough that little leaks from low frequencies, and short against most windows."""
TINY = 1e-300
"""Added to a power or an amplitude, so that it is never exactly 0."""


@dataclass(frozen=True, eq=False)
class PowerSpectra:
    """Squared Fourier amplitudes of acceleration, from 0 Hz to ``nyquist_hz``.

    ``component_power`` has a row for each component. ``power`` is their mean, which no rotation
    of the horizontals changes. ``noise_power`` is scaled to the signal's window, and is None
    without a noise window. ``window_s`` is the length of the signal after the arrival.
    """

    frequency_hz: Floats
    component_power: Floats
    power: Floats
    log_power: Floats
    noise_power: Floats | None
    nyquist_hz: float
    window_s: float
    calibrated: bool


def window_spectra(
    samples: Floats, channels: Sequence[Channel], windows: Windows, interval_s: float
) -> PowerSpectra:
    """Transform both windows, on the same frequencies. `samples` has a row for each channel."""
    count = windows.end - windows.start
    size = fast_size(count)
    frequency_hz = np.arange(size // 2 + 1) / (size * interval_s)
    gain = np.array([np.abs(channel.to_acceleration(frequency_hz)) ** 2 for channel in channels])
    taper_count = round(TAPER_S / interval_s)

    def power_of(window_samples: Floats, weights: Floats) -> Floats:
        spectrum = transform(window_samples, weights, interval_s, size)
        squared = (spectrum.real**2 + spectrum.imag**2) * gain + TINY
        squared[:, 0] = squared[:, 1]  # the mean was removed, and its zero would spoil smoothing
        return squared

    # The taper rises before the arrival, so that the onset keeps its full weight.
    signal_weights = taper(
        count,
        rise=max(windows.arrival - windows.start, count // 50),
        fall=min(taper_count, (windows.end - windows.arrival) // 4),
    )
    component_power = power_of(samples[:, windows.start : windows.end], signal_weights)
    power = component_power.sum(axis=0) / len(channels)

    noise_power = None
    if windows.noise is not None:
        noise = samples[:, slice(*windows.noise)]
        if (np.ptp(noise, axis=1) > 0).all():  # neither constant padding nor a gap
            ramp = min(taper_count, noise.shape[1] // 3)
            noise_weights = taper(noise.shape[1], rise=ramp, fall=ramp)
            # The power of steady noise is in proportion to the sum of the squared weights.
            length_ratio = signal_weights @ signal_weights / (noise_weights @ noise_weights)
            summed_power = power_of(noise, noise_weights).sum(axis=0)
            noise_power = summed_power * (length_ratio / len(channels))

    return PowerSpectra(
        frequency_hz=frequency_hz,
        component_power=component_power,
        power=power,
        log_power=np.log(power),
        noise_power=noise_power,
        nyquist_hz=0.5 / interval_s,
        window_s=(windows.end - windows.arrival) * interval_s,
        calibrated=all(channel.calibrated for channel in channels),
    )
