"""Which way the horizontals of a downhole sensor point, and their rotation to SH."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base import TINY, Array
from .._notes import Note
from ..spectra.record import Rejected
from .delay import first_pulse
from .pairs import LEAST_SNR, Pair

PULSE_S = 1.0
"""The start of S that the paper searches for its strongest direction."""
COHERENT_HZ = 10.0
"""Above this, scattering makes the motion at the two sensors unlike."""
FEWEST_FREQUENCIES = 5
"""Fewer frequencies would agree on some rotation by chance."""
MIRRORED_COHERENCE_RATIO = 1.5
"""Exchanged horizontals that are this many times more coherent are not so by chance."""
LEAST_COHERENCE = 0.55
"""Unrelated motions give about 0.5, and identical ones give 1."""
LARGEST_DISAGREEMENT_DEG = 15
"""An error of this size already puts a quarter of the SV amplitude into SH."""


def rotated(horizontals: Array, degrees: float) -> Array:
    """The components along, and 90° clockwise of, a direction that is `degrees` clockwise of H1.

    This is equation 1 of Seale & Archuleta (1989).
    """
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cosine, sine], [-sine, cosine]]) @ horizontals


def in_surface_frame(pair: Pair, orientation_deg: float) -> Pair:
    """Rotate the downhole horizontals, whose H1 has this azimuth, to those of the surface."""
    if not pair.has_two_horizontals:
        return pair
    return replace(pair, downhole=rotated(pair.downhole, pair.frame_azimuth_deg - orientation_deg))


def to_sh(pair: Pair) -> Pair:
    """Keep only the transverse component of a pair that is in the surface frame.

    Without a back-azimuth, or with one horizontal, the pair stays as it is.
    """
    back_azimuth_deg = pair.facts.back_azimuth_deg
    if back_azimuth_deg is None or not pair.has_two_horizontals:
        return pair
    rotation_deg = back_azimuth_deg - 90 - pair.frame_azimuth_deg
    return replace(
        pair,
        surface=rotated(pair.surface, rotation_deg)[:1],
        downhole=rotated(pair.downhole, rotation_deg)[:1],
    )


@dataclass(frozen=True)
class EventOrientation:
    """One event's estimates of the azimuth of the downhole H1. With one horizontal they are NaN.

    ``azimuth_deg`` is from the match to the surface, and ``coherence`` says how good that is.
    ``sh_azimuth_deg`` is by the paper's method, which needs a back-azimuth. ``mirrored`` says that
    the match is better with the two horizontals exchanged.
    """

    azimuth_deg: float = np.nan
    sh_azimuth_deg: float = np.nan
    coherence: float = np.nan
    mirrored: bool = False


@dataclass(frozen=True)
class SensorOrientation:
    """The azimuth of the downhole H1 that is used for all events, with what is to be said of it."""

    azimuth_deg: float
    notes: Sequence[Note]
    warnings: Sequence[Note]


def strongest_direction(horizontals: Array) -> float:
    """The angle clockwise of H1, from 0 to 180°, along which the sum of squares is largest.

    The paper searches for this α (equations 1–2). In closed form, tan 2α = 2 C12 / (C11 − C22),
    where C holds the sums of products of the two rows.
    """
    (c11, c12), (_, c22) = (horizontals @ horizontals.conj().T).real
    return float(np.degrees(np.arctan2(2 * c12, c11 - c22)) / 2 % 180)


def rotation_to_surface(pair: Pair) -> tuple[float, float]:
    """The rotation, up to 180°, that aligns downhole with surface motion, and the coherence then.

    One transfer function acts on both horizontals. So their dot and cross products with the
    surface motion differ by a real factor at every frequency, whatever that function is.
    """
    frequency_hz = pair.frequencies()
    usable = pair.above_noise()
    # A weak record may rise above its noise only at high frequencies. It keeps 5 Hz of them.
    lowest_hz = frequency_hz[usable.argmax()]
    usable &= frequency_hz <= max(COHERENT_HZ, lowest_hz + COHERENT_HZ / 2)
    if usable.sum() < FEWEST_FREQUENCIES:
        raise Rejected(Note("borehole_no_common_band", kind="noise", least_snr=LEAST_SNR))

    surface = pair.spectra(pair.surface)[:, usable].conj()
    downhole = pair.spectra(pair.downhole)[:, usable]
    dot = (downhole * surface).sum(axis=0)
    cross = downhole[1] * surface[0] - downhole[0] * surface[1]
    products = np.array([dot, cross])
    # Every frequency counts alike, so that a resonance does not decide alone.
    products /= np.linalg.norm(surface, axis=0) * np.linalg.norm(downhole, axis=0) + TINY
    rotation_deg = strongest_direction(products)
    coherence = float(np.mean(np.abs(rotated(products, rotation_deg)[0]) ** 2))
    return rotation_deg, coherence


def orient_event(pair: Pair, depth_km: float) -> EventOrientation:
    """Estimate the azimuth from one event. A pair that shows no delay is rejected."""
    if not pair.has_two_horizontals:
        first_pulse(pair, depth_km)
        return EventOrientation()

    rotation_deg, coherence = rotation_to_surface(pair)
    # The match leaves 180° open. The upgoing wave keeps its polarity, which settles it.
    matched = replace(pair, downhole=rotated(pair.downhole, rotation_deg))
    if first_pulse(matched, depth_km).sign < 0:
        rotation_deg += 180
    azimuth_deg = (pair.frame_azimuth_deg - rotation_deg) % 360
    _, exchanged_coherence = rotation_to_surface(replace(pair, downhole=pair.downhole[::-1]))
    return EventOrientation(
        azimuth_deg=azimuth_deg,
        sh_azimuth_deg=_azimuth_from_sh(pair, near_deg=azimuth_deg),
        coherence=coherence,
        mirrored=exchanged_coherence > MIRRORED_COHERENCE_RATIO * coherence,
    )


def _azimuth_from_sh(pair: Pair, near_deg: float) -> float:
    """The paper's estimate, which takes the strongest motion at the start of S as transverse."""
    if pair.facts.back_azimuth_deg is None:
        return np.nan
    pulse = pair.downhole[:, pair.windows.arrival :][:, : round(PULSE_S / pair.interval_s)]
    axis_deg = pair.facts.back_azimuth_deg + 90 - strongest_direction(pulse)
    # Of the two ends of this axis, take that within 90° of the other estimate.
    return (near_deg + (axis_deg - near_deg + 90) % 180 - 90) % 360


def common_orientation(
    events: Sequence[EventOrientation], pairs: Sequence[Pair], given_deg: float | None
) -> SensorOrientation:
    """The azimuth that the user gave, or else the mean of the events' estimates."""
    notes, warnings = [], []
    if any(event.mirrored for event in events):
        warnings.append(Note("borehole_horizontals_mirrored"))
    oriented = [event for event in events if np.isfinite(event.azimuth_deg)]
    if given_deg is not None:
        azimuth_deg = given_deg % 360
    elif not oriented:
        azimuth_deg = np.nan
        notes.append(Note("borehole_one_horizontal"))
    else:
        if any(pair.surface_azimuth_deg is None for pair in pairs):
            notes.append(Note("borehole_surface_north_assumed"))
        azimuth_deg = _mean_azimuth(oriented)
        spread_deg = max(
            abs((event.azimuth_deg - azimuth_deg + 180) % 360 - 180) for event in oriented
        )
        if spread_deg > LARGEST_DISAGREEMENT_DEG:
            warnings.append(Note("borehole_orientations_disagree", spread_deg=spread_deg))
        coherence = max(event.coherence for event in oriented)
        if coherence < LEAST_COHERENCE:
            warnings.append(Note("borehole_low_coherence", coherence=coherence))
    return SensorOrientation(azimuth_deg=azimuth_deg, notes=notes, warnings=warnings)


def _mean_azimuth(events: Sequence[EventOrientation]) -> float:
    """The mean direction, weighted by coherence."""
    angles_deg = np.array([event.azimuth_deg for event in events])
    weights = np.array([event.coherence for event in events])
    # Doubled angles give the mean axis, which an event with the wrong polarity does not disturb.
    axis_deg = np.angle(weights @ np.exp(2j * np.radians(angles_deg)), deg=True) / 2
    # The events then vote on the end of that axis.
    if weights @ np.cos(np.radians(angles_deg - axis_deg)) < 0:
        axis_deg += 180
    return float(axis_deg % 360)
