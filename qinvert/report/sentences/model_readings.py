"""Questions about a model file that can be read in several ways, and doubts about its sense."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from . import option, sentence
from .input_tables import how_to_name_column, names_option
from .model_files import format_option

_TOPS_SHOWN = 6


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


# Reasons, which end the sentences above


@sentence
def layer_has_value(quantity: str, value: float, top_km: float) -> str:
    unit = "" if quantity == "Vp/Vs" else " km/s"
    return f"{quantity} is {value:.3g}{unit} at {top_km:g} km"


@sentence
def interface_outside_earth(depth_km: float) -> str:
    return f"it has an interface at a depth of {depth_km:g} km"


@sentence
def labels_contradict_format(line: str) -> str:
    return f"the line {line.strip()!r} names other columns"
