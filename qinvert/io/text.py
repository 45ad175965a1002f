"""Read a file's bytes, and turn them into lines whatever saved them."""

from __future__ import annotations

import codecs
import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from .._base import InputError
from .inputs import PathLike

MAX_BYTES = 1_000_000_000
MAX_LINE = 100_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True, eq=False)
class InputFile:
    """A file's content, under the name that messages use."""

    name: str
    content: bytes

    def fingerprint(self) -> dict[str, str]:
        return {"name": Path(self.name).name, "sha256": hashlib.sha256(self.content).hexdigest()}


def open_input(path: PathLike, most_bytes: int = MAX_BYTES) -> InputFile:
    file = Path(path).expanduser()
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder, but a file is needed")
        if file.stat().st_size <= most_bytes:
            with file.open("rb") as stream:
                content = stream.read() if file.is_file() else stream.read(most_bytes + 1)
            if len(content) <= most_bytes:
                return InputFile(str(path), content)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    raise InputError(f"{path} is larger than the limit of {most_bytes / 1e6:g} MB")


def decode_lines(source: InputFile, encoding: str | None = None) -> tuple[list[str], list[str]]:
    """The file's lines, and a note if its encoding had to be guessed."""
    notes = []
    if encoding is None:
        encoding, guessed = _encoding(source.content)
        if guessed:
            notes.append(
                f"{source.name} is not valid UTF-8, and is read as {encoding}. If names look "
                "wrong, give --encoding."
            )
    try:
        text = source.content.decode(encoding, "replace" if notes else "strict")
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try utf-8 or cp1252") from None
    except UnicodeError as error:
        raise InputError(
            f"{source.name} is not {encoding} text ({error}). Give --encoding"
        ) from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "").replace("\u200b", "")
    if "\x00" in text:
        raise InputError(f"{source.name} is not a text file. Save it as CSV or xlsx")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE:
        number = next(i for i, line in enumerate(lines, 1) if len(line) > MAX_LINE)
        raise InputError(f"{source.name}, line {number} exceeds {MAX_LINE:,} characters, the limit")
    return lines, notes


def _encoding(content: bytes) -> tuple[str, bool]:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name, False
    head = content[:2000]
    for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.3 * len(head):
            return name, False
    try:
        content.decode("utf-8")
    except UnicodeError:
        pass
    else:
        return "utf-8", False
    mended = content.decode("utf-8", "replace")
    if (
        len(re.findall(r"[^\x00-\x7f]", mended[:100_000]))
        > 4 * mended[:100_000].count("\ufffd")
        > 0
    ):
        return "utf-8", True  # with a stray byte
    # Lone accents among ASCII letters are too little for a detector, and are nearly always Western.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252", True
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", content[:1_000_000])[:5000])
    likely = ["cp1252", "cp1251", "cp1250", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]
    best = from_bytes(words, cp_isolation=likely).best()
    return (best.encoding if best else "latin-1"), True
