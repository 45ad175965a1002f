"""TauP's two formats, whose rows are nodes with linear velocity between them.

A .nd file has depth, Vp and Vs, and then perhaps density, Qp and Qs. A line of one word names a
discontinuity. A .tvel file has two lines of titles, and then depth, Vp, Vs and density.
"""

from __future__ import annotations

import re

import numpy as np

from ...._base import Columns
from ...._errors import InputError
from ...._notes import Note
from ...tables.numbers import to_number
from ..layers import layers_from_nodes, zero_as_no_loss
from .base import ModelFormat, ModelRow, ModelText, all_numbers, in_usual_order

_DISCONTINUITY = re.compile(r"mantle|moho|outer-core|cmb|inner-core|icocb|iocb|crust", re.I)
_FEWEST_COLUMNS = 3
_ND_COLUMNS = 6
_TVEL_COLUMNS = 4
_TVEL_TITLES = 2


def _names_a_discontinuity(text: ModelText) -> bool:
    return any(len(words) == 1 and _DISCONTINUITY.fullmatch(words[0]) for _, words in text.rows)


def _has_nd_shape(text: ModelText) -> bool:
    width = len(text.rows[0].words)
    if text.title_count or width < _FEWEST_COLUMNS:
        return False
    if text.suffix == ".nd":
        return True
    # Depths start at 0, never decrease, and repeat at an interface. Thicknesses seldom do all that.
    depth_km = np.array([to_number(row.words[0]) for row in text.rows], float)
    steps_km = np.diff(depth_km)
    are_nodes = depth_km[0] == 0 and (steps_km >= 0).all() and (steps_km == 0).any()
    return bool(are_nodes) and width > _FEWEST_COLUMNS


def _has_tvel_shape(text: ModelText) -> bool:
    if not text.numeric_rows:
        return False
    return text.suffix == ".tvel" or (
        text.title_count == _TVEL_TITLES
        and not all_numbers(text.rows[1].words)
        and len(text.numeric_rows[0].words) == _TVEL_COLUMNS
    )


def _read_nd(text: ModelText) -> Columns:
    nodes = [row for row in text.rows if len(row.words) > 1 or all_numbers(row.words)]
    return _layers(text, nodes, most_columns=_ND_COLUMNS)


def _read_tvel(text: ModelText) -> Columns:
    # Without this check, a file that lacks its titles would lose its first nodes.
    titles = [line.split() for line in text.lines[:_TVEL_TITLES]]
    if len(titles) == _TVEL_TITLES and any(words and all_numbers(words) for words in titles):
        raise InputError(f"{text.name}: a .tvel file must start with two lines of titles")
    return _layers(text, text.rows_after(_TVEL_TITLES), most_columns=_TVEL_COLUMNS)


def _layers(text: ModelText, nodes: list[ModelRow], *, most_columns: int) -> Columns:
    depth_km, *properties = text.columns(nodes, least=_FEWEST_COLUMNS, most=most_columns)
    at_nodes = in_usual_order(properties)
    for column in ("qp", "qs"):
        if column in at_nodes:
            at_nodes[column] = zero_as_no_loss(at_nodes[column])
    text.notes.append(Note("taup_model_taken_as_flat"))
    return layers_from_nodes(text.name, depth_km, at_nodes)


ND = ModelFormat(
    name="nd",
    label="TauP .nd",
    read=_read_nd,
    has_signature=_names_a_discontinuity,
    has_shape=_has_nd_shape,
    suffix=".nd",
)
TVEL = ModelFormat(
    name="tvel", label="TauP .tvel", read=_read_tvel, has_shape=_has_tvel_shape, suffix=".tvel"
)
