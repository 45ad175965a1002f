"""The small syntaxes of option values, such as 2:18 and kappa_s=decay."""

from __future__ import annotations

import math
from collections.abc import Callable

import click


class Parsed(click.ParamType):
    """A kind of value. If `parse` raises ValueError, the user is shown `example`."""

    def __init__(self, name: str, parse: Callable[[str], object], example: str) -> None:
        self.name, self.parse, self.example = name, parse, example

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> object:
        if not isinstance(value, str):  # a default, which needs no parsing
            return value
        try:
            return self.parse(value)
        except ValueError:
            self.fail(f"{value!r} is not of the form {self.example}.", param, ctx)


def _number(text: str) -> float:
    value = float(text.replace("−", "-"))  # the minus sign of text that is copied from a paper
    if math.isnan(value):
        raise ValueError
    return value


def _span(text: str) -> tuple[float, float]:
    """LOW:HIGH. An end that is left out is open."""
    low_text, high_text = text.split(":")
    low, high = _number(low_text or "-inf"), _number(high_text or "inf")
    if low > high:
        raise ValueError
    return low, high


def _assignment(text: str) -> tuple[str, str]:
    name, header = text.split("=", 1)
    return name.strip(), header.strip()


def _phase(text: str) -> str:
    if text.upper() not in ("S", "P"):
        raise ValueError
    return text.upper()


def _list_of(parse: Callable[[str], object]) -> Callable[[str], list[object]]:
    return lambda text: [parse(item) for item in text.split(",")]


def word_or_number(*words: str) -> Parsed:
    """One of some words, or else a number."""

    def parse(text: str) -> str | float:
        return text if text in words else _number(text)

    return Parsed("|".join([*words, "number"]), parse, f"{', '.join(words)} or a number")


NUMBER = Parsed("number", _number, "1.5")
SPAN = Parsed("low:high", _span, "LOW:HIGH, as in 2:18")
SPANS = Parsed("top:bottom,...", _list_of(_span), "0:5,5:12")
NUMBERS = Parsed("a,b,...", _list_of(_number), "1,2,5")
NAMES = Parsed("a,b,...", _list_of(str.strip), "a,b,c")
ASSIGNMENT = Parsed("name=header", _assignment, "NAME=HEADER, as in kappa_s=decay")
PHASE = Parsed("S|P", _phase, "S or P")
