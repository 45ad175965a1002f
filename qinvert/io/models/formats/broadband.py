"""The 1-D model of the SCEC Broadband Platform.

The first line is the number of layers. Each layer has a thickness, Vp, Vs, density, Qp and Qs.
"""

from __future__ import annotations

from ...._base import Columns
from ...._errors import InputError
from ...tables.numbers import to_number
from ..layers import tops_from_thickness
from .base import ModelFormat, ModelText, in_usual_order

_COLUMNS = 6


def _has_shape(text: ModelText) -> bool:
    if len(text.rows) < 2 or not text.numeric_rows:
        return False
    count, first_layer = text.rows[0].words, text.rows[1].words
    return len(count) == 1 and count[0].isdigit() and len(first_layer) == _COLUMNS


def _read(text: ModelText) -> Columns:
    thickness_km, *properties = text.columns(text.rows[1:], least=_COLUMNS, most=_COLUMNS)
    stated_count = text.rows[0].words[0]
    if to_number(stated_count) != len(thickness_km):
        raise InputError(
            f"{text.name} says that it has {stated_count} layers, but has {len(thickness_km)}"
        )
    return {"top_km": tops_from_thickness(text.name, thickness_km)} | in_usual_order(properties)


BBP = ModelFormat(name="bbp", label="SCEC Broadband", read=_read, has_shape=_has_shape)
