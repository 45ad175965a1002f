"""What is special to K-NET and KiK-net, in their own files and in files converted from them."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from ..._base import CM_PER_M
from ...spectra.record import KnownFilter
from .traces import M_PER_KM, Event, Trace

if TYPE_CHECKING:
    import obspy

NETWORK = "BO"
CHANNEL = re.compile("(NS|EW|UD)[12]?")
STATION = re.compile(r"[A-Z]{3}[H\d]\d{0,2}")
"""Such as AOM001 or NGNH31. miniSEED keeps only the first five characters, or four."""
ROLL_OFF_HZ = 24.0
"""0.8 × the corner of their anti-alias filter. Above it, the recorders differ from each other."""
DOWNHOLE_SENSOR = "1"
"""KiK-net's channels are NS1, EW1 and UD1 in the borehole, and end in 2 at the surface."""


def add_knet_header(trace: Trace, stats: obspy.core.Stats) -> None:
    header = stats.knet
    trace.event = Event(
        origin=header.evot.timestamp,
        origin_is_rough=True,
        latitude=header.evla,
        longitude=header.evlo,
        depth_km=header.evdp,
        magnitude=header.mag,
    )
    trace.latitude, trace.longitude = header.stla, header.stlo
    trace.elevation_km = header.stel / M_PER_KM
    trace.quantity = "acceleration"
    trace.cm_per_unit = _cm_per_unit(trace, CM_PER_M * stats.calib, header.get("accmax"))
    trace.downhole = trace.sensor == DOWNHOLE_SENSOR
    if trace.downhole:  # a borehole sensor may be turned any way, whatever its channels are called
        trace.azimuth_deg = None
    add_nied_filter(trace)


def is_converted_from_nied(trace: Trace) -> bool:
    """Whether a channel of another format has the names of K-NET or KiK-net."""
    own_channel = CHANNEL.fullmatch(trace.code.upper()) is not None
    if trace.network == NETWORK:  # NIED's broadband stations have this code too
        return own_channel or trace.code[1:2] == "N"
    return own_channel and STATION.fullmatch(trace.station) is not None


def add_nied_filter(trace: Trace) -> None:
    trace.roll_off_hz = min(trace.roll_off_hz or ROLL_OFF_HZ, ROLL_OFF_HZ)
    if KnownFilter("nied") not in trace.filters:
        trace.filters += (KnownFilter("nied"),)


def _cm_per_unit(trace: Trace, cm_per_count: float, stated_peak_cm_s2: float | None) -> float:
    """ObsPy keeps ``calib`` after it has applied it. The header's peak shows whether it has."""
    if trace.samples is None or not stated_peak_cm_s2 or not (trace.samples % 1 > 0).any():
        return cm_per_count
    peak = np.nanmax(np.abs(trace.samples - np.nanmean(trace.samples)))
    # The samples are counts, m/s² or gal. Any filter changes the peak far less than those differ.
    return min(
        (cm_per_count, CM_PER_M, 1.0),
        key=lambda scale: abs(np.log((scale * peak or 1.0) / stated_peak_cm_s2)),
    )
