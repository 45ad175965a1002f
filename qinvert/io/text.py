"""Read a file's bytes, and turn them into lines, whichever program saved them."""

from __future__ import annotations

import codecs
import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from .._errors import InputError
from .._notes import Note
from .inputs import PathLike

MAX_BYTES = 1_000_000_000
"""A file is held in memory whole, with its lines beside it."""
MAX_LINE_LENGTH = 100_000
"""Room for 2,000 columns of 50 characters. A file with longer lines is not a table."""

# The little-endian mark of UTF-32 starts with that of UTF-16, so it must be tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF16_ZERO_SHARE = 0.3
"""Half the bytes of ASCII text in UTF-16 are zero. The margin allows for other alphabets."""
_NON_ASCII_PER_STRAY_BYTE = 4
"""A code page seldom forms valid UTF-8 by chance, so text that is 3/4 valid is damaged UTF-8."""
_LIKELY_CODE_PAGES = (
    "cp1252",  # Western European
    "cp1251",  # Cyrillic
    "cp1250",  # Central European
    "cp1253",  # Greek
    "cp1254",  # Turkish
    "cp932",  # Japanese
    "gb18030",  # Chinese
    "cp949",  # Korean
)
_EVERYDAY_CHARACTERS = {
    "gb18030": re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xa3\xb0-\xf7][\xa1-\xfe])*+"),
    "cp949": re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xa3\xb0-\xc8][\xa1-\xfe])*+"),
}
"""Punctuation and the hanzi of GB 2312, and punctuation and the Hangul of KS X 1001.

They share their bytes, so any Hangul is also valid Chinese.
"""
_UNUSED_IN_CP1252 = b"\x81\x8d\x8f\x90\x9d"
_NON_ASCII_AS_ONE_BYTE = bytes(min(byte, 0x80) for byte in range(256))
_HANGUL_THAT_SETTLES_IT = 20
"""Six in ten hanzi have the bytes of Hangul, so this many different ones are not chance."""
# The guesses look at samples only, so that they are quick on a large file.
_UTF16_SAMPLE_BYTES = 2_000
_UTF8_SAMPLE_CHARACTERS = 100_000
_MOST_BYTES_IN_CHARACTER = 4
_CODE_PAGE_SAMPLE_BYTES = 1_000_000
_CODE_PAGE_SAMPLE_WORDS = 5_000


@dataclass(frozen=True, eq=False)
class InputFile:
    """A file's content, under the name that messages use."""

    name: str
    content: bytes

    def fingerprint(self) -> dict[str, str]:
        """The file's name and checksum, by which a result records its inputs."""
        return {"name": Path(self.name).name, "sha256": hashlib.sha256(self.content).hexdigest()}


def open_input(path: PathLike, most_bytes: int = MAX_BYTES) -> InputFile:
    """Read a whole file or pipe, or say why it cannot be read."""
    file = Path(path).expanduser()
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder, but a file is needed")
        if file.stat().st_size <= most_bytes:
            with file.open("rb") as stream:
                # A pipe has no size, so it is read to just beyond the limit.
                content = stream.read() if file.is_file() else stream.read(most_bytes + 1)
            if len(content) <= most_bytes:
                return InputFile(str(path), content)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    raise InputError(f"{path} is larger than the limit of {most_bytes / 1e6:g} MB")


def decode_lines(source: InputFile) -> list[str]:
    """The lines of `decode_text`, without its notes."""
    return split_into_lines(decode_text(source)[0], source.name)


def decode_text(
    source: InputFile, encoding: str | None = None, *, has_option: bool = False
) -> tuple[str, list[str]]:
    """The file's text with one kind of line end, and a note if its encoding had to be guessed.

    `has_option` says whether the user can give this file's encoding, so that messages may ask
    for it.
    """
    guessed = False
    if encoding is None:
        encoding = _certain_encoding(source.content)
    if encoding is None:
        encoding, guessed = _guess_encoding(source.content), True
    about_file = {"file": source.name, "encoding": encoding, "has_option": has_option}
    try:
        text = source.content.decode(encoding, "replace" if guessed else "strict")
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try utf-8 or cp1252") from None
    except UnicodeError as error:
        raise InputError(Note("encoding_does_not_fit", reason=str(error), **about_file)) from None
    text = _tidied(text, source.name)
    if not guessed:
        return text, []
    readings = _rival_readings(source.content, encoding)
    if len(readings) > 1:
        note = Note("encoding_unclear", file=source.name, readings=readings, has_option=has_option)
        return text, [note]
    return text, [Note("encoding_guessed", **about_file)]


def _tidied(text: str, name: str) -> str:
    """The text with \\n for any line end, and without the characters that an editor hides."""
    text = text.rstrip("\x00\x1a")  # padding, and the end-of-file mark of DOS
    text = text.replace("\ufeff", "").replace("\u200b", "")  # byte-order marks, zero-width spaces
    if "\x00" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV or xlsx")
    text = text.replace("\r\r\n", "\r\n")  # the mark of a file that was converted twice
    if "\r\r\n" in text:
        text = re.sub(r"\r+\n", "\n", text)  # this is many times slower than replacing
    return text.replace("\r\n", "\n").replace("\r", "\n")


def split_into_lines(text: str, name: str) -> list[str]:
    """The lines of what `decode_text` gave."""
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        number = next(i for i, line in enumerate(lines, 1) if len(line) > MAX_LINE_LENGTH)
        raise InputError(
            f"{name}, line {number} is longer than the limit of {MAX_LINE_LENGTH:,} characters"
        )
    return lines


def _certain_encoding(content: bytes) -> str | None:
    """The encoding, if the bytes leave no doubt about it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_UTF16_SAMPLE_BYTES]
    for high_bytes, encoding in ((sample[1::2], "utf-16-le"), (sample[::2], "utf-16-be")):
        if high_bytes.count(0) > _UTF16_ZERO_SHARE * len(sample):
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeError:
        return None
    return "utf-8"


def _guess_encoding(content: bytes) -> str:
    """The most likely encoding of bytes that are not valid UTF-8."""
    start = content[: _UTF8_SAMPLE_CHARACTERS * _MOST_BYTES_IN_CHARACTER]
    sample = start.decode("utf-8", "replace")[:_UTF8_SAMPLE_CHARACTERS]
    stray_bytes = sample.count("\ufffd")
    non_ascii = len(re.findall(r"[^\x00-\x7f]", sample))
    if stray_bytes and non_ascii > _NON_ASCII_PER_STRAY_BYTE * stray_bytes:
        return "utf-8"

    # Lone accents among ASCII letters are too little for a detector, and are nearly always Western.
    # Three in a row, or a byte that cp1252 does not use, point to another alphabet.
    has_run = b"\x80" * 3 in content.translate(_NON_ASCII_AS_ONE_BYTE)
    if not has_run and not any(byte in content for byte in _UNUSED_IN_CP1252):
        return "cp1252"

    from charset_normalizer import from_bytes

    # The detector judges by language, so it is given the non-ASCII words and not the numbers.
    words_sample = b" ".join(_non_ascii_words(content))
    best = from_bytes(words_sample, cp_isolation=list(_LIKELY_CODE_PAGES)).best()
    encoding = best.encoding if best else "latin-1"
    # On short text it takes Chinese for a mixture of Hangul and hanja, which no one writes.
    if encoding == "cp949" and _everyday_encodings(words_sample) == ["gb18030"]:
        return "gb18030"
    return encoding


def _non_ascii_words(content: bytes) -> list[bytes]:
    words = re.split(rb"[\s,;]+", content[:_CODE_PAGE_SAMPLE_BYTES])
    return [word for word in words if not word.isascii()][:_CODE_PAGE_SAMPLE_WORDS]


def _everyday_encodings(text: bytes) -> list[str]:
    return [name for name, pattern in _EVERYDAY_CHARACTERS.items() if pattern.fullmatch(text)]


def _rival_readings(content: bytes, encoding: str) -> dict[str, str]:
    """One word in the guessed encoding, and as Chinese or Korean if the text may be either."""
    words = _non_ascii_words(content)
    text = b" ".join(words)
    rivals = _everyday_encodings(text)
    characters = {letter for letter in text.decode("gb18030", "ignore") if not letter.isascii()}
    if not rivals or not words or len(characters) >= _HANGUL_THAT_SETTLES_IT:
        return {}
    return {name: words[0].decode(name, "replace") for name in (encoding, *rivals)}
