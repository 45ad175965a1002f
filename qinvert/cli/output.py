"""Results go to standard output; progress, notes and warnings to standard error."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import click

from .._errors import InputError
from ..report.phrases import width_of
from . import layout

LINE_WIDTH = 100
"""Longer lines are hard to read, however wide the terminal is."""
FIGURE_FORMATS = (".png", ".pdf", ".svg")
PROGRESS_DELAY_S = 1
"""Work that ends sooner shows no bar."""
TERMINAL_UPDATE_S, LOG_UPDATE_S = 0.1, 5
"""In a log each update of a bar stays, so there they are rare."""


def _safe(text: str) -> str:
    """Text without control characters, since names from files must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)


def _width(stream: TextIO) -> int:
    """The columns to fill. A file or a pipe has no width of its own."""
    if not stream.isatty():
        return LINE_WIDTH
    return min(shutil.get_terminal_size().columns, LINE_WIDTH)


def _paragraph(text: str, *, indent: str, width: int) -> str:
    lines = layout.wrapped(_safe(text), width - len(indent))
    return indent + f"\n{' ' * len(indent)}".join(lines)


def say(text: str = "", indent: str = "", *, bold: bool = False) -> None:
    """Print a paragraph. `indent` starts its first line, and the other lines align with it."""
    paragraph = _paragraph(text, indent=indent, width=_width(sys.stdout))
    click.echo(click.style(paragraph, bold=True) if bold else paragraph)


def remark(label: str, texts: Iterable[str]) -> None:
    """Print notes or warnings to standard error. In a file or a pipe, each is one line."""
    for text in texts:
        if sys.stderr.isatty():
            click.echo(_paragraph(text, indent=f"{label}: ", width=_width(sys.stderr)), err=True)
        else:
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
    from .._wording import heading, show

    cells = {
        heading(name): [_safe(show(value)) for value in values] for name, values in columns.items()
    }
    click.echo("\n".join(layout.number_table(cells, _width(sys.stdout))))


def print_sentences(columns: Mapping[str, Sequence[str]]) -> None:
    """A table whose cells are sentences."""
    cells = {name: [_safe(text) for text in texts] for name, texts in columns.items()}
    click.echo("\n".join(layout.text_table(cells, _width(sys.stdout))))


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
    say_written(out, no_report=no_report)


def say_written(out: str, *, no_report: bool) -> None:
    parts = [f"Wrote {out}"]
    if not no_report:
        parts = [f"Wrote {out};", f"open {Path(out) / 'report.html'}"]
    # A path may have spaces, and must not be broken at them.
    fits = width_of(" ".join(parts)) <= _width(sys.stdout)
    click.echo(_safe((" " if fits else "\n").join(parts)))
