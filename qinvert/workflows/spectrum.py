"""Theoretical Fourier spectra."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .._base import finite
from .._errors import InputError
from .._notes import Note
from ..earth.attenuation import QModel
from ..earth.velocity import Phase, VelocityModel
from ..inversion.settings import DEFAULT_SOURCE_DEPTH_KM
from ..inversion.survey import FLAT_DEPTH_KM, FLAT_DISTANCE_KM
from ..io.folders.runs import read_run
from ..io.inputs import ModelLike, QModelLike
from ..io.models.q_models import ReadingNotes, read_q_model_with_notes
from ..io.models.reader import read_velocity_model
from ..operators import ray_kind
from ..rays.first import ArrivalChoice
from ..scaling.observed import CurveLike, FrequencyCurve, as_curve, as_observed_curve
from ..scaling.sources import Source
from ..scaling.spectrum import PathAndSite, Spectrum, predict_spectrum, source_medium
from ..spectra.record import Quantity
from .unused import unused

BRUNE_RADIUS = 2.34 / (2 * np.pi)
"""The radius of Brune's source, in wavelengths of S at its corner frequency."""


def fourier_spectrum(
    frequency_hz: ArrayLike,
    source: Source,
    distance_km: float,
    source_depth_km: float = DEFAULT_SOURCE_DEPTH_KM,
    *,
    quantity: Quantity = "acceleration",
    q: float | CurveLike | QModelLike = np.inf,
    q_exponent: float = 0.0,
    c_hz: float = 0.0,
    model: ModelLike | None = None,
    phase: Phase = "S",
    rays: ArrivalChoice = "first",
    kappa0_s: float = 0.0,
    site: ModelLike | CurveLike | None = None,
    velocity_km_s: float | None = None,
    density_g_cm3: float | None = None,
    radiation: float | None = None,
    observed: CurveLike | None = None,
    fit_moment_hz: tuple[float, float] | None = None,
) -> Spectrum:
    """Compute the far-field Fourier amplitude at the free surface, with 1/R spreading.

    Parameters
    ----------
    frequency_hz : array_like
        The frequencies, in Hz.
    source : Source
        The earthquake's size and the shape of its spectrum.
    distance_km : float
        The epicentral distance, in km.
    source_depth_km : float, default 12.0
        The depth of the source, in km.
    quantity : {"acceleration", "velocity", "displacement"}, default "acceleration"
        The motion to give the spectrum of.
    q : float, tuple of array_like, QModel, path, DataFrame or dict, default inf
        A number is Q0. A tuple is frequencies in Hz and Q at each. Anything else is Q(z) along the
        ray through `model`, and is read by `read_q_model`. A run's folder also supplies the
        default `model`, direct rays if the run used them, and the α of a Q that rises with
        frequency.
    q_exponent : float, default 0.0
        The exponent η in Q = Q0 f^η. It needs `q` to be a number.
    c_hz : float, default 0.0
        The constant c in Hz, of a term c / f that is added to 1/Q.
    model : VelocityModel, str, path, DataFrame or dict, optional
        The velocity model of the ray, or its name or path. Without one, the ray is straight.
    phase : {"S", "P"}, default "S"
        The wave.
    rays : {"first", "direct"}, default "first"
        The arrival through `model`: the earliest, or the direct wave.
    kappa0_s : float, default 0.0
        The site's κ0, in s.
    site : VelocityModel, str, path, DataFrame, dict or tuple of array_like, optional
        A profile, or its name or path, whose SH response over its own outcrop is applied. A tuple
        is frequencies in Hz and the amplification at each.
    velocity_km_s : float, optional
        The velocity of the phase at the source, in km/s. By default it is that of `model`, or else
        3.5 for S and 6 for P.
    density_g_cm3 : float, optional
        The density at the source, in g/cm³. By default it is that of `model`, or else 2.7.
    radiation : float, optional
        The radiation factor. By default it is 0.55/√2 for S and 0.52 for P, but 1 for Savage's
        fault, as Hasegawa takes it.
    observed : tuple of array_like, optional
        Frequencies in Hz and the observed Fourier acceleration in cm/s, to compare with.
    fit_moment_hz : tuple of float, optional
        A band in Hz. The moment is changed so that the level in it matches `observed`.

    Returns
    -------
    Spectrum
        The amplitudes in cm and s, the corner frequencies, and what was assumed. Its warnings name
        the arguments that had no effect, and the limits of the theory that were passed.

    Raises
    ------
    InputError
        If a value is out of range, Q(z) has no model, or no moment matches the observed level.

    Notes
    -----
    For the hypocentral distance R and the travel time T, the displacement spectrum is

        2 × radiation × Ṁ(f) / (4π ρ v³ R) × exp(−π f (t* + κ0) − π c T) × site(f)

    Here Ṁ(f) is `Source.moment_rate`, and t* is the integral of 1/Q over the travel time. Velocity
    and acceleration are 2π f and (2π f)² times this.

    Examples
    --------
    >>> source = qinvert.Source(mw=6)
    >>> qinvert.fourier_spectrum([1, 10], source, 40, q=300, kappa0_s=0.03).amplitude.round(2)
    array([3.37, 0.51])

    With Q(z) along a ray, and a soil profile:

    >>> q = {"top_km": [0, 5], "q": [200, 900]}
    >>> spectrum = qinvert.fourier_spectrum([1], source, 40, q=q, model="anza", site="mcgee-creek")
    >>> spectrum.warnings[0].code
    'spectrum_site_counted_twice'
    """
    frequencies = finite("frequency_hz", frequency_hz, least=0)
    ray = ray_inputs(q, model=model, phase=phase, rays=rays)
    path_q, q_notes = _path_q(ray.q, ray.phase)
    path = PathAndSite(
        distance_km=distance_km,
        source_depth_km=source_depth_km,
        phase=ray.phase,
        model=ray.model,
        rays=ray.rays,
        q=path_q,
        q_exponent=q_exponent,
        alpha=path_q.alpha if isinstance(path_q, _RunQ) else 0.0,
        c_hz=c_hz,
        kappa0_s=kappa0_s,
        site=_site_term(site),
        velocity_km_s=velocity_km_s,
        density_g_cm3=density_g_cm3,
    )
    spectrum = predict_spectrum(
        frequencies,
        source,
        path,
        quantity=quantity,
        radiation=radiation,
        observed=None if observed is None else as_observed_curve(observed),
        fit_moment_hz=fit_moment_hz,
    )
    warnings = _unused_source_options(source)
    if path.q == np.inf:
        warnings += unused("no_loss", fourier_spectrum, q_exponent=q_exponent)
    if path.model is None:
        warnings += unused("straight_ray", fourier_spectrum, rays=rays)
    warnings += _limits_of_theory(spectrum, path)
    return replace(
        spectrum,
        assumptions=(*spectrum.assumptions, *q_notes.assumptions),
        warnings=(*spectrum.warnings, *q_notes.warnings, *warnings),
    )


@dataclass(frozen=True, eq=False, repr=False)
class _RunQ(QModel):
    """A run's Q(z) at 10 Hz. It keeps its α, so that it can be passed on without the run."""

    alpha: float


@dataclass(frozen=True, eq=False)
class RayInputs:
    """The arguments of `fourier_spectrum` that a run's folder can supply."""

    q: float | CurveLike | QModelLike
    model: VelocityModel | None
    phase: Phase
    rays: ArrivalChoice


def ray_inputs(
    q: float | CurveLike | QModelLike,
    *,
    model: ModelLike | None,
    phase: Phase | None,
    rays: ArrivalChoice = "first",
) -> RayInputs:
    """Read the model. If `q` is a run's folder, take from the run what was not given."""
    velocity_model = None if model is None else read_velocity_model(model)
    if not (isinstance(q, str | os.PathLike) and Path(q).is_dir()):
        return RayInputs(q=q, model=velocity_model, phase=phase or "S", rays=rays)

    run = read_run(q)
    run_phase = run.settings.phase or "S"
    if phase not in (None, run_phase):
        raise InputError(Note("spectrum_run_of_other_phase", run_phase=run_phase, phase=phase))
    # "first" is the default, so only "direct" is known to be the user's own choice.
    if rays == "first":
        rays = ray_kind(run.settings.rays).leading_arrival
    return RayInputs(
        q=_RunQ(run.q_model.top_km, run.q_model.q_inverse, alpha=run.alpha),
        model=velocity_model or run.model,
        phase=run_phase,
        rays=rays,
    )


def _path_q(
    q: float | CurveLike | QModelLike, phase: Phase
) -> tuple[float | FrequencyCurve | QModel, ReadingNotes]:
    if isinstance(q, tuple):
        return as_curve("The table of Q", q), ReadingNotes()
    if isinstance(q, QModel | str | os.PathLike) or hasattr(q, "keys"):
        return read_q_model_with_notes(cast("QModelLike", q), phase=phase)
    return q, ReadingNotes()


def _site_term(site: ModelLike | CurveLike | None) -> VelocityModel | FrequencyCurve | None:
    if site is None:
        return None
    if isinstance(site, tuple | list | np.ndarray):
        return as_curve("The site's transfer function", site)
    return read_velocity_model(site, site=True)


def _unused_source_options(source: Source) -> list[Note]:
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


def _limits_of_theory(spectrum: Spectrum, path: PathAndSite) -> list[Note]:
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
