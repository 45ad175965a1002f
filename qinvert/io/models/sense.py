"""Judge whether a model is like the Earth, to tell a right reading of a file from a wrong one.

`VelocityModel` refuses what no medium can be. The limits here are narrower, so they choose
between readings, and refuse no model that the user or the file describes beyond doubt.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..._base import HIGHEST_GROUND_KM, Bools, Floats
from ...earth.velocity import VelocityModel

LOWEST_VP_VS = 1.3
"""A little below √2, at which Poisson's ratio is 0."""
HIGHEST_VP_VS_OF_ROCK = 2.6
"""Only loose or wet sediment has more."""
EARTH_RADIUS_KM = 6400
"""Rounded up, so that a model of the whole Earth is accepted."""

# Each limit is a depth in km and a speed in km/s. They leave a margin around PREM and CRUST1.0.
_FASTEST_ABOVE = {"P": ((200, 9.5), (np.inf, 14.5)), "S": ((200, 5.5), (np.inf, 8.0))}
_USUALLY_SLOWER_ABOVE = {"P": ((5, 7.5),), "S": ((5, 4.1), (200, 4.9))}
_USUALLY_FASTER_BELOW = ((12, 4.0), (100, 7.0))
"""Of P: below the deepest basins, and below the thickest crust."""
_BASEMENT = (2, 4.9)
"""A model with layers down to this depth nearly always reaches rock with this Vp."""
_UPPER_MANTLE_KM = 200
_WET_ROCK_SLOPE, _WET_ROCK_VP_KM_S = 1.5, 2.0
"""Vp = 1.5 Vs + 2 km/s lies above both wet sediment and the upper mantle."""
_VP_VS_RISE = 1.1
"""Vp/Vs falls as the ground gets stiffer. A rise by more than this factor is not scatter."""
_DEEPEST_START_KM = 1.0


class Sense(IntEnum):
    """How like the Earth a model is. Less is better."""

    ORDINARY = 0
    UNUSUAL = 1
    IMPOSSIBLE = 2


class Verdict(NamedTuple):
    """A model's sense, and the reason unless it is ordinary."""

    sense: Sense
    reason: str = ""


def judge(model: VelocityModel) -> Verdict:
    """The worst that can be said of a model's depths and velocities."""
    for reason in _impossibilities(model):
        return Verdict(Sense.IMPOSSIBLE, reason)
    if any(np.any(odd) for odd in _oddities(model)):
        return Verdict(Sense.UNUSUAL)
    return Verdict(Sense.ORDINARY)


def _impossibilities(model: VelocityModel) -> Iterator[str]:
    top_km = model.top_km
    for phase in model.phases:
        speed, _ = model.profile(phase)
        for above_km, fastest_km_s in _FASTEST_ABOVE[phase]:
            for layer in np.flatnonzero((top_km < above_km) & (speed > fastest_km_s)):
                yield _layer_has(f"V{phase.lower()}", speed[layer], top_km[layer])
    if model.vs_km_s is not None and model.vs_km_s.any():
        if model.vs_km_s[-1] == 0 and top_km[-1] < _UPPER_MANTLE_KM:
            yield _layer_has("Vs", 0, top_km[-1])
        stiffest = model.vs_km_s.argmax()
        if model.vp_km_s is not None:
            vp_vs = model.vp_km_s[stiffest] / model.vs_km_s[stiffest]
            if vp_vs < LOWEST_VP_VS:
                yield _layer_has("Vp/Vs", vp_vs, top_km[stiffest])
    # The first top may be anywhere above the stations. An interface may not.
    for depth_km in top_km[1:]:
        if not HIGHEST_GROUND_KM <= depth_km <= EARTH_RADIUS_KM:
            yield f"it has an interface at a depth of {depth_km:g} km"


def _layer_has(quantity: str, value: float, top_km: float) -> str:
    unit = "" if quantity == "Vp/Vs" else " km/s"
    return f"{quantity} is {value:.3g}{unit} at {top_km:g} km"


def _oddities(model: VelocityModel) -> Iterator[Bools | bool]:
    top_km, vp, vs = model.top_km, model.vp_km_s, model.vs_km_s
    yield top_km[0] > _DEEPEST_START_KM
    for phase in model.phases:
        for above_km, speed_km_s in _USUALLY_SLOWER_ABOVE[phase]:
            yield (top_km < above_km) & (model.profile(phase)[0] > speed_km_s)
    if vp is not None:
        for below_km, speed_km_s in _USUALLY_FASTER_BELOW:
            yield (top_km >= below_km) & (vp < speed_km_s)
        basement_km, basement_km_s = _BASEMENT
        yield top_km[-1] >= basement_km and vp.max() < basement_km_s
    if vp is not None and vs is not None:
        solid = (vs > 0) & (top_km < _UPPER_MANTLE_KM)
        if solid.any():
            yield from _oddities_of_vp_vs(vp[solid], vs[solid])


def _oddities_of_vp_vs(vp: Floats, vs: Floats) -> Iterator[Bools | bool]:
    vp_vs = vp / vs
    yield vp_vs < LOWEST_VP_VS
    yield vp > _WET_ROCK_SLOPE * vs + _WET_ROCK_VP_KM_S
    yield rises_like_no_vp_vs(vp_vs, vs)


def rises_like_no_vp_vs(values: Floats, vs: Floats) -> bool:
    """Whether values rise with Vs to beyond the Vp/Vs of rock, whereas a real Vp/Vs falls."""
    in_softest, in_stiffest = values[vs.argmin()], values[vs.argmax()]
    return bool(in_stiffest >= HIGHEST_VP_VS_OF_ROCK and in_stiffest / _VP_VS_RISE > in_softest)
