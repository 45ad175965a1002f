"""Results go to standard output; progress, notes and warnings to standard error."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from .._errors import InputError

LINE_WIDTH = 100
COLUMN_GAP = 2
FIGURE_FORMATS = (".png", ".pdf", ".svg")
PROGRESS_DELAY_S = 1
"""Work that ends sooner shows no bar."""
TERMINAL_UPDATE_S, LOG_UPDATE_S = 0.1, 5
"""In a log each update of a bar stays, so there they are rare."""


def _safe(text: str) -> str:
    """Text without control characters, since names from files must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)


def say(text: str = "", indent: str = "") -> None:
    """Print a paragraph. `indent` starts its first line, and the other lines align with it."""
    click.echo(
        textwrap.fill(
            _safe(text),
            LINE_WIDTH,
            initial_indent=indent,
            subsequent_indent=" " * len(indent),
            # Paths and flags stay whole, so that they can be copied.
            break_long_words=False,
            break_on_hyphens=False,
        )
    )


def remark(label: str, texts: Iterable[str]) -> None:
    """Print notes or warnings to standard error, one in each line."""
    for text in texts:
        click.echo(f"{label}: {_safe(text)}", err=True)


def print_json(document: object) -> None:
    from ..io.tables.writing import to_json

    click.echo(to_json(document), nl=False)


def print_table(
    columns: Mapping[str, Any],
    as_json: bool,
    notes: Iterable[str] = (),
    warnings: Iterable[str] = (),
    **facts: object,
) -> None:
    """A table as CSV, or as JSON with its notes and further facts."""
    from ..io.tables.writing import table_rows, write_csv

    notes, warnings = list(notes), list(warnings)
    remark("note", notes)
    remark("warning", warnings)
    if as_json:
        print_json(
            facts | {"rows": table_rows(columns), "assumptions": notes, "warnings": warnings}
        )
    else:
        write_csv(sys.stdout, columns)


def print_aligned(columns: Mapping[str, Any]) -> None:
    """A short table, rounded for reading."""
    from ..report.sentences.quantities import heading, show

    padded_columns = []
    for name, values in columns.items():
        cells = [heading(name), *(_safe(show(value)) for value in values)]
        width = max(map(len, cells)) + COLUMN_GAP
        padded_columns.append([cell.rjust(width) for cell in cells])
    for row in zip(*padded_columns, strict=True):
        click.echo("".join(row))


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a callback that shows a progress bar, for the length of a block."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no monitor thread, since worker processes may be forked later
    with tqdm(
        desc=label,
        delay=PROGRESS_DELAY_S,
        mininterval=TERMINAL_UPDATE_S if sys.stderr.isatty() else LOG_UPDATE_S,
        miniters=1,
        leave=False,
        file=sys.stderr,
    ) as bar:

        def update(done: int, total: int) -> None:
            if done < bar.n:  # the next stage of the work
                bar.n = bar.last_print_n = 0
            bar.total = total
            bar.update(done - bar.n)

        yield update


def write_figure(
    path: str | None, draw: Callable[[Any], object], size: tuple[float, float], panels: int = 1
) -> None:
    """Save a figure of some panels side by side, if the user gave a path. `size` is in inches."""
    if path is None:
        return
    if Path(path).suffix.lower() not in FIGURE_FORMATS:
        raise InputError(f"The figure {path} must end in .png, .pdf or .svg")
    from ..io.folders.staging import new_file
    from ..report.style import save_figure

    with new_file(path) as file:
        save_figure(draw, [file], size=size, grid=(1, panels))


def say_assumptions(notes: Sequence[str]) -> None:
    if notes:
        say("Assumed:")
    for note in notes:
        say(note, indent="  - ")


def finish(
    manifest: dict[str, Any], sentences: Iterable[str], out: str, no_report: bool, as_json: bool
) -> None:
    """Tell the user what a command found and wrote."""
    remark("warning", manifest["warnings"])
    if as_json:
        print_json(manifest)
        return
    for sentence in sentences:
        say(sentence)
    say_assumptions(manifest["assumptions"])
    if no_report:
        say(f"Wrote {out}")
    else:
        say(f"Wrote {out}; open {Path(out) / 'report.html'}")
