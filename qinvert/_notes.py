"""Notes: what the code has to tell the user, as a code with values.

The science says what happened, as in ``Note("phase_assumed")``. The words for each code are in
`report.sentences`, and differ between Python and the command line where they name an option.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)


class Note(str):
    """An assumption, a warning or a summary: a sentence that also has a code and values.

    Programs should test the code and read the values, since the wording may change.

    Parameters
    ----------
    code : str
        The kind of note.
    **values
        The numbers and names that the sentence mentions.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> result = qinvert.invert(table, "hadley-kanamori")
    >>> result.assumptions[0], result.assumptions[0].code
    ('The phase is not given, so S is assumed.', 'phase_assumed')
    """

    __module__ = "qinvert"

    code: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> Note:
        # A note is a str, as it was released, so it must find its words when it is made.
        from .report.sentences import wording

        return stored_note(wording(code, values), code, values)

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_note, (str(self), self.code, self.values)


def stored_note(text: str, code: str, values: Mapping[str, Any]) -> Note:
    """A note that keeps the words which it was given earlier, in a file or in another process."""
    note = str.__new__(Note, text)
    note.code, note.values = code, values
    return note


def with_code(notes: Iterable[str], code: str) -> list[Note]:
    """The notes of one kind. Plain text, such as a user's own note, has no code."""
    return [note for note in notes if isinstance(note, Note) and note.code == code]


def on_command_line() -> bool:
    """Whether notes are being worded for the command line, and not for Python."""
    return _ON_COMMAND_LINE.get()


@contextmanager
def worded_for(*, command_line: bool) -> Iterator[None]:
    """Word the notes that are made within this block for the command line, or for Python."""
    token = _ON_COMMAND_LINE.set(command_line)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)
