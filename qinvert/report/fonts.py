"""Fonts for names in any script, and one warning for those that no installed font can draw."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.text import Text

PLACEHOLDER_FONT = "lastresort"
"""Matplotlib and macOS have a font of this name, which draws a box for every letter."""
UNUSUAL_FACES = ("bold", "italic", "oblique", "light", "thin", "black", "serif", "mono")
"""A font with one of these in its file's name is tried last, as it would not match the rest."""

_UNDRAWN: ContextVar[list[str] | None] = ContextVar("undrawn_labels", default=None)


def _warn_in_python(text: str) -> None:
    warnings.warn(text, UserWarning, stacklevel=2)


@contextmanager
def one_font_warning(warn: Callable[[str], None] = _warn_in_python) -> Iterator[list[str]]:
    """Gather the labels that cannot be drawn within a block, and warn of them once, at its end.

    Of several such blocks within each other, only the outermost warns.
    """
    outer = _UNDRAWN.get()
    labels: list[str] = []
    token = _UNDRAWN.set(labels)
    try:
        yield labels
    finally:
        _UNDRAWN.reset(token)
    if outer is not None:
        outer.extend(labels)
    elif labels:
        warn(font_warning(labels))


def font_warning(labels: Iterable[str]) -> str:
    from .._base import listing  # only now, since the command line's help must not load NumPy

    quoted = listing(f"“{label}”" for label in dict.fromkeys(labels))
    return (
        f"No installed font has all the letters of {quoted}, so the figures show boxes there. "
        "Install a font for that script, and draw them again. For Japanese, Chinese and Korean "
        "that is Noto Sans CJK (fonts-noto-cjk on Debian and Ubuntu). Other Noto fonts cover the "
        "other scripts. The tables have the names in full."
    )


def use_fallback_fonts(artist: Artist) -> set[str]:
    """Give each text of a figure or a panel the installed fonts that its letters need.

    Returns the files of the fonts that were added. Letters that no font has are warned of.
    """
    from matplotlib.text import Text

    font_files = set()
    with one_font_warning() as undrawn:
        for text in artist.findobj(Text):
            for letter in _letters_beyond_font(text):
                font = _font_with(letter)
                if font is None:
                    undrawn.append(text.get_text())
                    continue
                file, family = font
                font_files.add(file)
                if family not in text.get_fontfamily():
                    text.set_fontfamily([*text.get_fontfamily(), family])
    return font_files


def _letters_beyond_font(text: Text) -> list[str]:
    from matplotlib.font_manager import findfont, get_font

    if text.get_text().isascii():
        return []
    font = get_font(findfont(text.get_fontproperties()))
    letters = filter(str.isprintable, text.get_text())
    return [letter for letter in letters if not font.get_char_index(ord(letter))]


@cache
def _font_with(letter: str) -> tuple[str, str] | None:
    """The file and the family of an installed font that has a letter."""
    from matplotlib.font_manager import fontManager, get_font

    for file in _installed_fonts():
        try:
            font = get_font(file)
            if not (font.scalable and font.get_char_index(ord(letter))):
                continue
            if all(known.fname != file for known in fontManager.ttflist):
                fontManager.addfont(file)
        except (OSError, RuntimeError):  # a damaged font, or one of coloured pictures
            continue
        return file, font.family_name
    return None


@cache
def _installed_fonts() -> list[str]:
    """The font files, the most suitable first.

    The system is asked, since Matplotlib's own list lacks the fonts that were installed after it.
    """
    from matplotlib.font_manager import findSystemFonts

    def preference(file: str) -> tuple[bool, bool, str]:
        name = Path(file).name.lower()
        return any(word in name for word in UNUSUAL_FACES), not is_truetype(file), file

    files = (file for file in findSystemFonts() if PLACEHOLDER_FONT not in file.lower())
    return sorted(files, key=preference)


def is_truetype(file: str) -> bool:
    """Whether a PDF can hold this font as it is. Other kinds must be converted."""
    return file.lower().endswith(".ttf")
