"""Find out how to read a text file that holds a velocity model.

A format's own keyword or suffix is the surest sign. A header comes next. The mere shape of the
numbers is the last, and several formats may fit that, so each of those is read and judged.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ..._base import Columns
from ..._errors import InputError
from ..._notes import Note
from ...earth.velocity import VelocityModel
from ..tables.headers import HeaderMeaning
from . import formats
from .depths import DEPTH_ROLES
from .formats.base import ModelFormat, ModelText, all_numbers
from .layers import model_from_columns
from .readings import Reading, chosen_model, plain_readings
from .sense import Sense, Verdict, judge
from .tables import MODEL

# Samples that are large enough to find a header in, and keep the search quick.
_HEADER_SEARCH_LINES = 50
_HEADER_SEARCH_CELLS = 50
_VELOCITIES = {"vp_km_s", "vs_km_s", "vp_vs"}
_DEPTHS = {"top_km", "depth_km", "z"}
_OWN_UNITS = (None, "km", "kms", "kmsec", "kms1")
_UNIT_IN_BRACKETS = re.compile(r"\s+(?=[(\[])")


def read_in_format(text: ModelText, model_format: ModelFormat, *, site: bool) -> VelocityModel:
    """The model in a format that is beyond doubt."""
    text = replace(text, notes=[])
    return _model(model_format.read(text), text, model_format, site=site)


def read_any_format(
    text: ModelText, read_as_table: Callable[[], VelocityModel], *, site: bool
) -> VelocityModel:
    """The model in the one way that the file can be read, or an error that asks the user."""
    if not text.rows:
        return read_as_table()
    for model_format in formats.FORMATS:
        if model_format.has_signature and model_format.has_signature(text):
            return read_in_format(text, model_format, site=site)

    fitting = [each for each in formats.FORMATS if each.has_shape and each.has_shape(text)]
    with_own_titles = [each for each in fitting if each.has_own_titles]
    for model_format in fitting:
        if model_format.suffix == text.suffix and not with_own_titles:
            return read_in_format(text, model_format, site=site)

    header = header_line(text)
    if header is None:
        return _by_shape(text, fitting, read_as_table, site=site)
    # A format's own titles, or a remark, may name a depth and a velocity and yet be no header.
    readings, errors = _readings(text, with_own_titles, labels=column_labels(text), site=site)
    if not any(reading.is_sensible for reading in readings):
        try:
            return read_as_table()
        except InputError as table_error:
            readings, _ = _readings(text, fitting, labels=header, site=site)
            if not any(reading.is_sensible for reading in readings):
                raise (errors[0] if errors else table_error) from None
    return chosen_model(text.name, readings, _plain_readings(text))


def _by_shape(
    text: ModelText,
    fitting: Sequence[ModelFormat],
    read_as_table: Callable[[], VelocityModel],
    *,
    site: bool,
) -> VelocityModel:
    readings, errors = _readings(text, fitting, labels=column_labels(text), site=site)
    if errors and not readings:
        raise errors[0]
    plain = _plain_readings(text)
    if not readings and not any(reading.is_sensible for reading in plain):
        return read_as_table()  # which says what the table lacks
    return chosen_model(text.name, readings, plain)


def _plain_readings(text: ModelText) -> list[Reading]:
    labels = column_labels(text)
    return [
        reading
        for reading in plain_readings(text)
        if not contradicts(labels, [name.replace("depth", "top") for name in reading.names])
    ]


def _readings(
    text: ModelText, fitting: Sequence[ModelFormat], *, labels: str | None, site: bool
) -> tuple[list[Reading], list[InputError]]:
    """The reading in each format, and the errors of those whose own rules the file breaks."""
    readings, errors = [], []
    for model_format in fitting:
        own_text = replace(text, notes=[])
        try:
            columns = model_format.read(own_text)
        except InputError as error:
            errors.append(error)
            continue
        try:
            model = _model(columns, own_text, model_format, site=site)
            verdict = judge(model)
        except InputError as error:
            model = None
            verdict = Verdict(Sense.IMPOSSIBLE, str(error).removeprefix(f"{text.name}: "))
        if labels and contradicts(labels, model_format.columns):
            verdict = Verdict(Sense.IMPOSSIBLE, f"the line {labels.strip()!r} names other columns")
        readings.append(
            Reading(
                model=model, verdict=verdict, label=model_format.label, format=model_format.name
            )
        )
    return readings, errors


def _model(
    columns: Columns, text: ModelText, model_format: ModelFormat, *, site: bool
) -> VelocityModel:
    note = Note("model_read_in_format", file=Path(text.name).name, label=model_format.label)
    return model_from_columns(columns, name=text.name, notes=[note, *text.notes], site=site)


# What the words above a model's numbers say of its columns


def header_line(text: ModelText) -> str | None:
    """The last line that names both a depth and a velocity, as the header of a table does."""
    lines_with_words = [line for line in text.uncommented_lines if not all_numbers(line.split())]
    headers = filter(_names_depth_and_velocity, lines_with_words[:_HEADER_SEARCH_LINES])
    return next(reversed(list(headers)), None)


def column_labels(text: ModelText) -> str | None:
    """The line just above the layers, if it has one word for each of their columns."""
    first = next((row for row in text.rows if row.numbers > 1), None)
    if first is None:
        return None
    lines_above = [line for line in text.lines[: first.line - 1] if re.search(r"[^\W\d]", line)]
    if not lines_above:
        return None
    words = _words(lines_above[-1])
    # A remark such as "Vp and Vs" is not a label, since every format here starts with a length.
    if len(words) != first.numbers or any(m.role in _VELOCITIES for m in _meanings(words[:1])):
        return None
    return lines_above[-1]


def contradicts(line: str | None, columns: Sequence[str]) -> bool:
    """Whether a line names lengths or velocities that a format has not, or has in another order."""
    if line is None or not columns:
        return False
    remaining = iter(columns)
    for role, unit in _meanings(_words(line)):
        if role in _VELOCITIES or role in DEPTH_ROLES:
            if unit not in _OWN_UNITS or ("top_km" if role in _DEPTHS else role) not in remaining:
                return True
            if role == columns[-1]:
                break
    return False


def _words(line: str) -> list[str]:
    return re.findall(r"[^\s,;|]+", _UNIT_IN_BRACKETS.sub("", line.strip("#%!/* \t")))


def _meanings(words: Sequence[str]) -> list[HeaderMeaning]:
    return [meaning for meaning in map(MODEL.match, words[:_HEADER_SEARCH_CELLS]) if meaning]


def _names_depth_and_velocity(line: str) -> bool:
    roles = set()
    # A space may separate two headers, or be a part of one.
    for delimiters in (r"[\s,;|]+", r"[\t,;|]", r"\s{2,}"):
        roles |= {meaning.role for meaning in _meanings(re.split(delimiters, line))}
    return bool(roles & {"vp_km_s", "vs_km_s"} and roles & DEPTH_ROLES.keys())
