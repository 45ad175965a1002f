"""Notes and errors on reading velocity and Q models."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._base import listing
from . import option, sentence
from .input_tables import how_to_name_column


def format_option(name: str) -> str:
    """The option that gives a model's format."""
    return option(f'format="{name}" in read_velocity_model', f"--model-format {name}")


# Tables with a header


@sentence
def velocity_taken_as_m_s(header: str) -> str:
    return f"{header!r} has no unit, and can only be in m/s."


@sentence
def density_taken_as_kg_m3() -> str:
    return "Density has no unit, and can only be in kg/m³."


@sentence
def blank_q_taken_as_no_loss(role: str) -> str:
    return f"A blank {role} is taken as no loss."


@sentence
def model_property_left_out(column: str, value: float, top_km: float) -> str:
    problem = "is missing" if math.isnan(value) else f"cannot be {value:g}"
    return f"The column {column} is left out, because it {problem} in the layer at {top_km:g} km."


@sentence
def model_column_not_read(column: str, reason: str) -> str:
    return f"The column {column} is left out, since rays do not need it. {reason.rstrip('.')}."


@sentence
def second_depths_not_read(reason: str) -> str:
    return (
        "Check the model's top: its layers could not be compared with a second column of depths. "
        f"{reason.rstrip('.')}."
    )


@sentence
def eta_not_used(header: str, option_set: str) -> str:
    return (
        f"{header!r} is not used, because it may be a parameter of anisotropy. If it is the "
        f"exponent of frequency in Q, {how_to_name_column(option_set, 'q_exponent', header)}."
    )


@sentence
def letter_taken_as_thickness(header: str, option_set: str) -> str:
    return (
        f"{header!r} is taken as thickness, though it only rises. If it is the depth of each "
        f"layer's bottom, {how_to_name_column(option_set, 'bottom_km', header)}."
    )


@sentence
def letter_taken_as_depth(header: str) -> str:
    return f"{header!r} rises from the surface down, so it is taken as depth and not as thickness."


@sentence
def model_depths_taken_as_metres(header: str) -> str:
    return f"{header!r} has no unit. The velocities are in m/s, so it is taken as m."


@sentence
def model_depths_read_as_nodes() -> str:
    return "Depths repeat, so they are read as nodes with linear velocity between them."


@sentence
def model_depths_read_as_tops(file: str) -> str:
    return (
        f"The depths of {file} are read as the tops of constant layers. "
        f"For linear velocity between them, give {format_option('nodes')}."
    )


@sentence
def model_depth_or_elevation(file: str, header: str, option_set: str) -> str:
    return (
        f"{file}: is {header!r} a depth or an elevation, and in which unit? If it is a depth in "
        f"km, {how_to_name_column(option_set, 'depth_km', header)}. Otherwise use depth_m, "
        "elevation_km or elevation_m in the same way."
    )


@sentence
def model_depth_unit_unclear(file: str, role: str, header: str, option_set: str) -> str:
    role_in_metres = role.removesuffix("_km") + "_m"
    return (
        f"{file}: is {header!r} in metres or km? If it is in metres, "
        f"{how_to_name_column(option_set, role_in_metres, header)}. If it is in km, use {role} in "
        "the same way."
    )


@sentence
def q_model_of_changed_run(folder: str, fault: str) -> str:
    return f"The run in {folder} has been changed: {fault}. Its q_model.csv is read as it is now."


# The formats of other programs


@sentence
def model_read_in_format(file: str, label: str) -> str:
    article = "an" if label in ("fk", "ISOLA", "MTINV") else "a"
    return f"{file} is read as {article} {label} model."


@sentence
def taup_model_taken_as_flat() -> str:
    return "Velocity is linear between the nodes, and the Earth is taken as flat."


@sentence
def model96_taken_as_flat() -> str:
    return "The model is marked spherical, and is taken as flat."


@sentence
def phase_from_title(file: str, phase: str) -> str:
    return f"According to its title, {file} holds V{phase.lower()}."


@sentence
def text_after_layers_not_read(line: int) -> str:
    return f"The text after the layers, from line {line} on, is not read."


@sentence
def velocity_from_own_vp_vs(vp_vs: float) -> str:
    return f"Vs is from the file's Vp/Vs of {vp_vs:g}."


@sentence
def crust1_depths_below_sea_level() -> str:
    return "Its depths are below sea level, and layers without a thickness are left out."


@sentence
def ucvm_values_at_bottoms() -> str:
    return "As in UCVM, velocity is linear, and reaches each layer's value at its bottom."


@sentence
def ucvm_vs_from_vp() -> str:
    return "Velocity is linear between the depths. Vs and density are from Vp, as in UCVM."


@sentence
def fk_columns_assumed(third_column: str) -> str:
    return f"Its columns are thickness, Vs and {third_column}."


@sentence
def fk_defaults_used(columns: Sequence[str]) -> str:
    defaults = {"density_g_cm3": "density = 0.77 + 0.32 Vp", "qs": "Qs = 500", "qp": "Qp = 2 Qs"}
    return f"Rows without their own value have fk's default: {listing(map(defaults.get, columns))}."


@sentence
def fk_q_as_density(line: int, value: float) -> str:
    return (
        f"The {value:g} on line {line} is taken as a density, as fk takes any fourth number up to "
        "20. If it is Qs, write a density before it."
    )
