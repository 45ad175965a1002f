"""Numbers, ranges, names and commands as readers see them. Any package may use these."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable, Sequence

import numpy as np

from ._base import reciprocal

SIGNIFICANT_DIGITS = 3
EFFECTIVELY_INFINITE_Q = 1e6
"""No crustal path loses enough energy to tell a larger Q from an infinite one."""
LEAST_P_SHOWN = 0.001
"""A smaller p-value depends more on the assumed tails of the noise than on the data."""
LABELS = {
    "q_inverse": "1/Q",
    "kappa": "κ",
    "t_star": "t*",
    "delta_chi2": "Δχ²",
    "delta_bic": "ΔBIC",
}
UNITS = {
    "_km_s": "km/s",
    "_s_km": "s/km",
    "_g_cm3": "g/cm³",
    "_1_km": "1/km",
    "_1_s": "1/s",
    "_km": "km",
    "_hz": "Hz",
    "_s": "s",
    "_deg": "°",
    "_m": "m",
}
"""By the ending of a column's name. Longer endings come first, since the first match is used."""

PLAIN = re.compile(r"--?[\w-]+|[\w./][\w./:=+-]*", re.ASCII)
"""No shell changes such a word. PowerShell would split one like -0.4:7.6 or 100,inf."""
SPECIAL_WITHIN_QUOTES = re.compile(r'["$`\\!%]')
"""In double quotes, each of these still has a meaning to one of the shells."""


def rounded(value: float, digits: int = SIGNIFICANT_DIGITS) -> str:
    """A number to some significant digits, with no exponent for thousands: 1230, not 1.23e+03."""
    return f"{float(f'{value:.{digits}g}'):g}"


def show(value: object) -> str:
    """Any value of a table or a setting, rounded for reading."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        return "–" if np.isnan(value) else rounded(float(value)).replace("inf", "∞")
    if isinstance(value, list | tuple):
        return " to ".join(map(show, value))
    return "–" if value is None else str(value)


def show_q(q_inverse: float) -> str:
    """The Q that belongs to a value of 1/Q."""
    q = float(reciprocal(q_inverse))
    return "∞" if q >= EFFECTIVELY_INFINITE_Q else rounded(q)


def show_q_value(q: float) -> str:
    """A Q, where `show_q` takes 1/Q."""
    return show_q(reciprocal(q))


def show_range(top_km: float, bottom_km: float) -> str:
    """A range of depths. A dash would be hard to read beside a minus sign."""
    if top_km < 0:
        return f"{top_km:g} to {bottom_km:g} km"
    return f"{top_km:g}–{bottom_km:g} km"


def show_ranges(top_km: list[float], bottom_km: list[float]) -> list[str]:
    return [show_range(top, bottom) for top, bottom in zip(top_km, bottom_km, strict=True)]


def show_depths(ranges_km: Iterable[Sequence[float]]) -> str:
    """Several ranges of depths, as a sentence lists them."""
    return in_words([show_range(*where) for where in ranges_km])


def show_span(least: str, largest: str) -> str:
    """From one value to another, or the one value if both read the same."""
    return least if least == largest else f"{least} to {largest}"


def show_p(p_value: float) -> str:
    return f"p < {LEAST_P_SHOWN}" if p_value < LEAST_P_SHOWN else f"p = {p_value:.2g}"


def show_seconds(low_median_high: list[float]) -> str:
    """A κ or a t* with its interval."""
    low, median, high = (f"{value:.4f}" for value in low_median_high)
    return f"{median} s ({low} to {high})"


def in_words(phrases: list[str]) -> str:
    """A list as a sentence has it: "a, b and c"."""
    if len(phrases) < 2:
        return "".join(phrases)
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}"


def heading(column: str) -> str:
    """A column's name for readers: ``top_km`` is "top (km)"."""
    ending = next((ending for ending in UNITS if column.endswith(ending)), "")
    name = column.removesuffix(ending)
    for word, label in LABELS.items():
        name = name.replace(word, label)
    name = " ".join("Q" if word == "q" else word for word in name.split("_"))
    return f"{name} ({UNITS[ending]})" if ending else name


def shell_line(words: Iterable[str]) -> str:
    return " ".join(map(shell_word, words))


def shell_word(word: str) -> str:
    """A word as it is typed in a POSIX shell, in Windows' Command Prompt and in PowerShell.

    A report may be read on another system than it was written on. Only a word that has no such
    common form is quoted for this system: for the Command Prompt, if that is Windows.
    """
    if PLAIN.fullmatch(word):
        return word
    if not SPECIAL_WITHIN_QUOTES.search(word):
        return f'"{word}"'
    return _for_command_prompt(word) if sys.platform == "win32" else shlex.quote(word)


def _for_command_prompt(word: str) -> str:
    # %NAME% is replaced even within quotes, so each percent sign is escaped outside them.
    parts = []
    for part in word.split("%"):
        # Backslashes are doubled only where a quote follows, which includes the closing one.
        escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", part).replace('"', '""')
        parts.append(f'"{escaped}"' if part else "")
    return "^%".join(parts)
