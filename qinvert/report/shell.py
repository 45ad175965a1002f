"""Words of a command, quoted so that the user can paste them into a shell."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable

PLAIN = re.compile(r"--?[\w-]+|[\w./][\w./:=+-]*", re.ASCII)
"""No shell changes such a word. PowerShell would split one like -0.4:7.6 or 100,inf."""
SPECIAL_WITHIN_QUOTES = re.compile(r'["$`\\!%]')
"""In double quotes, each of these still has a meaning to one of the shells."""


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
