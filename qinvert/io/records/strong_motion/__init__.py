"""Strong-motion text formats that ObsPy does not read.

To add one, write a module with the two functions of `TextFormat`, and list it in `FORMATS`.
"""

from __future__ import annotations

from typing import Protocol

from ..traces import Trace
from . import cosmos, csmip, esm, peer, smc

FIRST_LINES, FIRST_BYTES = 4, 2000
"""Every format shows itself this early, so a large binary file is never split into lines."""


class TextFormat(Protocol):
    def recognises(self, first_lines: list[str]) -> bool:
        """Whether a file is of this format, from its first four lines in upper case."""

    def read(self, lines: list[str], file_stem: str, with_samples: bool) -> list[Trace]:
        """The file's channels. Raises ValueError with what is wrong, of the file as "it"."""


FORMATS: tuple[TextFormat, ...] = (
    peer,
    esm,
    cosmos,
    csmip,
    smc,
)
"""The first that recognises a file reads it."""


def read_strong_motion(content: bytes, file_stem: str, with_samples: bool) -> list[Trace] | None:
    """The file's channels, or None if it is in none of these formats."""
    first_lines = [
        line.decode("latin-1").upper() for line in content[:FIRST_BYTES].splitlines()[:FIRST_LINES]
    ]
    first_lines += [""] * (FIRST_LINES - len(first_lines))
    for text_format in FORMATS:
        if text_format.recognises(first_lines):
            lines = [line.decode("utf-8", errors="replace") for line in content.splitlines()]
            return text_format.read(lines, file_stem, with_samples)
    return None
