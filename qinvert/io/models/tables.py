"""Velocity models from tables with a header, whose rows are layers or nodes."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ..._base import Columns, Floats
from ..._errors import InputError
from ..._notes import Note
from ...earth.velocity import FASTEST_KM_S
from ..tables.headers import SPEED, Role, Vocabulary, compact
from ..tables.table import InputTable
from .depths import DEPTH_ROLES, row_depths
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
        "q_exponent": Role("qexponent", second_choices="eta"),
    }
)
"""The columns of a velocity model."""

_GRADIENTS = ("vp_gradient_1_s", "vs_gradient_1_s")
"""A table with these, or with an exponent of Q, describes layers and not nodes."""
_LEAST_ETA_OF_ANISOTROPY = 0.85
"""In PREM and models like it, η is a parameter of anisotropy, from 0.9 to 1."""
_ANISOTROPY = re.compile("v[ps][vh].*|epsilon|delta|gamma|xi|phi")
_LARGEST_DAMPING_RATIO = 0.3
"""Even soil under strong shaking has less, so a larger value is in per cent."""


def model_columns(table: InputTable, *, format: str | None, site: bool) -> Columns:
    """The columns of a `VelocityModel`. `format` and `site` are as in `read_velocity_model`."""
    for role in MODEL.roles:
        if site or role != "density_g_cm3":
            table.refuse_unknown_unit(role)
    properties, velocities_in_m_s = _velocities(table)
    if "vp_vs" in table and len(properties) == 1:
        properties |= _other_velocity(table, properties)
    properties |= _density_and_q(table, site=site)
    layer_only = {role: _blank_as_zero(table, role) for role in _GRADIENTS if role in table}
    if "q_exponent" in properties:
        layer_only["q_exponent"] = properties.pop("q_exponent")

    role, depth_km = row_depths(table, velocities_in_m_s=velocities_in_m_s, site=site)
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


def _density_and_q(table: InputTable, *, site: bool) -> Columns:
    """The columns that rays do not need. One that cannot be read stops only a site profile."""
    readers: dict[str, Callable[[], Floats]] = {}
    if "density_g_cm3" in table:
        readers["density_g_cm3"] = partial(table.complete, "density_g_cm3")
    for role in ("qp", "qs"):
        if role in table:
            readers[role] = partial(_quality_factor, table, role)
    if "damping" in table and "qs" not in table:
        readers["qs"] = partial(_q_from_damping, table)
    if "q_exponent" in table:
        readers["q_exponent"] = partial(_blank_as_zero, table, "q_exponent")

    columns = {}
    for column, read in readers.items():
        try:
            columns[column] = read()
        except InputError as error:
            if site:
                raise
            table.notes.append(Note("model_column_not_read", column=column, reason=str(error)))
    if "q_exponent" in columns and _may_be_anisotropy(table, columns):
        del columns["q_exponent"]
        header = table.title("q_exponent")
        table.notes.append(Note("eta_not_used", header=header, option_set=table.option_set))
    return columns


def _may_be_anisotropy(table: InputTable, columns: Columns) -> bool:
    """Whether a column η may be other than the exponent in Q = Q₀ f^η."""
    if "q_exponent" in table.chosen_roles or compact(table.title("q_exponent")) != "eta":
        return False
    has_anisotropy = any(_ANISOTROPY.fullmatch(compact(header)) for header in table.header)
    is_near_one = columns["q_exponent"].max() >= _LEAST_ETA_OF_ANISOTROPY
    return has_anisotropy or bool(is_near_one) or "qs" not in columns


def _blank_as_zero(table: InputTable, role: str) -> Floats:
    return np.nan_to_num(table.numbers(role))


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
