"""The plan of one record, which is small enough to send to a worker, and the reading of it.

The plan says which corrections each trace still needs, so that each is applied once.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..._base import CM_PER_M, Floats
from ..._notes import Note
from ...io.records.nied import add_nied_filter, is_converted_from_nied
from ...io.records.responses import TabulatedResponse
from ...io.records.traces import Trace, quantity_of_code
from ...io.records.waveforms import Unreadable, read_traces
from ...spectra.power import PowerSpectra
from ...spectra.record import (
    NIED_CORNER_HZ,
    QUANTITIES,
    Channel,
    KnownFilter,
    Quantity,
    Record,
    RecordFacts,
    Rejected,
    Response,
    SiteCurve,
)

GAIN_TOLERANCE = 0.1
"""Stages and sensitivity often differ by a few per cent, through rounding and normalisation."""
NOMINAL_PERIODS_S = {"HBCF": 120.0, "ESDG": 5.0}
"""A seismometer's period by the first letter of its code, for want of its response."""
NOMINAL_DAMPING = 0.707
FLAT_GAIN = 0.85
"""A response that keeps this share at 30 Hz lacks NIED's filter, which leaves 0.71."""
SAMPLES_TESTED = 2000
"""This many samples, from the middle of a trace, are enough to tell counts from physical units."""
WHOLE_TOLERANCE = 0.02
"""Single precision leaves about this much of a count, once a mean or a trend is taken away."""
QUIETEST_COUNTS = 0.05
"""A digitiser's own noise is a count or more, and no usual filter leaves less than this of it."""


@dataclass(frozen=True, eq=False)
class Correction:
    """The response that is to be removed from a trace, if its samples are still counts.

    ``certain`` is set if the trace's log shows that they are. ``gain_ratio`` is given only if the
    response contradicts itself. ``roll_off_hz`` is where the instrument stops being usable.
    """

    response: Response | None = None
    certain: bool = False
    gain_ratio: float | None = None
    roll_off_hz: float | None = None


def plan_correction(trace: Trace, table: TabulatedResponse | None) -> Correction:
    """Also gives the trace the filters and the limits of frequency that its response implies."""
    if is_converted_from_nied(trace) and not (table and _holds_nied_filter(table.response)):
        add_nied_filter(trace)
    if trace.water_level is not None:
        _limit_to_water_level(trace, table)
    if table is None or trace.corrected:
        if trace.sensitivity_removed and not trace.corrected:
            trace.quantity = trace.quantity or quantity_of_code(trace.code)
            trace.cm_per_unit = CM_PER_M
        return Correction(roll_off_hz=trace.roll_off_hz)

    response = table.response
    if trace.sensitivity_removed and table.sensitivity:
        lowered = response.log_amplitude - np.log(abs(table.sensitivity))
        response = replace(response, log_amplitude=lowered)
    roll_off_hz = table.highest_hz
    if KnownFilter("nied") in trace.filters:
        roll_off_hz = min(roll_off_hz, trace.roll_off_hz or np.inf)
    contradicts = abs(table.gain_ratio - 1) > GAIN_TOLERANCE
    return Correction(
        response=response,
        certain=trace.sensitivity_removed,
        gain_ratio=table.gain_ratio if contradicts else None,
        roll_off_hz=roll_off_hz,
    )


def are_counts(samples: Floats) -> bool:
    """Whether the samples are whole numbers, or were so until a mean or a trend was taken away."""
    first = max((len(samples) - SAMPLES_TESTED) // 2, 0)
    spread = np.nan_to_num(samples[:: max(len(samples) // SAMPLES_TESTED, 1)])
    if not (spread % 1).any():
        return True
    bends = np.abs(np.diff(np.nan_to_num(samples[first : first + SAMPLES_TESTED]), n=2))
    bends = bends[bends > WHOLE_TOLERANCE]
    if len(bends) < min(len(samples), SAMPLES_TESTED) / 4:
        return False
    return bool(np.median(np.abs(bends - bends.round())) < WHOLE_TOLERANCE)


def looks_corrected(trace: Trace, samples: Floats) -> bool:
    """Whether samples that are not whole counts are ground motion, and not filtered counts."""
    finite = samples[np.isfinite(samples)]
    if trace.quantity_from_file or np.abs(finite).max(initial=0) < 1:
        return True
    if trace.quantity is None:
        return False
    # The user has said what the traces hold, which only corrected data need.
    if trace.cm_per_unit is not None or quantity_of_code(trace.code) not in (trace.quantity, None):
        return True
    parts = np.array_split(finite, min(20, len(finite)))
    return bool(min(part.std() for part in parts) < QUIETEST_COUNTS)


def _holds_nied_filter(response: Response) -> bool:
    low, at_corner = np.abs(response.at(np.array([NIED_CORNER_HZ / 6, NIED_CORNER_HZ])))
    return bool(at_corner < FLAT_GAIN * low)


def _limit_to_water_level(trace: Trace, table: TabulatedResponse | None) -> None:
    """ObsPy does not divide by a gain that is lower than the largest by over the water level.

    The gain is that to the quantity that was asked for. So acceleration from a broadband
    seismometer is wrong above about 10 Hz, with ObsPy's default of 60 dB.
    """
    assert trace.water_level is not None
    level_db, quantity = trace.water_level
    # ObsPy pads the samples to twice their length, which sets its lowest frequency.
    frequency_hz = np.geomspace(0.5 / (trace.end - trace.start), 0.5 / trace.interval_s, 1000)
    if table is not None:
        to_acceleration = np.abs(table.response.at(frequency_hz))
    else:
        to_acceleration = _nominal_gain(trace.code, quantity_of_code(trace.code), frequency_hz)
    gain = to_acceleration * frequency_hz ** QUANTITIES.index(quantity)
    peak = int(gain.argmax())
    drowned = np.flatnonzero(gain < gain[peak] * 10 ** (-level_db / 20))
    if (drowned < peak).any():
        trace.limit_band(low_hz=float(frequency_hz[drowned[drowned < peak][-1] + 1]))
    if (drowned > peak).any():
        trace.limit_band(high_hz=float(frequency_hz[drowned[drowned > peak][0] - 1]))


def _nominal_gain(code: str, sensed: Quantity | None, frequency_hz: Floats) -> Floats:
    """The gain to acceleration of the usual sensor with this code, up to a factor."""
    if sensed != "velocity":
        return np.ones(len(frequency_hz))
    period_s = next(period for letters, period in NOMINAL_PERIODS_S.items() if code[0] in letters)
    ratio = frequency_hz * period_s
    return ratio / np.hypot(1 - ratio**2, 2 * NOMINAL_DAMPING * ratio)


@dataclass
class _Remarks:
    """What the reading of a record has to say, in its row and about the whole batch."""

    flags: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Plan:
    """What to read for one record, and what is known of it. Times are in seconds since 1970.

    ``corrections`` has an item for each trace. ``span`` is the start and end of the part of a long
    recording that belongs to the event. ``origin`` is the event's origin time, even if it is too
    rough for ``facts``. A plan with a ``reason`` is rejected without reading its samples.

    A record from a table has ``spectra`` and the names of their ``components``, and no traces.
    ``site`` is the amplification to divide out. The ``flags`` are known before measuring.
    """

    facts: RecordFacts
    traces: tuple[Trace, ...] = ()
    corrections: tuple[Correction, ...] = ()
    span: tuple[float, float] | None = None
    origin: float | None = None
    reason: Note | None = None
    files: tuple[str, ...] = ()
    spectra: PowerSpectra | None = None
    components: str = ""
    site: SiteCurve | None = None
    flags: tuple[Note, ...] = ()

    def fingerprints(self) -> list[dict[str, str]]:
        """The name and hash of each file, as a manifest lists its inputs."""
        hashes = {trace.file: trace.sha256 for trace in self.traces if trace.file}
        return [{"name": Path(file).name, "sha256": sha256} for file, sha256 in hashes.items()]

    def load(self, vertical: bool) -> Record:
        """Read the samples of the vertical, or of the horizontals. The other channels are empty."""
        if self.reason is not None:
            raise Rejected(self.reason)
        files_read: dict[str, list[Trace]] = {}
        channels = []
        remarks = _Remarks()
        for trace, correction in zip(self.traces, self.corrections, strict=True):
            samples = _samples(trace, files_read) if trace.vertical == vertical else np.zeros(0)
            channels.append(self._channel(trace, samples, correction, remarks))
        return Record(
            self.facts,
            tuple(channels),
            flags=tuple(dict.fromkeys(remarks.flags)),
            warnings=tuple(dict.fromkeys(remarks.warnings)),
        )

    def _channel(
        self, trace: Trace, samples: Floats, correction: Correction, remarks: _Remarks
    ) -> Channel:
        start, response, cm_per_unit = trace.start, correction.response, trace.cm_per_unit
        if self.span is not None:
            first, stop = (max(round((time - start) / trace.interval_s), 0) for time in self.span)
            samples = samples[first:stop]
            start += first * trace.interval_s
        if len(samples):
            response = _response_to_remove(trace, samples, correction, remarks)
            if response is None and trace.quantity is None:
                raise Rejected(
                    Note("channel_not_in_counts", kind="quantity unknown", channel=trace.code)
                )
            # ObsPy keeps `calib` after it has applied it, so only counts still need it.
            needs_calibration = response is None and trace.calibration != 1
            if needs_calibration and cm_per_unit is not None and are_counts(samples):
                cm_per_unit *= trace.calibration
                remarks.warnings.append(Note("stream_calibration_applied"))
        return Channel(
            code=trace.code,
            samples=samples,
            start=start,
            interval_s=trace.interval_s,
            vertical=trace.vertical,
            quantity=trace.quantity or "acceleration",
            cm_per_unit=cm_per_unit,
            response=response,
            azimuth_deg=trace.azimuth_deg,
            filters=trace.filters,
            normalised=trace.normalised,
        )


def _samples(trace: Trace, files_read: dict[str, list[Trace]]) -> Floats:
    """A trace's samples. A file of several channels is read once, and kept in `files_read`."""
    if trace.samples is not None:  # it came from a Stream
        return trace.samples
    try:
        if trace.file not in files_read:
            files_read[trace.file] = read_traces(trace.file, with_samples=True)
        samples = files_read[trace.file][trace.index].samples
    except (Unreadable, IndexError) as error:
        raise Rejected(
            Note(
                "record_samples_unreadable",
                kind="unreadable",
                file=Path(trace.file).name,
                problem=str(error),
            )
        ) from None
    assert samples is not None
    return samples


def _response_to_remove(
    trace: Trace, samples: Floats, correction: Correction, remarks: _Remarks
) -> Response | None:
    """None if the trace has no response, or if that has been removed already."""
    if correction.response is None:
        return None
    if not (correction.certain or are_counts(samples)):
        if looks_corrected(trace, samples):
            remarks.warnings.append(Note("response_not_removed_again"))
            return None
        remarks.warnings.append(Note("response_removed_from_fractions"))
    if correction.gain_ratio is not None:
        remarks.flags.append(Note("flag_gains_contradict_sensitivity", station=trace.station))
    return correction.response
