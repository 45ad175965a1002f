"""Fourier spectra of ground motion, from a source, a path and a site."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Floats, one_of, positive
from .._display import Displayed, Overview, Table
from .._errors import InputError
from .._notes import Note
from ..site.response import FREE_SURFACE
from ..spectra.brune import magnitude
from ..spectra.record import QUANTITIES
from .curves import TINY, FrequencyCurve
from .observed import fit_moment, observed_at
from .propagation import PathAndSite, propagate, source_medium
from .sources import Source
from .terms import far_field

UNITS = {"acceleration": "cm/s", "velocity": "cm", "displacement": "cm s"}
MEAN_RADIATION = {"S": 0.55 / np.sqrt(2), "P": 0.52}
"""The mean over the focal sphere. That of S is for one of two horizontals (Boore 2003)."""
SAVAGE_RADIATION = 1.0
"""Hasegawa takes the largest value, for a fault that is seen broadside."""


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Displayed):
    """A theoretical Fourier amplitude spectrum, from `fourier_spectrum`.

    Parameters
    ----------
    frequency_hz : numpy.ndarray
        The frequencies, in Hz.
    amplitude : numpy.ndarray
        The Fourier amplitude at each, in `unit`.
    observed : numpy.ndarray or None
        The observed spectrum at the same frequencies and in the same unit, if one was given. It is
        NaN outside its own range.
    quantity : {"acceleration", "velocity", "displacement"}
        The motion that this is the spectrum of.
    unit : {"cm/s", "cm", "cm s"}
        The unit of the amplitudes.
    source : Source
        The source, with the fitted moment if that was asked for.
    corners_hz : dict of float
        The source's corner frequencies in Hz, as from `Source.corners_hz`.
    assumptions : tuple of Note
        What was assumed.
    warnings : tuple of Note
        What makes the spectrum doubtful.

    Examples
    --------
    >>> spectrum = qinvert.fourier_spectrum([1, 2, 5], qinvert.Source(mw=6), 40, q=300)
    >>> spectrum
    Spectrum(quantity='acceleration', unit='cm/s', mw=6, corner_hz=0.283)
    >>> spectrum.table
    Table(rows=3, columns='frequency_hz, amplitude_cm_s')
    """

    frequency_hz: Floats
    amplitude: Floats
    observed: Floats | None
    quantity: str
    unit: str
    source: Source
    corners_hz: dict[str, float]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def moment_n_m(self) -> float:
        """The source's seismic moment, in N m."""
        return self.source.moment

    @property
    def mw(self) -> float:
        """The source's moment magnitude."""
        return magnitude(self.source.moment)

    @property
    def table(self) -> Table:
        """The frequencies and amplitudes, with the unit in the names of the columns."""
        suffix = self.unit.replace("/", "_").replace(" ", "_x_")
        table = Table({"frequency_hz": self.frequency_hz, f"amplitude_{suffix}": self.amplitude})
        if self.observed is not None:
            table[f"observed_{suffix}"] = self.observed
        return table

    def _overview(self) -> Overview:
        return Overview(
            facts={"quantity": self.quantity, "unit": self.unit, "mw": self.mw} | self.corners_hz,
            table=self.table,
            sentences=self.assumptions,
            warnings=self.warnings,
        )


def predict_spectrum(
    frequency_hz: Floats,
    source: Source,
    path: PathAndSite,
    *,
    quantity: str,
    radiation: float | None,
    observed: FrequencyCurve | None,
    fit_moment_hz: tuple[float, float] | None,
) -> Spectrum:
    """Multiply the source, path and site terms. See `qinvert.fourier_spectrum`."""
    one_of("quantity", quantity, QUANTITIES)
    if fit_moment_hz is not None and observed is None:
        raise InputError(Note("spectrum_fit_needs_observed"))
    if radiation is None:
        radiation = SAVAGE_RADIATION if source.shape == "savage" else MEAN_RADIATION[path.phase]
    positive("The radiation factor", radiation)

    medium = source_medium(path)
    propagation = propagate(frequency_hz, path, medium)
    spreading = far_field(medium.density_g_cm3, medium.velocity_km_s, path.hypocentral_km)
    displacement_per_moment = radiation * FREE_SURFACE * spreading * propagation.factor
    omega = 2 * np.pi * frequency_hz
    # Velocity is acceleration integrated once, and displacement twice.
    integrations = QUANTITIES.index(quantity)

    observed_amplitude = None
    if observed is not None:
        acceleration = observed_at(frequency_hz, observed)
        observed_amplitude = acceleration / np.where(omega > 0, omega, np.nan) ** integrations
        if fit_moment_hz is not None:
            observed_rate = acceleration / np.maximum(displacement_per_moment * omega**2, TINY)
            source = fit_moment(
                source, frequency_hz, observed_rate, band_hz=fit_moment_hz, vs_km_s=medium.vs_km_s
            )

    notes = [
        Note(
            "spectrum_spreading_and_medium",
            hypocentral_km=path.hypocentral_km,
            radiation=float(radiation),
            phase=path.phase,
            velocity_km_s=medium.velocity_km_s,
            density_g_cm3=medium.density_g_cm3,
        ),
        *propagation.notes,
    ]
    if source.shape != "savage" and source.corner_hz is None:
        notes.append(Note("spectrum_brune_corner", stress_drop_mpa=source.stress_drop_mpa))
    displacement = displacement_per_moment * source.moment_rate(frequency_hz, medium.vs_km_s)
    return Spectrum(
        frequency_hz=frequency_hz,
        amplitude=displacement * omega ** (2 - integrations),
        observed=observed_amplitude,
        quantity=quantity,
        unit=UNITS[quantity],
        source=source,
        corners_hz=source.corners_hz(medium.vs_km_s),
        assumptions=tuple(notes),
        warnings=tuple(propagation.warnings),
    )
