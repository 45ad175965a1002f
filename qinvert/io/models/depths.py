"""The depth of each row of a model's table, from tops, thicknesses, bottoms or elevations."""

from __future__ import annotations

import numpy as np

from ..._base import Floats
from ..._errors import InputError
from ..._notes import Note
from ..tables.headers import LENGTH, Role
from ..tables.table import InputTable
from .layers import tops_from_thickness

DEPTH_ROLES = {
    "top_km": Role("top ztop topdepth depthtop layertop depthtotop", LENGTH),
    "depth_km": Role("depth dep", LENGTH),
    "thickness_km": Role("thickness thick thk h dz layerthickness", LENGTH),
    "bottom_km": Role("bottom bottomdepth depthbottom zbottom base depthtobottom", LENGTH),
    "elevation_km": Role("elevation elev altitude", LENGTH),
    "z": Role("z", LENGTH),
}
"""In order of preference, for a table that has several."""

_BLANK_IN_HALF_SPACE = ("thickness_km", "bottom_km")
"""The last value of these has no meaning, so it may be anything."""
_EARTH_RADIUS_KM = 6400
"""Rounded up, so that a model of the whole Earth is accepted."""
_THICKEST_FIRST_LAYER_KM = 200
"""A first layer that is thicker than any crust is more likely given in metres."""
_SUM_THAT_MEANS_METRES = 1000
"""Beside m/s, lengths that add up to this are too large for a model of the crust in km."""


def depth_role(table: InputTable) -> str:
    """The role of the column that places the layers."""
    role = next((role for role in DEPTH_ROLES if role in table), None)
    if role is None:
        raise table.missing_column("top_km")
    if role == "z":
        note = Note(
            "model_depth_or_elevation",
            file=table.name,
            header=table.title("z"),
            option_set=table.option_set,
        )
        raise InputError(note)
    if role == "depth_km" and "thickness_km" in table:
        return "thickness_km"  # beside thicknesses, a depth is as often the bottom as the top
    return role


def row_depths(
    table: InputTable, role: str, *, velocities_in_m_s: bool = False, site: bool = False
) -> Floats:
    """The depth in km of each row's top or node, from the column with this role.

    `velocities_in_m_s` and `site`, which marks a shallow profile, are hints for a column that has
    no unit.
    """
    values = table.numbers(role) if role in _BLANK_IN_HALF_SPACE else table.complete(role)
    if table.unit(role) is None and _is_in_metres(
        table, role, values, velocities_in_m_s=velocities_in_m_s, site=site
    ):
        values = values / 1000
        table.notes.append(Note("model_depths_taken_as_metres", header=table.title(role)))

    if role == "thickness_km":
        depth_km = tops_from_thickness(table.name, values)
    elif role == "bottom_km":
        depth_km = np.append(0, values[:-1])
    elif role == "elevation_km":
        depth_km = 0.0 - values  # plain negation would turn sea level into −0
    else:
        depth_km = values

    if np.abs(depth_km).max() > _EARTH_RADIUS_KM:
        too_deep = np.abs(depth_km) > _EARTH_RADIUS_KM
        table.refuse(role, too_deep, "is deeper than the Earth's centre. Is it in m?")
    rises = np.append(False, np.diff(depth_km) < 0)
    table.refuse(role, rises, "is above the row before. Sort the rows by depth")
    return depth_km


def _is_in_metres(
    table: InputTable, role: str, values: Floats, *, velocities_in_m_s: bool, site: bool
) -> bool:
    """Whether a column without a unit is in metres. The user is asked if the signs disagree."""
    sizes = np.abs(values[:-1] if role in _BLANK_IN_HALF_SPACE else values)
    thicknesses = sizes if role == "thickness_km" else np.abs(np.diff(sizes))
    too_large_for_km = bool(
        (sizes > _EARTH_RADIUS_KM).any() or (thicknesses[:1] >= _THICKEST_FIRST_LAYER_KM).any()
    )
    if velocities_in_m_s and (site or too_large_for_km or sizes.sum() >= _SUM_THAT_MEANS_METRES):
        return True
    if velocities_in_m_s or too_large_for_km:
        raise InputError(
            Note("model_depth_unit_unclear", header=table.title(role), **table.about(role))
        )
    return False
