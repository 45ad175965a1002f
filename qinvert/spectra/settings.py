"""How κ is to be measured."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

from .._base import band, one_of, positive, within
from .._errors import InputError
from .._options import MEASURE_OPTIONS, defaults
from ..earth.frequency_dependence import LARGEST_ALPHA
from ..earth.velocity import PHASES, Phase
from .fits import FitMethod

Method = Literal["acceleration", "displacement", "brune", "joint"]
METHODS = get_args(Method)
DEFAULTS = defaults(MEASURE_OPTIONS)


@dataclass(frozen=True)
class MeasureSettings:
    """The settings that all records share. `qinvert.measure` describes each field."""

    phase: Phase = "S"
    method: Method = DEFAULTS["method"]
    band_hz: tuple[float, float] | None = None
    window_s: float | None = None
    min_band_hz: float = DEFAULTS["min_band_hz"]
    min_snr: float = DEFAULTS["min_snr"]
    stress_drop_mpa: float = DEFAULTS["stress_drop_mpa"]
    fsa_hz: tuple[float, ...] = ()
    alpha: float = DEFAULTS["alpha"]

    def __post_init__(self) -> None:
        one_of("phase", self.phase, PHASES)
        one_of("method", self.method, METHODS)
        if self.band_hz is not None:
            object.__setattr__(self, "band_hz", band("The band", self.band_hz))
        if self.window_s is not None:
            within("The window length in s", self.window_s, low=0.1, high=3600)
        positive("The least bandwidth", self.min_band_hz)
        within("The least signal-to-noise ratio", self.min_snr, low=0, high=1e6)
        positive("The stress drop", self.stress_drop_mpa)
        within("alpha", self.alpha, low=0, high=LARGEST_ALPHA)
        for frequency_hz in self.fsa_hz:
            positive("A frequency", frequency_hz)
        if len(set(self.fsa_hz)) < len(self.fsa_hz):
            raise InputError(f"A frequency is given twice in {self.fsa_hz}")

    @property
    def shape(self) -> FitMethod:
        """The source shape that is fitted to each record."""
        return "brune" if self.method == "joint" else self.method

    @property
    def min_power_ratio(self) -> float:
        """The least ratio of signal power to noise power. `min_snr` is that of amplitudes."""
        return self.min_snr**2
