"""The choices of a borehole analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from .._base import band, one_of, positive, within
from .._options import BOREHOLE_OPTIONS, defaults
from .propagator import LARGEST_INCIDENCE_DEG

Smoothing = Literal["konno-ohmachi", "boxcar", "none"]
LayerGroups = Sequence[Sequence[int]]
"""Groups of layers, counted from 1. The layers of a group share one fitted value."""

SENSOR_DEPTH_RANGE_KM = (1e-4, 11)
"""From 10 cm to about the deepest borehole. A larger depth is probably in metres."""
WINDOW_RANGE_S = (0.5, 3600)
"""A shorter window has too few frequencies for a ratio, and no S wave lasts longer."""
DEFAULTS = defaults(BOREHOLE_OPTIONS)


class DefaultAngle(float):
    """An angle that can be told from the same number when a user gives it."""


EACH_EVENTS_OWN = DefaultAngle(0.0)
"""The default incidence. It equals 0, as it was released, but a 0 that is given means vertical."""


@dataclass(frozen=True)
class BoreholeSettings:
    """The arguments of `qinvert.analyse_borehole` that steer the analysis, checked."""

    depth_km: float | None = None
    orientation_deg: float | None = None
    back_azimuth_deg: float | None = None
    incidence_deg: float = 0.0
    window_s: float | None = None
    band_hz: tuple[float, float] | None = None
    smoothing: Smoothing = DEFAULTS["smoothing"]
    smooth_decades: float = DEFAULTS["smooth_decades"]
    low_pass_hz: float = DEFAULTS["low_pass_hz"]
    fit_q: LayerGroups = ()
    fit_vs: LayerGroups = ()
    upper_depth_km: float | None = None
    incidence_from_events: bool = False

    def __post_init__(self) -> None:
        one_of("smoothing", self.smoothing, get_args(Smoothing))
        positive("The smoothing width", self.smooth_decades)
        positive("The low-pass frequency", self.low_pass_hz)
        within("The incidence in degrees", self.incidence_deg, 0, LARGEST_INCIDENCE_DEG)
        if self.band_hz is not None:
            band("The band", self.band_hz)
        if self.depth_km is not None:
            within("The sensor's depth in km", self.depth_km, *SENSOR_DEPTH_RANGE_KM)
        if self.upper_depth_km is not None:
            within(
                "The upper sensor's depth in km", self.upper_depth_km, 0, SENSOR_DEPTH_RANGE_KM[1]
            )
        if self.window_s is not None:
            within("The window length in s", self.window_s, *WINDOW_RANGE_S)
        if self.orientation_deg is not None:
            within("The orientation", self.orientation_deg, -360, 360)
        if self.back_azimuth_deg is not None:
            within("The back-azimuth", self.back_azimuth_deg, -360, 360)

    @property
    def fits_profile(self) -> bool:
        """Whether Q or Vs of any layer is to be fitted."""
        return bool(self.fit_q or self.fit_vs)
