"""Velocity models from tables with a header, whose rows are layers or nodes."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..._base import Columns, Floats
from ..._errors import InputError
from ..._notes import Note
from ...earth.plausibility import FASTEST_KM_S
from ..tables.headers import SPEED, Role, Vocabulary
from ..tables.table import InputTable
from .depths import DEPTH_ROLES, depth_role, row_depths
from .layers import layers_from_nodes, zero_as_no_loss

TABLE_FORMATS = ("tops", "nodes")
"""Each row is the top of a layer, or a node with linear velocity down to the next."""

_GRADIENT_UNITS = dict.fromkeys(["1s", "s1", "s", "kmskm"], 1.0)  # 1/s, s-1, /s and km/s/km
_DENSITY_UNITS = dict.fromkeys(["gcm3", "gcc", "gmcc", "gmcm3", "tm3"], 1.0) | {"kgm3": 1e-3}
MODEL = Vocabulary(
    DEPTH_ROLES
    | {
        "vp_km_s": Role("vp pvel velp pvelocity alpha α vptop pwavevelocity", SPEED),
        "vs_km_s": Role(
            "vs svel vels svelocity beta β vstop swavevelocity shearwavevelocity", SPEED
        ),
        "vp_vs": Role("vpvs vpvsratio"),
        "vp_gradient_1_s": Role("vpgradient vpgrad gradvp dvpdz", _GRADIENT_UNITS),
        "vs_gradient_1_s": Role("vsgradient vsgrad gradvs dvsdz", _GRADIENT_UNITS),
        "density_g_cm3": Role("density dens den rho", _DENSITY_UNITS),
        "qp": Role("qp qa qalpha"),
        "qs": Role("qs qb qbeta q q0"),
        "damping": Role("damping dampingratio"),
        "q_exponent": Role("qexponent eta"),
    }
)
"""The columns of a velocity model."""

_LAYER_ONLY_ROLES = ("vp_gradient_1_s", "vs_gradient_1_s", "q_exponent")
"""A table with any of these describes layers, and not nodes. A blank in them is 0."""
_DENSITY_THAT_MEANS_KG_M3 = 100
"""Far above any rock in g/cm³, and far below water in kg/m³."""
_LARGEST_DAMPING_RATIO = 0.3
"""Even soil under strong shaking has less, so a larger value is in per cent."""


def model_columns(table: InputTable, *, format: str | None, site: bool) -> Columns:
    """The columns of a `VelocityModel`. `format` and `site` are as in `read_velocity_model`."""
    for role in MODEL.roles:
        table.refuse_unknown_unit(role)
    properties, velocities_in_m_s = _velocities(table)
    if "vp_vs" in table and len(properties) == 1:
        properties |= _other_velocity(table, properties)
    if "density_g_cm3" in table:
        properties["density_g_cm3"] = _density(table)
    for role in ("qp", "qs"):
        if role in table:
            properties[role] = _quality_factor(table, role)
    if "damping" in table and "qs" not in properties:
        properties["qs"] = _q_from_damping(table)
    layer_only = {
        role: np.nan_to_num(table.numbers(role)) for role in _LAYER_ONLY_ROLES if role in table
    }

    role = depth_role(table)
    depth_km = row_depths(table, role, velocities_in_m_s=velocities_in_m_s, site=site)
    if format is None and role in ("depth_km", "elevation_km") and not layer_only:
        format = _tops_or_nodes(table, depth_km)
    if format != "nodes":
        return {"top_km": depth_km} | properties | layer_only
    if role in ("thickness_km", "bottom_km") or layer_only:
        raise InputError(f"{table.name} has thicknesses or gradients, so its rows are not nodes")
    return layers_from_nodes(table.name, depth_km, properties)


def _velocities(table: InputTable) -> tuple[Columns, bool]:
    """Vp, Vs or both in km/s, and whether the table gives any of them in m/s."""
    velocities = {}
    in_m_s = False
    for role in ("vp_km_s", "vs_km_s"):
        if role not in table or np.isnan(table.numbers(role)).all():
            continue
        velocity = table.complete(role)
        impossible = velocity < 0 if role == "vs_km_s" else velocity <= 0  # a fluid has Vs = 0
        table.refuse(role, impossible, "must be positive")
        unit = table.unit(role)
        if unit is None and np.median(velocity) > FASTEST_KM_S:
            velocity, in_m_s = velocity / 1000, True
            table.notes.append(Note("velocity_taken_as_m_s", header=table.title(role)))
        elif unit is not None and unit.startswith("m"):
            in_m_s = True
        table.refuse_unit(role, velocity > FASTEST_KM_S, "m/s")
        velocities[role] = velocity
    if not velocities:
        # This raises an error, which says whether the column is missing or blank.
        table.complete("vp_km_s" if "vp_km_s" in table else "vs_km_s")
    return velocities, in_m_s


def _other_velocity(table: InputTable, given: Columns) -> Columns:
    """The velocity that the table lacks, from its column of Vp/Vs."""
    ratio = table.complete("vp_vs")
    table.refuse("vp_vs", ratio <= 1, "is not a Vp/Vs ratio, which must be above 1")
    if "vp_km_s" in given:
        return {"vs_km_s": given["vp_km_s"] / ratio}
    return {"vp_km_s": given["vs_km_s"] * ratio}


def _density(table: InputTable) -> Floats:
    density = table.complete("density_g_cm3")
    if table.unit("density_g_cm3") is None and density.min() > _DENSITY_THAT_MEANS_KG_M3:
        table.notes.append(Note("density_taken_as_kg_m3"))
        return density / 1000
    return density


def _quality_factor(table: InputTable, role: str) -> Floats:
    """Qp or Qs, which is infinite where the table has a blank or 0."""
    q = table.numbers(role)
    blank = np.isnan(q)
    if blank.any():
        table.notes.append(Note("blank_q_taken_as_no_loss", role=role))
    return zero_as_no_loss(np.where(blank, np.inf, q))


def _q_from_damping(table: InputTable) -> Floats:
    """Q = 1 / (2 D), for the damping ratio D."""
    damping = table.complete("damping")
    if "%" in table.title("damping"):
        half = 50.0
    else:
        half = 0.5
        too_large = damping > _LARGEST_DAMPING_RATIO
        table.refuse("damping", too_large, "is too large for a damping ratio. Is it in %?")
    return np.divide(half, damping, out=np.full(len(damping), np.inf), where=damping != 0)


def _tops_or_nodes(table: InputTable, depth_km: Floats) -> str:
    """The format of a table whose header does not say what its depths are."""
    # Nodes need the same depth twice to make an interface. Tops never do.
    if (np.diff(depth_km) == 0).any():
        table.notes.append(Note("model_depths_read_as_nodes"))
        return "nodes"
    table.notes.append(Note("model_depths_read_as_tops", file=Path(table.name).name))
    return "tops"
