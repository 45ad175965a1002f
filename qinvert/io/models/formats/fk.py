"""The model file of fk: thickness, Vs, and Vp or Vp/Vs; then perhaps density, Qs and Qp.

The file has no header. Which the third column is, fk learns from its command line. Each row may end
after any column from the third, and a fourth number over 20 is Qs.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...._base import Columns, Floats
from ...._notes import Note
from ...tables.numbers import to_number
from ..layers import tops_from_thickness
from ..sense import LOWEST_VP_VS, rises_like_no_vp_vs
from .base import ModelFormat, ModelText, first_numbers

_FEWEST_COLUMNS = 3
_MOST_COLUMNS = 6
_LARGEST_DENSITY_G_CM3 = 20
"""fk takes a fourth column with larger values as Qs."""
_DENSEST_ROCK_G_CM3 = 6
"""Nothing above the core is denser."""
# What fk gives a row that has no value of its own.
_DENSITY_FROM_VP = (0.32, 0.77)
_DEFAULT_QS = 500
_DEFAULT_QP_QS = 2


def _has_shape(text: ModelText) -> bool:
    """Whether there are only layers, which start with a thickness and not with a depth of 0."""
    if not all(_FEWEST_COLUMNS <= row.numbers <= _MOST_COLUMNS for row in text.rows):
        return False
    thickness_km = first_numbers(text.rows)
    # fk takes a first thickness of 0 for a half-space above the model.
    is_between_half_spaces = thickness_km[0] == thickness_km[-1] == 0 and thickness_km.any()
    return bool(thickness_km[0] > 0 or is_between_half_spaces)


def _has_ratio_shape(text: ModelText) -> bool:
    """As `_has_shape`, unless the third column is like Vp and unlike Vp/Vs."""
    if not _has_shape(text):
        return False
    vs, third = np.array([list(map(to_number, row.words[1:3])) for row in text.rows], float).T
    return not (rises_like_no_vp_vs(third, vs) and (third / LOWEST_VP_VS > vs).all())


def _read(text: ModelText, *, third_is_ratio: bool) -> Columns:
    thickness_km, vs, third, *others = text.columns(
        text.rows, least=_FEWEST_COLUMNS, most=_MOST_COLUMNS
    )
    text.notes.append(Note("fk_columns_assumed", third_column="Vp/Vs" if third_is_ratio else "Vp"))
    vp = third * vs if third_is_ratio else third
    columns = {"top_km": tops_from_thickness(text.name, thickness_km), "vp_km_s": vp, "vs_km_s": vs}
    return columns | _density_and_q(text, vp, others)


def _density_and_q(text: ModelText, vp: Floats, others: list[Floats]) -> Columns:
    """Each column that any row has, with fk's defaults in the other rows."""
    absent = np.full(len(vp), np.nan)
    fourth, fifth, sixth = [*others, absent, absent, absent][:3]
    fourth_is_q = fourth > _LARGEST_DENSITY_G_CM3
    given = {
        "density_g_cm3": np.where(fourth_is_q, np.nan, fourth),
        "qs": np.where(fourth_is_q, fourth, fifth),
        "qp": np.where(fourth_is_q, fifth, sixth),
    }
    defaults = {
        "density_g_cm3": np.polyval(_DENSITY_FROM_VP, vp),
        "qs": np.full(len(vp), _DEFAULT_QS),
        "qp": _DEFAULT_QP_QS * np.where(np.isnan(given["qs"]), _DEFAULT_QS, given["qs"]),
    }
    gaps = {name: np.isnan(values) for name, values in given.items() if not np.isnan(values).all()}
    incomplete = [name for name in gaps if gaps[name].any()]
    if incomplete:
        text.notes.append(Note("fk_defaults_used", columns=incomplete))
    too_dense = given["density_g_cm3"] > _DENSEST_ROCK_G_CM3
    if too_dense.any() and fourth_is_q.any():
        row = int(too_dense.argmax())
        text.notes.append(Note("fk_q_as_density", line=text.rows[row].line, value=fourth[row]))
    return {name: np.where(gaps[name], defaults[name], given[name]) for name in gaps}


FK = ModelFormat(
    name="fk",
    label="fk",
    read=partial(_read, third_is_ratio=False),
    has_shape=_has_shape,
    columns=("thickness_km", "vs_km_s", "vp_km_s"),
)
FK_RATIO = ModelFormat(
    name="fk-ratio",
    label="fk",
    read=partial(_read, third_is_ratio=True),
    has_shape=_has_ratio_shape,
    columns=("thickness_km", "vs_km_s", "vp_vs"),
)
