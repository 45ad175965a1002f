"""The plan of one record, which is small enough to send to a worker, and the reading of it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._base import Floats
from ..._notes import Note
from ...io.records.traces import Trace
from ...io.records.waveforms import Unreadable, read_traces
from ...spectra.record import Channel, Record, RecordFacts, Rejected, Response

SAMPLES_TESTED = 500
"""This many samples, spread over a trace, are enough to tell counts from physical units."""


@dataclass(frozen=True, eq=False)
class Plan:
    """What to read for one record, and what is known of it. Times are in seconds since 1970.

    ``responses`` has an item for each trace. ``span`` is the start and end of the part of a long
    recording that belongs to the event. ``origin`` is the event's origin time, even if it is too
    rough for ``facts``. A plan with a ``reason`` is rejected without reading its samples.
    """

    facts: RecordFacts
    traces: tuple[Trace, ...] = ()
    responses: tuple[Response | None, ...] = ()
    span: tuple[float, float] | None = None
    origin: float | None = None
    reason: Note | None = None
    files: tuple[str, ...] = ()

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
        for trace, response in zip(self.traces, self.responses, strict=True):
            samples = _samples(trace, files_read) if trace.vertical == vertical else np.zeros(0)
            channels.append(self._channel(trace, samples, response))
        return Record(self.facts, tuple(channels))

    def _channel(self, trace: Trace, samples: Floats, response: Response | None) -> Channel:
        start = trace.start
        if self.span is not None:
            first, stop = (max(round((time - start) / trace.interval_s), 0) for time in self.span)
            samples = samples[first:stop]
            start += first * trace.interval_s
        if len(samples):
            if response is not None and _is_already_corrected(trace, samples):
                response = None
            if response is None and trace.quantity is None:
                raise Rejected(
                    Note("channel_not_in_counts", kind="quantity unknown", channel=trace.code)
                )
        return Channel(
            code=trace.code,
            samples=samples,
            start=start,
            interval_s=trace.interval_s,
            vertical=trace.vertical,
            quantity=trace.quantity or "acceleration",
            cm_per_unit=trace.cm_per_unit,
            response=response,
            azimuth_deg=trace.azimuth_deg,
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


def _is_already_corrected(trace: Trace, samples: Floats) -> bool:
    """Whether the response was removed already, so that it must not be removed again."""
    tested = np.nan_to_num(samples[:: max(len(samples) // SAMPLES_TESTED, 1)])
    # Counts are whole numbers, unless their mean was removed. Then they are still larger than 1,
    # which ground motion in metres seldom is.
    has_fractions = (tested % 1).any()
    return bool(has_fractions and (trace.quantity_from_file or np.abs(tested).max() < 1))
