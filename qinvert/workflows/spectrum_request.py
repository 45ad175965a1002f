"""The work of ``qinvert spectrum``: read its files, and fill in what the user left out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from .._base import Floats, listing
from .._errors import InputError
from .._notes import Note
from ..earth.velocity import Phase
from ..inversion.settings import DEFAULT_SOURCE_DEPTH_KM
from ..io.inputs import ModelLike, QModelLike, TableLike
from ..io.tables.amplitudes import read_curve
from ..scaling.observed import CurveLike, record_spectrum
from ..scaling.sources import Source
from ..scaling.spectrum import Spectrum
from ..spectra.record import Quantity, RecordFacts, Rejected
from .one_station import load_records
from .records.metadata import RecordMetadata, RecordsLike, read_record_metadata
from .spectrum import fourier_spectrum, ray_inputs
from .unused import unused

N_M_PER_UNIT = {"n-m": 1.0, "dyne-cm": 1e-7}
PLACEHOLDER_MW = 5.0
"""A `Source` needs a size even when its moment is to be fitted. The fit does not depend on it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SpectrumRequest:
    """What the user gave. None stands for what was left out.

    ``source_options`` are the arguments of `Source` apart from its size. ``record_options`` are
    those of `read_record_metadata`, for the observed record. ``spectrum_options`` go to
    `fourier_spectrum` as they are.
    """

    mw: float | None
    moment: float | None
    moment_unit: Literal["n-m", "dyne-cm"]
    distance_km: float | None
    source_depth_km: float | None
    motion: Quantity
    q: float | QModelLike | None
    q_table: TableLike | None
    model: ModelLike | None
    phase: Phase | None
    profile: ModelLike | None
    transfer: TableLike | None
    observed: RecordsLike | None
    observed_table: TableLike | None
    fit_moment_hz: tuple[float, float] | None
    source_options: Mapping[str, Any]
    record_options: Mapping[str, Any]
    spectrum_options: Mapping[str, Any]


def requested_spectrum(frequency_hz: Floats, request: SpectrumRequest) -> Spectrum:
    """The spectrum, with a note for each thing that the request left to be assumed."""
    notes: list[str] = []
    warnings: list[str] = [*_unused_options(request)]
    observed = _read_observed(request)
    if observed is not None:
        notes += observed.notes
        warnings += observed.warnings
        if observed.facts is not None:
            request, record_notes = _completed_from_record(request, observed.facts)
            notes += record_notes

    def curve_from(table: TableLike, role: Literal["q", "amplitude"]) -> CurveLike:
        read = read_curve(table, role)
        notes.extend(read.notes)
        warnings.extend(read.warnings)
        return read.curve

    q = request.q if request.q_table is None else curve_from(request.q_table, "q")
    if q is None:
        q = np.inf
        notes.append(Note("spectrum_without_loss"))
    ray = ray_inputs(q, model=request.model, phase=request.phase)
    if ray.phase == "P" and request.observed is not None:
        warnings.append(Note("spectrum_horizontals_against_p"))
    site: ModelLike | CurveLike | None = request.profile
    if request.transfer is not None:
        site = curve_from(request.transfer, "amplitude")

    if request.distance_km is None:
        raise InputError(Note("spectrum_distance_needed"))
    source_depth_km = request.source_depth_km
    if source_depth_km is None:
        source_depth_km = DEFAULT_SOURCE_DEPTH_KM
        notes.append(Note("spectrum_depth_assumed", source_depth_km=source_depth_km))

    spectrum = fourier_spectrum(
        frequency_hz,
        _source(request),
        request.distance_km,
        source_depth_km,
        quantity=_motion(request),
        q=ray.q,
        model=ray.model,
        phase=ray.phase,
        rays=ray.rays,
        site=site,
        observed=None if observed is None else observed.curve,
        fit_moment_hz=request.fit_moment_hz,
        **request.spectrum_options,
    )
    return replace(
        spectrum,
        assumptions=(*spectrum.assumptions, *notes),
        warnings=(*spectrum.warnings, *warnings),
    )


def _read_observed(request: SpectrumRequest) -> ObservedSpectrum | None:
    if request.observed_table is not None:
        read = read_curve(request.observed_table, "amplitude")
        return ObservedSpectrum(curve=read.curve, notes=read.notes, warnings=read.warnings)
    if request.observed is not None:
        metadata = read_record_metadata(**request.record_options)
        return _read_record_spectrum(request.observed, metadata)
    return None


def _completed_from_record(
    request: SpectrumRequest, facts: RecordFacts
) -> tuple[SpectrumRequest, list[Note]]:
    """Take the distance, the depth and the magnitude from a record, where they were not given."""
    if request.distance_km is None:
        request = replace(request, distance_km=facts.distance_km)
    if request.source_depth_km is None:
        request = replace(request, source_depth_km=facts.source_depth_km)
    size_is_needed = request.mw is None and request.moment is None and not request.fit_moment_hz
    if size_is_needed and facts.magnitude:
        note = Note("spectrum_magnitude_from_record", magnitude=facts.magnitude)
        return replace(request, mw=facts.magnitude), [note]
    return request, []


def _source(request: SpectrumRequest) -> Source:
    mw, moment_n_m = request.mw, None
    if request.moment is not None:
        moment_n_m = request.moment * N_M_PER_UNIT[request.moment_unit]
    elif mw is None and request.fit_moment_hz:
        mw = PLACEHOLDER_MW
    return Source(mw=mw, moment_n_m=moment_n_m, **request.source_options)


def _motion(request: SpectrumRequest) -> Quantity:
    """A quantity describes the observed record. Without one, it can only mean the output."""
    if request.observed is None:
        return request.record_options.get("quantity") or request.motion
    return request.motion


def _unused_options(request: SpectrumRequest) -> list[Note]:
    """The options that `fourier_spectrum` never sees, where they have no effect."""
    warnings = []
    if request.fit_moment_hz:
        warnings += unused("moment_fitted", None, mw=request.mw, moment=request.moment)
    record_options = dict(request.record_options)
    if request.observed is not None:
        return warnings + unused("whole_record", None, picks=record_options.get("picks"))
    record_options.pop("quantity", None)  # see `_motion`
    return warnings + unused("no_record", None, **record_options)


@dataclass(frozen=True, eq=False)
class ObservedSpectrum:
    """Frequencies and Fourier acceleration in cm/s. Only a record has ``facts``."""

    curve: CurveLike
    facts: RecordFacts | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _read_record_spectrum(records: RecordsLike, metadata: RecordMetadata) -> ObservedSpectrum:
    """From the files of one record, whose unit must be known."""
    loaded = [item.record for item in load_records(records, metadata)]
    if len(loaded) > 1:
        names = listing(record.facts.record for record in loaded)
        raise InputError(f"Give the files of one record, not of {names}")
    facts = loaded[0].facts
    try:
        horizontals = loaded[0].components("S")
        if not all(channel.calibrated for channel in horizontals):
            raise InputError(Note("spectrum_record_unit_unknown", record=facts.record))
        curve = record_spectrum(horizontals, facts)
    except Rejected as reason:
        raise InputError(f"{facts.record} cannot be used. {reason}") from None
    return ObservedSpectrum(
        curve=curve,
        facts=facts,
        notes=(*metadata.notes, Note("spectrum_of_whole_record", record=facts.record)),
        warnings=tuple(metadata.warnings),
    )
