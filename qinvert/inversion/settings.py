"""The choices that define a run."""

from __future__ import annotations

from dataclasses import dataclass

from .._base import InputError, band, one_of, positive, within
from ..earth.velocity import PHASES

RULES = ("auto", "lcurve", "gcv", "discrepancy")
DEFAULT_SOURCE_DEPTH_KM = 12.0


@dataclass(frozen=True)
class Settings:
    """See `qinvert.invert` for each field."""

    phase: str | None = None
    source_depth_km: float | None = None
    datum: str | None = None
    rays: str = "first"
    band_hz: tuple[float, float] | None = None
    window_s: float | None = None
    grid_km: float = 0.1
    layer_thickness_km: float = 1.0
    max_depth_km: float | None = None
    weight: float | str = "auto"
    penalty: str = "mean"
    misfit: str = "squares"
    station_terms: bool = False
    smooth_km: float | None = None

    def __post_init__(self) -> None:
        if self.phase is not None:
            one_of("phase", self.phase, PHASES)
        if self.datum is not None:
            one_of("datum", self.datum, ("surface", "sea-level"))
        one_of("rays", self.rays, ("first", "direct", "window", "eikonal"))
        one_of("penalty", self.penalty, ("mean", "difference", "blocky"))
        one_of("misfit", self.misfit, ("squares", "huber"))
        if isinstance(self.weight, str):
            one_of("The weight, if not a number,", self.weight, RULES)
        else:
            within("The weight", positive("The weight", self.weight), 1e-12, 1e12)
        if self.source_depth_km is not None:
            within("The source depth in km", self.source_depth_km, -9, 800)
        if self.band_hz is not None:
            object.__setattr__(self, "band_hz", band("The band", self.band_hz))
        for name, value in (
            ("The window length", self.window_s),
            ("The grid step", self.grid_km),
            ("The layer thickness", self.layer_thickness_km),
            ("The maximum depth", self.max_depth_km),
            ("The smoothing distance", self.smooth_km),
        ):
            if value is not None:
                positive(name, value)
        if self.smooth_km and (self.station_terms or self.misfit == "huber"):
            raise InputError(
                "Smoothing mixes the rows, which hides stations and outliers. "
                "Use --smooth without --station-terms and --misfit huber"
            )
