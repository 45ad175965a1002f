"""Notes and errors on reading velocity and Q models."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..._base import listing
from . import option, sentence
from .input_tables import how_to_name_column, names_option

_TOPS_SHOWN = 6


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


# Files that can be read in several ways, and doubts about their sense


def _numbers(values: Sequence[float]) -> str:
    return ", ".join(f"{value:.4g}" for value in values)


def _choice(reading: Mapping[str, Any]) -> str:
    """The option that picks a reading."""
    if reading["format"]:
        return format_option(reading["format"])
    in_python = f"names={json.dumps(reading['names'])} in read_velocity_model"
    return option(in_python, f"--model-names {','.join(reading['names'])}")


def _use_only(option_set: str, role: str, header: str) -> str:
    if option_set == "model":
        return how_to_name_column(option_set, role, header)
    return f"keep only {header!r}"


def _as_lines(columns: Mapping[str, Sequence[float]]) -> list[str]:
    cells = [[name, *(f"{value:.4g}" for value in values)] for name, values in columns.items()]
    aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in cells]
    return ["    " + "  ".join(row) for row in zip(*aligned, strict=True)]


@sentence
def model_reading_unclear(
    file: str, readings: Sequence[Mapping[str, Any]], rejected: Sequence[Mapping[str, Any]]
) -> str:
    """Each reading has a ``format`` or ``names``, and its ``first_rows`` or a ``reason``."""
    lines = [f"{file} does not say what its columns are."]
    for reading in readings:
        lines.append(f"  With {_choice(reading)}, it starts:")
        lines += _as_lines(reading["first_rows"])
    for reading in rejected:
        reason = reading["reason"].rstrip(".")
        end = "" if reason.endswith("?") else "."
        lines.append(f"  With {_choice(reading)}, it makes no sense: {reason}{end}")
    if any("depth_km" in reading["names"] for reading in readings):
        lines.append(f"  For linear velocity between the depths, add {format_option('nodes')}.")
    own_names = f"the columns in order with {names_option('model')}"
    if readings:
        lines.append(f"Give the option that is right, or name {own_names}.")
    else:
        lines.append(f"Correct the file, or name {own_names}.")
    return "\n".join(lines)


@sentence
def model_reading_in_doubt(file: str, taken: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    """The readings are as in `model_reading_unclear`."""
    advice = f"If the other is right, give {_choice(other)}"
    if any("gradient" in column for column in taken["first_rows"]):
        advice += ", which makes velocity constant between depths that do not repeat"
    return (
        f"Check {file}: it is read as with {_choice(taken)}, but has a second sensible reading. "
        f"{advice}."
    )


@sentence
def model_nodes_in_doubt(file: str, first_km: float) -> str:
    return (
        f"Check {file}: its first column is read as depth, though it starts at {first_km:g} km. If "
        f"it is thickness, name the columns with {names_option('model')}."
    )


@sentence
def model_phase_in_doubt(file: str, phase: str, format: str) -> str:
    other = "S" if phase == "P" else "P"
    return (
        f"Check {file}: its title does not clearly name one phase, and it is read as {phase}. "
        f"If it is {other}, give {format_option(f'{format}-{other.lower()}')}."
    )


@sentence
def model_numbers_in_doubt(
    file: str, line: int, taken: Sequence[float], in_columns: Sequence[float]
) -> str:
    """Each pair is a velocity in km/s and a depth in km."""
    return (
        f"Check {file}: line {line} is read as {taken[0]:g} km/s at {taken[1]:g} km. In Fortran's "
        f"fixed columns it would be {in_columns[0]:g} km/s at {in_columns[1]:g} km. If that is "
        "meant, write each number with its decimal point."
    )


@sentence
def model_depths_in_doubt(file: str, used: str, other: str, role: str, option_set: str) -> str:
    return (
        f"Check {file}: {used!r} and {other!r} do not give the same layers, and {used!r} is used. "
        f"If {other!r} is right, {_use_only(option_set, role, other)}."
    )


@sentence
def model_phase_unclear(
    file: str, label: str, format: str, top_km: Sequence[float], velocity_km_s: Sequence[float]
) -> str:
    formats = option(
        f'format="{format}-p" or format="{format}-s" in read_velocity_model',
        f"--model-format {format}-p or {format}-s",
    )
    return (
        f"{file} is a {label} model of one phase, which starts with {_numbers(velocity_km_s)} km/s "
        f"at {_numbers(top_km)} km. Is it P or S? Say so with {formats}."
    )


@sentence
def model_depths_disagree(
    file: str, headers: Mapping[str, str], top_km: Mapping[str, Sequence[float]], option_set: str
) -> str:
    lines = [f"{file}: {' and '.join(map(repr, headers.values()))} do not give the same layers."]
    one, other = top_km.values()
    first_difference = next((i for i, top in enumerate(one) if abs(top - other[i]) > 1e-6), 0)
    rows = slice(max(first_difference - _TOPS_SHOWN // 2, 0), first_difference + _TOPS_SHOWN // 2)
    for role, header in headers.items():
        choice = _use_only(option_set, role, header)
        lines.append(f"  For tops at {_numbers(top_km[role][rows])} km, {choice}.")
    return "\n".join(lines)


@sentence
def thicknesses_like_depths(file: str, header: str, option_set: str) -> str:
    if option_set == "model":
        as_thickness = "use thickness_km in the same way"
    else:
        as_thickness = "remove the first row"
    return (
        f"{file}: {header!r} starts at the surface and rises, as depths do. If these are the tops "
        f"of the layers, {how_to_name_column(option_set, 'top_km', header)}. If they are "
        f"thicknesses, so that the first layer has none, {as_thickness}."
    )


@sentence
def model_unlike_earth(model: str, reason: str) -> str:
    return f"Check {model}, which is unlike the Earth: {reason}."
