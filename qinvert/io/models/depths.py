"""The depth of each row of a model's table, from tops, thicknesses, bottoms or elevations."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from ..._base import TEXT, Floats
from ..._errors import InputError
from ..._notes import Note
from ..tables.headers import LENGTH, Role, compact
from ..tables.table import InputTable
from .agreement import RowDepths, agreed_tops, note_disagreement
from .layers import tops_from_thickness
from .sense import EARTH_RADIUS_KM, HIGHEST_GROUND_KM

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
