"""MTINV's .mod file: thickness, Vp, Qp, Vs, Qs and density, with # before any other line."""

from __future__ import annotations

from ...._base import Columns
from ....earth.velocity import FASTEST_KM_S
from ...tables.numbers import to_number
from ..layers import tops_from_thickness
from .base import ModelFormat, ModelText, first_numbers

_ORDER = ("vp_km_s", "qp", "vs_km_s", "qs", "density_g_cm3")
_NEEDED_COLUMNS = 4
_COLUMNS = 6


def _has_shape(text: ModelText) -> bool:
    """Whether the third column, which other formats give to a velocity, holds a Q."""
    if not all(row.numbers >= _COLUMNS for row in text.rows) or first_numbers(text.rows)[0] <= 0:
        return False
    vp, qp = (to_number(word) or 0 for word in text.rows[-1].words[1:3])
    return qp > FASTEST_KM_S > vp


def _read(text: ModelText) -> Columns:
    thickness_km, *properties = text.columns(text.rows, least=_NEEDED_COLUMNS, most=_COLUMNS)
    columns = dict(zip(_ORDER, properties, strict=False))
    return {"top_km": tops_from_thickness(text.name, thickness_km)} | columns


MTINV = ModelFormat(
    name="mtinv",
    label="MTINV",
    read=_read,
    has_shape=_has_shape,
    columns=("thickness_km", "vp_km_s", "vs_km_s"),
)
