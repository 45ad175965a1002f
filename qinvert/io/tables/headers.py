"""Recognise what a column holds, and its unit, from its header."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

KM_PER_DEGREE = 111.19492664
"""On a sphere with a radius of 6371 km."""

# Units as `compact` spells them, each with the factor that converts it to our own unit.
LENGTH = (
    dict.fromkeys(["km", "kilometers", "kilometres"], 1.0)
    | dict.fromkeys(["m", "meters", "metres", "masl"], 1e-3)
    | dict.fromkeys(["ft", "feet"], 3.048e-4)
    | dict.fromkeys(["mi", "miles"], 1.609344)
)
DEGREES = dict.fromkeys(["deg", "degree", "degrees"], 1.0)
DISTANCE = LENGTH | dict.fromkeys(DEGREES, KM_PER_DEGREE)
TIME = dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0) | dict.fromkeys(
    ["ms", "msec", "millisec", "milliseconds"], 1e-3
)
SPEED = {  # km/s is "kms", and km s-1 is "kms1"
    length + time: LENGTH[length] for length in ("km", "m", "ft") for time in ("s", "sec", "s1")
}
HERTZ = {"hz": 1.0}

_SYMBOLS_AS_WORDS = {
    "κ": "kappa",
    "σ": "sigma",
    "δ": "delta",
    "ρ": "rho",
    "η": "eta",
    "*": "star",
    "°": " deg",
}
_FILLER_WORDS = ("in", "per", "of")
"""They add nothing to a header such as "depth of event in km"."""
_LONGEST_HEADER = 80
"""Longer text is a title or a remark, and is not worth looking up."""


@dataclass(frozen=True)
class Role:
    """What a column can hold.

    ``spellings`` are its possible headers as `compact` spells them, separated by spaces. One
    written like ``stel:m`` implies a unit. ``units`` gives the factor from each unit to ours.
    ``second_choices`` are spellings that count only if no column has one of the others.
    """

    spellings: str
    units: Mapping[str, float] = field(default_factory=dict)
    second_choices: str = ""


class HeaderMeaning(NamedTuple):
    """The role that a header names, and its unit if the header states or implies one."""

    role: str
    unit: str | None


@dataclass(frozen=True)
class Vocabulary:
    """The roles that one kind of table can have, by our own name for each column."""

    roles: Mapping[str, Role]

    @cached_property
    def _meanings(self) -> dict[str, HeaderMeaning]:
        """Every known header, alone and with each of its units."""
        meanings: dict[str, HeaderMeaning] = {}
        for name, role in self.roles.items():
            for spelling in role.spellings.split():
                word, _, implied_unit = spelling.partition(":")
                # A listed spelling outranks the same letters read as a word and a unit.
                for unit in role.units:
                    meanings.setdefault(word + unit, HeaderMeaning(name, unit))
                meanings[word] = HeaderMeaning(name, implied_unit or None)
            meanings.setdefault(compact(name), HeaderMeaning(name, None))
        return meanings

    @cached_property
    def _second_meanings(self) -> dict[str, HeaderMeaning]:
        return {
            word + unit: HeaderMeaning(name, unit or implied_unit or None)
            for name, role in self.roles.items()
            for word, _, implied_unit in (
                each.partition(":") for each in role.second_choices.split()
            )
            for unit in ("", *role.units)
        }

    def is_second_choice(self, header: str) -> bool:
        """Whether a header has its role only if no other column has."""
        return compact(header) in self._second_meanings and compact(header) not in self._meanings

    def match(self, header: str) -> HeaderMeaning | None:
        """What a header means, or None if it is not known."""
        if len(header) > _LONGEST_HEADER:
            return None
        spelling = compact(header)
        meaning = self._meanings.get(spelling) or self._second_meanings.get(spelling)
        if meaning is not None:
            return meaning
        # The brackets may repeat a unit that the name already has, as in "kappa_s (s)".
        name = without_brackets(header)
        if name != header:
            meaning = self._meanings.get(compact(name))
            if meaning is not None and meaning.unit == compact(header[len(name) :]):
                return meaning
        return None

    def unit_in(self, header: str, role: str) -> str | None:
        """The unit that ends a header, whatever its other words are."""
        words = _words(header)
        for length in (3, 2, 1):  # a unit has up to three words, as in "km s-1"
            ending = "".join(words[-length:])
            if len(words) > length and ending in self.roles[role].units:
                return ending
        return None

    def is_unit(self, text: str) -> bool:
        """Whether the text is a unit of any role."""
        unit = compact(text)
        return any(unit in role.units for role in self.roles.values())


def compact(header: str) -> str:
    """A header without case, spaces or punctuation: "κ (ms)" is "kappams"."""
    return "".join(_words(header))


def without_brackets(header: str) -> str:
    """A header up to its first opening bracket."""
    return re.sub(r"[(\[].*", "", header)


def _words(header: str) -> list[str]:
    text = unicodedata.normalize("NFKC", header).casefold()
    for symbol, word in _SYMBOLS_AS_WORDS.items():
        text = text.replace(symbol, word)
    return [word for word in re.findall(r"[^\W_]+", text) if word not in _FILLER_WORDS]
