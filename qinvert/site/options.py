"""The choices of a borehole analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .._base import (
    band,
    one_of,
    positive,
    within,
)
from .ratio import SMOOTHINGS


@dataclass(frozen=True)
class BoreholeSettings:
    """See `qinvert.analyse_borehole`."""

    depth_km: float | None = None
    orientation_deg: float | None = None
    back_azimuth_deg: float | None = None
    incidence_deg: float = 0.0
    window_s: float | None = None
    band_hz: tuple[float, float] | None = None
    smoothing: str = "konno-ohmachi"
    smooth_decades: float = 0.08
    low_pass_hz: float = 10.0
    fit_q: Sequence[Sequence[int]] = ()
    fit_vs: Sequence[Sequence[int]] = ()

    def __post_init__(self) -> None:
        one_of("smoothing", self.smoothing, SMOOTHINGS)
        positive("The smoothing width", self.smooth_decades)
        positive("The low-pass frequency", self.low_pass_hz)
        within("The incidence in degrees", self.incidence_deg, 0, 89.99)
        if self.band_hz is not None:
            band("The band", self.band_hz)
        for name, value, low, high in (
            ("The sensor's depth in km", self.depth_km, 1e-4, 11),
            ("The window length in s", self.window_s, 0.5, 3600),
            ("The orientation", self.orientation_deg, -360, 360),
            ("The back-azimuth", self.back_azimuth_deg, -360, 360),
        ):
            if value is not None:
                within(name, value, low, high)
