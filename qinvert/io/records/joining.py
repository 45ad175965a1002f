"""Join the pieces of a channel. `Stream.merge` would also join recordings that are days apart."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from .traces import Trace

LONGEST_GAP_S = 60.0
"""Pieces of a channel that are further apart than this are separate recordings."""
LONGEST_OVERLAP_S = 1
"""A piece that overlaps by more is another cut of the same data, and no continuation."""


def join_pieces(pieces: Iterable[Trace]) -> list[Trace]:
    """Put the pieces of each channel together, with NaN in the gaps."""
    in_order = sorted(pieces, key=lambda piece: (_channel_key(piece), piece.start))
    joined: list[Trace] = []
    for _, (first, *later_pieces) in groupby(in_order, _channel_key):
        joined.append(first)
        for piece in later_pieces:
            if _continues(joined[-1], piece):
                _extend(joined[-1], piece)
            else:
                joined.append(piece)
    return joined


def _channel_key(trace: Trace) -> tuple[str, str, str, str, float, str]:
    # The event is given as text, since its None values cannot be sorted.
    event = repr(trace.event)
    return trace.network, trace.station, trace.location, trace.code, trace.interval_s, event


def _continues(trace: Trace, piece: Trace) -> bool:
    gap_s = piece.start - trace.end
    return piece.start > trace.start and -LONGEST_OVERLAP_S <= gap_s <= LONGEST_GAP_S


def _extend(trace: Trace, piece: Trace) -> None:
    offset = round((piece.start - trace.start) / trace.interval_s)
    count = max(trace.count, offset + piece.count)
    if trace.samples is not None and piece.samples is not None:
        samples = np.full(count, np.nan)
        samples[: trace.count] = trace.samples
        samples[offset : offset + piece.count] = piece.samples
        trace.samples = samples
    trace.count = count
