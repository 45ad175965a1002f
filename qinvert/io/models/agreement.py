"""Place the layers of a table that has two columns for it, such as depth and thickness."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base import Columns, Floats
from ..._errors import InputError
from ..._notes import Note
from ...inversion.observations import resolution
from ..tables.table import InputTable
from .layers import tops_from_thickness

_COARSEST_ROUNDING_KM = 0.1
"""Whole kilometres are taken as exact, since layers are usually chosen so."""
_RELATIVE_ROUNDING = 0.02
_TWO_DIGITS = 0.05
"""Rounding to two digits changes a value by up to this part."""
TOP, MIDDLE, BOTTOM = 0.0, 0.5, 1.0
"""Where in its layer a depth may be, as a part of the thickness."""


class RowDepths(NamedTuple):
    """The depth in km of each row's top or node, and the role of the column that gave it."""

    role: str
    depth_km: Floats


def agreed_tops(table: InputTable, thickness_km: Floats, second: RowDepths) -> Floats:
    """The tops, from thicknesses and a column of depths, which may move the first one from 0."""
    from_zero_km = tops_from_thickness(table.name, thickness_km)
    places = (BOTTOM,) if second.role == "bottom_km" else (TOP, BOTTOM, MIDDLE)
    agreed = _first_top_km(second.depth_km, thickness_km, places)
    if agreed is None:
        if second.role == "z":  # which may well be an elevation
            return from_zero_km
        if _agree_roughly(thickness_km[:-1], second.depth_km):
            _note_doubt(table, "thickness_km", second.role)
            return from_zero_km
        raise _disagreement(table, {"thickness_km": from_zero_km, second.role: _tops(second)})
    top_km, place = agreed
    if top_km == 0:
        return from_zero_km
    if place == TOP:
        return second.depth_km
    return tops_from_thickness(table.name, thickness_km, top_km)


def note_disagreement(
    table: InputTable, role: str, top_km: Floats, second: RowDepths | None
) -> None:
    """Warn of thicknesses or bottoms that do not lead from each top to the next."""
    if second is None or len(top_km) == 1:
        return
    thickness_km = second.depth_km if second.role == "thickness_km" else second.depth_km - top_km
    if _first_top_km(top_km, thickness_km, (TOP,)) is None:
        _note_doubt(table, role, second.role)


def _agree_roughly(thickness_km: Floats, depths: Floats) -> bool:
    """Whether depths may be the tops or the bottoms of these layers, if rounded or in metres."""
    for unit_km in (1, 1e-3):
        rounding_km = max(unit_km * resolution(depths), resolution(thickness_km))
        for bottoms in (depths[:-1], depths[1:]) if depths[0] == 0 else (depths[:-1],):
            steps_km = unit_km * np.diff(bottoms, prepend=0)
            if np.allclose(steps_km, thickness_km, rtol=_TWO_DIGITS, atol=rounding_km):
                return True
    return False


def _note_doubt(table: InputTable, used_role: str, other_role: str) -> None:
    used, other = table.title(used_role), table.title(other_role)
    table.warnings.append(
        Note("model_depths_in_doubt", used=used, other=other, **table.about(other_role))
    )


def _tops(column: RowDepths) -> Floats:
    """The tops that a column would give on its own."""
    if column.role == "bottom_km":
        return np.append(0, column.depth_km[:-1])
    return column.depth_km


def _disagreement(table: InputTable, tops_by_role: Columns) -> InputError:
    return InputError(
        Note(
            "model_depths_disagree",
            file=table.name,
            headers={role: table.title(role) for role in tops_by_role},
            top_km={role: tops.tolist() for role, tops in tops_by_role.items()},
            option_set=table.option_set,
        )
    )


def _first_top_km(
    depth_km: Floats, thickness_km: Floats, places: tuple[float, ...]
) -> tuple[float, float] | None:
    """The model's top, and the one of `places` at which the depths agree with the thicknesses.

    It is None if they agree at none, or at two which give different models.
    """
    if len(depth_km) == 1:
        is_top = places[0] == TOP and depth_km[0] not in (thickness_km[0], thickness_km[0] / 2)
        return (float(np.nan_to_num(depth_km[0])), TOP) if is_top else (0.0, BOTTOM)
    rounding_km = min(max(resolution(depth_km), resolution(thickness_km)), _COARSEST_ROUNDING_KM)
    thickness_km = thickness_km[:-1]  # the half-space has none
    tolerance_km = 1.01 * rounding_km + _RELATIVE_ROUNDING * np.abs(thickness_km)

    top_by_place = {}
    for place in places:
        top_km = depth_km[:-1] - place * thickness_km
        next_top_km = np.append(top_km[1:], depth_km[-1] if place == TOP else np.nan)
        misfit_km = np.abs(top_km + thickness_km - next_top_km)
        tested = slice(None) if place == TOP else slice(-1)
        if not (misfit_km <= tolerance_km)[tested].all():
            continue
        # A top that is found from a rounded bottom is as uncertain as that bottom.
        if (
            abs(top_km[0])
            <= (rounding_km if place == TOP else max(rounding_km, resolution(depth_km))) / 2
        ):
            return 0.0, place
        # With few layers, an agreement that also moves the top may be chance.
        if place != MIDDLE and (len(misfit_km[tested]) or len(places) == 1):
            top_by_place[place] = float(top_km[0])
    # Equal layers agree in every place. A depth above sea level is then most surely a top.
    if TOP in top_by_place and top_by_place[TOP] < 0:
        return top_by_place[TOP], TOP
    if len(top_by_place) != 1:
        return None
    place, top = top_by_place.popitem()
    return top, place
