"""The model file of fk: thickness, Vs, and Vp or Vp/Vs; then perhaps density, Qs and Qp.

The file has no header. Which the third column is, fk learns from its command line.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...._base import Columns, Floats
from ...._errors import InputError
from ...._notes import Note
from ...tables.numbers import to_number
from ..layers import tops_from_thickness
from .base import ModelFormat, ModelText

_FEWEST_COLUMNS = 3
_MOST_COLUMNS = 6
_LOWEST_VP_VS = 1.3
"""A little below √2, at which Poisson's ratio is 0."""
_HIGHEST_VP_VS = 2.6
"""Rock has less. A larger number is more likely to be Vp."""
_LEAST_VS_RANGE = 0.1
"""Vs changes by more than this part of its largest value, whereas Vp/Vs is nearly constant."""
_LARGEST_DENSITY_G_CM3 = 20
"""fk takes a fourth column with larger values as Qs."""


def _has_shape(text: ModelText) -> bool:
    """Whether there are only numbers, which start with a thickness and not with a depth of 0."""
    first_layer = text.rows[0].words
    if text.title_count or not _FEWEST_COLUMNS <= len(first_layer) <= _MOST_COLUMNS:
        return False
    thickness_km = to_number(first_layer[0])
    return thickness_km is not None and thickness_km > 0


def _read(text: ModelText, third_is_ratio: bool | None = None) -> Columns:
    thickness_km, vs, third, *others = text.columns(
        text.rows, least=_FEWEST_COLUMNS, most=_MOST_COLUMNS
    )
    if third_is_ratio is None:
        third_is_ratio = _third_is_ratio(text, vs, third)
    columns = {"vp_km_s": third * vs if third_is_ratio else third, "vs_km_s": vs}
    other_names = ["density_g_cm3", "qs", "qp"]
    if others and (others[0] > _LARGEST_DENSITY_G_CM3).all():
        other_names.remove("density_g_cm3")
    columns |= dict(zip(other_names, others, strict=False))
    return {"top_km": tops_from_thickness(text.name, thickness_km)} | columns


def _third_is_ratio(text: ModelText, second: Floats, third: Floats) -> bool:
    """Whether the third column is Vp/Vs and not Vp. The user is asked unless just one can be."""
    can_be_vp = bool((third > _LOWEST_VP_VS * second).all())
    can_be_ratio = bool(((third > _LOWEST_VP_VS) & (third < _HIGHEST_VP_VS)).all())
    # The file may not be fk's at all, but hold thickness, Vp and Vs.
    can_be_vs = bool(
        (second > _LOWEST_VP_VS * third).all() and np.ptp(third) > _LEAST_VS_RANGE * third.max()
    )
    if can_be_vp == can_be_ratio or can_be_vs:
        raise InputError(Note("fk_columns_unclear", file=text.name))
    text.notes.append(Note("fk_columns_assumed", third_column="Vp/Vs" if can_be_ratio else "Vp"))
    return can_be_ratio


FK_DETECTED = ModelFormat(name=None, label="fk", read=_read, has_shape=_has_shape)
FK = ModelFormat(name="fk", label="fk", read=partial(_read, third_is_ratio=False))
FK_RATIO = ModelFormat(name="fk-ratio", label="fk", read=partial(_read, third_is_ratio=True))
