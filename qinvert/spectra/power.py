"""The spectra of a record's signal and noise, from its windows or as a table lists them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base import TINY, Array, Floats
from .._notes import Note
from .fits import LEAST_FREQUENCIES, slope_of
from .fourier import fast_size, taper, transform
from .record import QUANTITIES, Channel, Quantity, Rejected
from .windows import Windows

TAPER_S = 0.5
"""Long enough that little leaks from low frequencies, and short against most windows."""
CODA_S, UNTAPERED_SHARE = 5.0, 0.9
"""This much coda is enough for a spectrum. Processing may have tapered the end of the record."""
LEAST_P_SHARE = 1e-3
"""Below this share of the signal's power, a start that may be P is harmless as noise."""
LOUDEST_NOISE_CM_S2 = 0.5
"""The rms of the ground's own noise is far below this, even in a city."""
P_BAND_HZ, LEAST_P_KAPPA_S = (5.0, 25.0), 0.01
"""Over this band a P wave's acceleration decays at least so fast. That of noise is mostly flat."""

EVEN_TOLERANCE = 0.2
"""Steps that differ by less than this share are even ones, with rounded frequencies."""
USUAL_NYQUISTS_HZ = (10, 20, 25, 50, 62.5, 100, 125, 250, 500)
"""An even spectrum that runs from 0 Hz to one of these is a whole transform."""


@dataclass(frozen=True, eq=False)
class PowerSpectra:
    """Squared Fourier amplitudes of acceleration, from 0 Hz to ``nyquist_hz``.

    ``component_power`` has a row for each component. ``power`` is their mean, which no rotation
    of the horizontals changes. ``noise_power`` is scaled to the signal's window, and is None
    without a noise window. ``window_s`` is the length of the signal after the arrival.
    ``transforms`` are the complex spectra of the samples, and ``gains`` turn them to acceleration.
    Without a noise window, ``coda_power`` is that of the time after the signal, scaled like the
    noise, which cannot exceed it.

    A table's spectrum has no samples, and may start above 0 Hz. If its frequencies are not evenly
    spaced, ``widths_hz`` is the width that each stands for.
    """

    frequency_hz: Floats
    component_power: Floats
    power: Floats
    log_power: Floats
    noise_power: Floats | None
    nyquist_hz: float
    window_s: float
    calibrated: bool
    transforms: Array | None = None
    gains: Floats | None = None
    coda_power: Floats | None = None
    widths_hz: Floats | None = None

    def divided_by(self, amplification: Floats) -> PowerSpectra:
        """The spectra of the motion before it was amplified by a factor at each frequency."""
        squared = amplification**2
        return replace(
            self,
            component_power=self.component_power / squared,
            power=self.power / squared,
            log_power=self.log_power - np.log(squared),
            noise_power=None if self.noise_power is None else self.noise_power / squared,
            coda_power=None if self.coda_power is None else self.coda_power / squared,
            gains=None if self.gains is None else self.gains / amplification,
        )


def window_spectra(
    samples: Floats, channels: Sequence[Channel], windows: Windows, interval_s: float
) -> PowerSpectra:
    """Transform both windows, on the same frequencies. `samples` has a row for each channel."""
    count = windows.end - windows.start
    size = fast_size(count)
    frequency_hz = np.arange(size // 2 + 1) / (size * interval_s)
    gain = np.array([channel.amplitude_gain(frequency_hz) for channel in channels])
    taper_count = round(TAPER_S / interval_s)
    calibrated = all(channel.calibrated for channel in channels)

    # The taper rises before the arrival, so that the onset keeps its full weight.
    signal_weights = taper(
        count,
        rise=max(windows.arrival - windows.start, count // 50),
        fall=min(taper_count, (windows.end - windows.arrival) // 4),
    )
    signal = samples[:, windows.start : windows.end]
    transforms = transform(signal, signal_weights, interval_s, size)
    component_power = _power_of(transforms * gain)
    power = component_power.mean(axis=0)

    def steady_power(first: int, stop: int) -> Floats | None:
        """The power that motion like that of these samples would have in the signal's window."""
        part = samples[:, first:stop]
        if not (np.ptp(part, axis=1) > 0).all():  # constant padding, or a gap
            return None
        ramp = min(taper_count, part.shape[1] // 3)
        weights = taper(part.shape[1], rise=ramp, fall=ramp)
        # The power of steady noise is in proportion to the sum of the squared weights.
        length_ratio = signal_weights @ signal_weights / (weights @ weights)
        part_power = _power_of(transform(part, weights, interval_s, size) * gain)
        return part_power.mean(axis=0) * length_ratio

    noise_power = coda_power = None
    if windows.noise is not None:
        noise_power = steady_power(*windows.noise)
    if noise_power is not None and windows.noise_may_be_p:
        duration_s = float(signal_weights @ signal_weights) * interval_s
        if _is_p_wave(frequency_hz, noise_power, power, duration_s if calibrated else None):
            noise_power = None
    if noise_power is None:
        coda_count = min(round(CODA_S / interval_s), count // 2)
        untapered = int(UNTAPERED_SHARE * samples.shape[1])
        coda_end = max(min(windows.end + coda_count, untapered), windows.start + coda_count)
        coda_power = steady_power(coda_end - coda_count, coda_end)

    return PowerSpectra(
        frequency_hz=frequency_hz,
        component_power=component_power,
        power=power,
        log_power=np.log(power),
        noise_power=noise_power,
        nyquist_hz=0.5 / interval_s,
        window_s=(windows.end - windows.arrival) * interval_s,
        calibrated=calibrated,
        transforms=transforms,
        gains=gain,
        coda_power=coda_power,
    )


def _power_of(transforms: Array) -> Floats:
    power = transforms.real**2 + transforms.imag**2 + TINY
    power[:, 0] = power[:, 1]  # the mean was removed, and its zero would spoil smoothing
    return power


def _is_p_wave(
    frequency_hz: Floats, start_power: Floats, signal_power: Floats, duration_s: float | None
) -> bool:
    """Whether a record's start is too loud for noise, or is loud and decays like an earthquake.

    `duration_s` is that of the signal's window, and None if the record's unit is not known.
    """
    low_hz, high_hz = P_BAND_HZ
    high_hz = min(high_hz, 0.6 * frequency_hz[-1])
    inside = (frequency_hz >= min(low_hz, high_hz / 2)) & (frequency_hz <= high_hz)
    if inside.sum() < 3 or start_power[inside].sum() < LEAST_P_SHARE * signal_power[inside].sum():
        return False
    if duration_s is not None:
        # Parseval's theorem, for a spectrum of positive frequencies.
        mean_square = 2 * start_power[inside].sum() * frequency_hz[1] / duration_s
        if mean_square > LOUDEST_NOISE_CM_S2**2:
            return True
    kappa_s = -slope_of(frequency_hz[inside], np.log(start_power[inside])) / (2 * np.pi)
    return kappa_s > LEAST_P_KAPPA_S


def listed_power(
    frequencies_hz: Sequence[Floats],
    amplitudes: Sequence[Floats],
    noises: Sequence[Floats | None],
    *,
    quantity: Quantity,
    cm_per_unit: float | None,
    window_s: float,
    usable_hz: tuple[float, float],
) -> PowerSpectra:
    """Each sequence has an item for each component, with NaN in its gaps.

    Only the frequencies that every component has are kept. Raises `Rejected` if few are left.
    """
    all_hz = frequencies_hz[0]
    if any(not np.array_equal(all_hz, other_hz) for other_hz in frequencies_hz):
        raise Rejected(Note("spectra_frequencies_differ", kind="components"))
    rows = np.array(amplitudes)
    kept = np.isfinite(rows).all(axis=0) & (all_hz > 0)
    kept &= (all_hz >= usable_hz[0]) & (all_hz <= usable_hz[1])
    if kept.sum() < LEAST_FREQUENCIES:
        raise Rejected(Note("spectrum_too_short", kind="narrow band", count=int(kept.sum())))

    frequency_hz = all_hz[kept]
    gain = (cm_per_unit or 1.0) * (2 * np.pi * frequency_hz) ** QUANTITIES.index(quantity)
    component_power = (gain * rows[:, kept]) ** 2 + TINY
    power = component_power.mean(axis=0)
    noise_powers = [
        (gain * _filled(all_hz, noise)[kept]) ** 2
        for noise in noises
        if noise is not None and np.isfinite(noise).any()
    ]
    return PowerSpectra(
        frequency_hz=frequency_hz,
        component_power=component_power,
        power=power,
        log_power=np.log(power),
        noise_power=np.mean(noise_powers, axis=0) + TINY if noise_powers else None,
        nyquist_hz=_nyquist_hz(all_hz),
        window_s=window_s,
        calibrated=cm_per_unit is not None,
        # A gap gives no more weight to the values beside it.
        widths_hz=None if _is_even(frequency_hz) else np.gradient(all_hz)[kept],
    )


def _filled(frequency_hz: Floats, noise: Floats) -> Floats:
    known = np.isfinite(noise)
    return np.exp(np.interp(frequency_hz, frequency_hz[known], np.log(noise[known])))


def _is_even(frequency_hz: Floats) -> bool:
    steps_hz = np.diff(frequency_hz)
    return bool(np.ptp(steps_hz) <= EVEN_TOLERANCE * steps_hz.mean())


def _nyquist_hz(frequency_hz: Floats) -> float:
    """Infinite, unless the spectrum is a whole transform, whose top the recorder has filtered."""
    reach_hz = (1 + EVEN_TOLERANCE) * np.diff(frequency_hz).mean()
    if _is_even(frequency_hz) and frequency_hz[0] <= reach_hz:
        for nyquist_hz in USUAL_NYQUISTS_HZ:
            if abs(nyquist_hz - frequency_hz[-1]) <= reach_hz:
                return float(nyquist_hz)
    return np.inf
