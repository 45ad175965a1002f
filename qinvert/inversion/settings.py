"""The choices that define a run."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Literal

from .._base import SOURCE_DEPTHS_KM, band, one_of, positive, within
from .._display import Displayed, Overview
from .._errors import InputError
from .._notes import Note
from .._options import INVERSION_OPTIONS, WEIGHT, chosen, defaults
from ..earth.velocity import PHASES, Phase
from ..operators import RayName

Datum = Literal["surface", "sea-level"]
WeightRule = Literal["auto", "lcurve", "gcv", "discrepancy"]
PenaltyName = Literal["mean", "difference", "blocky"]
MisfitName = Literal["squares", "huber"]

DEFAULT_SOURCE_DEPTH_KM = 12.0
"""A usual depth for earthquakes in continental crust."""
WEIGHTS = (1e-12, 1e12)
"""Beyond these, either the misfit or the penalty is lost in rounding."""
_DEFAULTS = defaults(INVERSION_OPTIONS)


@dataclass(frozen=True, repr=False)
class Settings(Displayed):
    """The choices that a run was made with. `invert` describes each more fully.

    Parameters
    ----------
    phase : {"S", "P"}, optional
        The phase.
    source_depth_km : float, optional
        The depth in km of sources for which the table has none.
    datum : {"surface", "sea-level"}, optional
        What depth is measured from.
    rays : {"first", "direct", "window", "eikonal"}, default "first"
        The kind of ray.
    band_hz : tuple of float, optional
        The band in Hz of rows for which the table has none.
    window_s : float, optional
        The window's length in s, for rows for which the table has none.
    grid_km : float, default 0.1
        The grid step of eikonal rays, in km.
    layer_thickness_km : float, default 1
        The thickness of the cells, in km.
    max_depth_km : float, optional
        The depth in km at which the cells end.
    weight : float or {"auto", "lcurve", "gcv", "discrepancy"}, default "auto"
        The weight on the misfit, or the rule that chooses it.
    penalty : {"mean", "difference", "blocky"}, default "mean"
        What counts as a rough model.
    misfit : {"squares", "huber"}, default "squares"
        How residuals are counted.
    station_terms : bool, default False
        Whether each station has a κ offset.
    smooth_km : float, optional
        The half-width in km of the running mean of κ that is fitted.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> qinvert.invert(table, "cus", rays="direct").settings
    Settings(phase='S', datum='surface', rays='direct')
    """

    phase: Phase | None = None
    source_depth_km: float | None = None
    datum: Datum | None = None
    rays: RayName = _DEFAULTS["rays"]
    band_hz: tuple[float, float] | None = None
    window_s: float | None = None
    grid_km: float = _DEFAULTS["grid_km"]
    layer_thickness_km: float = _DEFAULTS["layer_thickness_km"]
    max_depth_km: float | None = None
    weight: float | WeightRule = _DEFAULTS["weight"]
    penalty: PenaltyName = _DEFAULTS["penalty"]
    misfit: MisfitName = _DEFAULTS["misfit"]
    station_terms: bool = False
    smooth_km: float | None = None

    def __post_init__(self) -> None:
        if self.phase is not None:
            one_of("phase", self.phase, PHASES)
        chosen(INVERSION_OPTIONS, vars(self))  # checks those that are words
        if isinstance(self.weight, str):
            one_of("The weight, if not a number,", self.weight, WEIGHT.choices)
        else:
            positive("The weight", self.weight)
            within("The weight", self.weight, *WEIGHTS)
        if self.source_depth_km is not None:
            within("The source depth in km", self.source_depth_km, *SOURCE_DEPTHS_KM)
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
            raise InputError(Note("smoothing_hides_rows"))

    def _overview(self) -> Overview:
        values = asdict(self)
        return Overview(
            facts={name: value for name, value in values.items() if value != _DEFAULTS[name]},
            table={"setting": list(values), "value": [str(value) for value in values.values()]},
        )
