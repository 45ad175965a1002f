"""TauP's two formats, whose rows are nodes with linear velocity between them.

A .nd file has depth, Vp and Vs, and then perhaps density, Qp and Qs. A line of one word names a
discontinuity. A .tvel file has two lines of titles, and then depth, Vp, Vs and density. Both start
at the surface, and both allow the comments #, // and /* */.
"""

from __future__ import annotations

import re
from pathlib import Path

from ...._base import Columns, Floats
from ...._errors import InputError
from ...._notes import Note
from ..layers import layers_from_nodes
from .base import (
    ModelFormat,
    ModelRow,
    ModelText,
    all_numbers,
    are_depths,
    first_numbers,
    in_usual_order,
)

_DISCONTINUITY = re.compile(r"mantle|moho|outer-core|cmb|inner-core|icocb|iocb|crust", re.I)
_TVEL_TITLE_ENDS = [["-", "P"], ["-", "S"]]
"""As in "ak135 - P" and "ak135 - S"."""
_CORE_KM = 2800
"""Nobody writes a model that reaches so deep as constant layers."""
_FEWEST_COLUMNS = 3
_ND_COLUMNS = 6
_TVEL_COLUMNS = 4
_TVEL_TITLES = 2
_ROLES = ("top_km", "vp_km_s", "vs_km_s")


def _nd_nodes(text: ModelText) -> list[ModelRow]:
    return [row for row in text.rows if len(row.words) > 1 or row.numbers]


def _repeat(depth_km: Floats) -> bool:
    return bool((depth_km[1:] == depth_km[:-1]).any())


def _may_be_thicknesses(values: Floats) -> bool:
    """Whether a first column has neither a surface nor an interface."""
    return bool(values[0] > 0) and not _repeat(values)


def _belies_suffix(text: ModelText, nodes: list[ModelRow]) -> bool:
    """Whether a first column may be thickness, and also falls or is called so."""
    values = first_numbers(nodes)
    is_called_so = any("thick" in line.lower() for line in text.lines)
    return _may_be_thicknesses(values) and (is_called_so or bool((values[1:] < values[:-1]).any()))


def _has_nd_signature(text: ModelText) -> bool:
    """Whether a discontinuity is named, among rows that start at the surface or repeat a depth."""
    is_named = any(len(words) == 1 and _DISCONTINUITY.fullmatch(words[0]) for _, words in text.rows)
    nodes = _nd_nodes(text)
    if not is_named or not nodes or len(nodes[0].words) < _FEWEST_COLUMNS:
        return False
    depth_km = first_numbers(nodes)
    has_interface = _repeat(depth_km) and bool((depth_km[1:] >= depth_km[:-1]).all())
    return are_depths(depth_km[:1]) or has_interface


def _has_nd_shape(text: ModelText) -> bool:
    nodes = _nd_nodes(text)
    if not nodes or nodes[0].numbers < _FEWEST_COLUMNS:
        return False
    if text.suffix == ".nd":
        return not _belies_suffix(text, nodes)
    # Depths never decrease, and repeat at an interface. Thicknesses seldom do both.
    depth_km = first_numbers(nodes)
    has_title = not text.rows[0].numbers
    is_wide = len(nodes[0].words) > _FEWEST_COLUMNS
    return are_depths(depth_km) and _repeat(depth_km) and is_wide and not has_title


def _has_tvel_shape(text: ModelText) -> bool:
    nodes = text.rows_after(_TVEL_TITLES)
    if text.suffix == ".tvel":
        layers = [row for row in text.rows if row.numbers > 1]
        return bool(layers) and not _belies_suffix(text, layers)
    titles = [line.split() for line in text.lines[:_TVEL_TITLES]]
    if not nodes or any(all_numbers(words) or words[0].startswith("#") for words in titles):
        return False
    first = nodes[0]
    is_as_wide = len(first.words) == _TVEL_COLUMNS and first.numbers >= _FEWEST_COLUMNS
    return is_as_wide and are_depths(first_numbers(nodes))


def _has_tvel_signature(text: ModelText) -> bool:
    """Whether a file of that shape has the usual titles, or is of the whole mantle."""
    if text.suffix == ".tvel" or not _has_tvel_shape(text):
        return False
    title_ends = [line.split()[-2:] for line in text.lines[:_TVEL_TITLES]]
    is_deep = first_numbers(text.rows[-1:])[0] > _CORE_KM and not re.search(
        r"\bvs\b", text.lines[_TVEL_TITLES - 1], re.I
    )
    return title_ends == _TVEL_TITLE_ENDS or bool(is_deep)


def _read_nd(text: ModelText) -> Columns:
    return _layers(text, _nd_nodes(text), most_columns=_ND_COLUMNS)


def _read_tvel(text: ModelText) -> Columns:
    # Without this check, a file that lacks its titles would lose its first nodes.
    if any(row.numbers >= _FEWEST_COLUMNS for row in text.rows if row.line <= _TVEL_TITLES):
        raise InputError(f"{text.name}: a .tvel file must start with two lines of titles")
    return _layers(text, text.rows_after(_TVEL_TITLES), most_columns=_TVEL_COLUMNS)


def _layers(text: ModelText, nodes: list[ModelRow], *, most_columns: int) -> Columns:
    depth_km, *properties = text.columns(nodes, least=_FEWEST_COLUMNS, most=most_columns)
    text.notes.append(Note("taup_model_taken_as_flat"))
    if _may_be_thicknesses(depth_km):
        file = Path(text.name).name
        text.notes.append(Note("model_nodes_in_doubt", file=file, first_km=float(depth_km[0])))
    return layers_from_nodes(text.name, depth_km, in_usual_order(properties))


ND = ModelFormat(
    name="nd",
    label="TauP .nd",
    read=_read_nd,
    has_signature=_has_nd_signature,
    has_shape=_has_nd_shape,
    suffix=".nd",
    columns=_ROLES,
)
TVEL = ModelFormat(
    name="tvel",
    label="TauP .tvel",
    read=_read_tvel,
    has_signature=_has_tvel_signature,
    has_shape=_has_tvel_shape,
    suffix=".tvel",
    columns=_ROLES,
)
