"""The words for each note that is stored, and for errors that name an option.

Each module here covers one topic, and each appraisal's are in `report.appraisals`. A function
marked with `sentence` words the note whose code is the function's name, and its parameters are
that note's values.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from ..._appraisals import APPRAISALS
from ..._notes import on_command_line

Sentence = TypeVar("Sentence", bound=Callable[..., str])

_SENTENCES: dict[str, Callable[..., str]] = {}


def sentence(function: Sentence) -> Sentence:
    """Register a function as the wording of the note that has its name."""
    code = function.__name__
    if code in _SENTENCES:
        raise ValueError(f"The note {code} is already worded in {_SENTENCES[code].__module__}")
    _SENTENCES[code] = function
    return function


def option(python: str, command_line: str) -> str:
    """An option as this user would type it, such as ``rays="window"`` or ``--rays window``."""
    return command_line if on_command_line() else python


@cache
def _load_topics() -> None:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")


def catalogue() -> Mapping[str, Callable[..., str]]:
    """The wording of every code."""
    _load_topics()
    for kind in APPRAISALS.values():
        kind.load_report()
    return _SENTENCES


def wording(code: str, values: Mapping[str, Any]) -> str:
    """The text of one note."""
    _load_topics()
    # The appraisals' modules bring their drawings with them, which most commands do not need.
    words = _SENTENCES.get(code) or catalogue()[code]
    return words(**values)
