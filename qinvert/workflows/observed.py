"""Read the observed spectrum that a theoretical one is compared with."""

from __future__ import annotations

from dataclasses import dataclass

from .._base import listing
from .._errors import InputError
from .._notes import Note
from ..io.inputs import TableLike
from ..io.tables.amplitudes import read_curve
from ..scaling.curves import CurveLike
from ..scaling.observed import record_spectrum
from ..spectra.record import RecordFacts, Rejected
from .one_station import load_records
from .records.metadata import RecordMetadata, RecordsLike


@dataclass(frozen=True, eq=False)
class ObservedSpectrum:
    """Frequencies and Fourier acceleration in cm/s. Only a record has ``facts``."""

    curve: CurveLike
    facts: RecordFacts | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read_table_spectrum(table: TableLike) -> ObservedSpectrum:
    """From the columns ``frequency_hz`` and ``amplitude``."""
    read = read_curve(table, "amplitude")
    return ObservedSpectrum(curve=read.curve, notes=read.notes, warnings=read.warnings)


def read_record_spectrum(records: RecordsLike, metadata: RecordMetadata) -> ObservedSpectrum:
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
        notes=(
            *metadata.notes,
            Note("spectrum_of_whole_record", record=facts.record),
        ),
        warnings=tuple(metadata.warnings),
    )
