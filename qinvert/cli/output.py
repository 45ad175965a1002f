"""Results go to standard output; progress, notes and warnings to standard error."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from .._errors import InputError


def _safe(text: str) -> str:
    """Names from files must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def say(text: str = "", indent: str = "") -> None:
    hanging = " " * len(indent)
    click.echo(
        textwrap.fill(
            _safe(text),
            100,
            initial_indent=indent,
            subsequent_indent=hanging,
            break_long_words=False,
            break_on_hyphens=False,
        )
    )


def remark(label: str, texts: Iterable[str]) -> None:
    for text in texts:
        click.echo(f"{label}: {_safe(text)}", err=True)


def print_json(document: Any) -> None:
    from ..io.tables.writing import to_json

    click.echo(to_json(document), nl=False)


def print_table(
    columns: Mapping[str, Any],
    as_json: bool,
    notes: Iterable[str] = (),
    warnings: Iterable[str] = (),
    **facts: Any,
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

    cells = [[heading(name), *(_safe(show(v)) for v in values)] for name, values in columns.items()]
    for row in zip(*cells, strict=True):
        click.echo(
            "".join(c.rjust(max(map(len, col)) + 2) for c, col in zip(row, cells, strict=True))
        )


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar that appears once the work has taken a second, and updates rarely in a log."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0
    interval = 0.1 if sys.stderr.isatty() else 5
    with tqdm(
        desc=label, delay=1, mininterval=interval, miniters=1, leave=False, file=sys.stderr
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
    if path is None:
        return
    if Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"The figure {path} must end in .png, .pdf or .svg")
    from ..io.folders.staging import new_file
    from ..report.style import save_figure

    with new_file(path) as file:
        save_figure(draw, [file], size, (1, panels))


def finish(
    manifest: dict[str, Any], sentences: Iterable[str], out: str, no_report: bool, as_json: bool
) -> None:
    """Tell the user what a command found and wrote."""
    remark("warning", manifest["warnings"])
    if as_json:
        return print_json(manifest)
    for sentence in sentences:
        say(sentence)
    if manifest["assumptions"]:
        say("Assumed:")
    for note in manifest["assumptions"]:
        say(note, "  - ")
    say(f"Wrote {out}" + ("" if no_report else f"; open {Path(out) / 'report.html'}"))
