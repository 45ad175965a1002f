"""Notes and errors on reading any table: its encoding, its header and its columns.

``option_set`` is an `io.tables.table.OptionSet`: the options that the user has for that table.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

from ..._base import counted, listing
from ..._wording import shell_word
from . import option, sentence

_HEADERS_LISTED = 30
"""All the columns of a usual table, but not a whole spectrum's."""
_UNITS_IN_WORDS = {"m": "metres (m)", "ms": "milliseconds (ms)"}


def row_list(count: int, first_numbers: Sequence[int], in_file: bool = True) -> str:
    """Some rows, as "lines 2, 3 and 40 more". A table in memory has rows, and no lines."""
    noun = "line" if in_file else "row"
    if count > 1:
        noun += "s"
    text = f"{noun} {', '.join(map(str, first_numbers))}"
    if count > len(first_numbers):
        text += f" and {count - len(first_numbers)} more"
    return text


def names_option(option_set: str) -> str:
    """The option that names all the columns of a table."""
    if option_set == "model":
        return option("names=[...] in read_velocity_model", "--model-names")
    if option_set == "stations":
        return option("stations_names=[...]", "--stations-names")
    return option("names=[...]", "--names")


def how_to_name_column(option_set: str, name: str, header: str = "HEADER") -> str:
    """What the user can do to say that the column `header` is our `name`."""
    as_dict = json.dumps({name: header}, ensure_ascii=False)
    as_word = shell_word(f"{name}={header}")
    if option_set == "table":
        return "give " + option(f"columns={as_dict} when you read the table", f"--column {as_word}")
    if option_set == "model":
        return "give " + option(
            f"columns={as_dict} in read_velocity_model", f"--model-column {as_word}"
        )
    if option_set == "stations":
        return f"name the column {name} in the header, or give {names_option(option_set)}"
    return f"name the column {name} in the header"


def _how_to_set_encoding(has_option: bool) -> str:
    if has_option:
        return "give the right encoding with " + option('encoding="..."', "--encoding")
    return "save the file as UTF-8"


@sentence
def encoding_unclear(file: str, readings: Mapping[str, str], has_option: bool) -> str:
    """``readings`` has one word of the file in each encoding, and the one that was taken first."""
    words = ", or ".join(f"{word!r} in {encoding}" for encoding, word in readings.items())
    return (
        f"{file} is not valid UTF-8, and has too little text to show its encoding. One word is "
        f"{words}. It is read as {next(iter(readings))}. If that is wrong, "
        f"{_how_to_set_encoding(has_option)}."
    )


@sentence
def encoding_guessed(file: str, encoding: str, has_option: bool) -> str:
    return (
        f"{file} is not valid UTF-8, and is read as {encoding}. "
        f"If names look wrong, {_how_to_set_encoding(has_option)}."
    )


@sentence
def encoding_does_not_fit(file: str, encoding: str, reason: str, has_option: bool) -> str:
    return (
        f"{file} is not {encoding} text ({reason}). To read it, {_how_to_set_encoding(has_option)}."
    )


@sentence
def workbook_sheet_unclear(file: str, sheets: Sequence[str], has_option: bool) -> str:
    advice = "Save the one that you mean as a file of its own"
    if has_option:
        advice = "Choose one with " + option('sheet="..."', "--sheet")
    return f"{file} has the sheets {listing(sheets)}. {advice}."


@sentence
def table_has_no_header(file: str, width: int, option_set: str) -> str:
    problem = f"{file} has {counted(width, 'column')} and no header."
    if option_set == "none":
        return f"{problem} Add a line that names the columns."
    details = option('Write "-"', "Separate the names by commas, and write -")
    return (
        f"{problem} Name the columns in order with {names_option(option_set)}. "
        f"{details} for a column to skip."
    )


@sentence
def more_names_than_columns(file: str, count: int, width: int, option_set: str) -> str:
    return (
        f"{names_option(option_set)} gives {count} names, but {file} has "
        f"{counted(width, 'column')}."
    )


@sentence
def commented_rows_left_out(count: int, first_numbers: Sequence[int]) -> str:
    lines = row_list(count, first_numbers)
    return f"Rows that start with # are comments, and are left out: {lines}."


@sentence
def summary_row_left_out(line: int, label: str) -> str:
    return f"Line {line} is a {label!r} row, and is left out."


@sentence
def last_fields_missing(file: str, count: int, first_numbers: Sequence[int]) -> str:
    return f"{file}: the last fields are missing on {row_list(count, first_numbers)}."


@sentence
def chosen_role_unknown(name: str, roles: Sequence[str], option_set: str) -> str:
    given_in = option("columns=", "--column")
    if option_set == "model":
        given_in = option("columns=", "--model-column")
    return (
        f"{name!r} in {given_in} is not a column that can be read. "
        f"Use one of {listing(roles, _HEADERS_LISTED)}."
    )


@sentence
def column_missing(file: str, role: str, headers: Sequence[str], option_set: str) -> str:
    return (
        f"{file} has no {role} column among {listing(headers, _HEADERS_LISTED)}. "
        f"To say which it is, {how_to_name_column(option_set, role)}."
    )


@sentence
def columns_share_a_role(file: str, role: str, headers: Sequence[str], option_set: str) -> str:
    return (
        f"{file}: {' and '.join(map(repr, headers))} could each be {role}. "
        f"To say which it is, {how_to_name_column(option_set, role)}."
    )


@sentence
def column_unit_unknown(file: str, role: str, header: str, option_set: str) -> str:
    return (
        f"{file}: the unit of {header!r} is not known. If the column is {role}, in that unit, "
        f"{how_to_name_column(option_set, role, header)}."
    )


@sentence
def value_suggests_another_unit(
    cell: str, header: str, role: str, unit: str, role_in_unit: str, option_set: str
) -> str:
    return (
        f"{cell} is too large for {role}. If it is in {_UNITS_IN_WORDS.get(unit, unit)}, "
        f"{how_to_name_column(option_set, role_in_unit, header)}."
    )


@sentence
def column_not_read(role: str, reason: str) -> str:
    return f"No column is used as {role}. {reason.rstrip('.')}."


@sentence
def column_read_as(header: str, role: str) -> str:
    return f"{header!r} is read as {role}."


@sentence
def column_unit_converted(header: str, role: str, unit: str) -> str:
    return f"{header!r} is read as {role}, converted from {unit}."


@sentence
def height_unit_from_size(header: str, unit: str) -> str:
    return f"{header!r} has no unit, and by its size is taken as {unit}."


@sentence
def height_unit_unclear(
    file: str, role: str, header: str, values: Sequence[float], option_set: str
) -> str:
    role_in_metres = role.removesuffix("_km") + "_m"
    return (
        f"{file}: is {header!r} in metres or km? It has {listing(f'{v:g}' for v in values)}. "
        f"If it is in metres, {how_to_name_column(option_set, role_in_metres, header)}. If it is "
        f"in km, use {role} in the same way."
    )


@sentence
def height_unit_in_doubt(
    file: str, role: str, header: str, values: Sequence[float], option_set: str, is_likely: bool
) -> str:
    """``is_likely`` says whether km is much more likely than metres."""
    role_in_metres = role.removesuffix("_km") + "_m"
    return (
        f"Check {file}: {header!r} has {listing(f'{v:g}' for v in values)}, and is taken as km"
        f"{'' if is_likely else ', but may well be in metres'}. If it is in metres, "
        f"{how_to_name_column(option_set, role_in_metres, header)}."
    )


@sentence
def header_words_joined(headers: Sequence[str]) -> str:
    return f"To fit the rows, the header is read with the names {listing(map(repr, headers))}."


@sentence
def last_columns_empty(file: str, headers: Sequence[str], cells: Sequence[str]) -> str:
    pairs = (f"{header} = {cell}" for header, cell in zip(headers, cells, strict=False))
    return (
        f"Check {file}: no row has a field for {listing(map(repr, headers[len(cells) :]))}. "
        f"A row is read as {listing(pairs, _HEADERS_LISTED)}."
    )


@sentence
def first_field_is_row_name() -> str:
    return "The first field has no header, and is taken as the row's name, as R writes it."


@sentence
def header_does_not_fit_rows(
    file: str, headers: Sequence[str], cells: Sequence[str], option_set: str
) -> str:
    advice = "Give each column one name in the header, without spaces"
    if option_set != "none":
        advice += f", or name the columns in order with {names_option(option_set)}"
    return (
        f"{file} has {counted(len(headers), 'name')} in its header "
        f"({listing(map(repr, headers), _HEADERS_LISTED)}), but its rows have "
        f"{counted(len(cells), 'field')} ({listing(map(repr, cells), _HEADERS_LISTED)}). So it is "
        f"not clear which field has which name. {advice}."
    )
