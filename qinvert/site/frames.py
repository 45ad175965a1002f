"""Bring both sensors of every event into one frame, and then to SH."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .options import BoreholeSettings
from .orientation import PULSE_S, first_pulse, strongest_direction, turn_to_surface
from .pairs import Pair, rotated


def _back_azimuth(pair: Pair, options: BoreholeSettings) -> float | None:
    return (
        pair.facts.back_azimuth_deg
        if options.back_azimuth_deg is None
        else options.back_azimuth_deg
    )


def orient_event(pair: Pair, depth: float, options: BoreholeSettings) -> dict[str, Any]:
    """One event's two estimates of the downhole sensor's azimuth."""
    frequency, spectra = (
        np.fft.rfftfreq(pair.surface.shape[1], pair.interval_s),
        np.fft.rfft(pair.surface),
    )
    velocity = np.fft.irfft(
        spectra * np.clip(frequency / 0.1 - 1, 0, 1) / (2j * np.pi * np.maximum(frequency, 0.1))
    )
    row: dict[str, Any] = {"event": pair.facts.event, "window_from": pair.windows.source}
    row |= dict.fromkeys(("orientation_deg", "sh_orientation_deg", "coherence"), np.nan)
    row["peak_velocity"] = np.abs(velocity[:, pair.signal]).max(1) * (
        1 if pair.calibrated else np.nan
    )
    if len(pair.surface) == 1:
        first_pulse(pair, pair.downhole, depth)  # refuses a pair that has no delay
        return row
    turn, row["coherence"] = turn_to_surface(pair)
    turn += 90 - 90 * first_pulse(pair, rotated(pair.downhole, turn), depth).sign
    row["orientation_deg"] = azimuth = ((pair.surface_azimuth_deg or 0) - turn) % 360
    row["mirrored"] = (
        turn_to_surface(replace(pair, downhole=pair.downhole[::-1]))[1] > 1.5 * row["coherence"]
    )
    if (back := _back_azimuth(pair, options)) is not None:
        pulse = pair.downhole[:, pair.windows.arrival :][:, : round(PULSE_S / pair.interval_s)]
        paper = back + 90 - strongest_direction(pulse)
        row["sh_orientation_deg"] = (azimuth + (paper - azimuth + 90) % 180 - 90) % 360
    return row


def common_orientation(
    rows: list[dict[str, Any]],
    pairs: list[Pair],
    options: BoreholeSettings,
    notes: list[str],
    warnings: list[str],
) -> float:
    if any([row.pop("mirrored", False) for row in rows]):
        warnings.append(
            "The horizontals match better when exchanged: a channel may be mislabelled or reversed."
        )
    if options.orientation_deg is not None:
        return options.orientation_deg % 360
    if not (known := [row for row in rows if np.isfinite(row["orientation_deg"])]):
        notes.append("With one horizontal a sensor, the two are taken to be parallel and along SH.")
        return np.nan
    if any(pair.surface_azimuth_deg is None for pair in pairs):
        notes.append("The surface sensor's first horizontal is taken to point north.")
    angles, weights = (
        np.array([row[key] for row in known]) for key in ("orientation_deg", "coherence")
    )
    axis = np.angle(weights @ np.exp(2j * np.radians(angles)), deg=True) / 2
    mean = (axis + 180 * (weights @ np.cos(np.radians(angles - axis)) < 0)) % 360
    if (spread := np.abs((angles - mean + 180) % 360 - 180).max()) > 15:
        warnings.append(f"The events disagree on the orientation by up to {spread:.0f}°.")
    if weights.max() < 0.55:
        warnings.append("The sensors are barely coherent, so the orientation is uncertain.")
    return float(mean)


def in_surface_frame(pair: Pair, orientation: float) -> Pair:
    if len(pair.surface) == 1:
        return pair
    return replace(
        pair, downhole=rotated(pair.downhole, (pair.surface_azimuth_deg or 0) - orientation)
    )


def to_sh(pair: Pair, options: BoreholeSettings) -> Pair:
    back = _back_azimuth(pair, options)
    if back is None or len(pair.surface) == 1:
        return pair
    turn = back - 90 - (pair.surface_azimuth_deg or 0)
    return replace(
        pair, surface=rotated(pair.surface, turn)[:1], downhole=rotated(pair.downhole, turn)[:1]
    )
