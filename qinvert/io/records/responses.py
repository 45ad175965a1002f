"""Find a channel in StationXML, and tabulate its response once."""

from __future__ import annotations

import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from ...spectra.record import Response
from .traces import Trace

USABLE = 0.1
"""Where the response is below this share of its peak, removing it only raises the noise."""


class Instruments:
    def __init__(self, inventories: list[Any]) -> None:
        self._channels: dict[tuple[str, str], list[tuple[str, Any]]] = defaultdict(list)
        self._tables: dict[tuple[int, float], tuple[Response, float] | None] = {}
        for inventory in inventories:
            for network in inventory:
                for station in network:
                    for channel in station:
                        self._channels[station.code, channel.code].append((network.code, channel))

    def find(self, trace: Trace) -> Any:
        """The channel's epoch that covers the trace, or None."""
        middle = (trace.start + trace.end) / 2
        for network, channel in self._channels.get((trace.station, trace.code), ()):
            if (
                trace.network in ("", network)
                and trace.location.strip("-") == channel.location_code.strip("- ")
                and (channel.start_date is None or channel.start_date.timestamp <= middle)
                and (channel.end_date is None or middle <= channel.end_date.timestamp)
            ):
                return channel
        return None

    def tabulate(self, response: Any, interval_s: float) -> tuple[Response, float] | None:
        """The response to acceleration and its highest usable frequency; None if it has none."""
        key = (id(response), interval_s)
        if key not in self._tables:
            self._tables[key] = _tabulate(response, 0.5 / interval_s)
        return self._tables[key]


def _tabulate(response: Any, nyquist: float) -> tuple[Response, float] | None:
    sensitivity = response.instrument_sensitivity
    first = response.response_stages[0] if response.response_stages else sensitivity
    unit = str(getattr(first, "input_units", "")).upper().replace("SEC", "S").replace("^", "**")
    length, _, time = unit.partition("/")
    order = {"": 2, "S": 1, "S**2": 0, "S/S": 0, "(S**2)": 0, "S2": 0}.get(time)
    metres = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "NM": 1e-9}.get(length)
    if order is None or metres is None:
        return None
    frequency = np.union1d(np.geomspace(1e-3, nyquist, 200), np.linspace(0, nyquist, 301)[1:])
    if response.response_stages:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                values = response.get_evalresp_response_for_frequencies(frequency, output="ACC")
        except Exception:  # evalresp raises many kinds on a faulty response
            return None
    else:
        values = (sensitivity.value or 0) / metres / (2j * np.pi * frequency) ** order
    native = np.abs(values) * frequency**order
    if not (np.isfinite(native).all() and native.max() > 0):
        return None
    usable = float(frequency[np.flatnonzero(native >= USABLE * native.max())[-1]])
    log_amplitude = np.log(np.maximum(np.abs(values) / 100, 1e-200))
    return Response(frequency, log_amplitude, np.unwrap(np.angle(values))), usable
