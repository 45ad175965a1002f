"""Find a channel in StationXML, and tabulate its response once."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._base import CM_PER_M, Array, Floats
from ...spectra.record import Response
from .installation import raise_if_import_failed
from .traces import Trace

if TYPE_CHECKING:
    from obspy.core.inventory import Channel as ObsPyChannel
    from obspy.core.inventory import Inventory
    from obspy.core.inventory import Response as ObsPyResponse

USABLE_SHARE = 0.1
"""Where the response is below this share of its peak, removing it only raises the noise."""
METRES_PER_UNIT = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "NM": 1e-9}
DERIVATIVES_TO_ACCELERATION = {"": 2, "S": 1, "S**2": 0, "S/S": 0, "(S**2)": 0, "S2": 0}
"""By what follows the first slash in a unit such as M/S."""


@dataclass(frozen=True, eq=False)
class TabulatedResponse:
    """The response to acceleration, and the highest frequency at which it can be removed.

    ``sensitivity`` is the one that is stated, in counts for the sensor's own unit.
    ``gain_ratio`` is the product of the stages' gains over that, and 1 if either is not given.
    """

    response: Response
    highest_hz: float
    sensitivity: float | None
    gain_ratio: float


class Instruments:
    """The channels of some inventories, for a quick search by station and channel code."""

    def __init__(self, inventories: Iterable[Inventory]) -> None:
        self._epochs: dict[tuple[str, str], list[tuple[str, ObsPyChannel]]] = defaultdict(list)
        self._tables: dict[tuple[int, float], TabulatedResponse | None] = {}
        for inventory in inventories:
            for network in inventory:
                for station in network:
                    for channel in station:
                        self._epochs[station.code, channel.code].append((network.code, channel))

    def find(self, trace: Trace) -> ObsPyChannel | None:
        """The channel's epoch that covers the middle of the trace."""
        middle = (trace.start + trace.end) / 2
        for network, channel in self._epochs.get((trace.station, trace.code), ()):
            if (
                trace.network in ("", network)
                # An empty location code is often written as two dashes.
                and trace.location.strip("-") == channel.location_code.strip("- ")
                and (channel.start_date is None or channel.start_date.timestamp <= middle)
                and (channel.end_date is None or middle <= channel.end_date.timestamp)
            ):
                return channel
        return None

    def response_of(self, trace: Trace) -> TabulatedResponse | None:
        """The trace's response, or None if it has none that is a response to ground motion."""
        if trace.response is None:
            return None
        key = (id(trace.response), trace.interval_s)  # ObsPy's responses cannot be hashed
        if key not in self._tables:
            self._tables[key] = _tabulate(trace.response, nyquist_hz=0.5 / trace.interval_s)
        return self._tables[key]


def _tabulate(response: ObsPyResponse, nyquist_hz: float) -> TabulatedResponse | None:
    length_unit, _, time_unit = _input_unit(response).partition("/")
    if length_unit not in METRES_PER_UNIT or time_unit not in DERIVATIVES_TO_ACCELERATION:
        return None
    derivatives = DERIVATIVES_TO_ACCELERATION[time_unit]
    # Logarithmic steps follow the sensor's corner, and linear steps the anti-alias filter.
    frequency_hz = np.union1d(
        np.geomspace(1e-3, nyquist_hz, 200), np.linspace(0, nyquist_hz, 301)[1:]
    )
    if response.response_stages:
        counts_per_m_s2 = _evaluate_stages(response, frequency_hz)
        if counts_per_m_s2 is None:
            return None
    else:  # with only a sensitivity, the response is flat in the sensor's own quantity
        sensitivity = (response.instrument_sensitivity.value or 0) / METRES_PER_UNIT[length_unit]
        counts_per_m_s2 = sensitivity / (2j * np.pi * frequency_hz) ** derivatives

    # The pass band is judged in the sensor's own quantity, in which the response is flat.
    gain = np.abs(counts_per_m_s2) * frequency_hz**derivatives
    if not (np.isfinite(gain).all() and gain.max() > 0):
        return None
    usable = np.flatnonzero(gain >= USABLE_SHARE * gain.max())
    counts_per_cm_s2 = np.maximum(np.abs(counts_per_m_s2) / CM_PER_M, 1e-200)  # never ln 0
    return TabulatedResponse(
        Response(
            frequency_hz=frequency_hz,
            log_amplitude=np.log(counts_per_cm_s2),
            phase_rad=np.unwrap(np.angle(counts_per_m_s2)),
        ),
        highest_hz=float(frequency_hz[usable[-1]]),
        sensitivity=getattr(response.instrument_sensitivity, "value", None),
        gain_ratio=_gain_ratio(
            response, frequency_hz, gain * (2 * np.pi) ** derivatives * METRES_PER_UNIT[length_unit]
        ),
    )


def _gain_ratio(response: ObsPyResponse, frequency_hz: Floats, gain: Floats) -> float:
    """The gain of the stages over the stated sensitivity, at the frequency of that."""
    stated = response.instrument_sensitivity
    if stated is None or not stated.value or stated.frequency is None:
        return 1.0
    return float(np.interp(stated.frequency, frequency_hz, gain) / abs(stated.value))


def _input_unit(response: ObsPyResponse) -> str:
    """The unit of ground motion, in one spelling, such as M/S**2."""
    stages = response.response_stages or [response.instrument_sensitivity]
    unit = str(getattr(stages[0], "input_units", ""))
    return unit.upper().replace("SEC", "S").replace("^", "**")


def _evaluate_stages(response: ObsPyResponse, frequency_hz: Floats) -> Array | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return response.get_evalresp_response_for_frequencies(frequency_hz, output="ACC")
    except MemoryError:
        raise
    except Exception as error:  # evalresp raises many kinds on a faulty response
        raise_if_import_failed(error)
        return None
