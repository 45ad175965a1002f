"""Warnings on a theoretical spectrum: options that it does not use, and limits of its theory."""

from __future__ import annotations

import numpy as np

from .._notes import Note
from ..inversion.survey import FLAT_DEPTH_KM, FLAT_DISTANCE_KM
from ..scaling.propagation import PathAndSite, source_medium
from ..scaling.sources import Source
from ..scaling.spectrum import Spectrum
from .unused import unused

BRUNE_RADIUS = 2.34 / (2 * np.pi)
"""The radius of Brune's source, in wavelengths of S at its corner frequency."""


def unused_source_options(source: Source) -> list[Note]:
    """The options that belong to other shapes of source."""
    if source.shape == "savage":
        warnings = unused(
            "savage", Source, stress_drop_mpa=source.stress_drop_mpa, corner_hz=source.corner_hz
        )
    else:
        warnings = unused(
            "not_savage",
            Source,
            length_km=source.length_km,
            forward_share=source.forward_share,
            rupture_km_s=source.rupture_km_s,
            rise_s=source.rise_s,
        )
        if source.corner_hz is not None:
            warnings += unused("corner_given", Source, stress_drop_mpa=source.stress_drop_mpa)
    if source.shape != "f-max":
        warnings += unused("not_f_max", Source, f_max_hz=source.f_max_hz)
    return warnings


def limits_of_theory(spectrum: Spectrum, path: PathAndSite) -> list[Note]:
    """Where a point source, its far field or flat layers do not describe the motion."""
    medium, distance_km = source_medium(path), path.hypocentral_km
    size_km = 2 * BRUNE_RADIUS * medium.vs_km_s / spectrum.corners_hz["corner_hz"]
    if spectrum.source.shape == "savage":
        size_km = spectrum.source.length_km or 0.0

    warnings = []
    if distance_km < size_km:
        warnings.append(Note("spectrum_near_source", hypocentral_km=distance_km, size_km=size_km))
    # The default band starts below this at any local distance, which the assumptions say.
    far_field_hz = medium.velocity_km_s / distance_km
    if spectrum.frequency_hz.max(initial=0) < far_field_hz:
        warnings.append(Note("spectrum_within_wavelength", far_field_hz=far_field_hz))
    if path.distance_km > FLAT_DISTANCE_KM or path.source_depth_km > FLAT_DEPTH_KM:
        warnings.append(
            Note(
                "spectrum_beyond_flat_layers",
                distance_km=float(path.distance_km),
                depth_km=float(path.source_depth_km),
                flat_distance_km=FLAT_DISTANCE_KM,
                flat_depth_km=FLAT_DEPTH_KM,
            )
        )
    return warnings
