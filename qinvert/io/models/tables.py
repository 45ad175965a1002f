"""Velocity and Q models from tables with a header: tops, thicknesses or nodes."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..._base import Columns, Floats, InputError
from ...earth.attenuation import QModel
from ...earth.velocity import FASTEST_KM_S, layer_tops
from ..tables.headers import LENGTH, SPEED, Role, Vocabulary
from ..tables.reader import InputTable, read_table

_RATE = {"1s": 1.0, "s1": 1.0, "s": 1.0, "kmskm": 1.0}
_GRAMS = dict.fromkeys(["gcm3", "gcc", "gmcc", "gmcm3", "tm3"], 1.0) | {"kgm3": 1e-3}
_DEPTHS = {
    "top_km": Role("top ztop topdepth depthtop layertop depthtotop", LENGTH),
    "depth_km": Role("depth dep", LENGTH),
    "thickness_km": Role("thickness thick thk h dz layerthickness", LENGTH),
    "bottom_km": Role("bottom bottomdepth depthbottom zbottom base depthtobottom", LENGTH),
    "elevation_km": Role("elevation elev altitude", LENGTH),
    "z": Role("z", LENGTH),
}
MODEL = Vocabulary(
    _DEPTHS
    | {
        "vp_km_s": Role("vp pvel velp pvelocity alpha α vptop pwavevelocity", SPEED),
        "vs_km_s": Role(
            "vs svel vels svelocity beta β vstop swavevelocity shearwavevelocity", SPEED
        ),
        "vp_vs": Role("vpvs vpvsratio"),
        "vp_gradient_1_s": Role("vpgradient vpgrad gradvp dvpdz", _RATE),
        "vs_gradient_1_s": Role("vsgradient vsgrad gradvs dvsdz", _RATE),
        "density_g_cm3": Role("density dens den rho", _GRAMS),
        "qp": Role("qp qa qalpha"),
        "qs": Role("qs qb qbeta q q0"),
        "damping": Role("damping dampingratio"),
        "q_exponent": Role("qexponent eta"),
    }
)
Q_MODEL = Vocabulary(
    _DEPTHS
    | {
        "q": Role("q"),
        "qs": Role("qs"),
        "qp": Role("qp"),
        "q_inverse": Role("qinverse qinv 1q invq"),
    }
)


def from_nodes(name: str, depth: Floats, values: Columns) -> Columns:
    """Layers with linear velocity between nodes. A repeated depth is an interface."""
    h = np.diff(layer_tops(name, depth))
    columns = {"top_km": depth}
    for key, at_nodes in values.items():
        if key.endswith("km_s"):
            gradient = np.append(np.divide(np.diff(at_nodes), h, out=0 * h, where=h > 0), 0)
            columns[key] = at_nodes
            if gradient.any():
                columns[key.replace("km_s", "gradient_1_s")] = gradient
        else:
            columns[key] = np.append((at_nodes[:-1] + at_nodes[1:]) / 2, at_nodes[-1])
    return columns


def tops_from_thickness(name: str, thickness: Floats, start: float = 0.0) -> Floats:
    """The last thickness, the half-space's, is not used."""
    if len(bad := np.flatnonzero(~(np.isfinite(thickness[:-1]) & (thickness[:-1] >= 0)))):
        raise InputError(
            f"{name}: layer {bad[0] + 1} is {thickness[bad[0]]:g} km thick. Only the last layer "
            "may be without a thickness"
        )
    return np.round(start + np.append(0, np.cumsum(thickness[:-1])), 9)


def quality(values: Floats) -> Floats:
    """Q, where programs write 0 for no loss."""
    return np.where(values == 0, np.inf, values)


def table_columns(table: InputTable, layout: str | None, site: bool) -> Columns:
    """A model's native columns. `site` reads bare lengths beside m/s as metres."""
    values: Columns = {}
    metric = False
    for role in MODEL.roles:
        table.refuse_odd_unit(role)
    for role in ("vp_km_s", "vs_km_s"):
        if role in table and not np.isnan(table.numbers(role)).all():
            speed = table.complete(role)
            table.refuse(role, speed < 0 if role == "vs_km_s" else speed <= 0, "must be positive")
            if table.unit(role) is None and np.median(speed) > FASTEST_KM_S:
                speed, metric = speed / 1000, True
                table.notes.append(f"{table.title(role)!r} has no unit, and can only be in m/s.")
            table.refuse_unit(role, speed > FASTEST_KM_S, "m/s")
            values[role], metric = speed, metric or (table.unit(role) or "km").startswith("m")
    if not values:
        table.complete(
            "vp_km_s" if "vp_km_s" in table else "vs_km_s"
        )  # raises, saying which is lacking
    if "vp_vs" in table and len(values) == 1:
        ratio = table.complete("vp_vs")
        table.refuse("vp_vs", ratio <= 1, "is no Vp/Vs ratio")
        if "vp_km_s" in values:
            values["vs_km_s"] = values["vp_km_s"] / ratio
        else:
            values["vp_km_s"] = values["vs_km_s"] * ratio
    if "density_g_cm3" in table:
        density = table.complete("density_g_cm3")
        if table.unit("density_g_cm3") is None and density.min() > 100:
            density = density / 1000
            table.notes.append("Density has no unit, and can only be in kg/m³.")
        values["density_g_cm3"] = density
    for role in ("qp", "qs"):
        if role in table:
            q = table.numbers(role)
            if np.isnan(q).any():
                table.notes.append(f"A blank {role} is taken as no loss.")
            values[role] = quality(np.nan_to_num(q, nan=0, posinf=np.inf, neginf=-np.inf))
    if "damping" in table and "qs" not in values:
        damping = table.complete("damping")
        percent = "%" in table.title("damping")
        table.refuse("damping", not percent and damping > 0.3, "is no damping ratio. Is it in %?")
        values["qs"] = (50 if percent else 0.5) / quality(damping)
        values["qs"][damping == 0] = np.inf
    slopes = {
        r: np.nan_to_num(table.numbers(r))
        for r in ("vp_gradient_1_s", "vs_gradient_1_s", "q_exponent")
        if r in table
    }

    depth, role = _depths(table, metric, site)
    if layout is None and role in ("depth_km", "elevation_km") and not slopes:
        layout = "nodes" if (np.diff(depth) == 0).any() else "tops"
        table.notes.append(
            "Depths repeat, so they are read as nodes with linear velocity between them."
            if layout == "nodes"
            else f"The depths of {Path(table.name).name} are read as the tops of "
            "constant layers. For "
            "linear velocity between them, give --model-format nodes."
        )
    if layout == "nodes":
        if role not in ("top_km", "depth_km", "elevation_km") or slopes:
            raise InputError(f"{table.name} has thicknesses or gradients, so its rows are no nodes")
        return from_nodes(table.name, depth, values)
    return {"top_km": depth} | values | slopes


def _depths(table: InputTable, metric: bool, site: bool) -> tuple[Floats, str]:
    """Each row's top in km, and the role that gave it."""
    roles = [role for role in _DEPTHS if role in table]
    if not roles:
        table.place("top_km")
    role = roles[0]
    if role == "z":
        z = table.title("z")
        raise InputError(
            f"{table.name}: is {z!r} a depth or an elevation, and in which unit? To say so, "
            f"{table.advice('depth_km', z)}; or likewise depth_m, elevation_km or elevation_m"
        )
    if role == "depth_km" and "thickness_km" in table:
        role = "thickness_km"  # beside thicknesses, a depth is as often the bottom as the top
    values = table.numbers(role) if role in ("thickness_km", "bottom_km") else table.complete(role)
    if table.unit(role) is None:
        inner = np.abs(values[:-1] if role in ("thickness_km", "bottom_km") else values)
        steps = inner if role == "thickness_km" else np.abs(np.diff(inner))
        vast = bool((inner > 6400).any() or (steps[:1] >= 200).any())
        if metric and (site or vast or inner.sum() >= 1000):
            values = values / 1000
            table.notes.append(f"{table.title(role)!r} has no unit; beside m/s it is taken as m.")
        elif metric or vast:
            stem, header = role[:-3], table.title(role)
            raise InputError(
                f"{table.name}: is {header!r} in metres or km? To say so, "
                f"{table.advice(stem + '_m', header)}; or likewise {role}"
            )
    if role == "thickness_km":
        values = tops_from_thickness(table.name, values)
    elif role == "bottom_km":
        values = np.append(0, values[:-1])
    elif role == "elevation_km":
        values = 0.0 - values
    if np.abs(values).max() > 6400:
        table.refuse(role, np.abs(values) > 6400, "is deeper than the Earth's centre. Is it in m?")
    table.refuse(
        role,
        np.append(False, np.diff(values) < 0),
        "is above the row before. Sort the rows by depth",
    )
    return values, role


def read_q_model(data: Any, *, phase: str = "S") -> QModel:
    """Read ``top_km`` and ``q`` or ``q_inverse`` from a table, or from a run's folder."""
    if isinstance(data, QModel):
        return data
    if not hasattr(data, "keys") and (Path(data) / "q_model.csv").is_file():
        data = Path(data) / "q_model.csv"
    table = read_table(data, Q_MODEL, flag="")
    top = _depths(table, False, False)[0]
    role = next((r for r in ("q", f"q{phase.lower()}") if r in table), "q")
    if "q_inverse" not in table:
        q = table.numbers(role)
        table.refuse(role, ~(q >= 1), "is no Q. Use inf for no loss, or a q_inverse column for 1/Q")
        return QModel.from_q(top, q)
    inverse = table.complete("q_inverse")
    table.refuse("q_inverse", inverse < 0, "is a negative 1/Q")
    if role in table:
        with np.errstate(all="ignore"):
            differs = np.abs(1 / table.numbers(role) - inverse) > 0.02 * inverse + 1e-9
        table.refuse(role, differs, "disagrees with q_inverse. Keep only the column that you mean")
    else:
        table.refuse(
            "q_inverse", inverse > 1, "is too large for 1/Q. If it is Q, name the column q"
        )
    return QModel(top, inverse)
