"""Notes and errors on reading velocity and Q models."""

from __future__ import annotations

from . import option, sentence
from .input_tables import how_to_name_column, names_option


def _format_option(name: str) -> str:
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
def model_depths_taken_as_metres(header: str) -> str:
    return f"{header!r} has no unit. The velocities are in m/s, so it is taken as m."


@sentence
def model_depths_read_as_nodes() -> str:
    return "Depths repeat, so they are read as nodes with linear velocity between them."


@sentence
def model_depths_read_as_tops(file: str) -> str:
    return (
        f"The depths of {file} are read as the tops of constant layers. "
        f"For linear velocity between them, give {_format_option('nodes')}."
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


# The formats of other programs


@sentence
def model_read_in_format(file: str, label: str) -> str:
    return f"{file} is read as a {label} model."


@sentence
def taup_model_taken_as_flat() -> str:
    return "Velocity is linear between the nodes, and the Earth is taken as flat."


@sentence
def model96_taken_as_flat() -> str:
    return "The model is marked spherical, and is taken as flat."


@sentence
def hypoinverse_phase_from_title(file: str, phase: str) -> str:
    return f"According to its title, {file} holds V{phase.lower()}."


@sentence
def hypoinverse_phase_unclear(file: str) -> str:
    formats = option(
        'format="crh-p" or format="crh-s" in read_velocity_model', "--model-format crh-p or crh-s"
    )
    return f"{file} is a HYPOINVERSE model, of one phase. Is it P or S? Say so with {formats}."


@sentence
def fk_columns_assumed(third_column: str) -> str:
    return f"Its columns are thickness, Vs and {third_column}."


@sentence
def fk_columns_unclear(file: str) -> str:
    example = option('["thickness_km", "vp_km_s", "vs_km_s"]', "thickness_km,vp_km_s,vs_km_s")
    ratio_format = option('format="fk-ratio"', "--model-format fk-ratio")
    return (
        f"{file} has no header, and its columns are not clear. Name them with "
        f"{names_option('model')}, as in {example}. Or give {_format_option('fk')} if they are "
        f"thickness, Vs and Vp, or {ratio_format} if they are thickness, Vs and Vp/Vs."
    )
