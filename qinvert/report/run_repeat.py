"""The commands that repeat a run.

The command line stores its words in result.json, under `COMMAND`: once for the run, and once for
each appraisal. They have `NEW_FOLDER` in place of the run's folder, so they hold no path that the
user did not type as an input, and a run's files do not depend on its name.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from .._notes import Note, worded_for
from ..inversion.result import Result
from ..inversion.settings import Settings
from .shell import shell_line

COMMAND = "command"
NEW_FOLDER = "repeated-run"


@dataclass(frozen=True)
class Repetition:
    """The lines to type, and sentences on what they do and do not repeat."""

    lines: list[str]
    notes: list[Note]


def repetition(result: Result, manifest: Mapping[str, Any]) -> Repetition:
    own_line = _line(manifest)
    if own_line is not None:
        note = Note("repeat_as_typed", version=manifest["qinvert_version"])
    elif result.held_cells:
        return Repetition([], [Note("repeat_not_possible")])
    else:
        own_line, note = _line_from_folder(result), Note("repeat_from_folder")

    by_appraisal = {name: _line(entry) for name, entry in manifest["appraisal"].items()}
    # An appraisal that was made along with the run has the run's own command.
    lines = dict.fromkeys([own_line, *filter(None, by_appraisal.values())])
    left_out = [name for name, line in by_appraisal.items() if line is None]
    notes = [note, Note("repeat_leaves_out", names=left_out)] if left_out else [note]
    return Repetition(list(lines), notes)


def _line(entry: Mapping[str, Any]) -> str | None:
    """The stored command, quoted for a shell."""
    words = entry.get(COMMAND)
    if not (words and isinstance(words, list) and all(isinstance(word, str) for word in words)):
        return None
    return shell_line(words)


def _line_from_folder(result: Result) -> str:
    defaults = asdict(Settings())
    chosen = {name: own for name, own in asdict(result.settings).items() if own != defaults[name]}
    if not isinstance(result.weight_reason, Note):
        chosen["weight"] = result.weight  # an older qinvert chose it, and its rule may differ
    with worded_for(command_line=True):
        return Note("repeat_command_from_folder", settings=chosen, folder=NEW_FOLDER)
