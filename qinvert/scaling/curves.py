"""Values that are tabulated against frequency: Q(f), a site's amplification, a spectrum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import Floats, finite
from .._errors import InputError

CurveLike = tuple[ArrayLike, ArrayLike]
"""Frequencies in Hz, and a value at each."""

TINY = 1e-300
"""Stands for zero under a logarithm or in a divisor."""
LOWEST_TABULATED_HZ = 1e-6
"""Where a table's row for 0 Hz is put on the logarithmic axis."""


@dataclass(frozen=True, eq=False)
class FrequencyCurve:
    """Values at increasing frequencies."""

    frequency_hz: Floats
    values: Floats

    @property
    def range_hz(self) -> list[float]:
        """The lowest and the highest frequency."""
        return self.frequency_hz[[0, -1]].tolist()

    def covers(self, frequency_hz: Floats) -> bool:
        """Whether all these frequencies are within the table's range."""
        low_hz, high_hz = self.range_hz
        return bool(np.all((frequency_hz >= low_hz) & (frequency_hz <= high_hz)))

    def at(self, frequency_hz: Floats) -> Floats:
        """Interpolate on logarithmic axes. Beyond the table, its end values hold."""
        log_wanted = np.log(np.maximum(frequency_hz, TINY))
        log_tabulated = np.log(np.maximum(self.frequency_hz, LOWEST_TABULATED_HZ))
        log_values = np.log(np.maximum(self.values, TINY))
        return np.exp(np.interp(log_wanted, log_tabulated, log_values))


def as_curve(name: str, curve: CurveLike) -> FrequencyCurve:
    """Check and sort a user's frequencies and values. `name` is for the messages."""
    frequency_hz = finite(f"{name}: the frequencies", curve[0], least=0)
    values = finite(name, curve[1], least=0)
    repeats = len(np.unique(frequency_hz)) < len(frequency_hz)
    if len(frequency_hz) != len(values) or not len(values) or repeats:
        raise InputError(f"{name} needs one value at each of its frequencies")
    order = np.argsort(frequency_hz)
    return FrequencyCurve(frequency_hz=frequency_hz[order], values=values[order])
