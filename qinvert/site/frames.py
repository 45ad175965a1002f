"""Rotate the horizontals: both sensors into one frame, and then to SH."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base import Array
from .pairs import Pair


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
