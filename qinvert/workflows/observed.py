"""The Fourier spectrum of one whole record (Hasegawa, equation 10)."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base import Floats, InputError, listing
from ..spectra.bands import ceiling_hz
from ..spectra.fourier import taper, transform
from ..spectra.record import Facts, Rejected, aligned
from .borehole import load_records
from .records.metadata import RecordMetadata


def read_record_spectrum(
    records: Any, sources: RecordMetadata
) -> tuple[tuple[Floats, Floats], Facts]:
    loaded = [record for _, record in load_records(records, sources)]
    if len(loaded) > 1:
        raise InputError(
            f"Give the files of one record, not of {listing(r.facts.record for r in loaded)}"
        )
    facts = loaded[0].facts
    try:
        channels = loaded[0].components("S")
        samples, _, interval = aligned(channels)
    except Rejected as why:
        raise InputError(f"{facts.record} cannot be used. {why}") from None
    if not all(channel.calibrated for channel in channels):
        raise InputError(
            f"The unit of {facts.record} is not known. Give --unit, or responses with --stations"
        )
    if not np.isfinite(samples).all():
        raise InputError(f"{facts.record} has gaps")
    count = samples.shape[1]
    frequency = np.fft.rfftfreq(count, interval)
    spectra = transform(samples, taper(count, count // 100, count // 100), interval, count)
    spectra *= [channel.to_acceleration(frequency) for channel in channels]
    usable = (frequency > 0) & (frequency <= ceiling_hz(facts, 0.5 / interval))
    return (frequency[usable], np.sqrt(np.mean(np.abs(spectra) ** 2, axis=0))[usable]), facts
