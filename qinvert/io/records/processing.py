"""What the steps in ObsPy's log of a trace, ``stats.processing``, have done to its spectrum."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..._base import CM_PER_M
from ...spectra.record import KEPT_AMPLITUDE, QUANTITIES, KnownFilter, Quantity
from .traces import Trace

QUANTITY_OF_OUTPUT: dict[str, Quantity] = {
    "ACC": "acceleration",
    "VEL": "velocity",
    "DISP": "displacement",
}
DEFAULT_CORNERS = 4
CHEBYSHEV_FLAT_SHARE = 0.58
"""The filter of ``decimate`` is named by the start of its stop band, and is flat to this share."""
FIR_FLAT_SHARE = 0.9
"""The edge of a windowed or an equiripple filter is about a tenth of its frequency wide."""
FLAT_SHARE_OF_RATE = {"resample": 0.072, "linear": 0.125, "nearest": 0.175, "cubic": 0.3}
"""Where each way to resample has taken 5%. ``resample`` multiplies the whole spectrum by a Hann
window, unless it is given ``window=None``."""
LEAST_NOTCH_ABOVE_BAND_HZ = 15.0
"""A band-stop filter above this leaves room for a band below it. Otherwise the band lies above."""
NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:[eE][-+]?\d+)?")
"""It passes over the digits in a name such as np.float64."""


@dataclass(frozen=True)
class _Step:
    """One line of the log: a method's name, and its arguments as Python shows them."""

    method: str
    arguments: str

    def text(self, name: str) -> str:
        """A keyword argument without its quotes, or nothing if it is not there."""
        found = re.search(rf"(?:^|::){name}=(.*?)(?:::|$)", self.arguments)
        return found[1].strip("'\"") if found else ""

    def numbers(self, name: str) -> list[float]:
        return [float(number) for number in NUMBER.findall(self.text(name))]

    def option(self, name: str, position: int) -> float | None:
        """An option of a filter, which may have been given by its name or by its position."""
        named = re.search(rf"'{name}': ([^,}}]+)", self.arguments)
        if named:
            return next(map(float, NUMBER.findall(named[1])), None)
        return next(iter(self.numbers("args")[position:]), None)


def follow_processing(trace: Trace, log: Sequence[str]) -> None:
    """Give a trace the quantity, the unit and the limits of frequency that its log implies."""
    matches = (re.search(r"(\w+)\((.*)\)\s*$", str(line), re.DOTALL) for line in log)
    steps = [_Step(match[1], match[2]) for match in matches if match]
    for step, interval_s in zip(steps, _intervals_s(steps, trace.interval_s), strict=True):
        if step.method == "filter":
            _follow_filter(trace, step)
        elif step.method in ("resample", "interpolate"):
            _follow_resampling(trace, step, interval_s)
        elif step.method in ("differentiate", "integrate"):
            _follow_calculus(trace, step, interval_s)
        elif step.method in ("remove_response", "simulate"):
            _follow_correction(trace, step)
        elif step.method == "remove_sensitivity":
            trace.sensitivity_removed = True
        elif step.method == "normalize":
            trace.normalised = True


def _intervals_s(steps: list[_Step], last_interval_s: float) -> list[float]:
    """The sample interval after each step. Only ``decimate`` logs how it changed that."""
    intervals_s = []
    interval_s = last_interval_s
    for step in reversed(steps):
        intervals_s.append(interval_s)
        if step.method == "decimate":
            interval_s /= next(iter(step.numbers("factor")), 1)
    return intervals_s[::-1]


def _follow_filter(trace: Trace, step: _Step) -> None:
    kind = step.text("type").lower()
    edge_hz = step.option("freq", 0)
    low_hz, high_hz = step.option("freqmin", 0), step.option("freqmax", 1)
    share = _butterworth_flat_share(step)
    if kind == "lowpass" and edge_hz:
        trace.limit_band(high_hz=edge_hz * share)
    elif kind == "highpass" and edge_hz:
        trace.limit_band(low_hz=edge_hz / share)
    elif kind == "lowpass_cheby_2" and edge_hz:
        trace.limit_band(high_hz=edge_hz * CHEBYSHEV_FLAT_SHARE)
    elif kind == "lowpass_fir" and edge_hz:
        trace.limit_band(high_hz=edge_hz * FIR_FLAT_SHARE)
    elif kind == "bandstop" and low_hz and high_hz:
        skirt_hz = (high_hz - low_hz) * (1 / share - 1)
        if low_hz >= LEAST_NOTCH_ABOVE_BAND_HZ:
            trace.limit_band(high_hz=low_hz - skirt_hz)
        else:
            trace.limit_band(low_hz=high_hz + skirt_hz)
    elif kind in ("bandpass", "remez_fir") and low_hz and high_hz:
        trace.limit_band(low_hz=low_hz / share, high_hz=high_hz * share)


def _butterworth_flat_share(step: _Step) -> float:
    """The share of its corner frequency up to which a low-pass filter keeps `KEPT_AMPLITUDE`."""
    corners = step.option("corners", 2) or DEFAULT_CORNERS
    passes = 2 if "'zerophase': True" in step.arguments else 1
    return float((KEPT_AMPLITUDE ** (-2 / passes) - 1) ** (1 / (2 * corners)))


def _follow_resampling(trace: Trace, step: _Step, interval_s: float) -> None:
    """The earlier rate is not logged. The new one stands for it, which is safe if that is lower."""
    if step.method == "resample":
        if step.text("window") in ("None", "boxcar"):
            return
        way = "resample"
    elif step.text("method") == "lanczos":
        return
    else:
        way = {"slinear": "linear", "zero": "nearest"}.get(step.text("method"), step.text("method"))
    trace.limit_band(high_hz=FLAT_SHARE_OF_RATE.get(way, FLAT_SHARE_OF_RATE["cubic"]) / interval_s)


def _follow_calculus(trace: Trace, step: _Step, interval_s: float) -> None:
    """A derivative or an integral changes the quantity, and bends the spectrum near Nyquist."""
    if step.method == "differentiate":
        change = -1
        trace.filters += (KnownFilter("central difference", interval_s),)
    else:
        change = 1
        if step.text("method") == "cumtrapz":
            trace.filters += (KnownFilter("trapezoid rule", interval_s),)
    trace.corrected = True  # no response fits these samples any more
    if trace.quantity is not None and 0 <= QUANTITIES.index(trace.quantity) + change < 3:
        trace.quantity = QUANTITIES[QUANTITIES.index(trace.quantity) + change]
    else:
        trace.quantity = trace.cm_per_unit = None


def _follow_correction(trace: Trace, step: _Step) -> None:
    pre_filter_hz = step.numbers("pre_filt")
    if len(pre_filter_hz) == 4:
        trace.limit_band(low_hz=pre_filter_hz[1], high_hz=pre_filter_hz[2])
    trace.corrected = True
    # `simulate` does not say to what it has corrected.
    trace.quantity = QUANTITY_OF_OUTPUT.get(step.text("output").upper())
    trace.cm_per_unit = CM_PER_M if trace.quantity else None
    water_level_db = step.numbers("water_level")
    if water_level_db and trace.quantity is not None:
        trace.water_level = (water_level_db[0], trace.quantity)
