"""Velocity models in the formats of location and waveform programs, one module for each program.

To add a format, write a module that describes it with a `base.ModelFormat`, and list that in
`FORMATS`.
"""

from __future__ import annotations

import re
from typing import Literal

from ..depths import DEPTH_ROLES
from ..tables import MODEL
from . import broadband, fk, hypoinverse, model96, nonlinloc, taup, velest
from .base import ModelFormat, ModelText, all_numbers

FORMATS: list[ModelFormat] = [
    model96.MODEL96,
    nonlinloc.NONLINLOC,
    hypoinverse.CRH,
    hypoinverse.CRH_P,
    hypoinverse.CRH_S,
    broadband.BBP,
    taup.TVEL,
    taup.ND,
    velest.VELEST,
    fk.FK_DETECTED,
    fk.FK,
    fk.FK_RATIO,
]
"""The first that fits a file is taken, so those with stricter rules come earlier."""

FormatName = Literal[
    "tops",
    "nodes",
    "nd",
    "tvel",
    "nonlinloc",
    "velest",
    "crh",
    "crh-p",
    "crh-s",
    "model96",
    "fk",
    "fk-ratio",
    "bbp",
]
"""For editors and type checkers only. `FORMATS` decides which names are accepted."""

# Samples that are large enough to find a header in, and keep the search quick.
_HEADER_SEARCH_LINES = 50
_HEADER_SEARCH_CELLS = 50


def formats_by_name() -> dict[str, ModelFormat]:
    """The formats that a user can ask for."""
    return {model_format.name: model_format for model_format in FORMATS if model_format.name}


def detect_format(text: ModelText) -> ModelFormat | None:
    """The format of a file, or None if it is to be read as a table.

    A format's own signature is the surest sign. A header comes next, and the mere shape of the
    numbers is the last.
    """
    if not text.rows:
        return None
    for model_format in FORMATS:
        if model_format.has_signature and model_format.has_signature(text):
            return model_format
    # The title of a file with a format's own suffix may look like a header, but is not one.
    has_format_suffix = any(text.suffix == model_format.suffix for model_format in FORMATS)
    if not has_format_suffix and _has_header(text):
        return None
    for model_format in FORMATS:
        if model_format.has_shape and model_format.has_shape(text):
            return model_format
    return None


def _has_header(text: ModelText) -> bool:
    lines_with_words = [line for line in text.lines if not all_numbers(line.split())]
    return any(map(_names_depth_and_velocity, lines_with_words[:_HEADER_SEARCH_LINES]))


def _names_depth_and_velocity(line: str) -> bool:
    roles = set()
    # A space may separate two headers, or be a part of one.
    for delimiters in (r"[\s,;|]+", r"[\t,;|]"):
        for cell in re.split(delimiters, line)[:_HEADER_SEARCH_CELLS]:
            meaning = MODEL.match(cell)
            if meaning is not None:
                roles.add(meaning.role)
    return bool(roles & {"vp_km_s", "vs_km_s"} and roles & DEPTH_ROLES.keys())
