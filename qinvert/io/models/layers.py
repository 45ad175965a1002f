"""Make a model from a file's nodes, thicknesses or tops, and the properties of its layers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base import Bools, Columns, Floats
from ..._errors import InputError
from ..._notes import Note
from ...earth.layers import has_thickness, layer_tops
from ...earth.velocity import DENSEST_G_CM3, LARGEST_Q_EXPONENT, VelocityModel

_DEPTH_DECIMALS = 9
"""Sums are rounded, so that layers of 0.1 and 0.2 km end at 0.3 km, not at 0.30000000000000004."""

_DENSITY_THAT_MEANS_KG_M3 = 100
"""Far above any rock in g/cm³, and far below water in kg/m³."""
_OPTIONAL = ("density_g_cm3", "qp", "qs", "q_exponent")


def layers_from_nodes(name: str, depth_km: Floats, at_nodes: Columns) -> Columns:
    """Layers with linear velocity between nodes. A repeated depth is an interface.

    A layer's gradient is (v_below − v_above) / thickness. Its density and Q are the means of those
    at its two nodes. The last node gives the half-space, which has no gradient.
    """
    thickness_km = np.diff(layer_tops(name, depth_km))
    columns = {"top_km": depth_km}
    for column, values in at_nodes.items():
        if column.endswith("km_s"):
            columns[column] = values
            gradient = np.zeros(len(depth_km))
            np.divide(np.diff(values), thickness_km, out=gradient[:-1], where=thickness_km > 0)
            if gradient.any():
                columns[column.replace("km_s", "gradient_1_s")] = gradient
        else:
            # A 0 stands for no loss, or for no density. Either way it is not to be averaged.
            values = np.where(values == 0, np.nan if column == "density_g_cm3" else np.inf, values)
            columns[column] = np.append((values[:-1] + values[1:]) / 2, values[-1])
    return columns


def tops_from_thickness(name: str, thickness_km: Floats, first_top_km: float = 0.0) -> Floats:
    """The top of each layer in km. The last thickness is the half-space's, and is not used."""
    above_half_space_km = thickness_km[:-1]
    bad = ~(np.isfinite(above_half_space_km) & (above_half_space_km >= 0))
    if bad.any():
        layer = bad.argmax()
        raise InputError(
            f"{name}: layer {layer + 1} is {thickness_km[layer]:g} km thick. Only the last layer "
            "may be without a thickness"
        )
    return np.round(first_top_km + np.append(0, np.cumsum(above_half_space_km)), _DEPTH_DECIMALS)


def zero_as_no_loss(q: Floats) -> Floats:
    """Q, with infinity where a program wrote 0 for no loss."""
    return np.where(q == 0, np.inf, q)


def model_from_columns(
    columns: Columns, *, name: str, notes: Sequence[str], site: bool
) -> VelocityModel:
    """The model, without any column of density or Q that has a gap or an impossible value.

    Rays need neither. A `site` profile needs them, so there an impossible value is an error.
    """
    top_km = layer_tops(name, columns["top_km"])
    kept = has_thickness(top_km)
    layers: dict[str, Any] = {column: values[kept] for column, values in columns.items()}
    all_notes = list(notes)
    density = layers.get("density_g_cm3")
    if density is not None and (density > _DENSITY_THAT_MEANS_KG_M3).all():
        layers["density_g_cm3"] = density / 1000
        all_notes.append(Note("density_taken_as_kg_m3"))
    for column in ("qp", "qs"):
        if column in layers:
            layers[column] = zero_as_no_loss(layers[column])
    for column in _OPTIONAL:
        if column not in layers:
            continue
        values = layers[column]
        unusable = np.isnan(values) if site else ~_is_possible(column, values)
        if unusable.any():
            del layers[column]
            layer = unusable.argmax()
            about_layer = {"value": float(values[layer]), "top_km": float(layers["top_km"][layer])}
            all_notes.append(Note("model_property_left_out", column=column, **about_layer))
    return VelocityModel(**layers, name=name, notes=tuple(all_notes))


def _is_possible(column: str, values: Any) -> Bools:
    if column == "density_g_cm3":
        return (values > 0) & (values <= DENSEST_G_CM3)
    if column == "q_exponent":
        return np.abs(values) <= LARGEST_Q_EXPONENT
    return values > 0
