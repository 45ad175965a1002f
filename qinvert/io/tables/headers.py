"""Recognise what a column holds, and its unit, from its header."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

KM_PER_DEGREE = 111.19492664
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
SPEED = {
    length + time: LENGTH[length] for length in ("km", "m", "ft") for time in ("s", "sec", "s1")
}
HERTZ = {"hz": 1.0}
_GREEK = {
    "κ": "kappa",
    "σ": "sigma",
    "δ": "delta",
    "ρ": "rho",
    "η": "eta",
    "*": "star",
    "°": " deg",
}


@dataclass(frozen=True)
class Role:
    """What a column can hold: its spellings, and its units with their factors to ours."""

    spellings: str
    units: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Vocabulary:
    """Roles by their native column names. A spelling ``stel:m`` implies its unit."""

    roles: Mapping[str, Role]

    @cached_property
    def _known(self) -> dict[str, tuple[str, str | None]]:
        known: dict[str, tuple[str, str | None]] = {}
        for name, role in self.roles.items():
            for spelling in role.spellings.split():
                word, _, implied = spelling.partition(":")
                for unit in role.units:
                    known.setdefault(word + unit, (name, unit))
                known[word] = (name, implied or None)
            known.setdefault(squeeze(name), (name, None))
        return known

    def match(self, header: str) -> tuple[str, str | None] | None:
        """The role, and the unit if the header states one."""
        if len(header) > 80:
            return None
        found = self._known.get(squeeze(header))
        if found is None and (bare := without_brackets(header)) != header:  # as in kappa_s (s)
            found = self._known.get(squeeze(bare))
            return found if found and found[1] == squeeze(header[len(bare) :]) else None
        return found

    def unit_in(self, header: str, role: str) -> str | None:
        """The unit that ends a header, whatever its other words are."""
        parts = words(header)
        endings = ("".join(parts[-n:]) for n in (3, 2, 1) if len(parts) > n)
        return next((unit for unit in endings if unit in self.roles[role].units), None)

    def is_unit(self, text: str) -> bool:
        unit = squeeze(text)
        return any(unit in role.units for role in self.roles.values())


def words(header: str) -> list[str]:
    text = unicodedata.normalize("NFKC", header).casefold()
    for letter, name in _GREEK.items():
        text = text.replace(letter, name)
    return [word for word in re.findall(r"[^\W_]+", text) if word not in ("in", "per", "of")]


def squeeze(header: str) -> str:
    return "".join(words(header))


def without_brackets(header: str) -> str:
    return re.sub(r"[(\[].*", "", header)
