"""How far the inputs are trusted."""

from __future__ import annotations

from dataclasses import dataclass

from .._base import within


@dataclass(frozen=True)
class Uncertainties:
    """Standard deviations of what the paper's method takes as exact. See `qinvert.posterior`."""

    velocity_error_percent: float = 3.0
    interface_error_percent: float = 10.0
    gradient_chance: float = 0.6
    depth_error_km: float = 2.0

    def __post_init__(self) -> None:
        within("The velocity error in percent", self.velocity_error_percent, 0, 15)
        within("The interface error in percent", self.interface_error_percent, 0, 50)
        within("The chance of a gradient", self.gradient_chance, 0, 1)
        within("The depth error in km", self.depth_error_km, 0, 50)
