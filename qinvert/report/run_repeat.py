"""The commands that repeat a run.

The command line stores its words in result.json, under `COMMAND`: once for the run, and once for
each appraisal. They have `NEW_FOLDER` in place of the run's folder, so they hold no path that the
user did not type as an input, and a run's files do not depend on its name.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from .._notes import Note
from .._options import INVERSION_OPTIONS, SOURCE_DEPTH
from .._wording import in_words, shell_line
from ..inversion.result import Result

COMMAND = "command"
NEW_FOLDER = "repeated-run"


@dataclass(frozen=True)
class Repetition:
    """The lines to type, and sentences on what they do and do not repeat."""

    lines: list[str]
    notes: list[str]


def repetition(result: Result, manifest: Mapping[str, Any]) -> Repetition:
    own_line = _line(manifest)
    if own_line is not None:
        note = (
            f"With qinvert {manifest['qinvert_version']}, this repeats the run in a new folder. "
            "File names are as they were typed, so start in the same folder as before. The files' "
            "SHA-256 are listed below."
        )
    elif result.held_cells:
        note = (
            "No command is stored with this run, and none can be made, because the folder does not "
            "have the site profile that was held. Its other settings are listed below."
        )
        return Repetition([], [note])
    else:
        own_line = _line_from_folder(result)
        note = (
            "No command is stored with this run, since it came from Python or from version 1.0, or "
            "is one station of a larger run. Started in the run's own folder, this inverts its "
            "stored rows and velocity model again, with its settings. It does not repeat how they "
            "were read and chosen, and a later qinvert may correct the result."
        )

    by_appraisal = {name: _line(entry) for name, entry in manifest["appraisal"].items()}
    # An appraisal that was made along with the run has the run's own command.
    lines = dict.fromkeys([own_line, *filter(None, by_appraisal.values())])
    left_out = [name for name, line in by_appraisal.items() if line is None]
    notes = [note]
    if left_out:
        notes.append(
            f"No command is stored for {in_words(left_out)}. The settings of each are in its "
            "details, and in result.json."
        )
    return Repetition(list(lines), notes)


def _line(entry: Mapping[str, Any]) -> str | None:
    """The stored command, quoted for a shell."""
    words = entry.get(COMMAND)
    if not (words and isinstance(words, list) and all(isinstance(word, str) for word in words)):
        return None
    return shell_line(words)


def _line_from_folder(result: Result) -> str:
    """The command that inverts a run's own tables."""
    values = asdict(result.settings)
    values[SOURCE_DEPTH.name] = None  # each stored row has its depth
    if not isinstance(result.weight_reason, Note):
        values["weight"] = result.weight  # an older qinvert chose it, and its rule may differ
    words = ["qinvert", "invert", "fit.csv", "--model", "velocity_model.csv"]
    for option in INVERSION_OPTIONS:
        if values[option.name] != option.default:
            words += option.words(values[option.name])
    return shell_line([*words, "--no-posterior", "--out", NEW_FOLDER])
