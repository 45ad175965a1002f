"""The depth of each row of a model's table, from tops, thicknesses, bottoms or elevations."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._base import HIGHEST_GROUND_KM, TEXT, Columns, Floats
from ..._errors import InputError
from ..._notes import Note
from ...inversion.observations import resolution
from ..tables.headers import LENGTH, Role, compact
from ..tables.table import InputTable
from .layers import tops_from_thickness
from .sense import EARTH_RADIUS_KM

DEPTH_ROLES = {
    "top_km": Role("top ztop topdepth depthtop layertop depthtotop", LENGTH),
    "depth_km": Role("depth dep", LENGTH),
    "thickness_km": Role(
        "thickness thick thk h dz layerthickness", LENGTH, second_choices="th thickn"
    ),
    "bottom_km": Role("bottom bottomdepth depthbottom zbottom base depthtobottom", LENGTH),
    "elevation_km": Role("elevation elev altitude", LENGTH),
    "z": Role("z", LENGTH),
}
"""In order of preference, for a table that has several."""

_BLANK_IN_HALF_SPACE = ("thickness_km", "bottom_km")
"""The last value of these has no meaning, so it may be anything."""
_CHECKED_AGAINST = {
    "top_km": ("thickness_km", "bottom_km"),
    "depth_km": ("bottom_km",),
    "thickness_km": ("depth_km", "bottom_km", "z"),
}
_HALF_SPACE = re.compile(r"\D+|>.*")
"""What people write for the thickness or the bottom of the last layer, such as "half-space"."""
_THICKEST_FIRST_LAYER_KM = 200
"""A first layer that is thicker than any crust is more likely given in metres."""
_SUM_THAT_MEANS_METRES = 1000
"""Beside m/s, lengths that add up to this are too large for a model of the crust in km."""

_COARSEST_ROUNDING_KM = 0.1
"""Whole kilometres are taken as exact, since layers are usually chosen so."""
_RELATIVE_ROUNDING = 0.02
_TWO_DIGITS = 0.05
"""Rounding to two digits changes a value by up to this part."""
TOP, MIDDLE, BOTTOM = 0.0, 0.5, 1.0
"""Where in its layer a depth may be, as a part of the thickness."""


def row_depths(
    table: InputTable, *, velocities_in_m_s: bool = False, site: bool = False
) -> RowDepths:
    """Place the rows, from the best column that there is. Any second one is compared with it.

    `velocities_in_m_s` and `site`, which marks a shallow profile, are hints for a column that has
    no unit.
    """
    in_km = partial(_in_km, table, velocities_in_m_s=velocities_in_m_s, site=site)
    roles = [role for role in DEPTH_ROLES if role in table.chosen_roles]
    roles = roles or [role for role in DEPTH_ROLES if role in table]
    if len(roles) > 1 and "thickness_km" in roles and table.is_second_choice("thickness_km"):
        roles = _without_doubtful_thickness(table, roles, in_km)
    role = _best_role(table, roles)
    values = in_km(role, is_complete=role not in _BLANK_IN_HALF_SPACE)
    second = _second_column(table, role, roles, in_km)

    meaning = role
    if role == "thickness_km" and second is None and _are_depths_called_thickness(table, values):
        meaning, depth_km = "depth_km", values
    elif role == "thickness_km" and second is not None:
        depth_km = agreed_tops(table, values, second)
    elif role == "thickness_km":
        depth_km = tops_from_thickness(table.name, values)
        _note_rising_thicknesses(table, values)
    elif role == "bottom_km":
        depth_km = np.append(0, values[:-1])
    elif role == "elevation_km":
        depth_km = 0.0 - values  # plain negation would turn sea level into −0
    else:
        depth_km = values
        note_disagreement(table, role, depth_km, second)

    too_deep = np.abs(depth_km) > EARTH_RADIUS_KM
    table.refuse(role, too_deep, "is deeper than the Earth's centre. Is it in m?")
    rises = np.append(False, np.diff(depth_km) < 0)
    table.refuse(role, rises, "is above the row before. Sort the rows by depth")
    # The first top may be anywhere above the stations. An interface may not.
    too_high = np.append(False, depth_km[1:] < HIGHEST_GROUND_KM)
    table.refuse(role, too_high, "is above the highest mountain. Check its sign and its unit")
    return RowDepths(meaning, depth_km)


def _without_doubtful_thickness(
    table: InputTable, roles: list[str], in_km: Callable[..., Floats]
) -> list[str]:
    """The roles, without a column such as "th" unless another shows that it is a thickness."""
    with suppress(InputError):
        second = _second_column(table, "thickness_km", roles, in_km)
        if second is not None:
            agreed_tops(table, in_km("thickness_km", is_complete=False), second)
            return roles
    return [role for role in roles if role != "thickness_km"]


def _best_role(table: InputTable, roles: list[str]) -> str:
    if not roles:
        raise table.missing_column("top_km")
    if roles[0] == "z":
        note = Note(
            "model_depth_or_elevation",
            file=table.name,
            header=table.title("z"),
            option_set=table.option_set,
        )
        raise InputError(note)
    if roles[0] == "depth_km" and "thickness_km" in roles:
        return "thickness_km"  # beside thicknesses, a depth is as often the bottom as the top
    return roles[0]


def _in_km(
    table: InputTable, role: str, *, is_complete: bool, velocities_in_m_s: bool, site: bool
) -> Floats:
    column = table.place(role).column
    cells = table.cells[column]
    if not is_complete and cells.dtype == TEXT and _HALF_SPACE.fullmatch(cells[-1]):
        table.cells[column] = np.append(cells[:-1], np.array([""], dtype=TEXT))
    values = table.complete(role) if is_complete else table.numbers(role)
    in_use = values if is_complete else values[:-1]
    if table.unit(role) is None and _is_in_metres(
        table, role, in_use, velocities_in_m_s=velocities_in_m_s, site=site
    ):
        table.notes.append(Note("model_depths_taken_as_metres", header=table.title(role)))
        return values / 1000
    return values


def _second_column(
    table: InputTable, role: str, roles: list[str], in_km: Callable[..., Floats]
) -> RowDepths | None:
    """Another column that says where the layers are, if there is one that can be read."""
    for other in _CHECKED_AGAINST.get(role, ()):
        if other not in roles:
            continue
        column = table.places[other][0].column
        if role == "top_km" and _is_mere_letter(table.header[column]):
            continue
        try:
            values = in_km(other, is_complete=False)
            table.refuse(other, np.append(~np.isfinite(values[:-1]), False), "must be a number")
            return RowDepths(other, values)
        except InputError as error:
            table.warnings.append(Note("second_depths_not_read", reason=str(error)))
    return None


def _is_mere_letter(header: str) -> bool:
    """Whether a header is H or dz, which are not always a thickness."""
    return bool(re.fullmatch("(h|dz)(k?m)?", compact(header)))


def _are_depths_called_thickness(table: InputTable, values: Floats) -> bool:
    """Whether the values rise from 0, so that as thicknesses the first layer would vanish."""
    rise_from_zero = values[0] <= 0 < values[-1] and (np.diff(values) >= 0).all()
    if not rise_from_zero or "thickness_km" in table.chosen_roles:
        return False
    header = table.title("thickness_km")
    if not _is_mere_letter(header):
        about = {"file": table.name, "option_set": table.option_set}
        raise InputError(Note("thicknesses_like_depths", header=header, **about))
    table.notes.append(Note("letter_taken_as_depth", header=header))
    return True


def _note_rising_thicknesses(table: InputTable, thickness_km: Floats) -> None:
    header = table.title("thickness_km")
    only_rise = len(thickness_km) > 2 and (np.diff(thickness_km) > 0).all()
    if only_rise and _is_mere_letter(header) and "thickness_km" not in table.chosen_roles:
        note = Note("letter_taken_as_thickness", header=header, option_set=table.option_set)
        table.notes.append(note)


def _is_in_metres(
    table: InputTable, role: str, values: Floats, *, velocities_in_m_s: bool, site: bool
) -> bool:
    """Whether a column without a unit is in metres. The user is asked if the signs disagree."""
    sizes = np.abs(values)
    thicknesses = sizes if role == "thickness_km" else np.abs(np.diff(sizes))
    too_large_for_km = bool(
        (sizes > EARTH_RADIUS_KM).any() or (thicknesses[:1] >= _THICKEST_FIRST_LAYER_KM).any()
    )
    if velocities_in_m_s and (site or too_large_for_km or sizes.sum() >= _SUM_THAT_MEANS_METRES):
        return True
    if velocities_in_m_s or too_large_for_km:
        raise InputError(
            Note("model_depth_unit_unclear", header=table.title(role), **table.about(role))
        )
    return False


# Two columns for the layers' places, such as depth and thickness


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
