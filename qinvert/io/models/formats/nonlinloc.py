"""The LAYER lines of a NonLinLoc control file. Its other lines are passed over.

LAYER is followed by the depth of the top, and by Vp, Vs and density, each with its gradient.
"""

from __future__ import annotations

from ...._base import Columns
from ...tables.numbers import is_number
from .base import ModelFormat, ModelRow, ModelText

_COLUMNS = 7


def _has_layer_line(text: ModelText) -> bool:
    # A line that lacks its last number counts too, so that the error says what is wrong with it.
    return any(len(words) >= _COLUMNS - 1 and is_number(words[0]) for _, words in _layer_rows(text))


def _layer_rows(text: ModelText) -> list[ModelRow]:
    return [ModelRow(line, words[1:]) for line, words in text.rows if words[0] == "LAYER"]


def _read(text: ModelText) -> Columns:
    top_km, vp, vp_gradient, vs, vs_gradient, density, _ = text.columns(
        _layer_rows(text), least=_COLUMNS, most=_COLUMNS
    )
    # Every number must be written, so zeros stand for what the model does not have.
    columns = {"top_km": top_km, "vp_km_s": vp}
    if vs.any():
        columns["vs_km_s"] = vs
    if vp_gradient.any() or vs_gradient.any():
        columns |= {"vp_gradient_1_s": vp_gradient, "vs_gradient_1_s": vs_gradient}
    if density.all():
        columns["density_g_cm3"] = density
    return columns


NONLINLOC = ModelFormat(
    name="nonlinloc", label="NonLinLoc", read=_read, has_signature=_has_layer_line
)
